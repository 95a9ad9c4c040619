//! STL, binary and text. The stored normals are ignored: the winding decides.

use std::io::{self, Write};

use tsolid_convert::Triangulation;
use tsolid_mesh::{Point, Soup};

use crate::polygon::Polygons;
use crate::text::{Words, exact, is_padding};
use crate::{Document, Parsed, Place, limits};

/// Eighty free bytes, then the number of facets.
const HEADER: usize = 84;
/// A normal and three corners in single precision, then two spare bytes.
const FACET: usize = 50;
type Facet = [u8; FACET];

/// A 32-bit field in one byte order. The format is little-endian, but some workstations wrote their own.
type Order = fn([u8; 4]) -> u32;

fn declared_facets(bytes: &[u8], order: Order) -> Option<usize> {
    Some(order(*bytes.get(HEADER - 4..)?.first_chunk()?) as usize)
}

/// The facets of each solid, if their counts account for every byte. A header may well begin with `solid`.
fn solids(mut bytes: &[u8], order: Order) -> Option<Vec<&[Facet]>> {
    let mut solids = Vec::new();
    while solids.is_empty() || !bytes.is_empty() {
        let size = declared_facets(bytes, order)?.checked_mul(FACET)?;
        let (facets, rest) = bytes[HEADER..].split_at_checked(size)?;
        // Otherwise a run of zeros would pass for many solids.
        if facets.is_empty() && !rest.is_empty() {
            return None;
        }
        solids.push(facets.as_chunks().0);
        bytes = rest;
    }
    Some(solids)
}

/// Reads a binary file that has exactly the length it declares, or several that were joined.
pub(crate) fn parse_exact(bytes: &[u8]) -> Option<Parsed<Soup>> {
    let orders: [Order; 2] = [u32::from_le_bytes, u32::from_be_bytes];
    orders.into_iter().find_map(|order| Some(to_soup(&solids(bytes, order)?, order)))
}

/// A count below 2²⁴ has a zero byte, which text has only as padding at its end.
pub(crate) fn looks_binary(bytes: &[u8]) -> bool {
    bytes.get(HEADER - 1) == Some(&0) && (bytes[HEADER - 4] != 0 || bytes[HEADER - 4..].iter().any(|&byte| byte != 0))
}

/// Whether a binary file that nothing marks as STL begins with a facet, whose normal is zero or of unit length.
pub(crate) fn begins_with_facet(bytes: &[u8]) -> bool {
    bytes.get(HEADER..).and_then(<[u8]>::first_chunk).is_some_and(|facet| {
        let [normal, a, b, c] = [0, 1, 2, 3].map(|i| vector(facet, i, u32::from_le_bytes));
        (normal.norm() == 0.0 || (normal.norm() - 1.0).abs() < 0.01) && (b - a).cross(&(c - a)).norm() > 0.0
    })
}

/// Reads a binary file whose length is not what it declares.
pub(crate) fn parse_inexact(bytes: &[u8]) -> Parsed<Soup> {
    let end = Place::Byte(bytes.len());
    let declared = declared_facets(bytes, u32::from_le_bytes).ok_or_else(|| end.truncated("the number of facets"))?;
    let (mut facets, tail) = bytes[HEADER..].as_chunks::<FACET>();
    if declared > facets.len() {
        return Err(end.truncated(&format!("facet {} of {declared}", facets.len() + 1)));
    }
    // Streaming exporters leave the count at zero, and some transfers pad the file.
    if declared > 0 || !tail.is_empty() {
        let (counted, extra) = facets.split_at(declared);
        if !extra.as_flattened().iter().all(|&byte| is_padding(byte)) {
            let cause = format!("the header counts {declared} facets, but there are {}", facets.len());
            return Err(Place::Byte(HEADER - 4).invalid(cause));
        }
        facets = counted;
    }
    to_soup(&[facets], u32::from_le_bytes)
}

fn vector(facet: &Facet, i: usize, order: Order) -> Point {
    Point::from_fn(|axis, _| f32::from_bits(order(facet.as_chunks().0[3 * i + axis])).into())
}

fn to_soup(solids: &[&[Facet]], order: Order) -> Parsed<Soup> {
    let count: usize = solids.iter().map(|facets| facets.len()).sum();
    limits::TRIANGLES.check(count)?;
    let mut vertices = Vec::with_capacity(3 * count);
    vertices.extend(solids.iter().copied().flatten().flat_map(|facet| [1, 2, 3].map(|i| vector(facet, i, order))));
    Ok(Soup { vertices, triangles: (0..count as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect() })
}

/// Whether a file that starts with `word` is text STL, unless it [`looks_binary`].
pub(crate) fn is_first_word(word: &str) -> bool {
    word.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("solid")) || word.eq_ignore_ascii_case("facet")
}

/// Reads every `solid` of a text file, some lines at a time, since the text is far larger than its triangles.
#[derive(Default)]
pub(crate) struct TextReader {
    faces: Polygons,
    face: Vec<u32>,
    lines: usize,
}

impl TextReader {
    /// Takes the next whole lines, and tells where they end.
    pub(crate) fn feed(&mut self, text: &str) -> Parsed<Place> {
        let mut words = Words::after(self.lines, text);
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                self.face.push(self.faces.vertex(words.point()?)?);
            } else if !self.face.is_empty() && (is("endloop") || is("endfacet") || is("facet") || is("end")) {
                if self.face.len() < 3 {
                    return Err(words.place().invalid("a facet needs three vertices"));
                }
                self.faces.push(&self.face, words.place())?;
                self.face.clear();
            } else if is("solid") || is("endsolid") {
                skip_name(&mut words);
            }
        }
        self.lines = words.lines();
        Ok(words.place())
    }

    /// Takes the last lines.
    pub(crate) fn finish(mut self, text: &str) -> Parsed<Soup> {
        let end = self.feed(text)?;
        if self.face.is_empty() { self.faces.triangulate() } else { Err(end.truncated("`endloop`")) }
    }
}

/// The name of a solid may hold keywords. It ends with the line, unless the whole file is on one.
fn skip_name(words: &mut Words) {
    let mut previous = "";
    while let Some(word) = words.on_line() {
        if previous.eq_ignore_ascii_case("facet") && word.eq_ignore_ascii_case("normal") {
            break;
        }
        previous = word;
    }
}

/// Triangles in binary, or as text where single precision would spoil them.
pub fn export(triangles: Triangulation) -> Document<'static> {
    let write = if triangles.fits_single_precision() { write_binary } else { write_text };
    Document::new(triangles.figures, move |out| write(&triangles.soup, out)).warning(triangles.warning)
}

/// Each triangle's normal and corners.
fn facets(soup: &Soup) -> impl Iterator<Item = [Point; 4]> {
    let corners = soup.triangles.iter().map(|triangle| triangle.map(|v| soup.vertices[v as usize]));
    corners.map(|[a, b, c]| [(b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default(), a, b, c])
}

fn write_binary(soup: &Soup, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{:80}", "The boundary of a solid T-spline, from tsolid")?;
    out.write_all(&(soup.triangles.len() as u32).to_le_bytes())?;
    for facet in facets(soup) {
        facet.iter().flatten().try_for_each(|&x| out.write_all(&(x as f32).to_le_bytes()))?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}

fn write_text(soup: &Soup, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "solid tsolid")?;
    for [normal, a, b, c] in facets(soup).map(|facet| facet.map(|p| exact(p.as_slice()))) {
        writeln!(out, "facet normal {normal}\nouter loop\nvertex {a}\nvertex {b}\nvertex {c}\nendloop\nendfacet")?;
    }
    writeln!(out, "endsolid tsolid")
}
