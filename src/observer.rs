//! How a caller follows the work.

use std::time::Instant;

use tsolid_pipeline::{Monitor, Results};

use crate::{Stage, messages};

/// The share of the time limit after which nothing more is improved. The rest is for measuring and writing the result.
const WORKING_SHARE: f64 = 0.85;

/// Hears how a job goes. Every method does nothing unless overridden.
pub trait Observer: Sync {
    /// `share` of the present task of `stage` is done.
    fn progress(&self, _stage: Stage, _task: &str, _share: f64) {}
    /// A stage has its result. With `auto`, the later stages may run once for each attempt.
    fn finished(&self, _stage: Stage, _summary: &str, _seconds: f64) {}
    /// `share` of the present task of an analysis is done.
    fn analysing(&self, _task: &str, _share: f64) {}
    /// Something that the user should know, although the work goes on.
    fn warning(&self, _message: &str) {}
}

pub(crate) struct Silent;

impl Observer for Silent {}

/// Passes the pipeline's progress on to an observer, and keeps the time limit.
pub(crate) struct Clock<'a> {
    pub observer: &'a dyn Observer,
    pub started: Instant,
    pub time_limit: f64,
}

impl Monitor for Clock<'_> {
    fn progress(&self, stage: Stage, task: &str, share: f64) {
        self.observer.progress(stage, task, share);
    }

    fn finished(&self, stage: Stage, results: &Results, seconds: f64) {
        self.observer.finished(stage, &messages::summary(stage, results).unwrap_or_default(), seconds);
    }

    fn is_out_of_time(&self) -> bool {
        self.started.elapsed().as_secs_f64() > WORKING_SHARE * self.time_limit
    }
}
