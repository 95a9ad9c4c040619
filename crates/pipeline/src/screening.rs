//! Compares the variants of a method at one coarse cell size, so that only the best is tried at finer ones.

use rayon::prelude::*;
use tsolid_polycube::Polycube;

use crate::candidate::{Entry, best};
use crate::methods::{BlockMethod, cut};
use crate::{Context, Method, Outcome, Plan, Variant};

/// The cells that the trials of a screening may share. A solid that needs more is seldom one for that method.
const SCREENING_CELLS: f64 = 40_000.0;

/// Tries those of the `plans` with the fewest cells, and at least one.
///
/// Gives their entries and the best variant, if it is worth going on with. Only an entry that is also `proposed` stays in the running.
pub fn screen(
    context: Context,
    method: &dyn BlockMethod,
    plans: &[Plan],
    proposed: &[Plan],
) -> (Vec<Entry>, Option<Variant>) {
    let built: Vec<_> = plans.par_iter().map(|&plan| cut(context, method, plan)).collect();
    let cells: Vec<f64> = built.iter().flatten().map(Polycube::cell_count).collect();
    let lay_out = |(built, &plan): (Result<Polycube, String>, &Plan)| {
        let (mut entry, own) = (Entry::new(context, plan), built.as_ref().map_or(0.0, Polycube::cell_count));
        let before: f64 = cells.iter().filter(|&&other| other < own).sum();
        match before > 0.0 && before + own > SCREENING_CELLS {
            true => entry.settle(Outcome::NotScreened(own)),
            false => entry.lay_out(context, built),
        }
        entry
    };
    let mut entries: Vec<Entry> = built.into_par_iter().zip(plans).map(lay_out).collect();
    // The cost of the smallest often rules out the others.
    let bound = best(&entries, |_| true).and_then(|smallest| {
        entries[smallest].try_out(context);
        entries[smallest].score()
    });
    entries.par_iter_mut().filter(|entry| entry.score() <= bound).for_each(|entry| entry.try_out(context));
    let winner = best(&entries, |_| true);
    // No cell size mends a structure that is this far off, and `auto` has the grid to turn to.
    let is_hopeless =
        |&n: &usize| context.method() == Method::Auto && entries[n].cost() > Some(context.settings.max_elements as f64);
    let variant = winner.filter(|n| !is_hopeless(n)).map(|n| plans[n].variant);
    let goes_on = |plan: &Plan| Some(plan.variant) == variant && proposed.contains(plan);
    for (n, entry) in entries.iter_mut().enumerate().filter(|(_, entry)| !goes_on(&entry.plan)) {
        match entry.outcome {
            Outcome::Tried(trial) if Some(n) == winner => entry.settle(Outcome::WonScreening(trial)),
            Outcome::Tried(trial) => entry.settle(Outcome::LostScreening(trial)),
            _ => entry.withdraw(),
        }
    }
    (entries, variant)
}
