//! Small operations on lists. Every sum is taken in the order given.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};

use crate::Point;

/// The `items` in ascending order, each once.
pub fn sorted_unique<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// The index in `values` that `numbers` has for `key`. A new key appends the value that `make` gives.
#[inline]
pub fn intern<K: Eq + Hash, V>(
    numbers: &mut HashMap<K, u32, impl BuildHasher>,
    values: &mut Vec<V>,
    key: K,
    make: impl FnOnce() -> V,
) -> u32 {
    *numbers.entry(key).or_insert_with(|| {
        values.push(make());
        values.len() as u32 - 1
    })
}

/// Zero, and then the sum up to and including each of the `terms`.
pub fn running_sums(terms: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    terms.into_iter().for_each(|term| sums.push(sums[sums.len() - 1] + term));
    sums
}

/// The arc length at each point of a polyline.
pub fn arc_lengths(points: &[Point]) -> Vec<f64> {
    running_sums(points.windows(2).map(|pair| (pair[1] - pair[0]).norm()))
}

/// The mean of the `points` that `members` names.
#[inline]
pub fn mean_of(points: &[Point], members: &[u32]) -> Point {
    members.iter().map(|&v| points[v as usize]).sum::<Point>() / members.len() as f64
}
