//! Chooses among the candidates for one solid. Each is built and tried only when it could still be the cheapest.
//!
//! Candidates come in tiers, and those of a tier are entered only when none of the last is left.

use tsolid_polycube::Polycube;

use crate::budget::Budget;
use crate::candidate::{Entry, best};
use crate::methods::{Methods, cut, loose_cell};
use crate::refinement::StoppingRule;
use crate::score::elements_for;
use crate::screening::screen;
use crate::simplification::{Boldness, simpler};
use crate::trial::Meshes;
use crate::{Candidate, Context, Error, Method, Outcome, Plan, Trial, Variant};

/// Smaller cells seldom have less than this share of the extraordinary points that larger ones have.
const FINER_POINTS: f64 = 0.7;
/// Grids hardly ever come right with more sharp curves than this, and take long to show it.
const MOST_ROUTED: usize = 130;
/// Where a grid lacks room for the creases, a finer one mostly does too. So it is charged this many times more.
const NO_ROOM: usize = 3;
/// The kind of candidate that suits any solid.
const GRID: (Method, Variant) = (Method::Voxel, Variant::Plain);

/// A kind of candidate.
#[derive(Clone, Copy, PartialEq)]
enum Tier {
    /// Sweeps, and blocks that have the sharp curves laid on them.
    Creased,
    /// Split tetrahedra, which suit any part but have extraordinary points everywhere.
    Split,
    /// Blocks that round the sharp curves.
    Rounded,
}

pub struct Selection<'a> {
    context: Context<'a>,
    methods: &'a Methods<'a>,
    entries: Vec<Entry>,
    /// The entry that [`Selection::choose`] last returned, until it is settled.
    current: Option<usize>,
    /// The present tier, and those that follow it.
    tiers: &'static [Tier],
    boldness: Boldness,
}

impl<'a> Selection<'a> {
    pub fn new(context: Context<'a>, methods: &'a Methods<'a>) -> Self {
        let mut selection = Self {
            context,
            methods,
            entries: Vec::new(),
            current: None,
            tiers: match context.has_tetrahedra() {
                true => &[Tier::Creased, Tier::Split, Tier::Rounded],
                false => &[Tier::Creased, Tier::Rounded, Tier::Split],
            },
            boldness: Boldness::new(true),
        };
        selection.enter_all();
        // The order breaks ties, and is that of the report: the loose cells first, and the skeleton last.
        let loose = loose_cell(context);
        let order = |Entry { plan, .. }: &Entry| (plan.method == Method::Skeleton, Some(plan.cell_size) != loose);
        selection.entries.sort_by_key(order);
        selection
    }

    fn is_creased(&self) -> bool {
        self.tiers[0] == Tier::Creased
    }

    /// Whether a method takes part in the present tier.
    fn admits(&self, method: Method) -> bool {
        let curves = self.context.part.features.curves.len();
        match (self.tiers[0], method) {
            (tier, Method::Tetrahedra) => tier == Tier::Split,
            (Tier::Split, _) => false,
            (Tier::Rounded, _) | (_, Method::Sweep) => true,
            (Tier::Creased, _) => curves > 0 && (curves <= MOST_ROUTED || !self.context.has_tetrahedra()),
        }
    }

    fn enter_all(&mut self) {
        for (name, method) in self.methods {
            if !self.admits(*name) {
                continue;
            }
            let plan = |proposal| Plan::new(*name, proposal);
            let mut plans = Vec::from_iter(method.proposals(self.context, self.is_creased()).into_iter().map(plan));
            let screened = if self.is_creased() { Vec::new() } else { method.screened(self.context) };
            let screened = Vec::from_iter(screened.into_iter().map(plan));
            if !screened.is_empty() {
                let (entries, winner) = screen(self.context, &**method, &screened, &plans);
                self.entries.extend(entries);
                plans.retain(|plan| Some(plan.variant) == winner);
            }
            for plan in plans {
                if !self.entries.iter().any(|entry| entry.plan == plan) {
                    self.entries.push(Entry::new(self.context, plan));
                }
            }
        }
    }

    /// Cuts the blocks of an entry, and enters their simplifications.
    fn cut(&mut self, n: usize, budget: &Budget) {
        let (context, plan) = (self.context, self.entries[n].plan);
        let method = self.methods.iter().find(|(name, _)| *name == plan.method).ok_or_else(String::new);
        let blocks = match method.and_then(|(_, method)| cut(context, &**method, plan)) {
            Ok(blocks) => blocks,
            Err(reason) => return self.entries[n].settle(Outcome::NotBuilt(reason)),
        };
        let simplified = Plan { simplification: 1, ..plan };
        let is_allowed = !self.is_creased() || (budget.allows_trial(simplified) && budget.allows_attempt(simplified));
        let mut all = simpler(context, plan, &blocks, if is_allowed { self.boldness.strongest } else { 0 });
        all.insert(0, (plan, blocks));
        let entries = Vec::from_iter(all.into_iter().map(|(plan, blocks)| Entry::with_blocks(context, plan, blocks)));
        let fewest = entries.iter().map(|entry| entry.points).min().unwrap_or(0);
        for entry in self.entries.iter_mut().filter(|entry| entry.blocks.is_none()) {
            if entry.plan.kind() == plan.kind() && entry.plan.cell_size < plan.cell_size {
                entry.points = entry.points.max((FINER_POINTS * fewest as f64) as usize);
            }
            // Every field that finds the rings finds the same ones.
            let are_rings = matches!([plan.variant, entry.plan.variant], [Variant::Rings(_), Variant::Rings(_)]);
            if are_rings && matches!(entry.outcome, Outcome::Planned(_)) {
                entry.withdraw();
            }
        }
        self.entries.splice(n..=n, entries);
    }

    /// Lays out an entry whose `blocks` are cut, and revises the plans in its light.
    fn build(&mut self, n: usize, blocks: Polycube, budget: &mut Budget) {
        let (context, plan, is_creased) = (self.context, self.entries[n].plan, self.is_creased());
        let points = blocks.blocks.extraordinary_points();
        self.entries[n].lay_out(context, Ok(blocks));
        let Outcome::Built(roots) = self.entries[n].outcome else { return };
        // Creases that run across a field's blocks bring extraordinary points of their own.
        let is_across = matches!(plan.variant, Variant::CreasedField(_)) && roots.points > points;
        if self.is_creased()
            && (roots.cells > context.settings.max_elements
                || roots.lacks_creases(self.context.has_tetrahedra())
                || is_across)
        {
            self.entries[n].settle(Outcome::Rejected(roots));
            if is_dispensable(context, plan) {
                budget.spend_on_trial(plan, NO_ROOM * roots.cells);
            }
        }
        if self.is_creased() {
            budget.spend_on_trial(plan, roots.cells);
        }
        for entry in self.entries.iter_mut().filter(|entry| entry.cost().is_some()) {
            let Outcome::Planned(cells) = &mut entry.outcome else { continue };
            // There will be more of smaller cells.
            if plan.simplification == 0 && entry.plan.kind() == plan.kind() && entry.plan.cell_size < plan.cell_size {
                *cells = cells.max(roots.cells as f64 * plan.cell_size / entry.plan.cell_size);
            }
            if is_creased && !budget.allows_trial(entry.plan) {
                entry.withdraw();
            }
        }
    }

    /// Runs the trial of an entry, and withdraws the candidates that it speaks against.
    fn try_out(&mut self, n: usize, budget: &mut Budget) {
        self.entries[n].try_out(self.context);
        if let Entry { plan, outcome: Outcome::Tried(trial) | Outcome::Hopeless(trial), .. } = self.entries[n] {
            self.boldness.note_trial(self.context, plan, &trial);
        }
        if let Outcome::Hopeless(trial) = self.entries[n].outcome {
            budget.note_hopeless(trial.roots.cells);
        }
        let gives_way = self.is_creased() && self.context.has_tetrahedra() && !budget.allows_doubts();
        let is_untried = |entry: &&mut Entry| !matches!(entry.outcome, Outcome::Tried(_));
        self.entries
            .iter_mut()
            .filter(is_untried)
            .filter(|entry| gives_way || !self.boldness.allows(entry.plan))
            .for_each(Entry::withdraw);
    }

    /// Whether [`Selection::choose`] may have another candidate.
    pub fn has_more(&self) -> bool {
        best(&self.entries, |_| true).is_some() || self.tiers.len() > 1
    }

    /// The best candidate that is left, or when time is up the readiest.
    pub fn choose(&mut self, budget: &mut Budget) -> Result<(Plan, Trial, Meshes), Error> {
        // Each turn cuts, builds or tries an entry, or is the last.
        loop {
            while self.tiers.len() > 1 && best(&self.entries, |_| true).is_none() {
                (self.tiers, self.boldness) = (&self.tiers[1..], Boldness::new(false));
                self.enter_all();
            }
            let (entries, is_out_of_time) = (&self.entries, self.context.monitor.is_out_of_time());
            let tried = best(entries, |entry| matches!(entry.outcome, Outcome::Tried(_)));
            let built = best(entries, |entry| matches!(entry.outcome, Outcome::Built(_)));
            let readiest = tried.or(built).filter(|_| is_out_of_time);
            let n = readiest.or(best(entries, |_| true)).ok_or(Error::NoBlocks { is_out_of_time })?;
            let entry = &mut self.entries[n];
            match entry.outcome {
                Outcome::Tried(trial) => {
                    let meshes = entry.meshes.take().ok_or(Error::NoBlocks { is_out_of_time })?;
                    entry.points = trial.roots.points;
                    entry.settle(Outcome::Chosen);
                    budget.spend_on_attempt(entry.plan, trial.roots.cells);
                    self.current = Some(n);
                    return Ok((entry.plan, trial, *meshes));
                }
                Outcome::Built(_) => self.try_out(n, budget),
                _ => match entry.blocks.take() {
                    Some(blocks) => self.build(n, *blocks, budget),
                    None => self.cut(n, budget),
                },
            }
        }
    }

    /// How long the candidate last chosen is worth fitting, given what would be finished next.
    pub fn stopping_rule(&self) -> StoppingRule {
        let Some(Entry { plan, points, .. }) = self.current.map(|n| &self.entries[n]) else {
            return StoppingRule::Alone;
        };
        let rival = best(&self.entries, |entry| is_fallback(*plan, entry.plan)).and_then(|n| self.entries[n].cost());
        match rival.map(|cost| elements_for(cost, *points) as usize) {
            cost if self.is_creased() => StoppingRule::Creased(cost),
            cost => cost.map_or(StoppingRule::Alone, StoppingRule::Rival),
        }
    }

    /// Whether the candidate last chosen saves extraordinary points at a risk, while a safer one could take its place.
    pub fn is_doubtful(&self) -> bool {
        let Some(plan) = self.current.map(|n| self.entries[n].plan) else { return false };
        let has_rival = best(&self.entries, |entry| is_fallback(plan, entry.plan)).is_some();
        match plan.variant {
            Variant::CreasedField(_) => true,
            Variant::Forked | Variant::Swept(_) | Variant::Split(_) => has_rival,
            _ => plan.simplification > 0 && (has_rival || self.is_creased()),
        }
    }

    /// Records how the candidate last chosen ended, and gives its plan.
    pub fn settle(&mut self, outcome: Outcome, budget: &Budget) -> Option<Plan> {
        let current = self.current.take()?;
        let plan = self.entries[current].plan;
        self.boldness.note_failure(plan);
        let (context, is_creased) = (self.context, self.is_creased());
        let is_repeat = |next: Plan| is_dispensable(context, plan) && is_dispensable(context, next);
        let is_allowed = |next: Plan| !is_creased || (budget.allows_attempt(next) && !is_repeat(next));
        let stays = |next: Plan| is_fallback(plan, next) && is_allowed(next) && self.boldness.allows(next);
        self.entries.iter_mut().filter(|entry| !stays(entry.plan)).for_each(Entry::withdraw);
        self.entries[current].settle(outcome);
        Some(plan)
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        self.entries.iter().map(|entry| Candidate { plan: entry.plan, outcome: entry.outcome.clone() }).collect()
    }
}

/// Whether a plan is a grid with creases, for which tetrahedra can stand in at less cost than a second failure.
fn is_dispensable(context: Context, plan: Plan) -> bool {
    context.has_tetrahedra() && plan.variant == Variant::Creased
}

/// Whether `next` is worth finishing after `failed`. After a field or a skeleton only a grid is, and after a grid only a
/// finer one. A simplification rules out no other blocks.
fn is_fallback(failed: Plan, next: Plan) -> bool {
    match failed.kind() {
        _ if failed.simplification > 0 => true,
        (_, Variant::Field(_)) | (Method::Skeleton, Variant::Plain) => next.kind() == GRID,
        GRID => next.kind() == GRID && next.cell_size < failed.cell_size,
        _ => true,
    }
}
