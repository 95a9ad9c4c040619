//! Symmetric positive definite systems: a direct factor while it is small, and conjugate gradients beyond.

mod cholesky;
mod coarse;
mod eigen;
mod inverse;
mod matrix;
mod petsc;

use self::cholesky::Cholesky;
pub use self::cholesky::factor_entries;
pub use self::coarse::Aggregates;
use self::coarse::Coarse;
pub use self::eigen::lowest_modes;
use self::inverse::ApproximateInverse;
pub use self::matrix::{Block, Symmetric, clique};
pub use self::petsc::{FullMatrix, read_petsc_vector, write_vector};
use crate::Error;

/// The preconditioned residual must fall by this factor, which leaves the patch test exact to about 1e-11.
const TOLERANCE: f64 = 1e-11;
const MOST_ITERATIONS: usize = 5000;

/// A value for each component of each function.
pub type Vector<const C: usize> = Vec<[f64; C]>;

/// Told the share of the work that is done; ends the work by returning false.
pub type Proceed<'a> = &'a (dyn Fn(f64) -> bool + Sync);

pub fn dot<const C: usize>(a: &[[f64; C]], b: &[[f64; C]]) -> f64 {
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a * b).sum()
}

pub fn add_scaled<const C: usize>(sum: &mut [[f64; C]], factor: f64, other: &[[f64; C]]) {
    sum.as_flattened_mut().iter_mut().zip(other.as_flattened()).for_each(|(sum, x)| *sum += factor * x);
}

/// A matrix without the rows and columns of the components that are `fixed`, given as a set for each function.
#[derive(Clone, Copy)]
pub struct System<'a, const C: usize> {
    pub matrix: &'a Symmetric<C>,
    pub fixed: &'a [u8],
}

impl<const C: usize> System<'_, C> {
    /// Sets the fixed components to zero.
    pub fn clear(&self, mut vector: Vector<C>) -> Vector<C> {
        for (values, fixed) in vector.iter_mut().zip(self.fixed).filter(|(_, fixed)| **fixed != 0) {
            (0..C).filter(|c| fixed >> c & 1 == 1).for_each(|c| values[c] = 0.0);
        }
        vector
    }

    /// `right` less the matrix times `x`, in the free components.
    pub fn residual(&self, right: &[[f64; C]], x: &[[f64; C]]) -> Vector<C> {
        let mut residual = right.to_vec();
        add_scaled(&mut residual, -1.0, &self.matrix.apply(x));
        self.clear(residual)
    }

    /// The block at `row` and `column` with the identity's entries in the place of the fixed ones.
    fn masked(&self, row: usize, column: usize, block: &Block<C>) -> Block<C> {
        let (rows, columns) = (self.fixed[row], self.fixed[column]);
        let entry = |i: usize, k: usize| match (rows >> i | columns >> k) & 1 {
            0 => block[i][k],
            _ => f64::from(row == column && i == k),
        };
        if rows | columns == 0 { *block } else { std::array::from_fn(|i| std::array::from_fn(|k| entry(i, k))) }
    }
}

/// How the message begins when a matrix turns out not to be positive definite.
pub const SINGULAR: &str = "the system is singular to working precision";

fn indefinite() -> Error {
    Error::FellShort(format!("{SINGULAR}; keep Poisson's ratio further from 0.5"))
}

enum Method<const C: usize> {
    Direct(Box<Cholesky>),
    /// The approximate inverse undoes the basis's ill conditioning, and the coarse space carries smooth errors far.
    TwoLevel(ApproximateInverse<C>, Box<Coarse>),
}

pub struct Solver<'a, const C: usize> {
    system: System<'a, C>,
    method: Method<C>,
}

impl<'a, const C: usize> Solver<'a, C> {
    /// Factors the system, whatever that takes.
    pub fn direct(system: System<'a, C>) -> Result<Self, Error> {
        Ok(Self { system, method: Method::Direct(Box::new(Cholesky::new(system)?)) })
    }

    /// Factors the system if the factor has at most `entries`, and prepares to iterate otherwise.
    pub fn new(system: System<'a, C>, entries: usize, aggregates: impl FnOnce() -> Aggregates) -> Result<Self, Error> {
        if Cholesky::fits(system.matrix, entries) {
            return Self::direct(system);
        }
        let aggregates = aggregates();
        let (inverse, coarse) = rayon::join(|| ApproximateInverse::new(system), || Coarse::new(system, aggregates));
        Ok(Self { system, method: Method::TwoLevel(inverse?, Box::new(coarse?)) })
    }

    pub fn name(&self) -> &'static str {
        if matches!(self.method, Method::Direct(_)) { "cholesky" } else { "cg" }
    }

    fn precondition(&self, residual: &[[f64; C]]) -> Vector<C> {
        self.system.clear(match &self.method {
            Method::Direct(factor) => factor.solve(residual.to_vec()),
            Method::TwoLevel(inverse, coarse) => {
                let (mut sum, smooth) = rayon::join(|| inverse.apply(residual), || coarse.apply(residual));
                add_scaled(&mut sum, 1.0, &smooth);
                sum
            }
        })
    }

    /// Corrects the free components of `x` until the matrix times `x` is `right` there. Returns the iterations taken.
    ///
    /// With a direct factor, the second and third iteration only remove its rounding.
    pub fn solve(&self, right: &[[f64; C]], x: &mut [[f64; C]], proceed: Proceed) -> Result<usize, Error> {
        let (mut residual, mut direction) = (self.system.residual(right, x), vec![[0.0; C]; x.len()]);
        let (mut previous, mut first, mut fall) = (f64::INFINITY, None, 1.0);
        for iteration in 0..MOST_ITERATIONS {
            let mut next = self.precondition(&residual);
            let size = dot(&residual, &next);
            fall = (size / *first.get_or_insert(size)).abs().sqrt();
            if size == 0.0 || fall <= TOLERANCE {
                return Ok(iteration);
            }
            if !proceed((fall.ln() / TOLERANCE.ln()).max(0.0)) {
                return Err(Error::out_of_time());
            }
            add_scaled(&mut next, size / previous, &direction);
            let image = self.system.clear(self.system.matrix.apply(&next));
            let step = size / dot(&next, &image);
            if !(step > 0.0 && step.is_finite()) {
                return Err(indefinite());
            }
            add_scaled(x, step, &next);
            add_scaled(&mut residual, -step, &image);
            (direction, previous) = (next, size);
        }
        Err(Error::FellShort(format!(
            "no convergence: the residual fell only to {fall:.1e} in {MOST_ITERATIONS} iterations; \
             refine less, or keep Poisson's ratio further from 0.5"
        )))
    }
}
