//! Running stage by stage, and measuring again.

use crate::Sandbox;

const LATER_STAGES: [&str; 6] = ["field", "polycube", "tmesh", "optimize", "extract", "fit"];

#[test]
fn stages_and_thread_counts_give_the_same_bytes() {
    // The box is refined during the fit, so that the loop is covered too. The grid of the torus is simplified.
    for (mesh, method, tolerance) in [
        ("box.stl --sharp-angle off", "harmonic", 0.006),
        ("torus.off", "voxel", 0.02),
        ("plate_with_hole.obj", "boolean", 0.02),
        ("plate_with_hole.obj", "sweep", 0.02),
        ("plate_with_hole.obj", "tetrahedra", 0.02),
    ] {
        let sandbox = Sandbox::new();
        for threads in [1, 3] {
            let flags = format!("--method {method} --tolerance {tolerance} --threads {threads}");
            sandbox.expect(0, &format!("build {mesh} -o threads{threads} {flags}"));
        }
        sandbox.expect(0, &format!("mesh {mesh} -o staged --tolerance {tolerance}"));
        for stage in LATER_STAGES {
            let flags = if stage == "polycube" { format!(" --method {method}") } else { String::new() };
            sandbox.expect(0, &format!("{stage} staged{flags}"));
            assert!(sandbox.path(&format!("staged/{stage}.vtu")).exists());
            assert_eq!(sandbox.json(&format!("staged/{stage}.json"))["format"], format!("tsolid-{stage}"));
        }
        let spline = |directory: &str| sandbox.read(&format!("{directory}/spline.json"));
        assert!(spline("threads1") == spline("threads3") && spline("threads1") == spline("staged"), "{mesh}");
        assert_eq!(sandbox.json("staged/report.json")["method"], method);
    }
}

#[test]
fn running_a_stage_again_removes_the_later_files_and_no_others() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build ball.off -o out --tolerance 0.03");
    sandbox.write("out/notes.txt", "mine");
    sandbox.expect(0, "tmesh out");
    for gone in ["optimize.json", "fit.vtu", "spline.json", "bezier.vtu", "report.json"] {
        assert!(!sandbox.path("out").join(gone).exists(), "{gone}");
    }
    assert_eq!(sandbox.read("out/notes.txt"), "mine");
    sandbox.says(3, "fit out", &["tsolid extract"]);
}

#[test]
fn given_extreme_points_are_used() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build ball.off -o out --until field --minimum -9,-9,0 --maximum 9,9,0");
    let fields = &sandbox.json("out/field.json")["summary"]["critical_points"];
    assert_eq!(fields.as_array().unwrap().len(), 1);
    let sum = |point: usize| (0..2).map(|axis| fields[0][point]["at"][axis].as_f64().unwrap()).sum::<f64>();
    assert!(sum(0) < -1.3 && sum(1) > 1.3, "{fields}");
    assert!(!sandbox.path("out/polycube.json").exists());
    sandbox.expect(2, "field out --minimum 9,9,0 --maximum 9,9,0");
}

#[test]
fn check_measures_the_spline_and_trusts_no_report() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build ball.off -o out --tolerance 0.03");
    assert!(sandbox.expect(0, "check out").stdout.starts_with("certified"));
    sandbox.says(4, "check out --tolerance 0.0001", &["distance"]);

    let mut spline = sandbox.json("out/spline.json");
    spline["points"][0][0] = (-5.0 * spline["points"][0][0].as_f64().unwrap()).into();
    sandbox.write("out/spline.json", spline.to_string());
    sandbox.says(4, "check out", &["det J > 0 is not proven"]);
}

#[test]
fn check_finds_a_boundary_that_crosses_itself() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build ball.off -o out --tolerance 0.03");
    // A second copy of the solid, a little to one side: every element is valid and the distance is fine.
    let mut spline = sandbox.json("out/spline.json");
    let count = spline["points"].as_array().unwrap().len() as u64;
    for mut point in spline["points"].as_array().unwrap().clone() {
        point[0] = (point[0].as_f64().unwrap() + 0.01).into();
        spline["points"].as_array_mut().unwrap().push(point);
    }
    for mut element in spline["elements"].as_array().unwrap().clone() {
        element["functions"].as_array_mut().unwrap().iter_mut().for_each(|a| *a = (a.as_u64().unwrap() + count).into());
        spline["elements"].as_array_mut().unwrap().push(element);
    }
    sandbox.write("out/spline.json", spline.to_string());
    let complaint = sandbox.expect(4, "check out").stderr;
    assert!(complaint.contains("crosses itself"), "{complaint}");
    assert!(!complaint.contains("det J") && !complaint.contains("distance"), "{complaint}");
}
