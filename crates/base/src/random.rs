//! Random numbers that repeat from run to run.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// A seeded sequence. Results depend on it, so the generator must not change.
pub struct Random(SplitMix64);

impl Random {
    /// The sequence that follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self(SplitMix64::seed_from_u64(seed))
    }

    /// The next number from 0 up to 1.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// The next number from -1 up to 1.
    pub fn signed(&mut self) -> f64 {
        2.0 * self.fraction() - 1.0
    }

    /// The next whole number below `count`, or 0.
    pub fn below(&mut self, count: usize) -> usize {
        (self.fraction() * count as f64) as usize
    }
}
