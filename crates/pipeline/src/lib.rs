//! Builds a certified solid from a [`Part`], in memory.
//!
//! Each block method proposes candidates, and a short trial predicts what each will cost. The cheapest is fitted and
//! refined, and with `auto` the next one follows if it falls short. One score ranks them all, and one budget, counted
//! in cells and elements, ends the search. So a result depends on neither the machine's load nor its threads, unless
//! the [`Monitor`] says that time is up.

mod bodies;
mod budget;
mod candidate;
mod creases;
mod methods;
mod part;
mod plan;
mod refinement;
mod run;
mod score;
mod screening;
mod selection;
mod settings;
mod simplification;
mod sources;
mod stages;
mod stored;
mod sweeps;
#[cfg(test)]
mod tests;
mod tetrahedra;
mod trial;

pub use candidate::{Candidate, Outcome};
pub use creases::{Creases, LostCrease};
pub use part::{Description, Part};
pub use plan::{Plan, Variant};
pub use refinement::{Fitted, Limit};
pub use run::{Pipeline, Results};
pub use settings::{Basis, Method, STAGES, Settings, Stage};
pub use stages::{Fields, Found, find_skeleton};
pub use stored::Stored;
pub use trial::{Roots, Trial};

/// Follows a build, and keeps its clock. Every method does nothing unless overridden.
pub trait Monitor: Sync {
    /// `share` of the present task of `stage` is done.
    fn progress(&self, _stage: Stage, _task: &str, _share: f64) {}
    /// A stage has added to the `results`. With `auto`, the later ones may do so once for each attempt.
    fn finished(&self, _stage: Stage, _results: &Results, _seconds: f64) {}
    /// Whether the build should end with the best result that it has.
    fn is_out_of_time(&self) -> bool {
        false
    }
}

/// Why a stage has no result to pass on.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The points given for the field's extremes are unusable, for this reason.
    Extremes(String),
    /// The hexahedra method was named for a part that has none.
    NoHexahedra,
    /// The harmonic method was named, and has no field for this reason.
    NoField(String),
    /// A skeleton is needed, and there is none for this reason.
    NoSkeleton(String),
    /// No candidate passed its trial.
    NoBlocks {
        /// Whether the time was up.
        is_out_of_time: bool,
    },
    /// The blocks need so many cells, which is more than the limit of elements.
    TooManyCells(f64),
    /// The T-mesh has so many Bézier elements, which is more than the limit.
    TooManyElements(usize),
    /// So many elements, of so many in all, stay inverted in blocks that keep creases.
    Inverted(usize, usize),
    /// The stage's algorithm, or the lack of the result before it, gave this reason.
    Failed(Stage, String),
}

/// What every step of a build works from.
#[derive(Clone, Copy)]
struct Context<'a> {
    part: &'a Part,
    settings: &'a Settings,
    monitor: &'a dyn Monitor,
    stage: Stage,
}

impl Context<'_> {
    /// Reports progress, and says whether there is time for more.
    fn proceed(&self, task: &str, share: f64) -> bool {
        self.monitor.progress(self.stage, task, share);
        !self.monitor.is_out_of_time()
    }

    fn method(&self) -> Method {
        self.part.method(self.settings.method)
    }

    /// Whether tetrahedra will keep the creases if nothing else does, so that little should be spent on doubtful blocks.
    fn has_tetrahedra(&self) -> bool {
        // Their extraordinary points all adjoin, so G1 would cut every element many times.
        let suit = !self.settings.g1 && !self.part.has_user_features();
        suit && self.method() == Method::Auto && self.part.is_machined()
    }

    /// The longest edge that an element may have, in the unit frame.
    fn longest_edge(&self) -> f64 {
        self.settings.element_size.map_or(f64::INFINITY, |length| length / self.part.frame.size)
    }

    fn failed(&self, reason: impl ToString) -> Error {
        Error::Failed(self.stage, reason.to_string())
    }
}
