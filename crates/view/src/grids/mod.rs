//! VTK grids that show each stage's result and each solution, in the mesh's own coordinates.

mod solid;
mod surface;

pub use solid::*;
pub use surface::*;
