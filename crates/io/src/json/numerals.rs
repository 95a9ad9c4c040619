//! Compact JSON that spells each recurring number once: a spline's rows have millions of them, and few that differ.

use std::hash::BuildHasher;
use std::io::{self, Write};

use rustc_hash::FxBuildHasher;
use serde_json::ser::{CompactFormatter, Formatter};

/// The table has two to this power entries, and stays in the cache.
const BITS: u32 = 11;
/// The longest number has this many characters.
const LONGEST: usize = 24;

#[derive(Clone, Copy, Default)]
struct Numeral {
    bits: u64,
    text: [u8; LONGEST],
    /// Zero in an unused entry.
    length: usize,
}

pub struct Numerals(Vec<Numeral>);

impl Default for Numerals {
    fn default() -> Self {
        Self(vec![Numeral::default(); 1 << BITS])
    }
}

impl Formatter for Numerals {
    fn write_f64<W: ?Sized + Write>(&mut self, writer: &mut W, value: f64) -> io::Result<()> {
        let bits = value.to_bits();
        let entry = &mut self.0[FxBuildHasher.hash_one(bits ^ bits >> 32) as usize % (1 << BITS)];
        if entry.bits != bits || entry.length == 0 {
            let mut room = &mut entry.text[..];
            CompactFormatter.write_f64(&mut room, value)?;
            (entry.bits, entry.length) = (bits, LONGEST - room.len());
        }
        writer.write_all(&entry.text[..entry.length])
    }
}

#[cfg(test)]
mod tests {
    use serde::Serialize;

    use super::*;

    #[test]
    fn the_text_is_that_of_plain_json() {
        let extremes = [0.0, -0.0, -f64::MIN_POSITIVE, f64::MIN, -1.234_567_890_123_456_7e-5, -1e15 - 0.125];
        let scattered = (0..9000).map(|n| f64::from(n % 5000).sin() * 10_f64.powi(n % 50 - 25));
        let (numbers, mut text) = (scattered.chain(extremes).chain(extremes).collect::<Vec<_>>(), Vec::new());
        numbers.serialize(&mut serde_json::Serializer::with_formatter(&mut text, Numerals::default())).unwrap();
        assert_eq!(text, serde_json::to_vec(&numbers).unwrap());
    }
}
