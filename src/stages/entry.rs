//! One candidate for the blocks. Each step of its way costs more than the last, and tells more about its cost.

use tsolid_polycube::Polycube;

use super::Run;
use super::mesh::Input;
use super::recipe::Recipe;
use super::trial::{Layered, Trial, Untangled};
use crate::Candidate;

pub enum State {
    /// Not built yet, with about this many cells.
    Planned(f64),
    Built(Box<Layered>),
    Tried(Box<(Polycube, Untangled)>, Trial),
    /// Handed to the later stages, or out of the contest, for this reason.
    Settled(String),
}

pub struct Entry {
    pub recipe: Recipe,
    pub cell_size: f64,
    pub state: State,
}

impl Entry {
    /// A lower bound until the trial has run.
    pub fn cost(&self) -> Option<f64> {
        match &self.state {
            State::Planned(cells) => Some(*cells),
            State::Built(layered) => Some(layered.least_cost()),
            State::Tried(_, trial) => Some(trial.cost),
            State::Settled(_) => None,
        }
    }

    pub fn is_planned(&self) -> bool {
        matches!(self.state, State::Planned(_))
    }

    /// Runs its trial, if it has been built.
    pub fn try_out(&mut self, run: &Run, input: &Input) {
        self.state = match std::mem::replace(&mut self.state, State::Planned(0.0)) {
            State::Built(layered) => {
                let proceed = |share: f64| run.proceed("trying a candidate", share);
                let (trial, polycube, untangled) = Trial::run(*layered, input, run.options.tolerance, &proceed);
                match trial.distrusted(self.recipe.distrust()) {
                    trial if trial.is_hopeless() => State::Settled(format!("failed its trial: {trial}")),
                    trial => State::Tried(Box::new((polycube, untangled)), trial),
                }
            }
            other => other,
        };
    }

    pub fn candidate(&self) -> Candidate {
        let outcome = match &self.state {
            State::Planned(cells) => format!("not tried: its {cells:.0} cells or so cost more than a better candidate"),
            State::Built(layered) => format!("not tried: its {layered} cost more than a better candidate"),
            State::Tried(_, trial) => format!("lost its trial: {trial}"),
            State::Settled(outcome) => outcome.clone(),
        };
        let variant = format!("{}cell size {:.4}", self.recipe.variant(), self.cell_size);
        Candidate { method: self.recipe.method(), variant, outcome }
    }
}
