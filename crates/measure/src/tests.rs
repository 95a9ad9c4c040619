//! The tiles and their shortcuts against one tree over the whole boundary.

use std::collections::BTreeSet;

use tsolid_bezier::{Face, Net, Patch};
use tsolid_mesh::{Point, Soup, Surface, TriangleTree, inspect};

use crate::tessellation::{Piece, tile_count};
use crate::{MEASURING_ERROR, crossings, distances, hooks};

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
    let pieces: Vec<Piece> = patches.iter().map(|patch| Piece::new(patch, error, 3.0)).collect();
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
        let found = distances(&patches, &surface, &tree, allowed).iter().map(|found| found.0).fold(0.0, f64::max);
        let Soup { vertices, triangles } = whole(&patches, error, 0.0).0;
        let back =
            TriangleTree::new(&vertices, &triangles).farthest_from(surface.vertices(), surface.triangles(), error);
        let both = tree.farthest_from(&vertices, &triangles, error).into_iter().chain(back);
        let expected = both.map(|farthest| farthest.distance).fold(0.0, f64::max);
        assert!((found - expected).abs() <= error, "{found} against {expected}");
    }
}

#[test]
fn wreckage_is_measured_from_the_boundary_alone() {
    let (ball, patches) = (unit_ball(), sphere(|p| p * 1e6));
    let found = distances(&patches, &ball, &TriangleTree::new(ball.vertices(), ball.triangles()), 1e4);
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
fn a_sliver_that_is_folded_lengthwise_is_cut_both_ways() {
    let hairpin = [[0.0, 0.0], [1.0, 0.0], [1.0, 0.1], [0.0, 0.1]];
    let point = |n: usize| {
        let (along, across) = (n % 4, n / 4 % 4);
        [(8 * along + across) as f64, hairpin[across][0], hairpin[across][1], 1.0]
    };
    let sliver = (Face { element: 7, side: 5 }, Net::new(&std::array::from_fn(point)).patch(5));
    assert_eq!(hooks(&[sliver]), (vec![(7, 0), (7, 1)], true));
    assert_eq!(hooks(&sphere(|p| p)), (Vec::new(), false));
}
