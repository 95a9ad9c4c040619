//! `compare`, on reports and summaries written here.

use serde_json::{Value, json};

use crate::Sandbox;

fn report() -> Value {
    json!({
        "format": "tsolid-report", "version": 1, "status": "certified", "tolerance": 0.01, "elements": 1000,
        "hausdorff": 0.005, "jacobian_min_gauss": 0.5, "creases": {"length_kept": 1.0}, "seconds": {"mesh": 1, "fit": 9},
    })
}

/// Compares the two documents, and expects `code`.
#[track_caller]
fn compare(code: i32, baseline: &Value, current: &Value, flags: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("old.json", baseline.to_string());
    sandbox.write("new.json", current.to_string());
    sandbox.expect(code, format!("compare old.json new.json {flags}").trim_end()).stdout
}

fn with(pointer: &str, value: impl Into<Value>) -> Value {
    let mut report = report();
    *report.pointer_mut(pointer).unwrap() = value.into();
    report
}

#[test]
fn each_figure_passes_at_its_threshold_and_regresses_beyond() {
    let cases: [(&str, &str, [Value; 2]); 4] = [
        ("elements", "/elements", [1100.into(), 1101.into()]),
        ("jacobian", "/jacobian_min_gauss", [0.45.into(), 0.449.into()]),
        ("distance", "/hausdorff", [0.006.into(), 0.00601.into()]),
        ("creases", "/creases/length_kept", [0.99.into(), 0.989.into()]),
    ];
    for (figure, pointer, values) in cases {
        let [at, beyond] = values.map(|value| with(pointer, value));
        compare(0, &report(), &at, "");
        assert!(compare(4, &report(), &beyond, "").contains(&format!("regression: new: {figure}")));
        compare(0, &report(), &beyond, &format!("--{figure} off"));
        compare(0, &beyond, &report(), &format!("--{figure} 0"));
    }
    compare(0, &report(), &with("/seconds/fit", 15), "");
    compare(4, &report(), &with("/seconds/fit", 15), "--time 50");
}

#[test]
fn a_lost_certificate_or_mesh_regresses_and_a_new_one_does_not() {
    let summary = |meshes: &[(&str, &str)]| {
        let entry = |&(name, status): &(&str, &str)| json!({"name": name, "mesh": name, "status": status, "elements": 1, "hausdorff": 0, "jacobian_min_gauss": 1});
        json!({"format": "tsolid-summary", "version": 1, "meshes": meshes.iter().map(entry).collect::<Vec<_>>()})
    };
    let baseline = summary(&[("a", "certified"), ("b", "failed")]);
    compare(0, &baseline, &summary(&[("c", "failed"), ("b", "certified"), ("a", "certified")]), "");
    compare(4, &baseline, &summary(&[("a", "certified")]), "");
    for status in ["done", "failed", "crashed", "pending"] {
        let text = compare(4, &baseline, &summary(&[("a", status), ("b", "failed")]), "--json");
        let verdict: Value = serde_json::from_str(&text).unwrap();
        assert_eq!((&verdict["regressed"], &verdict["meshes"][0]["current"]), (&1.into(), &status.into()));
    }
    compare(4, &report(), &with("/status", "failed"), "");
    compare(3, &summary(&[]), &baseline, "");
}

#[test]
fn what_is_no_baseline_is_refused() {
    for baseline in [json!([]), with("/version", 2), with("/status", 1), with("/elements", Value::Null)] {
        compare(3, &baseline, &report(), "");
    }
    compare(2, &report(), &report(), "--jacobian nan");
    Sandbox::new().expect(3, "compare . .");
}

#[test]
fn fidelity_regresses_by_a_share_of_each_limit_or_with_the_verdict() {
    let measured = |faithful: bool, [volume, wall, bore]: [f64; 3]| {
        let mut report = report();
        let figures = json!({"faithful": faithful, "volume_error": volume, "wall_error": wall, "bore_error": bore});
        report.as_object_mut().unwrap().extend(figures.as_object().unwrap().clone());
        report
    };
    let baseline = measured(true, [0.001, 0.02, 0.01]);
    compare(0, &baseline, &measured(true, [-0.00225, 0.045, 0.015]), "");
    let cases = [("volume", [-0.0023, 0.0, 0.0]), ("wall", [0.0, 0.046, 0.0]), ("bore", [0.0, 0.0, 0.016])];
    for (figure, errors) in cases {
        assert!(compare(4, &baseline, &measured(true, errors), "").contains(&format!("regression: new: {figure}")));
    }
    let unfaithful = measured(false, [0.001, 0.02, 0.01]);
    assert!(compare(4, &baseline, &unfaithful, "").contains("it was faithful"));
    compare(0, &baseline, &unfaithful, "--fidelity off");
    // A baseline of the first release has none of these figures.
    compare(0, &report(), &unfaithful, "");
}
