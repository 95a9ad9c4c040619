//! The sparse Cholesky factor.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::{Symmetric, System, Vector, indefinite};
use crate::Error;

/// Raising the diagonal by this share keeps rounding from turning a tiny pivot negative. Iteration undoes it.
const SHIFT: f64 = 1e-14;

pub struct Cholesky {
    symbolic: SymbolicCholesky<u32>,
    values: Vec<f64>,
}

/// A lower triangle by rows is an upper one by columns, which is what faer takes.
fn pattern<'a>(starts: &'a [u32], indices: &'a [u32]) -> SymbolicSparseColMatRef<'a, u32> {
    SymbolicSparseColMatRef::new_checked(starts.len() - 1, starts.len() - 1, starts, None, indices)
}

fn analyse(pattern: SymbolicSparseColMatRef<'_, u32>) -> Option<SymbolicCholesky<u32>> {
    factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, Default::default()).ok()
}

/// The entries in the factor of a scalar matrix of `count` rows that are coupled within each of the `cliques`.
pub fn factor_entries(count: usize, cliques: &[Vec<u32>]) -> Option<usize> {
    let matrix = Symmetric::<0>::new(count, cliques);
    let starts: Vec<u32> = matrix.starts.iter().map(|&start| start as u32).collect();
    analyse(pattern(&starts, &matrix.columns)).map(|symbolic| symbolic.len_val())
}

impl Cholesky {
    /// Whether the factor would have at most `entries`, judging by the pattern of the blocks.
    pub fn fits<const C: usize>(matrix: &Symmetric<C>, entries: usize) -> bool {
        let starts: Vec<u32> = matrix.starts.iter().map(|&start| start as u32).collect();
        matrix.columns.len() * C * C <= entries
            && analyse(pattern(&starts, &matrix.columns)).is_some_and(|symbolic| symbolic.len_val() * C * C <= entries)
    }

    pub fn new<const C: usize>(system: System<C>) -> Result<Self, Error> {
        let (mut starts, mut indices, mut entries) = (vec![0], Vec::new(), Vec::new());
        for (row, i) in (0..system.matrix.rows()).flat_map(|row| (0..C).map(move |i| (row, i))) {
            let (columns, blocks) = system.matrix.row(row);
            for (&column, block) in columns.iter().zip(blocks) {
                let count = if column as usize == row { i + 1 } else { C };
                indices.extend((0..count as u32).map(|k| C as u32 * column + k));
                entries.extend(&system.masked(row, column as usize, block)[i][..count]);
            }
            entries.last_mut().into_iter().for_each(|diagonal: &mut f64| *diagonal *= 1.0 + SHIFT);
            starts.push(indices.len() as u32);
        }
        let too_large = || Error::FellShort("there is not enough memory for the factor; refine less".into());
        let symbolic = analyse(pattern(&starts, &indices)).ok_or_else(too_large)?;
        let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let (mut values, mut scratch) =
            (vec![0.0; symbolic.len_val()], MemBuffer::try_new(scratch).map_err(|_| too_large())?);
        let (matrix, stack) = (SparseColMatRef::new(pattern(&starts, &indices), &entries), MemStack::new(&mut scratch));
        let (regularisation, tuning) = Default::default();
        let factor =
            symbolic.factorize_numeric_llt(&mut values, matrix, Side::Upper, regularisation, Par::Seq, stack, tuning);
        factor.map_err(|_| indefinite())?;
        Ok(Self { symbolic, values })
    }

    pub fn solve<const C: usize>(&self, mut right: Vector<C>) -> Vector<C> {
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let column = MatMut::from_column_major_slice_mut(right.as_flattened_mut(), self.symbolic.nrows(), 1);
        let factor = LltRef::new(&self.symbolic, &self.values);
        factor.solve_in_place_with_conj(Conj::No, column, Par::Seq, MemStack::new(&mut scratch));
        right
    }
}
