use crate::{Random, corners, surface, unwelded};
use nalgebra::{Matrix3, Matrix3x2};
use tsolid_fixtures as fixtures;
use tsolid_mesh::{Point, TriangleTree};

/// The least of the distances to the three edges and, where the foot lies inside, to the plane.
fn plain_distance([a, b, c]: [Point; 3], p: Point) -> f64 {
    let to_edge =
        |a: Point, b: Point| (a.lerp(&b, ((p - a).dot(&(b - a)) / (b - a).norm_squared()).clamp(0.0, 1.0)) - p).norm();
    let span = Matrix3x2::from_columns(&[b - a, c - a]);
    let foot = (span.transpose() * span).try_inverse().map(|inverse| inverse * span.transpose() * (p - a));
    let to_face = foot.filter(|uv| uv.min() >= 0.0 && uv.sum() <= 1.0).map(|uv| (a + span * uv - p).norm());
    [to_edge(a, b), to_edge(b, c), to_edge(c, a)].into_iter().chain(to_face).fold(f64::INFINITY, f64::min)
}

fn plain_ray([a, b, c]: [Point; 3], origin: Point, direction: Point) -> Option<f64> {
    let x = Matrix3::from_columns(&[b - a, c - a, -direction.normalize()]).try_inverse()? * (origin - a);
    (x.min() >= 0.0 && x.x + x.y <= 1.0).then_some(x.z)
}

#[test]
fn queries_match_a_search_of_every_triangle() {
    let mut random = Random(tsolid_base::Random::new(1));
    for solid in [surface(fixtures::torus()), surface(fixtures::plate_with_hole())] {
        let tree = solid.tree();
        let all: Vec<_> = solid.faces().collect();
        for _ in 0..200 {
            let (p, direction) = (random.point(1.5), random.point(1.0));
            let facing = (0..all.len()).filter(|&t| solid.normal(t).dot(&direction) >= 0.3);
            let near = facing.map(|t| plain_distance(all[t], p)).filter(|&d| d < 0.8);
            let pierced = all.iter().filter_map(|&t| plain_ray(t, p, direction)).filter(|&d| d < 1.5);
            let cases: [(_, Vec<f64>); 3] = [
                (tree.closest(p), all.iter().map(|&t| plain_distance(t, p)).collect()),
                (tree.closest_facing(p, direction, 0.3, 0.8), near.collect()),
                (tree.ray(p, direction, 1.5), pierced.collect()),
            ];
            for (hit, distances) in cases {
                assert_eq!(hit.is_none(), distances.is_empty());
                let Some(hit) = hit else { continue };
                assert!((hit.distance - distances.into_iter().fold(f64::INFINITY, f64::min)).abs() < 1e-10);
                assert!((hit.distance - (hit.point - p).norm()).abs() < 1e-10);
                let blended = Matrix3::from_columns(&all[hit.triangle as usize]) * Point::from(hit.barycentric);
                assert!((blended - hit.point).norm() < 1e-10);
            }
        }
    }
}

#[test]
fn rays_do_not_slip_through_vertices_or_edges() {
    let ball = surface(fixtures::ball());
    let tree = ball.tree();
    for [a, b, _] in ball.faces() {
        for target in [a, (a + b) / 2.0] {
            assert!((tree.ray(Point::zeros(), target, 2.0).unwrap().point - target).norm() < 1e-12);
        }
    }
}

#[test]
fn degenerate_input_is_answered() {
    let (o, x) = (Point::zeros(), Point::x());
    let soup = unwelded([[o, x, 2.0 * x], [-x, -x, -x], [o, x, Point::repeat(f64::NAN)]]);
    let tree = TriangleTree::new(&soup.vertices, &[&soup.triangles[..], &[[0, 1, 99]]].concat());
    assert_eq!(tree.closest(Point::new(1.5, 1.0, 0.0)).unwrap().point, 1.5 * x);
    assert_eq!(tree.closest(-3.0 * x).unwrap().distance, 2.0);
    assert_eq!((tree.closest(Point::repeat(f64::NAN)), tree.ray(o, o, 1.0), tree.crossings()), (None, None, vec![]));
    let distances: Vec<_> =
        tree.farthest_from(&soup.vertices, &soup.triangles, 0.0).iter().map(|f| f.distance).collect();
    assert_eq!(distances, [0.0, 0.0, f64::INFINITY]);
    let empty = TriangleTree::new(&[], &[]);
    assert_eq!((empty.closest(o), empty.ray(o, x, 1.0), empty.crossings()), (None, None, vec![]));
}

#[test]
fn farthest_point_of_a_lid_is_over_the_hole() {
    let plate = surface(fixtures::plate_with_hole());
    let tree = plate.tree();
    let lid = unwelded([[Point::new(-0.9, -0.6, 0.2), Point::new(0.9, -0.5, 0.2), Point::new(0.1, 0.6, 0.2)]]);
    let inradius = 0.35 * (std::f64::consts::PI / 48.0).cos();
    for slack in [1e-1, 1e-2, 1e-4] {
        let found = tree.farthest_from(&lid.vertices, &lid.triangles, slack)[0];
        assert!((inradius - slack..=inradius + 1e-12).contains(&found.distance));
        assert_eq!(tree.closest(found.point).unwrap().distance, found.distance);
    }
}

#[test]
fn a_known_distance_spares_searches_but_not_the_farthest_point() {
    let (ball, plate) = (surface(fixtures::ball()).mapped(|p| p * 0.9), surface(fixtures::plate_with_hole()));
    let tree = plate.tree();
    let search = |known: f64| tree.farthest_beyond(ball.vertices(), ball.triangles(), known, 0.0, 1e-4);
    let exact = search(0.0).iter().map(|f| f.distance).fold(0.0, f64::max);
    for known in [0.3, 0.6, 0.95].map(|share| share * exact) {
        let found = search(known);
        assert!((found.iter().map(|f| f.distance).fold(0.0, f64::max) - exact).abs() <= 1e-4);
        for farthest in found {
            let excess = farthest.distance - tree.closest(farthest.point).unwrap().distance;
            assert!(excess > -1e-12 && (excess < 1e-12 || farthest.distance < known));
        }
    }
}

#[test]
fn farthest_beats_random_points_at_any_thread_count() {
    let (ball, plate) = (surface(fixtures::ball()).mapped(|p| p * 1.3), surface(fixtures::plate_with_hole()));
    let (tree, mut random) = (ball.tree(), Random(tsolid_base::Random::new(2)));
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| tree.farthest_from(plate.vertices(), plate.triangles(), 1e-3))
    };
    let found = on_threads(1);
    assert_eq!(found, on_threads(3));
    let largest = found.iter().map(|f| f.distance).fold(0.0, f64::max);
    for &triangle in plate.triangles().iter().cycle().take(5000) {
        assert!(tree.closest(random.on(corners(plate.vertices(), triangle))).unwrap().distance <= largest + 1e-3);
    }
}

#[test]
fn the_nearest_point_of_a_curve_is_that_of_its_nearest_segment() {
    let mut random = Random(tsolid_base::Random::new(8));
    let walk = std::iter::successors(Some(Point::zeros()), |p| Some(p + random.point(0.2) * random.0.fraction()));
    let points: Vec<Point> = walk.take(300).collect();
    let curve = tsolid_mesh::Curve::smooth(points.clone(), &[Point::z(); 300]);
    for _ in 0..500 {
        let p = random.point(1.5);
        let gap =
            |ends: &[Point]| (ends[0].lerp(&ends[1], tsolid_mesh::nearest_fraction(ends[0], ends[1], p)) - p).norm();
        assert_eq!((curve.nearest(p).point - p).norm(), points.windows(2).map(gap).fold(f64::INFINITY, f64::min));
    }
}
