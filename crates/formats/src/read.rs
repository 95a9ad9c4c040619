//! Chooses the reader for a file.

use crate::text::{self, Words};
use crate::{Hexahedra, ReadError, hexahedra, limits, obj, off, ply, stl};
use std::io::{self, Read};
use std::path::Path;
use tsolid_mesh::{Point, Soup};

/// What a mesh file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Model {
    /// A surface, from OBJ, PLY, STL or OFF.
    Triangles(Soup),
    /// A volume, from VTK.
    Hexahedra(Hexahedra),
}

impl Model {
    fn into_triangles(self) -> Result<Soup, ReadError> {
        match self {
            Self::Triangles(soup) => Ok(soup),
            Self::Hexahedra(_) => Err(ReadError::OtherFormat {
                format: "a mesh of hexahedra",
                remedy: "a surface is needed here, so export that as OBJ, PLY, STL or OFF",
            }),
        }
    }
}

/// Reads the triangles of an OBJ, PLY, STL or OFF file; see [`read_model`].
pub fn read_mesh(path: &Path) -> Result<Soup, ReadError> {
    read_model(path)?.into_triangles()
}

/// Parses the triangles of an OBJ, PLY, STL or OFF file; see [`parse_model`].
pub fn parse_mesh(bytes: &[u8], extension: Option<&str>) -> Result<Soup, ReadError> {
    parse_model(bytes, extension)?.into_triangles()
}

/// Reads a mesh from a file, or from standard input if `path` is `-`; see [`parse_model`].
pub fn read_model(path: &Path) -> Result<Model, ReadError> {
    parse_model(&read_bytes(path)?, path.extension().and_then(|extension| extension.to_str()))
}

/// Reads the segments of the lines in an OBJ file.
pub fn read_segments(path: &Path) -> Result<Vec<[Point; 2]>, ReadError> {
    obj::parse_segments(&text::to_text(&read_bytes(path)?))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let failed = |error| ReadError::Io { path: path.to_owned(), error };
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = std::fs::File::open(path).map_err(failed)?;
        limits::BYTES.check(file.metadata().map_err(failed)?.len())?;
        Box::new(file)
    };
    let mut bytes = Vec::new();
    limits::BYTES.check(source.take(limits::BYTES.most + 1).read_to_end(&mut bytes).map_err(failed)?)?;
    Ok(bytes)
}

/// Parses a mesh, cutting polygons into triangles. Every index in the result is in range; nothing is repaired.
///
/// The content decides the format. `extension`, in any case, matters only for an OFF file without its keyword
/// and a binary STL file of the wrong length.
pub fn parse_model(bytes: &[u8], extension: Option<&str>) -> Result<Model, ReadError> {
    if stl::has_binary_length(bytes) {
        return stl::parse_binary(bytes).map(Model::Triangles);
    }
    let bytes = &*text::without_marks(bytes);
    match hexahedra::parse(bytes) {
        Some(hexahedra) => hexahedra.map(Model::Hexahedra),
        None => parse_surface(bytes, extension).map(Model::Triangles),
    }
}

fn parse_surface(bytes: &[u8], extension: Option<&str>) -> Result<Soup, ReadError> {
    let is_named = |name: &str| extension.is_some_and(|extension| extension.eq_ignore_ascii_case(name));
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
