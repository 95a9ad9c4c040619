//! The block complex that every method ends in, its map to the surface, and the methods that build it.

mod boolean;
mod complex;
mod harmonic;
mod hexahedra;
mod layers;
mod map;
mod marks;
mod simplify;
mod skin;
mod subdivision;
mod voxel;

use serde::{Deserialize, Serialize};
use tsolid_mesh::Point;

pub use boolean::{Boolean, box_polycube, ring_polycube};
pub use complex::{Complex, Image, corner_offset, side_corners};
pub use harmonic::harmonic_polycube;
pub use hexahedra::hexahedral_polycube;
pub use map::{Locator, SurfaceMap};
pub use marks::Marks;
pub use simplify::Simplification;
pub use skin::Skin;
pub use subdivision::{Piece, Subdivision, trilinear};

pub use voxel::Voxels;

/// A solid cut into topological cubes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Polycube {
    /// How the blocks are glued.
    pub blocks: Complex,
    /// A position for each vertex of `blocks`.
    pub vertices: Vec<Point>,
    /// The edge length that cells cut from the blocks should have.
    pub cell_size: f64,
    /// Where the boundary faces lie on the surface. Without it they lie near it, flat between their corners.
    pub map: Option<SurfaceMap>,
    /// Whether the sharp features are to be laid along its edges.
    pub keeps_creases: bool,
    /// Whether each block is one cell, which lies on the surface and its creases already and should keep its size.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_fitted: bool,
    /// Where the sharp features lie on its fitted blocks, if the method knows. Otherwise paths are sought for them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub marks: Option<Marks>,
    /// The primitives that it is made from, if the Boolean method made it.
    pub tree: Option<Boolean>,
}

impl Polycube {
    /// A polycube whose blocks are trilinear.
    pub fn new(blocks: Complex, vertices: Vec<Point>, cell_size: f64) -> Self {
        Self { blocks, vertices, cell_size, map: None, keeps_creases: false, is_fitted: false, marks: None, tree: None }
    }

    /// Whether the parts refer to each other properly, as they may not in an edited file.
    pub fn is_consistent(&self) -> bool {
        self.vertices.len() == self.blocks.vertex_count()
            && self.cell_size > 0.0
            && self.marks.as_ref().is_none_or(|marks| self.is_fitted && marks.lie_on(&self.blocks))
            && self.map.as_ref().is_none_or(|map| map.is_consistent(&self.blocks))
    }
}

/// Why no polycube was found.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The cells do not form a manifold complex.
    #[error("not a block complex: {0}")]
    Complex(&'static str),
    /// One cell of a given mesh does not fit the others.
    #[error("hexahedron {cell}, counted from 0, near {} {fault}", tsolid_base::coordinates(*place))]
    #[non_exhaustive]
    Cell {
        /// Its number among the hexahedra.
        cell: usize,
        /// Its centre.
        place: Point,
        /// What is wrong with it.
        fault: &'static str,
    },
    /// The field's contours do not cut the surface into tubes and caps.
    #[error("the contours of the field do not cut the surface into tubes: {0}")]
    Layout(&'static str),
    /// Cubes and tori do not make up the solid.
    #[error("the primitives do not make up the solid: {0}")]
    Primitives(&'static str),
    /// No affordable grid shows the solid's topology.
    #[error("a handle, a gap or a wall is too fine for the largest grid")]
    #[non_exhaustive]
    Unresolved {
        /// Where, if that is known.
        place: Option<Point>,
    },
    /// A Laplace equation failed.
    #[error(transparent)]
    Field(#[from] tsolid_field::Error),
}
