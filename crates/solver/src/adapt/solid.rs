//! The analysis of a solid.

use tsolid_base::coordinates;
use tsolid_bezier::Spline;

use super::automatic::{Budgeted, prepared};
use super::residual::squared_errors;
use super::{Discretisation, adapt, check_size};
use crate::physics::BoundarySets;
use crate::physics::results::{Findings, PROBE_REACH};
use crate::physics::solid::galerkin::{equilibrium, statics, vibration};
use crate::physics::solid::model::Model;
use crate::physics::solid::{motions, results};
use crate::space::mesh::{AnalysisCell, Mesh};
use crate::space::probe::locate;
use crate::{Error, Estimated, LinearSystem, Physics, Problem, Progress, Settings, Solution};

/// Solves `problem` on the solid `spline`.
///
/// A solution with a [`shortfall`](Solution::shortfall) is the best that adaptive refinement reached within the limits.
pub fn solve(spline: &Spline, problem: &Problem, settings: &Settings, progress: Progress) -> Result<Solution, Error> {
    let (mesh, settings) = (Mesh::new(spline)?, &settings.admitting(spline.elements().len()));
    if !settings.automatic && settings.adapt.is_none() {
        return Ok(Task::new(mesh, problem, settings, progress)?.solve()?.solution);
    }
    let mut run = Budgeted::new(Task::new(prepared(problem, mesh, settings), problem, settings, progress)?)?;
    if settings.adapt.is_none() {
        return run.finish();
    }
    run.shorten_cells()?;
    adapt(run.last, run.task, settings.adapt)
}

/// The system that [`solve`] would solve without adaptive or automatic refinement, for another solver. The problem must be static.
pub fn linear_system(
    spline: &Spline,
    problem: &Problem,
    settings: &Settings,
    progress: Progress,
) -> Result<LinearSystem, Error> {
    check_static(problem)?;
    let settings = &settings.admitting(spline.elements().len());
    let task = Task::new(Mesh::new(spline)?, problem, settings, progress)?;
    let model = Model::new(problem, &task.mesh, &task.sets);
    check_size(model.unknowns() as f64, settings)?;
    match problem.physics.components() {
        3 => LinearSystem::new::<3>(statics(&model, progress)?, motions::modes(&model)),
        _ => LinearSystem::new::<1>(statics(&model, progress)?, motions::modes(&model)),
    }
}

/// Like [`solve`] without adaptive refinement, but takes the solution of the [`linear_system`] from `answer`.
///
/// The system is assembled again, and an answer of another size or with a large residual is an [`Error::Answer`].
pub fn solve_with(
    spline: &Spline,
    problem: &Problem,
    settings: &Settings,
    answer: &[f64],
    progress: Progress,
) -> Result<Solution, Error> {
    check_static(problem)?;
    let settings = &settings.admitting(spline.elements().len());
    Ok(Task { answer: Some(answer), ..Task::new(Mesh::new(spline)?, problem, settings, progress)? }.solve()?.solution)
}

fn check_static(problem: &Problem) -> Result<(), Error> {
    let cause = "modes have no linear system to hand over; use the built-in solver";
    if problem.physics == Physics::Modes { Err(Error::at("physics", cause)) } else { Ok(()) }
}

fn check_probes(problem: &Problem, mesh: &Mesh) -> Result<(), Error> {
    let bounds: Vec<_> = mesh.cells.iter().map(AnalysisCell::bounds).collect();
    for (n, probe) in problem.probes.iter().map(|site| site.at_height(0.0)).enumerate() {
        let distance = locate(mesh, &bounds, probe).distance;
        if distance > PROBE_REACH * mesh.size {
            let cause = format!("{} lies {} outside the solid; move it", coordinates(probe), distance as f32);
            return Err(Error::at(&format!("probes[{n}]"), cause));
        }
    }
    Ok(())
}

pub(super) struct Task<'a> {
    pub mesh: Mesh,
    pub sets: BoundarySets,
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub factor_entries: usize,
    /// Another solver's solution of the linear system.
    pub answer: Option<&'a [f64]>,
    pub progress: Progress<'a>,
}

impl<'a> Task<'a> {
    fn new(
        mut mesh: Mesh,
        problem: &'a Problem,
        settings: &'a Settings,
        progress: Progress<'a>,
    ) -> Result<Self, Error> {
        if problem.surface.is_some() {
            return Err(Error::Problem("the problem was read for a surface; read it with `Problem::from_json`".into()));
        }
        let sets = BoundarySets::new(problem, &mesh)?;
        check_probes(problem, &mesh)?;
        // Every cell adds at least one function, which bounds the unknowns before any memory is spent.
        let least = mesh.cells.len() as f64 * 8_f64.powf(settings.refine.into()) * problem.physics.components() as f64;
        check_size(least, settings)?;
        for _ in 0..settings.refine {
            mesh = mesh.refined(&vec![true; mesh.cells.len()]);
        }
        Ok(Self { mesh, sets, problem, settings, factor_entries: settings.factor_entries, answer: None, progress })
    }

    fn solve_for<const C: usize>(&self) -> Result<Estimated, Error> {
        let model = &Model::new(self.problem, &self.mesh, &self.sets);
        let (unknowns, factor) = (model.unknowns(), self.factor_entries);
        check_size(unknowns as f64, self.settings)?;
        let progress = |task: &str, share: f64| (self.progress)(&format!("{task}, {unknowns} unknowns"), share);
        let outcome = match self.problem.physics {
            Physics::Modes => vibration::<C>(model, factor, &progress)?,
            _ => equilibrium::<C>(model, factor, self.answer, &progress)?,
        };
        progress("estimating the error", 0.0);
        let at_rest = outcome.fields.first().filter(|field| field.eigenvalue.is_none());
        let findings = Findings {
            squared_errors: squared_errors(model, &outcome.fields)?,
            integrals: at_rest.map(|field| results::integrals(model, &field.coefficients)).transpose()?,
            probes: results::probes(model, &outcome.fields),
            picture: results::picture(model, &outcome.fields),
            geometry_drift: model.space.geometry_drift(model.mesh),
        };
        outcome.conclude(self.problem, unknowns, findings)
    }
}

impl Discretisation for Task<'_> {
    /// Each step halves a cell at most once, and smaller cells would drown in rounding.
    const MOST_STEPS: usize = 24;

    fn solve(&self) -> Result<Estimated, Error> {
        if self.problem.physics.components() == 3 { self.solve_for::<3>() } else { self.solve_for::<1>() }
    }

    fn refined(&self, marked: &[bool]) -> Result<Self, Error> {
        Ok(Self { mesh: self.mesh.refined(marked), sets: self.sets.clone(), ..*self })
    }
}
