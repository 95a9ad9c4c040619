//! A factorised sparse approximate inverse `GᵀG`.
//!
//! Each row of the triangular `G` is exact for a small dense part of the matrix. Unlike an incomplete factorisation it
//! cannot break down, and its rows are independent of each other.

use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{Mat, Par, Side};
use rayon::prelude::*;

use super::matrix::sum_over_rows;
use super::{System, Vector, indefinite};
use crate::Error;

/// The earlier functions that a row draws on.
const NEIGHBOURS: usize = 40;

/// The rows of `G`, as columns and blocks. Single precision halves the memory traffic and costs no iterations.
pub struct ApproximateInverse<const C: usize> {
    rows: Vec<Vec<(u32, [[f32; C]; C])>>,
    /// The factor on each column that keeps the stored numbers near 1, whatever the units.
    scales: Vec<f64>,
}

impl<const C: usize> ApproximateInverse<C> {
    pub fn new(system: System<C>) -> Result<Self, Error> {
        let norm = |block: &[[f64; C]; C]| block.as_flattened().iter().map(|x| x * x).sum::<f64>().sqrt();
        let scale = |row: usize| system.matrix.row(row).1.last().map_or(1.0, norm).sqrt().recip();
        let scales: Vec<f64> = (0..system.matrix.rows()).map(scale).collect();
        let row = |row: usize| {
            let (columns, blocks) = system.matrix.row(row);
            let strength = |(&column, block): (&u32, _)| {
                (norm(&system.masked(row, column as usize, block)) * scales[column as usize], column)
            };
            let mut strongest: Vec<(f64, u32)> =
                columns[..columns.len() - 1].iter().zip(blocks).map(strength).collect();
            strongest.sort_by(|a, b| b.0.total_cmp(&a.0));
            let chosen = strongest.iter().take(NEIGHBOURS).filter(|(strength, _)| *strength > 0.0);
            let mut chosen: Vec<u32> = chosen.map(|(_, column)| *column).chain([row as u32]).collect();
            chosen.sort_unstable();
            let factor = dense_part(system, &chosen).llt(Side::Lower).map_err(|_| indefinite())?;
            let mut last = Mat::from_fn(C * chosen.len(), C, |n, i| f64::from(n + C == C * chosen.len() + i));
            solve_upper_triangular_in_place(factor.L().transpose(), last.as_mut(), Par::Seq);
            let entry = |(n, column): (usize, u32)| {
                let value = |i: usize, k: usize| match system.fixed[column as usize] >> k & 1 {
                    0 => (last[(C * n + k, i)] / scales[column as usize]) as f32,
                    _ => 0.0,
                };
                (column, std::array::from_fn(|i| std::array::from_fn(|k| value(i, k))))
            };
            Ok(chosen.into_iter().enumerate().map(entry).collect())
        };
        Ok(Self { rows: (0..scales.len()).into_par_iter().map(row).collect::<Result<_, Error>>()?, scales })
    }

    pub fn apply(&self, residual: &[[f64; C]]) -> Vector<C> {
        let scaled =
            |x: &[[f64; C]]| -> Vector<C> { x.iter().zip(&self.scales).map(|(x, s)| x.map(|x| x * s)).collect() };
        let residual = scaled(residual);
        scaled(&sum_over_rows(self.rows.len(), |row, sum| {
            let mut product = [0.0; C];
            for (column, block) in &self.rows[row] {
                let x = &residual[*column as usize];
                for n in 0..C * C {
                    product[n / C] += f64::from(block[n / C][n % C]) * x[n % C];
                }
            }
            for (column, block) in &self.rows[row] {
                let sum = &mut sum[*column as usize];
                for n in 0..C * C {
                    sum[n % C] += f64::from(block[n / C][n % C]) * product[n / C];
                }
            }
        }))
    }
}

/// The lower triangle of the system on `indices`, which are in increasing order.
fn dense_part<const C: usize>(system: System<C>, indices: &[u32]) -> Mat<f64> {
    let mut part = Mat::zeros(C * indices.len(), C * indices.len());
    for (m, &row) in indices.iter().enumerate() {
        let ((columns, blocks), mut at) = (system.matrix.row(row as usize), 0);
        for (n, &column) in indices[..=m].iter().enumerate() {
            at += columns[at..].iter().take_while(|&&earlier| earlier < column).count();
            if columns[at] == column {
                let block = system.masked(row as usize, column as usize, &blocks[at]);
                (0..C).for_each(|k| (0..C).for_each(|i| part[(C * m + i, C * n + k)] = block[i][k]));
            }
        }
    }
    part
}
