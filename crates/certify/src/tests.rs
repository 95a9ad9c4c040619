//! The tiles and their shortcuts against one tree over the whole boundary.

use std::collections::BTreeSet;

use tsolid_bezier::{Face, Net, Patch};
use tsolid_mesh::{Point, Soup, Surface, TriangleTree, Widths, inspect};

use crate::tessellation::{Piece, tile_count};
use crate::{Fidelity, Limits, MEASURING_ERROR, crossings, distances};

const SIDE: usize = 6;

/// The faces of a lattice, with their points moved to the unit sphere and then by `shape`.
fn sphere(shape: impl Fn(Point) -> Point) -> Vec<(Face, Patch)> {
    let face = |element: usize| {
        let (side, axis) = (element % 6, element % 6 / 2);
        let mut cell = [side % 2 * (SIDE - 1); 3];
        (cell[(axis + 1) % 3], cell[(axis + 2) % 3]) = (element / 6 % SIDE, element / 6 / SIDE);
        let point = |n: usize| Point::from_fn(|a, _| (3 * cell[a] + (n >> (2 * a) & 3)) as f64 - 1.5 * SIDE as f64);
        let net = Net::new(&std::array::from_fn(|n| shape(point(n).normalize()).push(1.0).into()));
        (Face { element, side }, net.patch(side))
    };
    (0..6 * SIDE * SIDE).map(face).collect()
}

/// All the triangles, and the element of each.
fn whole(patches: &[(Face, Patch)], error: f64, trim: f64) -> (Soup, Vec<usize>) {
    let pieces: Vec<Piece> = patches.iter().map(|patch| Piece::new(patch, error, 3..=256)).collect();
    assert!(tile_count(pieces.iter()) > 2);
    let (mut soup, mut owners) = (Soup::default(), Vec::new());
    for piece in pieces {
        piece.cut(trim, &mut soup);
        owners.resize(soup.triangles.len(), piece.element);
    }
    (soup, owners)
}

fn unit_ball() -> Surface {
    let ball = tsolid_fixtures::ball();
    let vertices = ball.vertices.into_iter().map(|p| Point::from(p).normalize()).collect();
    inspect(Soup { vertices, triangles: ball.triangles }).surface.unwrap()
}

#[test]
fn the_distance_is_that_of_the_whole_boundary() {
    let (ball, allowed) = (unit_ball(), 0.004);
    let bump =
        |p: Point, height: f64| p * (1.0 + height * (-30.0 * (p - Point::new(0.6, 0.0, 0.8)).norm_squared()).exp());
    // The surface has a bump that the boundary lacks, or the other way round, or neither has.
    for (theirs, ours) in [(0.0, 0.0), (0.3, 0.0), (0.0, 0.02)] {
        let (surface, patches) = (ball.mapped(|p| bump(p, theirs)), sphere(|p| bump(p, ours)));
        let (tree, error) = (TriangleTree::new(surface.vertices(), surface.triangles()), MEASURING_ERROR * allowed);
        let measured = distances(&patches, &surface, &tree, allowed);
        let found = measured.largest();
        let Soup { vertices, triangles } = whole(&patches, error, 0.0).0;
        let back =
            TriangleTree::new(&vertices, &triangles).farthest_from(surface.vertices(), surface.triangles(), error);
        let both = tree.farthest_from(&vertices, &triangles, error).into_iter().chain(back);
        let expected = both.map(|farthest| farthest.distance).fold(0.0, f64::max);
        assert!((found - expected).abs() <= error, "{found} against {expected}");
        assert!((expected..=found + 2.1 * error).contains(&measured.bound));
        assert_eq!(measured.far.is_empty(), measured.bound <= allowed);
    }
}

#[test]
fn a_grossly_wrong_boundary_is_measured_one_way() {
    let (ball, patches) = (unit_ball(), sphere(|p| p * 1e6));
    let found = distances(&patches, &ball, &TriangleTree::new(ball.vertices(), ball.triangles()), 1e4);
    assert_eq!(found.bound, f64::INFINITY);
    let found = found.found;
    assert!(found.iter().any(|found| found.0 > 1e5));
    assert!(found.iter().all(|(distance, flaw)| (flaw.place.norm() - 1.0 - distance).abs() < 0.01));
}

#[test]
fn the_crossings_are_those_of_the_whole_boundary() {
    let pressed =
        |p: Point| Point::new(p.x, p.y, p.z * (1.0 - 1.5 * (-4.0 * (p.xy().norm_squared() + 0.1 * p.z)).exp()));
    for (patches, is_crossed) in [(sphere(|p| p), false), (sphere(pressed), true)] {
        let (soup, owners) = whole(&patches, 8e-5, 0.01);
        let pairs = TriangleTree::new(&soup.vertices, &soup.triangles).crossings();
        let expected: BTreeSet<usize> = pairs.as_flattened().iter().map(|&t| owners[t as usize]).collect();
        assert_eq!(crossings(&patches, 8e-5).iter().map(|flaw| flaw.element).collect::<BTreeSet<_>>(), expected);
        assert_eq!(!expected.is_empty(), is_crossed);
    }
}

#[test]
fn the_errors_of_a_swollen_ball_follow_from_its_radius() {
    let ball = unit_ball();
    let widths = Widths::new(&ball, &TriangleTree::new(ball.vertices(), ball.triangles()), 4000);
    let measure = |scale: f64| Fidelity::measure(&sphere(|p| p * scale), &ball, &widths, 0.02);
    let (near, far) = (measure(1.0), measure(1.3));
    assert!(((1.0 + far.volume_error) / (1.0 + near.volume_error) - 1.3_f64.powi(3)).abs() < 1e-12);
    assert!((far.wall().unwrap().error() - 0.3 / 2.0).abs() < 0.004 && far.bore().is_none());
    let limits = Limits::new(0.01);
    assert!(near.misses(limits).is_empty() && far.misses(limits).len() > 3900);
}

#[test]
fn triangles_keep_within_their_deviation_whatever_the_weights() {
    let mut random = (0..).map(|n| (f64::from(n).powi(2) * 12.9898).sin());
    for trial in 0..60 {
        // Every third net is flat and even, so that only its weights bend its lines.
        let (shake, spread) = (0.3 * f64::from(trial % 3), f64::from(trial % 4));
        let point = |n: usize| {
            let [x, y, z] = [n % 4, n / 4 % 4, n / 16].map(|i| i as f64 + shake * random.next().unwrap());
            [x, y, z, (0.5 * spread * random.next().unwrap()).exp()]
        };
        let face = (Face { element: 0, side: 5 }, Net::new(&std::array::from_fn(point)).patch(5));
        let (piece, mut soup) = (Piece::new(&face, 0.05, 1..=if trial < 30 { 256 } else { 3 }), Soup::default());
        assert!(trial >= 30 || piece.deviation <= 0.05);
        piece.cut(0.0, &mut soup);
        let tree = TriangleTree::new(&soup.vertices, &soup.triangles);
        let places = Vec::from_iter((0..=40).map(|n| f64::from(n) / 40.0));
        let worst = face.1.grid(&places, &places).map(|p| tree.closest(p).unwrap().distance).fold(0.0, f64::max);
        assert!(worst <= piece.deviation + 1e-12, "{worst} against {}", piece.deviation);
    }
}

#[test]
fn a_face_that_needs_more_steps_than_it_gets_widens_the_bound() {
    let (ball, mut patches) = (unit_ball(), sphere(|p| p));
    let tree = TriangleTree::new(ball.vertices(), ball.triangles());
    assert!(distances(&patches, &ball, &tree, 0.05).far.is_empty());
    // These weights keep the face in the hull of its net, but make it turn faster than any grid can follow.
    let point = |n: usize| [1.0, 0.01 * (n % 4) as f64, 0.01 * (n / 4 % 4) as f64, if n % 16 == 5 { 1e9 } else { 1.0 }];
    patches.push((Face { element: 999, side: 5 }, Net::new(&std::array::from_fn(point)).patch(5)));
    let found = distances(&patches, &ball, &tree, 0.05);
    assert!(found.largest() < 0.02 && found.bound > 0.05 && !found.far.is_empty());
}
