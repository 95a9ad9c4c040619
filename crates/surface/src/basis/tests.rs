//! The worked examples of the papers.

use tsolid_bezier::Knots;

use super::{Bspline, Function, coefficient};
use crate::{Scheme, Segment, TMesh, TSpline};

/// Unit intervals from -4 to 8. The knot `t` has the index `t + 7`.
fn knots() -> Vec<f64> {
    (-7..=11).map(|t: i32| f64::from(t.clamp(-4, 8))).collect()
}

fn bspline(u: [f64; 5], v: [f64; 5]) -> Bspline {
    [Knots::new(u), Knots::new(v)]
}

/// The coarse surface, with a height of 1 at each of the `raised` nodes and 0 at the others.
fn coarse(raised: &[[f64; 2]]) -> TSpline {
    let mesh = TMesh::grid(3, [&knots(), &knots()]).unwrap();
    let points = mesh.greville().iter().map(|at| [at[0], at[1], f64::from(raised.contains(at)), 1.0]).collect();
    TSpline::new(mesh, Scheme::AnalysisSuitable, points).unwrap()
}

/// The function and the height of the node at some parameters.
fn node(spline: &TSpline, at: [f64; 2]) -> (Function, f64) {
    let functions = spline.evaluator().unwrap().basis.functions;
    let n = functions.iter().position(|function| function.bspline.map(|knots| knots[2]) == at).unwrap();
    (functions[n].clone(), spline.points()[n][2])
}

#[test]
fn weighted_children_match_table_5_1_of_liu_2015() {
    let (coarse, mut mesh) = (coarse(&[]), coarse(&[]).mesh);
    mesh.subdivide_all([[2.5, 2.5]]);
    let function = node(&coarse.refined(mesh, Scheme::Weighted).unwrap(), [2.0, 2.0]).0;
    let table = [
        [0.022485946, 0.089775561, 0.112149532],
        [0.089775561, 0.356435643, 0.444444444],
        [0.112149532, 0.444444444, 0.553846153],
    ];
    for (k, expected) in table.into_iter().flatten().enumerate() {
        let [u, v] = [k % 3, k / 3].map(|first| std::array::from_fn(|n| (first + n) as f64 / 2.0));
        let (child, shares) = (bspline(u, v), [0.15, 0.6, 0.75]);
        assert!((coefficient(&function.bspline, &child) - shares[k % 3] * shares[k / 3]).abs() < 1e-15);
        assert!((function.sum(|term| coefficient(term, &child)) - expected).abs() < 1e-9, "child {k}");
    }
}

/// Figure 6(b) of Wei et al. 2016, whose node `1 + i + 5j` is at the parameters `[i, j]`.
///
/// The lines of `axis` are the extended ones.
fn figure_6(raised: &[[f64; 2]], axis: usize) -> TSpline {
    let coarse = coarse(raised);
    let added =
        [(1 - axis, 1.5, [1.0, 2.0]), (1 - axis, 2.5, [2.0, 3.0]), (axis, 1.5, [1.0, 3.0]), (axis, 2.5, [1.0, 3.0])];
    let index = |t: f64| t + 7.0;
    let added = added.map(|(axis, line, span)| Segment { axis, line: index(line), span: span.map(index) });
    let mesh = TMesh::from_segments(3, [&knots(), &knots()], coarse.mesh.segments().chain(added)).unwrap();
    let fine = coarse.refined(mesh.clone(), Scheme::Truncated).unwrap();
    assert!(fine.mesh.segments().eq(mesh.segments()), "no edge may be added");
    fine
}

#[test]
fn a_fully_refined_function_matches_equation_4_of_wei_2016() {
    let fine = figure_6(&[[0.0, 1.0]], 0);
    let shares = [([0.0, 1.0], 1.0), ([1.0, 1.0], 5.0 / 36.0), ([1.0, 1.5], 1.0 / 12.0)];
    assert!(shares.iter().all(|&(at, share)| (node(&fine, at).1 - share).abs() < 1e-15));
    assert_eq!(fine.points().iter().filter(|point| point[2] != 0.0).count(), 3);
}

#[test]
fn truncated_functions_match_equations_7_and_9_of_wei_2016() {
    let fine = figure_6(&[], 1);
    let examples = [
        ([0.0, 0.0], vec![([1.0, 1.0], 1.0 / 36.0)]),
        ([2.0, 0.0], vec![([1.5, 1.0], 1.0 / 12.0), ([2.0, 1.0], 5.0 / 36.0)]),
    ];
    for (at, discarded) in examples {
        let (function, bspline) = (node(&fine, at).0, node(&coarse(&[]), at).0.bspline);
        let discarded: Vec<_> =
            discarded.into_iter().map(|(child, share)| (node(&fine, child).0.bspline, share)).collect();
        let difference = |point: [f64; 2]| {
            let value = |term: &Bspline| term[0].value(point[0], 8.0) * term[1].value(point[1], 8.0);
            let children: f64 = discarded.iter().map(|(child, share)| share * value(child)).sum();
            function.sum(value) - (value(&bspline) - children)
        };
        assert!((0..900).all(|n| difference([n % 30, n / 30].map(|step| 0.21 * f64::from(step) - 2.0)).abs() < 1e-15));
    }
}

#[test]
fn two_elements_on_a_diagonal_take_the_edges_that_wei_2016_counts() {
    let (coarse, mut mesh) = (coarse(&[]), coarse(&[]).mesh);
    mesh.subdivide_all([[1.5; 2], [2.5; 2]]);
    let added = |scheme| coarse.refined(mesh.clone(), scheme).unwrap().points().len() - mesh.greville().len();
    assert_eq!((added(Scheme::Weighted), added(Scheme::Truncated)), (0, 2));
    assert!((3..=6).contains(&added(Scheme::AnalysisSuitable)));
}

/// A knot at 3 joins {0, 1, 2, 4, 4}. The paper misprints the second coefficient.
#[test]
fn the_refinement_operator_matches_section_4_3_of_scott_2011() {
    let across = [0.0, 0.0, 2.0, 4.0, 4.0];
    let parent = bspline([0.0, 1.0, 2.0, 4.0, 4.0], across);
    for (knots, share) in [([0.0, 1.0, 2.0, 3.0, 4.0], 3.0 / 4.0), ([1.0, 2.0, 3.0, 4.0, 4.0], 1.0 / 3.0)] {
        assert!((coefficient(&parent, &bspline(knots, across)) - share).abs() < 1e-15);
    }
}
