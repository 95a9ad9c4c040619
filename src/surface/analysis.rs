//! The loop of an analysis on a surface: solve, estimate, mark and refine the T-spline.

use std::path::Path;

use tsolid_solver::{Problem, Progress, Settings, Solution, SurfaceSolution, solve_surface};
use tsolid_surface::{Refinement, Selection, Surface};

use super::{explain, open};
use crate::Error;
use crate::input::unreadable;

/// Adaptive steps. Most halve only some of the cells that will need it.
const MOST_STEPS: usize = 60;

struct Task<'a> {
    source: &'a Path,
    path: &'a Path,
    problem: Problem,
}

impl<'a> Task<'a> {
    fn read(source: &'a Path, path: &'a Path) -> Result<Self, Error> {
        let text = tsolid_formats::read_text(path, Problem::MOST_BYTES).map_err(|error| unreadable(path, error))?;
        let problem = Problem::from_surface_json(&text);
        Ok(Self {
            source,
            path,
            problem: problem.map_err(|error| Error::Refused { path: path.into(), reason: error.to_string() })?,
        })
    }

    fn solve(&self, surface: &Surface, settings: &Settings, progress: Progress) -> Result<SurfaceSolution, Error> {
        let sheet = surface.extract().map_err(explain(self.source))?;
        solve_surface(&sheet, &self.problem, settings, progress).map_err(|error| match error {
            tsolid_solver::Error::Problem(reason) => Error::Refused { path: self.path.into(), reason },
            tsolid_solver::Error::Spline(reason) => Error::Refused { path: self.source.into(), reason },
            other => Error::Unsolved(other.to_string()),
        })
    }

    fn refine(&self, surface: &Surface, selection: &Selection, how: &Refinement) -> Result<Surface, Error> {
        surface.refined(selection, how).map_err(|error| match explain(self.source)(error) {
            Error::NoSurface(reason) => Error::Unsolved(reason),
            other => other,
        })
    }
}

fn worst(solution: &SurfaceSolution, goal: f64) -> Selection {
    Selection::Elements((0..).zip(solution.marked(goal)).filter(|pair| pair.1).map(|pair| pair.0).collect())
}

/// The surface after some rounds of refinement where the error is largest.
pub fn refined(source: &Path, problem: &Path, how: &Refinement) -> Result<Surface, Error> {
    let (task, mut surface) = (Task::read(source, problem)?, open::read(source)?);
    for _ in 0..if how.raises_degree { 1 } else { how.levels } {
        let solution = task.solve(&surface, &Settings::default(), &|_, _| true)?;
        surface = surface.refined(&worst(&solution, 0.0), how).map_err(explain(source))?;
    }
    Ok(surface)
}

/// A solution with a shortfall is the best that adaptive refinement reached within the limits.
pub fn solve(source: &Path, problem: &Path, settings: &Settings, progress: Progress) -> Result<Solution, Error> {
    let (task, mut surface, mut how) = (Task::read(source, problem)?, open::read(source)?, Refinement::default());
    // There is about one function for each element, which bounds the unknowns before any memory is spent.
    (how.levels, how.max_elements) = (settings.refine, settings.max_unknowns);
    if settings.refine > 0 {
        surface = task.refine(&surface, &Selection::All, &how)?;
    }
    let mut last = task.solve(&surface, settings, progress)?;
    while let Some(goal) = settings.adapt.filter(|&goal| last.solution.estimate > goal) {
        let finer = match last.solution.steps.len() {
            MOST_STEPS => Err(Error::Unsolved(format!("{MOST_STEPS} steps did not suffice; raise --adapt"))),
            _ => task.refine(&surface, &worst(&last, goal), &how),
        };
        match finer.and_then(|finer| Ok((task.solve(&finer, settings, progress)?, finer))) {
            Ok((mut next, finer)) => {
                next.solution.steps.splice(0..0, last.solution.steps);
                (last, surface) = (next, finer);
            }
            Err(Error::Unsolved(reason)) => {
                last.solution.shortfall =
                    Some(format!("the estimated error is still {:.2e}: {reason}", last.solution.estimate));
                break;
            }
            Err(error) => return Err(error),
        }
    }
    Ok(last.solution)
}
