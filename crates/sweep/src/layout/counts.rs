//! Whole numbers of edges on the arcs, with which every patch can be filled (after Campen, Bommes and Kobbelt 2015).
//!
//! A strip of quads crosses a patch of four sides between opposite sides. In another patch it crosses one *spoke*, from
//! the centre to a side, and so joins the two sides next to that. Adding or removing a whole strip keeps all sides matched.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::patches::Patches;
use super::sizes::Spacing;

/// A layout with more edges across one arc is of no use.
const MOST_PASSES: usize = 1000;
/// The passes that add and remove strips once every arc has its least.
const IMPROVEMENTS: usize = 12;
/// What it costs a strip to cross a patch, where crossing an arc that has its ideal count costs about 1.
const CROSSING: f64 = 0.02;

pub struct Counts {
    pub arcs: Vec<usize>,
    /// For each patch, the edges along each spoke. A patch of four sides has two.
    pub spokes: Vec<Vec<usize>>,
}

/// An arc or a spoke.
struct Unknown {
    count: usize,
    least: usize,
    ideal: Option<f64>,
    /// The states before and after a strip crosses it in one direction.
    link: [usize; 2],
}

impl Unknown {
    /// Least at the ideal. Each edge costs 1, and too few cost much more.
    fn cost(&self, count: usize) -> f64 {
        self.ideal.map_or(0.0, |ideal| count as f64 + ideal.powi(3) / (2.0 * (count as f64).powi(2)))
    }

    fn weight(&self, change: isize) -> Option<f64> {
        let fullness = |more: f64| self.ideal.map(|ideal| (self.count as f64 + more) / ideal.max(self.least as f64));
        match change > 0 {
            true if self.count < self.least => Some(CROSSING * fullness(0.0).unwrap_or(0.0)),
            true => Some(fullness(0.5).map_or(CROSSING, |fullness| fullness.powi(2))),
            false => (self.count > self.least).then(|| fullness(-0.5).map_or(CROSSING, |fullness| fullness.powi(-2))),
        }
    }
}

/// State 0 is outside the section. A strip enters side `n` in state `2n + 2`, and leaves by it in state `2n + 3`.
struct Strips {
    unknowns: Vec<Unknown>,
    /// For each state, the next ones with the unknown that is crossed.
    onward: Vec<Vec<(usize, usize)>>,
}

impl Strips {
    /// The unknowns on the cheapest strip across `first` that can be added or removed.
    fn cheapest(&self, first: usize, change: isize) -> Option<Vec<usize>> {
        let [goal, start] = self.unknowns[first].link;
        let mut reached = vec![(f64::INFINITY, 0, 0); self.onward.len()];
        reached[start].0 = 0.0;
        // The bits of positive numbers are in their order.
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((bits, state))) = queue.pop() {
            if state == goal {
                let back = std::iter::successors(Some(goal), |&state| Some(reached[state].1));
                return Some(back.take_while(|&state| state != start).map(|s| reached[s].2).chain([first]).collect());
            }
            for &(next, unknown) in &self.onward[state] {
                let cost = self.unknowns[unknown].weight(change).map(|weight| f64::from_bits(bits) + weight);
                if let Some(cost) = cost.filter(|&cost| cost < reached[next].0) {
                    reached[next] = (cost, state, unknown);
                    queue.push(Reverse((cost.to_bits(), next)));
                }
            }
        }
        None
    }

    /// Adds or removes a strip across `first`, if that lowers the cost.
    fn improve(&mut self, first: usize, change: isize) -> bool {
        let gain = |own: &Unknown, times: usize| {
            let count = own.count.checked_add_signed(change * times as isize).filter(|&count| count >= own.least)?;
            Some(own.cost(own.count) - own.cost(count))
        };
        if gain(&self.unknowns[first], 1).is_none_or(|gain| gain <= 0.0) {
            return false;
        }
        let Some(mut strip) = self.cheapest(first, change) else { return false };
        strip.sort_unstable();
        let total: Option<f64> = strip.chunk_by(|a, b| a == b).map(|n| gain(&self.unknowns[n[0]], n.len())).sum();
        let is_better = total.is_some_and(|total| total > 1e-9);
        if is_better {
            strip.iter().for_each(|&n| self.unknowns[n].count = self.unknowns[n].count.saturating_add_signed(change));
        }
        is_better
    }
}

fn spoke_count(sides: usize) -> usize {
    if sides == 4 { 2 } else { sides }
}

fn strips(patches: &Patches, spacings: &[Spacing]) -> Strips {
    let arc =
        |spacing: &Spacing| Unknown { count: 0, least: spacing.least, ideal: Some(spacing.ideal()), link: [0; 2] };
    let (mut unknowns, mut first) = (Vec::from_iter(spacings.iter().map(arc)), 0);
    for patch in &patches.patches {
        let count = patch.sides.len();
        let entering = |side: usize| 2 * (first + side % count) + 2;
        for (side, arcs) in patch.sides.iter().enumerate() {
            for &(arc, is_backwards) in arcs {
                unknowns[arc].link[usize::from(is_backwards)] = entering(side) + usize::from(!is_backwards);
            }
        }
        let link = |spoke: usize| [entering(spoke + count - 1), entering(spoke + 1) + 1];
        unknowns.extend((0..spoke_count(count)).map(|n| Unknown { count: 0, least: 1, ideal: None, link: link(n) }));
        first += count;
    }
    let mut onward = vec![Vec::new(); 2 * first + 2];
    let reversed = |state: usize| if state == 0 { 0 } else { state ^ 1 };
    for (n, &Unknown { link: [from, to], .. }) in unknowns.iter().enumerate() {
        onward[from].push((to, n));
        onward[reversed(to)].push((reversed(from), n));
    }
    Strips { unknowns, onward }
}

/// `None` if some arc lies on no strip, as where the patches form a spiral.
pub fn quantise(patches: &Patches, spacings: &[Spacing]) -> Option<Counts> {
    let mut strips = strips(patches, spacings);
    if spacings.iter().any(|spacing| spacing.least > MOST_PASSES) {
        return None;
    }
    for pass in 1..=spacings.iter().map(|spacing| spacing.least).max()? {
        for n in 0..strips.unknowns.len() {
            if strips.unknowns[n].count < strips.unknowns[n].least.min(pass) {
                strips.cheapest(n, 1)?.into_iter().for_each(|n| strips.unknowns[n].count += 1);
            }
        }
    }
    for _ in 0..IMPROVEMENTS {
        let moves = [1, -1].into_iter().flat_map(|change| (0..spacings.len()).map(move |arc| (arc, change)));
        if moves.filter(|&(arc, change)| strips.improve(arc, change)).count() == 0 {
            break;
        }
    }
    let mut counts = strips.unknowns.iter().map(|unknown| unknown.count);
    let arcs = counts.by_ref().take(spacings.len()).collect();
    let spokes = patches.patches.iter().map(|patch| counts.by_ref().take(spoke_count(patch.sides.len())).collect());
    Some(Counts { arcs, spokes: spokes.collect() })
}
