//! Seeded decisions.

/// Decisions that look random, and that are the same for the same seed.
pub struct Choices(u64);

/// A step of a linear congruential generator, with its good upper bits folded into the lower ones.
fn mixed(state: u64) -> u64 {
    let next = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    next ^ next >> 32
}

impl Choices {
    /// The decisions that follow from `seed`.
    pub fn new(seed: &[u8]) -> Self {
        Self(seed.iter().fold(1, |state, &byte| mixed(state ^ u64::from(byte))))
    }

    /// A number below `count`, or 0.
    pub fn below(&mut self, count: usize) -> usize {
        self.0 = mixed(self.0);
        (self.0 % count.max(1) as u64) as usize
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
