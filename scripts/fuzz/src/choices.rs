//! Seeded decisions.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use tsolid_base::Random;

/// Decisions that look random, and that are the same for the same seed.
pub struct Choices(Random);

impl Choices {
    /// The decisions that follow from `seed`.
    pub fn new(seed: &[u8]) -> Self {
        Self(Random::new(FxBuildHasher.hash_one(seed)))
    }

    /// A number below `count`, or 0.
    pub fn below(&mut self, count: usize) -> usize {
        self.0.below(count)
    }

    /// One of `items`.
    pub fn among<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// Cuts `bytes` short, or replaces a few by others or by one of `words`.
    pub fn damage(&mut self, bytes: &mut Vec<u8>, words: &[&str]) {
        let (start, from) = (self.below(bytes.len()), self.below(bytes.len()));
        let end = bytes.len().min(start + self.below(4));
        let new = match self.below(8) {
            0 => return bytes.truncate(start),
            1 => vec![self.below(256) as u8],
            2 | 3 => bytes[from..bytes.len().min(from + self.below(40))].to_vec(),
            4 | 5 => vec![b'0' + self.below(10) as u8],
            _ => self.among(words).as_bytes().to_vec(),
        };
        bytes.splice(start..end, new);
    }
}
