//! The distance between a spline's boundary and a surface, both ways.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_bezier::{Face, Patch};
use tsolid_mesh::{Farthest, Soup, Surface, TriangleTree, bounds};

use crate::tessellation::{LEAST_STEPS, Piece, Tile, are_near, tile_count, tiles};
use crate::{Flaw, MEASURING_ERROR, WITHIN};

/// The search from the mesh may skip distances below this share of the tolerance if the other search found next to none.
/// That still proves the tolerance, and large flat triangles would otherwise take long.
const NEGLIGIBLE: f64 = 0.3;
/// The share of the tolerance by which the triangles of a first, rough look at a face may stray.
const ROUGH: f64 = 0.1;

fn largest(found: &[Farthest]) -> Option<Farthest> {
    found.iter().copied().max_by(|a, b| a.distance.total_cmp(&b.distance))
}

/// Distances from `surface`, which `tree` holds: the largest of each face, and all that come near to what is `allowed`.
///
/// The largest of all is the two-sided distance, to within twice the measuring error, unless it exceeds the surface's size.
pub fn distances(patches: &[(Face, Patch)], surface: &Surface, tree: &TriangleTree, allowed: f64) -> Vec<(f64, Flaw)> {
    let error = MEASURING_ERROR * allowed;
    let mut found = from_boundary(patches, tree, allowed);
    let most = found.iter().map(|found| found.0).fold(0.0, f64::max);
    // A boundary that strays by more than the solid's size is wreckage, whose huge triangles make every query slow.
    if most > allowed.max(surface.frame().size) {
        return found;
    }
    let known = if most < error { NEGLIGIBLE * allowed } else { most.min(WITHIN * allowed - error) };

    let pieces: Vec<Piece> = patches.par_iter().map(|patch| Piece::new(patch, error, LEAST_STEPS)).collect();
    // A triangle that is longer than a tile would bring much of the boundary into it.
    let (count, x) = (tile_count(pieces.iter()), surface.vertices());
    let longest = 0.5 * (surface.area() / count as f64).sqrt();
    let is_long = |t: &[u32; 3]| (0..3).any(|n| (x[t[n] as usize] - x[t[(n + 1) % 3] as usize]).norm() > longest);
    let finer = (count > 2 && surface.triangles().par_iter().any(is_long)).then(|| surface.bisected(longest));
    let surface = finer.as_ref().unwrap_or(surface);
    let tiles =
        tiles(&pieces, surface.triangles().to_vec(), |t| t.iter().map(|&v| surface.vertices()[v as usize] / 3.0).sum());
    found.par_extend(tiles.into_par_iter().flat_map_iter(|tile| from_surface(tile, surface, &pieces, known, allowed)));
    found
}

fn from_boundary(patches: &[(Face, Patch)], tree: &TriangleTree, allowed: f64) -> Vec<(f64, Flaw)> {
    let search = |piece: Piece, known: f64, slack: f64| {
        let mut soup = Soup::default();
        piece.cut(0.0, &mut soup);
        tree.farthest_beyond(&soup.vertices, &soup.triangles, known, slack)
    };
    let (error, rough) = (MEASURING_ERROR * allowed, ROUGH * allowed);
    let sampled = |(_, patch): &(Face, Patch)| {
        let hits = [[0.0; 2], [0.5; 2]].into_iter().filter_map(|at| tree.closest(patch.at(at)));
        hits.map(|hit| hit.distance).fold(0.0, f64::max)
    };
    let known = patches.par_iter().map(sampled).reduce(|| 0.0, f64::max);
    let examine = |patch: &(Face, Patch)| {
        // Most faces are so much nearer than the worst that a rough look shows it, with half its deviation to spare.
        let (fine, coarse) = (Piece::new(patch, error, LEAST_STEPS), Piece::new(patch, rough, 2.0));
        let clear = known - 1.5 * rough;
        let glance = (coarse.steps < fine.steps && clear > 2.0 * rough).then(|| search(coarse, clear - rough, rough));
        let is_clear = |found: &Vec<Farthest>| largest(found).is_some_and(|worst| worst.distance <= clear - rough);
        let mut found = glance.filter(is_clear).unwrap_or_else(|| search(fine, known, error));
        let worst = largest(&found);
        found.retain(|farthest| farthest.distance > WITHIN * allowed && Some(*farthest) != worst);
        let flaw = move |farthest: Farthest| (farthest.distance, Flaw { element: fine.element, place: farthest.point });
        worst.into_iter().chain(found).map(flaw).collect::<Vec<_>>()
    };
    patches.par_iter().with_max_len(32).flat_map_iter(examine).collect()
}

/// The distances from the triangles of a tile to the boundary, where they exceed those of most.
fn from_surface(
    tile: Tile<[u32; 3]>,
    surface: &Surface,
    pieces: &[Piece],
    known: f64,
    allowed: f64,
) -> Vec<(f64, Flaw)> {
    let (mut theirs, mut numbers) = (Soup::default(), FxHashMap::default());
    let mut number = |v: u32| {
        *numbers.entry(v).or_insert_with(|| {
            theirs.vertices.push(surface.vertices()[v as usize]);
            theirs.vertices.len() as u32 - 1
        })
    };
    theirs.triangles = tile.items.iter().map(|triangle| triangle.map(&mut number)).collect();
    let extent = bounds(&theirs.vertices);
    let within = |reach: f64| {
        let (mut ours, mut owners) = (Soup::default(), Vec::new());
        for piece in pieces.iter().filter(|piece| are_near(&piece.bounds, &extent, reach)) {
            piece.cut(0.0, &mut ours);
            owners.resize(ours.triangles.len(), piece.element);
        }
        let tree = TriangleTree::new(&ours.vertices, &ours.triangles);
        let found = tree.farthest_beyond(&theirs.vertices, &theirs.triangles, known, MEASURING_ERROR * allowed);
        let most = largest(&found).map_or(0.0, |worst| worst.distance);
        let flaw = |farthest: &Farthest| {
            let element = tree.closest(farthest.point).map_or(0, |hit| owners[hit.triangle as usize]);
            (farthest.distance, Flaw { element, place: farthest.point })
        };
        let counts = |farthest: &&Farthest| farthest.distance >= most.min(0.5 * allowed);
        (most, found.iter().filter(counts).map(flaw).collect())
    };
    // A distance beyond the reach may be to a face that was left out, but none that is left out a second time is nearer.
    match within(1.5 * allowed) {
        (most, _) if most > 1.5 * allowed => within(most).1,
        (_, found) => found,
    }
}
