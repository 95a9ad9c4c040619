//! Bad problems name their cause, and limits end the work openly.

use super::*;

#[test]
fn bad_problems_are_refused_with_the_cause_and_the_place() {
    let (spline, clamped) = (ball(2), elastic(json!([{"where": "z < 0", "displacement": [0, 0, 0]}])));
    let rollers = elastic(json!([{"where": "z < 0", "displacement": [null, null, 0]}]));
    let heat = |boundary: Value| json!({"physics": "heat", "material": {"conductivity": 1}, "boundary": boundary});
    let modes = json!({"physics": "modes", "material": {"young": 1, "poisson": 0, "density": 1}, "count": 3});
    for (problem, expected) in [
        (json!([1]), "\"physics\" is missing"),
        (json!({"physics": "magic"}), "physics: \"magic\" is unknown"),
        (with(clamped.clone(), "version", json!(2)), "later tsolid"),
        (with(clamped.clone(), "bodyforce", json!(1)), "unknown key \"bodyforce\"; the keys here are"),
        (with(clamped.clone(), "body_force", json!([0, 1])), "body_force: found [0,1]"),
        (with(clamped.clone(), "body_force", json!([0, 0, "1 + * 2"])), "body_force[2]: column 5"),
        (with(clamped.clone(), "body_force", json!([0, 0, "ln(z)"])), "body_force[2]: the value is not finite at"),
        (with(clamped.clone(), "material", json!({"young": 1, "poisson": 0.5})), "material.poisson: found 0.5"),
        (with(clamped.clone(), "material", json!({"young": -1, "poisson": 0})), "material.young: found -1"),
        (with(clamped.clone(), "probes", json!([[0, 0, 0], [2, 0, 0]])), "probes[1]: (2, 0, 0) lies"),
        (elastic(json!([{"where": "z > 5", "pressure": 1}])), "boundary[0].where: it picks none"),
        (elastic(json!([{"where": "all"}])), "boundary[0]: nothing is prescribed"),
        (elastic(json!([{"where": "all", "flux": 1}])), "boundary[0]: unknown key \"flux\""),
        (elastic(json!([{"where": "z > 0", "pressure": 1}])), "is free to move along"),
        (with(rollers.clone(), "body_force", json!([1, 0, 0])), "is free to"),
        (with(rollers, "body_force", json!(["-y", "x", 0])), "is free to turn about"),
        (heat(json!([{"where": "all", "flux": 1}])), "prescribe a value"),
        (heat(json!([{"where": "all", "convection": {"coefficient": "z", "ambient": 0}}])), "is negative at"),
        (with(clamped.clone(), "exact", json!([1e308, 0, 0])), "exact: the error against it overflows"),
        (with(modes.clone(), "material", json!({"young": 1, "poisson": 0, "density": 1e-320})), "from 1e-50 to 1e50"),
        (with(modes.clone(), "count", json!(0)), "count: found 0"),
        (with(modes.clone(), "material", clamped["material"].clone()), "\"density\" is missing"),
        (with(modes, "boundary", json!([{"where": "all", "displacement": [1, 0, 0]}])), "does not move"),
    ] {
        match attempt(&spline, &problem, &Settings::default()) {
            Err(Error::Problem(message)) => assert!(message.contains(expected), "{problem}: {message}"),
            other => panic!("{problem}: {:?}", other.map(|solution| solution.unknowns)),
        }
    }
}

#[test]
fn limits_end_the_work_and_say_so() {
    let spline = ball(2);
    let problem = json!({"physics": "poisson", "source": 1, "boundary": [{"where": "z < 0", "value": 0}]});
    let too_fine = attempt(&spline, &problem, &Settings { refine: 40, ..Settings::default() });
    assert!(matches!(too_fine, Err(Error::FellShort(reason)) if reason.contains("--max-unknowns")));

    let limited = Settings { adapt: Some(1e-6), max_unknowns: 3000, ..Settings::default() };
    let best = attempt(&spline, &problem, &limited).unwrap();
    assert!(best.unknowns <= 3000 && best.steps.len() > 1 && best.shortfall.unwrap().contains("--max-unknowns"));

    let problem = Problem::from_json(&problem.to_string()).unwrap();
    let late = tsolid_solver::solve(&spline, &problem, &Settings::default(), &|_, _| false);
    assert!(matches!(late, Err(Error::FellShort(reason)) if reason.contains("--time-limit")));
}

#[test]
fn a_problem_for_a_surface_is_not_solved_on_a_solid() {
    let problem = Problem::from_surface_json(r#"{"physics": "poisson"}"#).unwrap();
    let error = tsolid_solver::solve(&ball(2), &problem, &Settings::default(), &|_, _| true).unwrap_err();
    assert!(error.to_string().contains("read for a surface"));
}
