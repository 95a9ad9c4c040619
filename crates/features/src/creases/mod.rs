//! Sharp features on a block complex (Liu 2015, §3.4.2).
//!
//! Each sharp curve becomes a path of boundary edges, whatever method made the blocks. Where paths crowd each other,
//! the cells are halved. Once the mesh is pillowed, [`pad`] rings each patch whose outline would flatten a cell.

mod corners;
mod padding;
mod paths;
mod regions;
mod routing;
mod skin;

use rustc_hash::FxHashSet;
use tsolid_base::CurveId;
use tsolid_mesh::{Features, Point, Surface};
use tsolid_polycube::{Error, Polycube, Subdivision};
use tsolid_tmesh::{ControlMesh, Marks};

pub use self::padding::{has_flat_cells, pad};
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
    let kept: FxHashSet<CurveId> = marks.edges.iter().map(|edge| edge.1).collect();
    let lengths =
        features.curves.iter().zip(CurveId::all()).filter(|(_, n)| kept.contains(n)).map(|(curve, _)| curve.length());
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
        let others = skin.neighbours[vertex as usize].iter().filter(is_across);
        others.map(move |&other| [vertex.min(other), vertex.max(other)])
    };
    crowded.iter().flat_map(across).collect()
}

#[cfg(test)]
mod tests {
    use tsolid_fixtures::{Mesh, cuboid, slender_rod};
    use tsolid_mesh::{Soup, inspect};
    use tsolid_optimize::pillow;
    use tsolid_polycube::{Voxels, box_polycube};

    use super::*;

    /// The sharp features of a mesh, and its `blocks` with those marked on them.
    fn marked(Mesh { vertices, triangles }: Mesh, blocks: fn(&Surface) -> Polycube) -> (Features, ControlMesh) {
        let surface = inspect(Soup::new(vertices, triangles)).surface.unwrap();
        let (frame, sharp) = (surface.frame(), surface.creases());
        let unit = surface.mapped(|point| frame.to_unit(point));
        let features = Features::new(&unit, &sharp);
        let roots = creased_roots(&blocks(&unit), &unit, &features, 0.01).unwrap();
        (features, roots)
    }

    #[test]
    fn the_paths_on_a_box_are_its_edges_and_enclose_its_faces() {
        let (features, roots) = marked(cuboid(), |unit| box_polycube(unit, &unit.creases(), 0.06).unwrap());
        let (marks, positions) = (roots.tmesh().marks(), roots.root_positions());
        let length = |&([a, b], _): &([u32; 2], _)| (positions[a as usize] - positions[b as usize]).norm();
        assert!((marks.edges.iter().map(length).sum::<f64>() - features.length()).abs() < 1e-9);
        let regions: FxHashSet<_> = marks.faces.iter().map(|face| face.1).collect();
        assert_eq!((marks.corners.len(), regions.len()), (8, 6));
    }

    #[test]
    fn padding_leaves_no_face_with_two_edges_on_one_smooth_curve_and_keeps_the_topology() {
        let mut cylinder = slender_rod();
        cylinder.vertices.iter_mut().for_each(|vertex| vertex[2] /= 100.0);
        let (features, roots) =
            marked(cylinder, |unit| Voxels::new(unit, 0.1, &|| true).unwrap().polycube(0.125).unwrap());
        let pillowed = pillow(&roots).unwrap();
        let padded = pad(pillowed.clone(), &features).unwrap();
        assert!(!padding::flattened_faces(&pillowed, &features).is_empty());
        assert!(padding::flattened_faces(&padded, &features).is_empty());
        assert!((kept_share(&features, padded.tmesh().marks()) - 1.0).abs() < 1e-12);
        assert_eq!(padded.tmesh().roots().boundary_euler(), 2);
    }
}
