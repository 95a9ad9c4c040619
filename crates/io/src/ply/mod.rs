//! Stanford PLY: vertices, faces and triangle strips. Other elements and properties are skipped.

mod header;
mod records;

use ply_rs_bw::ply::Encoding;

use self::header::{Element, Header};
use self::records::Body;
use crate::polygon::Polygons;
use crate::text::{Words, decode};
use crate::{Parsed, Place};

/// Separates one triangle strip from the next.
const RESTART: f64 = -1.0;

pub(crate) fn has_magic(bytes: &[u8]) -> bool {
    let first = bytes.trim_ascii_start().split(|byte| !byte.is_ascii_graphic()).next();
    first.is_some_and(|word| word.eq_ignore_ascii_case(b"ply"))
}

pub(crate) fn parse(bytes: &[u8]) -> Parsed<Polygons> {
    let header = header::parse(bytes)?;
    let (rest, is_big_endian) = (&bytes[header.bytes..], header.encoding == Encoding::BinaryBigEndian);
    match header.encoding {
        Encoding::Ascii => Words::after(header.lines, &decode(rest)).records(|words| read(&header, Body::Text(words))),
        _ => read(&header, Body::Binary { size: bytes.len(), rest, is_big_endian }),
    }
}

fn read(header: &Header, mut body: Body) -> Parsed<Polygons> {
    let mut faces = Polygons::default();
    for element in header.elements.iter().filter(|element| element.count > 0) {
        let indices = || find(element, &["vertex_indices", "vertex_index", "vertex_indexes"], true).map(|n| [(n, "i")]);
        match element.name.as_str() {
            "vertex" => {
                let [x, y, z] = ["x", "y", "z"].map(|name| find(element, &[name], false).map(|n| (n, name)));
                body.read(element, &[x?, y?, z?], |record, _| faces.vertex(record.point.into()).map(drop))
            }
            "face" => body.read(element, &indices()?, |face, place| faces.push(&whole(&face.indices, place)?, place)),
            "tristrips" => body.read(element, &indices()?, |all, place| add_strips(&all.indices, place, &mut faces)),
            _ if element.properties.is_empty() => Ok(()),
            _ => body.read(element, &[], |_, _| Ok(())),
        }?;
    }
    Ok(faces)
}

fn find(element: &Element, names: &[&str], is_list: bool) -> Parsed<usize> {
    let found = element.properties.iter().position(|p| p.length.is_some() == is_list && names.contains(&&*p.name));
    found.ok_or_else(|| element.place.invalid(format!("element `{}` lacks the property `{}`", element.name, names[0])))
}

fn add_strips(indices: &[f64], place: Place, faces: &mut Polygons) -> Parsed<()> {
    for strip in indices.split(|&index| index == RESTART || index == f64::from(u32::MAX)) {
        for (i, window) in whole(strip, place)?.windows(3).enumerate() {
            let [a, b, c] = [window[i % 2], window[1 - i % 2], window[2]];
            // A strip repeats a vertex to turn a corner.
            if a != b && b != c && c != a {
                faces.push(&[a, b, c], place)?;
            }
        }
    }
    Ok(())
}

fn whole(numbers: &[f64], place: Place) -> Parsed<Vec<u32>> {
    let index = |&x: &f64| {
        Some(x as u32).filter(|&n| f64::from(n) == x).ok_or_else(|| place.unexpected("a vertex index", &x.to_string()))
    };
    numbers.iter().map(index).collect()
}
