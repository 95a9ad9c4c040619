//! The records of a PLY file's body, read by ply-rs one at a time, so that an error has a place.
//!
//! Text is cleaned first, since ply-rs wants one line for each record and refuses `.5`, `1.` and Fortran's numbers.
//! It knows no integers of 64 bits, so binary records that have them become text too.

use std::borrow::Cow;

use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{
    Addable, ElementDef, Property, PropertyAccess, PropertyAccessResult, PropertyDef, PropertyType, ScalarType,
};

use super::header::Element;
use crate::text::{INFINITE, Scalar, Words, respelt};
use crate::{Parsed, Place};

/// What matters of a record. The properties are renamed for it: `x`, `y`, `z`, and `i` for the list of indices.
#[derive(Default)]
pub(super) struct Record {
    pub point: [f64; 3],
    pub indices: Vec<f64>,
}

impl PropertyAccess for Record {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        macro_rules! take {
            ($($scalar:ident $list:ident),*) => {
                match (name.as_bytes(), property) {
                    $((&[axis @ b'x'..=b'z'], Property::$scalar(x)) => self.point[usize::from(axis - b'x')] = x.into(),
                    (b"i", Property::$list(list)) => self.indices = list.into_iter().map(f64::from).collect(),)*
                    _ => return PropertyAccessResult::Ignored,
                }
            };
        }
        take!(Char ListChar, UChar ListUChar, Short ListShort, UShort ListUShort, Int ListInt, UInt ListUInt, Float ListFloat, Double ListDouble);
        PropertyAccessResult::Set
    }
}

/// The `element` as ply-rs takes it, with the `wanted` properties renamed. Text is read in double precision, whatever it declares.
fn definition(element: &Element, wanted: &[(usize, &str)], is_text: bool) -> Option<ElementDef> {
    use ScalarType::{Char, Double, Float, Int, Short, UChar, UInt, UShort};
    let known = |scalar: Scalar| match scalar {
        _ if is_text => Some(Double),
        Scalar::Signed(size) => [Char, Short, Int].get(size.ilog2() as usize).cloned(),
        Scalar::Unsigned(size) => [UChar, UShort, UInt].get(size.ilog2() as usize).cloned(),
        Scalar::Float(size) => Some(if size == 4 { Float } else { Double }),
    };
    let mut definition = ElementDef::new(String::new());
    for (n, property) in element.properties.iter().enumerate() {
        let name = wanted.iter().find(|own| own.0 == n).map_or_else(|| n.to_string(), |own| own.1.into());
        let kind = match (property.length, known(property.value)?) {
            (None, value) => PropertyType::Scalar(value),
            (Some(_), value) if is_text => PropertyType::List(UInt, value),
            (Some(Scalar::Float(_)), _) => return None,
            (Some(length), value) => PropertyType::List(known(length)?, value),
        };
        definition.properties.add(PropertyDef::new(name, kind));
    }
    Some(definition)
}

pub(super) enum Body<'a, 'text> {
    Text(&'a mut Words<'text>),
    Binary { size: usize, rest: &'a [u8], is_big_endian: bool },
}

impl<'text> Body<'_, 'text> {
    fn place(&self) -> Place {
        match self {
            Self::Text(words) => words.place(),
            Self::Binary { size, rest, .. } => Place::Byte(size - rest.len()),
        }
    }

    /// The next number, spelt for ply-rs. Every call takes input or fails, which bounds the loops over counts.
    fn word(&mut self, scalar: Scalar, is_whole: bool) -> Parsed<Cow<'text, str>> {
        match self {
            Self::Text(words) => {
                let word = words.next().ok_or_else(|| words.place().truncated("a number"))?;
                respelt(word, is_whole).ok_or_else(|| words.place().not_a_number("a number", word))
            }
            Self::Binary { size, rest, is_big_endian } => {
                let field = rest.split_off(..scalar.size()).ok_or_else(|| Place::Byte(*size).truncated("a number"))?;
                let number = scalar.decode(field, *is_big_endian);
                Ok(if number.is_finite() { number.to_string().into() } else { INFINITE.into() })
            }
        }
    }

    /// The next record as one clean line.
    fn line(&mut self, element: &Element) -> Parsed<String> {
        let mut line = String::new();
        for property in &element.properties {
            let length = property.length.map(|scalar| self.word(scalar, true)).transpose()?;
            let count = length.as_deref().map_or(Ok(1_u32), |length| {
                length.parse().map_err(|_| self.place().unexpected("the length of a list", length))
            })?;
            line.extend(length.iter().flat_map(|length| [length, " "]));
            for _ in 0..count {
                line.extend([&self.word(property.value, false)?, " "]);
            }
        }
        Ok(line)
    }

    /// Hands each record of `element` to `take`, with its place.
    pub(super) fn read(
        &mut self,
        element: &Element,
        wanted: &[(usize, &str)],
        mut take: impl FnMut(Record, Place) -> Parsed<()>,
    ) -> Parsed<()> {
        let (ply, binary) = (Parser::<Record>::new(), definition(element, wanted, false));
        let text = definition(element, wanted, true).unwrap_or_else(|| ElementDef::new(String::new()));
        for _ in 0..element.count {
            let record = match (&mut *self, &binary) {
                (Self::Binary { rest, is_big_endian: true, .. }, Some(own)) => ply.read_big_endian_element(rest, own),
                (Self::Binary { rest, .. }, Some(own)) => ply.read_little_endian_element(rest, own),
                _ => ply.read_ascii_element(&self.line(element)?, &text),
            };
            let fault = |error: ply_rs_bw::parser::ParseError| match error.kind() {
                std::io::ErrorKind::UnexpectedEof => self.place().truncated("a number"),
                _ => self.place().invalid("the length of a list is negative"),
            };
            take(record.map_err(fault)?, self.place())?;
            if let Self::Text(words) = self {
                words.end_record();
            }
        }
        Ok(())
    }
}
