//! Reads a grid back, to show it.

use super::tricubic::{BEZIER_HEXAHEDRON, LAGRANGE_HEXAHEDRON, ORDER};
use super::{Grid, HEXAHEDRON_ORDER};

/// A cell with its nodes numbered as [`Grid`] takes them, not as VTK stores them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GridCell {
    /// One node.
    Vertex(u32),
    /// Nodes in a row.
    PolyLine(Vec<u32>),
    /// Three nodes.
    Triangle([u32; 3]),
    /// A hexahedron through 2×2×2 or 4×4×4 nodes at equally spaced parameters.
    Lagrange(Vec<u32>),
    /// A hexahedron of 4×4×4 Bézier points.
    Bezier(Vec<u32>),
    /// Anything else.
    Other,
}

impl Grid {
    /// The positions.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The named values on the points.
    pub fn point_arrays(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let weights = self.weights.as_deref().map(|weights| ("RationalWeights", weights));
        weights.into_iter().chain(self.point_data.iter().map(|(name, values)| (&name[..], &values[..])))
    }

    /// The named values on the cells.
    pub fn cell_arrays(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.cell_data.iter().map(|(name, values)| (&name[..], &values[..]))
    }

    /// The cells in turn.
    pub fn cells(&self) -> impl Iterator<Item = GridCell> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).zip(&self.types).map(|((&start, &end), &vtk_type)| {
            let nodes = self.nodes.get(start as usize..end as usize).unwrap_or_default();
            let tricubic = || {
                let mut sorted = vec![0; 64];
                ORDER.iter().zip(nodes).for_each(|(&at, &node)| sorted[at as usize] = node);
                sorted
            };
            match (vtk_type, nodes) {
                (1, &[node]) => GridCell::Vertex(node),
                (3 | 4, _) => GridCell::PolyLine(nodes.into()),
                (5, &[a, b, c]) => GridCell::Triangle([a, b, c]),
                (12, _) if nodes.len() == 8 => GridCell::Lagrange(HEXAHEDRON_ORDER.map(|at| nodes[at]).into()),
                (LAGRANGE_HEXAHEDRON, _) if nodes.len() == 64 => GridCell::Lagrange(tricubic()),
                (BEZIER_HEXAHEDRON, _) if nodes.len() == 64 => GridCell::Bezier(tricubic()),
                _ => GridCell::Other,
            }
        })
    }
}
