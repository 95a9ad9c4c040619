//! Readers of triangle meshes, and a writer of VTK files.
//!
//! [`read_mesh`] takes OBJ, PLY, STL and OFF, and leaves it to [`tsolid_mesh::inspect()`] to judge the triangles.
//! Memory follows the size of the file, never a count in its header.

mod atomic;
mod error;
mod obj;
mod off;
mod ply;
mod polygon;
mod read;
mod stl;
mod text;
pub mod vtk;

pub use atomic::write_atomically;
pub use error::{Place, ReadError};
pub use read::{parse_mesh, read_mesh, read_segments};
pub use text::to_text;
