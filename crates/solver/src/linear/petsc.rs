//! PETSc's binary format: big-endian, with 32-bit indices and real doubles.

use std::io::{self, Write};

use super::{Block, System};
use crate::Error;

const MATRIX_CLASS: u32 = 1_211_216;
const VECTOR_CLASS: u32 = 1_211_214;

/// A system's matrix with both its triangles, as PETSc stores it.
///
/// A fixed component keeps only its diagonal entry. A one there would be out of scale with the other rows.
pub struct FullMatrix<'a, const C: usize> {
    system: System<'a, C>,
    /// For each row, the later rows that have a block in its column, and that block's place there.
    later: Vec<Vec<[u32; 2]>>,
}

impl<'a, const C: usize> FullMatrix<'a, C> {
    pub fn new(system: System<'a, C>) -> Self {
        let mut later = vec![Vec::new(); system.matrix.rows()];
        for row in 0..later.len() {
            for (place, &column) in (0..).zip(system.matrix.row(row).0).filter(|(_, column)| **column as usize != row) {
                later[column as usize].push([row as u32, place]);
            }
        }
        Self { system, later }
    }

    /// The blocks of a row by increasing column. They stay whole, as multigrid takes them, unless they are all zeros.
    fn row(&self, row: usize) -> Vec<(usize, Block<C>)> {
        let (columns, blocks) = self.system.matrix.row(row);
        let lower = columns.iter().zip(blocks).map(|(&column, block)| {
            let mut masked = self.system.masked(row, column as usize, block);
            (0..C).filter(|_| column as usize == row).for_each(|c| masked[c][c] = block[c][c]);
            (column as usize, masked)
        });
        let upper = self.later[row].iter().map(|&[other, place]| {
            let block = &self.system.matrix.row(other as usize).1[place as usize];
            let masked = self.system.masked(other as usize, row, block);
            (other as usize, std::array::from_fn(|i| std::array::from_fn(|k| masked[k][i])))
        });
        lower.chain(upper).filter(|(_, block)| *block != [[0.0; C]; C]).collect()
    }

    /// The number of entries in each row of scalars.
    pub fn lengths(&self) -> Vec<usize> {
        (0..self.later.len()).flat_map(|row| [C * self.row(row).len(); C]).collect()
    }

    /// Writes the header, the rows' `lengths`, all columns, and all values.
    pub fn write(&self, lengths: &[usize], out: &mut dyn Write) -> io::Result<()> {
        let header = [MATRIX_CLASS as usize, lengths.len(), lengths.len(), lengths.iter().sum()];
        out.write_all(&indices(header.iter().chain(lengths).copied()))?;
        for row in (0..self.later.len()).map(|row| self.row(row)) {
            out.write_all(&indices(row.iter().flat_map(|(column, _)| C * column..C * (column + 1))).repeat(C))?;
        }
        for row in (0..self.later.len()).map(|row| self.row(row)) {
            out.write_all(&reals((0..C).flat_map(|i| row.iter().flat_map(move |(_, block)| block[i]))))?;
        }
        Ok(())
    }
}

fn indices(values: impl IntoIterator<Item = usize>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as u32).to_be_bytes()).collect()
}

fn reals(values: impl Iterator<Item = f64>) -> Vec<u8> {
    values.flat_map(f64::to_be_bytes).collect()
}

pub fn write_vector(values: &[f64], out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&indices([VECTOR_CLASS as usize, values.len()]))?;
    out.write_all(&reals(values.iter().copied()))
}

/// Reads a file that holds one vector of finite real doubles in PETSc's binary format, with 32-bit or 64-bit indices.
pub fn read_petsc_vector(bytes: &[u8]) -> Result<Vec<f64>, Error> {
    let refuse = |reason: String| Err(Error::Answer(reason));
    let width = if bytes.starts_with(&[0; 4]) { 8 } else { 4 };
    let Some((header, body)) = bytes.split_at_checked(2 * width) else {
        return refuse(format!("the file is truncated: it has only {} bytes; copy it or solve again", bytes.len()));
    };
    let [class, count] = [&header[..width], &header[width..]]
        .map(|field| field.iter().fold(0_u64, |number, &byte| number << 8 | u64::from(byte)));
    if class == u64::from(MATRIX_CLASS) {
        return refuse("the file holds a system, not its solution; solve it with scripts/petsc/solve.py".into());
    }
    if class != u64::from(VECTOR_CLASS) {
        return refuse("the file is not a vector in PETSc's binary format; write it with a binary viewer".into());
    }
    let (values, rest) = body.as_chunks::<8>();
    if (values.len() as u64) < count {
        let cause = format!("the file is truncated: it holds {} of its {count} values", values.len());
        return refuse(format!("{cause}; copy it again, or solve again in double precision"));
    }
    if values.len() as u64 > count || !rest.is_empty() {
        return refuse(format!("the file goes on after its {count} values; write one vector, of real doubles"));
    }
    let values: Vec<f64> = values.iter().map(|&value| f64::from_be_bytes(value)).collect();
    match values.iter().position(|value| !value.is_finite()) {
        Some(n) => refuse(format!("value {n} is {}, so the solver broke down; solve again", values[n])),
        None => Ok(values),
    }
}
