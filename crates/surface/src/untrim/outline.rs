//! A closed chain of plane curves, measured by arc length.

use super::{Point, ROUNDING};
use crate::Error;
use crate::nurbs::Curve;

/// The fewest chords that measure a loop, and each span of its curves.
const LEAST_CHORDS: [usize; 2] = [1024, 4];
/// The share of a span over which its direction at an end is taken, since the derivative may vanish there.
const TANGENT_STEP: f64 = 1e-5;

/// A place where the direction jumps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kink {
    /// The arc length.
    pub at: f64,
    /// The angle, positive to the left.
    pub turn: f64,
}

struct Chord {
    curve: usize,
    range: [f64; 2],
    /// The arc length at each end.
    arc: [f64; 2],
}

pub(super) struct Outline {
    pub curves: Vec<Curve>,
    chords: Vec<Chord>,
    pub length: f64,
    /// In order of arc length.
    pub kinks: Vec<Kink>,
}

pub(super) fn point(curve: &Curve, t: f64) -> Point {
    let [x, y, ..] = curve.at(t);
    Point::new(x, y)
}

pub(super) fn line(start: Point, end: Point) -> Result<Curve, Error> {
    Curve::line([start.x, start.y, 0.0], [end.x, end.y, 0.0])
}

impl Outline {
    /// Measures `curves`, each of which begins where the last ends. Turns below `least_turn` are not kinks.
    pub fn new(curves: Vec<Curve>, least_turn: f64) -> Result<Self, Error> {
        let spans: usize = curves.iter().map(|curve| curve.breaks().len() - 1).sum();
        let steps = LEAST_CHORDS[0].div_ceil(spans.max(1)).max(LEAST_CHORDS[1]);
        let (mut chords, mut length, mut directions) = (Vec::new(), 0.0, Vec::new());
        for (n, curve) in curves.iter().enumerate() {
            for span in curve.breaks().windows(2) {
                let (start, along) = (length, |share: f64| span[0] * (1.0 - share) + span[1] * share);
                for step in 0..steps {
                    let range = [step, step + 1].map(|k| along(k as f64 / steps as f64));
                    let end = length + (point(curve, range[1]) - point(curve, range[0])).norm();
                    chords.extend((end > length).then_some(Chord { curve: n, range, arc: [length, end] }));
                    length = end;
                }
                let direction = |from: f64| point(curve, along(from + TANGENT_STEP)) - point(curve, along(from));
                // A span that is shorter has only the direction of its rounding errors.
                if length - start > ROUNDING {
                    directions.push((start, direction(0.0), direction(1.0 - TANGENT_STEP)));
                }
            }
        }
        if directions.is_empty() || !length.is_finite() {
            return invalid!("a loop has no length; remove it");
        }
        let turn = |before: Point, after: Point| before.perp(&after).atan2(before.dot(&after));
        let joints = directions.iter().zip(directions.iter().cycle().skip(directions.len() - 1));
        let kinks = joints.map(|(&(at, after, _), &(_, _, before))| Kink { at, turn: turn(before, after) });
        let kinks = kinks.filter(|kink| kink.turn.abs() > least_turn).collect();
        Ok(Self { curves, chords, length, kinks })
    }

    /// The curve and its parameter at an arc length, which wraps round.
    fn locate(&self, arc: f64) -> (usize, f64) {
        let arc = arc.rem_euclid(self.length);
        let chord = &self.chords[self.chords.partition_point(|chord| chord.arc[0] <= arc).saturating_sub(1)];
        let share = (arc - chord.arc[0]) / (chord.arc[1] - chord.arc[0]);
        (chord.curve, chord.range[0] + share * (chord.range[1] - chord.range[0]))
    }

    pub fn at(&self, arc: f64) -> Point {
        let (curve, t) = self.locate(arc);
        point(&self.curves[curve], t)
    }

    /// The arc length and the point at the start of every chord.
    pub fn samples(&self) -> Vec<(f64, Point)> {
        self.chords.iter().map(|chord| (chord.arc[0], point(&self.curves[chord.curve], chord.range[0]))).collect()
    }

    /// The enclosed area, negative if the loop runs clockwise.
    pub fn area(&self) -> f64 {
        let samples = self.samples();
        samples.iter().zip(samples.iter().cycle().skip(1)).map(|(a, b)| a.1.perp(&b.1) / 2.0).sum()
    }

    /// The lowest and highest corner of the box around the loop.
    pub fn bounds(&self) -> [Point; 2] {
        let start = self.at(0.0);
        self.samples().iter().fold([start; 2], |[low, high], (_, point)| [low.inf(point), high.sup(point)])
    }

    /// The arc lengths of the kinks strictly between two, counted on from the first.
    pub fn kinks_between(&self, [start, end]: [f64; 2]) -> Vec<f64> {
        // Arc lengths that have wrapped round differ by rounding.
        let margin = 1e-12 * self.length;
        let unwrapped = self.kinks.iter().map(|kink| start + (kink.at - start).rem_euclid(self.length));
        let mut kinks: Vec<_> = unwrapped.filter(|&at| start + margin < at && at < end - margin).collect();
        kinks.sort_by(f64::total_cmp);
        kinks
    }

    /// The curves of the same loop, beginning at an arc length.
    pub fn starting_at(&self, arc: f64) -> Vec<Curve> {
        let (n, t) = self.locate(arc);
        let (curve, [start, end]) = (&self.curves[n], self.curves[n].domain());
        let [head, tail] = [[t, end], [start, t]].map(|range| curve.restricted(range).ok());
        head.iter().chain(&self.curves[n + 1..]).chain(&self.curves[..n]).chain(&tail).cloned().collect()
    }
}
