//! Integrals over elements, and their sum.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};
use rayon::prelude::*;

use crate::Error;
use crate::linear::{Proceed, add_scaled};

/// Elements whose integrals are formed together, and then added in order.
const BATCH: usize = 128;

/// The upper triangle of `tableᵀ table`.
pub fn gram(table: &Mat<f64>) -> Mat<f64> {
    let (mut product, whole) = (Mat::zeros(table.ncols(), table.ncols()), BlockStructure::Rectangular);
    let upper = BlockStructure::TriangularUpper;
    matmul(&mut product, upper, Accum::Replace, table.transpose(), whole, table, whole, 1.0, Par::Seq);
    product
}

pub fn triangle<T>(count: usize, entry: impl Fn(usize, usize) -> T) -> Vec<T> {
    let mut entries = Vec::with_capacity(count * (count + 1) / 2);
    (0..count).for_each(|a| entries.extend((0..=a).map(|b| entry(a, b))));
    entries
}

/// Integrates over each of `count` elements in parallel and hands over the results in order, so that threads cannot change a sum.
pub fn each_element<T: Send>(
    count: usize,
    proceed: Proceed,
    integrate: impl Fn(usize) -> Result<T, Error> + Sync,
    mut add: impl FnMut(usize, T),
) -> Result<(), Error> {
    for first in (0..count).step_by(BATCH) {
        if !proceed(first as f64 / count as f64) {
            return Err(Error::out_of_time());
        }
        let batch: Vec<_> = (first..count.min(first + BATCH)).into_par_iter().map(&integrate).collect();
        for (element, integrals) in (first..).zip(batch) {
            add(element, integrals?);
        }
    }
    Ok(())
}

pub fn add_local<const C: usize>(whole: &mut [[f64; C]], functions: &[u32], local: &[[f64; C]]) {
    functions.iter().zip(local).for_each(|(&a, own)| add_scaled(&mut whole[a as usize..=a as usize], 1.0, &[*own]));
}
