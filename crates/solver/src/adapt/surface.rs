//! The analysis of a surface, in the surface's own basis.

use tsolid_bezier::bivariate::BezierSurface;
use tsolid_surface::{Refinement, Selection, SplineSurface};

use super::projection::squared_errors;
use super::{Discretisation, adapt, check_size};
use crate::physics::results::Findings;
use crate::physics::surface::{Model, Supports, equilibrium, results};
use crate::{Error, Estimated, Physics, Problem, Progress, Settings, Solution};

/// Solves a `problem` from [`Problem::from_surface_json`] on a spline `surface`, which is refined as the settings ask.
pub fn analyse_surface(
    surface: SplineSurface,
    problem: &Problem,
    settings: &Settings,
    progress: Progress,
) -> Result<Solution, Error> {
    let mut how = Refinement::default();
    // There is about one function for each element, which bounds the unknowns before any memory is spent.
    (how.levels, how.max_elements) = (settings.refine, settings.max_unknowns);
    let surface = if settings.refine > 0 { surface.refined(&Selection::All, &how)? } else { surface };
    let task = Task { surface, how: &how, problem, settings, progress };
    adapt(task.solve()?, task, settings.adapt)
}

struct Task<'a> {
    surface: SplineSurface,
    how: &'a Refinement,
    problem: &'a Problem,
    settings: &'a Settings,
    progress: Progress<'a>,
}

impl Discretisation for Task<'_> {
    /// Most steps halve only some of the cells that will need it.
    const MOST_STEPS: usize = 60;

    fn solve(&self) -> Result<Estimated, Error> {
        solve_surface(&self.surface.extract()?, self.problem, self.settings, self.progress)
    }

    fn refined(&self, marked: &[bool]) -> Result<Self, Error> {
        let selection = Selection::Elements((0..marked.len()).filter(|&element| marked[element]).collect());
        Ok(Self { surface: self.surface.refined(&selection, self.how)?, ..*self })
    }
}

/// Solves once on the Bézier elements of a surface. [`Settings::refine`] and [`Settings::adapt`] are ignored.
pub fn solve_surface(
    bezier: &BezierSurface,
    problem: &Problem,
    settings: &Settings,
    progress: Progress,
) -> Result<Estimated, Error> {
    let solve = match problem.physics {
        Physics::Shell => solve::<3>,
        Physics::Elasticity => solve::<2>,
        _ => solve::<1>,
    };
    solve(&Model::new(bezier, problem, settings)?, progress)
}

fn solve<const C: usize>(model: &Model, progress: Progress) -> Result<Estimated, Error> {
    let supports = Supports::<C>::new(model)?;
    let unknowns = supports.fixed.iter().map(|fixed| C - fixed.count_ones() as usize).sum();
    check_size(unknowns as f64, model.settings)?;
    let progress = |task: &str, share: f64| progress(&format!("{task}, {unknowns} unknowns"), share);
    let (outcome, mass) = equilibrium(model, &supports, &progress)?;
    let (field, proceed) = (&outcome.fields[0].coefficients, |share| progress("estimating the error", share));
    let integrals = results::integrals(model, field, &proceed)?;
    let findings = Findings {
        squared_errors: squared_errors(model, field, &mass, integrals[0], &proceed)?,
        integrals: Some(integrals),
        probes: results::probes(model, field),
        picture: results::picture(model, field),
        geometry_drift: 0.0,
    };
    outcome.conclude(model.problem, unknowns, findings)
}
