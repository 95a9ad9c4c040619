//! Writes an extracted spline in the formats of other programs.
//!
//! Each format is a function that does all the work that can fail and gives a [`Document`], which only has to be
//! written. Neighbours and the boundary are found from the spline alone.
//!
//! The 27 *slots* of a cell, numbered `i + 3j + 9k`, are its corners and the middles of its edges, faces and inside.

mod abaqus;
mod atlas;
mod bext2;
mod cells;
mod document;
mod extraction;
mod gismo;
mod gmsh;
mod hexahedra;
mod iges;
mod lattice;
mod quadratic;
mod regions;
mod shape;
pub mod sheet;
mod tessellation;
#[cfg(test)]
mod tests;
mod text;
mod triangles;
mod vtu;

pub use abaqus::abaqus;
pub use bext2::bext2;
pub use document::{Document, Figures};
pub use extraction::{bext, iga};
pub use gismo::gismo;
pub use gmsh::gmsh;
pub use iges::iges;
pub use shape::Nodes;
pub use triangles::{obj, stl, surface};
pub use vtu::vtu;

/// How elements are cut into cells or triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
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

/// Why there is no document.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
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
