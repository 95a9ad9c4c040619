//! Slender solids against their known dimensions, and the verdict on solids that are not the part.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};
use tsolid_bezier::Point;

use crate::Sandbox;
use crate::build::{certify, volume};

/// The area of a 48-gon of circumradius 1.
fn polygon() -> f64 {
    24.0 * (TAU / 48.0).sin()
}

/// Builds at the default options, and holds the spline to the `expected` volume. Returns points of its boundary, with normals.
#[track_caller]
fn faithful(sandbox: &Sandbox, mesh: &str, expected: f64) -> Vec<[Point; 2]> {
    let report = certify(sandbox, mesh, "--strict");
    let spline = sandbox.spline("out");
    let error = volume(&spline) / expected - 1.0;
    assert!(report["faithful"] == true && error.abs() < 0.002, "{mesh}: {error}");
    assert!((report["volume_error"].as_f64().unwrap() - error).abs() < 2e-5);
    let places = (0..100).map(|n| [n % 10, n / 10].map(|i| 0.05 + 0.1 * f64::from(i)));
    let on_patch = |(_, patch): (_, tsolid_bezier::Patch)| {
        let jet = move |at: [f64; 2]| [patch.at(at), patch.tangents(at)[0].cross(&patch.tangents(at)[1]).normalize()];
        places.clone().map(jet)
    };
    spline.boundary_patches().into_iter().flat_map(on_patch).collect()
}

/// Holds the points that face the z axis to a 48-gon of this `radius`, within a `share` of it.
#[track_caller]
fn assert_bore(boundary: &[[Point; 2]], radius: f64, share: f64) {
    let wall = boundary.iter().filter(|[point, normal]| point.xy().normalize().dot(&normal.xy()) < -0.9);
    let errors: Vec<f64> =
        wall.map(|[point, _]| point.xy().norm() / (radius * (polygon() / PI).sqrt()) - 1.0).collect();
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    let worst = errors.iter().fold(0.0, |a, b| b.abs().max(a));
    assert!(errors.len() >= 100 && mean.abs() < share / 3.0 && worst < share, "mean {mean}, worst {worst}");
}

#[test]
fn a_slender_rod_keeps_its_volume_and_rings_as_a_beam() {
    let sandbox = Sandbox::new();
    faithful(&sandbox, "slender_rod.off", 150.0 * polygon());
    let problem = json!({
        "physics": "modes", "count": 2, "material": {"young": 1, "poisson": 0, "density": 1},
        "boundary": [{"where": "nz < -0.9", "displacement": [0, 0, 0]}],
    });
    sandbox.write("modes.json", problem.to_string());
    assert_eq!(sandbox.expect(0, "solve out --problem modes.json --strict").stderr, "");
    // Euler and Bernoulli's cantilever, whose radius of gyration is half its radius.
    let expected = 1.875_104_f64.powi(2) / (TAU * 150.0 * 150.0) * 0.5 * (polygon() / PI).sqrt();
    for hertz in sandbox.json("out/solution.json")["frequencies"].as_array().unwrap() {
        assert!((hertz.as_f64().unwrap() / expected - 1.0).abs() < 0.01, "{hertz} against {expected}");
    }
}

#[test]
fn a_thin_tube_keeps_its_wall_and_its_bore() {
    assert_bore(&faithful(&Sandbox::new(), "thin_tube.off", 120.0 * 23.0 * polygon()), 11.0, 0.01);
}

#[test]
fn a_small_hole_keeps_its_bore() {
    assert_bore(&faithful(&Sandbox::new(), "small_hole.off", 8.0 * (7000.0 - polygon())), 1.0, 0.03);
}

#[test]
fn faces_stay_flat_beside_a_fillet() {
    let sandbox = Sandbox::new();
    sandbox.write("angle.off", tsolid_fixtures::filleted_angle().to_off());
    let boundary = faithful(&sandbox, "angle.off", 40.0 * (112.0 * 8.0 + 16.0 - 4.0 * polygon()));
    let inner =
        |[p, n]: &[Point; 2]| [0, 1].into_iter().find(|&a| n[a] > 0.9 && p[a] < 20.0 && p[1 - a] > 13.0).map(|a| p[a]);
    let bulges: Vec<f64> = boundary.iter().filter_map(inner).map(|height| (height - 8.0).abs()).collect();
    let worst = bulges.iter().copied().fold(0.0, f64::max);
    assert!(bulges.len() > 1000 && worst < 0.02, "{worst}");
}

#[test]
fn an_exact_box_has_no_error() {
    let report = certify(&Sandbox::new(), "box.stl", "");
    for figure in ["hausdorff", "distance", "volume_error", "wall_error", "bore_error"] {
        assert_eq!(report[figure], 0.0, "{figure}");
    }
    assert!(report["size"] == 2.0 && report["hausdorff_bound"].as_f64().unwrap() < 0.01);
}

/// Stores the `spline` with its control points moved away from the z axis by `shift`, and the report of checking that.
#[track_caller]
fn distort(sandbox: &Sandbox, spline: &Value, code: i32, shift: impl Fn(f64) -> f64) -> Value {
    let mut spline = spline.clone();
    for point in spline["points"].as_array_mut().unwrap() {
        let [x, y] = [0, 1].map(|a| point[a].as_f64().unwrap());
        let factor = 1.0 + shift(x.hypot(y)) / x.hypot(y).max(1e-300);
        (point[0], point[1]) = ((factor * x).into(), (factor * y).into());
    }
    sandbox.write("out/spline.json", spline.to_string());
    sandbox.write("out/report.json", &sandbox.expect(code, "check out --json").stdout);
    sandbox.json("out/report.json")
}

#[test]
fn a_swollen_solid_is_never_passed_in_silence() {
    let sandbox = Sandbox::new();
    certify(&sandbox, "slender_rod.off", "");
    let spline = sandbox.json("out/spline.json");
    let problem = json!({"physics": "poisson", "source": 1, "boundary": [{"where": "nz < -0.9", "value": 0}]});
    sandbox.write("heat.json", problem.to_string());
    let commands = ["check out", "solve out --problem heat.json", "export out -o rod.iga"];

    let report = distort(&sandbox, &spline, 0, |radius| 0.01 * radius);
    assert!(report["faithful"] == false && (report["volume_error"].as_f64().unwrap() - 0.0201).abs() < 0.002);
    for command in commands {
        let refusal = sandbox.expect(4, &format!("{command} --strict")).stderr;
        assert!(!sandbox.path("rod.iga").exists());
        for text in [refusal, sandbox.expect(0, command).stderr] {
            assert!(text.contains("not faithful: its volume is off by +") && text.contains("--tolerance"), "{text}");
        }
    }
    sandbox.expect(0, "view out");
    assert!(sandbox.read("out/report.html").contains("\"verdict\":\"unfaithful\""));
    sandbox.says(4, "check rod.iga --mesh slender_rod.off --strict", &["not faithful"]);

    // That is still only a twentieth of the distance that is allowed.
    let report = distort(&sandbox, &spline, 4, |radius| 0.04 * radius);
    assert!(report["status"] == "failed" && report["hausdorff"].as_f64().unwrap() < 5e-4);
    assert!(report["faults"][0]["cause"].as_str().unwrap().starts_with("the volume is off by +8."));
}

#[test]
fn a_narrowed_bore_is_named_with_its_place() {
    let sandbox = Sandbox::new();
    certify(&sandbox, "small_hole.off", "");
    let narrowed = |radius: f64| -0.1 * radius * (2.0 - radius / 3.0).clamp(0.0, 1.0);
    let report = distort(&sandbox, &sandbox.json("out/spline.json"), 0, narrowed);
    assert!((report["bore_error"].as_f64().unwrap() - 0.05).abs() < 0.005, "{report}");
    let [deviation] = &report["deviations"].as_array().unwrap()[..] else { panic!("{report}") };
    let radius = deviation["place"][0].as_f64().unwrap().hypot(deviation["place"][1].as_f64().unwrap());
    assert!(deviation["cause"].as_str().unwrap().contains("diameter of 2") && (radius - 1.0).abs() < 0.01);
}

#[test]
fn a_report_without_the_figures_still_opens_and_is_not_trusted() {
    let sandbox = Sandbox::new();
    let mut report = certify(&sandbox, "box.stl", "");
    let added =
        ["faithful", "volume_error", "wall_error", "bore_error", "deviations", "size", "distance", "hausdorff_bound"];
    added.iter().for_each(|&field| _ = report.as_object_mut().unwrap().remove(field).unwrap());
    sandbox.write("out/report.json", report.to_string());
    sandbox.says(0, "export out -o box.iga", &["`tsolid check` measures it"]);
    assert_eq!(sandbox.expect(0, "view out").stderr, "");
    sandbox.expect(0, "check out --strict");
}
