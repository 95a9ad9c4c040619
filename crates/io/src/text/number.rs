//! Numbers as files store them, in binary and in text.

use std::borrow::Cow;

/// A binary type of number, with its size in bytes.
#[derive(Clone, Copy)]
pub(crate) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    /// The type that PLY or VTK calls `name`, in lower case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name.trim_start_matches("vtktype") {
            "char" | "signed_char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "unsigned_char" | "uint8" => Self::Unsigned(1),
            "ushort" | "unsigned_short" | "uint16" => Self::Unsigned(2),
            "uint" | "unsigned_int" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }

    pub(crate) fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// The value of `field`, which has this type's size.
    pub(crate) fn decode(self, field: &[u8], is_big_endian: bool) -> f64 {
        let append = |bits: u64, &byte: &u8| (bits << 8) | u64::from(byte);
        let bits = if is_big_endian { field.iter().fold(0, append) } else { field.iter().rfold(0, append) };
        let unused = 64 - 8 * self.size();
        match self {
            Self::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
        }
    }

    pub(crate) fn decode_all(self, bytes: &[u8], is_big_endian: bool) -> Vec<f64> {
        bytes.chunks_exact(self.size()).map(|field| self.decode(field, is_big_endian)).collect()
    }
}

/// A real number as C or Fortran prints it.
pub(crate) fn real(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        // Microsoft's C library prints `-1.#IND` or `-nan(ind)`, often as the normal of a flat triangle.
        let unsigned = word.trim_start_matches(['+', '-']);
        let is_special = ["1.#", "nan(", "NAN("].iter().any(|prefix| unsigned.starts_with(prefix));
        if is_special { Some(f64::NAN) } else { word.replacen(['D', 'd'], "e", 1).parse().ok() }
    })
}

/// `value` as a count or an index.
pub(crate) fn whole(value: f64) -> Option<usize> {
    Some(value as usize).filter(|&whole| whole as f64 == value)
}

/// Not every reader has a word for what is not finite, but each rounds this to infinity.
pub(crate) const INFINITE: &str = "1e999";

/// A number in the plain spelling that every reader takes, which for one that `is_whole` has only a sign and digits.
pub(crate) fn respelt(word: &str, is_whole: bool) -> Option<Cow<'_, str>> {
    let are_digits = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    if unsigned.splitn(if is_whole { 1 } else { 2 }, '.').all(are_digits) {
        return Some(word.into());
    }
    // Without its exponent, a real number could take 300 digits.
    let spelt = |value: f64| if is_whole { value.to_string() } else { format!("{value:e}") };
    real(word).map(|value| if value.is_finite() { spelt(value).into() } else { INFINITE.into() })
}
