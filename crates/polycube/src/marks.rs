//! Which root vertices, edges and faces stand for the corners, curves and patches of the surface.

use serde::{Deserialize, Serialize};
use tsolid_base::{CornerId, CurveId, LineId, RegionId};
use tsolid_mesh::Point;

use crate::Complex;

/// The sharp features on the boundary of the roots. Each list is sorted by its keys.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Marks {
    /// A vertex and its corner.
    pub corners: Vec<(u32, CornerId)>,
    /// An edge, in the direction of its curve, and that curve.
    pub edges: Vec<([u32; 2], CurveId)>,
    /// A root with one of its sides, and its region. Any other boundary face is in region 0.
    pub faces: Vec<((u32, usize), RegionId)>,
    /// For each patch of the surface, its region: patches count as one where the curve between them is not kept.
    pub regions: Vec<RegionId>,
    /// An edge that must lie on a curve that is no crease, and that curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<([u32; 2], LineId)>,
    /// A vertex at which the surface must pass through a point, and that point.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<(u32, Point)>,
    /// Whether the roots are split tetrahedra. Those lie on the surface, need no pillow or padding, and cannot be square.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_tetrahedral: bool,
}

fn look_up<K: Ord + Copy, Id: Copy>(list: &[(K, Id)], key: K) -> Option<Id> {
    list.binary_search_by_key(&key, |entry| entry.0).ok().map(|n| list[n].1)
}

impl Marks {
    /// A corner that the surface does not have, where what is left of several curves meets. It stays where it is.
    pub const UNNAMED_CORNER: CornerId = CornerId(u32::MAX);

    /// The corner at a vertex.
    pub fn corner(&self, vertex: u32) -> Option<CornerId> {
        look_up(&self.corners, vertex)
    }

    /// The curve that runs from the first vertex to the second.
    pub fn curve_from(&self, edge: [u32; 2]) -> Option<CurveId> {
        look_up(&self.edges, edge)
    }

    /// The curve along an edge, in either direction.
    pub fn curve(&self, [a, b]: [u32; 2]) -> Option<CurveId> {
        self.curve_from([a, b]).or_else(|| self.curve_from([b, a]))
    }

    /// The same for a curve that is no crease.
    pub fn line(&self, [a, b]: [u32; 2]) -> Option<LineId> {
        look_up(&self.lines, [a, b]).or_else(|| look_up(&self.lines, [b, a]))
    }

    /// The region of a boundary face.
    pub fn region(&self, root: u32, side: usize) -> RegionId {
        look_up(&self.faces, (root, side)).unwrap_or_default()
    }

    /// The vertices that are marked, or that end a marked edge.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        let ends = self.edges.iter().map(|mark| mark.0).chain(self.lines.iter().map(|mark| mark.0)).flatten();
        ends.chain(self.corners.iter().map(|mark| mark.0)).chain(self.pins.iter().map(|pin| pin.0))
    }

    /// Whether every marked vertex and face is one of `roots`.
    pub fn lie_on(&self, roots: &Complex) -> bool {
        self.vertices().all(|vertex| (vertex as usize) < roots.vertex_count())
            && self.faces.iter().all(|&((root, side), _)| (root as usize) < roots.cells().len() && side < 6)
    }

    /// Sorts each list by its keys.
    pub fn sort(&mut self) {
        self.corners.sort_unstable();
        self.edges.sort_unstable();
        self.faces.sort_unstable();
        self.lines.sort_unstable();
        self.pins.sort_by_key(|pin| pin.0);
    }
}
