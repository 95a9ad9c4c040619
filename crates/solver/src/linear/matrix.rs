//! Sparse symmetric matrices of small blocks.

use rayon::prelude::*;

use super::{Vector, add_scaled};

/// Products are summed in this many parts whatever the number of threads, so that it cannot change them.
const PARTS: usize = 8;

pub type Block<const C: usize> = [[f64; C]; C];

/// The lower triangle by rows. Each row ends with its diagonal block, which is stored whole.
pub struct Symmetric<const C: usize> {
    pub(super) starts: Vec<usize>,
    pub(super) columns: Vec<u32>,
    blocks: Vec<Block<C>>,
}

/// The `rows` in increasing order and each once, as [`Symmetric::add`] takes them.
pub fn clique(rows: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut rows: Vec<u32> = rows.collect();
    rows.sort_unstable();
    rows.dedup();
    rows.shrink_to_fit();
    rows
}

/// The sum of what `add_row` adds for each of `count` rows.
pub(super) fn sum_over_rows<const C: usize>(
    count: usize,
    add_row: impl Fn(usize, &mut [[f64; C]]) + Sync,
) -> Vector<C> {
    let part = |part: usize| {
        let rows = part * count / PARTS..(part + 1) * count / PARTS;
        let mut sum = vec![[0.0; C]; rows.end];
        rows.for_each(|row| add_row(row, &mut sum));
        sum
    };
    let mut parts: Vec<Vector<C>> = (0..PARTS).into_par_iter().map(part).collect();
    let mut sum = parts.pop().unwrap_or_default();
    parts.iter().for_each(|part| add_scaled(&mut sum, 1.0, part));
    sum
}

impl<const C: usize> Symmetric<C> {
    /// Zeros, with room for the diagonal and for every pair of rows that are together in one of the `cliques`.
    pub fn new(count: usize, cliques: &[Vec<u32>]) -> Self {
        let mut memberships = vec![Vec::new(); count];
        for (n, clique) in (0_u32..).zip(cliques) {
            clique.iter().for_each(|&row| memberships[row as usize].push(n));
        }
        let row = |seen: &mut Vec<u32>, (row, memberships): (usize, &Vec<u32>)| {
            let mut columns = vec![row as u32];
            for &column in memberships.iter().flat_map(|&n| &cliques[n as usize]) {
                if (column as usize) < row && std::mem::replace(&mut seen[column as usize], row as u32) != row as u32 {
                    columns.push(column);
                }
            }
            columns.sort_unstable();
            columns
        };
        let rows: Vec<Vec<u32>> =
            memberships.par_iter().enumerate().with_min_len(1024).map_init(|| vec![0; count], row).collect();
        let (mut starts, columns) = (vec![0], rows.concat());
        (0..count).for_each(|row| starts.push(starts[row] + rows[row].len()));
        Self { starts, blocks: vec![[[0.0; C]; C]; columns.len()], columns }
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn row(&self, row: usize) -> (&[u32], &[Block<C>]) {
        let range = self.starts[row]..self.starts[row + 1];
        (&self.columns[range.clone()], &self.blocks[range])
    }

    pub fn diagonal(&self, row: usize) -> [f64; C] {
        std::array::from_fn(|c| self.blocks[self.starts[row + 1] - 1][c][c])
    }

    /// Adds a lower triangle, by rows, on `indices`. They are in increasing order, and within one of the cliques.
    pub fn add(&mut self, indices: &[u32], triangle: &[Block<C>]) {
        let mut blocks = triangle.iter();
        for (n, &row) in indices.iter().enumerate() {
            let mut at = self.starts[row as usize];
            for (&column, block) in indices[..=n].iter().zip(&mut blocks) {
                at += self.columns[at..].iter().take_while(|&&earlier| earlier < column).count();
                add_scaled(&mut self.blocks[at], 1.0, block);
            }
        }
    }

    /// Adds `factor` times a scalar matrix of the same pattern to each component.
    pub fn add_to_components(&mut self, factor: f64, other: &Symmetric<1>) {
        for (block, [[value]]) in self.blocks.iter_mut().zip(&other.blocks) {
            (0..C).for_each(|c| block[c][c] += factor * value);
        }
    }

    /// Changes each entry of the diagonal.
    pub(super) fn map_diagonal(&mut self, change: impl Fn(f64) -> f64) {
        for end in &self.starts[1..] {
            (0..C).for_each(|c| self.blocks[end - 1][c][c] = change(self.blocks[end - 1][c][c]));
        }
    }

    pub fn apply(&self, x: &[[f64; C]]) -> Vector<C> {
        self.product(x, |block, theirs, ours, total, other| {
            for i in 0..C {
                for k in 0..C {
                    total[i] += block[i][k] * theirs[k];
                    other[k] += block[i][k] * ours[i];
                }
            }
        })
    }

    /// `multiply` adds a block times its column's values to its row's sum, and its transpose the other way round.
    fn product<const N: usize>(
        &self,
        x: &[[f64; N]],
        multiply: impl Fn(&Block<C>, [f64; N], [f64; N], &mut [f64; N], &mut [f64; N]) + Sync,
    ) -> Vector<N> {
        sum_over_rows(self.rows(), |row, sum| {
            let ((columns, blocks), ours, mut total) = (self.row(row), x[row], [0.0; N]);
            for (&column, block) in columns.iter().zip(blocks) {
                multiply(block, x[column as usize], ours, &mut total, &mut sum[column as usize]);
            }
            // Only later rows add to this one, so assigning drops nothing but the diagonal's second copy.
            sum[row] = total;
        })
    }
}

impl Symmetric<1> {
    /// The product with each component.
    pub fn apply_to_components<const C: usize>(&self, x: &[[f64; C]]) -> Vector<C> {
        self.product(x, |&[[value]], theirs, ours, total, other| {
            for c in 0..C {
                total[c] += value * theirs[c];
                other[c] += value * ours[c];
            }
        })
    }
}
