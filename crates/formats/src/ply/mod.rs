//! Stanford PLY: vertices, faces and triangle strips. Other elements and properties are skipped.

mod header;
mod values;

use crate::ReadError;
use crate::encoding::decode;
use crate::polygon::Polygons;
use crate::text::Words;
use header::{Element, Encoding, Header};

use values::Values;

/// Separates one triangle strip from the next.
const RESTART: f64 = -1.0;

pub(crate) fn has_magic(bytes: &[u8]) -> bool {
    bytes
        .trim_ascii_start()
        .split(|byte| !byte.is_ascii_graphic())
        .next()
        .is_some_and(|word| word.eq_ignore_ascii_case(b"ply"))
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Polygons, ReadError> {
    let header = header::parse(bytes)?;
    if header.encoding == Encoding::Text {
        let body = decode(&bytes[header.bytes..]);
        Words::after(header.lines, &body).records(|words| read_body(&header, Values::Text(words)))
    } else {
        let is_big_endian = header.encoding == Encoding::BigEndian;
        read_body(&header, Values::Binary { bytes, offset: header.bytes, is_big_endian })
    }
}

fn read_body(header: &Header, mut values: Values) -> Result<Polygons, ReadError> {
    let mut faces = Polygons::numbered_from(0);
    for element in header.elements.iter().filter(|element| element.count > 0) {
        match element.name.as_str() {
            "vertex" => read_vertices(element, &mut values, &mut faces)?,
            "face" => read_faces(element, &mut values, &mut faces)?,
            "tristrips" => read_strips(element, &mut values, &mut faces)?,
            _ if element.properties.is_empty() => {}
            _ => read_records(element, &mut values, |_, _| Ok(()))?,
        }
    }
    Ok(faces)
}

/// Hands each record to `take` as one list of numbers for each property.
fn read_records(
    element: &Element,
    values: &mut Values,
    mut take: impl FnMut(&[Vec<f64>], &Values) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let mut record = vec![Vec::new(); element.properties.len()];
    for _ in 0..element.count {
        for (property, numbers) in element.properties.iter().zip(&mut record) {
            let length = property.length.map_or(Ok(1.0), |scalar| values.next(scalar))?;
            numbers.clear();
            for _ in 0..values.whole(length, "the length of a list")? {
                numbers.push(values.next(property.value)?);
            }
        }
        take(&record, values)?;
        values.end_record();
    }
    Ok(())
}

fn find_property(element: &Element, names: &[&str], is_list: bool) -> Result<usize, ReadError> {
    let found = element.properties.iter().position(|p| p.length.is_some() == is_list && names.contains(&&*p.name));
    found.ok_or_else(|| element.place.invalid(format!("element `{}` lacks the property `{}`", element.name, names[0])))
}

fn find_indices(element: &Element) -> Result<usize, ReadError> {
    find_property(element, &["vertex_indices", "vertex_index", "vertex_indexes"], true)
}

fn read_vertices(element: &Element, values: &mut Values, faces: &mut Polygons) -> Result<(), ReadError> {
    let [x, y, z] = ["x", "y", "z"].map(|name| find_property(element, &[name], false));
    let axes = [x?, y?, z?];
    read_records(element, values, |record, _| faces.vertex(axes.map(|axis| record[axis][0]).into()).map(drop))
}

fn read_faces(element: &Element, values: &mut Values, faces: &mut Polygons) -> Result<(), ReadError> {
    let indices = find_indices(element)?;
    read_records(element, values, |record, values| faces.push(&to_indices(&record[indices], values)?, values.place()))
}

fn read_strips(element: &Element, values: &mut Values, faces: &mut Polygons) -> Result<(), ReadError> {
    let indices = find_indices(element)?;
    read_records(element, values, |record, values| {
        for strip in record[indices].split(|&index| index == RESTART || index == f64::from(u32::MAX)) {
            for (i, window) in to_indices(strip, values)?.windows(3).enumerate() {
                let [a, b, c] = [window[i % 2], window[1 - i % 2], window[2]];
                // A strip repeats a vertex to turn a corner.
                if a != b && b != c && c != a {
                    faces.push(&[a, b, c], values.place())?;
                }
            }
        }
        Ok(())
    })
}

fn to_indices(numbers: &[f64], values: &Values) -> Result<Vec<u32>, ReadError> {
    numbers.iter().map(|&number| values.whole(number, "a vertex index")).collect()
}
