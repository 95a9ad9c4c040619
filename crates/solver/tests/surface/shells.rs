//! Kirchhoff-Love plates and shells.

use serde_json::{Value, json};

use crate::patch::{Patch, cylinder, octant, ring, square};
use crate::{assert_near, from_elements, solve};

/// A plate with a bending stiffness of 1 under a pressure of 1.
pub fn plate(boundary: Value, probe: [f64; 2]) -> Value {
    json!({"physics": "shell", "thickness": 0.1, "material": {"young": 10920, "poisson": 0.3}, "pressure": 1,
        "boundary": boundary, "probes": [probe]})
}

#[test]
fn square_plates_deflect_as_in_timoshenko() {
    let surface = Patch::even(4, 12, square).bezier();
    for (rotation, expected) in [(Value::Null, 0.004_062_35), (json!(0), 0.001_265_32)] {
        let edge = json!([{"where": "all", "displacement": [0, 0, 0], "rotation": rotation}]);
        let solution = solve(&surface, &plate(edge, [0.5, 0.5]));
        println!("plate, rotation {rotation}: {:.8}", solution.probes[0].value[2]);
        assert_near(solution.probes[0].value[2], expected, 1e-4);
        assert_near(solution.reactions[0].value[2], -1.0, 1e-8);
        if rotation.is_null() {
            assert_near(solution.probes[0].stress.unwrap()[0].abs(), 6.0 * 0.047_886 / 0.01, 1e-3);
        }
    }
}

#[test]
fn a_round_plate_with_a_collapsed_side_deflects_by_a_sixty_fourth() {
    let edges = json!([{"where": "all", "rotation": 0}, {"where": "hypot(x, y) > 0.999", "displacement": [0, 0, 0]}]);
    let solution = solve(&Patch::even(3, 12, ring(0.0, 1.0)).bezier(), &plate(edges, [0.0, 0.0]));
    assert_near(solution.probes[0].value[2], -1.0 / 64.0, 1e-3);
}

#[test]
fn the_scordelis_lo_roof_sags_by_its_reference() {
    let tip = [25.0 * 40_f64.to_radians().sin(), 25.0, 25.0 * 40_f64.to_radians().cos()];
    let problem = json!({"physics": "shell", "thickness": 0.25, "material": {"young": 4.32e8, "poisson": 0},
        "body_force": [0, 0, -90], "probes": [tip], "boundary": [{"where": "abs(ny) > 0.9", "displacement": [0, null, 0]},
            {"where": "x < 1e-9", "displacement": [0, null, null], "rotation": 0}]});
    let [coarse, fine] =
        [8, 16].map(|count| solve(&Patch::even(3, count, cylinder(25.0, 40.0, 50.0)).bezier(), &problem));
    println!("roof: {:.5}, estimates {:.1e} and {:.1e}", fine.probes[0].value[2], coarse.estimate, fine.estimate);
    assert_near(fine.probes[0].value[2], -0.3006, 1e-3);
    assert!(fine.free_motions == 1 && coarse.estimate > 3.0 * fine.estimate);
}

#[test]
fn the_pinched_cylinder_yields_by_its_reference() {
    let problem = json!({"physics": "shell", "thickness": 3, "material": {"young": 3e6, "poisson": 0.3},
        "points": [{"at": [0, 0, 300], "force": [0, 0, -0.25]}], "probes": [[0, 0, 300]],
        "boundary": [{"where": "ny > 0.9", "displacement": [0, null, 0]},
            {"where": "ny < -0.9", "displacement": [null, 0, null], "rotation": 0},
            {"where": "x < 1e-6", "displacement": [0, null, null], "rotation": 0},
            {"where": "z < 1e-6", "displacement": [null, null, 0], "rotation": 0}]});
    let solution = solve(&Patch::even(4, 32, cylinder(300.0, 90.0, 300.0)).bezier(), &problem);
    println!("pinched cylinder: {:.4e}", solution.probes[0].value[2]);
    assert_near(solution.probes[0].value[2], -1.8248e-5, 5e-3);
}

#[test]
fn a_sphere_under_pressure_swells_evenly() {
    let planes = [("x", json!([0, null, null])), ("y", json!([null, 0, null])), ("z", json!([null, null, 0]))];
    let edges = planes.map(|(x, fixed)| json!({"where": format!("{x} < 1e-9"), "displacement": fixed, "rotation": 0}));
    let problem = json!({"physics": "shell", "thickness": 0.001, "material": {"young": 350, "poisson": 0.3},
        "pressure": 1, "exact": ["x", "y", "z"], "boundary": edges});
    assert!(solve(&Patch::even(3, 6, octant).bezier(), &problem).error.unwrap().l2 < 1e-5);
}

/// As in a D-patch, the four points at one corner coincide and share one function.
#[test]
fn a_degenerate_corner_gives_finite_readings() {
    let numbers = (0..16).map(|n| if n % 4 < 2 && n / 4 < 2 { [0; 2] } else { [n % 4, n / 4] });
    let points = numbers.map(|[i, j]| [f64::from(i) / 3.0, f64::from(j) / 3.0, 0.0, 1.0]).collect();
    let problem = json!({"physics": "shell", "thickness": 0.1, "material": {"young": 1, "poisson": 0}, "probes": [[0, 0]],
        "boundary": [{"where": "all", "displacement": ["x", 0, "y"]}]});
    let solution = solve(&from_elements(3, &[(0..16).collect()], points), &problem);
    assert_near(solution.probes[0].von_mises.unwrap(), 1.0, 1e-2);
    assert!(solution.picture.point_data.iter().flat_map(|data| &data.1).all(|x| x.is_finite()));
}
