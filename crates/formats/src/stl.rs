//! STL, binary and text. The stored normals are ignored: the winding decides.

use crate::polygon::Polygons;
use crate::text::Words;
use crate::{Place, ReadError};
use tsolid_mesh::{Point, Soup};

/// Eighty free bytes, then the number of facets.
const HEADER: usize = 84;
/// A normal and three corners in single precision, then two spare bytes.
const FACET: usize = 50;

fn declared_facets(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?).into())
}

/// Whether the length is what the count of facets implies. The header may well begin with `solid`.
pub(crate) fn has_binary_length(bytes: &[u8]) -> bool {
    declared_facets(bytes).is_some_and(|facets| HEADER as u64 + FACET as u64 * facets == bytes.len() as u64)
}

/// A count below 2²⁴ has a zero byte, which text has only as padding at its end.
pub(crate) fn looks_binary(bytes: &[u8]) -> bool {
    bytes.get(HEADER - 1) == Some(&0)
}

pub(crate) fn parse_binary(bytes: &[u8]) -> Result<Soup, ReadError> {
    let declared = declared_facets(bytes).ok_or_else(|| Place::Byte(bytes.len()).truncated("the number of facets"))?;
    let (mut facets, tail) = bytes[HEADER..].as_chunks::<FACET>();
    if declared > facets.len() as u64 {
        return Err(Place::Byte(bytes.len()).truncated(&format!("facet {} of {declared}", facets.len() + 1)));
    }
    // Streaming exporters leave the count at zero, and some transfers pad the file.
    if declared > 0 || !tail.is_empty() {
        let (counted, extra) = facets.split_at(declared as usize);
        if extra.as_flattened().iter().any(|&byte| byte != 0) {
            let cause = format!("the header counts {declared} facets, but there are {}", facets.len());
            return Err(Place::Byte(HEADER - 4).invalid(cause));
        }
        facets = counted;
    }
    let corner = |facet: &[u8; FACET], i: usize| {
        Point::from_fn(|axis, _| f32::from_le_bytes(facet.as_chunks().0[3 * i + axis]).into())
    };
    Ok(Soup {
        vertices: facets.iter().flat_map(|facet| [1, 2, 3].map(|i| corner(facet, i))).collect(),
        triangles: (0..facets.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect(),
    })
}

/// Reads every `solid` of the file.
pub(crate) fn parse_text(text: &str) -> Result<Soup, ReadError> {
    let mut words = Words::new(text);
    let (mut vertices, mut faces, mut face) = (Vec::new(), Polygons::numbered_from(0), Vec::new());
    while let Some(word) = words.next() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if is("vertex") {
            face.push(vertices.len() as u32);
            vertices.push(words.point()?);
        } else if !face.is_empty() && (is("endloop") || is("endfacet") || is("facet")) {
            if face.len() < 3 {
                return Err(words.place().invalid("a facet needs three vertices"));
            }
            faces.push(&face, words.place());
            face.clear();
        } else if is("solid") || is("endsolid") {
            // The name may hold keywords. It ends with the line, unless the whole file is on one.
            let mut previous = "";
            while let Some(word) = words.on_line() {
                if previous.eq_ignore_ascii_case("facet") && word.eq_ignore_ascii_case("normal") {
                    break;
                }
                previous = word;
            }
        }
    }
    if face.is_empty() { faces.triangulate(vertices) } else { Err(words.place().truncated("`endloop`")) }
}
