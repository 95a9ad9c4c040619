//! Analyses the spline of a directory or a file, and writes `solution.json` and `solution.vtu`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;
use tsolid_bezier::Spline;
use tsolid_solver::{AUTOMATIC_GOAL, LinearSystem, Problem, Settings, Solution, read_petsc_vector};
use tsolid_view::grids;

use crate::directory::names::SOLUTION;
use crate::directory::{Directory, Transaction, failed, is_same_file, read_up_to};
use crate::import::open_solid;
use crate::input::unreadable;
use crate::observer::Silent;
use crate::options::time_limit_complaint;
use crate::surface::{self, holds_surface};
use crate::verdict::no_fidelity;
use crate::{Error, Observer, Report, Stage};

/// Four times what a vector of the most unknowns takes.
const MOST_ANSWER_BYTES: u64 = 32 * AnalysisOptions::MOST_UNKNOWNS as u64;

/// The settings of an analysis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnalysisOptions {
    /// How often every element is halved along each axis.
    pub refine: u32,
    /// Go on to refine locally until the estimated relative error in the energy norm is within this.
    pub adapt: Option<f64>,
    /// Whether a solid is refined until its estimated error is under 5%, within a fixed amount of work.
    ///
    /// It is on by default, and applies only while `refine` is 0 and there is no `adapt`.
    pub automatic: bool,
    /// The most unknowns. While it has its default, it grows to 100 for each element of a solid, so that none is refused unrefined.
    pub max_unknowns: usize,
    /// The seconds after which the analysis stops.
    pub time_limit: f64,
    /// Whether a solid that is not certified and faithful is an error, and not only a warning.
    pub strict: bool,
}

impl Default for AnalysisOptions {
    fn default() -> Self {
        let max_unknowns = Settings::default().max_unknowns;
        Self { refine: 0, adapt: None, automatic: true, max_unknowns, time_limit: 1800.0, strict: false }
    }
}

impl AnalysisOptions {
    /// The solver numbers the 64 coefficients of every cell with 32 bits.
    const MOST_UNKNOWNS: usize = 8_000_000;

    /// Tells `observer` of progress, and ends the work at the time limit, which counts from now.
    pub(crate) fn progress(&self, observer: &dyn Observer) -> impl Fn(&str, f64) -> bool + Sync {
        let started = Instant::now();
        move |task: &str, share: f64| {
            observer.analysing(task, share);
            started.elapsed().as_secs_f64() <= self.time_limit
        }
    }

    pub(crate) fn settings(&self) -> Result<Settings, Error> {
        let complaint = if self.adapt.is_some_and(|goal| !(goal > 0.0 && goal < 1.0)) {
            "--adapt is a relative error, above 0 and below 1"
        } else if let Some(complaint) = time_limit_complaint(self.time_limit) {
            complaint
        } else if !(1..=Self::MOST_UNKNOWNS).contains(&self.max_unknowns) {
            "--max-unknowns must be from 1 to 8000000"
        } else {
            let mut settings = Settings::default();
            (settings.refine, settings.adapt, settings.max_unknowns) = (self.refine, self.adapt, self.max_unknowns);
            settings.automatic = self.automatic && self.refine == 0 && self.adapt.is_none();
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

/// An analysis of one spline. It runs on the current rayon thread pool, whose size changes no result.
pub struct Analysis<'a> {
    directory: Directory,
    /// Another program's file, if the spline is not the directory's.
    file: Option<PathBuf>,
    options: AnalysisOptions,
    observer: &'a dyn Observer,
}

impl<'a> Analysis<'a> {
    /// An analysis of `spline.json` in `directory`, or of its `surface.json`.
    pub fn new(directory: impl Into<PathBuf>, options: AnalysisOptions) -> Self {
        Self { directory: Directory::new(directory), file: None, options, observer: &Silent }
    }

    /// Takes the spline from a BEXT or IGA `file`. The directory then only receives the solution.
    pub fn of_file(self, file: impl Into<PathBuf>) -> Self {
        Self { file: Some(file.into()), ..self }
    }

    /// Reports to `observer`.
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Solves the problem in the file `problem`. The solution's picture goes to `solution.vtu`, and is not returned.
    ///
    /// Adaptive refinement that stops above its tolerance is an error, but leaves its last solution in the files.
    pub fn solve(&self, problem: &Path) -> Result<Solution, Error> {
        self.conclude(problem, None)
    }

    /// Writes the linear system of a static problem to `target` in PETSc's binary format, and solves nothing.
    pub fn write_system(&self, problem: &Path, target: &Path) -> Result<LinearSystem, Error> {
        let (settings, progress) = (self.settings_for_one_system()?, self.options.progress(self.observer));
        if is_same_file(problem, target) || is_same_file(&self.spline_path(), target) {
            return Err(Error::Usage(format!("{} is an input; write the system to another file", target.display())));
        }
        let (task, spline) = self.read(problem)?;
        let system = tsolid_solver::linear_system(&spline, &task, &settings, &progress)
            .map_err(|error| self.explain(error, problem, None))?;
        tsolid_io::write_atomically(target, |out| system.write_petsc(out)).map_err(failed("write", target))?;
        Ok(system)
    }

    /// Like [`solve`](Self::solve), but takes the solution of the written system from the PETSc vector in `answer`.
    ///
    /// A vector that does not solve that system is refused.
    pub fn read_solution(&self, problem: &Path, answer: &Path) -> Result<Solution, Error> {
        self.settings_for_one_system()?;
        self.conclude(problem, Some(answer))
    }

    fn settings_for_one_system(&self) -> Result<Settings, Error> {
        let complaint = match self.options.adapt {
            _ if holds_surface(self.source()) => {
                "only a solid's system is handed to another solver; leave that flag out"
            }
            Some(_) => "--adapt solves many systems, and only one is handed over; use --refine",
            None => return self.settings(),
        };
        Err(Error::Usage(complaint.into()))
    }

    fn settings(&self) -> Result<Settings, Error> {
        match self.options.strict && (self.file.is_some() || holds_surface(self.source())) {
            true => Err(no_fidelity()),
            false => self.options.settings(),
        }
    }

    fn source(&self) -> &Path {
        self.file.as_ref().unwrap_or(&self.directory.0)
    }

    fn spline_path(&self) -> PathBuf {
        self.file.clone().unwrap_or_else(|| self.directory.path("spline"))
    }

    fn explain(&self, error: tsolid_solver::Error, problem: &Path, answer: Option<&Path>) -> Error {
        blame(error, [problem, &self.spline_path(), answer.unwrap_or(problem)])
    }

    fn read(&self, path: &Path) -> Result<(Problem, Spline), Error> {
        let problem = read_problem(path, Problem::from_json)?;
        if let Some(file) = &self.file {
            return Ok((problem, open_solid(file, self.observer)?));
        }
        let spline = self.directory.read("spline", Stage::Fit)?;
        Report::recall(&self.directory, self.options.strict, self.observer)?;
        Ok((problem, spline))
    }

    fn conclude(&self, problem: &Path, answer: Option<&Path>) -> Result<Solution, Error> {
        let (settings, started, progress) = (self.settings()?, Instant::now(), self.options.progress(self.observer));
        if self.file.is_some() && ["spline", "surface"].iter().any(|name| self.directory.path(name).exists()) {
            let cause = "holds a build, and the solution would pass for that of its spline; choose another directory";
            return Err(Error::Usage(format!("{} {cause}", self.directory.0.display())));
        }
        let explain = |error| self.explain(error, problem, answer);
        let bytes = answer.map(|path| read_up_to(path, MOST_ANSWER_BYTES).map_err(failed("read", path))).transpose()?;
        let vector = bytes.map(|bytes| read_petsc_vector(&bytes).map_err(explain)).transpose()?;
        let is_surface = holds_surface(self.source());
        let solid = (!is_surface).then(|| self.read(problem)).transpose()?;
        let transaction = Transaction::begin(&self.directory, SOLUTION)?;
        let result = match (solid, vector) {
            (None, _) => surface::solve(self.source(), problem, &settings, &progress),
            (Some((task, spline)), Some(vector)) => {
                tsolid_solver::solve_with(&spline, &task, &settings, &vector, &progress).map_err(explain)
            }
            (Some((task, spline)), None) => tsolid_solver::solve(&spline, &task, &settings, &progress).map_err(explain),
        };
        let mut solution = match result {
            Ok(solution) => solution,
            Err(error @ (Error::Refused { .. } | Error::Io { .. })) => return Err(error),
            // An earlier solution must not pass for this one.
            Err(error) => return transaction.commit(&SOLUTION).and(Err(error)),
        };

        let picture = std::mem::take(&mut solution.picture);
        let grid = if is_surface { grids::surface_solution(picture) } else { grids::solid_solution(picture) };
        transaction.work.draw("solution", &grid)?;
        let status = if solution.shortfall.is_some() { "failed" } else { "solved" };
        let seconds = (started.elapsed().as_secs_f64() * 1e3).round() / 1e3;
        transaction.work.write("solution", &SolutionFile { status, solution: &solution, seconds })?;
        transaction.commit(&SOLUTION)?;
        if settings.automatic && !is_surface && answer.is_none() && solution.estimate > AUTOMATIC_GOAL {
            let (percent, goal) = (100.0 * solution.estimate, AUTOMATIC_GOAL);
            let cause = "where automatic refinement has reached its limit";
            self.observer
                .warning(&format!("the estimated error is {percent:.1}%, {cause}; --adapt {goal} goes further"));
        }
        reached(solution)
    }
}

/// The solution, unless adaptive refinement stopped above its tolerance.
pub(crate) fn reached(mut solution: Solution) -> Result<Solution, Error> {
    solution.shortfall.take().map_or(Ok(solution), |reason| Err(Error::Unsolved(reason)))
}

/// The problem in the file at `path`, as `parse` takes it.
pub(crate) fn read_problem(
    path: &Path,
    parse: fn(&str) -> Result<Problem, tsolid_solver::Error>,
) -> Result<Problem, Error> {
    let text = tsolid_io::read_text(path, Problem::MOST_BYTES).map_err(|error| unreadable(path, error))?;
    parse(&text).map_err(|error| Error::refused(path, error))
}

/// The solver's error, with the file that is to blame.
pub(crate) fn blame(error: tsolid_solver::Error, [problem, spline, answer]: [&Path; 3]) -> Error {
    match error {
        tsolid_solver::Error::Problem(reason) => Error::refused(problem, reason),
        tsolid_solver::Error::Spline(reason) => Error::refused(spline, reason),
        tsolid_solver::Error::Answer(reason) => Error::refused(answer, reason),
        other => Error::Unsolved(other.to_string()),
    }
}
