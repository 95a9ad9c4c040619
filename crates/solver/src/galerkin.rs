//! Solves a problem on one mesh.

use crate::assembly::Assembly;
use crate::external::accept;
use crate::linear::{Solver, Symmetric, System, Vector, add_scaled, dot, lowest_modes};
use crate::model::Model;
use crate::rigid::{free_motions, orthonormal, pin};
use crate::{Error, Progress, Reaction};

/// Modes use the factor many times over, so it may be this many times as large for them.
const MODAL_FACTOR: usize = 5;
/// The shift that makes a free body's stiffness definite, as a share of modulus over size squared.
const SHIFT: f64 = 1e-4;

/// The coefficients of a solution or of a mode.
pub struct Field<const C: usize> {
    pub coefficients: Vector<C>,
    /// `ρ ω²` for a mode, and none for a static solution.
    pub eigenvalue: Option<f64>,
}

pub struct Outcome<const C: usize> {
    pub fields: Vec<Field<C>>,
    pub reactions: Vec<Reaction>,
    pub free_motions: usize,
    pub solver: &'static str,
    pub iterations: usize,
}

/// The fixed coefficients that follow the prescribed values best, in the least-squares sense.
fn lift<const C: usize>(model: &Model) -> Result<Vector<C>, Error> {
    let mut coefficients = vec![[0.0; C]; model.fixed.len()];
    if !model.problem.conditions.iter().all(|condition| condition.held.is_zero()) {
        let Assembly { matrix, load, .. } = Assembly::projection(model)?;
        let others: Vec<u8> = model.fixed.iter().map(|fixed| !fixed).collect();
        Solver::direct(System { matrix: &matrix, fixed: &others })?.solve(&load, &mut coefficients, &|_| true)?;
    }
    Ok(coefficients)
}

/// The equations of a static problem.
pub struct Statics<const C: usize> {
    matrix: Symmetric<C>,
    /// The prescribed components, and one more for each free motion.
    fixed: Vec<u8>,
    /// Without any part that would drive a free motion.
    pub load: Vector<C>,
    /// The prescribed values.
    pub lifted: Vector<C>,
    /// Each free motion, and its product by the mass.
    pub motions: Vec<[Vector<C>; 2]>,
}

impl<const C: usize> Statics<C> {
    pub fn new(model: &Model, progress: Progress) -> Result<Self, Error> {
        let (motions, lifted) = (free_motions::<C>(model)?, lift(model)?);
        let Assembly { matrix, mass, mut load } =
            Assembly::new(model, !motions.is_empty(), &|share| progress("assembling", share))?;
        motions.iter().try_for_each(|motion| motion.check_balance(&load))?;
        let (motions, mut fixed) = (mass.map_or(Vec::new(), |mass| orthonormal(motions, &mass)), model.fixed.clone());
        pin(&motions, &mut fixed);
        for [motion, inertia] in &motions {
            let imbalance = dot(motion, &load);
            add_scaled(&mut load, -imbalance, inertia);
        }
        Ok(Self { matrix, fixed, load, lifted, motions })
    }

    pub fn system(&self) -> System<'_, C> {
        System { matrix: &self.matrix, fixed: &self.fixed }
    }
}

/// Solves a static problem, or takes another solver's `answer` to its system.
///
/// A body that is free to move but whose loads balance gets the solution without any mean motion.
pub fn equilibrium<const C: usize>(
    model: &Model,
    factor: usize,
    answer: Option<&[f64]>,
    progress: Progress,
) -> Result<Outcome<C>, Error> {
    let statics = Statics::<C>::new(model, progress)?;
    let (mut coefficients, solver, iterations) = match answer {
        Some(answer) => (accept(&statics, answer)?, "external", 0),
        None => {
            progress("factoring", 0.0);
            let (solver, mut x) =
                (Solver::new(statics.system(), factor, || model.aggregates())?, statics.lifted.clone());
            let iterations = solver.solve(&statics.load, &mut x, &|share| progress("solving", share))?;
            (x, solver.name(), iterations)
        }
    };
    let Statics { matrix, load, motions, .. } = statics;
    for [motion, inertia] in &motions {
        let mean = dot(inertia, &coefficients);
        add_scaled(&mut coefficients, -mean, motion);
    }

    let mut totals = vec![[0.0; C]; model.problem.conditions.len()];
    for (a, inner) in matrix.apply(&coefficients).into_iter().enumerate() {
        for (c, holder) in (0..C).filter_map(|c| Some((c, model.holders[a][c]?))) {
            totals[holder][c] += model.space.functions[a].weight * (inner[c] - load[a][c]);
        }
    }
    let supports = totals.into_iter().enumerate().filter(|(n, _)| model.problem.conditions[*n].held.given() != 0);
    Ok(Outcome {
        fields: vec![Field { coefficients, eigenvalue: None }],
        reactions: supports.map(|(boundary, total)| Reaction { boundary, value: total.to_vec() }).collect(),
        free_motions: motions.len(),
        solver,
        iterations,
    })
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
