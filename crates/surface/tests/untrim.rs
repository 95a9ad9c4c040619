//! NURBS identities, and faces whose area is known.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use tsolid_surface::Scheme;
use tsolid_surface::nurbs::{Curve, NurbsSurface};
use tsolid_surface::untrim::{Face, Loop, Method, Options, Untrimmed, untrim};

/// Rational, unclamped along `u`, and of unequal degrees.
fn awkward() -> NurbsSurface {
    let point = |n: i32| [f64::from(n % 5), f64::from(n / 5), f64::from(n * n % 7) / 9.0, 1.0 + f64::from(n % 3) / 4.0];
    let knots = [vec![-0.5, -0.2, 0.0, 0.3, 0.5, 1.0, 1.1, 1.7], vec![0.0, 0.0, 0.4, 1.0, 1.0]];
    NurbsSurface::new([2, 1], knots, (0..15).map(point).collect()).unwrap()
}

/// The unit square.
fn plane() -> NurbsSurface {
    let points = vec![[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [1.0, 1.0, 0.0, 1.0]];
    NurbsSurface::new([1, 1], [0, 1].map(|_| vec![0.0, 0.0, 1.0, 1.0]), points).unwrap()
}

fn polygon(corners: &[[f64; 2]]) -> Loop {
    let side = |(a, b): (&[f64; 2], &[f64; 2])| Curve::line([a[0], a[1], 0.0], [b[0], b[1], 0.0]).unwrap();
    Loop { curves: corners.iter().zip(corners.iter().cycle().skip(1)).map(side).collect() }
}

fn circle([x, y]: [f64; 2], radius: f64) -> Loop {
    let ring = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
    let point = |(n, [i, j]): (usize, [i32; 2])| {
        [x + radius * f64::from(i), y + radius * f64::from(j), 0.0, [1.0, FRAC_1_SQRT_2][n % 2]]
    };
    let knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(f64::from).to_vec();
    Loop { curves: vec![Curve::new(2, knots, ring.into_iter().enumerate().map(point).collect()).unwrap()] }
}

fn face(surface: NurbsSurface, outer: Loop, inner: Vec<Loop>) -> Face {
    Face { name: "the face".into(), surface, outer: Some(outer), inner }
}

fn by(method: Method) -> Options {
    let mut options = Options::default();
    options.method = method;
    options
}

fn assert_near(a: &[f64], b: &[f64], tolerance: f64) {
    assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance), "{a:?} is not {b:?}");
}

/// The area of a result in the plane, whose Jacobian must be positive at every point of the midpoint rule.
fn area(untrimmed: &Untrimmed) -> f64 {
    let nets = untrimmed.spline.extract().unwrap().bezier.nets();
    let at = |k: i32| [k % 20, k / 20].map(|n| (f64::from(n) + 0.5) / 20.0);
    let jets = nets.iter().flat_map(|net| (0..400).map(move |k| net.jet(at(k))));
    jets.map(|jet| jet[1].cross(&jet[2]).z).inspect(|&jacobian| assert!(jacobian > 0.0)).sum::<f64>() / 400.0
}

#[test]
fn restriction_and_elevation_keep_the_surface() {
    let surface = awkward();
    let part = surface.restricted([[0.1, 0.9], [0.2, 1.0]]).unwrap().elevated(5).unwrap();
    for at in [[0.1, 0.2], [0.3, 0.4], [0.47, 0.83], [0.9, 1.0]] {
        assert_near(&part.at(at), &surface.at(at), 1e-13);
    }
    assert!(surface.elevated(1).is_err() && surface.restricted([[0.0, 1.1], [0.0, 1.0]]).is_err());
}

#[test]
fn tangents_are_the_limits_of_differences() {
    let (surface, [u, v], step) = (awkward(), [0.41, 0.77], 1e-7);
    let (point, tangents) = surface.with_tangents([u, v]);
    for (tangent, next) in tangents.iter().zip([[u + step, v], [u, v + step]]) {
        assert_near(tangent, &[0, 1, 2].map(|c| (surface.at(next)[c] - point[c]) / step), 1e-4);
    }
    let ([x, y, ..], [dx, dy, _]) = circle([0.0; 2], 1.0).curves[0].with_tangent(1.3);
    assert_near(&[x.hypot(y), x * dx + y * dy], &[1.0, 0.0], 1e-14);
}

#[test]
fn a_parameter_rectangle_is_exact() {
    let face = face(awkward(), polygon(&[[0.1, 0.0], [0.1, 0.7], [1.0, 0.7], [1.0, 0.0]]), vec![]);
    let untrimmed = untrim(&face, &Options::default()).unwrap();
    assert_eq!((untrimmed.corners_cut, untrimmed.error), (3, 0.0));
    for at in [[0.1, 0.0], [0.37, 0.52], [1.0, 0.7]] {
        assert_near(&untrimmed.spline.evaluator().unwrap().at(at), &face.surface.at(at), 1e-13);
    }
}

#[test]
fn plane_faces_keep_their_area_and_do_not_fold() {
    let square = || polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    let slot = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.7, 1.0], [0.7, 0.3], [0.3, 0.3], [0.3, 1.0], [0.0, 1.0]];
    let cases = [
        (polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 0.5], [0.5, 1.0], [0.0, 1.0]]), vec![], 0.875, Method::Extension),
        (polygon(&[[0.0, 0.0], [0.0, 0.8], [0.9, 0.0]]), vec![], 0.36, Method::Extension),
        (polygon(&[[0.1, 0.2], [0.9, 0.1], [0.4, 0.8]]), vec![], 0.255, Method::Coons),
        (polygon(&slot), vec![], 0.72, Method::Coons),
        (circle([0.5; 2], 0.5), vec![], PI / 4.0, Method::Coons),
        (square(), vec![circle([0.4, 0.6], 0.2)], 1.0 - 0.04 * PI, Method::Coons),
    ];
    for (outer, inner, expected, method) in cases {
        let untrimmed = untrim(&face(plane(), outer, inner), &Options::default()).unwrap();
        assert_eq!(untrimmed.method, method);
        assert_near(&[area(&untrimmed)], &[expected], 2e-3);
    }
}

#[test]
fn every_scheme_stays_on_a_cylinder() {
    let arc = circle([0.0; 2], 1.0).curves[0].restricted([0.0, 1.0]).unwrap();
    let points = [0.0, 1.5].into_iter().flat_map(|z| arc.points().iter().map(move |&[x, y, _, w]| [x, y, z, w]));
    let cylinder =
        NurbsSurface::new([2, 1], [arc.knots().to_vec(), vec![0.0, 0.0, 1.0, 1.0]], points.collect()).unwrap();
    let face = face(cylinder, polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 0.4], [0.3, 1.0], [0.0, 1.0]]), vec![]);
    for scheme in [Scheme::AnalysisSuitable, Scheme::Truncated, Scheme::Weighted] {
        for mut options in [by(Method::Extension), by(Method::Coons)] {
            (options.scheme, options.tolerance) = (scheme, 1e-3);
            let untrimmed = untrim(&face, &options).unwrap();
            assert!(untrimmed.method == options.method && untrimmed.error.max(untrimmed.trim_error) <= 1e-3);
            for net in untrimmed.spline.extract().unwrap().bezier.nets() {
                // No element has a shortest edge of over a half.
                assert_near(&[net.jet([0.3, 0.6])[0].xy().norm()], &[1.0], untrimmed.error / 2.0);
            }
        }
    }
}

#[test]
fn a_loop_in_space_is_projected() {
    let (surface, ring) = (plane().restricted([[0.1, 0.9]; 2]).unwrap(), circle([0.5; 2], 0.3));
    let curve = &Loop::projected(&surface, &ring.curves).unwrap().curves[0];
    for n in 0..100 {
        let [u, v, ..] = curve.at(curve.domain()[1] * f64::from(n) / 99.0);
        assert_near(&[(u - 0.5).hypot(v - 0.5)], &[0.3], 1e-5);
    }
}

#[test]
fn refusals_give_the_face_and_the_reason() {
    let disc = || circle([0.5; 2], 0.2);
    let mut few = Options::default();
    few.max_points = 10;
    let crossed = polygon(&[[0.0, 0.0], [1.0, 0.0], [0.2, 0.9], [0.6, 0.9]]);
    let cases = [
        (disc(), vec![], by(Method::Extension), "--method coons"),
        (disc(), vec![], few, "more than 10 control points"),
        (disc(), vec![circle([0.1; 2], 0.05)], by(Method::Auto), "hole 1 lies outside"),
        (circle([0.5; 2], 0.7), vec![], by(Method::Auto), "leaves the surface"),
        (crossed, vec![], by(Method::Auto), "cross"),
        (polygon(&[[0.0, 0.0], [1.0, 1.0]]), vec![], by(Method::Auto), "no area"),
        (polygon(&[]), vec![], by(Method::Auto), "no area"),
    ];
    for (outer, inner, options, reason) in cases {
        let message = untrim(&face(plane(), outer, inner), &options).unwrap_err().to_string();
        assert!(message.starts_with("the face: ") && message.contains(reason), "{message}");
    }
}
