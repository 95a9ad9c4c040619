//! Splines on quad meshes, against mathematics.

use std::f64::consts::TAU;

use nalgebra::Matrix3x2;
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{BezierSurface, Seams, SidePoint, on_side};
use tsolid_surface::unstructured::{Smoothness, Space, Unstructured};
use tsolid_surface::{is_independent, unity_error};

type Mesh = (Vec<[f64; 3]>, Vec<[u32; 4]>);

const KINDS: [(Smoothness, Space); 4] = [
    (Smoothness::C0, Space::Design),
    (Smoothness::G1, Space::Design),
    (Smoothness::C1, Space::Design),
    (Smoothness::C1, Space::Analysis),
];

/// Joins the corners that coincide.
fn welded(quads: impl Iterator<Item = [[f64; 3]; 4]>) -> Mesh {
    let mut points: Vec<[f64; 3]> = Vec::new();
    let mut number = |point: [f64; 3]| {
        let known = points.iter().position(|&own| (Point::from(own) - Point::from(point)).norm() < 1e-9);
        known.unwrap_or_else(|| (points.len(), points.push(point)).0) as u32
    };
    let faces = quads.map(|quad| quad.map(&mut number)).collect();
    (points, faces)
}

fn square(i: i32, j: i32) -> [[f64; 2]; 4] {
    [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|at| at.map(f64::from))
}

/// A graph without symmetry over the plane.
fn lifted([x, y]: [f64; 2]) -> [f64; 3] {
    [x + 0.05 * (3.0 * y).sin(), y, 0.3 * (1.3 * x + 0.4).sin() * (0.9 * y - 0.2).cos()]
}

/// Sectors of `size` by `size` faces around one point.
fn star(valence: i32, size: i32) -> Mesh {
    let quad = |n: i32| {
        let [a, b] = [0, 1].map(|k| TAU * f64::from(n / (size * size) + k) / f64::from(valence));
        square(n % size, n / size % size).map(|[u, v]| lifted([u * a.cos() + v * b.cos(), u * a.sin() + v * b.sin()]))
    };
    welded((0..valence * size * size).map(quad))
}

fn cube() -> Mesh {
    let points = (0..8).map(|n| [n & 1, n >> 1 & 1, n >> 2].map(f64::from)).collect();
    (points, vec![[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]])
}

fn build((points, faces): Mesh, (smoothness, space): (Smoothness, Space)) -> Unstructured {
    Unstructured::new(points, faces, smoothness, space).unwrap()
}

/// Refines the element whose middle is nearest to a point.
fn refined_at(surface: &Unstructured, target: Point) -> Unstructured {
    let nets = surface.extract().unwrap().nets();
    let distances: Vec<_> = nets.iter().map(|net| (net.jet([0.5; 2])[0] - target).norm()).collect();
    let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
    surface.refined(&distances.iter().map(|&own| own == least).collect::<Vec<_>>()).unwrap()
}

/// The unit normal, and each function's value and gradient along the surface.
fn reading(bezier: &BezierSurface, element: usize, at: [f64; 2]) -> (Point, Vec<(f64, Point)>) {
    let [_, u, v, ..] = bezier.net(element).jet(at);
    let tangents = Matrix3x2::from_columns(&[u, v]);
    let duals = tangents * tangents.tr_mul(&tangents).try_inverse().unwrap();
    let mut functions = vec![(0.0, Point::zeros()); bezier.points().len()];
    for (&n, jet) in bezier.elements()[element].functions.iter().zip(bezier.basis(element, at)) {
        functions[n as usize] = (jet[0], duals.column(0) * jet[1] + duals.column(1) * jet[2]);
    }
    (u.cross(&v).normalize(), functions)
}

/// Checks the basis and every inner edge, and returns the largest jump of a normal or gradient.
fn check(surface: &Unstructured) -> f64 {
    let bezier = surface.extract().unwrap();
    assert!(unity_error(&bezier) < 1e-13);
    assert_eq!(is_independent(&bezier), Some(true));
    let (seams, mut jump) = (Seams::new(&bezier), 0.0_f64);
    for (element, side) in (0..4 * bezier.elements().len()).map(|n| (n / 4, n % 4)) {
        for t in [0.13, 0.58] {
            let Some((other, gap)) = seams.across(SidePoint { element, side, t }) else { continue };
            let own = reading(&bezier, element, on_side(side, t));
            let its = reading(&bezier, other.element, on_side(other.side, other.t));
            assert!(gap < 1e-12 && own.1.iter().zip(&its.1).all(|(a, b)| (a.0 - b.0).abs() < 1e-11));
            assert!(own.0.dot(&its.0) > 0.0);
            jump =
                own.1.iter().zip(&its.1).fold(jump.max((own.0 - its.0).norm()), |m, (a, b)| m.max((a.1 - b.1).norm()));
        }
    }
    assert!(surface.smoothness() == Smoothness::C0 || jump < 1e-9, "{jump}");
    jump
}

fn boundary_length(bezier: &BezierSurface) -> f64 {
    let length = |(element, side): (usize, usize)| {
        let net = bezier.net(element);
        (0..64).map(|n| net.jet(on_side(side, (f64::from(n) + 0.5) / 64.0))[2 - side / 2].norm() / 64.0).sum::<f64>()
    };
    Seams::new(bezier).boundary().into_iter().map(length).sum()
}

/// How far a point in each element of `fine` is from `coarse`.
fn distances(fine: &BezierSurface, coarse: &BezierSurface) -> Vec<(Point, f64)> {
    let nets: Vec<_> = (0..coarse.elements().len()).map(|n| (coarse.net(n), coarse.net(n).bounds())).collect();
    let distance = |n: usize| {
        let point = fine.net(n).jet([0.37, 0.61])[0];
        let near = nets.iter().filter(|(_, [low, high])| (low - point).sup(&(point - high)).max() < 1e-9);
        (point, near.map(|(net, _)| net.nearest(point, [0.5; 2], [true; 2]).1).fold(f64::INFINITY, f64::min))
    };
    (0..fine.elements().len()).map(distance).collect()
}

/// Whether the normal points up everywhere, as on the graph that the mesh samples.
fn is_unfolded(bezier: &BezierSurface) -> bool {
    let samples = [0.001, 0.03, 0.25, 0.5, 0.75, 0.97, 0.999];
    let is_upward = |[_, u, v, ..]: [Point; 6]| u.cross(&v).z > 0.0;
    bezier.nets().iter().all(|net| (0..49).all(|n| is_upward(net.jet([samples[n % 7], samples[n / 7]]))))
}

#[test]
fn every_construction_is_smooth_at_every_valence_and_after_refinement() {
    for kind in KINDS {
        let mut jump = 0.0_f64;
        for valence in 3..=8 {
            let mut surface = build(star(valence, 3), kind);
            assert_eq!(surface.extraordinary_points(), usize::from(valence != 4));
            let length = boundary_length(&surface.extract().unwrap());
            let targets = [[2.4, 0.1, 0.0], [0.0; 3], [0.0; 3], [1.0, 0.2, 0.0]];
            for target in &targets[..if kind.1 == Space::Analysis { 1 } else { 4 }] {
                jump = jump.max(check(&surface));
                surface = refined_at(&surface, Point::from(*target));
            }
            jump = jump.max(check(&surface));
            // A gap would count as boundary.
            let bezier = surface.extract().unwrap();
            assert!((boundary_length(&bezier) - length).abs() < 1e-4 * length && is_unfolded(&bezier));
        }
        println!("{kind:?}: jump {jump:.1e}");
    }
}

#[test]
fn high_valences_are_smooth_too() {
    for valence in [9, 12, 32] {
        KINDS.into_iter().for_each(|kind| _ = check(&build(star(valence, 2), kind)));
    }
}

#[test]
fn the_normal_has_one_limit_at_an_extraordinary_point() {
    for (valence, kind) in (3..=8).flat_map(|valence| KINDS[1..].iter().map(move |&kind| (valence, kind))) {
        let bezier = build(star(valence, 2), kind).extract().unwrap();
        // Each sector starts with its element at the point.
        let step = bezier.elements().len() / valence as usize;
        let normal = |n: usize| reading(&bezier, n * step, [1e-5, 2e-5]).0;
        assert!((1..valence as usize).all(|n| (normal(n) - normal(0)).norm() < 1e-3));
    }
}

#[test]
fn refining_the_analysis_space_keeps_the_geometry() {
    let mut worst = 0.0_f64;
    for mesh in (3..=8).map(|valence| star(valence, 2)).chain([cube(), star(5, 1)]) {
        let mut surface = build(mesh.clone(), KINDS[3]);
        let design = build(mesh, KINDS[2]).extract().unwrap();
        for _ in 0..4 {
            worst = distances(&surface.extract().unwrap(), &design).iter().fold(worst, |most, own| most.max(own.1));
            surface = refined_at(&surface, Point::zeros());
        }
    }
    println!("the analysis space moves by {worst:.1e}");
    assert!(worst < 1e-12);
}

#[test]
fn local_refinement_adds_few_functions_and_is_exact_outside_the_ring() {
    for kind in &KINDS[..3] {
        let mut surface = build(star(5, 4), *kind);
        let coarse = surface.extract().unwrap();
        let mut count = coarse.points().len();
        for target in [[0.0; 3], [0.0; 3], [4.0, 0.0, 0.0], [4.0, 0.0, 0.0], [4.0, 0.0, 0.0], [5.3, 3.8, 0.0]] {
            surface = refined_at(&surface, target.into());
            let added = surface.extract().unwrap().points().len() - count;
            assert!((1..80).contains(&added), "{added}");
            count += added;
        }
        check(&surface);
        let moved = distances(&surface.extract().unwrap(), &coarse);
        assert!(moved.iter().all(|(point, distance)| *distance < 1e-12 || point.xy().norm() < 1.7));
    }
}

#[test]
fn crowded_and_badly_wound_meshes_are_repaired() {
    let (points, mut faces) = cube();
    faces[0].reverse();
    faces[3].reverse();
    for kind in KINDS {
        let surface = build((points.clone(), faces.clone()), kind);
        let bezier = surface.extract().unwrap();
        assert!(surface.extraordinary_points() == 8 && Seams::new(&bezier).boundary().is_empty());
        let is_outward = |[x, u, v, ..]: [Point; 6]| u.cross(&v).dot(&(x - Point::repeat(0.5))) > 0.0;
        assert!((0..bezier.elements().len()).all(|n| is_outward(bezier.net(n).jet([0.5; 2]))));
        check(&surface);
        check(&refined_at(&surface, Point::zeros()));
    }
}

#[test]
fn boundaries_have_one_row_of_functions_and_keep_convex_corners() {
    // One face, a strip, an L, and a plate with a hole.
    let shapes: [fn(i32, i32) -> bool; 4] =
        [|i, j| i + j == 0, |_, j| j == 0, |i, j| i < 2 || j < 2, |i, j| (i, j) != (2, 2)];
    for (has, kind) in shapes.into_iter().flat_map(|has| KINDS.map(|kind| (has, kind))) {
        let cells = (0..25).map(|n| (n % 5, n / 5)).filter(|&(i, j)| has(i, j));
        let surface = build(welded(cells.map(|(i, j)| square(i, j).map(lifted))), kind);
        check(&surface);
        let bezier = surface.extract().unwrap();
        let boundary = Seams::new(&bezier).boundary();
        assert!(is_unfolded(&bezier) && boundary.iter().all(|&(n, side)| bezier.on_side(n, side).count() == 4));
        let mut ends =
            boundary.iter().flat_map(|&(n, side)| [0.0, 1.0].map(|t| bezier.net(n).jet(on_side(side, t))[0]));
        assert!(ends.any(|end| (end - Point::from(lifted([0.0; 2]))).norm() < 1e-14));
    }
}

#[test]
fn bad_meshes_are_refused_with_the_place() {
    let points: Vec<_> = (0..9).map(|n| [f64::from(n), 0.5, 0.0]).collect();
    let cases: [(&[[u32; 4]], &str); 7] = [
        (&[], "no face"),
        (&[[0, 1, 2, 9]], "face 0 has vertex 9"),
        (&[[0, 1, 2, 1]], "vertex 1 at (1, 0.5, 0) twice"),
        (&[[0, 1, 2, 3], [1, 0, 4, 5], [0, 1, 6, 7]], "more than two faces meet between vertex 0"),
        (&[[0, 1, 2, 3], [2, 4, 5, 6]], "touch only at vertex 2"),
        (&[[0, 1, 2, 3], [2, 1, 0, 4]], "vertex 1 at (1, 0.5, 0) has 2 faces"),
        (&[[0, 1, 3, 2], [2, 3, 5, 4], [4, 5, 0, 1]], "only one side"),
    ];
    for (faces, words) in cases {
        let error = Unstructured::new(points.clone(), faces.to_vec(), Smoothness::C1, Space::Design).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_stored_surface_is_read_back_and_validated() {
    let surface = refined_at(&build(star(5, 4), KINDS[1]), Point::zeros());
    let stored = serde_json::to_value(&surface).unwrap();
    let read: Unstructured = serde_json::from_value(stored.clone()).unwrap();
    assert_eq!(read.extract().unwrap(), surface.extract().unwrap());
    assert!(surface.with(Smoothness::C1, Space::Analysis).is_err() && surface.refined(&[true]).is_err());
    let faults = [
        ("split", serde_json::json!([[0, 0, 0, 0]])),
        ("split", serde_json::json!([[5, 1, 0, 0]])),
        ("split", serde_json::json!([[5, 40, 0, 0]])),
        ("rim", serde_json::json!([[0, 0, 0]])),
        ("points", serde_json::json!([[0, 0, 0]])),
    ];
    for (key, value) in faults {
        let mut broken = stored.clone();
        broken[key] = value;
        assert!(serde_json::from_value::<Unstructured>(broken).is_err());
    }
}
