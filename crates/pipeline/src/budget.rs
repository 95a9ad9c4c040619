//! The work that a search may spend. It is counted in cells and elements, so that it ends alike on every machine.

use crate::{Method, Plan, Settings};

/// At the usual tolerance, candidates with creases may take so many cells in trials, so many in attempts to finish them,
/// and so many elements in all their fits.
const CREASED: [f64; 3] = [32_000.0, 8_000.0, 100_000.0];

/// The shares of that for the blocks as a method cuts them, for simplified ones and for sweeps.
const SHARES: [f64; 3] = [1.0, 0.5, 0.3];

/// Where tetrahedra can take over, they do so after hopeless trials of so many cells, at the usual tolerance.
const DOUBTS: f64 = 8_500.0;

/// What is left of each of [`CREASED`].
#[derive(Clone, Copy)]
struct Allowance {
    trials: f64,
    attempts: f64,
    fits: f64,
}

/// The number of a plan's allowance. Work on it is also charged to the later ones, which hold bolder plans.
/// So those cannot shut out the plain blocks, and are given up once the plain blocks have failed too.
fn account(plan: Plan) -> usize {
    if plan.method == Method::Sweep { 2 } else { usize::from(plan.simplification > 0) }
}

pub struct Budget {
    allowances: [Allowance; 3],
    /// What is left of [`DOUBTS`].
    doubts: f64,
    /// The account of the present attempt.
    attempt: usize,
    /// The elements left to fit for the sake of fidelity, once a solid is certified that is not faithful.
    fidelity: Option<f64>,
    max_elements: usize,
}

impl Budget {
    pub fn new(&Settings { tolerance, max_elements, .. }: &Settings) -> Self {
        let scale = (Settings::USUAL_TOLERANCE / tolerance).sqrt().max(1.0);
        let allowance = |share: f64| {
            let [trials, attempts, fits] = CREASED.map(|work| work * scale * share);
            Allowance { trials, attempts, fits }
        };
        Self { allowances: SHARES.map(allowance), doubts: DOUBTS * scale, attempt: 0, fidelity: None, max_elements }
    }

    /// Pays for building a candidate with creases.
    pub fn spend_on_trial(&mut self, plan: Plan, cells: usize) {
        self.allowances[account(plan)..].iter_mut().for_each(|left| left.trials -= cells as f64);
    }

    pub fn note_hopeless(&mut self, cells: usize) {
        self.doubts -= cells as f64;
    }

    pub fn allows_doubts(&self) -> bool {
        self.doubts >= 0.0
    }

    pub fn spend_on_attempt(&mut self, plan: Plan, cells: usize) {
        self.attempt = account(plan);
        self.allowances[self.attempt..].iter_mut().for_each(|left| left.attempts -= cells as f64);
    }

    pub fn spend_on_fit(&mut self, elements: usize) {
        self.allowances[self.attempt..].iter_mut().for_each(|left| left.fits -= elements as f64);
        self.fidelity.iter_mut().for_each(|left| *left -= elements as f64);
    }

    /// Whether a candidate with creases may still be built.
    pub fn allows_trial(&self, plan: Plan) -> bool {
        self.allowances[account(plan)].trials >= 0.0
    }

    /// Whether it may still be finished.
    pub fn allows_attempt(&self, plan: Plan) -> bool {
        let Allowance { attempts, fits, .. } = self.allowances[account(plan)];
        attempts >= 0.0 && fits >= 0.0
    }

    /// The results so far are discarded, so there is no certified solid any more.
    pub fn forget_certified(&mut self) {
        self.fidelity = None;
    }

    /// From now on there is a certified solid to fall back on, so all further fits together get the limit of elements.
    pub fn note_certified(&mut self) {
        self.fidelity.get_or_insert(self.max_elements as f64);
    }

    pub fn allows_fit(&self, elements: usize) -> bool {
        self.fidelity.is_none_or(|left| elements as f64 <= left)
    }
}
