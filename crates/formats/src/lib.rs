//! Readers of triangle and hexahedral meshes, and a writer of VTK files.
//!
//! [`read_mesh`] takes OBJ, PLY, STL and OFF, and leaves it to [`tsolid_mesh::inspect()`] to judge the triangles.
//! [`read_model`] takes all-hexahedral VTK files as well.
//! Memory follows the size of the file, never a count in its header.

mod atomic;
mod encoding;
mod error;
mod foreign;
mod hexahedra;
mod limits;
mod number;
mod obj;
mod off;
mod ply;
mod polygon;
mod read;
mod source;
mod stl;
mod text;
pub mod vtk;

pub use atomic::write_atomically;
pub use encoding::to_text;
pub use error::{Place, ReadError};
pub use hexahedra::Hexahedra;
pub use polygon::Quads;
pub use read::{
    Model, parse_mesh, parse_model, parse_quads, read_bytes, read_mesh, read_model, read_segments, read_text,
};
