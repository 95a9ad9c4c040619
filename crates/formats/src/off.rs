//! Geomview OFF, as text. Colours, normals and texture coordinates are skipped.

use crate::ReadError;
use crate::polygon::Polygons;
use crate::text::Words;
use tsolid_mesh::Soup;

/// What follows the keyword in `word`. Some exporters leave no space before the first count.
pub(crate) fn after_keyword(word: &str) -> Option<&str> {
    let word = word.trim_start_matches(['S', 'T', 'C', 'N', '4', 'n']);
    word.split_at_checked(3).filter(|(keyword, _)| keyword.eq_ignore_ascii_case("OFF")).map(|(_, rest)| rest)
}

pub(crate) fn parse(text: &str) -> Result<Soup, ReadError> {
    let mut words = Words::new(text);
    let (vertex_count, face_count) = counts(&mut words)?;
    let (mut vertices, mut faces, mut face) = (Vec::new(), Polygons::numbered_from(0), Vec::new());
    for _ in 0..vertex_count {
        words.skip_line();
        vertices
            .push([words.value("a coordinate")?, words.value("a coordinate")?, words.value("a coordinate")?].into());
    }
    for _ in 0..face_count {
        words.skip_line();
        face.clear();
        for _ in 0..words.value::<u32>("a face's number of corners")? {
            face.push(words.value("a vertex index")?);
        }
        faces.push(&face, words.place());
    }
    faces.triangulate(vertices)
}

/// The numbers of vertices and faces.
fn counts(words: &mut Words) -> Result<(u64, u64), ReadError> {
    const EXPECTED: &str = "the number of vertices";
    let first = words.next().unwrap_or_default();
    let count = match after_keyword(first) {
        Some("") => words.next().ok_or_else(|| words.place().truncated(EXPECTED))?,
        Some(count) => count,
        None => first,
    };
    let has_other_dimension = first.split_once("OFF").is_some_and(|(prefix, _)| prefix.contains(['4', 'n']));
    if count == "BINARY" || has_other_dimension {
        return Err(words.place().refuse("only three-dimensional OFF in text is read", "export it so, or as PLY"));
    }
    Ok((count.parse().map_err(|_| words.place().unexpected(EXPECTED, count))?, words.value("the number of faces")?))
}
