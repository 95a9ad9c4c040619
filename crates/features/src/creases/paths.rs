//! The edges that a curve may take, and the cheapest paths along them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use tsolid_mesh::{Curve, Foot};

use super::skin::Skin;

/// Paths and corners stay within this many cell sizes of their features.
pub const REACH: f64 = 2.5;
/// What an edge costs by its length: at the least, a cell size off its curve, and with a side at right angles to the true one.
const BASE: f64 = 0.3;
pub const DISTANCE: f64 = 3.0;
pub const FACING: f64 = 2.0;
/// What it costs to skip a length of the curve.
pub const SHORTCUT: f64 = 8.0;
/// What a turn costs for each extraordinary point that it leads to. The optimiser can shift a straight path by a cell.
const TURN: f64 = 4.0;

pub struct Step {
    pub to: u32,
    pub cost: f64,
    /// How often it passes the start of a closed curve, forwards.
    laps: i8,
}

/// The edges that a curve may take, by the vertex that they leave.
pub type Corridor = FxHashMap<u32, Vec<Step>>;

pub fn corridor(skin: &Skin, curve: &Curve, size: f64) -> Corridor {
    let (low, high) = curve.bounds();
    let foot = |vertex: u32| {
        let position = skin.positions[vertex as usize];
        let foot = ((low - position).sup(&(position - high)).max() < REACH * size).then(|| curve.nearest(position))?;
        ((foot.point - position).norm() < REACH * size).then_some((vertex, foot))
    };
    let (feet, length): (FxHashMap<u32, Foot>, f64) = (skin.vertices().filter_map(foot).collect(), curve.length());
    let step = |from: u32, to: u32| {
        let mut advance = feet.get(&to)?.along - feet[&from].along;
        let laps = if curve.is_closed() { -(advance / length).round() } else { 0.0 };
        advance += laps * length;
        let [a, b] = [from, to].map(|v| skin.positions[v as usize]);
        let (middle, span) = (curve.nearest((a + b) / 2.0), (b - a).norm());
        let sides = skin.side_normals([from, to]).into_iter().zip(curve.normals[middle.segment]);
        let density = BASE
            + DISTANCE * (middle.point - (a + b) / 2.0).norm_squared() / (size * size)
            + FACING * sides.map(|(ours, theirs)| 1.0 - ours.dot(&theirs)).sum::<f64>();
        // A thin cell's edge counts for more than its length, since the optimiser will thicken the cell.
        let cost =
            span.max(0.3 * size) * density + SHORTCUT * (advance.abs() - 2.0 * span).max(0.0) + (-advance).max(0.0);
        Some(Step { to, cost: cost / size, laps: laps as i8 })
    };
    let steps = |from: u32| skin.neighbours[from as usize].iter().filter_map(|&to| step(from, to)).collect();
    feet.keys().map(|&from| (from, steps(from))).collect()
}

/// The last edge of a path, and how often the path has passed the start of a closed curve.
type State = ([u32; 2], i8);

/// The cheapest paths from one vertex, by their last edges.
pub struct Paths {
    /// The cost, and the state before.
    reached: FxHashMap<State, (f64, Option<State>)>,
    /// The state in which the search came to its end.
    last: Option<State>,
}

impl Paths {
    /// Searches until it comes to `end`, or everywhere. `toll` is the further cost of an edge, or none if it is barred.
    pub fn new(
        skin: &Skin,
        corridor: &Corridor,
        start: u32,
        end: Option<u32>,
        toll: impl Fn([u32; 2]) -> Option<f64>,
    ) -> Self {
        let is_goal = |([_, to], laps): State| Some(to) == end && laps == i8::from(to == start);
        // Costs are not negative, so their bits order them.
        let mut queue = BinaryHeap::from([Reverse((0_u64, ([start; 2], 0_i8), None))]);
        let mut reached = FxHashMap::default();
        while let Some(Reverse((cost, state @ ([before, at], laps), parent))) = queue.pop() {
            if reached.contains_key(&state) {
                continue;
            }
            reached.insert(state, (f64::from_bits(cost), parent));
            if is_goal(state) {
                return Self { reached, last: Some(state) };
            }
            for step in corridor.get(&at).into_iter().flatten().filter(|step| step.to != before) {
                let next = ([at, step.to], laps + step.laps);
                let is_end = step.to == start || Some(step.to) == end;
                let may_enter =
                    (-1..=2).contains(&next.1) && (is_goal(next) || !is_end) && !reached.contains_key(&next);
                if let Some(toll) = may_enter.then(|| toll(next.0)).flatten() {
                    let turn = if parent.is_some() { TURN * skin.added_points([before, at, step.to]) } else { 0.0 };
                    queue.push(Reverse((
                        (f64::from_bits(cost) + step.cost + toll + turn).to_bits(),
                        next,
                        Some(state),
                    )));
                }
            }
        }
        Self { reached, last: None }
    }

    /// What it costs to end with this edge.
    pub fn cost(&self, edge: [u32; 2]) -> Option<f64> {
        self.reached.get(&(edge, 0)).map(|own| own.0)
    }

    /// The path to the end, if it visits no vertex twice.
    pub fn path(&self) -> Option<Vec<u32>> {
        let states = std::iter::successors(Some(self.last?), |state| self.reached[state].1);
        let mut path = Vec::from_iter(states.map(|(edge, _)| edge[1]));
        path.reverse();
        let is_open = path.first() != path.last();
        ((1..path.len()).all(|n| !path[1..n].contains(&path[n])) && (is_open || path.len() > 4)).then_some(path)
    }
}

/// The same edges, for paths that run against the curve.
pub fn reversed(corridor: &Corridor) -> Corridor {
    let mut reversed = Corridor::default();
    for (&from, step) in corridor.iter().flat_map(|(from, steps)| steps.iter().map(move |step| (from, step))) {
        reversed.entry(step.to).or_default().push(Step { to: from, laps: -step.laps, ..*step });
    }
    reversed
}
