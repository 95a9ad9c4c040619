//! Reads and writes each file format, in one module for each.
//!
//! [`read_model`] takes a mesh in OBJ, PLY, STL, OFF or VTK, and leaves it to [`tsolid_mesh::inspect()`] to judge it.
//! Memory follows the size of a file, never a count in its header.
//! A writer does all the work that can fail and gives a [`Document`], which only has to be written.

pub mod abaqus;
mod atomic;
mod document;
mod error;
pub mod extraction;
mod foreign;
pub mod gismo;
pub mod gmsh;
pub mod iges;
pub mod json;
mod limits;
pub mod obj;
mod off;
mod ply;
mod polygon;
mod read;
mod source;
pub mod stl;
mod text;
pub mod tsm;
pub mod vtk;

pub use atomic::write_atomically;
pub use document::Document;
pub use error::{Parsed, Place, ReadError};
pub use polygon::Quads;
pub use read::{
    Model, parse_mesh, parse_model, parse_quads, read_bytes, read_mesh, read_model, read_segments, read_text,
};
pub use text::to_text;
pub use vtk::hexahedra::Hexahedra;
