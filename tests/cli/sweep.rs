//! Solids from surfaces.

use std::f64::consts::PI;

use serde_json::json;
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::Seams;
use tsolid_surface::SplineSurface;

use crate::build::volume;
use crate::{Sandbox, number};

#[test]
fn a_swept_torus_has_its_exact_volume() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.report(0, "surface sweep disc.off --path circle_path.json -o torus")["method"], "sweep");
    let found = volume(&sandbox.spline("torus"));
    assert!((found / (6.0 * PI * PI) - 1.0).abs() < 1e-3, "{found}");
    assert_eq!(sandbox.json("torus/mesh.json")["summary"]["genus"], 1);
    sandbox.expect(0, "check torus");
}

#[test]
fn a_section_with_t_junctions_keeps_its_area_along_a_path_in_space() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "surface refine l_shape.json -o l --curve 0,0 --levels 3 --scheme truncated");
    sandbox.expect(0, "surface sweep l --path straight_path.json -o prism");
    assert!((volume(&sandbox.spline("prism")) - 3.0).abs() < 1e-12);
    sandbox
        .write("bent.json", json!({"degree": 3, "points": [[0, 0, 0], [0, 0, 6], [6, 0, 6], [6, 6, 6]]}).to_string());
    sandbox.expect(0, "surface sweep l --path bent.json -o bent");
    sandbox.write("kinked.json", json!({"degree": 1, "points": [[0, 0, 0], [0, 0, 6], [6, 0, 6]]}).to_string());
    sandbox.says(3, "surface sweep l --path kinked.json -o kinked", &["corner near (0, 0,"]);
    sandbox.write("tight.json", json!({"degree": 2, "points": [[0, 0, 0], [0, 0, 0.5], [0.5, 0, 0.5]]}).to_string());
    sandbox.expect(4, "surface sweep l --path tight.json -o tight --spans 4");
}

#[test]
fn a_swept_wrench_carries_its_load() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "surface sweep wrench.off --path straight_path.json -o wrench --spans 1");
    let problem = json!({"physics": "elasticity", "material": {"young": 2e5, "poisson": 0.3}, "body_force": [0, -1, 0],
        "boundary": [{"where": "x^2 + y^2 < 1.01", "displacement": [0, 0, 0]}]});
    sandbox.write("load.json", problem.to_string());
    let solution = sandbox.report(0, "solve wrench --problem load.json");
    assert!((number(&solution["reactions"][0]["value"][1]) / volume(&sandbox.spline("wrench")) - 1.0).abs() < 1e-6);
    assert!(number(&solution["value_max"]["at"][0]) > 12.0);
}

#[test]
fn a_filled_surface_is_the_boundary_exactly() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "surface import bean.off -o bean --smooth c0");
    for _ in 0..2 {
        assert!(number(&sandbox.report(0, "surface fill bean -o solid")["jacobian_min_gauss"]) > 0.3);
        let mut stored = sandbox.json("bean/surface.json");
        stored.as_object_mut().unwrap().retain(|key, _| key == "unstructured");
        let bezier = serde_json::from_value::<SplineSurface>(stored).unwrap().extract().unwrap();
        let spline = sandbox.spline("solid");
        assert_eq!(spline.boundary().len(), bezier.elements().len());
        for (element, net) in Seams::new(&bezier).nets().iter().enumerate() {
            let own: Point = net.jet([0.3, 0.8])[0];
            assert!((spline.net(element).jet([0.3, 0.8, 1.0]).0 - own).norm() < 1e-13);
        }
        sandbox.expect(0, "surface refine bean --region -0.6,-9,0;0.6,9,9");
    }
    sandbox.expect(0, "surface import bean.off -o smooth --smooth g1");
    sandbox.says(3, "surface fill smooth -o solid", &["--smooth c0"]);
}
