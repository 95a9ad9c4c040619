//! Values on a box of cells.

use std::ops::{Index, IndexMut};

use rayon::prelude::*;

/// The first index runs fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    pub counts: [usize; 3],
    pub values: Vec<T>,
}

/// Every index below `counts`, in storage order.
pub fn indices([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}

/// `at` with one coordinate replaced.
pub fn with(mut at: [usize; 3], axis: usize, value: usize) -> [usize; 3] {
    at[axis] = value;
    at
}

impl<T: Clone> Grid<T> {
    pub fn filled(counts: [usize; 3], value: T) -> Self {
        Self { counts, values: vec![value; counts.iter().product()] }
    }

    pub fn from_fn(counts: [usize; 3], mut value: impl FnMut([usize; 3]) -> T) -> Self {
        let mut values = Vec::with_capacity(counts.iter().product());
        for [_, j, k] in indices(with(counts, 0, 1)) {
            values.extend((0..counts[0]).map(|i| value([i, j, k])));
        }
        Self { counts, values }
    }

    pub fn strides(&self) -> [usize; 3] {
        [1, self.counts[0], self.counts[0] * self.counts[1]]
    }

    pub fn offset(&self, [i, j, k]: [usize; 3]) -> usize {
        i + self.counts[0] * (j + self.counts[1] * k)
    }

    pub fn index_of(&self, offset: usize) -> [usize; 3] {
        [0, 1, 2].map(|axis| offset / self.strides()[axis] % self.counts[axis])
    }

    /// Whether the cell has neighbours on every side.
    pub fn is_inner(&self, at: [usize; 3]) -> bool {
        (0..3).all(|axis| at[axis] > 0 && at[axis] + 1 < self.counts[axis])
    }
}

impl<T: Clone> Index<[usize; 3]> for Grid<T> {
    type Output = T;

    fn index(&self, at: [usize; 3]) -> &T {
        &self.values[self.offset(at)]
    }
}

impl<T: Clone> IndexMut<[usize; 3]> for Grid<T> {
    fn index_mut(&mut self, at: [usize; 3]) -> &mut T {
        let offset = self.offset(at);
        &mut self.values[offset]
    }
}

impl Grid<bool> {
    /// The 3×3×3 cells round an inner one, as bit `i + 3j + 9k`.
    pub fn neighbourhood(&self, offset: usize) -> u32 {
        let [_, row, plane] = self.strides();
        let line = |n: usize| {
            let cells = &self.values[offset + n % 3 * row + n / 3 * plane - 1 - row - plane..][..3];
            (u32::from(cells[0]) | u32::from(cells[1]) << 1 | u32::from(cells[2]) << 2) << (3 * n)
        };
        (0..9).map(line).sum()
    }

    /// How many cells of layer `plane` differ from the one before them.
    pub fn changes_across(&self, axis: usize, plane: usize) -> usize {
        let stride = self.strides()[axis];
        let changes = |run: &[bool]| {
            run[plane * stride..][..stride].iter().zip(&run[(plane - 1) * stride..]).filter(|(a, b)| a != b).count()
        };
        self.values.chunks(stride * self.counts[axis]).map(changes).sum()
    }

    /// The squared distance from each cell to the nearest whose value is `source`, or more than `reach²` if that is further.
    pub fn squared_distances(&self, source: bool, reach: usize) -> Grid<i16> {
        let reach = reach.min(100);
        let far = ((reach + 1) * (reach + 1)) as i16;
        let mut values: Vec<i16> = self.values.iter().map(|&value| if value == source { 0 } else { far }).collect();
        let [_, row, plane] = self.strides();
        for (stride, count) in self.strides().into_iter().zip(self.counts) {
            let before = values.clone();
            let length = if stride == 1 { row } else { plane };
            values.par_chunks_mut(length).enumerate().with_min_len(plane / length).for_each(|(n, out)| {
                // Shifts stay within one run of `count` layers, so that they never wrap round.
                let (start, run) = (n * length, n * length / (stride * count) * (stride * count));
                for shift in 1..=reach.min(count - 1) {
                    let (jump, cost) = (shift * stride, (shift * shift) as i16);
                    let lower = |out: &mut [i16], from: &[i16]| {
                        out.iter_mut().zip(from).for_each(|(d, from)| *d = (*d).min(from + cost))
                    };
                    let skipped = (run + jump).saturating_sub(start).min(length);
                    lower(&mut out[skipped..], &before[(start + skipped).saturating_sub(jump)..]);
                    lower(out, before.get(start + jump..run + stride * count).unwrap_or_default());
                }
            });
        }
        Grid { counts: self.counts, values }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_match_a_search_of_every_cell() {
        let grid = Grid::from_fn([9, 6, 7], |[i, j, k]| (i * 7 + j * 13 + k * 29) % 61 == 0);
        let found = grid.squared_distances(true, 3);
        for at in indices(grid.counts) {
            let to = |other: [usize; 3]| (0..3).map(|a| at[a].abs_diff(other[a]).pow(2)).sum::<usize>();
            let exact = indices(grid.counts).filter(|&other| grid[other]).map(to).min().unwrap();
            assert_eq!((found[at] as usize).min(10), exact.min(10));
        }
    }
}
