//! Bounds on what is read, far above real use. `docs/formats.md` states them.

use crate::{Parsed, ReadError};

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: u64,
    pub things: &'static str,
    pub remedy: &'static str,
}

const DECIMATE: &str = "use a coarser mesh";
const EXPORT: &str = "export the mesh again, without other data";

/// This also ends an endless stream.
pub(crate) const BYTES: Limit = Limit { most: 4 << 30, things: "bytes", remedy: DECIMATE };
pub(crate) const TRIANGLES: Limit = Limit { most: 50_000_000, things: "triangles", remedy: DECIMATE };
/// STL gives each triangle its own.
pub(crate) const VERTICES: Limit = Limit { most: 3 * TRIANGLES.most, things: "vertices", remedy: DECIMATE };
/// The corners of one face.
pub(crate) const CORNERS: usize = 100_000;
/// About four million hexahedra. At eight bytes a number, this bounds what a compressed file inflates to.
pub(crate) const VTK_NUMBERS: Limit = Limit { most: 50_000_000, things: "numbers in its arrays", remedy: DECIMATE };
pub(crate) const XML_DEPTH: Limit = Limit { most: 64, things: "levels of XML", remedy: EXPORT };
pub(crate) const XML_ELEMENTS: Limit = Limit { most: 1_000_000, things: "XML elements", remedy: EXPORT };

impl Limit {
    pub(crate) fn check(self, count: impl TryInto<u64>) -> Parsed<()> {
        let Self { most, things, remedy } = self;
        let is_within = count.try_into().is_ok_and(|count| count <= most);
        if is_within { Ok(()) } else { Err(ReadError::TooLarge { most, things, remedy }) }
    }
}
