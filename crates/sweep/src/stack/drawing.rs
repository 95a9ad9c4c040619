//! Draws the rims of all caps in one plan, the most exact first. What runs close to a line that is drawn is left out.

use crate::axis::tolerance;
use crate::layout::{Outline, Point2, distance, nearest_point};

/// A line ends at a joint that is within this many slacks, and noise strays no further.
const JOINING: f64 = 1.5;
/// A line runs straight for this many slacks from where it leaves another, so that it does not leave along its tangent.
const BLUNT: f64 = 4.0;
/// But a cusp at a corner is drawn to its tip, if that is within this many slacks.
const CUSP: f64 = 25.0;
/// A stretch that keeps within this share of its length from other lines runs along them, and not across.
const ALONG: f64 = 0.25;

/// A stretch of a cap's boundary between corners, in plan.
pub struct Rim {
    pub line: Outline,
    /// A smooth one follows the facets where a face turns into a wall, and is ragged.
    pub is_sharp: bool,
    /// Whether its cap is.
    pub is_level: bool,
    /// How far the other rim of its wall may be from it.
    pub blur: f64,
}

/// The distances within which rims are one, as shares of the plan's diagonal.
#[derive(Clone, Copy)]
pub struct Slack {
    sharp: f64,
    smooth: f64,
    /// For any blur.
    pub most: f64,
}

impl Slack {
    /// The first gives fewer and stouter cells, and the second keeps thin walls and small steps.
    pub const BOTH: [Self; 2] =
        [Self { sharp: 0.005, smooth: 0.012, most: 0.015 }, Self { sharp: 0.0015, smooth: 0.0015, most: 0.01 }];

    fn of(self, rim: &Rim, width: f64) -> f64 {
        rim.blur.max(width * if rim.is_sharp { self.sharp } else { self.smooth }).min(width * self.most)
    }
}

/// A point along a rim.
#[derive(Clone, Copy)]
struct Sample {
    point: Point2,
    is_vertex: bool,
    is_corner: bool,
    /// From the lines that are drawn.
    gap: f64,
}

#[derive(Default)]
struct Drawing {
    outlines: Vec<Outline>,
    /// Where lines end.
    joints: Vec<Point2>,
}

fn nearest(points: impl Iterator<Item = Point2>, point: Point2) -> Option<Point2> {
    points.min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
}

impl Drawing {
    /// The joint or else the point of a line that stands for `point`, if any does.
    fn snapped(&self, point: Point2, slack: f64) -> Option<Point2> {
        let feet = self.outlines.iter().flat_map(Outline::chords).map(|chord| nearest_point(chord, point));
        let near = [nearest(self.joints.iter().copied(), point), nearest(feet, point)];
        near.into_iter().flatten().find(|near| (near - point).norm() < JOINING * slack)
    }

    fn samples(&self, line: &Outline, slack: f64) -> Vec<Sample> {
        let mut samples = Vec::new();
        for ends in line.segments() {
            let [a, b] = ends.map(|n| line.points[n]);
            let is_near =
                |[c, d]: &[Point2; 2]| (c.inf(d) - a.sup(&b)).sup(&(a.inf(&b) - c.sup(d))).max() < 2.0 * slack;
            let near = Vec::from_iter(self.outlines.iter().flat_map(Outline::chords).filter(is_near));
            let count = (2.0 * (b - a).norm() / slack).ceil().max(2.0) as usize;
            samples.pop();
            samples.extend((0..=count).map(|n| {
                let (point, is_vertex) = (a.lerp(&b, n as f64 / count as f64), n % count == 0);
                let gaps = near.iter().map(|&chord| distance(chord, point));
                let gap = gaps.fold(2.0 * slack, f64::min);
                Sample { point, is_vertex, is_corner: is_vertex && line.corners[ends[n / count]], gap }
            }));
        }
        samples
    }

    fn add(&mut self, line: Outline, slack: f64, is_needed: impl Fn(&Outline) -> bool) {
        let mut samples = self.samples(&line, slack);
        let is_clear = |sample: &Sample| sample.gap > slack;
        if line.is_closed {
            let Some(start) = samples.iter().position(|own| !is_clear(own)) else {
                return self.outlines.extend(Some(line).filter(is_needed));
            };
            samples.pop();
            samples.rotate_left(start);
            samples.extend(samples.first().copied());
        }
        let (Some(last), mut spans) = (samples.len().checked_sub(1), Vec::<[usize; 2]>::new()) else { return };
        for n in (0..=last).filter(|&n| is_clear(&samples[n])) {
            match spans.last_mut() {
                Some([_, to]) if *to == n => *to = (n + 1).min(last),
                _ => spans.push([n.saturating_sub(1), (n + 1).min(last)]),
            }
        }
        // A short line may join two others without ever being clear of them.
        spans.extend((spans.is_empty() && !line.is_closed).then_some([0, last]));
        for (n, &[from, to]) in spans.iter().enumerate() {
            let end = |own: usize, tip: usize, is_outer: bool| {
                let reach = slack * if samples[tip].is_corner { CUSP } else { BLUNT };
                let (chord, skipped) = ([own, tip].map(|n| samples[n].point), &samples[own.min(tip)..own.max(tip)]);
                let is_straight = || skipped.iter().all(|sample| distance(chord, sample.point) < slack);
                let is_tip = is_outer && !line.is_closed && (chord[1] - chord[0]).norm() < reach && is_straight();
                let point = samples[if is_tip { tip } else { own }].point;
                self.snapped(point, slack).map_or((point, 0.0), |snapped| (snapped, BLUNT * (snapped - point).norm()))
            };
            let (ends, inner) =
                ([end(from, 0, n == 0), end(to, last, n + 1 == spans.len())], &samples[from + 1..to.max(from + 1)]);
            let widest = samples[from..=to].iter().map(|sample| sample.gap).fold(0.0, f64::max);
            let length = (ends[1].0 - ends[0].0).norm();
            if widest < JOINING * slack && (widest < ALONG * length || length < slack / 2.0) {
                continue;
            }
            let is_kept = |own: &&Sample| own.is_vertex && ends.iter().all(|end| (own.point - end.0).norm() > end.1);
            let points =
                [ends[0].0].into_iter().chain(inner.iter().filter(is_kept).map(|own| own.point)).chain([ends[1].0]);
            if let Some(line) = Some(Outline::open(points)).filter(&is_needed) {
                self.outlines.push(line);
                self.joints.extend(ends.map(|end| end.0));
            }
        }
    }
}

/// Outlines that meet exactly or not at all, with a corner near each corner of the `rims`. The plan has this `width`.
///
/// Of a smooth rim, only those stretches are drawn that have points which `differ` on their two sides.
pub fn draw(rims: &[Rim], slack: Slack, width: f64, differ: &dyn Fn([Point2; 2]) -> bool) -> Vec<Outline> {
    let length = |rim: &Rim| rim.line.chords().map(|[a, b]| (b - a).norm()).sum::<f64>();
    let mut order = Vec::from_iter(rims.iter().map(|rim| ((!rim.is_sharp, !rim.is_level), length(rim), rim)));
    order.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    let (mut drawing, mut tips) = (Drawing::default(), Vec::new());
    for (_, _, rim) in order {
        let slack = slack.of(rim, width);
        let mut line =
            if rim.is_sharp { rim.line.simplified(tolerance(width)) } else { rim.line.straightened(slack / 2.0) };
        let corners = Vec::from_iter(rim.line.corner_points());
        line.corners = line.points.iter().map(|point| corners.contains(point)).collect();
        tips.extend(corners.into_iter().map(|corner| (corner, slack)));
        let divides = |[a, b]: [Point2; 2]| {
            let aside = Point2::new(b.y - a.y, a.x - b.x).try_normalize(0.0).unwrap_or_default() * slack;
            differ([aside, -aside].map(|aside| a.lerp(&b, 0.5) + aside))
        };
        drawing.add(line, slack, |part| rim.is_sharp || part.chords().any(divides));
    }
    for (corner, slack) in tips {
        if let Some(point) = drawing.snapped(corner, slack).filter(|point| !drawing.joints.contains(point)) {
            drawing.outlines.push(Outline::open([point; 2]));
            drawing.joints.push(point);
        }
    }
    drawing.outlines
}
