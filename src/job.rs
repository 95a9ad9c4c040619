//! Chains the stages, in memory or through the files of a directory.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use tsolid_bezier::Spline;

use crate::certificate::Certificate;
use crate::directory::{Directory, Transaction, names};
use crate::stages::{
    Run, blocks::Contest, extract, fallback, field, fit, from_blocks, mesh, optimize, skeleton, tmesh,
};
use crate::{Error, Fault, Method, Options, Report};

/// A step of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stage {
    /// Read, weld, orient and check the mesh
    Mesh,
    /// Solve for harmonic fields
    Field,
    /// Shrink the surface to its curve skeleton
    Skeleton,
    /// Cut the solid into blocks
    Polycube,
    /// Grow octrees in the blocks
    Tmesh,
    /// Pillow, untangle and smooth
    Optimize,
    /// Build the blending functions and Bézier elements
    Extract,
    /// Fit, refine and certify
    Fit,
}

impl Stage {
    pub(crate) const ALL: [Self; 8] = [
        Self::Mesh,
        Self::Field,
        Self::Skeleton,
        Self::Polycube,
        Self::Tmesh,
        Self::Optimize,
        Self::Extract,
        Self::Fit,
    ];
}

/// Hears how a job goes. Every method does nothing unless overridden.
pub trait Observer: Sync {
    /// `share` of the present task of `stage` is done.
    fn progress(&self, _stage: Stage, _task: &str, _share: f64) {}
    /// A stage has written its files.
    fn finished(&self, _stage: Stage, _summary: &str, _seconds: f64) {}
    /// `share` of the present task of an analysis is done.
    fn analysing(&self, _task: &str, _share: f64) {}
    /// Something that the user should know, although the work goes on.
    fn warning(&self, _message: &str) {}
}

pub(crate) struct Silent;

impl Observer for Silent {}

/// Work on one output directory. It runs on the current rayon thread pool, and no result depends on that pool's size.
///
/// The directory changes only when a call has done its work. One that is killed or cannot write leaves it as it was.
pub struct Job<'a> {
    directory: Directory,
    options: Options,
    observer: &'a dyn Observer,
}

impl<'a> Job<'a> {
    /// A job that writes to `directory`.
    pub fn new(directory: impl Into<PathBuf>, options: Options) -> Self {
        Self { directory: Directory::new(directory), options, observer: &Silent }
    }

    /// A job with the options that are recorded in `directory`.
    pub fn resume(directory: impl Into<PathBuf>) -> Result<Self, Error> {
        let directory = Directory::new(directory);
        Ok(Self { options: directory.read("options", Stage::Mesh)?, directory, observer: &Silent })
    }

    /// Reports to `observer`.
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// The options, to change them.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    fn start(&self) -> Result<Run<'_>, Error> {
        self.options.validate()?;
        Ok(Run::new(&self.directory, &self.options, self.observer))
    }

    /// Runs every stage on the mesh in the file `mesh`. The report of an `Ok` is certified.
    pub fn build(&self, mesh: &Path) -> Result<Report, Error> {
        self.build_until(mesh, Stage::Fit)?.ok_or_else(|| Error::stopped(Stage::Fit, "it did not run"))
    }

    /// Runs the stages up to and including `last`. There is a report if that is [`Stage::Fit`].
    pub fn build_until(&self, mesh: &Path, last: Stage) -> Result<Option<Report>, Error> {
        let mut run = self.start()?;
        let accepted = mesh::accept(&run, mesh)?;
        self.transact(&mut run, Stage::Mesh..=last, |run| {
            let input = mesh::run(run, accepted)?;
            Self::chain(run, &input, last)
        })
    }

    fn chain(run: &mut Run, input: &mesh::Input, last: Stage) -> Result<Option<Report>, Error> {
        if last < Stage::Field {
            return Ok(None);
        }
        let (options, is_required) = (run.options, last == Stage::Skeleton);
        let is_wanted = is_required || (last > Stage::Skeleton && input.method(options.method).uses_skeleton());
        // None of these needs another, and each is mostly the work of one thread.
        let ahead = || {
            let prepare = || (last >= Stage::Polycube).then(|| input.target(options.tolerance));
            rayon::join(|| is_wanted.then(|| skeleton::search(options, input)), prepare).0
        };
        let (fields, search) = rayon::join(|| field::run(run, input), ahead);
        let fields = fields?;
        let skeleton = search.map(|search| skeleton::run(run, search, is_required)).transpose()?;
        if last < Stage::Polycube {
            return Ok(None);
        }
        let mut contest = Contest::hold(run, input, Some(&fields), skeleton)?;
        if last == Stage::Fit && run.options.method == Method::Auto {
            return fallback::build(run, input, &mut contest).map(Some);
        }
        let polycube = contest.advance(run)?;
        from_blocks(run, input, &polycube, last, fit::Patience::Full)
    }

    /// Runs one stage after [`Stage::Mesh`] from the files in the directory. Only [`Stage::Fit`] gives a report.
    pub fn run_stage(&self, stage: Stage) -> Result<Option<Report>, Error> {
        self.transact(&mut self.start()?, stage..=stage, |run| {
            let input = mesh::load(run)?;
            Self::one_stage(run, &input, stage)
        })
    }

    fn one_stage(run: &mut Run, input: &mesh::Input, stage: Stage) -> Result<Option<Report>, Error> {
        match stage {
            Stage::Mesh => return Err(Error::Usage("the mesh stage needs a mesh file".into())),
            Stage::Field => drop(field::run(run, input)?),
            Stage::Skeleton => drop(skeleton::run(run, skeleton::search(run.options, input), true)?),
            Stage::Polycube => {
                let method = input.method(run.options.method);
                let fields = method.uses_fields().then(|| run.load(Stage::Field)).transpose()?;
                let skeleton = method.uses_skeleton().then(|| skeleton::load(run, input)).transpose()?;
                Contest::hold(run, input, fields.as_ref(), skeleton)?.advance(run)?;
            }
            Stage::Tmesh => {
                let polycube = run.load(Stage::Polycube)?;
                tmesh::run(run, input, &polycube)?;
            }
            Stage::Optimize => {
                let control = run.load(Stage::Tmesh)?;
                optimize::run(run, input, &control)?;
            }
            Stage::Extract => {
                let control = run.load(Stage::Optimize)?;
                extract::run(run, input, &control)?;
            }
            Stage::Fit => {
                let tspline = run.load(Stage::Extract)?;
                return fit::run(run, input, tspline, fit::Patience::Full).map(Some);
            }
        }
        Ok(None)
    }

    /// Runs `stages`, and puts their files in place together with the verdict, also if one stopped short.
    fn transact(
        &self,
        run: &mut Run,
        stages: RangeInclusive<Stage>,
        work: impl FnOnce(&mut Run) -> Result<Option<Report>, Error>,
    ) -> Result<Option<Report>, Error> {
        let written = Stage::ALL.into_iter().filter(|stage| stages.contains(stage)).flat_map(names::of_stage);
        let written = written.chain(["options.json", "report.json"].map(String::from));
        let transaction = Transaction::begin(&self.directory, written)?;
        let result = work(run);
        let verdict = match &result {
            Ok(report) => report.clone(),
            Err(error @ Error::Stopped { .. }) => {
                Some(Report { faults: vec![Fault::general(error.to_string())], ..run.report() })
            }
            Err(_) => return result,
        };
        verdict.iter().try_for_each(|report| transaction.work.write("report", report).map(drop))?;
        transaction.commit(&names::outdated_by(*stages.start()))?;
        let Some(report) = result? else { return Ok(None) };
        report.warnings().for_each(|warning| self.observer.warning(&warning));
        report.accepted(self.options.strict, self.observer).map(Some)
    }

    /// Stores a spline that no stage made, with the triangles of its `boundary` as the mesh, and certifies it.
    pub(crate) fn certify(
        &self,
        spline: &Spline,
        boundary: tsolid_mesh::Surface,
        method: Method,
        started: Instant,
    ) -> Result<Report, Error> {
        let report = self.transact(&mut self.start()?, Stage::Mesh..=Stage::Fit, |run| {
            let input = mesh::run(run, mesh::accept_boundary(boundary))?;
            let certificate = Certificate::measure(spline, &input, self.options.tolerance);
            run.directory.draw("bezier", &certificate.picture(spline))?;
            run.directory.write("spline", spline)?;
            let mut report = Report { method, ..run.report() };
            certificate.fill(spline, &mut report);
            report.seconds = [(Stage::Fit, (started.elapsed().as_secs_f64() * 1e3).round() / 1e3)].into();
            Ok(Some(report))
        });
        report?.ok_or_else(|| Error::stopped(Stage::Fit, "it did not run"))
    }

    /// Measures the stored spline against the stored mesh again, and changes no file. The report of an `Ok` is certified.
    pub fn check(&self) -> Result<Report, Error> {
        let (mut run, start) = (self.start()?, Instant::now());
        let input = mesh::load(&mut run)?;
        let spline: Spline = self.directory.read("spline", Stage::Fit)?;
        // The earlier report supplies only what cannot be measured, such as the method.
        let mut report = self.directory.read("report", Stage::Fit).unwrap_or_else(|_| run.report());
        Certificate::of_build(&spline, &input, &self.options).fill(&spline, &mut report);
        self.observer.finished(Stage::Fit, "measured again", start.elapsed().as_secs_f64());
        report.accepted(self.options.strict, self.observer)
    }
}
