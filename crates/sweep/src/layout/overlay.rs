//! Lays outlines over one another, so that they meet only at shared vertices.

use rustc_hash::FxHashSet;

use super::outline::{Outline, crossing, distance, nearest_share};
use super::{Point2, angle_between};
use crate::Error;

/// Every pair of segments is compared, and a section with more would have too many cells anyway.
const MOST_POINTS: usize = 8000;
/// A chord of a circle lies an eighth of its length times its angle inside it. This leaves a margin.
const SAGITTA: f64 = 0.18;

/// Segments that do not cross.
#[derive(Default)]
pub struct Overlay {
    pub points: Vec<Point2>,
    pub corners: Vec<bool>,
    /// The ends of each, and an outline that it is part of.
    pub segments: Vec<([usize; 2], usize)>,
}

/// How far the true curve may be from each segment of an outline.
fn sagittas(outline: &Outline) -> Vec<f64> {
    let at = |n: usize| {
        let [before, after] = outline.around(n);
        let bend = before.norm().min(after.norm()) * angle_between(before, after).abs();
        (!outline.corners[n]).then_some(SAGITTA * bend)
    };
    outline.segments().map(|ends| ends.into_iter().filter_map(at).reduce(f64::min).unwrap_or(0.0)).collect()
}

pub fn overlay(outlines: &[Outline], tolerance: f64) -> Result<Overlay, Error> {
    let outlines = Vec::from_iter(outlines.iter().map(|outline| outline.simplified(tolerance / 2.0)));
    if outlines.iter().map(|outline| outline.points.len()).sum::<usize>() > MOST_POINTS {
        return Err(Error::Layout("its outlines are too intricate"));
    }
    let (mut all, mut levels, mut slacks) = (Overlay::default(), Vec::new(), Vec::new());
    for (number, outline) in outlines.iter().enumerate() {
        let vertices = Vec::from_iter(outline.points.iter().zip(&outline.corners).map(|(&point, &is_corner)| {
            let vertex = all.vertex(point, tolerance);
            // A vertex takes the place of a corner that joins it.
            if is_corner && !std::mem::replace(&mut all.corners[vertex], true) {
                all.points[vertex] = point;
            }
            vertex
        }));
        levels.resize(all.points.len(), Vec::new());
        vertices.iter().for_each(|&vertex| levels[vertex].push(outline.level));
        all.segments.extend(outline.segments().map(|ends| (ends.map(|n| vertices[n]), number)));
        slacks.extend(sagittas(outline));
    }
    // A curve that two levels facet alike has found its match.
    let shared = |n: usize| all.segments[n].0.iter().all(|&vertex| levels[vertex].len() > 1);
    let slacks = Vec::from_iter((0..slacks.len()).map(|n| if shared(n) { 0.0 } else { slacks[n] }));
    let mut reaches = vec![0.0_f64; all.points.len()];
    for (&(ends, _), &slack) in all.segments.iter().zip(&slacks) {
        ends.into_iter().for_each(|vertex| reaches[vertex] = reaches[vertex].max(slack));
    }
    let touching = |(&(ends, outline), &slack): (&([usize; 2], usize), &f64)| {
        let (chord, level) = (ends.map(|vertex| all.points[vertex]), outlines[outline].level);
        let touches = |&(vertex, share): &(usize, f64)| {
            let is_near = || distance(chord, all.points[vertex]) <= tolerance + slack.max(reaches[vertex]);
            let is_other = || !levels[vertex].contains(&level) || distance(chord, all.points[vertex]) <= tolerance;
            share > 0.0 && share < 1.0 && !ends.contains(&vertex) && is_near() && is_other()
        };
        all.points.iter().map(|&point| nearest_share(chord, point)).enumerate().filter(touches).collect()
    };
    let touches = all.segments.iter().zip(&slacks).map(touching).collect();
    all.split(touches);
    let crossings = all.crossings(tolerance);
    all.split(crossings);
    Ok(all)
}

impl Overlay {
    /// A vertex within `tolerance` of `point`, which is new if there is none.
    fn vertex(&mut self, point: Point2, tolerance: f64) -> usize {
        self.points.iter().position(|known| (known - point).norm_squared() <= tolerance.powi(2)).unwrap_or_else(|| {
            self.points.push(point);
            self.corners.push(false);
            self.points.len() - 1
        })
    }

    /// For each segment, the vertices where others cross it and how far along it they are.
    fn crossings(&mut self, tolerance: f64) -> Vec<Vec<(usize, f64)>> {
        let mut found = vec![Vec::new(); self.segments.len()];
        for (m, n) in (0..self.segments.len()).flat_map(|m| (0..m).map(move |n| (m, n))) {
            let (ours, theirs) = (self.segments[m].0, self.segments[n].0);
            if ours.iter().any(|end| theirs.contains(end)) || self.points.len() > 2 * MOST_POINTS {
                continue;
            }
            let chords = [ours, theirs].map(|ends| ends.map(|vertex| self.points[vertex]));
            if let Some([s, t]) = crossing(chords[0], chords[1]) {
                let vertex = self.vertex(chords[0][0].lerp(&chords[0][1], s), tolerance);
                found[m].push((vertex, s));
                found[n].push((vertex, t));
            }
        }
        found
    }

    /// Leads each segment through its `stops`, and keeps one of those that then coincide.
    fn split(&mut self, stops: Vec<Vec<(usize, f64)>>) {
        let mut seen = FxHashSet::default();
        for (([from, to], outline), mut stops) in std::mem::take(&mut self.segments).into_iter().zip(stops) {
            stops.sort_by(|a, b| a.1.total_cmp(&b.1));
            let path = Vec::from_iter([from].into_iter().chain(stops.iter().map(|stop| stop.0)).chain([to]));
            let pieces = path.windows(2).map(|pair| [pair[0], pair[1]]);
            let new = pieces.filter(|&[a, b]| a != b && seen.insert([a.min(b), a.max(b)]));
            self.segments.extend(new.map(|ends| (ends, outline)));
        }
    }
}
