//! Geomview OFF, as text. Colours, normals and texture coordinates are skipped.

use crate::Parsed;
use crate::polygon::Polygons;
use crate::text::Words;

/// What precedes and follows the keyword in `word`. Some exporters leave no space before the first count.
pub(crate) fn around_keyword(word: &str) -> Option<(&str, &str)> {
    let rest = word.trim_start_matches(|letter| "STCN4stcn".contains(letter));
    let (_, after) = rest.split_at_checked(3).filter(|(keyword, _)| keyword.eq_ignore_ascii_case("OFF"))?;
    Some((&word[..word.len() - rest.len()], after))
}

pub(crate) fn parse(text: &str) -> Parsed<Polygons> {
    let mut words = Words::new(text);
    let (vertex_count, face_count) = counts(&mut words)?;
    words.records(|words| {
        let (mut faces, mut face) = (Polygons::default(), Vec::new());
        // The number of edges means nothing, and may be missing.
        words.on_line();
        for _ in 0..vertex_count {
            words.end_record();
            let mut coordinate = || words.real("a coordinate");
            faces.vertex([coordinate()?, coordinate()?, coordinate()?].into())?;
        }
        for _ in 0..face_count {
            words.end_record();
            face.clear();
            for _ in 0..words.whole::<u32>("a face's number of corners")? {
                face.push(words.whole("a vertex index")?);
            }
            faces.push(&face, words.place())?;
        }
        Ok(faces)
    })
}

/// The numbers of vertices and faces.
fn counts(words: &mut Words) -> Parsed<(u64, u64)> {
    const EXPECTED: &str = "the number of vertices";
    let first = words.next().unwrap_or_default();
    let (prefix, count) = match around_keyword(first) {
        Some((prefix, "")) => (prefix, words.next().ok_or_else(|| words.place().truncated(EXPECTED))?),
        other => other.unwrap_or(("", first)),
    };
    // `NOFF` has normals, but `nOFF` gives its dimension.
    let has_other_dimension = prefix.contains('4') || first.contains("nOFF");
    if count.eq_ignore_ascii_case("BINARY") || has_other_dimension {
        return Err(words.place().refuse("only three-dimensional OFF in text is read", "export it so, or as PLY"));
    }
    Ok((count.parse().map_err(|_| words.place().not_a_number(EXPECTED, count))?, words.whole("the number of faces")?))
}
