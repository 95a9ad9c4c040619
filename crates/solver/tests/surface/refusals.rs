//! What cannot be solved is refused with its cause.

use serde_json::{Value, json};
use tsolid_bezier::bivariate::BezierSurface;
use tsolid_solver::{Error, Problem, Settings, solve_surface};

use crate::patch::{Patch, octant, square};
use crate::shells::plate;
use crate::{attempt, from_elements};

#[track_caller]
pub fn assert_refused(surface: &BezierSurface, problem: &Value, words: &str) {
    let message = attempt(surface, problem, &Settings::default()).map(|_| ()).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

fn elastic(key: &str, value: Value) -> Value {
    let mut problem = json!({"physics": "elasticity", "material": {"young": 1, "poisson": 0.3}});
    problem[key] = value;
    problem
}

#[test]
fn bad_problems_name_their_key() {
    let surface = Patch::even(2, 2, square).bezier();
    for (key, value, words) in [
        ("physics", json!("modes"), "solids only"),
        ("physics", json!("shell"), "\"thickness\" is missing"),
        ("plane", json!("strian"), "plane: "),
        ("thickness", json!(0), "thickness: "),
        ("body_force", json!([1]), "two or three"),
        ("body_force", json!([0, 0, 1]), "body_force[2]: "),
        ("body_force", json!([0, 1]), "is free to"),
        ("probes", json!([[0.5, 0.5, 1]]), "probes[0]: "),
        ("points", json!([{"at": [0, 0]}]), "nothing is prescribed"),
        ("points", json!([{"at": [2, 0], "force": [1, 0]}]), "points[0]: "),
        ("points", json!([{"at": [0, 0], "displacement": [0, 0]}, {"at": [1, 0], "force": [0, 1]}]), "turn about"),
        ("boundary", json!([{"where": "x > 2", "pressure": 1}]), "none of the 8 boundary sides"),
        ("boundary", json!([{"where": "all", "rotation": 0}]), "unknown key"),
    ] {
        assert_refused(&surface, &elastic(key, value), words);
    }
    assert_refused(&surface, &plate(json!([{"where": "all", "rotation": 1}]), [0.0; 2]), "rotation: ");
    let hinged = plate(json!([{"where": "nx < -0.9", "displacement": [0, 0, 0]}]), [0.0; 2]);
    assert_refused(&surface, &hinged, "turn about");
    assert!(Problem::from_json(r#"{"physics": "shell"}"#).unwrap_err().to_string().contains("needs a surface"));
    let solid = Problem::from_json(r#"{"physics": "poisson"}"#).unwrap();
    assert!(solve_surface(&surface, &solid, &Settings::default(), &|_, _| true).is_err());
}

#[test]
fn unsuitable_surfaces_are_refused_with_the_place() {
    let (free, shell) = (elastic("thickness", json!(1)), plate(json!([]), [0.0; 2]));
    assert_refused(&Patch::even(2, 2, octant).bezier(), &free, "use shell");
    assert_refused(&Patch::even(2, 1, |u, v| [u[1] - 0.7 * u[2], v[1], 0.0, 1.0]).bezier(), &free, "folded");
    assert_refused(&Patch::even(2, 1, |_, _| [1.0; 4]).bezier(), &free, "no area");
    assert_refused(&Patch::even(1, 1, square).bezier(), &shell, "degree 1");
    let hinged =
        |slope: f64| Patch::new([2; 2], [&[0.5; 2], &[]], |u, v| [u[1], v[1], slope * (u[1] - 0.5).abs(), 1.0]);
    assert_refused(&hinged(0.0).bezier(), &shell, "only C0 at (0.5, ");
    assert_refused(&hinged(1.0).bezier(), &shell, "turns by 90.00 degrees");
}

#[test]
fn a_part_that_hangs_by_one_point_is_refused() {
    let points = [[0, 0], [1, 0], [0, 1], [1, 1], [2, 1], [1, 2], [2, 2]].map(|[x, y]| [x, y, 0, 1].map(f64::from));
    let mut problem = elastic("boundary", json!([{"where": "x < 0.1", "displacement": [0, 0]}]));
    problem["body_force"] = json!([0, -1]);
    let surface = from_elements(1, &[vec![0, 1, 2, 3], vec![3, 4, 5, 6]], points.into());
    assert_refused(&surface, &problem, "hangs by one point");
}

#[test]
fn limits_end_the_work() {
    let (surface, problem) = (Patch::even(2, 2, square).bezier(), json!({"physics": "poisson"}));
    let read = Problem::from_surface_json(&problem.to_string()).unwrap();
    assert!(matches!(solve_surface(&surface, &read, &Settings::default(), &|_, _| false), Err(Error::FellShort(_))));
    let settings = Settings { max_unknowns: 15, ..Settings::default() };
    assert!(matches!(attempt(&surface, &problem, &settings), Err(Error::FellShort(_))));
}
