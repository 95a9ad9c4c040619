//! The scalar equations and plane elasticity.

use std::f64::consts::PI;

use serde_json::{Value, json};
use tsolid_bezier::bivariate::{BezierSurface, Builder};
use tsolid_solver::Settings;

use crate::patch::{Patch, octant, ring, square, uniform, warped};
use crate::{assert_near, attempt, from_elements, solve};

fn dirichlet(exact: &str, source: &str) -> Value {
    json!({"physics": "poisson", "source": source, "exact": exact, "boundary": [{"where": "all", "value": exact}]})
}

fn assert_patch_tests(surface: &BezierSurface) {
    let exact = ["0.1 + x + 2 * y", "3 * x - 0.5 * y"];
    // With mu = 1, lambda is 1 in plane strain and 2/3 in plane stress.
    let elastic = |plane: &str, lambda: &str| {
        let traction = [format!("(2 + {lambda} / 2) * nx + 5 * ny"), format!("5 * nx + ({lambda} / 2 - 1) * ny")];
        json!({"physics": "elasticity", "plane": plane, "thickness": 0.3, "material": {"young": 2.5, "poisson": 0.25},
            "exact": exact, "boundary": [{"where": "all", "traction": traction},
                {"where": "ny < -0.7", "displacement": exact}, {"where": "nx < -0.7", "displacement": [exact[0], null]}]})
    };
    let cooled = json!({"physics": "heat", "material": {"conductivity": 3}, "exact": "x", "boundary": [
        {"where": "all", "flux": "3 * nx", "convection": {"coefficient": 2, "ambient": "x"}}]});
    for problem in [dirichlet(exact[0], "0"), elastic("strain", "1"), elastic("stress", "2 / 3"), cooled] {
        let solution = solve(surface, &problem);
        let error = solution.error.unwrap();
        assert!(error.l2.max(error.h1) < 1e-10 && solution.estimate < 1e-8, "{error:?} {problem}");
    }
}

#[test]
fn patch_tests_hold_on_curved_elements_with_hanging_edges_and_mixed_degrees() {
    assert_patch_tests(&Patch::even(1, 3, square).bezier());
    assert_patch_tests(&Patch::even(6, 2, warped).bezier());
    assert_patch_tests(&Patch::even(3, 3, |u, v| warped(v, u)).bezier());
    for degree in 2..=5 {
        let mut patch = Patch::new([degree, 2], [&uniform(8), &uniform(5)], warped);
        (0..2).for_each(|_| patch.refine(&[true]));
        assert_patch_tests(&patch.raised(|n| n % 2));
    }
}

#[test]
fn tiny_elements_keep_the_patch_test() {
    let mut patch = Patch::even(3, 4, warped);
    (0..22).for_each(|_| patch.refine(&[true]));
    assert_patch_tests(&patch.bezier());
}

/// The inner function of a biquadratic element is mixed with one on its side, so that both reach the side.
#[test]
fn functions_that_are_dependent_on_a_side_leave_their_difference_free() {
    let unit = |n: usize| (0..9).map(|m| f64::from(m == n)).collect::<Vec<_>>();
    let mixed = |share: f64| (0..9).map(|m| share * unit(1)[m] + (1.0 - share) * unit(4)[m]).collect();
    let mut rows: Vec<Vec<f64>> = (0..9).map(unit).collect();
    let mut points: Vec<[f64; 4]> =
        (0..9).map(|n| [f64::from(n % 3) / 2.0, f64::from(n / 3) / 2.0, 0.0, 1.0]).collect();
    (rows[1], rows[4]) = (mixed(0.75), mixed(0.25));
    (points[1][1], points[4][1]) = (-0.25, 0.75);
    let mut builder = Builder::default();
    builder.push([2, 2], (0..).zip(rows));
    let surface = builder.finish(points).unwrap();
    assert_patch_tests(&surface);
    let solution = solve(&surface, &dirichlet("x * (1 - x) * y * (1 - y)", "2 * (x - x^2 + y - y^2)"));
    assert!(solution.unknowns == 1 && solution.error.unwrap().h1 < 1e-12);
    assert_near(solution.reactions[0].value[0], -2.0 / 3.0, 1e-12);
}

#[test]
fn errors_fall_at_the_optimal_orders_and_the_estimate_follows() {
    let problem = dirichlet("sin(3 * x) * cos(2 * y)", "13 * sin(3 * x) * cos(2 * y)");
    for degree in 1..=5 {
        let [coarse, fine] = [12, 24].map(|count| solve(&Patch::even(degree, count, warped).bezier(), &problem));
        let (before, after) = (coarse.error.unwrap(), fine.error.unwrap());
        let (l2, h1, ratio) = ((before.l2 / after.l2).log2(), (before.h1 / after.h1).log2(), fine.estimate / after.h1);
        println!("degree {degree}: orders {l2:.2} and {h1:.2}, estimate over error {ratio:.2}");
        assert!(l2 > degree as f64 + 0.8 && h1 > degree as f64 - 0.2 && (0.5..2.0).contains(&ratio));
    }
    let single = solve(&Patch::even(3, 1, square).bezier(), &problem);
    assert!(single.estimate > 0.3 * single.error.unwrap().h1);
}

#[test]
fn a_spherical_harmonic_is_found_with_a_mean_of_zero() {
    let problem =
        json!({"physics": "poisson", "source": "6 * (x^2 - z^2)", "exact": "x^2 - z^2", "probes": [[0, 0, 1]]});
    let [coarse, fine] = [8, 16].map(|count| solve(&Patch::even(3, count, octant).bezier(), &problem));
    assert!(fine.free_motions == 1 && coarse.error.unwrap().l2 > 14.0 * fine.error.unwrap().l2);
    assert_near(fine.probes[0].value[0], -1.0, 1e-4);
    assert!(fine.picture.point_data.iter().flat_map(|data| &data.1).all(|x| x.abs() < 2.1));
}

#[test]
fn a_closed_surface_needs_no_support() {
    let corners = (0..8).map(|n| [n & 1, n >> 1 & 1, n >> 2, 1].map(f64::from)).collect();
    let faces = [[0, 2, 1, 3], [4, 5, 6, 7], [0, 1, 4, 5], [2, 6, 3, 7], [0, 4, 2, 6], [1, 3, 5, 7]].map(Vec::from);
    let cube = from_elements(1, &faces, corners);
    let solution = solve(&cube, &json!({"physics": "poisson", "source": "z - 0.5", "probes": [[0.5, 0.5, 1]]}));
    assert_near(solution.probes[0].value[0], 5.0 / 48.0, 1e-12);
    crate::refusals::assert_refused(&cube, &dirichlet("0", "1"), "closed");
}

#[test]
fn a_hole_triples_the_stress() {
    let (r2, [c2, c4, s2, s4]) =
        ("(x^2 + y^2)", ["cos(2", "cos(4", "sin(2", "sin(4"].map(|f| format!("{f} * atan2(y, x))")));
    let xx = format!("(1 - (1.5 * {c2} + {c4}) / {r2} + 1.5 * {c4} / {r2}^2)");
    let yy = format!("(-(0.5 * {c2} - {c4}) / {r2} - 1.5 * {c4} / {r2}^2)");
    let xy = format!("(-(0.5 * {s2} + {s4}) / {r2} + 1.5 * {s4} / {r2}^2)");
    let problem = json!({"physics": "elasticity", "material": {"young": 1e5, "poisson": 0.3}, "probes": [[0, 1]],
        "boundary": [{"where": "x < 1e-9", "displacement": [0, null]}, {"where": "y < 1e-9", "displacement": [null, 0]},
            {"where": "hypot(x, y) > 3.999", "traction": [format!("{xx} * nx + {xy} * ny"), format!("{xy} * nx + {yy} * ny")]}]});
    let solution = solve(&Patch::even(3, 32, ring(1.0, 4.0)).bezier(), &problem);
    println!("stress concentration {:.4}", solution.probes[0].stress.unwrap()[0]);
    assert_near(solution.probes[0].stress.unwrap()[0], 3.0, 2e-3);
    assert_near(solution.reactions[0].value[0], -(4.0 - 0.5 / 4.0 - 0.5 / 64.0), 1e-6);
}

#[test]
fn point_supports_carry_what_statics_says() {
    let problem = json!({"physics": "elasticity", "material": {"young": 1, "poisson": 0.3}, "thickness": 2,
        "body_force": [0, -1], "probes": [[0.1, 0.3], [0.9, 0.3]],
        "points": [{"at": [0.1, 0.3], "displacement": [0.5, 0]}, {"at": [0.9, 0.3], "displacement": [null, 0.25]},
            {"at": [0.3, 1], "force": [0, -4]}]});
    let solution = solve(&Patch::even(3, 3, |u, v| [u[1], v[1], 7.0, 1.0]).bezier(), &problem);
    assert_near(solution.reactions[0].value[1], 4.0, 1e-10);
    assert_near(solution.reactions[1].value[1], 2.0, 1e-10);
    assert_near(solution.probes[0].value[0], 0.5, 1e-10);
    assert_near(solution.probes[1].value[1], 0.25, 1e-10);
}

#[test]
fn a_ring_under_pressure_may_turn_about_its_one_support() {
    let problem = json!({"physics": "elasticity", "material": {"young": 1, "poisson": 0}, "probes": [[0, 2]],
        "boundary": [{"where": "all", "pressure": 1}], "points": [{"at": [1.1, 1.1], "displacement": [0, 0]}]});
    let solution = solve(&Patch::even(3, 6, ring(1.0, 2.0)).bezier(), &problem);
    assert_eq!(solution.free_motions, 1);
    assert_near(solution.energy.unwrap(), 0.75 * PI, 1e-8);
    assert_near(solution.probes[0].value[1], -0.9, 1e-6);
}

#[test]
fn adaptivity_recovers_the_optimal_rate_at_a_reentrant_corner() {
    let problem = dirichlet("hypot(x, y)^(2 / 3) * sin(2 / 3 * (atan2(x - y, -x - y) + 3 * pi / 4))", "0");
    for (degree, steps) in [(2, 12), (3, 16)] {
        let mut patch = Patch::new([degree; 2], [&vec![0.5; degree], &[]], |[_, u, _], [_, v, _]| {
            let (first, second) = ((1.0 - 2.0 * u).max(0.0), (2.0 * u - 1.0).max(0.0));
            [first - v * (1.0 - first), second - v * (1.0 - second), 0.0, 1.0]
        });
        let mut history = Vec::new();
        for _ in 0..steps {
            let result = attempt(&patch.bezier(), &problem, &Settings::default()).unwrap();
            let solution = &result.solution;
            history.push((solution.unknowns as f64, solution.error.unwrap().h1, solution.estimate));
            patch.refine(&result.marked(0.0));
        }
        let (early, (unknowns, error, estimate)) = (history[steps - 5], history[steps - 1]);
        let rate = (early.1 / error).ln() / (unknowns / early.0).ln();
        println!("L, degree {degree}: rate {rate:.2}, {unknowns} unknowns, error {error:.1e}, estimate {estimate:.1e}");
        assert!(rate > 0.45 * degree as f64 && (0.4..2.5).contains(&(estimate / error)));
    }
}

#[test]
fn neither_threads_nor_the_solver_change_the_result() {
    let (surface, problem) = (Patch::even(2, 30, warped).bezier(), dirichlet("exp(x) * sin(y)", "0"));
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(&surface, &problem))
    });
    assert_eq!(format!("{one:?}"), format!("{three:?}"));
    let settings = Settings { factor_entries: 0, ..Settings::default() };
    let iterated = attempt(&surface, &problem, &settings).unwrap().solution;
    assert_eq!([one.steps[0].solver, iterated.steps[0].solver], ["cholesky", "cg"]);
    assert_near(iterated.estimate, one.estimate, 1e-4);
}
