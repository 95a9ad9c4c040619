//! Solves a problem on one mesh.

use super::assembly::Assembly;
use super::model::Model;
use super::motions::free_motions;
use crate::linear::{Solver, System, Vector, lowest_modes};
use crate::physics::Statics;
use crate::physics::external::accept;
use crate::physics::results::{Field, Outcome, reactions};
use crate::{Error, Progress};

/// Modes use the factor many times over, so it may be this many times as large for them.
const MODAL_FACTOR: usize = 5;
/// The shift that makes a free body's stiffness definite, as a share of modulus over size squared.
const SHIFT: f64 = 1e-4;

/// The fixed coefficients that follow the prescribed values best, in the least-squares sense.
fn lift<const C: usize>(model: &Model) -> Result<Vector<C>, Error> {
    let mut coefficients = vec![[0.0; C]; model.fixed.len()];
    if !model.problem.conditions.iter().all(|condition| condition.prescribed.is_zero()) {
        let Assembly { matrix, load, .. } = Assembly::projection(model)?;
        let others: Vec<u8> = model.fixed.iter().map(|fixed| !fixed).collect();
        Solver::direct(System { matrix: &matrix, fixed: &others })?.solve(&load, &mut coefficients, &|_| true)?;
    }
    Ok(coefficients)
}

pub fn statics<const C: usize>(model: &Model, progress: Progress) -> Result<Statics<C>, Error> {
    let (motions, lifted) = (free_motions::<C>(model)?, lift(model)?);
    let Assembly { matrix, mass, load } =
        Assembly::new(model, !motions.is_empty(), &|share| progress("assembling", share))?;
    Statics::new(matrix, mass.as_ref(), [load, lifted], &model.fixed, motions)
}

/// Solves a static problem, or takes another solver's `answer` to its system.
pub fn equilibrium<const C: usize>(
    model: &Model,
    factor: usize,
    answer: Option<&[f64]>,
    progress: Progress,
) -> Result<Outcome<C>, Error> {
    let statics = statics::<C>(model, progress)?;
    let ((mut coefficients, iterations), solver) = match answer {
        Some(answer) => ((accept(&statics, answer)?, 0), "external"),
        None => {
            progress("factoring", 0.0);
            let solver = Solver::new(statics.system(), factor, || model.aggregates())?;
            (statics.solve(&solver, progress)?, solver.name())
        }
    };
    statics.remove_mean_motion(&mut coefficients);
    let forces = statics.forces(&coefficients);
    let parts = (0..forces.len())
        .flat_map(|a| (0..C).map(move |c| (a, c)))
        .filter_map(|(a, c)| Some((model.fixed_by[a][c]?, c, model.space.functions[a].weight * forces[a][c])));
    let (fields, reactions) = (vec![Field { coefficients, eigenvalue: None }], reactions(model.problem, parts));
    Ok(Outcome { fields, reactions, free_motions: statics.motions.len(), solver, iterations })
}

/// The lowest modes, each with a modal mass of 1. Free motions come first, with an eigenvalue of exactly zero.
pub fn vibration<const C: usize>(model: &Model, factor: usize, progress: Progress) -> Result<Outcome<C>, Error> {
    let (problem, motions) = (model.problem, free_motions::<C>(model)?);
    if problem.count > model.unknowns() {
        return Err(Error::at("count", format!("there are only {} unknowns; add --refine", model.unknowns())));
    }
    let Assembly { mut matrix, mass, .. } = Assembly::new(model, true, &|share| progress("assembling", share))?;
    let mass = mass.ok_or_else(|| Error::FellShort("the mass matrix was not assembled".into()))?;
    let shift = if motions.is_empty() { 0.0 } else { SHIFT * problem.material.modulus() / model.mesh.size.powi(2) };
    matrix.add_to_components(shift, &mass);
    progress("factoring", 0.0);
    let system = System { matrix: &matrix, fixed: &model.fixed };
    let solver = Solver::new(system, factor.saturating_mul(MODAL_FACTOR), || model.aggregates())?;
    let known: Vec<Vector<C>> = motions.into_iter().map(|motion| system.clear(motion.field)).collect();
    let free_motions = known.len();
    let (modes, iterations) = lowest_modes(&solver, &mass, known, problem.count, &|share| progress("solving", share))?;
    let field = |(n, (value, shape)): (usize, (f64, Vector<C>))| Field {
        coefficients: shape.into_iter().map(|x| x.map(|x| x / problem.density.sqrt())).collect(),
        eigenvalue: Some(if n < free_motions { 0.0 } else { (value - shift).max(0.0) }),
    };
    let fields = modes.into_iter().enumerate().map(field).collect();
    Ok(Outcome { fields, reactions: Vec::new(), free_motions, solver: solver.name(), iterations })
}
