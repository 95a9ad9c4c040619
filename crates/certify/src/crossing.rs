//! Where a spline's boundary passes through itself.

use std::collections::BTreeSet;

use rayon::prelude::*;
use tsolid_base::bounds;
use tsolid_bezier::{Face, Patch};
use tsolid_mesh::{Point, Soup, TriangleTree};

use crate::Flaw;
use crate::tessellation::{Bounds, Piece, Tile, are_near, tiles};

/// Faces are trimmed by this share on every side, so that neighbours do not touch.
const TRIM: f64 = 0.01;
/// The least and the most steps along a face's side.
const LEAST_STEPS: u32 = 3;
const MOST_STEPS: u32 = 32;
/// More faces that seem to cross are not worth a closer look.
const MOST_SUSPECTS: usize = 600;
/// Nor are so many pairs of triangles in one tile, and there may be as many as the square of their number.
const MOST_PAIRS: usize = 20_000;

/// The places where triangles within `error` of the faces cross.
///
/// On a flat patch, the chords of a curved edge can overlap the next face. So suspects are tested again, more finely.
pub fn crossings(patches: &[(Face, Patch)], error: f64) -> Vec<Flaw> {
    let among = |patches: Vec<&(Face, Patch)>, least: u32| -> Vec<Flaw> {
        let pieces: Vec<Piece> =
            patches.into_par_iter().map(|patch| Piece::new(patch, error, least..=MOST_STEPS)).collect();
        let tiles = tiles(&pieces, Vec::new(), |()| Point::zeros());
        tiles.into_par_iter().flat_map_iter(|tile| in_tile(tile, &pieces)).collect()
    };
    let coarse = among(patches.iter().collect(), LEAST_STEPS);
    let elements: BTreeSet<usize> = coarse.iter().map(|flaw| flaw.element).collect();
    let suspects: Vec<_> = patches.iter().filter(|(face, _)| elements.contains(&face.element)).collect();
    let are_few = suspects.len() <= MOST_SUSPECTS && coarse.len() < 2 * MOST_PAIRS;
    if are_few && among(suspects, MOST_STEPS).is_empty() { Vec::new() } else { coarse }
}

/// Whether a grid of so many steps cannot cross itself, because each of its edges runs more along its own axis than across.
///
/// Any mean of the Jacobian matrices of its shadow on those axes is then regular, so the shadow is one-to-one.
fn is_one_to_one(points: &[Point], [m, n]: [usize; 2]) -> bool {
    let at = |i: usize, j: usize| points[i + (m + 1) * j];
    let (rising, falling) = (at(m, n) - at(0, 0), at(m, 0) - at(0, n));
    let (s, t) = (rising + falling, rising - falling);
    let duals = [t.cross(&s.cross(&t)), s.cross(&t).cross(&s)];
    let keeps_to = |edge: Point, axis: usize| 0.9 * edge.dot(&duals[axis]) > edge.dot(&duals[1 - axis]).abs();
    (0..=n).all(|j| (0..m).all(|i| keeps_to(at(i + 1, j) - at(i, j), 0)))
        && (0..n).all(|j| (0..=m).all(|i| keeps_to(at(i, j + 1) - at(i, j), 1)))
}

/// The crossings of the tile's faces with each other, and with those of other tiles that have a higher number.
fn in_tile(Tile { pieces: own, .. }: Tile<()>, pieces: &[Piece]) -> Vec<Flaw> {
    let own: BTreeSet<usize> = own.into_iter().collect();
    let extent = bounds(own.iter().flat_map(|&n| [&pieces[n].bounds.0, &pieces[n].bounds.1]));
    let is_touched = |n: usize| own.range(..n).any(|&m| are_near(&pieces[m].bounds, &pieces[n].bounds, 0.0));
    let takes_part = |&n: &usize| are_near(&pieces[n].bounds, &extent, 0.0) && (own.contains(&n) || is_touched(n));
    let mut soup = Soup::default();
    let cut = |n: usize| {
        let (points, triangles) = (soup.vertices.len(), soup.triangles.len());
        pieces[n].cut(TRIM, &mut soup);
        let points = &soup.vertices[points..];
        let steps = pieces[n].steps.map(|steps| steps as usize);
        (n, triangles..soup.triangles.len(), bounds(points), is_one_to_one(points, steps))
    };
    let faces: Vec<_> = (0..pieces.len()).filter(takes_part).map(cut).collect();

    // A triangle of a face that is one-to-one can cross only where it reaches into another face's box.
    let (mut triangles, mut owners) = (Vec::<[u32; 3]>::new(), Vec::new());
    for (n, range, extent, is_simple) in &faces {
        let others = faces.iter().filter(|other| other.0 != *n && are_near(&other.2, extent, 0.0));
        let others: Vec<Bounds> = others.map(|other| other.2).collect();
        let is_exposed = |triangle: &&[u32; 3]| {
            let extent = bounds(triangle.iter().map(|&v| &soup.vertices[v as usize]));
            !is_simple || others.iter().any(|other| are_near(other, &extent, 0.0))
        };
        triangles.extend(soup.triangles[range.clone()].iter().filter(is_exposed));
        owners.resize(triangles.len(), (*n, *is_simple, own.contains(n)));
    }
    // The triangles are in the order of their faces, and the first of a pair is the lower.
    let may_cross = |[a, b]: [u32; 2]| {
        let ((first, is_simple, is_own), (second, ..)) = (owners[a as usize], owners[b as usize]);
        is_own && (first != second || !is_simple)
    };
    let flaw = |t: u32| Flaw {
        element: pieces[owners[t as usize].0].element,
        place: soup.vertices[triangles[t as usize][0] as usize],
    };
    let pairs = TriangleTree::new(&soup.vertices, &triangles).crossings_up_to(MOST_PAIRS, may_cross);
    pairs.into_iter().flatten().map(flaw).collect()
}
