//! The numbers of a PLY file's body, in either encoding.

use crate::number::Scalar;
use crate::text::Words;
use crate::{Place, ReadError};

pub(super) enum Values<'a, 'text> {
    Text(&'a mut Words<'text>),
    Binary { bytes: &'a [u8], offset: usize, is_big_endian: bool },
}

impl Values<'_, '_> {
    pub(super) fn place(&self) -> Place {
        match self {
            Self::Text(words) => words.place(),
            Self::Binary { offset, .. } => Place::Byte(*offset),
        }
    }

    /// Every call consumes input or fails, which bounds the loops over the header's counts.
    pub(super) fn next(&mut self, scalar: Scalar) -> Result<f64, ReadError> {
        let (bytes, offset, is_big_endian) = match self {
            Self::Text(words) => return words.real("a number"),
            Self::Binary { bytes, offset, is_big_endian } => (bytes, offset, *is_big_endian),
        };
        let size = scalar.size();
        let field = bytes.get(*offset..*offset + size).ok_or_else(|| Place::Byte(bytes.len()).truncated("a number"))?;
        *offset += size;
        Ok(scalar.decode(field, is_big_endian))
    }

    /// `value` as a count or an index.
    pub(super) fn whole(&self, value: f64, expected: &str) -> Result<u32, ReadError> {
        let whole = value as u32;
        if f64::from(whole) == value { Ok(whole) } else { Err(self.place().unexpected(expected, &value.to_string())) }
    }

    pub(super) fn end_record(&mut self) {
        if let Self::Text(words) = self {
            words.end_record();
        }
    }
}
