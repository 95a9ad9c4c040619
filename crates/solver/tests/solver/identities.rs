//! What holds exactly, whatever the mesh.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// A linear displacement, prescribed on one part of the boundary and pulled by its own stress on the rest.
fn patch_test() -> Value {
    let exact = json!(["1 + x + 2*y", "3*z - y", "x + 2*z"]);
    let traction = ["4*nx + 2*ny + nz", "2*nx + 3*nz", "nx + 3*ny + 6*nz"];
    let boundary = json!([{"where": "z < 0.2", "displacement": exact}, {"where": "z >= 0.2", "traction": traction}]);
    with(with(elastic(boundary), "exact", exact), "probes", json!([[0.1, -0.2, 0.3]]))
}

#[test]
fn a_linear_displacement_is_found_exactly_with_its_stress() {
    let solution = solve(&ball(2), &patch_test());
    assert!(solution.error.unwrap().h1 < 1e-11 && solution.estimate < 1e-9);
    let probe = &solution.probes[0];
    probe.value.iter().zip([0.7, 1.1, 0.7]).for_each(|(&found, exact)| assert_near(found, exact, 1e-10));
    assert!(probe.stress.unwrap().iter().zip([4.0, 0.0, 6.0, 2.0, 3.0, 1.0]).all(|(a, b)| (a - b).abs() < 1e-9));
    assert_near(probe.von_mises.unwrap(), 70_f64.sqrt(), 1e-10);
    assert_near(solution.von_mises_max.unwrap().value, 70_f64.sqrt(), 1e-9);
}

#[test]
fn supports_carry_the_load_and_the_energy_is_half_its_work() {
    let (spline, support) = (ball(2), json!([{"where": "z < -0.5", "displacement": [0, 0, 0]}]));
    // A uniform dilatation has the energy (3 λ + 2 μ) 3 / 2 in each unit of volume.
    let volume =
        solve(&spline, &elastic(json!([{"where": "all", "displacement": ["x", "y", "z"]}]))).energy.unwrap() / 7.5;
    let weighed = solve(&spline, &with(elastic(support.clone()), "body_force", json!([1, null, "-2"])));
    assert_near(weighed.reactions[0].value[0], -volume, 1e-9);
    assert_near(weighed.reactions[0].value[2], 2.0 * volume, 1e-9);

    let pulled = solve(&spline, &elastic(json!([support[0], {"where": "z > 0.5", "displacement": [null, null, 0.1]}])));
    assert_near(pulled.energy.unwrap(), 0.5 * 0.1 * pulled.reactions[1].value[2], 1e-9);
    assert_near(pulled.reactions[0].value[2], -pulled.reactions[1].value[2], 1e-9);
}

#[test]
fn convection_alone_holds_a_temperature() {
    let convection = json!({"coefficient": "4 + x", "ambient": "20 + z + 2 * nz / (4 + x)"});
    let boundary = json!([{"where": "all", "convection": convection}]);
    let problem = json!({"physics": "heat", "material": {"conductivity": 2}, "boundary": boundary, "exact": "20 + z"});
    let solution = solve(&ball(2), &problem);
    assert!(solution.error.unwrap().h1 < 1e-9 && solution.free_motions == 0);
}

#[test]
fn iteration_and_the_direct_factor_agree() {
    let (spline, support) = (ball(3), json!([{"where": "z < -0.5", "displacement": [0, 0, 0]}]));
    let material = json!({"young": 2e11, "poisson": 0.3, "density": 7800});
    let modes = json!({"physics": "modes", "material": material, "count": 3, "boundary": support});
    let squeezed = elastic(json!([{"where": "all", "pressure": "1 + z^2 * 1e-4"}]));
    let no_factor = Settings { factor_entries: 0, ..Settings::default() };
    for problem in [patch_test(), modes, squeezed] {
        let (direct, iterated) = (solve(&spline, &problem), attempt(&spline, &problem, &no_factor).unwrap());
        assert_eq!((direct.steps[0].solver, iterated.steps[0].solver), ("cholesky", "cg"));
        let figures = |solution: Solution| solution.frequencies.into_iter().chain(solution.energy);
        figures(iterated).zip(figures(direct)).for_each(|(a, b)| assert_near(a, b, 1e-7));
    }
}

#[test]
fn each_free_body_is_solved_without_its_mean_motion() {
    let (mut blocks, other) = (Blocks::ball(2), Blocks::ball(2));
    let first = blocks.vertices.len() as u32;
    blocks.vertices.extend(other.vertices.iter().map(|&[x, y, z]| [x + 3.0, y, z]));
    blocks.cells.extend(other.cells.iter().map(|cell| cell.map(|v| v + first)));
    let problem = elastic(json!([{"where": "all", "pressure": "if(x < 1.5, 5, 10)"}]));
    let exact = json!(["if(x < 1.5, -x, 6 - 2*x)", "if(x < 1.5, -y, -2*y)", "if(x < 1.5, -z, -2*z)"]);
    let solution = solve(&solid(blocks, &[], Basis::Weighted), &with(problem, "exact", exact));
    assert!(solution.free_motions == 12 && solution.error.unwrap().l2 < 1e-9);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_patch_test_passes_across_t_junctions_beside_singular_edges(seed: u64, root in 0..81_u32) {
        let exact = "1 + x + 2*y - 3*z";
        let boundary = json!([{"where": "z < 0", "value": exact}, {"where": "z >= 0", "flux": "nx + 2*ny - 3*nz"}]);
        let problem = json!({"physics": "poisson", "boundary": boundary, "exact": exact});
        for (basis, limit) in [(Basis::Rational, 1e-6), (Basis::Weighted, 1e-10), (Basis::Truncated, 1e-10)] {
            let solution = solve(&solid(Blocks::ball(3).scrambled(seed), &[Cell::root(root)], basis), &problem);
            prop_assert!(solution.error.unwrap().l2 < limit && solution.geometry_drift < 1e-12, "{basis:?} {:?}", solution.error);
        }
    }
}
