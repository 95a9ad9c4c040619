//! Automatic refinement, from solids of one element.

use std::f64::consts::PI;

use serde_json::{Value, json};
use tsolid_bezier::{Element, Row, Spline};
use tsolid_solver::{AUTOMATIC_GOAL, Settings, Solution};

use crate::{assert_near, attempt};

/// A box of one Bézier element.
fn block(size: [f64; 3]) -> Spline {
    let point =
        |n: usize| std::array::from_fn(|a| size.get(a).map_or(1.0, |edge| edge * (n >> (2 * a) & 3) as f64 / 3.0));
    let row = |n: usize| Row::Dense((0..64).map(|m| f64::from(m == n)).collect());
    let element = Element::tricubic((0..64).collect(), (0..64).collect());
    Spline::new((0..64).map(point).collect(), (0..64).map(row).collect(), vec![element]).unwrap()
}

fn automatic(size: [f64; 3], problem: &Value) -> Solution {
    attempt(&block(size), problem, &Settings { automatic: true, ..Settings::default() }).unwrap()
}

#[test]
fn a_sheet_of_one_element_has_the_modes_of_a_beam() {
    let problem = json!({
        "physics": "modes", "count": 3, "material": {"young": 12, "poisson": 0, "density": 1},
        "boundary": [{"where": "nx < -0.9", "displacement": [0, 0, 0]}],
    });
    let solution = automatic([100.0, 5.0, 0.5], &problem);
    for (mode, root) in [(0, 1.875_104_f64), (1, 4.694_091)] {
        assert_near(solution.frequencies[mode], root * root * 0.5 / 1e4 / (2.0 * PI), 0.003);
    }
    assert!(solution.estimate < AUTOMATIC_GOAL);
}

#[test]
fn a_clamped_plate_of_one_element_bends_as_timoshenko_says() {
    let problem = json!({
        "physics": "elasticity", "material": {"young": 10.92, "poisson": 0.3}, "probes": [[50, 50, 0.5]],
        "boundary": [{"where": "abs(nz) < 0.5", "displacement": [0, 0, 0]}, {"where": "nz < -0.5", "pressure": 1}],
    });
    assert_near(automatic([100.0, 100.0, 1.0], &problem).probes[0].value[2], 0.001_265e8, 0.015);
}

#[test]
fn a_region_smaller_than_a_face_is_found_and_the_space_stays_complete() {
    let patch = "nz > 0.9 and 0.5 < x < 0.75 and 0.25 < y < 0.375";
    let problem = json!({
        "physics": "poisson", "probes": [[0.6, 0.3, 0.2], [0.1, 0.9, 0.2]],
        "boundary": [{"where": "nz < -0.9", "value": 0}, {"where": patch, "flux": 32}],
    });
    let solution = automatic([1.0, 1.0, 0.2], &problem);
    assert_near(solution.reactions[0].value[0], -1.0, 1e-9);
    assert!(solution.probes[0].value[0] > 10.0 * solution.probes[1].value[0]);
    assert!(solution.geometry_drift < 1e-12 && solution.estimate < AUTOMATIC_GOAL);
}

#[test]
fn an_exact_answer_is_not_refined_and_a_limit_is_no_error() {
    let problem =
        |source| json!({"physics": "poisson", "source": source, "boundary": [{"where": "abs(nx) > 0.9", "value": 0}]});
    assert_eq!(automatic([1.0; 3], &problem("1")).steps.len(), 1);
    let limited = Settings { automatic: true, max_unknowns: 200, ..Settings::default() };
    let solution = attempt(&block([1.0; 3]), &problem("sin(40 * x)"), &limited).unwrap();
    assert!(solution.estimate > AUTOMATIC_GOAL && solution.shortfall.is_none() && solution.unknowns <= 200);
}
