//! `--ignore-below`.

use tsolid_fixtures::{machined_part, small_hole};

use crate::build::volume;
use crate::{Sandbox, number};

#[test]
fn the_verdict_says_everywhere_that_a_hole_was_left_out() {
    let sandbox = Sandbox::new();
    let built = sandbox.expect(0, "build small_hole.off -o out --ignore-below 3 --method sweep");
    assert!(built.stdout.contains("simplified part, without 1 hole below 3"), "{built:?}");
    assert!((volume(&sandbox.spline("out")) / 56_000.0 - 1.0).abs() < 1e-9);
    let ignored = &sandbox.json("out/report.json")["ignored"];
    assert!(ignored["below"] == 3.0 && ignored["stayed"] == 0 && ignored["details"][0]["kind"] == "hole", "{ignored}");
    let bore = 8.0 * 24.0 * (std::f64::consts::TAU / 48.0).sin();
    assert!((number(&ignored["details"][0]["volume_change"]) - bore).abs() < 1e-3);

    let problem = r#"{"physics": "poisson", "source": 1, "boundary": [{"where": "all", "value": 0}]}"#;
    sandbox.write("heat.json", problem);
    for line in ["check out", "export out -o part.bext", "solve out --problem heat.json --refine 0"] {
        sandbox.says(0, line, &["simplified part"]);
    }
    sandbox.expect(0, "view out");
    assert!(sandbox.read("out/report.html").contains("Against the simplified part"));
    let batch = sandbox.expect(0, "batch small_hole.off -o runs --ignore-below 3 --method sweep");
    assert!(batch.stdout.contains("certified (simplified)"), "{batch:?}");
}

#[test]
fn the_stages_in_turn_keep_the_list_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.write("part.off", machined_part(0).mesh.to_off());
    sandbox.expect(0, "build part.off -o whole --ignore-below 8 --method sweep --threads 1");
    let first = sandbox.expect(0, "mesh part.off -o out --ignore-below 8 --method sweep --threads 3");
    assert!(first.stdout.contains("genus 0") && first.stdout.contains("4 chamfers"), "{first:?}");
    sandbox.says(2, "polycube out --ignore-below 2", &["belongs to the mesh stage"]);
    for stage in ["polycube", "tmesh", "optimize", "extract"] {
        sandbox.expect(0, &format!("{stage} out"));
    }
    let report = sandbox.report(0, "fit out");
    assert!(report["ignored"].is_object() && report["ignored"] == sandbox.json("whole/report.json")["ignored"]);
    assert!(sandbox.read("out/spline.json") == sandbox.read("whole/spline.json"));
    std::fs::remove_file(sandbox.path("out/report.json")).unwrap();
    assert!(sandbox.report(0, "check out")["ignored"] == report["ignored"]);
}

#[test]
fn a_length_that_is_no_detail_is_wrong_usage() {
    let sandbox = Sandbox::new();
    for length in ["0", "-1", "nan", "inf"] {
        sandbox.says(2, &format!("mesh small_hole.off -o out --ignore-below={length}"), &["positive length"]);
    }
    sandbox.says(2, "mesh small_hole.off -o out --ignore-below 50", &["at most 20"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_part_that_loses_nothing_is_not_called_simplified() {
    let sandbox = Sandbox::new();
    sandbox.write("part.off", small_hole().to_off());
    let built = sandbox.expect(0, "build part.off -o out --ignore-below 1 --method sweep");
    assert!(built.stderr.contains("left nothing out") && !format!("{built:?}").contains("simplified"), "{built:?}");
    sandbox.expect(0, "mesh part.off -o plain");
    assert!(!["options", "mesh"].iter().any(|name| sandbox.read(&format!("plain/{name}.json")).contains("ignore")));
}
