//! T-junction extensions, their coupled graph and greedy edge insertion (Scott et al. 2011, §3 and §4).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::{Extent, TMesh};
use crate::rectangles::Tree;

/// One edge often mends several neighbouring places, so a place that holds one of the last so many waits for a new check.
const RECENT: usize = 256;

/// The extension of the T-junction at `end` on a line, whose missing edge lies forward or backward.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Extension {
    axis: usize,
    line: i64,
    end: i64,
    is_forward: bool,
    face_end: i64,
    edge_end: i64,
}

impl Extension {
    fn new(mesh: &TMesh, axis: usize, line: i64, end: i64, is_forward: bool) -> Self {
        let reach =
            |is_forward, count| mesh.ray(1 - axis, end, is_forward, [line; 2]).take(count).last().unwrap_or(end);
        let (face_end, edge_end) = (reach(is_forward, mesh.degree.div_ceil(2)), reach(!is_forward, mesh.degree / 2));
        Self { axis, line, end, is_forward, face_end, edge_end }
    }

    /// The face and the edge extension together.
    fn span(&self) -> [i64; 2] {
        [self.edge_end.min(self.face_end), self.edge_end.max(self.face_end)]
    }

    fn face(&self) -> [i64; 2] {
        [self.end.min(self.face_end), self.end.max(self.face_end)]
    }

    fn faces(&self, at: i64) -> bool {
        self.face()[0] <= at && at <= self.face()[1]
    }
}

/// Extensions by axis and line.
#[derive(Default)]
struct Extensions([BTreeMap<i64, Vec<Extension>>; 2]);

impl Extensions {
    fn of(mesh: &TMesh) -> Self {
        let mut all = Self::default();
        for (axis, line, span) in mesh.pieces() {
            for end in (0..2).filter(|&end| span[end] != mesh.axes[1 - axis].frame[end]) {
                all.on(axis, line).push(Extension::new(mesh, axis, line, span[end], end == 1));
            }
        }
        all
    }

    fn on(&mut self, axis: usize, line: i64) -> &mut Vec<Extension> {
        self.0[axis].entry(line).or_default()
    }

    fn between(&self, axis: usize, [low, high]: [i64; 2]) -> impl Iterator<Item = &Extension> {
        self.0[axis].range(low..=high).flat_map(|(_, extensions)| extensions)
    }

    fn all(&self) -> impl Iterator<Item = &Extension> {
        self.0.iter().flat_map(BTreeMap::values).flatten()
    }

    /// Those that cross the `span` of a line of `axis`.
    fn crossing(&self, axis: usize, line: i64, span: [i64; 2]) -> impl Iterator<Item = &Extension> {
        self.between(1 - axis, span)
            .filter(move |other| matches!(other.span(), [low, high] if low <= line && line <= high))
    }

    fn crossed_by(&self, own: &Extension) -> impl Iterator<Item = &Extension> + use<'_> {
        self.crossing(own.axis, own.line, own.span())
    }
}

impl TMesh {
    /// The number of T-junctions, and of the crossings of their extensions. With none, it is analysis-suitable.
    pub fn junctions(&self) -> (usize, usize) {
        let all = Extensions::of(self);
        (all.all().count(), all.all().map(|own| all.crossed_by(own).count()).sum::<usize>() / 2)
    }
}

/// The T-junctions of a mesh, joined where their extensions cross, with a loop on each that falls short of a coarser mesh's.
pub struct Graph<'a> {
    mesh: &'a mut TMesh,
    extensions: Extensions,
    coarse: Extensions,
    /// Unless it is everywhere, where more than face-face crossings count.
    strict: Option<Tree>,
}

/// What an inserted edge changed.
struct Insertion {
    segments: Vec<[i64; 2]>,
    removed: Vec<Extension>,
    added: Vec<Extension>,
    /// The change in the graph's weight.
    gain: i64,
}

impl<'a> Graph<'a> {
    /// The graph of an analysis-suitable refinement.
    pub fn new(mesh: &'a mut TMesh, coarse: Option<&TMesh>) -> Self {
        let coarse = coarse.map(Extensions::of).unwrap_or_default();
        Self { extensions: Extensions::of(mesh), coarse, mesh, strict: None }
    }

    /// Outside the `strict` places, counts only the crossings of two face extensions (Wei et al. 2016, §3.2).
    pub fn relaxed(self, strict: &[Extent]) -> Self {
        Self { strict: Some(Tree::new(strict.iter().map(|cell| cell.map(|range| range.map(|at| at as f64))))), ..self }
    }

    fn is_strict(&self, axis: usize, line: i64, along: i64) -> bool {
        let around = if axis == 0 { [line, along] } else { [along, line] }.map(|at| [at as f64 - 1.0, at as f64 + 1.0]);
        self.strict.as_ref().is_none_or(|places| !places.overlapping(&around).is_empty())
    }

    fn weight(&self, own: &Extension) -> i64 {
        let is_longer = |old: &Extension| {
            let [low, high] = old.face();
            old.is_forward == own.is_forward && low < own.face_end && own.face_end < high
        };
        let has_loop = self.coarse.between(own.axis, [own.line; 2]).any(is_longer);
        let counts = |other: &&Extension| {
            (own.faces(other.line) && other.faces(own.line)) || self.is_strict(own.axis, own.line, other.line)
        };
        let has_loop = has_loop && self.is_strict(own.axis, own.line, own.face_end);
        self.extensions.crossed_by(own).filter(counts).count() as i64 + i64::from(has_loop)
    }

    fn holds(&self, own: &Extension) -> bool {
        self.extensions.between(own.axis, [own.line; 2]).any(|other| other == own)
    }

    fn remove(&mut self, own: &Extension) {
        self.extensions.on(own.axis, own.line).retain(|other| other != own);
    }

    /// Inserts the missing edge of a T-junction.
    fn insert(&mut self, Extension { axis, line, end, is_forward, .. }: Extension) -> Insertion {
        let next = self.mesh.ray(1 - axis, end, is_forward, [line; 2]).next().unwrap_or(end);
        let next = self.mesh.past_empty_cells(axis, line, next, is_forward);
        let (edge, segments) = ([end.min(next), end.max(next)], self.mesh.lines[axis][&line].clone());
        self.mesh.insert(axis, line, edge);

        let mut removed: Vec<_> = self.extensions.crossing(axis, line, edge).copied().collect();
        let again = |old: &Extension| Extension::new(self.mesh, old.axis, old.line, old.end, old.is_forward);
        let mut added: Vec<_> = removed.iter().map(again).collect();
        removed.extend(self.extensions.between(axis, [line; 2]).filter(|own| edge[0] <= own.end && own.end <= edge[1]));
        let beyond = if is_forward { [next, next + 1] } else { [next - 1, next] };
        if !self.mesh.has(axis, line, beyond) && !self.mesh.axes[1 - axis].frame.contains(&next) {
            added.push(Extension::new(self.mesh, axis, line, next, is_forward));
        }
        let mut gain = 0;
        for own in &removed {
            gain -= self.weight(own);
            self.remove(own);
        }
        for own in &added {
            gain += self.weight(own);
            self.extensions.on(own.axis, own.line).push(*own);
        }
        Insertion { segments, removed, added, gain }
    }

    /// How the graph's weight would change by that insertion.
    fn trial(&mut self, own: Extension) -> i64 {
        let Insertion { segments, removed, added, gain } = self.insert(own);
        self.mesh.lines[own.axis].insert(own.line, segments);
        added.iter().for_each(|new| self.remove(new));
        removed.into_iter().for_each(|old| self.extensions.on(old.axis, old.line).push(old));
        gain
    }

    /// Inserts the edge that leaves the least weight, until none is left. The lines are finite, so this ends.
    pub fn resolve(mut self) {
        let (mut queue, mut changed) = (BinaryHeap::new(), self.extensions.all().copied().collect::<Vec<_>>());
        loop {
            for own in changed.drain(..) {
                if self.weight(&own) > 0 {
                    queue.push(Reverse((self.trial(own), own)));
                }
            }
            let Some(Reverse((queued, own))) = queue.pop() else { return };
            if !self.holds(&own) || self.weight(&own) == 0 {
                continue;
            }
            match self.trial(own) {
                gain if gain > queued => queue.push(Reverse((gain, own))),
                _ => {
                    changed = self.insert(own).added;
                    let newest = changed.last().filter(|new| new.axis == own.axis).copied();
                    changed.extend(newest.iter().flat_map(|new| self.extensions.crossed_by(new)));
                }
            }
        }
    }

    /// Inserts one edge in each of the `places`, where it lowers the weight most. Returns whether there was any.
    pub fn insert_within(mut self, places: &[Extent]) -> bool {
        let mut inserted: Vec<[i64; 2]> = Vec::new();
        for place in places {
            let is_within = |axis: usize, at: i64| place[axis][0] <= at && at <= place[axis][1];
            if inserted.iter().rev().take(RECENT).any(|at| is_within(0, at[0]) && is_within(1, at[1])) {
                continue;
            }
            let near = (0..2).flat_map(|axis| self.extensions.between(axis, place[axis]));
            let meets = |own: &&Extension| {
                let ([low, high], [from, to]) = (own.face(), place[1 - own.axis]);
                low <= to && from <= high
            };
            let near: Vec<_> = near.filter(meets).copied().collect();
            let rank =
                |own: Extension| (self.weight(&own) == 0, !is_within(1 - own.axis, own.end), self.trial(own), own);
            if let Some((.., own)) = near.into_iter().map(rank).min() {
                self.insert(own);
                inserted.push(if own.axis == 0 { [own.line, own.end] } else { [own.end, own.line] });
            }
        }
        !inserted.is_empty()
    }
}
