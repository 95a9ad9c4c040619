//! Galerkin analysis on an extracted surface, in the surface's own basis.

mod assembly;
mod domain;
mod equilibrium;
mod estimate;
mod frame;
mod law;
mod model;
mod motions;
mod results;
mod smoothness;
mod supports;
mod ties;

use tsolid_bezier::sheet::Sheet;

use self::equilibrium::equilibrium;
use self::estimate::squared_errors;
use self::model::Model;
use self::supports::Supports;
use crate::analysis::too_many;
use crate::estimate::mark;
use crate::{Error, Physics, Problem, Progress, Settings, Solution, Step};

/// One solve on a surface, and where its error lies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SurfaceSolution {
    /// The figures. The picture has 4×4 equally spaced points of each element, numbered `i + 4j`.
    pub solution: Solution,
    /// For each element, its estimated squared error over the solution's squared energy norm.
    pub squared_errors: Vec<f64>,
}

impl SurfaceSolution {
    /// The elements to refine next, on the way to an estimate of `goal`.
    pub fn marked(&self, goal: f64) -> Vec<bool> {
        mark(&self.squared_errors, goal)
    }
}

/// Solves a `problem` from [`Problem::from_surface_json`] on `sheet`, once.
///
/// Refining is left to the caller, so [`Settings::refine`] and [`Settings::adapt`] are ignored.
pub fn solve_surface(
    sheet: &Sheet,
    problem: &Problem,
    settings: &Settings,
    progress: Progress,
) -> Result<SurfaceSolution, Error> {
    let solve = match problem.physics {
        Physics::Shell => solve::<3>,
        Physics::Elasticity => solve::<2>,
        _ => solve::<1>,
    };
    solve(&Model::new(sheet, problem)?, settings, progress)
}

fn solve<const C: usize>(model: &Model, settings: &Settings, progress: Progress) -> Result<SurfaceSolution, Error> {
    let supports = Supports::<C>::new(model)?;
    let unknowns = supports.fixed.iter().map(|fixed| C - fixed.count_ones() as usize).sum();
    if unknowns > settings.max_unknowns {
        return Err(Error::FellShort(too_many(unknowns as f64)));
    }
    let progress = |task: &str, share: f64| progress(&format!("{task}, {unknowns} unknowns"), share);
    let outcome = equilibrium(model, &supports, settings, &progress)?;
    let (field, proceed) = (&outcome.field, |share| progress("estimating the error", share));
    let (energy, error) = results::integrals(model, field, &proceed)?;
    let squared_errors = squared_errors(model, field, &outcome.mass, energy, settings, &proceed)?;
    let estimate = squared_errors.iter().sum::<f64>().sqrt();
    let picture = results::picture(model, field, &squared_errors);
    let solution = Solution {
        physics: model.problem.physics,
        unknowns,
        elements: squared_errors.len(),
        probes: results::probes(model, field),
        frequencies: Vec::new(),
        energy: Some(energy),
        reactions: outcome.reactions,
        value_max: picture.peak(&["displacement", "value", "temperature"]),
        von_mises_max: picture.peak(&["von_mises"]),
        error,
        estimate,
        free_motions: outcome.free_motions,
        geometry_drift: 0.0,
        steps: vec![Step { unknowns, estimate, error, solver: outcome.solver, iterations: outcome.iterations }],
        shortfall: None,
        picture,
    };
    solution.check_finite()?;
    Ok(SurfaceSolution { solution, squared_errors })
}
