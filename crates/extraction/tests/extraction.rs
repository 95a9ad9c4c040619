//! Extracted functions against the Cox-de Boor recursion, and continuity at singular edges.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tsolid_bezier::{Point, Verdict, bernstein};
use tsolid_extraction::{Basis, Span, TSpline};
use tsolid_fixtures::Blocks;
use tsolid_polycube::{Complex, Polycube};
use tsolid_tmesh::{Cell, ControlMesh, SIDE, Site};

const BASES: [Basis; 3] = [Basis::Rational, Basis::Weighted, Basis::Truncated];

fn mesh(blocks: Blocks, split: &[Cell]) -> ControlMesh {
    let vertices = blocks.vertices.into_iter().map(Point::from).collect();
    let coarse = ControlMesh::roots(&Polycube::new(Complex::try_from(blocks.cells).unwrap(), vertices, 1e3)).unwrap();
    let mut tmesh = coarse.tmesh().clone();
    split.iter().for_each(|&cell| tmesh.split(cell));
    ControlMesh::new(tmesh, |_, site| coarse.at(site))
}

fn cox_de_boor(knots: &[f64], x: f64) -> f64 {
    let n = knots.len() - 1;
    if n == 1 {
        return f64::from(knots[0] <= x && x < knots[1]);
    }
    (x - knots[0]) / (knots[n - 1] - knots[0]) * cox_de_boor(&knots[..n], x)
        + (knots[n] - x) / (knots[n] - knots[1]) * cox_de_boor(&knots[1..], x)
}

fn value(tspline: &TSpline, element: usize, function: u32, at: [f64; 3]) -> f64 {
    let (element, b) = (&tspline.spline.elements()[element], at.map(bernstein::values));
    let Some(n) = element.functions.iter().position(|&a| a == function) else { return 0.0 };
    let row = tspline.spline.rows()[element.rows[n] as usize].dense();
    (0..64).map(|i| row[i] * b[0][i % 4] * b[1][i / 4 % 4] * b[2][i / 16]).sum()
}

#[test]
fn away_from_singular_edges_each_function_is_the_c2_b_spline_on_its_ray_shot_knots() {
    let centre = Cell::root(171);
    let mesh = mesh(Blocks::lattice(7).scrambled(5), &[centre, centre.child(3), Cell::root(172)]);
    let (tspline, mut checked) = (TSpline::new(&mesh, Basis::Rational).unwrap(), 0);
    let inner = [0.2, 0.45, 0.9];
    let place = |&Span { root, low, high }: &Span| {
        let corner = |c: usize| mesh.at(Site { cell: root, at: [0, 1, 2].map(|a| [low, high][c >> a & 1][a]) });
        tsolid_polycube::trilinear(&std::array::from_fn(corner), inner)
    };
    let places: Vec<Point> = tspline.spans.iter().map(place).collect();
    for (function, (&site, anchor)) in (0..).zip(mesh.nodes().sites().iter().zip(mesh.positions())) {
        if anchor.min() < 2.0 || anchor.max() > 5.0 {
            continue;
        }
        let star = mesh.tmesh().star(site);
        let (rays, mut knots) = (mesh.tmesh().shoot_rays(&star), [0, 1, 2].map(|a| [anchor[a]; 5]));
        for ((octant, spokes), a) in star.octants().iter().flat_map(|own| (0..3).map(move |a| (own, a))) {
            let step = mesh.at(octant.reach([0, 1, 2].map(|c| i32::from(c == a)))) - anchor;
            let (axis, [first, second]) = (step.iamax(), rays[spokes[a]]);
            for (n, distance) in [(1, first), (2, first + second)] {
                knots[axis][if step[axis] > 0.0 { 2 + n } else { 2 - n }] =
                    anchor[axis] + step[axis].signum() * f64::from(distance) / f64::from(SIDE);
            }
        }
        for (element, place) in places.iter().enumerate() {
            let exact: f64 = (0..3).map(|a| cox_de_boor(&knots[a], place[a])).product();
            let error = (value(&tspline, element, function, inner) - exact).abs();
            assert!(error < 1e-12, "function {function} on element {element}");
        }
        checked += 1;
    }
    assert!(checked > 150);
}

#[test]
fn without_t_junctions_the_functions_sum_to_one_and_each_cell_is_one_element() {
    for valence in [3, 4, 5, 6] {
        let tspline = TSpline::new(&mesh(Blocks::fan(valence, 2).scrambled(2), &[]), Basis::Rational).unwrap();
        assert_eq!(tspline.spans.len(), 8 * valence);
        for element in 0..tspline.spans.len() {
            assert!(tspline.spline.net(element).points().iter().all(|p| (p[3] - 1.0).abs() < 1e-14));
            // The boundary is smooth, so it flattens an element that has two faces on it.
            let faces = tspline.boundary().iter().filter(|face| face.element == element).count();
            assert_eq!(tspline.spline.net(element).prove() == Verdict::Positive, faces < 2);
        }
    }
}

#[test]
fn cells_are_cut_only_along_knot_planes() {
    // Under a refined top layer, the fine knots run two cells down, and in the two horizontal directions only.
    let top: Vec<Cell> = (48..64).map(Cell::root).collect();
    let spans = TSpline::new(&mesh(Blocks::lattice(4), &top), Basis::Rational).unwrap().spans;
    // The middle columns are clear of the singular edges at the cube's corners.
    for column in [5, 6, 9, 10] {
        assert_eq!(spans.iter().filter(|span| span.root % 16 == column).count(), 8 + 4 + 4 + 1);
    }
}

#[test]
fn refinement_keeps_the_shape_closely() {
    for basis in BASES {
        let coarse = TSpline::new(&mesh(Blocks::fan(3, 4), &[]), basis).unwrap();
        let fine = coarse.carried_to(coarse.finer_tmesh(&[16, 37])).unwrap();
        assert!(fine.spans.len() > coarse.spans.len() + 14);
        for (element, span) in fine.spans.iter().enumerate() {
            let middle = [0, 1, 2].map(|a| f64::from(span.low[a] + span.high[a]) / f64::from(2 * SIDE));
            let moved = fine.spline.net(element).jet([0.5; 3]).0 - coarse.spline.net(span.root as usize).jet(middle).0;
            assert!(moved.norm() < 0.03, "{moved} of a unit cell");
        }
    }
}

#[test]
fn away_from_singular_edges_truncated_functions_hold_the_coarse_ones() {
    // Functions on a lattice reproduce its own coordinates, and go on doing so only if no child is lost or counted twice.
    let centre = Cell::root(364);
    let tspline = TSpline::new(&mesh(Blocks::lattice(9), &[centre, centre.child(3)]), Basis::Truncated).unwrap();
    let corner = |span: &Span| {
        Point::from_fn(|a, _| f64::from(span.root / 9_u32.pow(a as u32) % 9) + f64::from(span.low[a]) / f64::from(SIDE))
    };
    let inner = (0..).zip(&tspline.spans).filter(|(_, span)| corner(span).min() >= 2.0 && corner(span).max() < 7.0);
    let errors: Vec<f64> =
        inner.map(|(e, span)| (tspline.spline.net(e).jet([0.0; 3]).0 - corner(span)).norm()).collect();
    assert!(errors.len() > 500 && errors.iter().all(|&error| error < 1e-13));
}

#[test]
fn weighting_changes_nothing_where_the_functions_sum_to_one_already() {
    let middle: Vec<Cell> = (0..49).map(|n| Cell::root(3 * 49 + n)).collect();
    let mesh = mesh(Blocks::lattice(7), &[]);
    let [plain, weighted] = [Basis::Rational, Basis::Weighted].map(|basis| TSpline::new(&mesh, basis).unwrap());
    assert_eq!(plain.spline.elements(), weighted.spline.elements());

    // With T-junctions each function keeps its anchor and its support, and only its children's shares change.
    let mesh = self::mesh(Blocks::lattice(7), &middle);
    let [plain, weighted] = [Basis::Rational, Basis::Weighted].map(|basis| TSpline::new(&mesh, basis).unwrap());
    let holding =
        |tspline: &TSpline| tspline.spans.iter().position(|span| span.root == 171 && span.low == [0; 3]).unwrap();
    let (ours, theirs) = (holding(&weighted), holding(&plain));
    assert_eq!(weighted.spline.elements()[ours].functions, plain.spline.elements()[theirs].functions);
    for &function in &plain.spline.elements()[theirs].functions {
        let at = [0.3, 0.6, 0.8];
        assert!((value(&weighted, ours, function, at) - value(&plain, theirs, function, at)).abs() < 1e-13);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// A gap would leave an inner face without a partner in space, whatever the control points are.
    #[test]
    fn t_junctions_beside_singular_edges_leave_no_gap(valence in 3..7_usize, seed: u64, picks in prop::collection::vec((0..24_u32, 0..16_usize), 1..4)) {
        let split: Vec<Cell> = picks.iter().map(|&(root, corner)| if corner < 8 { Cell::root(root).child(corner) } else { Cell::root(root) }).collect();
        for basis in BASES {
        let mut tspline = TSpline::new(&mesh(Blocks::fan(valence, 2).scrambled(seed), &split), basis).unwrap();
        let shaken = tspline.spline.positions().into_iter().enumerate().map(|(n, p)| p + Point::from_fn(|c, _| 0.02 * ((n * 3 + c) as f64 * 12.9898).sin()));
        tspline.spline.set_positions(shaken.collect::<Vec<_>>());
        prop_assert_eq!(tspline.spline.boundary(), tspline.boundary());
        prop_assert!(tspline.spline.rows().iter().all(|row| row.dense().iter().all(|&x| x >= 0.0)));
        let sums_to_one = |element: usize| tspline.spline.net(element).points().iter().all(|p| (p[3] - 1.0).abs() < 1e-13);
        prop_assert!(basis == Basis::Rational || (0..tspline.spans.len()).all(sums_to_one));
        }
    }
}
