//! Turns an extracted spline into what other programs take: hexahedra, triangles, patches or a quadratic spline.
//!
//! Neighbours and the boundary are found from the spline alone.
//! The 27 *slots* of a cell, numbered `i + 3j + 9k`, are its corners and the middles of its edges, faces and inside.

mod atlas;
mod cells;
mod hexahedra;
mod lattice;
mod patches;
mod quadratic;
mod regions;
mod shape;
mod tessellation;
#[cfg(test)]
mod tests;
mod triangles;

pub use hexahedra::HexahedralMesh;
pub use patches::{Multipatch, Patches};
pub use quadratic::{QuadraticSpline, certified_quadratic};
use serde::Serialize;
pub use shape::Nodes;
pub use triangles::{Triangulation, stand_in};

/// What a file holds. A figure that does not concern its format is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// Elements, cells, patches or triangles.
    pub elements: usize,
    /// Control points, nodes or vertices.
    pub points: usize,
    /// Hanging nodes, each of which is a sum of others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constraints: Option<usize>,
    /// The smooth regions of the boundary, each of which is a set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regions: Option<usize>,
    /// The largest distance sampled between the file's boundary and the spline's, over the solid's longest edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deviation: Option<f64>,
    /// The least scaled Jacobian at the 2×2×2 Gauss points of the cells written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jacobian_min_gauss: Option<f64>,
    /// The cells on which det J > 0 is not proven.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unproven: Option<usize>,
    /// The share of the inner faces across which a quadratic spline is C1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smooth_faces: Option<f64>,
}

/// The figures of what has only `elements` and `points` to count.
pub fn counted(elements: usize, points: usize) -> Figures {
    Figures { elements, points, ..Figures::default() }
}

/// How elements are cut into cells or triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// How often every element is halved along each axis.
    pub refine: u32,
    /// Whether cuts run on through the solid until no face hangs.
    pub conforming: bool,
    /// The nodes of a hexahedron.
    pub nodes: Nodes,
    /// How far triangles may stray from the boundary, over the solid's longest edge.
    pub chord: f64,
    /// The most cells or triangles.
    pub max_elements: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { refine: 0, conforming: true, nodes: Nodes::Twenty, chord: 1e-3, max_elements: 1_000_000 }
    }
}

/// Why a spline was not converted.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The spline is no solid that this format can hold.
    #[error("{0}")]
    Spline(String),
    /// The format cannot honour a setting.
    #[error("{0}")]
    Settings(String),
    /// A limit was reached, or an approximation was not accepted.
    #[error("{0}")]
    FellShort(String),
}
