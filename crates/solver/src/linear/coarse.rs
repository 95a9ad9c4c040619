//! A coarse space of fields that are linear on each aggregate of functions, and so hold its rigid motions and strains.

use rustc_hash::FxHashMap;

use super::cholesky::Cholesky;
use super::{Block, Symmetric, System, Vector, add_scaled, clique};
use crate::Error;

/// The linear fields of a flat or mostly fixed aggregate are dependent, which this share on the diagonal makes harmless.
const SHIFT: f64 = 1e-10;

/// For each function, its aggregate and its coefficients in four independent linear fields.
pub type Aggregates = Vec<(u32, [f64; 4])>;

pub struct Coarse {
    aggregates: Aggregates,
    rows: usize,
    factor: Cholesky,
}

impl Coarse {
    pub fn new<const C: usize>(system: System<C>, aggregates: Aggregates) -> Result<Self, Error> {
        let zero = [[0.0; C]; C];
        // The product for each pair of aggregates from the lower triangle alone, with half of the diagonal.
        let mut halves: FxHashMap<[u32; 2], [[Block<C>; 4]; 4]> = FxHashMap::default();
        for (row, &(own, fields)) in aggregates.iter().enumerate() {
            let ((columns, blocks), mut sums) = (system.matrix.row(row), FxHashMap::default());
            for (&column, block) in columns.iter().zip(blocks) {
                let ((other, theirs), column) = (aggregates[column as usize], column as usize);
                let mut block = system.masked(row, column, block);
                if column == row {
                    let kept = |c: usize| 0.5 * f64::from(!system.fixed[row] >> c & 1);
                    (0..C).for_each(|c| block[c] = block[c].map(|x| x * kept(c)));
                }
                let sum: &mut [Block<C>; 4] = sums.entry(other).or_insert([zero; 4]);
                (0..4).for_each(|q| add_scaled(&mut sum[q], theirs[q], &block));
            }
            for (other, sum) in sums {
                let half = halves.entry([own, other]).or_insert([[zero; 4]; 4]);
                (0..16).for_each(|n| add_scaled(&mut half[n / 4][n % 4], fields[n / 4], &sum[n % 4]));
            }
        }
        let rows_of = |pair: &[u32; 2]| clique(pair.iter().flat_map(|a| 4 * a..4 * a + 4));
        let rows = aggregates.iter().map(|aggregate| 4 * aggregate.0 as usize + 4).max().unwrap_or(0);
        let mut matrix = Symmetric::<C>::new(rows, &halves.keys().map(rows_of).collect::<Vec<_>>());
        for (pair, half) in &halves {
            let part = |row: u32, column: u32| {
                if [row / 4, column / 4] == *pair { half[row as usize % 4][column as usize % 4] } else { zero }
            };
            let whole = |row: u32, column: u32| -> Block<C> {
                let (lower, upper) = (part(row, column), part(column, row));
                std::array::from_fn(|i| std::array::from_fn(|k| lower[i][k] + upper[k][i]))
            };
            let clique = rows_of(pair);
            let triangle = (0..clique.len()).flat_map(|m| (0..=m).map(move |n| (m, n)));
            matrix.add(&clique, &triangle.map(|(m, n)| whole(clique[m], clique[n])).collect::<Vec<_>>());
        }
        matrix.map_diagonal(|entry| if entry > 0.0 { entry * (1.0 + SHIFT) } else { 1.0 });
        Ok(Self { factor: Cholesky::new(System { matrix: &matrix, fixed: &vec![0; rows] })?, aggregates, rows })
    }

    pub fn apply<const C: usize>(&self, residual: &[[f64; C]]) -> Vector<C> {
        let mut coarse = vec![[0.0; C]; self.rows];
        for (&(aggregate, fields), residual) in self.aggregates.iter().zip(residual) {
            (0..4).for_each(|p| (0..C).for_each(|c| coarse[4 * aggregate as usize + p][c] += fields[p] * residual[c]));
        }
        let coarse = self.factor.solve(coarse);
        let fine = |&(aggregate, fields): &(u32, [f64; 4])| {
            std::array::from_fn(|c| (0..4).map(|p| fields[p] * coarse[4 * aggregate as usize + p][c]).sum())
        };
        self.aggregates.iter().map(fine).collect()
    }
}
