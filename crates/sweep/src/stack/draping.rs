//! Moves blocks whose boundary faces know their patches onto the surface: corners first, then curves, faces and the inside.

use std::collections::BTreeMap;

use tsolid_base::{PatchId, sorted_unique};
use tsolid_mesh::{Curve, Features, Point, Surface, TriangleTree};
use tsolid_polycube::{Polycube, Skin};

use crate::Error;
use crate::axis::{facets, share};

/// The share of the area that may be on patches without a face, such as slivers and engraving.
const MISSING: f64 = 0.01;
/// A larger share of folded cells is never untangled.
const FOLDED: f64 = 0.03;
/// The sweeps that spread a displacement. The blocks are only some cells across.
const SWEEPS: usize = 30;

/// What a vertex lies on. Each kind follows the kinds before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Seat {
    Corner(usize),
    Curve(usize),
    Patch(PatchId),
    Inside,
}

impl Seat {
    fn dimension(self) -> usize {
        match self {
            Self::Corner(_) => 0,
            Self::Curve(_) => 1,
            Self::Patch(_) => 2,
            Self::Inside => 3,
        }
    }
}

/// `around` has the patches at each vertex.
fn seats(features: &Features, points: &[Point], around: &[Vec<PatchId>]) -> Vec<Seat> {
    let seat = |(&point, own): (&Point, &Vec<PatchId>)| {
        let divides = |(_, curve): &(usize, &Curve)| {
            curve.patches[0] != curve.patches[1] && curve.patches.iter().all(|patch| own.contains(patch))
        };
        let curves = features.curves.iter().enumerate().filter(divides);
        let gaps = curves.map(|(n, curve)| ((curve.nearest(point).point - point).norm(), Seat::Curve(n)));
        let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1);
        nearest.or(own.first().map(|&patch| Seat::Patch(patch))).unwrap_or(Seat::Inside)
    };
    let mut seats = Vec::from_iter(points.iter().zip(around).map(seat));
    let mut meeting = vec![Vec::new(); features.corners.len()];
    for curve in &features.curves {
        curve.ends.into_iter().flatten().for_each(|corner| meeting[corner].extend(curve.patches));
    }
    let mut offers = Vec::new();
    for (corner, patches) in meeting.into_iter().map(sorted_unique).enumerate() {
        let fitting = (0..points.len()).filter(|&vertex| patches.iter().all(|patch| around[vertex].contains(patch)));
        offers.extend(fitting.map(|vertex| ((points[vertex] - features.corners[corner]).norm(), corner, vertex)));
    }
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_placed = vec![false; features.corners.len()];
    for (_, corner, vertex) in offers {
        if seats[vertex].dimension() > 0 && !std::mem::replace(&mut is_placed[corner], true) {
            seats[vertex] = Seat::Corner(corner);
        }
    }
    seats
}

/// Whether a cell is flat or inside out at its centre.
fn is_folded(corners: [Point; 8]) -> bool {
    let along = |axis: usize| (0..8).map(|n| if n & axis == 0 { -corners[n] } else { corners[n] }).sum::<Point>();
    along(1).cross(&along(2)).dot(&along(4)) <= 0.0
}

/// `patch_of` is given a boundary face's cell and side. Blocks that lack a part of the surface, or that fold, are refused.
pub fn draped(
    mut polycube: Polycube,
    surface: &Surface,
    features: &Features,
    patch_of: impl Fn(u32, usize) -> PatchId,
) -> Result<Polycube, Error> {
    let (skin, start) = (Skin::new(&polycube.blocks), polycube.vertices.clone());
    let patches = Vec::from_iter(skin.faces.iter().map(|&(cell, side)| patch_of(cell, side)));
    let present = sorted_unique(patches.iter().copied());
    if share(facets(surface, usize::MAX), |facet| present.binary_search(&features.patches[facet.number]).is_err())
        > MISSING
    {
        return Err(Error::Mismatch);
    }
    let at =
        |vertex: u32| skin.neighbours[vertex as usize].iter().map(|&to| patches[skin.sides([vertex, to])[0]]).collect();
    let seats = seats(features, &start, &Vec::from_iter((0..start.len() as u32).map(at)));
    let mut triangles: BTreeMap<PatchId, Vec<[u32; 3]>> = BTreeMap::new();
    features
        .patches
        .iter()
        .zip(surface.triangles())
        .for_each(|(&patch, &own)| triangles.entry(patch).or_default().push(own));
    let trees =
        BTreeMap::from_iter(triangles.iter().map(|(&patch, own)| (patch, TriangleTree::new(surface.vertices(), own))));
    let leaders = |vertex: u32| match seats[vertex as usize] {
        Seat::Corner(_) => Vec::new(),
        Seat::Curve(_) => {
            let is_crease = |&to: &u32| matches!(skin.sides([vertex, to]).map(|face| patches[face]), [a, b] if a != b);
            skin.neighbours[vertex as usize].iter().copied().filter(is_crease).collect()
        }
        Seat::Patch(_) => skin.neighbours[vertex as usize].clone(),
        Seat::Inside => polycube.blocks.adjacent(vertex),
    };
    let mut shifts = vec![Point::zeros(); start.len()];
    for dimension in 0..=3 {
        let own = (0..start.len()).filter(|&vertex| seats[vertex].dimension() == dimension);
        let own = Vec::from_iter(own.map(|vertex| (vertex, leaders(vertex as u32))));
        for (vertex, leaders) in own.iter().cycle().take(SWEEPS * own.len()) {
            let weight = |other: u32| (start[other as usize] - start[*vertex]).norm().max(f64::EPSILON).recip();
            let total: f64 = leaders.iter().map(|&other| weight(other)).sum();
            shifts[*vertex] = leaders.iter().map(|&other| shifts[other as usize] * (weight(other) / total)).sum();
        }
        for &(vertex, _) in &own {
            let point = start[vertex] + shifts[vertex];
            let seated = match seats[vertex] {
                Seat::Corner(corner) => features.corners[corner],
                Seat::Curve(curve) => features.curves[curve].nearest(point).point,
                Seat::Patch(patch) => {
                    trees.get(&patch).and_then(|tree| tree.closest(point)).map_or(point, |hit| hit.point)
                }
                Seat::Inside => point,
            };
            shifts[vertex] = seated - start[vertex];
        }
    }
    polycube.vertices.iter_mut().zip(shifts).for_each(|(vertex, shift)| *vertex += shift);
    let cells = polycube.blocks.cells();
    let folds = cells.iter().filter(|cell| is_folded(cell.map(|vertex| polycube.vertices[vertex as usize]))).count();
    if folds as f64 > FOLDED * cells.len() as f64 { Err(Error::Mismatch) } else { Ok(polycube) }
}
