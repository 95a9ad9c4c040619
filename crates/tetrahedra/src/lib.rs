//! Blocks for any part: a coarse mesh of curved tetrahedra, each split at its midpoints into four hexahedra.
//!
//! The surface is coarsened, filled with a conforming Delaunay mesh, and improved by local edits, none of which inverts
//! a tetrahedron. Creases are edges throughout, so none has to be routed. The surface must be in the unit frame.

mod conforming;
mod crossings;
mod delaunay;
mod edits;
mod geometry;
mod hexahedra;
mod improvement;
mod mesh;
mod quality;
mod simplices;
mod smoothing;

use tsolid_mesh::{Features, Point, Surface, TriangleTree};
use tsolid_polycube::Polycube;

use crate::geometry::Geometry;
use crate::mesh::Mesh;

/// The lengths that a mesh keeps to, in the unit frame.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// The distance within which the spline should meet the surface.
    pub tolerance: f64,
    /// Faces that are narrower than this may vanish, and their creases with them.
    pub narrowest: f64,
    /// The longest edge of a block.
    pub longest: f64,
    /// The most blocks.
    pub most_blocks: usize,
}

/// Why a part has no such blocks.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The Delaunay mesh does not come to hold the surface's triangles.
    #[error("the surface touches itself, or nearly, so that no tetrahedra fit against it")]
    Unrecovered(Point),
    /// The blocks would be too many.
    #[error("the tetrahedra need more than {0} blocks")]
    TooFine(usize),
    /// The caller ended the work.
    #[error("the time is up")]
    Interrupted,
    /// The cells do not form a complex.
    #[error(transparent)]
    Complex(#[from] tsolid_polycube::Error),
}

/// Blocks that fill `surface` and carry the marks of its `features`. `tree` holds the surface, and `proceed` can end the work.
pub fn tetrahedral_polycube(
    surface: &Surface,
    features: &Features,
    tree: &TriangleTree,
    sizes: Sizes,
    proceed: &dyn Fn() -> bool,
) -> Result<Polycube, Error> {
    let geometry = Geometry::new(surface, features, tree, sizes);
    let mut mesh = Mesh::new(&geometry);
    improvement::improve(&mut mesh, proceed)?;
    conforming::fill(&mut mesh, proceed)?;
    improvement::improve(&mut mesh, proceed)?;
    hexahedra::split(&mesh)
}
