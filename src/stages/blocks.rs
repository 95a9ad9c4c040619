//! The polycube stage: the methods propose block structures at several cell sizes, and a short trial ranks them.

use std::sync::OnceLock;

use rayon::prelude::*;
use serde_json::json;
use tsolid_optimize::Target;
use tsolid_polycube::{Polycube, Voxels, box_polycube, harmonic_polycube, ring_polycube};

use super::field::Fields;
use super::mesh::Input;
use super::trial::Trial;
use super::{Run, Stored};
use crate::{Candidate, Error, Method, Options, Stage, pictures};

/// Cell sizes to try, over the geometric mean of the tolerance and the solid's thickness.
const HARMONIC_SIZES: [f64; 2] = [1.5, 1.1];
/// Grid cells do not follow the shape, so they must be smaller.
const VOXEL_SIZES: [f64; 4] = [1.1, 0.85, 0.65, 0.5];
/// The same for cells with creases, which need not be small to reach into the corners.
const CREASED_SIZES: [f64; 3] = [1.5, 1.1, 0.85];
/// Candidates with creases make way for the others after this many have failed, or this share of the time limit.
const CREASED_PATIENCE: (usize, f64) = (2, 0.35);
/// Fields are compared at no tighter tolerance than this, since their ranking hardly depends on it.
const FIELD_TOLERANCE: f64 = 0.01;
/// The cells that the trials of the fields may share. A solid that needs more is seldom one for the harmonic method.
const FIELD_CELLS: f64 = 40_000.0;

impl Stored for Polycube {
    fn is_consistent(&self) -> bool {
        Polycube::is_consistent(self)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Recipe {
    Field(usize),
    Grid,
    CreasedGrid,
    Rings(usize),
    Boxes,
    CreasedBoxes,
}

impl Recipe {
    fn keeps_creases(self) -> bool {
        matches!(self, Self::CreasedGrid | Self::CreasedBoxes)
    }
}

enum State {
    /// Not built yet, with about this many cells.
    Planned(f64),
    Tried(Box<Polycube>, Trial),
    /// Handed to the later stages, or out of the contest, for this reason.
    Settled(String),
}

struct Entry {
    recipe: Recipe,
    cell_size: f64,
    state: State,
}

/// About how many cells of this size the solid needs, with its pillow layer.
fn cells(input: &Input, size: f64) -> f64 {
    input.unit.volume() / size.powi(3) + 1.4 * input.unit.area() / size.powi(2)
}

/// The cell size for a `factor`, or a larger one if the element limit leaves no room for that.
fn cell_size(input: &Input, options: &Options, factor: f64, tolerance: f64) -> f64 {
    // Three times the volume over the area is a ball's radius, and one and a half times a plate's thickness.
    let scale = (tolerance * (3.0 * input.unit.volume() / input.unit.area()).max(4.0 * tolerance)).sqrt();
    let mut growing = std::iter::successors(Some(factor * scale), |size| Some(size * 1.05)).take(400);
    growing.find(|&size| 1.5 * cells(input, size) <= options.max_elements as f64 || size > 0.5).unwrap_or(1.0)
}

impl Entry {
    fn planned(input: &Input, recipe: Recipe, cell_size: f64) -> Self {
        Self { recipe, cell_size, state: State::Planned(cells(input, cell_size)) }
    }

    /// A lower bound until the trial has run.
    fn cost(&self) -> Option<f64> {
        match &self.state {
            State::Planned(cells) => Some(*cells),
            State::Tried(_, trial) => Some(trial.cost),
            State::Settled(_) => None,
        }
    }

    fn method(&self) -> Method {
        match self.recipe {
            Recipe::Field(_) => Method::Harmonic,
            Recipe::Rings(_) | Recipe::Boxes | Recipe::CreasedBoxes => Method::Boolean,
            Recipe::Grid | Recipe::CreasedGrid => Method::Voxel,
        }
    }

    fn candidate(&self) -> Candidate {
        let field = match self.recipe {
            Recipe::Field(n) => format!("field {}, ", n + 1),
            Recipe::Rings(n) => format!("rings from field {}, ", n + 1),
            Recipe::Grid | Recipe::Boxes => String::new(),
            Recipe::CreasedGrid | Recipe::CreasedBoxes => "with creases, ".into(),
        };
        let outcome = match &self.state {
            State::Planned(cells) => format!("not tried: its {cells:.0} cells or so cost more than a better candidate"),
            State::Tried(_, trial) => format!("lost its trial: {trial}"),
            State::Settled(outcome) => outcome.clone(),
        };
        Candidate { method: self.method(), variant: format!("{field}cell size {:.4}", self.cell_size), outcome }
    }
}

/// The candidates for one solid. Each is built and tried only when it could still be the cheapest.
pub struct Contest<'a> {
    input: &'a Input,
    fields: Option<&'a Fields>,
    target: Target,
    entries: Vec<Entry>,
    /// The fine grid, made when first needed, and the cell size that it is made for.
    voxels: (OnceLock<Result<Voxels, String>>, f64),
    /// The entry that [`Contest::advance`] last returned.
    current: Option<usize>,
    /// Whether the stage's clock is running already.
    is_fresh: bool,
    /// Whether the candidates without creases, which come last, have been entered.
    has_smooth: bool,
    failures: usize,
}

impl<'a> Contest<'a> {
    pub fn hold(run: &mut Run, input: &'a Input, fields: Option<&'a Fields>) -> Result<Self, Error> {
        run.begin(Stage::Polycube)?;
        let voxels = (OnceLock::new(), cell_size(input, run.options, VOXEL_SIZES[1], run.options.tolerance));
        let target = Target::new(&input.unit, run.options.tolerance);
        let mut entries = Vec::new();
        for recipe in
            [Recipe::CreasedBoxes, Recipe::CreasedGrid].into_iter().filter(|_| !input.features.curves.is_empty())
        {
            let size = |factor: f64| cell_size(input, run.options, factor, run.options.tolerance);
            entries.extend(CREASED_SIZES.map(|factor| Entry::planned(input, recipe, size(factor))));
        }
        entries.retain(|entry| [Method::Auto, entry.method()].contains(&run.options.method));
        Ok(Self {
            input,
            fields,
            target,
            entries,
            voxels,
            current: None,
            is_fresh: true,
            has_smooth: false,
            failures: 0,
        })
    }

    /// Enters the candidates that round the sharp curves, after a trial of the fields.
    fn enter_smooth(&mut self, run: &Run) {
        let (contest, options) = (self, run.options);
        let (input, fields) = (contest.input, contest.fields);
        let size = |factor: f64, tolerance: f64| cell_size(input, options, factor, tolerance);
        let planned = |recipe: Recipe, cell_size: f64| Entry::planned(input, recipe, cell_size);
        contest.has_smooth = true;
        let count = fields
            .filter(|_| matches!(options.method, Method::Auto | Method::Harmonic))
            .map_or(0, |fields| fields.fields.len());
        let coarse = size(HARMONIC_SIZES[0], options.tolerance.max(FIELD_TOLERANCE));
        let tried = contest.try_fields(run, count, coarse).into_iter().enumerate();
        contest.entries.extend(tried.map(|(n, state)| Entry { state, ..planned(Recipe::Field(n), coarse) }));
        let best = contest.cheapest().map(|n| &contest.entries[n]);
        let winner = best.map(|entry| entry.recipe);
        // Smaller cells do not mend a structure that is this far off, and `auto` has the grid to turn to.
        let is_hopeless = best.and_then(Entry::cost).is_some_and(|cost| cost > options.max_elements as f64);
        let sizes =
            &HARMONIC_SIZES[..if is_hopeless && options.method == Method::Auto { 1 } else { HARMONIC_SIZES.len() }];
        let mut plans: Vec<Entry> = winner
            .iter()
            .flat_map(|&field| sizes.iter().map(move |&f| planned(field, size(f, options.tolerance))))
            .collect();
        for entry in &mut contest.entries {
            let is_planned = plans.iter().any(|plan| (plan.recipe, plan.cell_size) == (entry.recipe, entry.cell_size));
            if let (State::Tried(_, trial), false) = (&entry.state, is_planned) {
                let verdict = if Some(entry.recipe) == winner { "won" } else { "lost" };
                entry.state = State::Settled(format!("{verdict} the trial of the fields: {trial}"));
            }
        }
        if options.method == Method::Boolean {
            let count = fields.map_or(0, |fields| fields.fields.len());
            plans.extend((0..count).map(|n| planned(Recipe::Rings(n), size(HARMONIC_SIZES[0], options.tolerance))));
            plans.extend(VOXEL_SIZES.map(|factor| planned(Recipe::Boxes, size(factor, options.tolerance))));
        }
        if matches!(options.method, Method::Auto | Method::Voxel) {
            plans.extend(VOXEL_SIZES.map(|factor| planned(Recipe::Grid, size(factor, options.tolerance))));
        }
        for plan in plans {
            if !contest.entries.iter().any(|entry| (entry.recipe, entry.cell_size) == (plan.recipe, plan.cell_size)) {
                contest.entries.push(plan);
            }
        }
    }

    fn cheapest(&self) -> Option<usize> {
        self.cheapest_of(|_| true)
    }

    fn cheapest_of(&self, is_eligible: impl Fn(&Entry) -> bool) -> Option<usize> {
        let eligible = self.entries.iter().enumerate().filter(|(_, entry)| is_eligible(entry));
        eligible.filter_map(|(n, entry)| Some((entry.cost()?, n))).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    fn build(&self, run: &Run, recipe: Recipe, cell_size: f64) -> Result<Polycube, String> {
        let explain = |error: tsolid_polycube::Error| match error {
            tsolid_polycube::Error::Unresolved { place: Some(place), .. } => {
                let [x, y, z]: [f32; 3] = self.input.frame.to_input(place).cast().into();
                format!("{error}, near ({x}, {y}, {z})")
            }
            _ => error.to_string(),
        };
        if let (Recipe::Field(n), Some(fields)) = (recipe, self.fields) {
            return harmonic_polycube(&fields.surface, &fields.fields[n], cell_size).map_err(explain);
        }
        if let (Recipe::Rings(n), Some(fields)) = (recipe, self.fields) {
            return ring_polycube(&fields.surface, &fields.fields[n], cell_size).map_err(explain);
        }
        if matches!(recipe, Recipe::Boxes | Recipe::CreasedBoxes) {
            let mut polycube = box_polycube(&self.input.unit, &self.input.sharp, cell_size).map_err(explain)?;
            polycube.keeps_creases = recipe.keeps_creases();
            return Ok(polycube);
        }
        let sample = || {
            Voxels::new(&self.input.unit, self.voxels.1, &|| run.proceed("sampling on a grid", 0.0)).map_err(explain)
        };
        let mut polycube = self.voxels.0.get_or_init(sample).as_ref()?.polycube(cell_size).map_err(explain)?;
        polycube.keeps_creases = recipe.keeps_creases();
        Ok(polycube)
    }

    /// Tries the fields with the fewest cells, and at least one.
    fn try_fields(&self, run: &Run, count: usize, cell_size: f64) -> Vec<State> {
        let built: Vec<_> = (0..count).into_par_iter().map(|n| self.build(run, Recipe::Field(n), cell_size)).collect();
        let cells: Vec<f64> = built.iter().flatten().map(Polycube::cell_count).collect();
        let tried = |built: Result<Polycube, String>| {
            let own = built.as_ref().map_or(0.0, Polycube::cell_count);
            let before: f64 = cells.iter().filter(|&&other| other < own).sum();
            if before > 0.0 && before + own > FIELD_CELLS {
                return State::Settled(format!("not tried: other fields need fewer than its {own} cells"));
            }
            self.try_out(run, built)
        };
        built.into_par_iter().map(tried).collect()
    }

    fn try_out(&self, run: &Run, built: Result<Polycube, String>) -> State {
        let tried = built.and_then(|polycube| {
            if polycube.cell_count() > run.options.max_elements as f64 {
                return Err(format!("its {} cells are more than --max-elements", polycube.cell_count()));
            }
            let proceed = |share: f64| run.proceed("trying a candidate", share);
            let trial = Trial::run(&polycube, self.input, &self.target, run.options.tolerance, &proceed)
                .map_err(|error| error.to_string())?;
            if std::env::var("LOG").is_ok() {
                eprintln!(" trial {:.4} {trial} t {:.0}", polycube.cell_size, run.started.elapsed().as_secs_f64());
            }
            Ok(State::Tried(Box::new(polycube), trial))
        });
        tried.unwrap_or_else(|reason| {
            if std::env::var("LOG").is_ok() {
                eprintln!(" not built {reason}");
            }
            State::Settled(format!("not built: {reason}"))
        })
    }

    /// Raises the estimates for smaller cells, of which there will be more than the entry just tried has.
    fn correct_plans(&mut self, tried: usize) {
        let Entry { recipe, cell_size, state: State::Tried(_, trial) } = &self.entries[tried] else { return };
        let (recipe, cell_size, known) = (*recipe, *cell_size, trial.cells as f64);
        for entry in self.entries.iter_mut().filter(|entry| entry.recipe == recipe && entry.cell_size < cell_size) {
            if let State::Planned(cells) = &mut entry.state {
                *cells = cells.max(known * cell_size / entry.cell_size);
            }
        }
    }

    /// Whether [`Contest::advance`] may have another candidate.
    pub fn has_more(&self) -> bool {
        self.cheapest().is_some() || !self.has_smooth
    }

    /// Writes the stage's files for the cheapest candidate that is left, and returns it.
    pub fn advance(&mut self, run: &mut Run) -> Result<Polycube, Error> {
        if !std::mem::take(&mut self.is_fresh) {
            run.begin(Stage::Polycube)?;
        }
        // Each turn tries an entry or settles one.
        loop {
            if !self.has_smooth && self.cheapest().is_none() {
                self.enter_smooth(run);
            }
            let tried = self.cheapest_of(|entry| matches!(entry.state, State::Tried(..)));
            let Some(n) = tried.filter(|_| run.is_out_of_time()).or(self.cheapest()) else { break };
            let Entry { recipe, cell_size, .. } = self.entries[n];
            match std::mem::replace(&mut self.entries[n].state, State::Settled("chosen".into())) {
                State::Tried(polycube, trial) => {
                    self.current = Some(n);
                    (run.history.method, run.history.candidates) = (Some(self.entries[n].method()), self.candidates());
                    let blocks = polycube.blocks.cells().len();
                    let line = format!("{blocks} blocks by the {} method", self.entries[n].method());
                    let summary = json!({"blocks": blocks, "trial": trial.to_string()});
                    run.finish(&polycube, summary, &pictures::polycube(&polycube, &self.input.frame), &line)?;
                    return Ok(*polycube);
                }
                _ => {
                    self.entries[n].state = self.try_out(run, self.build(run, recipe, cell_size));
                    self.correct_plans(n);
                }
            }
        }
        run.history.candidates = self.candidates();
        let last = run
            .history
            .candidates
            .last()
            .map_or("the method has no field to work from".into(), |last| last.outcome.clone());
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

    /// Whether `entry` is worth finishing if the candidate last returned fails: only a grid, and a finer one after a grid.
    fn is_fallback(&self, entry: &Entry) -> bool {
        let current = self.current.map(|n| &self.entries[n]);
        !self.has_smooth
            || entry.recipe == Recipe::Grid
                && current.is_none_or(|current| current.recipe != Recipe::Grid || entry.cell_size < current.cell_size)
    }

    /// The cost of what would be finished next.
    pub fn fallback_cost(&self) -> Option<f64> {
        if !self.has_smooth {
            return Some(f64::INFINITY);
        }
        self.entries[self.cheapest_of(|entry| self.is_fallback(entry))?].cost()
    }

    /// Records how the candidate last returned ended.
    pub fn settle(&mut self, run: &Run, outcome: String) {
        let Some(current) = self.current else { return };
        self.failures += 1;
        let is_weary = !self.has_smooth && (self.failures >= CREASED_PATIENCE.0 || run.has_spent(CREASED_PATIENCE.1));
        for n in 0..self.entries.len() {
            if is_weary || !self.is_fallback(&self.entries[n]) {
                self.entries[n].state = State::Settled(self.entries[n].candidate().outcome);
            }
        }
        (self.entries[current].state, self.current) = (State::Settled(outcome), None);
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        self.entries.iter().map(Entry::candidate).collect()
    }
}
