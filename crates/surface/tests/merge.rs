//! Merging patches whose union is known.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{BezierSurface, Seams};
use tsolid_surface::merge::{Merged, Options, merge};
use tsolid_surface::nurbs::NurbsSurface;
use tsolid_surface::unstructured::{Smoothness, Unstructured};
use tsolid_surface::{is_independent, unity_error};

/// A bilinear patch with its corners anticlockwise.
fn quad([a, b, c, d]: [[f64; 3]; 4]) -> NurbsSurface {
    let points = [a, b, d, c].map(|[x, y, z]| [x, y, z, 1.0]).to_vec();
    NurbsSurface::new([1; 2], [(); 2].map(|()| vec![0.0, 0.0, 1.0, 1.0]), points).unwrap()
}

fn plate([left, right]: [f64; 2], [front, back]: [f64; 2], z: f64) -> NurbsSurface {
    quad([[left, front, z], [right, front, z], [right, back, z], [left, back, z]])
}

/// Quarters of the unit cylinder from an angle on, between two heights.
fn tube(start: f64, quarters: u32, heights: [f64; 2]) -> NurbsSurface {
    let point = |n: u32, z: f64| {
        let (angle, weight) = (start + f64::from(n) * FRAC_PI_2 / 2.0, [1.0, FRAC_1_SQRT_2][n as usize % 2]);
        [angle.cos() / weight, angle.sin() / weight, z, weight]
    };
    let points = heights.iter().flat_map(|&z| (0..=2 * quarters).map(move |n| point(n, z))).collect();
    let knots = (0..2 * quarters + 4).map(|n| f64::from((n.saturating_sub(1) / 2).min(quarters))).collect();
    NurbsSurface::new([2, 1], [knots, vec![0.0, 0.0, 1.0, 1.0]], points).unwrap()
}

/// The unit cube without its bottom.
fn hood() -> Vec<NurbsSurface> {
    let around = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
    let wall =
        |ends: &[[f64; 2]]| quad([(0, 0.0), (1, 0.0), (1, 1.0), (0, 1.0)].map(|(n, z)| [ends[n][0], ends[n][1], z]));
    around.windows(2).map(wall).chain([plate([0.0, 1.0], [0.0, 1.0], 1.0)]).collect()
}

fn within(tolerance: f64) -> Options {
    let mut options = Options::default();
    options.tolerance = tolerance;
    options
}

fn samples(bezier: &BezierSurface) -> impl Iterator<Item = [Point; 6]> {
    (0..bezier.elements().len()).flat_map(|n| [[0.1, 0.3], [0.45, 0.9], [0.8, 0.55]].map(|at| bezier.net(n).jet(at)))
}

fn boundary(bezier: &BezierSurface) -> Vec<Point> {
    let middle = |(n, side)| bezier.net(n).jet(tsolid_bezier::bivariate::on_side(side, 0.4))[0];
    Seams::new(bezier).boundary().into_iter().map(middle).collect()
}

#[test]
fn tubes_join_whatever_their_seams_degrees_and_orientation() {
    let patches = [
        tube(0.0, 4, [0.0, 1.0]),
        tube(1.0, 4, [2.0, 1.0]).elevated(3).unwrap(),
        tube(1.0, 2, [2.0, 3.0]),
        tube(1.0 + 2.0 * FRAC_PI_2, 2, [2.0, 3.0]).elevated(5).unwrap(),
    ];
    for tolerance in [1e-3, 1e-5] {
        let Merged { surface, seams, gap, deviation, .. } = merge(&patches, &within(tolerance)).unwrap();
        let bezier = surface.extract().unwrap();
        assert!(seams == 7 && gap < 1e-12 && surface.extraordinary_points() == 0, "{seams} {gap}");
        let error = samples(&bezier).map(|jet| (jet[0].xy().norm() - 1.0).abs()).fold(0.0, f64::max) / 17_f64.sqrt();
        println!("tubes: {} elements, {deviation:.1e} reported, {error:.1e} found", bezier.elements().len());
        assert!(deviation <= tolerance && error < 1.1 * deviation && deviation < 2.0 * error);
        assert!(boundary(&bezier).iter().all(|point| point.z.min(3.0 - point.z).abs() < 1e-12));
        assert!(samples(&bezier).all(|[x, u, v, ..]| u.cross(&v).xy().dot(&x.xy()) > 0.0));
    }
}

#[test]
fn creases_are_rounded_within_the_tolerance() {
    for smoothness in [Smoothness::C0, Smoothness::G1, Smoothness::C1] {
        let mut options = within(5e-3);
        options.smoothness = smoothness;
        let merged = merge(&hood(), &options).unwrap();
        let bezier = merged.surface.extract().unwrap();
        let read: Unstructured = serde_json::from_str(&serde_json::to_string(&merged.surface).unwrap()).unwrap();
        assert!(read.extract().unwrap() == bezier);
        assert!(merged.seams == 8 && merged.surface.extraordinary_points() == 4);
        assert!(unity_error(&bezier) < 1e-13 && is_independent(&bezier) == Some(true));
        let distance = |x: Point| (x.x.min(1.0 - x.x).min(x.y).min(1.0 - x.y).min(1.0 - x.z)).abs();
        assert!(samples(&bezier).all(|jet| distance(jet[0]) < 5e-3 * 3_f64.sqrt()));
        assert!(boundary(&bezier).iter().all(|point| point.z.abs() < 1e-12));
    }
}

#[test]
fn a_small_gap_is_closed_and_a_larger_one_is_refused_with_its_place() {
    // The long plate has a corner of the others in the middle of its side.
    let plates = |z: f64| {
        [plate([0.0, 1.0], [0.0, 1.0], 0.0), plate([1.0, 4.0], [0.0, 1.0], 0.0), plate([0.0, 4.0], [1.0, 3.0], z)]
    };
    let merged = merge(&plates(0.004), &Options::default()).unwrap();
    assert!(merged.seams == 3 && (merged.gap - 8e-4).abs() < 1e-8 && merged.deviation >= 0.99 * merged.gap / 2.0);
    let error = merge(&plates(0.01), &Options::default()).unwrap_err().to_string();
    assert!(error.contains("patches 1 and 3 are 2.00e-3 of the model's size apart at (0"), "{error}");
    assert!(error.contains(", 1, 0)"), "{error}");
}

#[test]
fn a_narrow_strip_is_no_gap_and_does_not_fold() {
    let widths = [[0.0, 1.0], [1.0, 1.02], [1.02, 2.0], [2.0, 2.02]];
    let bezier =
        merge(&widths.map(|x| plate(x, [0.0, 1.0], 0.0)), &Options::default()).unwrap().surface.extract().unwrap();
    assert!(samples(&bezier).all(|[_, u, v, ..]| u.cross(&v).z > 0.0));
}

#[test]
fn what_is_no_surface_is_refused() {
    let unit = |x: f64, y: f64| plate([x, x + 1.0], [y, y + 1.0], 0.0);
    let fin = quad([[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [1.0, 0.0, 1.0]]);
    let cases = [
        (vec![], "0 patches"),
        (vec![quad([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3]])], "no longer than the gap at (0, 0, 0)"),
        (vec![quad([[0.0; 3]; 4])], "no longer than the gap"),
        (vec![unit(0.0, 0.0), unit(1.5, 0.0)], "no seam joins patch 2 at (1.5, 0.5, 0)"),
        (vec![unit(0.0, 0.0), unit(1.0, 0.0), fin], "meet a third at (1, 0.5, 0)"),
        (vec![unit(0.0, 0.0), unit(0.0, 0.0)], "only 2 patch corners"),
        (vec![unit(0.0, 0.0), unit(1.0, 0.0), unit(0.0, 1.0)], "3 patch corners meet on the boundary at (1, 1, 0)"),
    ];
    for (patches, words) in cases {
        let error = merge(&patches, &Options::default()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert!(merge(&hood(), &within(f64::NAN)).is_err());
    assert!(merge(&hood(), &within(1e-6)).unwrap_err().to_string().contains("raise the tolerance"));
}
