//! The distinct rows of a spline.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use tsolid_bezier::{Row, SHARED_BITS, shared_word};

/// A hash that is the same for nearly all rows that may be shared.
#[inline(always)]
pub fn hash(row: &[f64; 64]) -> u64 {
    let mut lanes = [0_u64; 8];
    for line in row.as_chunks::<8>().0 {
        for i in 0..8 {
            lanes[i] = lanes[i].rotate_left(23).wrapping_add(shared_word(line[i]));
        }
    }
    FxBuildHasher.hash_one(lanes)
}

/// Rows in the order of their first use, with their hashes.
#[derive(Default)]
pub struct Table {
    pub rows: Vec<Row>,
    hashes: Vec<u64>,
    by_hash: FxHashMap<u64, u32>,
}

impl Table {
    /// The number of the row with this `hash` and these `coefficients`.
    #[inline(always)]
    pub fn find(&self, hash: u64, coefficients: &[f64; 64]) -> Option<u32> {
        let &number = self.by_hash.get(&hash)?;
        let (known, mut is_same) = (self.rows[number as usize].dense(), true);
        for n in 0..64 {
            is_same &= (known[n] - coefficients[n]).abs() <= 1.0 / (1_u64 << SHARED_BITS) as f64;
        }
        is_same.then_some(number)
    }

    pub fn push(&mut self, hash: u64, row: Row) -> u32 {
        self.by_hash.insert(hash, self.rows.len() as u32);
        self.hashes.push(hash);
        self.rows.push(row);
        self.rows.len() as u32 - 1
    }

    /// Takes in the rows of `other`, and gives their numbers here.
    pub fn merge(&mut self, other: Self) -> Vec<u32> {
        let number = |(hash, row): (u64, Row)| {
            let known = self.by_hash.contains_key(&hash).then(|| self.find(hash, &row.dense()));
            known.flatten().unwrap_or_else(|| self.push(hash, row))
        };
        other.hashes.into_iter().zip(other.rows).map(number).collect()
    }
}
