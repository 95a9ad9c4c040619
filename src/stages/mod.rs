//! The stages. Each computes its result from the earlier ones and writes `STAGE.json` and `STAGE.vtu`.

pub mod blocks;
mod creases;
mod entry;
pub mod extract;
pub mod fallback;
pub mod features;
pub mod field;
pub mod fit;
mod measured;
pub mod mesh;
pub mod optimize;
mod range;
mod recipe;
mod refinement;
pub mod skeleton;
pub mod tmesh;
mod trial;

use std::collections::BTreeMap;
use std::time::Instant;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tsolid_formats::vtk::Grid;
use tsolid_polycube::Polycube;

use crate::directory::{Directory, Fingerprint};
use crate::{Candidate, Error, Method, Observer, Options, Report, Stage};

/// The share of the time limit after which nothing more is improved. The rest is for measuring and writing the result.
const WORKING_SHARE: f64 = 0.85;

/// What the stages so far have to tell the report. Every stage file carries it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    pub seconds: BTreeMap<Stage, f64>,
    pub method: Option<Method>,
    pub candidates: Vec<Candidate>,
    /// Those of the earlier stages' files, by which a stale file is known.
    #[serde(default)]
    pub fingerprints: BTreeMap<Stage, String>,
}

#[derive(Serialize, Deserialize)]
struct StageFile<R, S> {
    history: History,
    /// Figures for the reader, which no later stage uses.
    summary: S,
    result: R,
}

/// A stage's result as a later stage reads it.
pub trait Stored: DeserializeOwned {
    /// Whether its parts refer to each other properly, beyond what reading it has checked.
    fn is_consistent(&self) -> bool {
        true
    }

    /// Whether its numbers are small enough, and its sizes large enough, to compute with.
    fn is_in_range(&self) -> bool {
        true
    }
}

/// Runs the stages after the polycube's, up to and including `last`.
pub fn from_blocks(
    run: &mut Run,
    input: &mesh::Input,
    polycube: &Polycube,
    last: Stage,
    patience: fit::Patience,
) -> Result<Option<Report>, Error> {
    let control = if last >= Stage::Tmesh { tmesh::run(run, input, polycube)? } else { return Ok(None) };
    let control = if last >= Stage::Optimize { optimize::run(run, input, &control)? } else { return Ok(None) };
    let tspline = if last >= Stage::Extract { extract::run(run, input, &control)? } else { return Ok(None) };
    if last >= Stage::Fit { fit::run(run, input, tspline, patience).map(Some) } else { Ok(None) }
}

/// One call's passage through the stages.
pub struct Run<'a> {
    /// Where earlier stages are read from.
    pub home: Directory,
    /// Where new files go.
    pub directory: Directory,
    pub options: &'a Options,
    pub observer: &'a dyn Observer,
    pub history: History,
    /// From the trial of the chosen candidate, if that was in this call.
    untangled: Option<trial::Untangled>,
    /// The elements of all fits since a solid was certified that is not faithful, if one was.
    spent_on_fidelity: Option<usize>,
    started: Instant,
    stage: (Stage, Instant),
}

impl<'a> Run<'a> {
    pub fn new(directory: &'a Directory, options: &'a Options, observer: &'a dyn Observer) -> Self {
        let started = Instant::now();
        Self {
            home: directory.clone(),
            directory: directory.work(),
            options,
            observer,
            history: History::default(),
            untangled: None,
            spent_on_fidelity: None,
            started,
            stage: (Stage::Mesh, started),
        }
    }

    pub fn is_out_of_time(&self) -> bool {
        self.has_spent(WORKING_SHARE)
    }

    /// Whether a fit of so many more `elements` is too much to spend on fidelity, once there is a certified solid.
    pub fn exceeds_budget(&self, elements: usize) -> bool {
        self.spent_on_fidelity.is_some_and(|spent| spent + elements > self.options.max_elements)
    }

    /// Whether this share of the time limit has passed.
    pub fn has_spent(&self, share: f64) -> bool {
        self.started.elapsed().as_secs_f64() > share * self.options.time_limit
    }

    /// Reports progress, and says whether there is time for more.
    pub fn proceed(&self, task: &str, share: f64) -> bool {
        self.observer.progress(self.stage.0, task, share);
        !self.is_out_of_time()
    }

    pub fn begin(&mut self, stage: Stage) -> Result<(), Error> {
        self.stage = (stage, Instant::now());
        self.observer.progress(stage, "", 0.0);
        self.history.fingerprints.split_off(&stage);
        self.directory.clear(stage)?;
        self.directory.write("options", self.options).map(drop)
    }

    /// Writes the present stage's files. `line` is for the terminal.
    pub fn finish(
        &mut self,
        result: &(impl Serialize + Sync),
        summary: impl Serialize + Sync,
        picture: impl FnOnce() -> Grid + Send,
        line: &str,
    ) -> Result<(), Error> {
        let (stage, began) = self.stage;
        let (name, before) = (stage.to_string(), self.history.seconds.get(&stage).copied().unwrap_or(0.0));
        let elapsed = || (began.elapsed().as_secs_f64() * 1e3).round() / 1e3;
        self.history.seconds.insert(stage, before + elapsed());
        let file = StageFile { history: self.history.clone(), summary, result };
        let (written, drawn) =
            rayon::join(|| self.directory.write(&name, &file), || self.directory.draw(&name, &picture()));
        self.history.fingerprints.insert(stage, drawn.and(written)?);
        // Later files and the report count the writing too.
        let seconds = elapsed();
        self.history.seconds.insert(stage, before + seconds);
        self.observer.finished(stage, line, seconds);
        Ok(())
    }

    pub fn load<R: Stored>(&mut self, stage: Stage) -> Result<R, Error> {
        let name = stage.to_string();
        let bytes = self.home.bytes(&name, stage)?;
        let file: StageFile<R, serde::de::IgnoredAny> = self.home.parse(&name, stage, &bytes)?;
        if !file.result.is_consistent() {
            return Err(self.home.refuse(&name, stage, "the file is damaged: its parts do not fit together"));
        }
        if !file.result.is_in_range() {
            return Err(self.home.refuse(&name, stage, "the file is damaged: a number is far out of range"));
        }
        for (&source, recorded) in file.history.fingerprints.range(..stage) {
            let read = || self.home.bytes(&source.to_string(), source).ok().map(|bytes| Fingerprint::of(&bytes));
            if self.history.fingerprints.get(&source).cloned().or_else(read).is_some_and(|now| now != *recorded) {
                let next = Stage::ALL.into_iter().find(|&later| later > source).unwrap_or(stage);
                let reason = format!(
                    "the file is stale: it was made from another {source}.json than the one beside it; \
                     run the stages again from `tsolid {next}`"
                );
                return Err(Error::Refused { path: self.home.path(&name), reason });
            }
        }
        let History { seconds, method, candidates, fingerprints } = file.history;
        (self.history.method, self.history.candidates) = (method, candidates);
        self.history.seconds.extend(seconds);
        self.history.fingerprints.extend(fingerprints);
        self.history.fingerprints.insert(stage, Fingerprint::of(&bytes));
        Ok(file.result)
    }

    /// A failed report with the history so far.
    pub fn report(&self) -> Report {
        let History { seconds, method, candidates, .. } = self.history.clone();
        Report { method: method.unwrap_or(self.options.method), candidates, seconds, ..Report::empty(self.options) }
    }
}
