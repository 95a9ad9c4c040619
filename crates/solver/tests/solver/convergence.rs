//! Manufactured solutions under uniform and adaptive refinement.

use super::*;

fn refined(spline: &Spline, problem: &Value, refine: u32) -> Solution {
    attempt(spline, problem, &Settings { refine, ..Settings::default() }).unwrap()
}

#[track_caller]
fn assert_orders(spline: &Spline, problem: &Value, first: u32) {
    let [coarse, fine] = [first, first + 1].map(|refine| refined(spline, problem, refine));
    let (before, after) = (coarse.error.unwrap(), fine.error.unwrap());
    let orders = [(before.l2 / after.l2).log2(), (before.h1 / after.h1).log2()];
    println!("orders {orders:?} from {before:?} to {after:?}; {:?}; drift {:e}", fine.steps, fine.geometry_drift);
    assert!(orders[0] >= 3.7 && orders[1] >= 2.7 && fine.geometry_drift < 1e-12);
    assert!((0.3..5.0).contains(&(fine.estimate / after.h1)));
}

#[test]
fn poisson_converges_at_the_optimal_order_on_a_pillowed_ball() {
    let exact = "sin(2*x + y) * exp(z)";
    let flux = "exp(z) * (cos(2*x + y) * (2*nx + ny) + sin(2*x + y) * nz)";
    let boundary = json!([{"where": "z < 0", "value": exact}, {"where": "z > 0", "flux": flux}]);
    let problem = json!({"physics": "poisson", "source": format!("4 * {exact}"), "boundary": boundary, "exact": exact});
    assert_orders(&ball(2), &problem, 2);
}

#[test]
fn elasticity_converges_at_the_optimal_order_on_a_pillowed_ball() {
    let exact = json!(["sin(x + y)", "cos(z)", "exp(z)"]);
    let force = json!(["4 * sin(x + y)", "2 * sin(x + y) + cos(z)", "-3 * exp(z)"]);
    let problem = with(elastic(json!([{"where": "all", "displacement": exact}])), "body_force", force);
    assert_orders(&ball(4), &with(problem, "exact", exact), 0);
}

#[test]
fn adaptivity_resolves_a_peak_with_a_third_of_the_unknowns() {
    let squared = "((x - 0.3)^2 + (y - 0.25)^2 + (z - 0.35)^2)";
    let exact = format!("exp(-100 * {squared})");
    let boundary = json!([{"where": "all", "value": exact}]);
    let source = format!("(600 - 40000 * {squared}) * {exact}");
    let (spline, problem) =
        (ball(4), json!({"physics": "poisson", "source": source, "boundary": boundary, "exact": exact}));
    let uniform = refined(&spline, &problem, 2);
    let settings = Settings { adapt: Some(0.7 * uniform.estimate), ..Settings::default() };
    let adaptive = attempt(&spline, &problem, &settings).unwrap();
    println!("uniform {:?}\nadaptive {:?}", uniform.steps, adaptive.steps);
    let enough = adaptive.steps.iter().find(|step| step.error.unwrap().h1 <= uniform.error.unwrap().h1).unwrap();
    assert!(3 * enough.unknowns <= uniform.unknowns);
    assert!(adaptive.shortfall.is_none() && adaptive.geometry_drift < 1e-12);
}
