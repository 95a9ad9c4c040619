//! Sharp features on a block complex (Liu 2015, §3.4.2).
//!
//! Each sharp curve becomes a path of boundary edges, whatever method made the blocks. Where paths crowd each other,
//! the cells are halved. Once the mesh is pillowed, [`pad`] rings each patch whose outline would flatten a cell.

mod padding;
mod regions;
mod routing;
mod skin;

use rustc_hash::FxHashSet;
use tsolid_mesh::{Features, Point, Surface};
use tsolid_polycube::{Error, Polycube, Subdivision};
use tsolid_tmesh::{ControlMesh, Marks};

pub use self::padding::pad;
use self::routing::route;
use self::skin::Skin;

/// Rounds of halving cells to make room.
const MOST_ROUNDS: usize = 4;
/// Halving may multiply the cells by this much.
const MOST_GROWTH: usize = 3;

/// A vertex where a curve lacks room, with the curve's direction, or zero at a corner.
type Crowding = (u32, Point);

/// The share of the length of `features` that `marks` keeps.
pub fn kept_share(features: &Features, marks: &Marks) -> f64 {
    let kept: FxHashSet<u32> = marks.edges.iter().map(|edge| edge.1).collect();
    let lengths = features.curves.iter().zip(0..).filter(|(_, n)| kept.contains(n)).map(|(curve, _)| curve.length());
    if features.curves.is_empty() { 1.0 } else { lengths.sum::<f64>() / features.length() }
}

/// Cuts `polycube` into root cells, and marks as many of the surface's `features` on them as find room.
///
/// No edge is halved to less than `shortest`.
pub fn creased_roots(
    polycube: &Polycube,
    surface: &Surface,
    features: &Features,
    shortest: f64,
) -> Result<ControlMesh, Error> {
    let mut roots = polycube.subdivide(polycube.map.as_ref().map(|map| map.locator()).as_ref())?;
    let (most, mut best) = (MOST_GROWTH * roots.pieces.len().max(1000), None);
    for _ in 0..=MOST_ROUNDS {
        let skin = Skin::new(&roots);
        let (routes, mut crowded) = route(&skin, features, polycube.cell_size);
        let marks = regions::label(&skin, surface, features, routes, &mut crowded);
        let share = kept_share(features, &marks);
        if best.as_ref().is_none_or(|(best, _)| share > *best) {
            best = Some((share, ControlMesh::from_roots(&roots).marked(marks)));
        }
        let edges = edges_across(&roots, &skin, &crowded, shortest);
        if edges.is_empty() {
            break;
        }
        roots = roots.halved(&edges)?;
        if roots.pieces.len() > most {
            break;
        }
    }
    best.map(|best| best.1).ok_or(Error::Complex("it has no cells"))
}

/// The edges that lead away from each crowded curve.
fn edges_across(roots: &Subdivision, skin: &Skin, crowded: &[Crowding], shortest: f64) -> FxHashSet<[u32; 2]> {
    let across = |&(vertex, tangent): &Crowding| {
        let is_across = move |&&other: &&u32| {
            let edge = roots.vertices[other as usize] - roots.vertices[vertex as usize];
            edge.norm() > 2.0 * shortest && edge.dot(&tangent).abs() < 0.8 * edge.norm()
        };
        skin.neighbours[vertex as usize]
            .iter()
            .filter(is_across)
            .map(move |&other| [vertex.min(other), vertex.max(other)])
    };
    crowded.iter().flat_map(across).collect()
}
