//! Wavefront OBJ. Only `v` statements matter, with `f` for a mesh or `l` for curves.

use crate::ReadError;
use crate::number::{real, whole};
use crate::polygon::Polygons;
use crate::text::Words;
use tsolid_mesh::Point;

pub(crate) fn parse(text: &str) -> Result<Polygons, ReadError> {
    let mut words = Words::new(text);
    let (mut faces, mut face) = (Polygons::numbered_from(1), Vec::new());
    let mut is_obj = false;
    while let Some(keyword) = words.next() {
        match keyword {
            "v" | "V" => _ = faces.vertex(words.point()?)?,
            "f" | "F" | "fo" | "FO" => {
                face.clear();
                while let Some(word) = words.on_line() {
                    let index = vertex_index(word, faces.vertex_count());
                    face.push(index.ok_or_else(|| words.place().not_a_number("the number of a vertex, from 1", word))?);
                }
                faces.push(&face, words.place())?;
            }
            // A vertex passed over would shift every later index.
            _ if is_fused(keyword) => return Err(words.place().unexpected("`v` or `f`, then a space", keyword)),
            _ => {
                words.skip_line();
                continue;
            }
        }
        is_obj = true;
        words.skip_line();
    }
    if is_obj { Ok(faces) } else { Err(ReadError::UnknownFormat) }
}

/// Whether a number is joined to the keyword, as by a column of fixed width or a spreadsheet's separator.
fn is_fused(keyword: &str) -> bool {
    matches!(keyword.as_bytes(), [b'v' | b'V' | b'f' | b'F', b'-' | b'+' | b'.' | b',' | b';' | b'0'..=b'9', ..])
}

/// The segments of all lines.
pub(crate) fn parse_segments(text: &str) -> Result<Vec<[Point; 2]>, ReadError> {
    let (mut words, mut vertices, mut segments) = (Words::new(text), Vec::new(), Vec::new());
    while let Some(keyword) = words.next() {
        if keyword.eq_ignore_ascii_case("v") {
            vertices.push(words.point()?);
        }
        let mut last = None;
        while let Some(word) = words.on_line().filter(|_| keyword.eq_ignore_ascii_case("l")) {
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
    let word = &word[..word.bytes().position(|byte| byte == b'/').unwrap_or(word.len())];
    let number: i64 = word.parse().ok().or_else(|| whole(real(word)?)?.try_into().ok())?;
    u32::try_from(if number < 0 { defined as i64 + number } else { number - 1 }).ok()
}
