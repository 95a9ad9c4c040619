//! Stores a build in a directory, and takes it up again from there.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use tsolid_bezier::Spline;
use tsolid_certify::Certificate;
use tsolid_mesh::{Inspection, Soup, Surface};
use tsolid_pipeline::{Description, Found, Part, STAGES, find_skeleton};
use tsolid_skeleton::Skeleton;

use crate::build::{Build, checked};
use crate::directory::names::{self, DEFECTS};
use crate::directory::{Directory, Store, Transaction};
use crate::input::{draw_defects, read, reasons};
use crate::observer::Silent;
use crate::{Error, Method, Observer, Options, Report, Stage};

/// The report, if the last stage has run.
type Verdict = Result<Option<Report>, Error>;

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

    /// Runs every stage on the mesh in the file `mesh`. The report of an `Ok` is certified.
    pub fn build(&self, mesh: &Path) -> Result<Report, Error> {
        self.build_until(mesh, Stage::Fit).and_then(finished)
    }

    /// Runs the stages up to and including `last`. There is a report if that is [`Stage::Fit`].
    pub fn build_until(&self, mesh: &Path, last: Stage) -> Result<Option<Report>, Error> {
        let mut build = Build::start(&self.options, self.observer)?;
        let (mut found, hexahedra) = read(mesh, &self.options)?;
        let surface = found.surface.take().ok_or_else(|| refuse(&self.directory, mesh, &found))?;
        let (description, part) = build.describe(surface, hexahedra, &mut found)?;
        self.transact(Stage::Mesh..=last, &mut build, |build, work| {
            Store { work, history: &mut build.history, part: &part }.mesh(&description, &found)?;
            run_and_store(build, &part, Stage::Mesh..=last, work)
        })
    }

    /// Runs one stage after [`Stage::Mesh`] from the files in the directory. Only [`Stage::Fit`] gives a report.
    pub fn run_stage(&self, stage: Stage) -> Result<Option<Report>, Error> {
        self.transact(stage..=stage, &mut Build::start(&self.options, self.observer)?, |build, work| {
            let (Build { history, results, .. }, home, method) = (&mut *build, &self.directory, self.options.method);
            let part = Part::new(history.load(home, Stage::Mesh)?);
            match stage {
                Stage::Mesh => return Err(Error::Usage("the mesh stage needs a mesh file".into())),
                Stage::Polycube => {
                    let fields = part.uses_fields(method).then(|| history.load(home, Stage::Field));
                    results.fields = fields.transpose()?.map(Arc::new);
                    if part.uses_skeleton(method) {
                        let stored = home.path("skeleton").exists().then(|| history.load(home, Stage::Skeleton));
                        results.skeleton = self.skeleton(stored.transpose()?.unwrap_or_default(), &part)?;
                    }
                }
                Stage::Tmesh => results.polycube = Some(history.load(home, Stage::Polycube)?),
                Stage::Optimize => results.tmesh = Some(history.load(home, Stage::Tmesh)?),
                Stage::Extract => results.smoothed = Some(history.load(home, Stage::Optimize)?),
                Stage::Fit => results.tspline = Some(history.load(home, Stage::Extract)?),
                _ => {}
            }
            run_and_store(build, &part, stage..=stage, work)
        })
    }

    /// The `stored` skeleton, which the user may have edited. Without one, a new one is found unless the options name a file.
    fn skeleton(&self, stored: Skeleton, part: &Part) -> Result<Option<Found>, Error> {
        if stored.branches.is_empty() {
            return Ok(self.options.skeleton.is_none().then(|| find_skeleton(part)));
        }
        // A computed skeleton may graze a wall that is thinner than its resolution, and is none the worse for it.
        let own = |refusal| find_skeleton(part).ok().filter(|own| *own == stored).ok_or(refusal);
        Ok(Some(Ok(checked(stored.clone(), part, &self.directory.path("skeleton")).or_else(own)?)))
    }

    /// Does the `work` of `stages`, and puts their files in place together with the verdict, also if one stopped short.
    fn transact(
        &self,
        stages: RangeInclusive<Stage>,
        build: &mut Build,
        work: impl FnOnce(&mut Build, &Directory) -> Verdict,
    ) -> Verdict {
        let written = STAGES.into_iter().filter(|stage| stages.contains(stage)).flat_map(names::of_stage);
        let written = written.chain(["options.json", "report.json"].map(String::from));
        let transaction = Transaction::begin(&self.directory, written)?;
        transaction.work.write("options", &self.options)?;
        let result = work(build, &transaction.work);
        let verdict = match &result {
            Ok(report) => report.clone(),
            Err(error @ Error::Stopped { .. }) => {
                Some(Report { faults: vec![tsolid_certify::fault(error.to_string())], ..build.report() })
            }
            Err(_) => return result,
        };
        verdict.iter().try_for_each(|report| transaction.work.write("report", report).map(drop))?;
        transaction.commit(&names::outdated_by(*stages.start()))?;
        let Some(report) = result? else { return Ok(None) };
        report.concluded(self.options.strict, self.observer).map(Some)
    }

    /// Stores a spline that no stage made, with the triangles of its `boundary` as the mesh, and certifies it.
    pub(crate) fn certify(
        &self,
        spline: &Spline,
        boundary: Surface,
        method: Method,
        started: Instant,
    ) -> Result<Report, Error> {
        let soup = Soup { vertices: boundary.vertices().to_vec(), triangles: boundary.triangles().to_vec() };
        let description = Description::new(boundary, Vec::new());
        let (mut build, part) = (Build::start(&self.options, self.observer)?, Part::new(description.clone()));
        let certificate = Certificate::new(spline, Some(&part.reference), build.settings.criteria());
        let report = self.transact(Stage::Mesh..=Stage::Fit, &mut build, |build, work| {
            let mut store = Store { work, history: &mut build.history, part: &part };
            store.mesh(&description, &tsolid_mesh::inspect(soup))?;
            store.spline(spline, &certificate)?;
            build.history.add_seconds(Stage::Fit, started.elapsed().as_secs_f64());
            let mut report = Report { method, ..build.report() };
            report.fill(spline, &certificate);
            Ok(Some(report))
        });
        report.and_then(finished)
    }

    /// Measures the stored spline against the stored mesh again, and changes no file. The report of an `Ok` is certified.
    pub fn check(&self) -> Result<Report, Error> {
        let (mut build, start) = (Build::start(&self.options, self.observer)?, Instant::now());
        let part = Part::new(build.history.load(&self.directory, Stage::Mesh)?);
        let spline: Spline = self.directory.read("spline", Stage::Fit)?;
        // The earlier report supplies only what cannot be measured, such as the method.
        let mut report = self.directory.read("report", Stage::Fit).unwrap_or_else(|_| build.report());
        report.ignored = build.history.ignored;
        report.fill(&spline, &Certificate::new(&spline, Some(&part.reference), build.settings.criteria()));
        self.observer.finished(Stage::Fit, "measured again", start.elapsed().as_secs_f64());
        report.accepted(self.options.strict, self.observer)
    }
}

/// Runs `stages` in memory, and then writes what they made, also if one stopped short.
fn run_and_store(build: &mut Build, part: &Part, stages: RangeInclusive<Stage>, work: &Directory) -> Verdict {
    let result = build.run(part, stages.clone());
    let mut store = Store { work, history: &mut build.history, part };
    for stage in STAGES.into_iter().filter(|stage| stages.contains(stage)) {
        store.stage(stage, &build.results)?;
    }
    result.map(|()| stages.contains(&Stage::Fit).then(|| build.report()))
}

fn finished(report: Option<Report>) -> Result<Report, Error> {
    report.ok_or_else(|| Error::Stopped { stage: Stage::Fit, reason: "it did not run".into() })
}

/// Refuses a mesh, and leaves the directory as it was but for a picture of the defects.
fn refuse(home: &Directory, path: &Path, found: &Inspection) -> Error {
    let draw = || {
        let transaction = Transaction::begin(home, [DEFECTS])?;
        draw_defects(found, &transaction.work.0.join(DEFECTS))?;
        transaction.commit(&[DEFECTS])
    };
    let mut reason = reasons(&found.problems);
    if found.problems.iter().any(|problem| !problem.defects.is_empty()) {
        reason += &match draw() {
            Ok(()) => format!("\n{} shows every defect", home.0.join(DEFECTS).display()),
            Err(error) => format!("\nthere is no picture of the defects: {error}"),
        };
    }
    Error::refused(path, reason)
}
