//! The polycube stage: the methods propose block structures at several cell sizes, and a short trial ranks them.
//!
//! Candidates that keep the sharp curves come first. Those that round them are entered only when none of these is left.

use rayon::prelude::*;
use serde_json::json;
use tsolid_polycube::Polycube;

use super::entry::{Entry, State};
use super::field::Fields;
use super::fit::Patience;
use super::mesh::{Input, check_method};
use super::recipe::{Builder, Recipe, cell_size, cells, finest_cell};
use super::skeleton::Found;
use super::trial::Layered;
use super::{Run, Stored, range};
use crate::{Candidate, Error, Method, Stage, pictures};

/// Fields are compared at no tighter tolerance than this, since their ranking hardly depends on it.
const FIELD_TOLERANCE: f64 = 0.01;
/// The cells that the trials of the fields may share. A solid that needs more is seldom one for the harmonic method.
const FIELD_CELLS: f64 = 40_000.0;
/// The [factors](Recipe::factors) of the grids that are added for a solid with thin walls or small bores.
const FINER_GRIDS: [f64; 2] = [0.38, 0.29];
/// The layers round the patches multiply the cells by about this much.
const CREASED_GROWTH: f64 = 1.8;
/// Beyond this tolerance, larger cells with creases would lose features.
const LOOSEST_CREASED: f64 = 0.01;
/// The cells, at a tolerance of 0.01, after which no further candidate with creases is tried, and none finished.
const CREASED_TRIALS: f64 = 32_000.0;
const CREASED_ATTEMPTS: f64 = 8_000.0;
/// Nor is any finished once this share of the time limit has passed.
const CREASED_TIME: f64 = 0.35;

impl Stored for Polycube {
    fn is_consistent(&self) -> bool {
        Polycube::is_consistent(self)
    }

    fn is_in_range(&self) -> bool {
        range::polycube(self)
    }
}

/// The candidates for one solid. Each is built and tried only when it could still be the cheapest.
pub struct Contest<'a> {
    builder: Builder<'a>,
    entries: Vec<Entry>,
    /// The entry that [`Contest::advance`] last returned.
    current: Option<usize>,
    /// Whether the stage's clock is running already.
    is_fresh: bool,
    /// The cells left for trials of candidates with creases and for finishing them, until the others are entered.
    allowance: Option<[f64; 2]>,
}

impl<'a> Contest<'a> {
    pub fn hold(
        run: &mut Run,
        input: &'a Input,
        fields: Option<&'a Fields>,
        skeleton: Option<Found>,
    ) -> Result<Self, Error> {
        check_method(run.options, input.hexahedra.is_some())?;
        run.begin(Stage::Polycube)?;
        let builder = Builder::new(input, fields, skeleton);
        let allowance = Some(
            [CREASED_TRIALS, CREASED_ATTEMPTS].map(|cells| cells * (0.01 / run.options.tolerance).sqrt().max(1.0)),
        );
        let mut contest = Self { builder, entries: Vec::new(), current: None, is_fresh: true, allowance };
        if !input.features.curves.is_empty() {
            // Cells that lie on the creases often meet a tight tolerance with the size that a looser one would give them.
            let looser = (LOOSEST_CREASED / run.options.tolerance).min(2.0).sqrt();
            for recipe in
                [Recipe::Boxes { creased: true }, Recipe::Grid { creased: true }].into_iter().filter(|_| looser > 1.15)
            {
                contest.enter(run, recipe, &[recipe.factors()[0] * looser]);
            }
            for recipe in
                [Recipe::Boxes { creased: true }, Recipe::Grid { creased: true }, Recipe::Hexahedra { creased: true }]
            {
                contest.enter(run, recipe, recipe.factors());
            }
            // Tubes seldom suit a machined part, but the rims of a region have a branch made for them.
            let recipe = Recipe::Skeleton { creased: true };
            if run.options.method == Method::Skeleton || input.has_relief() {
                contest.enter(run, recipe, recipe.factors());
            }
        }
        Ok(contest)
    }

    /// Plans a recipe at some cell sizes, if the chosen method allows it.
    fn enter(&mut self, run: &Run, recipe: Recipe, factors: &[f64]) {
        let (input, options) = (self.builder.input, run.options);
        let given = input.hexahedra.as_ref().filter(|_| recipe.method() == Method::Hexahedra);
        let is_allowed = match input.method(options.method) {
            Method::Auto => recipe.method() != Method::Hexahedra,
            method => method == recipe.method(),
        };
        for &factor in factors.iter().filter(|_| is_allowed) {
            let mut cell_size = cell_size(input, options, factor, options.tolerance);
            given.into_iter().for_each(|given| cell_size = cell_size.min(given.cell_size));
            if !self.entries.iter().any(|entry| (entry.recipe, entry.cell_size) == (recipe, cell_size)) {
                let growth = if recipe.is_creased() { CREASED_GROWTH } else { 1.0 };
                self.entries.push(Entry { recipe, cell_size, state: State::Planned(growth * cells(input, cell_size)) });
            }
        }
    }

    fn enter_smooth(&mut self, run: &Run) {
        let input = self.builder.input;
        let method = input.method(run.options.method);
        self.allowance = None;
        if matches!(method, Method::Auto | Method::Harmonic) {
            self.enter_best_field(run);
        }
        for recipe in (0..self.builder.field_count()).filter(|_| input.genus > 0).map(Recipe::Rings) {
            self.enter(run, recipe, recipe.factors());
        }
        let tubes = Recipe::Skeleton { creased: false };
        self.enter(run, tubes, &tubes.factors()[..if method == Method::Auto { 1 } else { tubes.factors().len() }]);
        let last = match method {
            Method::Skeleton => Recipe::CarvedSkeleton,
            Method::Boolean => Recipe::Boxes { creased: false },
            Method::Hexahedra => Recipe::Hexahedra { creased: false },
            // Without creases, boxes have nothing over the grid, which is surer of the topology.
            _ => Recipe::SMOOTH_GRID,
        };
        self.enter(run, last, last.factors());
        if last == Recipe::SMOOTH_GRID {
            // Thin walls and small bores may need still smaller cells.
            let (size, finest) = (
                |factor| cell_size(input, run.options, factor, run.options.tolerance),
                finest_cell(input, run.options),
            );
            let finer = FINER_GRIDS
                .into_iter()
                .filter(|&factor| size(factor) > 0.5 * finest && finest < size(last.factors()[1]));
            self.enter(run, last, &Vec::from_iter(finer));
        }
    }

    /// Tries the fields with the fewest cells, and at least one, and plans the best.
    fn enter_best_field(&mut self, run: &Run) {
        let (options, factors) = (run.options, Recipe::Field(0).factors());
        let size = |tolerance: f64| cell_size(self.builder.input, options, factors[0], tolerance);
        let (coarse, wanted) = (size(options.tolerance.max(FIELD_TOLERANCE)), size(options.tolerance));
        let build = |n: usize| self.builder.build(run, Recipe::Field(n), coarse);
        let built: Vec<_> = (0..self.builder.field_count()).into_par_iter().map(build).collect();
        let cells: Vec<f64> = built.iter().flatten().map(Polycube::cell_count).collect();
        let entry = |(n, built): (usize, Result<Polycube, String>)| {
            let own = built.as_ref().map_or(0.0, Polycube::cell_count);
            let before: f64 = cells.iter().filter(|&&other| other < own).sum();
            let state = match before > 0.0 && before + own > FIELD_CELLS {
                true => State::Settled(format!("not tried: other fields need fewer than its {own} cells")),
                false => self.lay_out(run, built),
            };
            Entry { recipe: Recipe::Field(n), cell_size: coarse, state }
        };
        let mut entries: Vec<Entry> = built.into_par_iter().enumerate().map(entry).collect();
        // The cost of the smallest often rules out the others.
        let cost = |entry: &Entry| entry.cost().unwrap_or(f64::INFINITY);
        let smallest = entries.iter_mut().min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let bound = smallest.map_or(0.0, |entry| {
            entry.try_out(run, self.builder.input);
            cost(entry)
        });
        entries
            .par_iter_mut()
            .filter(|entry| cost(entry) <= bound)
            .for_each(|entry| entry.try_out(run, self.builder.input));
        self.entries.extend(entries);
        let Some(best) = self.cheapest() else { return };
        // No cell size mends a structure that is this far off, and `auto` has the grid to turn to.
        let is_hopeless =
            options.method == Method::Auto && self.entries[best].cost() > Some(options.max_elements as f64);
        for (n, entry) in
            self.entries.iter_mut().enumerate().filter(|(n, _)| *n != best || coarse != wanted || is_hopeless)
        {
            let verdict = if n == best { "won" } else { "lost" };
            entry.state = State::Settled(match &entry.state {
                State::Tried(_, trial) => format!("{verdict} the trial of the fields: {trial}"),
                _ => entry.candidate().outcome,
            });
        }
        self.enter(run, self.entries[best].recipe, if is_hopeless { &[] } else { factors });
    }

    fn cheapest(&self) -> Option<usize> {
        self.cheapest_of(|_| true)
    }

    fn cheapest_of(&self, is_eligible: impl Fn(&Entry) -> bool) -> Option<usize> {
        let eligible = self.entries.iter().enumerate().filter(|(_, entry)| is_eligible(entry));
        eligible.filter_map(|(n, entry)| Some((entry.cost()?, n))).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    fn withdraw(&mut self, is_out: impl Fn(&Self, &Entry) -> bool) {
        for n in 0..self.entries.len() {
            if is_out(self, &self.entries[n]) {
                self.entries[n].state = State::Settled(self.entries[n].candidate().outcome);
            }
        }
    }

    fn lay_out(&self, run: &Run, built: Result<Polycube, String>) -> State {
        let layered = built.and_then(|polycube| {
            if polycube.cell_count() > run.options.max_elements as f64 {
                return Err(format!("its {} cells are more than --max-elements", polycube.cell_count()));
            }
            Layered::new(polycube, self.builder.input, run.options.tolerance)
        });
        layered.map_or_else(
            |reason| State::Settled(format!("not built: {reason}")),
            |layered| State::Built(layered.into()),
        )
    }

    /// Revises the plans in the light of the entry just built.
    fn learn_from(&mut self, run: &Run, built: usize) {
        let Entry { recipe, cell_size, state: State::Built(ref layered) } = self.entries[built] else { return };
        let count = layered.cells();
        if self.allowance.is_some() && (count > run.options.max_elements || layered.lacks_creases()) {
            self.entries[built].state = State::Settled(format!("failed its trial: {layered}"));
        }
        // There will be more of smaller cells.
        for entry in self.entries.iter_mut().filter(|entry| entry.recipe == recipe && entry.cell_size < cell_size) {
            if let State::Planned(cells) = &mut entry.state {
                *cells = cells.max(count as f64 * cell_size / entry.cell_size);
            }
        }
        // Every field that finds the rings finds the same ones.
        let is_rings = |recipe: Recipe| matches!(recipe, Recipe::Rings(_));
        self.withdraw(|_, entry| is_rings(recipe) && is_rings(entry.recipe) && entry.is_planned());
        if let Some([trials, _]) = &mut self.allowance {
            *trials -= count as f64;
            let is_spent = *trials < 0.0;
            self.withdraw(|_, entry| is_spent && entry.is_planned());
        }
    }

    /// Whether [`Contest::advance`] may have another candidate.
    pub fn has_more(&self) -> bool {
        self.cheapest().is_some() || self.allowance.is_some()
    }

    /// Writes the stage's files for the cheapest candidate that is left, and returns it.
    pub fn advance(&mut self, run: &mut Run) -> Result<Polycube, Error> {
        if !std::mem::take(&mut self.is_fresh) {
            run.begin(Stage::Polycube)?;
        }
        // Each turn builds or tries an entry, or is the last.
        loop {
            if self.allowance.is_some() && self.cheapest().is_none() {
                self.enter_smooth(run);
            }
            let tried = self.cheapest_of(|entry| matches!(entry.state, State::Tried(..)));
            let readiest = tried.or(self.cheapest_of(|entry| !entry.is_planned()));
            let Some(n) = readiest.filter(|_| run.is_out_of_time()).or(self.cheapest()) else { break };
            let Entry { recipe, cell_size, .. } = self.entries[n];
            match std::mem::replace(&mut self.entries[n].state, State::Settled("chosen".into())) {
                State::Tried(tried, trial) => {
                    let (polycube, untangled) = *tried;
                    (self.current, run.untangled) = (Some(n), Some(untangled));
                    self.allowance.iter_mut().for_each(|[_, attempts]| *attempts -= trial.cells as f64);
                    (run.history.method, run.history.candidates) = (Some(recipe.method()), self.candidates());
                    let blocks = polycube.blocks.cells().len();
                    let line = format!("{blocks} blocks by the {} method", recipe.method());
                    let summary = json!({"blocks": blocks, "trial": trial.to_string()});
                    run.finish(&polycube, summary, || pictures::polycube(&polycube, &self.builder.input.frame), &line)?;
                    return Ok(polycube);
                }
                built @ State::Built(_) => {
                    self.entries[n].state = built;
                    self.entries[n].try_out(run, self.builder.input);
                }
                _ => {
                    self.entries[n].state = self.lay_out(run, self.builder.build(run, recipe, cell_size));
                    self.learn_from(run, n);
                }
            }
        }
        run.history.candidates = self.candidates();
        let last = run.history.candidates.last().map_or("the method has no field to work from", |last| &last.outcome);
        let remedy = if run.is_out_of_time() {
            "raise --time-limit"
        } else {
            "report.json lists the candidates; try another --method or a higher limit"
        };
        Err(Error::stopped(Stage::Polycube, format!("no block structure was found ({last}); {remedy}")))
    }

    /// The number of the candidate last returned, which is its place in [`Contest::candidates`].
    pub fn current(&self) -> Option<usize> {
        self.current
    }

    /// Whether `entry` is worth finishing if the candidate last returned fails.
    ///
    /// After a field or a skeleton that is only a grid, and after a grid only a finer one.
    fn is_fallback(&self, entry: &Entry) -> bool {
        match self.current.map(|n| &self.entries[n]) {
            Some(Entry { recipe: Recipe::Field(_) | Recipe::Skeleton { creased: false }, .. }) => {
                entry.recipe == Recipe::SMOOTH_GRID
            }
            Some(current) if current.recipe == Recipe::SMOOTH_GRID => {
                entry.recipe == current.recipe && entry.cell_size < current.cell_size
            }
            _ => true,
        }
    }

    /// What the candidate last returned deserves, given what would be finished next.
    pub fn patience(&self) -> Patience {
        let rival = self.cheapest_of(|entry| self.is_fallback(entry)).and_then(|n| self.entries[n].cost());
        match self.allowance {
            Some(_) => Patience::Creased(rival.map(|cost| cost as usize)),
            None => rival.map_or(Patience::Full, |cost| Patience::Short(cost as usize)),
        }
    }

    /// Records how the candidate last returned ended.
    pub fn settle(&mut self, run: &Run, outcome: String) {
        let Some(current) = self.current else { return };
        let is_spent = self.allowance.is_some_and(|[_, attempts]| attempts < 0.0 || run.has_spent(CREASED_TIME));
        self.withdraw(|contest, entry| is_spent || !contest.is_fallback(entry));
        (self.entries[current].state, self.current) = (State::Settled(outcome), None);
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        self.entries.iter().map(Entry::candidate).collect()
    }
}
