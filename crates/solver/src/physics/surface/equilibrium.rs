//! Solves the equations of a static problem.

use tsolid_base::coordinates;

use super::{Assembly, Model, Supports, aggregates, free_motions};
use crate::linear::{SINGULAR, Solver, Symmetric, System, dot};
use crate::physics::Statics;
use crate::physics::results::{Field, Outcome};
use crate::{Error, Progress};

/// Grading and bending slow conjugate gradients down, so a factor may be this many times as large as a solid's.
const SURFACE_FACTOR: usize = 5;
/// An energy below this share of that of the diagonal alone has lost all but two of its digits.
const CANCELLED: f64 = 1e-14;
const REMEDY: &str = "support any part that hangs by one point, check that the basis is independent, \
                      refine less, or make a shell thicker";

pub fn solver<'a, const C: usize>(model: &Model, system: System<'a, C>) -> Result<Solver<'a, C>, Error> {
    let entries = model.settings.factor_entries.saturating_mul(SURFACE_FACTOR);
    Solver::new(system, entries, || aggregates(model.domain.bezier)).map_err(advise)
}

/// Gives a singular system the remedy that suits a surface.
fn advise(error: Error) -> Error {
    if error.to_string().starts_with(SINGULAR) { Error::FellShort(format!("{SINGULAR}; {REMEDY}")) } else { error }
}

/// The solution, and the mass matrix.
pub fn equilibrium<const C: usize>(
    model: &Model,
    supports: &Supports<C>,
    progress: Progress,
) -> Result<(Outcome<C>, Symmetric<1>), Error> {
    let (motions, lifted) = (free_motions::<C>(model, &supports.points)?, supports.lift()?);
    let Assembly { matrix, mass, load } =
        Assembly::<C>::new(model, &supports.ties, &|share| progress("assembling", share))?;
    let mut statics = Statics::new(matrix, Some(&mass), [load, lifted], &supports.fixed, motions)?;
    supports.ties.gather(&mut statics.load);
    if !progress("factoring", 0.0) {
        return Err(Error::out_of_time());
    }
    let solver = solver(model, statics.system())?;
    let (mut coefficients, iterations) = statics.solve(&solver, progress).map_err(advise)?;
    check_digits(model, &statics, &coefficients)?;
    let reactions = supports.reactions(model, &statics.forces(&coefficients))?;
    supports.ties.scatter(&mut coefficients);
    statics.remove_mean_motion(&mut coefficients);
    let (fields, free_motions) = (vec![Field { coefficients, eigenvalue: None }], statics.motions.len());
    Ok((Outcome { fields, reactions, free_motions, solver: solver.name(), iterations }, mass))
}

/// Refuses an answer that rounding has made, as it does for a mechanism.
fn check_digits<const C: usize>(model: &Model, statics: &Statics<C>, answer: &[[f64; C]]) -> Result<(), Error> {
    let system = statics.system();
    let (x, load) = (system.clear(answer.to_vec()), system.residual(&statics.load, &statics.lifted));
    let alone = |a: usize| system.matrix.diagonal(a).iter().zip(x[a]).map(|(d, x)| d * x * x).sum::<f64>();
    if dot(&x, &load) < CANCELLED * (0..x.len()).map(alone).sum::<f64>() {
        let worst = (0..x.len()).max_by(|&a, &b| alone(a).total_cmp(&alone(b))).unwrap_or(0);
        let [x, y, z, _] = model.domain.bezier.points()[worst];
        return Err(Error::FellShort(format!("{SINGULAR} near {}; {REMEDY}", coordinates([x, y, z]))));
    }
    Ok(())
}
