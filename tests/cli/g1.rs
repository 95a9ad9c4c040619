//! `--g1`: smooth boundaries, and the certificate of their kinks.

use crate::Sandbox;
use crate::build::certify;

/// A linear field, which every isoparametric basis holds.
const LINEAR: &str = r#"{"physics": "poisson", "source": 0, "exact": "x + 2 * y - z",
    "boundary": [{"where": "all", "value": "x + 2 * y - z"}]}"#;

#[test]
fn a_smooth_solid_has_no_kink_and_passes_the_patch_test() {
    let sandbox = Sandbox::new();
    let report = certify(&sandbox, "genus2.off", "--g1 --method harmonic");
    assert!(report["kink_max_degrees"].as_f64().unwrap() < 1e-7);
    sandbox.write("linear.json", LINEAR);
    sandbox.expect(0, "solve out --problem linear.json");
    assert!(sandbox.json("out/solution.json")["error"]["l2"].as_f64().unwrap() < 1e-6);

    let built = sandbox.read("out/spline.json");
    sandbox.expect(0, "extract out --threads 1");
    sandbox.expect(0, "fit out --threads 1");
    assert!(built == sandbox.read("out/spline.json"));
}

#[test]
fn creases_stay_sharp() {
    let report = certify(&Sandbox::new(), "plate_with_hole.obj", "--g1 --method boolean --tolerance 0.02");
    assert_eq!(report["creases"]["length_kept"], 1.0);
    assert!(report["kink_max_degrees"].as_f64().unwrap() < 1e-7);
}

#[test]
fn a_kinked_boundary_is_not_certified() {
    let sandbox = Sandbox::new();
    assert!(certify(&sandbox, "ball.off", "--method harmonic").get("kink_max_degrees").is_none());
    sandbox.says(2, "fit out --g1", &["tsolid extract"]);
    let mut options = sandbox.json("out/options.json");
    options["g1"] = true.into();
    sandbox.write("out/options.json", options.to_string());
    sandbox.says(4, "check out", &["not G1"]);
}
