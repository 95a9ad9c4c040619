//! The skeleton method, and the features that a user wants kept, measured from `spline.json` alone.

use serde_json::Value;
use tsolid_bezier::{Patch, Point};
use tsolid_mesh::nearest_fraction;

use crate::Sandbox;

const TOLERANCE: f64 = 0.015;

fn boundary(sandbox: &Sandbox) -> Vec<Patch> {
    let spline = sandbox.spline("out");
    spline.boundary().into_iter().map(|face| spline.net(face.element).patch(face.side)).collect()
}

fn point(value: &Value) -> Point {
    serde_json::from_value(value.clone()).unwrap()
}

/// Each corner of the boundary faces, with the number of faces that have it.
fn valences(patches: &[Patch]) -> Vec<(Point, usize)> {
    let of_patch = |patch: &Patch| [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|at| patch.at(at));
    let corners: Vec<Point> = patches.iter().flat_map(of_patch).collect();
    let valence = |corner: Point| corners.iter().filter(|&other| (other - corner).norm() < 1e-9).count();
    corners.iter().map(|&corner| (corner, valence(corner))).collect()
}

fn build(sandbox: &Sandbox, mesh: &str, features: &str, method: &str) -> Value {
    let line = format!("build {mesh} -o out --features {features} --method {method} --tolerance {TOLERANCE}");
    assert!(sandbox.expect(0, &line).stdout.starts_with("certified"));
    sandbox.json(features)
}

/// Every given point of every curve has an element edge within the tolerance that also runs its way.
fn assert_on_edges(sandbox: &Sandbox, features: &Value, size: f64) {
    let pieces = |patch: &Patch| {
        let edge = |n: usize, t: f64| patch.at([[t, 0.0], [t, 1.0], [0.0, t], [1.0, t]][n]);
        (0..64).map(|n| [0, 1].map(|end| edge(n / 16, (n % 16 + end) as f64 / 16.0))).collect::<Vec<_>>()
    };
    let pieces: Vec<[Point; 2]> = boundary(sandbox).iter().flat_map(pieces).collect();
    let curves = features["curves"].as_array().unwrap();
    for pair in curves.iter().flat_map(|curve| curve["points"].as_array().unwrap().windows(2)) {
        let (from, to) = (point(&pair[0]), point(&pair[1]));
        for place in [from, to] {
            let follows = |&[a, b]: &[Point; 2]| {
                (a.lerp(&b, nearest_fraction(a, b, place)) - place).norm() <= TOLERANCE * size
                    && (b - a).normalize().dot(&(to - from).normalize()).abs() > 0.8
            };
            assert!(pieces.iter().any(follows), "no edge follows the curve at {place:?}");
        }
    }
}

#[test]
fn open_curves_lie_on_element_edges() {
    for method in ["skeleton", "harmonic"] {
        let sandbox = Sandbox::new();
        assert_on_edges(&sandbox, &build(&sandbox, "ball.off", "ball_open_curves.json", method), 2.0);
    }
}

#[test]
fn a_closed_curve_lies_on_element_edges_and_its_branch_adds_eight_extraordinary_points() {
    let sandbox = Sandbox::new();
    assert_on_edges(&sandbox, &build(&sandbox, "torus.off", "torus_closed_curve.json", "skeleton"), 2.8);
    let corners = valences(&boundary(&sandbox));
    assert_eq!([3, 5].map(|valence| corners.iter().filter(|corner| corner.1 == valence).count() / valence), [4, 4]);
}

#[test]
fn a_region_is_extruded_or_removed() {
    for (features, reach) in [("torus_extruded_region.json", 1.4 + 0.3), ("torus_removed_region.json", 1.4 - 0.15)] {
        let sandbox = Sandbox::new();
        assert_on_edges(&sandbox, &build(&sandbox, "torus.off", features, "skeleton"), 2.8);
        assert_eq!(sandbox.json("out/report.json")["creases"]["length_kept"], 1.0);
        let sample = |patch: Patch| (0..81).map(move |n| patch.at([n % 9, n / 9].map(|i| f64::from(i) / 8.0)));
        let samples = boundary(&sandbox).into_iter().flat_map(sample);
        let furthest = samples.filter(|p| p.y.hypot(p.z - 0.04) < 0.08).map(|p| p.x).fold(0.0, f64::max);
        assert!((furthest - reach).abs() < TOLERANCE * 2.8, "{furthest} against {reach}");
    }
}

#[test]
fn each_singular_point_appears_with_its_valence_and_check_holds_the_spline_to_them() {
    let sandbox = Sandbox::new();
    let features = build(&sandbox, "ball.off", "ball_singular_points.json", "skeleton");
    let corners = valences(&boundary(&sandbox));
    for wanted in features["points"].as_array().unwrap() {
        let is_it = |&(at, valence): &(Point, usize)| {
            wanted["valence"] == valence && (at - point(&wanted["at"])).norm() < 2.0 * TOLERANCE
        };
        assert!(corners.iter().any(is_it), "{wanted}");
    }
    // A quarter turn leaves the ball as it was, but not its singular points.
    let mut spline = sandbox.json("out/spline.json");
    for p in spline["points"].as_array_mut().unwrap() {
        (p[0], p[1]) = (p[1].clone(), (-p[0].as_f64().unwrap()).into());
    }
    sandbox.write("out/spline.json", spline.to_string());
    let complaint = sandbox.expect(4, "check out").stderr;
    assert!(complaint.contains("features file") && !complaint.contains("distance"), "{complaint}");
}

#[test]
fn a_bad_features_file_is_refused_with_its_place() {
    let sandbox = Sandbox::new();
    for (content, reason) in [
        (r#"{"curves": [{"points": [[0, 0, 1], [0, 2, 2]]}]}"#, "curve 1 is off the surface near (0, 2, 2)"),
        ("{\"curves\": [],\n\"pionts\": []}", "line 2"),
        (r#"{"format": "tsolid-features", "version": 2, "ribbons": []}"#, "upgrade"),
    ] {
        sandbox.write("features.json", content);
        sandbox.says(3, "build ball.off -o out --features features.json", &[reason]);
    }
}

#[test]
fn the_stages_give_the_same_bytes_and_write_the_singular_graph() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build branching.off -o out --method skeleton --tolerance 0.02 --threads 3");
    sandbox.expect(0, "mesh branching.off -o staged --tolerance 0.02");
    assert!(sandbox.expect(0, "skeleton staged").stdout.contains("3 tips, 1 junctions"));
    for stage in ["polycube --method skeleton", "tmesh", "optimize", "extract", "fit"] {
        sandbox.expect(0, &format!("{stage} staged --threads 1"));
    }
    assert!(sandbox.read("out/spline.json") == sandbox.read("staged/spline.json"));
    let edges = &sandbox.json("out/optimize.json")["summary"]["singular_edges"];
    assert!(edges.as_u64() > Some(0));
    assert!(sandbox.read("out/singular.vtu").contains(&format!("NumberOfCells=\"{edges}\"")));
}

#[test]
fn the_user_may_supply_or_edit_the_skeleton() {
    let sandbox = Sandbox::new();
    let angles = (0..16).map(|n| f64::from(n) * std::f64::consts::PI / 8.0);
    let corners: String = angles.map(|a| format!("v {} {} 0\n", a.cos(), a.sin())).collect();
    sandbox.write("ring.obj", format!("{corners}l 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 1\n"));
    sandbox.expect(0, "build torus.off -o out --method skeleton --skeleton ring.obj --tolerance 0.02");
    assert!(valences(&boundary(&sandbox)).iter().all(|corner| corner.1 == 4));

    let mut file = sandbox.json("out/skeleton.json");
    assert_eq!(file["result"]["nodes"].as_array().unwrap().len(), 16);
    file["result"]["nodes"][0] = serde_json::json!([0.25, 0, 0]);
    sandbox.write("out/skeleton.json", file.to_string());
    sandbox.says(3, "polycube out", &["leaves the solid near (0.25, 0, 0)"]);
    file["result"]["nodes"][0] = serde_json::json!([1.1, 0, 0]);
    sandbox.write("out/skeleton.json", file.to_string());
    sandbox.expect(0, "polycube out");
    sandbox.says(4, "build hollow_ball.ply -o out2 --method skeleton", &["cavity"]);
}
