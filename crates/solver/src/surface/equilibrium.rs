//! Solves the equations of a static problem.

use tsolid_base::coordinates;

use super::assembly::Assembly;
use super::model::Model;
use super::motions::{aggregates, free_motions};
use super::supports::Supports;
use crate::linear::{SINGULAR, Solver, Symmetric, System, Vector, add_scaled, dot};
use crate::rigid::{orthonormal, pin};
use crate::{Error, Progress, Reaction, Settings};

/// Grading and bending slow conjugate gradients down, so a factor may be this many times as large as a solid's.
const SURFACE_FACTOR: usize = 5;
/// An energy below this share of that of the diagonal alone has lost all but two of its digits.
const CANCELLED: f64 = 1e-14;
const REMEDY: &str = "support any part that hangs by one point, check that the basis is independent, \
                      refine less, or make a shell thicker";

pub struct Outcome<const C: usize> {
    pub field: Vector<C>,
    /// `∫ u v`.
    pub mass: Symmetric<1>,
    pub reactions: Vec<Reaction>,
    pub free_motions: usize,
    pub solver: &'static str,
    pub iterations: usize,
}

pub fn solver<'a, const C: usize>(
    model: &Model,
    system: System<'a, C>,
    settings: &Settings,
) -> Result<Solver<'a, C>, Error> {
    let entries = settings.factor_entries.saturating_mul(SURFACE_FACTOR);
    Solver::new(system, entries, || aggregates(model.domain.sheet)).map_err(advise)
}

/// Gives a singular system the remedy that suits a surface.
fn advise(error: Error) -> Error {
    if error.to_string().starts_with(SINGULAR) { Error::FellShort(format!("{SINGULAR}; {REMEDY}")) } else { error }
}

/// A body that is free to move but whose loads balance gets the solution without any mean motion.
pub fn equilibrium<const C: usize>(
    model: &Model,
    supports: &Supports<C>,
    settings: &Settings,
    progress: Progress,
) -> Result<Outcome<C>, Error> {
    let (motions, lifted) = (free_motions::<C>(model, &supports.holds)?, supports.lift()?);
    let Assembly { matrix, mass, mut load } =
        Assembly::<C>::new(model, &supports.ties, &|share| progress("assembling", share))?;
    motions.iter().try_for_each(|motion| motion.check_balance(&load))?;
    let (motions, mut fixed) = (orthonormal(motions, &mass), supports.fixed.clone());
    let mut tied = Vec::new();
    for [motion, inertia] in &motions {
        let imbalance = dot(motion, &load);
        add_scaled(&mut load, -imbalance, inertia);
        // A free motion has no part in the fixed functions of the tied basis.
        tied.push([System { matrix: &matrix, fixed: &fixed }.clear(motion.clone()), Vec::new()]);
    }
    pin(&tied, &mut fixed);
    supports.ties.gather(&mut load);

    if !progress("factoring", 0.0) {
        return Err(Error::out_of_time());
    }
    let (system, mut field) = (System { matrix: &matrix, fixed: &fixed }, lifted.clone());
    let solver = solver(model, system, settings)?;
    let iterations = solver.solve(&load, &mut field, &|share| progress("solving", share)).map_err(advise)?;
    check_digits(model, system, &system.clear(field.clone()), &system.residual(&load, &lifted))?;
    let mut forces = matrix.apply(&field);
    add_scaled(&mut forces, -1.0, &load);

    supports.ties.scatter(&mut field);
    for [motion, inertia] in &motions {
        let mean = dot(inertia, &field);
        add_scaled(&mut field, -mean, motion);
    }
    let reactions = supports.reactions(model, &forces)?;
    Ok(Outcome { field, mass, reactions, free_motions: motions.len(), solver: solver.name(), iterations })
}

/// Refuses an answer `x` to the `load` that rounding has made, as it does for a mechanism.
fn check_digits<const C: usize>(
    model: &Model,
    system: System<C>,
    x: &[[f64; C]],
    load: &[[f64; C]],
) -> Result<(), Error> {
    let alone = |a: usize| system.matrix.diagonal(a).iter().zip(x[a]).map(|(d, x)| d * x * x).sum::<f64>();
    if dot(x, load) < CANCELLED * (0..x.len()).map(alone).sum::<f64>() {
        let worst = (0..x.len()).max_by(|&a, &b| alone(a).total_cmp(&alone(b))).unwrap_or(0);
        let [x, y, z, _] = model.domain.sheet.points()[worst];
        return Err(Error::FellShort(format!("{SINGULAR} near {}; {REMEDY}", coordinates([x, y, z]))));
    }
    Ok(())
}
