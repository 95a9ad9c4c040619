//! What the legacy and the XML reader both give.

use crate::Place;

pub const CONVERT: &str = "save hexahedra as one unstructured grid, or a surface as PLY or STL";

/// An offset in a file. It becomes a line only for a message, since counting lines is slow.
#[derive(Clone, Copy)]
pub struct Mark<'a> {
    pub file: &'a [u8],
    pub offset: usize,
}

impl Mark<'_> {
    pub fn place(self) -> Place {
        let before = &self.file[..self.offset.min(self.file.len())];
        if before.contains(&0) { Place::Byte(before.len()) } else { Place::Line(1 + crate::text::line_ends(before)) }
    }
}

/// The arrays of an unstructured grid, not yet checked against each other.
pub struct Piece<'a> {
    pub coordinates: Vec<f64>,
    pub connectivity: Vec<f64>,
    /// Where each cell ends in `connectivity`.
    pub ends: Vec<f64>,
    pub types: Vec<f64>,
    pub mark: Mark<'a>,
}
