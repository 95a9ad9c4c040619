//! How long the edges along each arc should be: short on bends and in line with short arcs, and growing away from those.

use std::f64::consts::FRAC_PI_4;

use super::graph::Graph;
use super::patches::{Arc, Patches};
use super::{Directed, Point2, angle_between};

/// The angle of a bend that one edge should span, and in degrees the most that it may. Eight cubic spans make a good circle.
const BEND: f64 = FRAC_PI_4;
const MOST_BEND: f64 = 50.0;
/// The size where a bend runs into a straight line, over its radius. Larger cells would make the line bulge.
const FILLET_END: f64 = 0.3;
/// Such a line is at least this many radii long. A shorter one is a long facet of the bend.
const STRAIGHT: f64 = 1.2;
/// Sizes grow by this share of the distance, so that neighbours differ by a factor of about 2.
const GROWTH: f64 = 0.8;
/// The size at the ends of a short cell, over its length. This gives its neighbours twice that length.
const BESIDE_SHORT: f64 = 1.4;
/// Directions within 45° of each other are in line.
const IN_LINE: f64 = 0.7;
/// Sizes are sampled at this share of themselves, but at no more places along one arc than this.
const STEP: f64 = 0.25;
const MOST_STEPS: f64 = 4000.0;

/// A place that needs small cells, in one direction or in all.
struct Seed {
    point: Point2,
    size: f64,
    direction: Option<Point2>,
}

/// The edges that a length should have.
pub(crate) struct Spacing {
    /// Arc lengths, with the number of edges up to each.
    table: Vec<(f64, f64)>,
    /// The fewest edges that are allowed.
    pub least: usize,
}

impl Spacing {
    /// `size` gives the wanted and the longest edge at an arc length.
    pub fn new(length: f64, size: impl Fn(f64) -> [f64; 2]) -> Self {
        let (mut table, mut along, mut count, mut least) = (vec![(0.0, 0.0)], 0.0, 0.0, 0.0);
        while along < length {
            let step = (STEP * size(along)[0]).max(length / MOST_STEPS).min(length / 2.0);
            let [wanted, longest] = size((along + step / 2.0).min(length));
            let taken = step.min(length - along);
            (along, count, least) = ((along + step).min(length), count + taken / wanted, least + taken / longest);
            table.push((along, count));
        }
        // Rounding should not add an edge.
        Self { table, least: (least - 0.05).ceil().max(1.0) as usize }
    }

    /// The best number of edges, which need not be whole.
    pub fn ideal(&self) -> f64 {
        self.table[self.table.len() - 1].1
    }

    /// The arc lengths of the nodes between `count` edges.
    pub fn nodes(&self, count: usize) -> impl Iterator<Item = f64> + '_ {
        (1..count).map(move |n| {
            let wanted = self.ideal() * n as f64 / count as f64;
            let after = self.table.partition_point(|row| row.1 < wanted).max(1).min(self.table.len() - 1);
            let (a, b) = (self.table[after.saturating_sub(1)], self.table[after]);
            a.0 + (b.0 - a.0) * (wanted - a.1) / (b.1 - a.1).max(f64::MIN_POSITIVE)
        })
    }
}

fn bends(graph: &Graph) -> Vec<Seed> {
    let mut seeds = Vec::new();
    for (track, _) in &graph.tracks {
        let (mut turned, mut run) = (0.0, 0.0);
        for p in track.points.windows(3) {
            let (before, after) = (p[1] - p[0], p[2] - p[1]);
            let length = before.norm().min(after.norm());
            (turned, run) = (
                turned + angle_between(before, after),
                run + (length + before.norm().max(after.norm()).min(3.0 * length)) / 2.0,
            );
            // The tangent point of a fillet turns by half the angle of a facet.
            let (angle, longer) = (angle_between(before, after).abs(), before.norm().max(after.norm()));
            let radius = length / (2.0 * angle);
            if angle < BEND / 3.0 && longer > (3.0 * length).max(STRAIGHT * radius) {
                seeds.push(Seed { point: p[1], size: FILLET_END * radius, direction: None });
            }
            // Taking several facets together evens out their noise.
            if turned.abs() > BEND / 3.0 {
                seeds.push(Seed { point: p[1], size: BEND * run / turned.abs(), direction: None });
                (turned, run) = (0.0, 0.0);
            }
        }
    }
    seeds
}

/// The ends of arcs where another goes on in line. The rim of a thin wall has none, so the wall may have long cells.
fn continued(graph: &Graph, arcs: &[Arc]) -> Vec<Seed> {
    let mut leaving = vec![Vec::new(); graph.points.len()];
    for arc in arcs {
        let length = arc.path.length();
        leaving[arc.ends[0]].push((arc.path.at(0.0).1, length));
        leaving[arc.ends[1]].push((-arc.path.at(length).1, length));
    }
    let mut seeds = Vec::new();
    for (fan, &point) in leaving.iter().zip(&graph.points) {
        for &(direction, length) in fan {
            let size = BESIDE_SHORT * length;
            if fan.iter().any(|other| other.0.dot(&direction) < -IN_LINE && other.1 > size) {
                seeds.push(Seed { point, size, direction: Some(direction) });
            }
        }
    }
    seeds
}

pub(super) fn spacings(graph: &Graph, patches: &Patches, longest: Directed) -> Vec<Spacing> {
    let seeds = Vec::from_iter(bends(graph).into_iter().chain(continued(graph, &patches.arcs)));
    let spacing = |arc: &Arc| {
        let size = |along: f64| {
            let (point, tangent) = arc.path.at(along);
            let in_line = seeds.iter().filter(|seed| seed.direction.is_none_or(|d| d.dot(&tangent).abs() > IN_LINE));
            let longest = longest(point, tangent);
            [in_line.map(|seed| seed.size + GROWTH * (seed.point - point).norm()).fold(longest, f64::min), longest]
        };
        let spacing = Spacing::new(arc.path.length(), size);
        let bent = (arc.path.turning().to_degrees() / MOST_BEND).ceil() as usize;
        Spacing { least: spacing.least.max(bent), ..spacing }
    };
    patches.arcs.iter().map(spacing).collect()
}

/// The places that divide a line into cells: the `levels`, and between them cells that grow away from thin layers.
pub(crate) fn graded(levels: &[f64], longest: f64) -> Vec<Vec<f64>> {
    let layer = |pair: &[f64]| {
        let size = |along: f64| {
            let gap = |other: &[f64]| (other[0] - pair[0] - along).max(pair[0] + along - other[1]).max(0.0);
            let near = levels.windows(2).map(|other| BESIDE_SHORT * (other[1] - other[0]) + GROWTH * gap(other));
            [near.fold(longest, f64::min), longest]
        };
        let spacing = Spacing::new(pair[1] - pair[0], size);
        let count = spacing.least.max(spacing.ideal().round() as usize);
        spacing.nodes(count).map(|along| pair[0] + along).chain([pair[1]]).collect()
    };
    levels.windows(2).map(layer).collect()
}
