//! One candidate for the blocks. Each step of its way costs more than the last, and tells more about its cost.

use tsolid_certify::Fault;
use tsolid_polycube::Polycube;

use crate::methods::completed;
use crate::plan::cells;
use crate::score::{Score, cost};
use crate::trial::Meshes;
use crate::{Context, Error, Plan, Roots, Trial, Variant};

/// The layers round the patches multiply the cells by about this much.
const CREASED_GROWTH: f64 = 1.8;
/// More cells than any candidate that is worth finishing costs.
const STANDING_IN: f64 = 1e9;

/// How far a candidate came. One that ends at any of the first three was dearer than another, or was withdrawn.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// It is not built, and would have about this many cells.
    Planned(f64),
    /// It is built, but not tried.
    Built(Roots),
    /// It passed its trial.
    Tried(Trial),
    /// The method could not build it, for this reason.
    NotBuilt(String),
    /// Its blocks have so many cells, which is more than the limit of elements.
    TooLarge(f64),
    /// It has too many cells for its layers, or no room along its blocks for enough creases.
    Rejected(Roots),
    /// Its trial showed that it would not come right.
    Hopeless(Trial),
    /// It has so many cells that the other variants of its screening took all the work.
    NotScreened(f64),
    /// It was the best of a screening, and is proposed again at finer cell sizes if it is worth it.
    WonScreening(Trial),
    /// Another variant of its screening was better.
    LostScreening(Trial),
    /// It was handed to the later stages.
    Chosen,
    /// A later stage stopped.
    Stopped(Error),
    /// It was fitted and judged.
    Finished {
        /// Its Bézier elements.
        elements: usize,
        /// Its worst scaled Jacobian.
        jacobian: f64,
        /// The first reason why it is not certified.
        fault: Option<Fault>,
        /// Whether it is faithful.
        is_faithful: bool,
        /// Whether it is the result of the build.
        is_best: bool,
    },
}

/// A block structure that was considered.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// What it is.
    pub plan: Plan,
    /// What became of it.
    pub outcome: Outcome,
}

/// A candidate during the selection.
pub struct Entry {
    pub plan: Plan,
    pub outcome: Outcome,
    /// Its blocks, from when they are cut until they are laid out.
    pub blocks: Option<Box<Polycube>>,
    /// The extraordinary points that it has at the least, while it is planned.
    pub points: usize,
    pub meshes: Option<Box<Meshes>>,
    is_withdrawn: bool,
}

impl Entry {
    pub fn new(context: Context, plan: Plan) -> Self {
        Self::planned(plan, cells(context.part, plan.cell_size), context.part.fewest_points())
    }

    /// The entry of a plan whose `blocks` are cut.
    pub fn with_blocks(context: Context, plan: Plan, blocks: Polycube) -> Self {
        let pillow = context.part.area / plan.cell_size.powi(2);
        let this = Self::planned(plan, blocks.cell_count() + pillow, blocks.blocks.extraordinary_points());
        Self { blocks: Some(blocks.into()), ..this }
    }

    fn planned(plan: Plan, cells: f64, points: usize) -> Self {
        let (cells, points) = match plan.variant {
            // A sweep's cells may be of any length, so only building it tells their number.
            Variant::Swept(_) | Variant::Split(0) => (0.0, 0),
            // These only stand in for the first, so they wait until it has failed.
            Variant::Split(n) => (n as f64 * STANDING_IN, 0),
            Variant::Creased => (CREASED_GROWTH * cells, points),
            _ => (cells, points),
        };
        Self { plan, outcome: Outcome::Planned(cells), blocks: None, points, meshes: None, is_withdrawn: false }
    }

    /// The elements that it is expected to need, if it is still in the running. This is a lower bound until its trial.
    pub fn cost(&self) -> Option<f64> {
        match &self.outcome {
            _ if self.is_withdrawn => None,
            Outcome::Planned(cells) => Some(cost(*cells, self.points)),
            Outcome::Built(roots) => Some(roots.cost(0.0)),
            Outcome::Tried(trial) => Some(trial.cost),
            _ => None,
        }
    }

    pub fn score(&self) -> Option<Score> {
        self.cost().map(Score::Predicted)
    }

    /// Takes it out of the running, with the outcome that it has.
    pub fn withdraw(&mut self) {
        (self.is_withdrawn, self.blocks, self.meshes) = (true, None, None);
    }

    pub fn settle(&mut self, outcome: Outcome) {
        self.outcome = outcome;
        self.withdraw();
    }

    /// Cuts its blocks into root cells, and adds their layers.
    pub fn lay_out(&mut self, context: Context, built: Result<Polycube, String>) {
        let built = built.and_then(|blocks| completed(context, self.plan, blocks));
        let cells = built.as_ref().map_or(0.0, Polycube::cell_count);
        if cells > context.settings.max_elements as f64 {
            return self.settle(Outcome::TooLarge(cells));
        }
        match built.and_then(|polycube| Meshes::new(polycube, context)) {
            Ok((meshes, roots)) => (self.meshes, self.outcome) = (Some(meshes.into()), Outcome::Built(roots)),
            Err(reason) => self.settle(Outcome::NotBuilt(reason)),
        }
    }

    /// Runs its trial, if it has been built.
    pub fn try_out(&mut self, context: Context) {
        let (&Outcome::Built(roots), Some(meshes)) = (&self.outcome, &mut self.meshes) else { return };
        match Trial::run(context, self.plan, meshes, roots) {
            trial if trial.is_hopeless(context, self.plan) => self.settle(Outcome::Hopeless(trial)),
            trial => self.outcome = Outcome::Tried(trial),
        }
    }
}

/// The first of the `entries` with the best score, among those that are eligible.
pub fn best(entries: &[Entry], is_eligible: impl Fn(&Entry) -> bool) -> Option<usize> {
    let score = |(n, entry): (usize, &Entry)| Some((entry.score().filter(|_| is_eligible(entry))?, n));
    let scores = entries.iter().enumerate().filter_map(score);
    scores.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|best| best.1)
}
