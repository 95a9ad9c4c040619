//! Gives each cap a level, so that caps lie above and below each other as they do in the part.

use std::collections::BTreeMap;

use super::caps::Cap;
use super::{Columns, Seam};
use crate::layout::Point2;

/// Caps whose heights differ by less than this at a seam meet there.
const MEETING: f64 = 0.002;
/// A cap that meets another is a wall there if its slope is steeper than this, which is about 55°.
const STEEP: f64 = 1.4;
/// Levels that are nearer than this are one if they may be, and are otherwise planned as this far apart.
const THINNEST: f64 = 0.02;

/// What is known of one cap's level beside another's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Relation {
    Unknown,
    Same,
    Below,
}

/// A transitive relation between caps.
struct Order(Vec<Vec<Relation>>);

impl Order {
    fn add(&mut self, [a, b]: [usize; 2], relation: Relation) {
        let onward = self.0[b].clone();
        for row in self.0.iter_mut().filter(|row| row[a] != Relation::Unknown) {
            let least = row[a].max(relation);
            let known = row.iter_mut().zip(&onward).filter(|(_, onward)| **onward != Relation::Unknown);
            known.for_each(|(own, &onward)| *own = (*own).max(least).max(onward));
        }
    }

    /// Does nothing if the two are related already.
    fn propose(&mut self, [a, b]: [usize; 2], relation: Relation) {
        if self.0[a][b] == Relation::Unknown && self.0[b][a] == Relation::Unknown {
            self.add([a, b], relation);
            if relation == Relation::Same {
                self.add([b, a], relation);
            }
        }
    }
}

/// How the caps on the left and the right of a seam lie at one of its points, and how sure that is.
fn observed(caps: &[Cap], pair @ [a, b]: [usize; 2], point: Point2, outward: Point2) -> (usize, Relation, [usize; 2]) {
    let spots = pair.map(|cap| caps[cap].spot(point));
    let (rise, upwards) = (spots[1].height - spots[0].height, |rise: f64| if rise > 0.0 { [a, b] } else { [b, a] });
    if rise.abs() > MEETING + spots[0].gap + spots[1].gap {
        return (0, Relation::Below, upwards(rise));
    }
    let [left, right] = spots.map(|spot| -spot.normal.xy().dot(&outward) / spot.normal.z);
    let steeper = if left.abs() > right.abs() { left } else { right };
    match caps[a].is_top == caps[b].is_top {
        true if steeper.abs() > STEEP => (1, Relation::Below, upwards(steeper)),
        true => (1, Relation::Same, [a.min(b), a.max(b)]),
        false => (2, Relation::Below, upwards(rise)),
    }
}

/// The level of each cap that is in one of the `columns`, and the heights of the levels in ascending order.
pub fn levels(caps: &[Cap], columns: &Columns, seams: &[Seam]) -> Option<(Vec<usize>, Vec<f64>)> {
    let row = |a: usize| (0..caps.len()).map(|b| if a == b { Relation::Same } else { Relation::Unknown }).collect();
    let mut order = Order((0..caps.len()).map(row).collect());
    for pair in columns.iter().flat_map(|column| column.windows(2)) {
        order.propose([pair[0], pair[1]], Relation::Below);
        (order.0[pair[0]][pair[1]] == Relation::Below).then_some(())?;
    }
    let mut lengths: BTreeMap<_, f64> = BTreeMap::new();
    for seam in seams {
        let [left, right] = seam.sides.map(|side| &columns[side]);
        for (&a, &b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            for point in seam.probes().into_iter().filter(|_| !right.contains(&a) && !left.contains(&b)) {
                *lengths.entry(observed(caps, [a, b], point, seam.outward())).or_default() += seam.length();
            }
        }
    }
    let mut votes = Vec::from_iter(lengths);
    votes.sort_by(|a, b| a.0.0.cmp(&b.0.0).then(b.1.total_cmp(&a.1)));
    votes.into_iter().for_each(|((_, relation, pair), _)| order.propose(pair, relation));

    let used = tsolid_base::sorted_unique(columns.iter().flatten().copied());
    let rise = |[a, b]: &[usize; 2]| caps[*b].height - caps[*a].height;
    let mut pairs =
        Vec::from_iter(used.iter().flat_map(|&a| used.iter().map(move |&b| [a, b])).filter(|p| rise(p) >= 0.0));
    pairs.sort_by(|a, b| rise(a).total_cmp(&rise(b)));
    let (near, far) = pairs.split_at(pairs.partition_point(|pair| rise(pair) < THINNEST));
    near.iter().for_each(|&pair| order.propose(pair, Relation::Same));
    far.iter().rev().for_each(|&pair| order.propose(pair, Relation::Below));

    let rank = |cap: usize| used.iter().filter(|&&other| order.0[other][cap] == Relation::Below).count();
    let ranks = tsolid_base::sorted_unique(used.iter().map(|&cap| rank(cap)));
    let levels = Vec::from_iter((0..caps.len()).map(|cap| ranks.partition_point(|&lower| lower < rank(cap))));
    let mut heights: Vec<f64> = Vec::new();
    for level in 0..ranks.len() {
        let own = Vec::from_iter(used.iter().filter(|&&cap| levels[cap] == level).map(|&cap| caps[cap].height));
        let least = heights.last().map_or(f64::NEG_INFINITY, |below| below + THINNEST);
        heights.push(least.max(own.iter().sum::<f64>() / own.len() as f64));
    }
    Some((levels, heights))
}
