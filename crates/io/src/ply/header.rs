//! The text at the head of a PLY file. ply-rs refuses capitals, blank lines, bare comments and lone CRs there.

use ply_rs_bw::ply::Encoding;

use crate::text::{Scalar, decode, line_length};
use crate::{Parsed, Place};

pub(super) struct Property {
    pub name: String,
    /// The type of the length, if this is a list.
    pub length: Option<Scalar>,
    pub value: Scalar,
}

pub(super) struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
    pub place: Place,
}

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    pub lines: usize,
    pub bytes: usize,
}

pub(super) fn parse(bytes: &[u8]) -> Parsed<Header> {
    let (mut encoding, mut elements) = (None, Vec::<Element>::new());
    let (mut lines, mut offset, mut ending) = (0, 0, 0);
    while offset < bytes.len() {
        let (end, next) = line_length(&bytes[offset..]);
        let line = decode(&bytes[offset..offset + end]).to_ascii_lowercase();
        lines += 1;
        let place = Place::Line(lines);
        match *line.split_ascii_whitespace().collect::<Vec<_>>() {
            ["format", "ascii", ..] => encoding = Some(Encoding::Ascii),
            ["format", "binary_little_endian", ..] => encoding = Some(Encoding::BinaryLittleEndian),
            ["format", "binary_big_endian", ..] => encoding = Some(Encoding::BinaryBigEndian),
            ["element", name, count] => {
                let count = count.parse().map_err(|_| place.unexpected("a count", count))?;
                elements.push(Element { name: name.to_owned(), count, properties: Vec::new(), place });
            }
            ["property", ref words @ ..] => {
                let element = elements.last_mut().ok_or_else(|| place.invalid("a property precedes every element"))?;
                element.properties.push(property(words, place)?);
            }
            ["format" | "element", ..] => return Err(place.unexpected("a known format, or a name and a count", &line)),
            ["end_header", ..] => {
                let encoding = encoding.ok_or_else(|| place.invalid("the header has no `format` line"))?;
                // Where lines end in a bare CR, an LF that follows is the first byte of the data.
                let is_bare = ending == 1 && bytes[offset - 1] == b'\r';
                let bytes = offset + if is_bare { next.min(end + 1) } else { next };
                return Ok(Header { encoding, elements, lines, bytes });
            }
            // Comments, with their keyword or without.
            _ => {}
        }
        (offset, ending) = (offset + next, next - end);
    }
    Err(Place::Line(lines).truncated("`end_header`"))
}

fn property(words: &[&str], place: Place) -> Parsed<Property> {
    let (length, value, name) = match *words {
        ["list", length, value, name, ..] => (Some(scalar(length, place)?), value, name),
        [value, name, ..] => (None, value, name),
        _ => return Err(place.invalid("a property needs a type and a name")),
    };
    Ok(Property { name: name.to_owned(), length, value: scalar(value, place)? })
}

fn scalar(name: &str, place: Place) -> Parsed<Scalar> {
    Scalar::named(name).ok_or_else(|| place.unexpected("a type such as `float`", name))
}
