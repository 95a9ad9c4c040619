//! The distance between a spline's boundary and a surface, both ways.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_base::{bounds, intern};
use tsolid_bezier::{Face, Patch};
use tsolid_mesh::{FINEST_SLACK, Farthest, Point, Soup, Surface, TriangleTree};

use crate::tessellation::{Piece, STEPS, Tile, are_near, pieces, tile_count, tiles};
use crate::{Flaw, MEASURING_ERROR, WITHIN};

/// Below this share of the tolerance, distances are sampled at the corners of both sides' triangles, and are not
/// searched for. The work of a search grows with the inverse square of the distance.
const NEGLIGIBLE: f64 = 0.4;
/// The share of the tolerance by which the triangles of a first, rough look at a face may stray.
const ROUGH: f64 = 0.1;

/// Distances, each with its place.
type Found = Vec<(f64, Flaw)>;

/// How far a boundary and a surface are from each other.
#[derive(Clone, Debug)]
pub struct Distances {
    /// The largest distance found at each face, and all that come near to what is allowed.
    pub found: Found,
    /// No point of either is further from the other. It is infinite if some distance exceeds the surface's size.
    pub bound: f64,
    /// The places that keep the bound from being within what is allowed, the worst first.
    pub far: Vec<Flaw>,
}

impl Distances {
    /// The largest of the distances found.
    pub fn largest(&self) -> f64 {
        most(&self.found)
    }
}

fn most(found: &[(f64, Flaw)]) -> f64 {
    found.iter().map(|found| found.0).fold(0.0, f64::max)
}

fn largest(found: &[Farthest]) -> Option<Farthest> {
    found.iter().copied().max_by(|a, b| a.distance.total_cmp(&b.distance))
}

/// Measures the distance from `surface`, which `tree` holds, both ways, and holds it against what is `allowed`.
pub fn distances(patches: &[(Face, Patch)], surface: &Surface, tree: &TriangleTree, allowed: f64) -> Distances {
    let (error, gross_error) = (MEASURING_ERROR * allowed, allowed.max(surface.frame().size));
    let sampled = |(face, patch): &(Face, Patch)| {
        let measured = |place: Point| {
            (tree.closest(place).map_or(f64::INFINITY, |hit| hit.distance), Flaw { element: face.element, place })
        };
        [[0.0; 2], [0.5; 2]].map(|at| measured(patch.at(at)))
    };
    let (mut found, mut bound): (Vec<_>, _) = (patches.par_iter().flat_map_iter(sampled).collect(), f64::INFINITY);
    // A boundary that strays by more than the solid's size has huge triangles, which make every query slow.
    let pieces = if most(&found) > gross_error { Vec::new() } else { pieces(patches, error) };
    if !pieces.is_empty() {
        found = Vec::from_iter(found.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)));
        found.extend(from_boundary(patches, &pieces, tree, most(&found), allowed));
    }
    if !pieces.is_empty() && most(&found) <= gross_error {
        let known = most(&found).min(WITHIN * allowed - error);
        let floor = known.max(NEGLIGIBLE * allowed);
        // A triangle that is longer than a tile would bring much of the boundary into it.
        let (count, x) = (tile_count(pieces.iter()), surface.vertices());
        let tile = if count > 2 { 0.5 * (surface.area() / count as f64).sqrt() } else { f64::INFINITY };
        let longest = tile.min(error / FINEST_SLACK);
        let edges =
            |t: &[u32; 3]| (0..3).map(|n| (x[t[n] as usize] - x[t[(n + 1) % 3] as usize]).norm()).fold(0.0, f64::max);
        let finer = surface.triangles().par_iter().any(|t| edges(t) > longest).then(|| surface.bisected(longest));
        let surface = finer.as_ref().unwrap_or(surface);
        let centre = |t: &[u32; 3]| t.iter().map(|&v| surface.vertices()[v as usize] / 3.0).sum();
        let measure = |tile: Tile<_>| from_surface(&tile.items, surface, &pieces, known, allowed);
        let tiles: Vec<_> = tiles(&pieces, surface.triangles().to_vec(), centre).into_par_iter().map(measure).collect();
        let slack =
            pieces.iter().map(|piece| FINEST_SLACK * (piece.bounds.1 - piece.bounds.0).norm()).fold(error, f64::max);
        bound = tiles.iter().map(|tile| tile.0).fold(most(&found).max(floor) + slack, f64::max)
            + pieces.iter().map(|piece| piece.deviation).fold(0.0, f64::max);
        found.extend(tiles.into_iter().flat_map(|tile| tile.1));
    }
    // If none is beyond its share, it is the measuring errors that are too large, and the worst place stands for them.
    let least = if bound > allowed { most(&found).min(WITHIN * allowed) } else { f64::INFINITY };
    let mut far: Vec<&(f64, Flaw)> = found.iter().filter(|found| found.0 >= least).collect();
    far.sort_by(|a, b| b.0.total_cmp(&a.0));
    Distances { far: far.into_iter().map(|far| far.1).collect(), found, bound }
}

/// The distances from the `pieces` of the `patches` to the surface, where one of `known` has been seen.
fn from_boundary(patches: &[(Face, Patch)], pieces: &[Piece], tree: &TriangleTree, known: f64, allowed: f64) -> Found {
    let search = |piece: &Piece, known: f64, floor: f64, slack: f64| {
        let mut soup = Soup::default();
        piece.cut(0.0, &mut soup);
        tree.farthest_beyond(&soup.vertices, &soup.triangles, known, floor, slack)
    };
    let (error, rough) = (MEASURING_ERROR * allowed, ROUGH * allowed);
    let examine = |(patch, fine): (&(Face, Patch), &Piece)| {
        // Most faces are so much nearer than the worst that a rough look shows it.
        let coarse = Piece::new(patch, rough, STEPS);
        let clear = known - coarse.deviation - rough;
        let rough_look =
            (coarse.squares() < fine.squares() && clear > 2.0 * rough).then(|| search(&coarse, clear, clear, rough));
        let is_clear = |found: &Vec<Farthest>| largest(found).is_some_and(|worst| worst.distance <= clear);
        let mut found = rough_look.filter(is_clear).unwrap_or_else(|| search(fine, known, NEGLIGIBLE * allowed, error));
        let worst = largest(&found);
        found.retain(|farthest| farthest.distance > WITHIN * allowed && Some(*farthest) != worst);
        let flaw = move |farthest: Farthest| (farthest.distance, Flaw { element: fine.element, place: farthest.point });
        worst.into_iter().chain(found).map(flaw).collect::<Vec<_>>()
    };
    patches.par_iter().zip(pieces).with_max_len(32).flat_map_iter(examine).collect()
}

/// A bound on the distance from the triangles of a tile to those of the `pieces`, and the distances that exceed most.
fn from_surface(tile: &[[u32; 3]], surface: &Surface, pieces: &[Piece], known: f64, allowed: f64) -> (f64, Found) {
    let (mut theirs, mut numbers) = (Soup::default(), FxHashMap::default());
    let mut number = |v: u32| intern(&mut numbers, &mut theirs.vertices, v, || surface.vertices()[v as usize]);
    theirs.triangles = tile.iter().map(|triangle| triangle.map(&mut number)).collect();
    let (extent, error, floor) = (bounds(&theirs.vertices), MEASURING_ERROR * allowed, known.max(NEGLIGIBLE * allowed));
    let near = |extent, reach: f64| pieces.iter().filter(move |piece| are_near(&piece.bounds, &extent, reach));
    let within = |reach: f64| {
        let (mut ours, mut owners) = (Soup::default(), Vec::new());
        for piece in near(extent, reach) {
            piece.cut(0.0, &mut ours);
            owners.resize(ours.triangles.len(), piece.element);
        }
        let tree = TriangleTree::new(&ours.vertices, &ours.triangles);
        let found = tree.farthest_beyond(&theirs.vertices, &theirs.triangles, known, floor, error);
        let Some(worst) = largest(&found) else { return (0.0, Vec::new()) };
        let flaw = |farthest: &Farthest| {
            let place = farthest.point;
            let element = tree.closest(place).map_or(0, |hit| owners[hit.triangle as usize]);
            // So small a distance may be a crack between the triangles of two faces, which the faces do not have.
            let candidates = near((place, place), error).filter(|_| farthest.distance < error);
            let to_faces = candidates.map(|piece| (piece.patch.at(piece.patch.nearest(place)) - place).norm());
            (to_faces.fold(farthest.distance, f64::min), Flaw { element, place })
        };
        let others = found.iter().filter(|farthest| farthest.distance >= 0.5 * allowed && **farthest != worst);
        (worst.distance, others.chain([&worst]).map(flaw).collect())
    };
    // A distance beyond the reach may be to a face that was left out, but none that is left out a second time is nearer.
    let (most, found) = match within(1.5 * allowed) {
        (most, _) if most > 1.5 * allowed => within(most),
        found => found,
    };
    let length = |t: &[u32; 3]| bounds(t.iter().map(|&v| &theirs.vertices[v as usize]));
    let longest = theirs.triangles.iter().map(length).map(|(low, high)| (high - low).norm()).fold(0.0, f64::max);
    (most.max(floor) + error.max(FINEST_SLACK * longest), found)
}
