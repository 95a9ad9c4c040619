//! Stage files, which are damaged and then given to the commands that read them.
//!
//! A changed byte seldom leaves JSON that loads. So an input here is not a file: each four bytes seed one edit, and
//! the first four also pick a small finished directory and the work to do in it. A fuzzer that adds bytes to an input
//! thus adds an edit to a file that has already reached new code.

mod edits;
mod mending;
pub mod samples;

use std::path::Path;
use std::sync::LazyLock;

use tsolid::{Analysis, AnalysisOptions, Error, Job, Stage};

use self::samples::{ALL, FEATURED, MAPPED, PLATE, RING, Sample, TUBE};
use crate::{Choices, Target, accepted, problems};

/// Something that reads the files of a directory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    /// One stage.
    Run(Stage),
    /// The mesh stage, with `features.json`.
    TakeFeatures,
    /// The skeleton stage, with `skeleton.json` as a user's file.
    TakeSkeleton,
    /// Measuring the spline again.
    Check,
    /// An analysis of it.
    Solve,
}

use Work::{Check, Run, Solve, TakeFeatures, TakeSkeleton};

const CHAIN: [Work; 7] = [
    Run(Stage::Field),
    Run(Stage::Polycube),
    Run(Stage::Tmesh),
    Run(Stage::Optimize),
    Run(Stage::Extract),
    Run(Stage::Fit),
    Check,
];

type Samples<'a> = &'a [&'a LazyLock<Sample>];

macro_rules! target {
    ($name:literal, $samples:expr, $uses:expr) => {
        Target { name: $name, run: |bytes| run(bytes, $samples, &$uses), seeds: || seeds($samples), keywords: "" }
    };
}

pub const OPTIONS: Target = target!("options", ALL, CHAIN.map(|work| ("options", work)));
pub const MESH: Target = target!("mesh", ALL, CHAIN.map(|work| ("mesh", work)));
pub const FEATURES: Target = target!("features", &[&FEATURED], [("features", TakeFeatures)]);
pub const FIELD: Target = target!("field", &[&MAPPED, &PLATE, &RING], [("field", Run(Stage::Polycube))]);
pub const SKELETON: Target =
    target!("skeleton", &[&TUBE, &FEATURED], [("skeleton", Run(Stage::Polycube)), ("skeleton", TakeSkeleton)]);
pub const POLYCUBE: Target = target!("polycube", ALL, [("polycube", Run(Stage::Tmesh))]);
pub const TMESH: Target = target!("tmesh", ALL, [("tmesh", Run(Stage::Optimize)), ("optimize", Run(Stage::Extract))]);
pub const EXTRACT: Target = target!("extract", ALL, [("extract", Run(Stage::Fit))]);
pub const SPLINE: Target =
    target!("spline", ALL, [("spline", Check), ("spline", Solve), ("report", Check), ("report", Solve)]);

/// Further edits would nearly always be refused for one of them.
const MOST_EDITS: usize = 4;
/// An edit may ask for any amount of honest work. These limits tell that from a hang.
const MOST_ELEMENTS: usize = 400;
const MOST_SECONDS: f64 = 2.0;
const TIGHTEST_TOLERANCE: f64 = 0.02;

impl Work {
    /// What can be done with its result.
    fn later(self) -> &'static [Self] {
        match self {
            TakeFeatures | TakeSkeleton => &CHAIN[1..],
            _ => CHAIN.split(|&work| work == self).nth(1).unwrap_or_default(),
        }
    }

    /// Does the work in `directory`. In a hurry, every stage behaves as if its time had run out.
    pub fn perform(self, directory: &Path, is_hurried: bool) -> Result<(), Error> {
        let seconds = if is_hurried { f64::MIN_POSITIVE } else { MOST_SECONDS };
        let mut job = Job::resume(directory)?;
        let options = job.options_mut();
        options.max_elements = options.max_elements.min(MOST_ELEMENTS);
        options.time_limit = options.time_limit.min(seconds);
        if (1e-5..TIGHTEST_TOLERANCE).contains(&options.tolerance) {
            options.tolerance = TIGHTEST_TOLERANCE;
        }
        // Features need it too, or a later stage would find a skeleton of its own, which is slow.
        if matches!(self, TakeFeatures | TakeSkeleton) {
            let given = options.skeleton.insert(directory.join("given.json"));
            std::fs::rename(directory.join("skeleton.json"), given).unwrap();
        }
        let report = match self {
            Run(stage) => job.run_stage(stage)?,
            TakeFeatures => {
                options.features = Some(directory.join("features.json"));
                job.build_until(&directory.join(samples::MESH), Stage::Mesh)?
            }
            TakeSkeleton => job.run_stage(Stage::Skeleton)?,
            Check => Some(job.check()?),
            Solve => {
                let (problem, mut options) = (directory.join("problem.json"), AnalysisOptions::default());
                std::fs::write(&problem, problems::POISSON).unwrap();
                options.time_limit = seconds;
                return Analysis::new(directory, options).solve(&problem).map(drop);
            }
        };
        assert!(report.is_none_or(|report| report.hausdorff <= report.tolerance && report.jacobian_min_gauss > 0.0));
        Ok(())
    }
}

fn seeds(samples: Samples) -> Vec<Vec<u8>> {
    // Building the samples must not count as the coverage of an input.
    samples.iter().for_each(|sample| _ = LazyLock::force(sample));
    (0..16).map(|n| vec![n; 4]).collect()
}

/// Damages a file and does the work that reads it. `uses` has such pairs.
fn run(bytes: &[u8], samples: Samples, uses: &[(&str, Work)]) -> bool {
    let mut edits = bytes.chunks(4).take(MOST_EDITS).map(Choices::new);
    let Some(mut first) = edits.next() else { return false };
    let (sample, &(name, work)) = (first.among(samples), first.among(uses));
    // Most faults show at once, and what follows takes most of the time.
    let (is_hurried, goes_on) = (first.below(8) != 0, first.below(4) == 0);
    let directory = sample.copy_with(name, &edits::damaged(sample, samples, name, [first].into_iter().chain(edits)));

    let result = work.perform(directory.path(), is_hurried);
    let is_accepted = !matches!(result, Err(Error::Refused { .. } | Error::Usage(_)));
    // Options may name a file that does not exist.
    assert!(name == "options" || !matches!(result, Err(Error::Io { .. })), "{result:?}");
    if accepted(result).is_some() && goes_on {
        accepted(work.later().iter().try_for_each(|work| work.perform(directory.path(), is_hurried)));
    }
    is_accepted
}
