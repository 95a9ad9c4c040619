//! Divides regions by straight cuts, the best first, until each is a patch of three to five fair sides.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use tsolid_base::Random;

use super::border::{Stop, cast, quarters, stops};
use super::graph::{Graph, Region};
use super::outline::{crossing, nearest_share};
use super::{Point2, angle_between, rotated};

/// How far, in degrees, the sides of a patch may stray from arcs. The variants take these in turn.
const FAIRNESS: [f64; 3] = [16.0, 28.0, 48.0];
/// The neediest stops from which cuts are sought at each step.
const MOST_SOURCES: usize = 32;
/// No cut leaves a sharper angle, in degrees.
const SHARPEST: f64 = 18.0;
/// A cut may be turned by up to about 35° to end at a node.
const SNAP_COSINE: f64 = 0.82;
/// An end that is nearer to a node than this share of the cut's length leaves a sliver, as does a vertex beside the cut.
const CROWDED: f64 = 0.2;
/// The costs of a cut, where 1 is that of an angle that is 45° off: for a sliver, for each singular point that it adds,
/// for being e times as long, and for lying askew to the longest edge. Meeting a need or a node is a gain.
const SLIVER: f64 = 1.5;
const SINGULAR: f64 = 0.3;
const LENGTH: f64 = 0.25;
const SKEW: f64 = 0.1;
const NEED: f64 = 0.7;
const NODE: f64 = 0.15;
/// The most noise that a variant adds to the costs.
const NOISE: f64 = 0.6;

/// A stop, and a share of the way along its half-edge.
type End = (usize, f64);

struct Search<'a> {
    stops: &'a [Stop],
    is_simple: bool,
    /// The direction of the section's longest edge.
    grain: Point2,
}

/// Gives each patch as the number of its region and one of its half-edges.
pub fn decompose(graph: &mut Graph, regions: &[Region], seed: u64) -> Option<Vec<(usize, usize)>> {
    let (mut random, fairness) = (Random::new(seed), FAIRNESS[seed as usize % FAIRNESS.len()].to_radians());
    let noise = if seed < FAIRNESS.len() as u64 { 0.0 } else { NOISE * random.fraction() };
    let steps = (0..graph.origins.len()).map(|edge| graph.chord(edge)).map(|[a, b]| b - a);
    let grain = steps.max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
    let (mut open, mut patches) = (Vec::from_iter(regions.iter().cloned().enumerate()), Vec::new());
    // Each vertex needs two cuts at most, and each of those makes one more region.
    for _ in 0..4 * graph.points.len() + 32 {
        let Some((number, region)) = open.pop() else { return Some(patches) };
        let stops = Vec::from_iter(region.iter().flat_map(|&start| stops(graph, start, fairness)));
        let corners = stops.iter().filter(|stop| quarters(stop.angle) == 1).count();
        let is_fair = stops.iter().all(|stop| stop.need == 0.0);
        if region.len() == 1 && is_fair && (3..=5).contains(&corners) {
            patches.push((number, region[0]));
            continue;
        }
        let search = Search { stops: &stops, is_simple: region.len() == 1, grain };
        let mut jitter = || noise * random.fraction();
        let ends = search.best(search.needy(&mut jitter), &mut jitter);
        let ends = ends.or_else(|| search.best(search.anywhere(), &mut jitter))?;
        let mut edges = ends.map(|end| stops[end.0].edge);
        for n in (0..2).filter(|&n| ends[n].1 > 0.0) {
            let rest = graph.split(edges[n], search.point(ends[n]));
            // The twin of a split half-edge now starts at the new vertex.
            edges = edges.map(|edge| if edge == edges[n] ^ 1 { rest ^ 1 } else { edge });
            edges[n] = rest;
        }
        open.extend(graph.cut(&region, edges).into_iter().map(|region| (number, region)));
    }
    None
}

/// The cost of the quads that fill an angle.
fn distortion(angle: f64) -> f64 {
    let count = f64::from(quarters(angle));
    count * ((angle / count - FRAC_PI_2) / FRAC_PI_4).powi(2)
}

impl Search<'_> {
    fn point(&self, (n, share): End) -> Point2 {
        let [a, b] = self.stops[n].chord;
        if share > 0.0 { a.lerp(&b, share) } else { a }
    }

    fn skew(&self, direction: Point2) -> f64 {
        SKEW * (2.0 * angle_between(self.grain, direction)).sin().abs()
    }

    fn needy(&self, jitter: &mut impl FnMut() -> f64) -> Vec<End> {
        let needy = self.stops.iter().enumerate().filter(|(_, stop)| stop.need > 0.3);
        let mut ranked = Vec::from_iter(needy.map(|(n, stop)| (self.skew(stop.step()) + jitter() - stop.need, n)));
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().take(MOST_SOURCES).map(|(_, n)| (n, 0.0)).collect()
    }

    /// The nodes, and the middles between them.
    fn anywhere(&self) -> Vec<End> {
        let of_stop = |(n, stop): (usize, &Stop)| {
            let middle = (stop.room[1] - stop.room[0]) / 2.0 / stop.step().norm();
            let middle = (-0.01..0.99).contains(&middle).then_some((n, if middle < 0.01 { 0.0 } else { middle }));
            stop.is_node.then_some((n, 0.0)).into_iter().chain(middle)
        };
        let ends = Vec::from_iter(self.stops.iter().enumerate().flat_map(of_stop));
        ends.iter().copied().step_by(1 + ends.len() / (4 * MOST_SOURCES)).collect()
    }

    /// Where a ray ends, which is at a vertex if it passes very near.
    fn hit(&self, from: Point2, direction: Point2) -> Option<End> {
        let (n, share) = cast(self.stops, from, direction)?;
        let near = 0.01 * ((self.point((n, share)) - from).norm() / self.stops[n].step().norm()).min(1.0);
        if share > 1.0 - near {
            let leaves = |&m: &usize| self.stops[m].chord[0] == self.stops[n].chord[1];
            return (n + 1..self.stops.len()).take(1).chain((0..n).rev()).find(leaves).map(|m| (m, 0.0));
        }
        Some((n, if share < near { 0.0 } else { share }))
    }

    /// The far ends of the cuts from `source` that are worth rating.
    fn targets(&self, source: End) -> Vec<End> {
        let (stop, from, mut targets) = (&self.stops[source.0], self.point(source), Vec::new());
        let angles = match quarters(stop.angle) {
            _ if source.1 > 0.0 => vec![FRAC_PI_2],
            1 => vec![stop.angle / 2.0],
            2 if !stop.is_node || (stop.angle - PI).abs() < 0.1 => vec![stop.normal * stop.angle],
            2 => vec![stop.angle / 2.0, FRAC_PI_2, stop.angle - FRAC_PI_2],
            _ => vec![stop.angle / 2.0, FRAC_PI_2, stop.angle - FRAC_PI_2, stop.angle / 3.0, stop.angle / 1.5],
        };
        for direction in angles.into_iter().map(|angle| rotated(stop.step().normalize(), angle)) {
            let Some(hit) = self.hit(from, direction) else { continue };
            let slant = angle_between(direction, self.stops[hit.0].step()) - FRAC_PI_2;
            let squarer = [0.5, 1.0].into_iter().filter(|_| slant.abs() > 1e-3);
            targets.extend(squarer.filter_map(|share| self.hit(from, rotated(direction, share * slant))).chain([hit]));
            let reach = 1.5 * (self.point(hit) - from).norm();
            let is_ahead = |(_, other): &(usize, &Stop)| {
                let step = other.chord[0] - from;
                (other.is_node || other.need > 0.9)
                    && step.norm() < reach
                    && step.dot(&direction) > SNAP_COSINE * step.norm()
            };
            targets.extend(self.stops.iter().enumerate().filter(is_ahead).map(|(n, _)| (n, 0.0)));
        }
        targets.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        targets.dedup();
        targets
    }

    /// The cost of a cut that leaves `end` along `step`, and the quads that it leaves after and before that end.
    fn rate_end(&self, (n, share): End, step: Point2) -> Option<(f64, [i32; 2])> {
        let stop = &self.stops[n];
        let (whole, need, is_node) = if share > 0.0 { (PI, 0.0, false) } else { (stop.angle, stop.need, stop.is_node) };
        let after = angle_between(stop.step(), step).rem_euclid(TAU);
        if after.min(whole - after).to_degrees() < SHARPEST {
            return None;
        }
        let (parts, along) = ([after, whole - after].map(quarters), share * stop.step().norm());
        let room = (stop.room[0] + along).min(stop.room[1] - along);
        let place = if is_node { -NODE } else { SLIVER * (1.0 - room / (CROWDED * step.norm())).max(0.0) };
        let added = f64::from((parts[0] + parts[1] - quarters(whole)).abs());
        let angles = distortion(after) + distortion(whole - after) - distortion(whole);
        Some((angles + place + SINGULAR * added - NEED * need, parts))
    }

    /// `turns` adds up the quarter turns at the stops.
    fn rate(&self, mut ends: [End; 2], turns: &[i32]) -> Option<f64> {
        ends.sort_by_key(|end| end.0);
        let step = self.point(ends[1]) - self.point(ends[0]);
        let ((first, a), (second, b)) = (self.rate_end(ends[0], step)?, self.rate_end(ends[1], -step)?);
        // A patch with one corner more or less than four holds one singular point.
        let between = turns[ends[1].0 + usize::from(ends[1].1 > 0.0)] - turns[ends[0].0 + 1];
        let outside = turns[ends[0].0 + usize::from(ends[0].1 > 0.0)] + turns[self.stops.len()] - turns[ends[1].0 + 1];
        let indices = [a[0] + b[1] - between, a[1] + b[0] - outside, 4 - turns[self.stops.len()]].map(i32::abs);
        let added = if self.is_simple { f64::from(indices[0] + indices[1] - indices[2]) } else { 0.0 };
        let cost = first + second + SINGULAR * added + LENGTH * step.norm().ln() + self.skew(step);
        cost.is_finite().then_some(cost)
    }

    /// The cost of the vertices that a cut passes closely, unless it leaves the region.
    fn clearance(&self, ends: [End; 2]) -> Option<f64> {
        let cut = ends.map(|end| self.point(end));
        let (step, mut least) = (cut[1] - cut[0], CROWDED);
        for stop in self.stops.iter().filter(|stop| !cut.contains(&stop.chord[0])) {
            let is_own =
                cut.contains(&stop.chord[1]) || ends.iter().any(|end| self.stops[end.0].edge / 2 == stop.edge / 2);
            if !is_own && crossing(cut, stop.chord).is_some() {
                return None;
            }
            let share = nearest_share(cut, stop.chord[0]);
            let gap = step.perp(&(stop.chord[0] - cut[0])).abs() / step.norm_squared();
            least = if gap < least * share.min(1.0 - share) { gap / share.min(1.0 - share) } else { least };
        }
        (least > 0.01 * CROWDED).then_some(SLIVER * (1.0 - least / CROWDED))
    }

    fn best(&self, sources: Vec<End>, jitter: &mut impl FnMut() -> f64) -> Option<[End; 2]> {
        let mut turns = vec![0];
        self.stops.iter().for_each(|stop| turns.push(turns[turns.len() - 1] + 2 - quarters(stop.angle)));
        let cuts = sources.into_iter().flat_map(|from| self.targets(from).into_iter().map(move |to| [from, to]));
        let mut rated = Vec::from_iter(cuts.filter_map(|ends| Some((self.rate(ends, &turns)? + jitter(), ends))));
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = (f64::INFINITY, None);
        for (cost, ends) in rated {
            if cost >= best.0 {
                break;
            }
            if let Some(cost) = self.clearance(ends).map(|more| cost + more).filter(|&cost| cost < best.0) {
                best = (cost, Some(ends));
            }
        }
        best.1
    }
}
