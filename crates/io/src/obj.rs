//! Wavefront OBJ, read by tobj. Only `v` statements matter, with `f` for a mesh or `l` for curves.
//!
//! tobj gets a cleaned text, since it refuses capitals, continued lines, comments after a statement and Fortran's
//! numbers, and looks for material files. It names no line in its errors, so the line at fault is found here.

use std::fmt::Write as _;
use std::io::{Read, Write};

use tsolid_convert::Triangulation;
use tsolid_mesh::Point;

use crate::limits::{TRIANGLES, VERTICES};
use crate::polygon::Polygons;
use crate::text::{Words, exact, real, respelt};
use crate::{Document, Parsed, Place, ReadError};

/// Hands each statement that is a vertex or one of the `lists` to `take`: whether it is a vertex, its words, and its place.
fn statements(text: &str, lists: &[&str], mut take: impl FnMut(bool, &[&str], Place) -> Parsed<()>) -> Parsed<()> {
    let (mut words, mut own) = (Words::new(text), Vec::new());
    while let Some(keyword) = words.next() {
        let (is_vertex, letters) = (keyword.eq_ignore_ascii_case("v"), keyword.as_bytes());
        if is_vertex || lists.iter().any(|list| keyword.eq_ignore_ascii_case(list)) {
            own.clear();
            own.extend(std::iter::from_fn(|| words.on_line()).take(if is_vertex { 3 } else { usize::MAX }));
            take(is_vertex, &own, words.place())?;
        } else if let [b'v' | b'V' | b'f' | b'F', b'-' | b'+' | b'.' | b',' | b';' | b'0'..=b'9', ..] = *letters {
            // A number is joined to the keyword, and a vertex passed over would shift every later index.
            return Err(words.place().unexpected("`v` or `f`, then a space", keyword));
        }
        words.skip_line();
    }
    Ok(())
}

/// The vertex of `v`, `v/t`, `v//n` or `v/t/n`.
fn vertex_of(corner: &str) -> &str {
    corner.split('/').next().filter(|vertex| !vertex.is_empty()).unwrap_or(corner)
}

/// The first word that tobj cannot take, in a file of `count` vertices.
fn find_fault(text: &str, lists: &[&str], count: usize) -> Parsed<()> {
    let mut defined = 0.0;
    statements(text, lists, |is_vertex, words, place| {
        defined += f64::from(is_vertex);
        words.iter().try_for_each(|&word| match real(if is_vertex { word } else { vertex_of(word) }) {
            None if is_vertex => Err(place.not_a_number("a coordinate such as 1.5", word)),
            Some(_) if is_vertex => Ok(()),
            Some(n) if n > count as f64 => {
                Err(place.invalid(format!("this line names vertex {n}, but there are only {count} vertices")))
            }
            Some(n) if n.fract() == 0.0 && n != 0.0 && n >= -defined => Ok(()),
            _ => Err(place.not_a_number("the number of a vertex, from 1", word)),
        })?;
        if is_vertex && words.len() < 3 { Err(place.invalid("a vertex needs three coordinates")) } else { Ok(()) }
    })
}

/// The vertices in the file's order. Each statement among `lists` is handed to `take` as indices, with its place.
fn load(text: &str, lists: &[&str], mut take: impl FnMut(&[u32], Place) -> Parsed<()>) -> Parsed<Vec<Point>> {
    let (mut cleaned, mut count, mut found) = (String::with_capacity(text.len()), 0, Vec::new());
    statements(text, lists, |is_vertex, words, place| {
        cleaned += if is_vertex { "\nv" } else { "\nf" };
        for &word in words {
            let word = if is_vertex { word } else { vertex_of(word) };
            cleaned.extend([" ", &respelt(word, !is_vertex).unwrap_or("?".into())]);
        }
        count += usize::from(is_vertex);
        found.extend((!is_vertex).then_some((words.len(), place)));
        VERTICES.check(count).and(TRIANGLES.check(found.len()))
    })?;
    // tobj numbers vertices by their first use and drops the others, so a first face uses them all in order.
    let mut first = String::from("f");
    (1..=count).for_each(|vertex| _ = write!(first, " {vertex}"));
    let no_materials = |_: &_| Err(tobj::LoadError::OpenFileFailed);
    let loaded = tobj::load_obj_buf(&mut first.as_bytes().chain(cleaned.as_bytes()), &Default::default(), no_materials);
    let mesh = match loaded {
        Ok((models, _)) => models.into_iter().next().map(|model| model.mesh).unwrap_or_default(),
        Err(error) => return find_fault(text, lists, count).and(Err(Place::Line(1).invalid(error.to_string()))),
    };
    let mut indices = mesh.indices.get(count..).unwrap_or_default();
    found.into_iter().try_for_each(|(length, place)| take(indices.split_off(..length).unwrap_or_default(), place))?;
    Ok(mesh.positions.as_chunks::<3>().0.iter().map(|&point| point.into()).collect())
}

pub(crate) fn parse(text: &str) -> Parsed<Polygons> {
    let (mut faces, mut is_obj) = (Polygons::default(), false);
    let vertices = load(text, &["f", "fo"], |face, place| faces.push(face, place).map(|()| is_obj = true))?;
    vertices.iter().try_for_each(|&vertex| faces.vertex(vertex).map(drop))?;
    if is_obj || !vertices.is_empty() { Ok(faces) } else { Err(ReadError::UnknownFormat) }
}

/// The segments of all lines.
pub(crate) fn parse_segments(text: &str) -> Parsed<Vec<[Point; 2]>> {
    let mut ends = Vec::new();
    let vertices = load(text, &["l"], |line, _| {
        ends.extend(line.windows(2).map(|pair| [pair[0], pair[1]]));
        Ok(())
    })?;
    if ends.is_empty() {
        return Err(Place::Line(text.lines().count().max(1)).unexpected("OBJ lines such as `l 1 2`", "no line"));
    }
    Ok(ends.into_iter().map(|pair| pair.map(|vertex| vertices[vertex as usize])).collect())
}

/// Triangles with shared vertices.
pub fn export(Triangulation { soup, figures, warning, .. }: Triangulation) -> Document<'static> {
    let write = move |out: &mut dyn Write| {
        soup.vertices.iter().try_for_each(|vertex| writeln!(out, "v {}", exact(vertex.as_slice())))?;
        soup.triangles.iter().try_for_each(|[a, b, c]| writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1))
    };
    Document::new(figures, write).warning(warning)
}
