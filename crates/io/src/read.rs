//! Chooses the reader for a file.

use std::path::Path;

use tsolid_mesh::{Point, Soup};

use crate::limits::{BYTES, Limit};
use crate::polygon::{Polygons, Quads};
use crate::source::Source;
use crate::text::{Words, decode, to_text, without_marks};
use crate::vtk::hexahedra;
use crate::{Hexahedra, Parsed, ReadError, foreign, obj, off, ply, stl};

/// Text STL is read this many bytes at a time.
const CHUNK: u64 = 1 << 18;

/// What a mesh file holds.
#[derive(Clone, Debug)]
pub enum Model {
    /// A surface, from OBJ, PLY, STL or OFF.
    Triangles(Soup),
    /// A volume, from VTK.
    Hexahedra(Hexahedra),
}

impl Model {
    fn into_triangles(self) -> Parsed<Soup> {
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
pub fn read_mesh(path: &Path) -> Parsed<Soup> {
    read_model(path)?.into_triangles()
}

/// Parses the triangles of an OBJ, PLY, STL or OFF file; see [`parse_model`].
pub fn parse_mesh(bytes: &[u8], extension: Option<&str>) -> Parsed<Soup> {
    parse_model(bytes, extension)?.into_triangles()
}

/// Reads a mesh from a file, or from standard input if `path` is `-`; see [`parse_model`].
pub fn read_model(path: &Path) -> Parsed<Model> {
    let (mut source, mut start) = (Source::open(path, BYTES)?, Vec::new());
    source.append(&mut start, CHUNK)?;
    if !start.contains(&0) && Words::new(&decode(&start)).next().is_some_and(stl::is_first_word) {
        return stream_stl(source, start).map(Model::Triangles);
    }
    parse_model(&source.finish(start)?, path.extension().and_then(|extension| extension.to_str()))
}

fn stream_stl(mut source: Source, mut bytes: Vec<u8>) -> Parsed<Soup> {
    let mut reader = stl::TextReader::default();
    while let added @ 1.. = source.append(&mut bytes, CHUNK)? {
        // Cut where a line begins, so never between CR and LF.
        let is_cut = |&at: &usize| bytes[..at].ends_with(b"\n") || (bytes[..at].ends_with(b"\r") && bytes[at] != b'\n');
        if let Some(cut) = (bytes.len() - added..bytes.len()).rfind(is_cut) {
            reader.feed(&decode(&bytes[..cut]))?;
            bytes.drain(..cut);
        }
    }
    reader.finish(&decode(&bytes))
}

/// Reads the segments of the lines in an OBJ file.
pub fn read_segments(path: &Path) -> Parsed<Vec<[Point; 2]>> {
    obj::parse_segments(&read_text(path, BYTES.most)?)
}

/// Reads a file of at most `most` bytes, or standard input if `path` is `-`.
pub fn read_bytes(path: &Path, most: u64) -> Parsed<Vec<u8>> {
    Source::open(path, Limit { most, remedy: "check that it is the right file", ..BYTES })?.finish(Vec::new())
}

/// Reads a file of at most `most` bytes, or standard input if `path` is `-`, as [`to_text`] does.
pub fn read_text(path: &Path, most: u64) -> Parsed<String> {
    Ok(to_text(&read_bytes(path, most)?))
}

/// Parses a mesh, cutting polygons into triangles. Every index in the result is in range; nothing is repaired.
///
/// The content decides the format. `extension`, in any case, only helps with a damaged OFF or binary STL file.
pub fn parse_model(bytes: &[u8], extension: Option<&str>) -> Parsed<Model> {
    BYTES.check(bytes.len())?;
    if let Some(soup) = stl::parse_exact(bytes) {
        return soup.map(Model::Triangles);
    }
    let bytes = &*without_marks(bytes);
    match foreign::recognise(bytes).map(Err).or_else(|| hexahedra::parse(bytes)) {
        Some(hexahedra) => hexahedra.map(Model::Hexahedra),
        None => parse_surface(bytes, extension).map(Model::Triangles),
    }
}

/// Parses an OBJ, PLY or OFF file whose faces all have four corners.
pub fn parse_quads(bytes: &[u8]) -> Parsed<Quads> {
    BYTES.check(bytes.len())?;
    let bytes = &*without_marks(bytes);
    if ply::has_magic(bytes) {
        return ply::parse(bytes)?.into_quads();
    }
    let text = decode(bytes);
    let is_off = Words::new(&text).next().and_then(off::around_keyword).is_some();
    if is_off { off::parse(&text) } else { obj::parse(&text) }?.into_quads()
}

fn parse_surface(bytes: &[u8], extension: Option<&str>) -> Parsed<Soup> {
    let is_named = |name: &str| extension.is_some_and(|extension| extension.eq_ignore_ascii_case(name));
    if ply::has_magic(bytes) {
        return ply::parse(bytes)?.triangulate();
    }
    if stl::looks_binary(bytes) && (is_named("stl") || stl::begins_with_facet(bytes)) {
        return stl::parse_inexact(bytes);
    }
    let text = decode(bytes);
    let first = Words::new(&text).next().unwrap_or_default();
    if text.trim_ascii().is_empty() {
        Err(ReadError::Empty)
    } else if stl::is_first_word(first) && stl::looks_binary(bytes) {
        stl::parse_inexact(bytes)
    } else if stl::is_first_word(first) {
        stl::TextReader::default().finish(&text)
    } else if off::around_keyword(first).is_some() {
        off::parse(&text)?.triangulate()
    } else if first.parse::<u64>().is_ok() {
        // OFF may omit its keyword, but other files begin with a number too.
        match off::parse(&text).and_then(Polygons::triangulate) {
            result if is_named("off") => result,
            Ok(soup) if !soup.triangles.is_empty() => Ok(soup),
            _ => obj::parse(&text)?.triangulate(),
        }
    } else {
        obj::parse(&text)?.triangulate()
    }
}
