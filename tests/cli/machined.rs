//! Machined parts, and the split tetrahedra that keep their edges where no sweep or grid does.

use tsolid_fixtures::{Machined, machined_part};

use crate::build::volume;
use crate::{Sandbox, number};

/// Builds a part, and holds it to its exact volume and its creases.
#[track_caller]
fn build(sandbox: &Sandbox, Machined { mesh, volume: exact, .. }: &Machined, flags: &str) -> serde_json::Value {
    sandbox.write("part.off", mesh.to_off());
    let report = sandbox.report(0, format!("build part.off -o out --strict {flags}").trim());
    assert!(
        number(&report["creases"]["length_kept"]) >= 0.9 && number(&report["jacobian_min_gauss"]) >= 0.1,
        "{report}"
    );
    assert!((volume(&sandbox.spline("out")) / exact - 1.0).abs() < 1e-3, "{report}");
    report
}

#[test]
fn random_parts_in_any_orientation_are_faithful_and_keep_their_edges() {
    let sandbox = Sandbox::new();
    for seed in 0..6 {
        let (mut part, (sin, cos)) = (machined_part(seed), (0.5 * seed as f64).sin_cos());
        let turned = |[x, y, z]: [f64; 3]| [z, cos * x - sin * y, sin * x + cos * y];
        part.mesh.vertices.iter_mut().for_each(|vertex| *vertex = turned(turned(*vertex)));
        build(&sandbox, &part, "");
    }
}

#[test]
fn tetrahedra_keep_the_edges_of_a_part_in_every_basis() {
    let sandbox = Sandbox::new();
    for (seed, basis) in [(6, "rational"), (7, "weighted"), (8, "truncated")] {
        let report = build(&sandbox, &machined_part(seed), &format!("--method tetrahedra --basis {basis}"));
        assert_eq!(report["method"], "tetrahedra");
    }
}

#[test]
fn a_box_of_tetrahedra_stretches_uniformly() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build box.stl -o out --method tetrahedra --tolerance 0.05");
    assert!((volume(&sandbox.spline("out")) - 1.0).abs() < 1e-9);
    let problem = r#"{"physics": "poisson", "source": 0, "exact": ["x + 2 * y - z"],
        "boundary": [{"where": "all", "value": "x + 2 * y - z"}]}"#;
    sandbox.write("problem.json", problem);
    sandbox.expect(0, "solve out --problem problem.json");
    assert!(number(&sandbox.json("out/solution.json")["error"]["h1"]) < 1e-8);
}

#[test]
fn fields_that_a_machined_part_did_not_need_are_made_when_a_later_choice_does() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build box.stl -o out --tolerance 0.03");
    assert_eq!(sandbox.json("out/field.json")["result"]["fields"], serde_json::json!([]));
    assert_eq!(sandbox.json("out/skeleton.json")["summary"]["branches"], 0);
    for method in ["harmonic", "skeleton"] {
        sandbox.expect(0, &format!("polycube out --method {method}"));
        assert_eq!(sandbox.json("out/polycube.json")["history"]["method"], method);
    }
}
