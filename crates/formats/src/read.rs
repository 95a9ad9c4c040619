//! Chooses the reader for a file.

use crate::text::{self, Words};
use crate::{ReadError, obj, off, ply, stl};
use std::io::{self, Read};
use std::path::Path;
use tsolid_mesh::{Point, Soup};

/// Larger files are not read. This ends an endless stream, and keeps every vertex number within 32 bits.
const LARGEST_FILE: u64 = 4 << 30;

/// Reads the triangles of an OBJ, PLY, STL or OFF file; see [`parse_mesh`].
pub fn read_mesh(path: &Path) -> Result<Soup, ReadError> {
    let bytes = read_bytes(path).map_err(|error| ReadError::Io { path: path.to_owned(), error })?;
    parse_mesh(&bytes, path.extension().and_then(|extension| extension.to_str()))
}

/// Reads the segments of the lines in an OBJ file.
pub fn read_segments(path: &Path) -> Result<Vec<[Point; 2]>, ReadError> {
    obj::parse_segments(&text::to_text(
        &read_bytes(path).map_err(|error| ReadError::Io { path: path.to_owned(), error })?,
    ))
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::new(io::ErrorKind::FileTooLarge, "it is over 4 GiB; decimate the mesh");
    let file = std::fs::File::open(path)?;
    if file.metadata()?.len() > LARGEST_FILE {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    if file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

/// Parses a mesh, cutting polygons into triangles. Every index in the result is in range; nothing is welded.
///
/// The content decides the format. `extension`, in any case, matters only for an OFF file without its keyword
/// and a binary STL file of the wrong length.
pub fn parse_mesh(bytes: &[u8], extension: Option<&str>) -> Result<Soup, ReadError> {
    let is_named = |name: &str| extension.is_some_and(|extension| extension.eq_ignore_ascii_case(name));
    if stl::has_binary_length(bytes) {
        return stl::parse_binary(bytes);
    }
    let bytes = &*text::without_marks(bytes);
    if bytes.trim_ascii().is_empty() {
        return Err(ReadError::Empty);
    }
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(ReadError::LfsPointer);
    }
    if ply::has_magic(bytes) {
        return ply::parse(bytes);
    }
    if is_named("stl") && stl::looks_binary(bytes) {
        return stl::parse_binary(bytes);
    }
    let text = text::decode(bytes);
    let first = Words::new(&text).next().unwrap_or_default();
    if first.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("solid")) {
        if stl::looks_binary(bytes) { stl::parse_binary(bytes) } else { stl::parse_text(&text) }
    } else if off::after_keyword(first).is_some() || (is_named("off") && first.parse::<u64>().is_ok()) {
        off::parse(&text)
    } else {
        obj::parse(&text)
    }
}
