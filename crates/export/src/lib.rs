//! Writes an extracted spline in the formats of other programs.
//!
//! Each format is a function that does all the work that can fail and gives a [`Document`], which only has to be
//! written. Neighbours and the boundary are found from the spline alone.

mod document;
mod extraction;
mod text;

pub use document::{Document, Figures};
pub use extraction::{bext, iga};
