//! Analyses the spline of a directory, and writes `solution.json` and `solution.vtu` beside it.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;
use tsolid_bezier::Spline;
use tsolid_formats::vtk::Grid;
use tsolid_solver::{Problem, Settings, Solution};

use crate::directory::names::SOLUTION;
use crate::directory::{Directory, Transaction};
use crate::job::Silent;
use crate::options::time_limit_complaint;
use crate::{Error, Observer, Report, Stage, Status};

/// The settings of an analysis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnalysisOptions {
    /// How often every element is halved along each axis.
    pub refine: u32,
    /// Go on to refine locally until the estimated relative error in the energy norm is within this.
    pub adapt: Option<f64>,
    /// The most unknowns.
    pub max_unknowns: usize,
    /// The seconds after which the analysis stops.
    pub time_limit: f64,
}

impl Default for AnalysisOptions {
    fn default() -> Self {
        Self { refine: 0, adapt: None, max_unknowns: Settings::default().max_unknowns, time_limit: 1800.0 }
    }
}

impl AnalysisOptions {
    /// The solver numbers the 64 coefficients of every cell with 32 bits.
    const MOST_UNKNOWNS: usize = 8_000_000;

    fn settings(&self) -> Result<Settings, Error> {
        let complaint = if self.adapt.is_some_and(|goal| !(goal > 0.0 && goal < 1.0)) {
            "--adapt is a relative error, above 0 and below 1"
        } else if let Some(complaint) = time_limit_complaint(self.time_limit) {
            complaint
        } else if !(1..=Self::MOST_UNKNOWNS).contains(&self.max_unknowns) {
            "--max-unknowns must be from 1 to 8000000"
        } else {
            let mut settings = Settings::default();
            (settings.refine, settings.adapt, settings.max_unknowns) = (self.refine, self.adapt, self.max_unknowns);
            return Ok(settings);
        };
        Err(Error::Usage(complaint.into()))
    }
}

#[derive(Serialize)]
struct SolutionFile<'a> {
    status: &'static str,
    #[serde(flatten)]
    solution: &'a Solution,
    seconds: f64,
}

/// An analysis of one directory's spline. It runs on the current rayon thread pool, whose size changes no result.
pub struct Analysis<'a> {
    directory: Directory,
    options: AnalysisOptions,
    observer: &'a dyn Observer,
}

impl<'a> Analysis<'a> {
    /// An analysis of `spline.json` in `directory`.
    pub fn new(directory: impl Into<PathBuf>, options: AnalysisOptions) -> Self {
        Self { directory: Directory(directory.into()), options, observer: &Silent }
    }

    /// Reports to `observer`.
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Solves the problem in the file `problem`. The solution's picture goes to `solution.vtu`, and is not returned.
    ///
    /// Adaptive refinement that stops above its tolerance is an error, but leaves its last solution in the files.
    pub fn solve(&self, problem: &Path) -> Result<Solution, Error> {
        let (settings, started) = (self.options.settings()?, Instant::now());
        let explain = |error: tsolid_solver::Error| match error {
            tsolid_solver::Error::Problem(reason) => Error::Refused { path: problem.into(), reason },
            tsolid_solver::Error::Spline(reason) => Error::Refused { path: self.directory.path("spline"), reason },
            other => Error::Unsolved(other.to_string()),
        };
        let bytes =
            std::fs::read(problem).map_err(|error| Error::Io { action: "read", path: problem.into(), error })?;
        let problem = Problem::from_json(&tsolid_formats::to_text(&bytes)).map_err(explain)?;
        let spline: Spline = self.directory.read("spline", Stage::Fit)?;
        let transaction = Transaction::begin(&self.directory, SOLUTION)?;
        if self.directory.read("report", Stage::Fit).is_ok_and(|report: Report| report.status != Status::Certified) {
            self.observer.warning("this spline is not certified; see report.json");
        }
        let progress = |task: &str, share: f64| {
            self.observer.analysing(task, share);
            started.elapsed().as_secs_f64() <= self.options.time_limit
        };
        let mut solution = match tsolid_solver::solve(&spline, &problem, &settings, &progress).map_err(explain) {
            Ok(solution) => solution,
            Err(error @ Error::Refused { .. }) => return Err(error),
            // An earlier solution must not pass for this one.
            Err(error) => return transaction.commit(&SOLUTION).and(Err(error)),
        };

        let picture = std::mem::take(&mut solution.picture);
        let mut grid = Grid::interpolating(picture.points);
        picture.point_data.into_iter().for_each(|(name, values)| _ = grid.point_data(name, values));
        picture.cell_data.into_iter().for_each(|(name, values)| _ = grid.cell_data(name, values));
        transaction.work.draw("solution", &grid)?;
        let status = if solution.shortfall.is_some() { "failed" } else { "solved" };
        let seconds = (started.elapsed().as_secs_f64() * 1e3).round() / 1e3;
        transaction.work.write("solution", &SolutionFile { status, solution: &solution, seconds })?;
        transaction.commit(&SOLUTION)?;
        solution.shortfall.take().map_or(Ok(solution), |reason| Err(Error::Unsolved(reason)))
    }
}
