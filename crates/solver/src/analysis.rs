//! The loop of an analysis: solve, estimate, mark and refine.

use tsolid_base::coordinates;
use tsolid_bezier::Spline;

use crate::boundary::Picks;
use crate::estimate::{mark, squared_errors};
use crate::galerkin::{Outcome, equilibrium, vibration};
use crate::mesh::{Cell, Mesh};
use crate::model::Model;
use crate::probe::locate;
use crate::{Error, LinearSystem, Physics, Problem, Progress, Settings, Solution, Step, recovery};

/// Adaptive steps, each of which halves a cell at most once. Smaller cells would drown in rounding.
const MOST_STEPS: usize = 24;
/// The spline only approximates the mesh that a probe was placed on, so it may lie outside by this share of the size.
pub const PROBE_REACH: f64 = 0.02;

/// Solves `problem` on the solid `spline`.
///
/// A solution with a [`shortfall`](Solution::shortfall) is the best that adaptive refinement reached within the limits.
pub fn solve(spline: &Spline, problem: &Problem, settings: &Settings, progress: Progress) -> Result<Solution, Error> {
    let (mesh, picks) = first_mesh(spline, problem, settings)?;
    let adapt = if problem.physics.components() == 3 { adapt::<3> } else { adapt::<1> };
    adapt(mesh, problem, &picks, settings, progress)
}

/// The system that [`solve`] would solve first, for another solver. The problem must be static.
pub fn linear_system(
    spline: &Spline,
    problem: &Problem,
    settings: &Settings,
    progress: Progress,
) -> Result<LinearSystem, Error> {
    check_static(problem)?;
    let (mesh, picks) = first_mesh(spline, problem, settings)?;
    let model = Model::new(problem, &mesh, &picks);
    check_size(&model, settings)?;
    let new = if problem.physics.components() == 3 { LinearSystem::new::<3> } else { LinearSystem::new::<1> };
    new(&model, progress)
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
    let (mesh, picks) = first_mesh(spline, problem, settings)?;
    let once = if problem.physics.components() == 3 { solve_once::<3> } else { solve_once::<1> };
    Ok(once(&Model::new(problem, &mesh, &picks), settings, Some(answer), progress)?.0)
}

fn check_static(problem: &Problem) -> Result<(), Error> {
    match problem.physics {
        Physics::Modes => {
            Err(Error::at("physics", "modes have no linear system to hand over; use the built-in solver"))
        }
        _ => Ok(()),
    }
}

fn check_size(model: &Model, settings: &Settings) -> Result<usize, Error> {
    let unknowns = model.unknowns();
    if unknowns > settings.max_unknowns { Err(Error::FellShort(too_many(unknowns as f64))) } else { Ok(unknowns) }
}

fn first_mesh(spline: &Spline, problem: &Problem, settings: &Settings) -> Result<(Mesh, Picks), Error> {
    if problem.surface.is_some() {
        return Err(Error::Problem("the problem was read for a surface; read it with `Problem::from_json`".into()));
    }
    let mut mesh = Mesh::new(spline)?;
    let picks = Picks::new(problem, &mesh)?;
    check_probes(problem, &mesh)?;
    // Every cell adds at least one function, which bounds the unknowns before any memory is spent.
    let least = mesh.cells.len() as f64 * 8_f64.powf(settings.refine.into()) * problem.physics.components() as f64;
    if least > settings.max_unknowns as f64 {
        return Err(Error::FellShort(too_many(least)));
    }
    for _ in 0..settings.refine {
        mesh = mesh.refined(&vec![true; mesh.cells.len()]);
    }
    Ok((mesh, picks))
}

pub fn too_many(unknowns: f64) -> String {
    format!("the analysis would have at least {unknowns:.0} unknowns; refine less, or raise --max-unknowns")
}

fn check_probes(problem: &Problem, mesh: &Mesh) -> Result<(), Error> {
    let bounds: Vec<_> = mesh.cells.iter().map(Cell::bounds).collect();
    for (n, probe) in problem.probes.iter().map(|site| site.at_height(0.0)).enumerate() {
        let distance = locate(mesh, &bounds, probe).distance;
        if distance > PROBE_REACH * mesh.size {
            let cause = format!("{} lies {} outside the solid; move it", coordinates(probe), distance as f32);
            return Err(Error::at(&format!("probes[{n}]"), cause));
        }
    }
    Ok(())
}

/// Solves on one mesh, and returns each cell's squared error too.
fn solve_once<const C: usize>(
    model: &Model,
    settings: &Settings,
    answer: Option<&[f64]>,
    progress: Progress,
) -> Result<(Solution, Vec<f64>), Error> {
    let (problem, unknowns) = (model.problem, check_size(model, settings)?);
    let progress = |task: &str, share: f64| progress(&format!("{task}, {unknowns} unknowns"), share);
    let Outcome { fields, reactions, free_motions, solver, iterations } = match problem.physics {
        Physics::Modes => vibration::<C>(model, settings.factor_entries, &progress)?,
        _ => equilibrium::<C>(model, settings.factor_entries, answer, &progress)?,
    };
    progress("estimating the error", 0.0);
    let squares = squared_errors(model, &fields)?;
    let estimate = squares.iter().sum::<f64>().sqrt();
    let equilibrium = fields.first().filter(|field| field.eigenvalue.is_none());
    let (energy, error) = equilibrium.map(|field| recovery::integrals(model, &field.coefficients)).transpose()?.unzip();
    let hertz = |eigenvalue: f64| (eigenvalue / problem.density).sqrt() / std::f64::consts::TAU;
    let picture = recovery::picture(model, &fields, &squares);
    let solution = Solution {
        physics: problem.physics,
        unknowns,
        elements: model.mesh.cells.len(),
        probes: recovery::probes(model, &fields),
        frequencies: fields.iter().filter_map(|field| field.eigenvalue.map(hertz)).collect(),
        energy,
        reactions,
        value_max: picture.peak(&["displacement", "value", "temperature"]),
        von_mises_max: picture.peak(&["von_mises"]),
        error: error.flatten(),
        estimate,
        free_motions,
        geometry_drift: model.space.geometry_drift(model.mesh),
        steps: vec![Step { unknowns, estimate, error: error.flatten(), solver, iterations }],
        shortfall: None,
        picture,
    };
    solution.check_finite()?;
    Ok((solution, squares))
}

fn adapt<const C: usize>(
    mut mesh: Mesh,
    problem: &Problem,
    picks: &Picks,
    settings: &Settings,
    progress: Progress,
) -> Result<Solution, Error> {
    let (mut last, mut squares) = solve_once::<C>(&Model::new(problem, &mesh, picks), settings, None, progress)?;
    while let Some(goal) = settings.adapt.filter(|&goal| last.estimate > goal) {
        let finer = mesh.refined(&mark(&squares, goal));
        let next = match last.steps.len() {
            MOST_STEPS => Err(Error::FellShort(format!("{MOST_STEPS} steps did not suffice; raise --adapt"))),
            _ => solve_once::<C>(&Model::new(problem, &finer, picks), settings, None, progress),
        };
        match next {
            Ok((next, errors)) => {
                (last, squares, mesh) = (Solution { steps: [last.steps, next.steps].concat(), ..next }, errors, finer);
            }
            Err(Error::FellShort(reason)) => {
                let worst = (0..squares.len()).max_by(|&a, &b| squares[a].total_cmp(&squares[b])).unwrap_or(0);
                let (estimate, worst) = (last.estimate, coordinates(last.picture.points[64 * worst + 21]));
                let shortfall = format!("the estimated error is still {estimate:.2e}, the most near {worst}: {reason}");
                return Ok(Solution { shortfall: Some(shortfall), ..last });
            }
            Err(error) => return Err(error),
        }
    }
    Ok(last)
}
