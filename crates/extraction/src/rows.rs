//! The functions on one cell, while they are being summed.

use rustc_hash::FxHashMap;

/// A regular element has 64 functions, and one beside a singular edge more.
const CAPACITY: usize = 112;

/// Bernstein coefficients by blending function or by vertex.
#[derive(Clone, Default)]
pub struct Rows {
    pub owners: Vec<u32>,
    pub rows: Vec<[f64; 64]>,
    index: FxHashMap<u32, usize>,
}

impl Rows {
    /// Room for the functions of nearly any element.
    pub fn preallocated() -> Self {
        let index = FxHashMap::with_capacity_and_hasher(CAPACITY, Default::default());
        Self { owners: Vec::with_capacity(CAPACITY), rows: Vec::with_capacity(CAPACITY), index }
    }

    /// The same owners with other rows.
    pub fn mapped(&self, map: impl Fn(&[f64; 64]) -> [f64; 64]) -> Self {
        Self { owners: self.owners.clone(), rows: self.rows.iter().map(map).collect(), index: self.index.clone() }
    }

    /// Replaces each owner by its `new` number, unless one has none or two have the same.
    pub fn renumber(&mut self, new: impl Fn(u32) -> Option<u32>) -> bool {
        let Some(owners) = self.owners.iter().map(|&owner| new(owner)).collect::<Option<Vec<u32>>>() else {
            return false;
        };
        let index: FxHashMap<u32, usize> = owners.iter().copied().zip(0..).collect();
        let are_distinct = index.len() == owners.len();
        if are_distinct {
            (self.owners, self.index) = (owners, index);
        }
        are_distinct
    }

    /// The place of the row of `owner`, which starts as zeros.
    #[inline]
    pub fn place(&mut self, owner: u32) -> usize {
        let n = *self.index.entry(owner).or_insert(self.owners.len());
        if n == self.owners.len() {
            self.owners.push(owner);
            self.rows.push([0.0; 64]);
        }
        n
    }

    /// The row of `owner`, which starts as zeros.
    pub fn entry(&mut self, owner: u32) -> &mut [f64; 64] {
        let n = self.place(owner);
        &mut self.rows[n]
    }

    pub fn get(&self, owner: u32) -> Option<&[f64; 64]> {
        self.index.get(&owner).map(|&n| &self.rows[n])
    }
}
