//! The lowest eigenpairs of `A x = θ M x`, by the locally optimal block preconditioned conjugate gradient method.

use faer::{Mat, MatRef, Side};
use rayon::prelude::*;
use tsolid_base::Random;

use super::{Proceed, Solver, Symmetric, Vector, add_scaled, dot, indefinite};
use crate::Error;

/// About the relative error of an eigenvalue that counts as converged.
const TOLERANCE: f64 = 1e-9;
const MOST_ITERATIONS: usize = 2000;
/// Directions that carry a smaller share of a set's Gram matrix are dependent.
const DEPENDENT: f64 = 1e-10;

/// Vectors as columns, with their products by `A` and by `M`.
struct Set([Mat<f64>; 3]);

fn beside(a: &Mat<f64>, b: &Mat<f64>) -> Mat<f64> {
    Mat::from_fn(a.nrows(), a.ncols() + b.ncols(), |i, j| if j < a.ncols() { a[(i, j)] } else { b[(i, j - a.ncols())] })
}

/// The eigenvalues, in increasing order, and the eigenvectors of a small symmetric matrix.
fn decompose(matrix: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>), Error> {
    let eigen = matrix.self_adjoint_eigen(Side::Lower).map_err(|_| indefinite())?;
    Ok((eigen.S().column_vector().iter().copied().collect(), eigen.U().to_owned()))
}

impl Set {
    fn new<const C: usize>(solver: &Solver<C>, mass: &Symmetric<1>, vectors: Vec<Vector<C>>) -> Self {
        let products = |x: Vector<C>| {
            let [a, m] = [solver.system.matrix.apply(&x), mass.apply_to_components(&x)].map(|y| solver.system.clear(y));
            [x, a, m]
        };
        let columns: Vec<[Vector<C>; 3]> = vectors.into_par_iter().map(products).collect();
        Self([0, 1, 2].map(|k| Mat::from_fn(C * mass.rows(), columns.len(), |i, j| columns[j][k].as_flattened()[i])))
    }

    fn len(&self) -> usize {
        self.0[0].ncols()
    }

    fn column<const C: usize>(&self, which: usize, j: usize) -> Vector<C> {
        self.0[which].col_as_slice(j).as_chunks().0.to_vec()
    }

    fn times(&self, weights: MatRef<f64>) -> Self {
        Self(self.0.each_ref().map(|columns| columns * weights))
    }

    fn and(&self, other: &Self) -> Self {
        Self([0, 1, 2].map(|k| beside(&self.0[k], &other.0[k])))
    }

    /// An `M`-orthonormal basis of the span, without what `known`, which is orthonormal, spans already.
    fn orthonormal(mut self, known: Option<&Self>) -> Result<Self, Error> {
        // The second pass removes the first one's rounding.
        for _ in 0..2 {
            if let Some(known) = known {
                let overlap = known.0[2].transpose() * &self.0[0];
                (0..3).for_each(|k| self.0[k] -= &known.0[k] * &overlap);
            }
            let (gram, n) = (self.0[0].transpose() * &self.0[2], self.len());
            let scales: Vec<f64> =
                (0..n).map(|j| if gram[(j, j)] > 0.0 { gram[(j, j)].sqrt().recip() } else { 0.0 }).collect();
            let (values, vectors) = decompose(&Mat::from_fn(n, n, |i, j| gram[(i, j)] * scales[i] * scales[j]))?;
            let kept: Vec<usize> = (0..n).filter(|&j| values[j] > DEPENDENT).collect();
            let weight = |i: usize, j: usize| scales[i] * vectors[(i, kept[j])] / values[kept[j]].sqrt();
            self = self.times(Mat::from_fn(n, kept.len(), weight).as_ref());
        }
        Ok(self)
    }
}

/// The `count` lowest eigenvalues with their `M`-normalised vectors, and the iterations taken. `known` are eigenvectors.
pub fn lowest_modes<const C: usize>(
    solver: &Solver<C>,
    mass: &Symmetric<1>,
    known: Vec<Vector<C>>,
    count: usize,
    proceed: Proceed,
) -> Result<(Vec<(f64, Vector<C>)>, usize), Error> {
    // Spare vectors keep a cluster at the cut from slowing the wanted ones.
    let (width, rows) = (count.max(known.len()) + 4 + count / 4, mass.rows());
    let entry = |j: usize, a: usize| std::array::from_fn(|c| Random::new(((j * rows + a) * C + c) as u64).signed());
    let random = |j: usize| solver.system.clear((0..rows).map(|a| entry(j, a)).collect());
    let start = (known.len()..width).map(random).chain(known).collect();
    let (mut basis, mut settled) = (Set::new(solver, mass, start).orthonormal(None)?, 0);
    for iteration in 0..MOST_ITERATIONS {
        let (values, vectors) = decompose(&(basis.0[0].transpose() * &basis.0[1]))?;
        let width = width.min(basis.len());
        let best = basis.times(vectors.subcols(0, width));
        let correct = |j: usize| {
            let mut residual = best.column::<C>(1, j);
            add_scaled(&mut residual, -values[j], &best.column(2, j));
            let correction = solver.precondition(&residual);
            (dot(&residual, &correction) / values[j], correction)
        };
        let (errors, corrections): (Vec<f64>, Vec<Vector<C>>) = (0..width).into_par_iter().map(correct).unzip();
        let worst = errors.iter().take(count).fold(0.0, |worst: f64, &error| if error < worst { worst } else { error });
        if worst <= TOLERANCE {
            return Ok(((0..count.min(width)).map(|j| (values[j], best.column(0, j))).collect(), iteration));
        }
        if !proceed((worst.ln() / TOLERANCE.ln()).max(0.0)) {
            return Err(Error::out_of_time());
        }
        let active: Vec<usize> = (0..width).filter(|&j| errors[j] > 0.1 * TOLERANCE).collect();
        let corrections = corrections.into_iter().zip(&errors).filter(|(_, error)| **error > 0.1 * TOLERANCE);
        let mut search = Set::new(solver, mass, corrections.map(|(correction, _)| correction).collect());
        if settled > 0 {
            // The last step of each vector: its part outside the previous best ones.
            let step = |i: usize, j: usize| if i < settled { 0.0 } else { vectors[(i, active[j])] };
            search = search.and(&basis.times(Mat::from_fn(basis.len(), active.len(), step).as_ref()));
        }
        (basis, settled) = (best.and(&search.orthonormal(Some(&best))?), width);
    }
    Err(Error::FellShort(format!("no convergence of the modes in {MOST_ITERATIONS} iterations; refine less")))
}
