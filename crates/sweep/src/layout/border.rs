//! The boundary of one region: its corners, and where it needs a cut before it can be a patch.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use tsolid_base::running_sums;

use super::graph::{Graph, Region, Role};
use super::{Point2, angle_between};

/// The widest angles, in degrees, that get one, two and three quads. The first is what a cell may span between creases,
/// and takes in the corner of a chamfer.
const WIDEST: [f64; 3] = [140.0, 215.0, 310.0];
/// A side of a patch may turn by a little more than a right angle.
const MOST_TURNING: f64 = 1.25 * FRAC_PI_2;
/// A ray that misses a segment by this share of its length still hits it, so that none slips between two.
const OVERLAP: f64 = 1e-9;
/// The longest edges of a region from which a point inside it is sought.
const PROBES: usize = 8;

/// The number of quads for an angle.
pub fn quarters(angle: f64) -> i32 {
    1 + WIDEST.iter().filter(|&&widest| angle.to_degrees() > widest).count() as i32
}

/// A vertex as the region sees it, with the half-edge that leaves it.
#[derive(Clone, Copy)]
pub struct Stop {
    pub edge: usize,
    pub chord: [Point2; 2],
    /// The interior angle, anticlockwise from the half-edge.
    pub angle: f64,
    /// The interior angle of a smooth vertex is not halved by the true normal, but divided at this share.
    pub normal: f64,
    pub is_node: bool,
    /// How much a cut that ends here is wanted, from 0 to 1.
    pub need: f64,
    /// The distances along the boundary to the last node at or before it, and to the first after it.
    pub room: [f64; 2],
}

impl Stop {
    pub fn step(&self) -> Point2 {
        self.chord[1] - self.chord[0]
    }
}

/// The stops of one loop. A side whose direction strays by more than `fairness` from that of an arc needs a cut.
pub fn stops(graph: &Graph, start: usize, fairness: f64) -> Vec<Stop> {
    let edges = Vec::from_iter(graph.circuit(start));
    let count = edges.len();
    let stop = |n: usize| {
        let (chord, [before, _]) = (graph.chord(edges[n]), graph.chord(edges[(n + count - 1) % count]));
        let (step, back) = (chord[1] - chord[0], before - chord[0]);
        let angle = TAU - (-angle_between(step, back)).rem_euclid(TAU);
        let normal = (FRAC_PI_2 + (angle - PI) * back.norm() / (step.norm() + back.norm())) / angle;
        let (is_node, need) = (graph.role(edges[n]) != Role::Shape, f64::from(quarters(angle) > 2));
        Stop { edge: edges[n], chord, angle, normal, is_node, need, room: [f64::INFINITY; 2] }
    };
    let mut stops = Vec::from_iter((0..count).map(stop));
    for n in 0..2 * count {
        let (own, before) = (stops[n % count], stops[(n + count - 1) % count]);
        stops[n % count].room[0] = if own.is_node { 0.0 } else { before.room[0] + before.step().norm() };
        let (own, after) = ((2 * count - 1 - n) % count, stops[(2 * count - n) % count]);
        stops[own].room[1] = stops[own].step().norm() + if after.is_node { 0.0 } else { after.room[1] };
    }
    let is_corner = |stop: &Stop| quarters(stop.angle) != 2;
    let first = stops.iter().position(is_corner);
    stops.rotate_left(first.unwrap_or(0));
    stops.chunk_by_mut(|_, next| !is_corner(next)).for_each(|side| mark_needs(side, first.is_none(), fairness));
    stops
}

/// Asks for cuts where the curvature of a side changes, or else at equal steps of its turning.
fn mark_needs(side: &mut [Stop], is_loop: bool, fairness: f64) {
    let along = running_sums(side.iter().map(|stop| stop.step().norm()));
    let headings = running_sums(side[1..].iter().map(|stop| PI - stop.angle));
    let (length, last) = (along[side.len()], headings[side.len() - 1]);
    let turning = if is_loop { last + PI - side[0].angle } else { last };
    let lead = |n: usize, at: f64| headings[n] - turning * at / length;
    let weighted = (0..side.len()).map(|n| lead(n, (along[n] + along[n + 1]) / 2.0) * (along[n + 1] - along[n]));
    let mean = if is_loop { weighted.sum::<f64>() / length } else { 0.0 };
    let stray = |n: usize| {
        let [before, after] = [lead(n, along[n]) - PI + side[n].angle - mean, lead(n, along[n]) - mean];
        // The facets of a curve stray to both sides of it by half their angle, which is no reason for a cut.
        let is_facet = !side[n].is_node && before * after < 0.0;
        if is_facet || (n == 0 && !is_loop) { 0.0 } else { before.abs().max(after.abs()) }
    };
    let strays = Vec::from_iter((0..side.len()).map(stray));
    let (worst, pieces) = (strays.iter().copied().fold(0.0, f64::max), (turning.abs() / FRAC_PI_2).round().max(2.0));
    for n in usize::from(!is_loop)..side.len() {
        let piece = (headings[n] - (PI - side[n].angle) / 2.0) / turning * pieces;
        side[n].need = match () {
            _ if worst > fairness => (strays[n] / worst).powi(4),
            _ if is_loop => 0.8,
            _ if turning.abs() > MOST_TURNING => {
                (1.0 - 2.0 * (piece - piece.round().clamp(1.0, pieces - 1.0)).abs()).max(0.0)
            }
            _ => 0.0,
        };
    }
}

/// The stop whose half-edge a ray from inside meets first, and how far along that edge.
pub fn cast(stops: &[Stop], from: Point2, direction: Point2) -> Option<(usize, f64)> {
    let mut first = (f64::INFINITY, None);
    for (n, stop) in stops.iter().enumerate() {
        let (offset, step) = (stop.chord[0] - from, stop.step());
        let (facing, across) = (direction.perp(&step), offset.perp(&direction));
        if facing > 0.0 && across >= -OVERLAP * facing && across <= (1.0 + OVERLAP) * facing {
            let reach = offset.perp(&step) / facing;
            if reach > 0.0 && reach < first.0 && !stop.chord.contains(&from) {
                first = (reach, Some((n, (across / facing).clamp(0.0, 1.0))));
            }
        }
    }
    first.1
}

/// A point well inside a region.
pub fn sample(graph: &Graph, region: &Region) -> Point2 {
    let mut stops = Vec::from_iter(region.iter().flat_map(|&start| stops(graph, start, PI)));
    stops.sort_by(|a, b| b.step().norm().total_cmp(&a.step().norm()));
    let probe = |stop: &Stop| {
        let from = stop.chord[0].lerp(&stop.chord[1], 0.5);
        let (n, share) = cast(&stops, from, Point2::new(-stop.step().y, stop.step().x))?;
        let middle = stops[n].chord[0].lerp(&stops[n].chord[1], share).lerp(&from, 0.5);
        let gaps = stops.iter().map(|stop| super::outline::distance(stop.chord, middle));
        Some((gaps.fold(f64::INFINITY, f64::min), middle))
    };
    let deepest = stops.iter().take(PROBES).filter_map(probe).max_by(|a, b| a.0.total_cmp(&b.0));
    deepest.map_or(stops[0].chord[0], |deepest| deepest.1)
}
