//! Wavefront OBJ. Only `v` statements matter, with `f` for a mesh or `l` for curves.

use crate::ReadError;
use crate::polygon::Polygons;
use crate::text::Words;
use tsolid_mesh::{Point, Soup};

pub(crate) fn parse(text: &str) -> Result<Soup, ReadError> {
    let mut words = Words::new(text);
    let (mut vertices, mut faces, mut face) = (Vec::new(), Polygons::numbered_from(1), Vec::new());
    let mut is_obj = false;
    while let Some(keyword) = words.next() {
        // Joined files have byte-order marks inside, and a vertex missed would shift every index.
        match keyword.trim_start_matches('\u{feff}') {
            "v" => vertices.push(words.point()?),
            "f" | "fo" => {
                face.clear();
                while let Some(word) = words.on_line() {
                    let index = vertex_index(word, vertices.len());
                    face.push(index.ok_or_else(|| words.place().unexpected("the number of a vertex, from 1", word))?);
                }
                faces.push(&face, words.place());
            }
            _ => {
                words.skip_line();
                continue;
            }
        }
        is_obj = true;
        words.skip_line();
    }
    if is_obj { faces.triangulate(vertices) } else { Err(ReadError::UnknownFormat) }
}

/// The segments of all lines.
pub(crate) fn parse_segments(text: &str) -> Result<Vec<[Point; 2]>, ReadError> {
    let (mut words, mut vertices, mut segments) = (Words::new(text), Vec::new(), Vec::new());
    while let Some(keyword) = words.next() {
        if keyword == "v" {
            vertices.push(words.point()?);
        }
        let mut last = None;
        while let Some(word) = words.on_line().filter(|_| keyword == "l") {
            let point = vertex_index(word, vertices.len()).and_then(|index| vertices.get(index as usize));
            let point =
                *point.ok_or_else(|| words.place().unexpected("the number of an earlier vertex, from 1", word))?;
            segments.extend(last.replace(point).map(|last| [last, point]));
        }
        words.skip_line();
    }
    if segments.is_empty() {
        Err(words.place().unexpected("OBJ lines such as `l 1 2`", "no line"))
    } else {
        Ok(segments)
    }
}

/// The vertex of `v`, `v/t`, `v//n` or `v/t/n`, from 0. A negative number counts back from the last of `defined`.
fn vertex_index(word: &str, defined: usize) -> Option<u32> {
    let number: i64 = word.split('/').next()?.parse().ok()?;
    u32::try_from(if number < 0 { defined as i64 + number } else { number - 1 }).ok()
}
