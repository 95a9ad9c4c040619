//! Hands the linear system of a static problem to another solver, and judges the answer.

use std::io::{self, Write};

use super::Statics;
use crate::Error;
use crate::linear::{FullMatrix, System, Vector, add_scaled, write_vector};

/// The largest residual of an answer, as a share of the load.
const RESIDUAL: f64 = 1e-8;
/// No solver gets the residual much below this share of the answer, which matters in slender solids.
const ROUNDING: f64 = 1e-13;

type Writer = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + Send + Sync>;

/// The symmetric positive definite system of a static problem.
///
/// Its solution is the change from the prescribed values, so it is zero in every fixed component.
/// One more component is fixed for each motion that the supports leave free.
#[non_exhaustive]
pub struct LinearSystem {
    /// The rows, with those of fixed components.
    pub rows: usize,
    /// The entries of the matrix, in both triangles.
    pub entries: usize,
    /// The components of the field, whose rows are together.
    pub block_size: usize,
    /// The motions that no support prevents.
    pub free_motions: usize,
    writer: Writer,
}

impl LinearSystem {
    /// The system of `statics`, whose body has these rigid `modes`.
    pub(crate) fn new<const C: usize>(statics: Statics<C>, modes: Vec<Vector<C>>) -> Result<Self, Error> {
        let right = statics.system().residual(&statics.load, &statics.lifted);
        let lengths = FullMatrix::new(statics.system()).lengths();
        let (rows, entries, free_motions) = (lengths.len(), lengths.iter().sum(), statics.motions.len());
        if i32::try_from(entries).is_err() {
            let reason = format!("the matrix has {entries} entries, too many for PETSc's 32-bit indices; refine less");
            return Err(Error::FellShort(reason));
        }
        let writer = move |out: &mut dyn Write| {
            FullMatrix::new(statics.system()).write(&lengths, out)?;
            [&right].into_iter().chain(&modes).try_for_each(|vector| write_vector(vector.as_flattened(), out))
        };
        Ok(Self { rows, entries, block_size: C, free_motions, writer: Box::new(writer) })
    }

    /// Writes, in PETSc's binary format, the matrix, the right-hand side, and six rigid-body modes or the constant.
    pub fn write_petsc(&self, out: &mut dyn Write) -> io::Result<()> {
        (self.writer)(out)
    }
}

/// The coefficients that `answer` stands for, if it solves the system.
pub fn accept<const C: usize>(statics: &Statics<C>, answer: &[f64]) -> Result<Vector<C>, Error> {
    const SAME: &str = "give the spline, --problem and --refine that --write-system had";
    let (system, rows) = (statics.system(), C * statics.load.len());
    if answer.len() != rows {
        let cause = format!("the vector has {} values and the system {rows} rows", answer.len());
        return Err(Error::Answer(format!("{cause}, so it answers another system; {SAME}")));
    }
    let (change, mut coefficients) = (system.clear(answer.as_chunks().0.to_vec()), statics.lifted.clone());
    let right = system.residual(&statics.load, &coefficients);
    let residual = norm(system, &system.residual(&right, &change), -1);
    let (load, size) = (norm(system, &right, -1), norm(system, &change, 1));
    if !(size.is_finite() && residual <= RESIDUAL * load + ROUNDING * size) {
        return Err(Error::Answer(format!(
            "the residual is {:.1e} of the load, and {RESIDUAL:.0e} is allowed. If the solver has not converged, \
             lower its -ksp_rtol; if the vector answers another system, {SAME}",
            residual / load
        )));
    }
    add_scaled(&mut coefficients, 1.0, &change);
    Ok(coefficients)
}

/// The length of `vector` times a `power` of the diagonal's root, so that large and small elements count alike.
fn norm<const C: usize>(system: System<C>, vector: &[[f64; C]], power: i32) -> f64 {
    let scaled = vector.iter().enumerate().flat_map(|(row, values)| {
        values.iter().zip(system.matrix.diagonal(row)).map(|(value, diagonal)| value * diagonal.sqrt().powi(power))
    });
    scaled.fold(0.0, f64::hypot)
}
