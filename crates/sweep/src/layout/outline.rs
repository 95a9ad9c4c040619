//! Polylines in the plane.

use tsolid_base::running_sums;

use super::{Point2, angle_between};

/// An outline that turns by more degrees than this has a corner, marked or not. An octagon's vertices are corners.
const CORNER_DEGREES: f64 = 44.0;
/// A chord may stand for points that lie within this share of its length, which is an arc of about 5°.
const FLAT: f64 = 0.01;
/// A ragged line doubles back by up to this many times its noise.
const SPIKE: f64 = 30.0;

/// A curve that a layout must follow. Its direction does not matter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// A closed outline does not repeat its first point.
    pub points: Vec<Point2>,
    /// For each point, whether it is a corner.
    pub corners: Vec<bool>,
    pub is_closed: bool,
    /// Outlines of different levels may be different facetings of one curve, and are then merged.
    pub level: usize,
}

impl Outline {
    /// A loop of level 0, from its points and whether each is a corner.
    pub fn closed(points: impl IntoIterator<Item = (Point2, bool)>) -> Self {
        let (points, corners) = points.into_iter().unzip();
        Self { points, corners, is_closed: true, level: 0 }
    }

    /// A line of level 0, whose ends are its corners.
    pub fn open(points: impl IntoIterator<Item = Point2>) -> Self {
        let points = Vec::from_iter(points);
        Self {
            corners: (0..points.len()).map(|n| n == 0 || n + 1 == points.len()).collect(),
            points,
            ..Self::default()
        }
    }

    pub fn corner_points(&self) -> impl Iterator<Item = Point2> + '_ {
        self.points.iter().zip(&self.corners).filter(|own| *own.1).map(|own| *own.0)
    }

    /// The indices of the ends of each segment.
    pub fn segments(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let count = self.points.len();
        (0..count.saturating_sub(usize::from(!self.is_closed))).map(move |n| [n, (n + 1) % count])
    }

    /// The positions of the ends of each segment.
    pub fn chords(&self) -> impl Iterator<Item = [Point2; 2]> + '_ {
        self.segments().map(|ends| ends.map(|n| self.points[n]))
    }

    /// The segments before and after a point.
    pub(super) fn around(&self, n: usize) -> [Point2; 2] {
        let count = self.points.len();
        [self.points[n] - self.points[(n + count - 1) % count], self.points[(n + 1) % count] - self.points[n]]
    }

    /// The same curve within `tolerance`, without needless points (Douglas and Peucker 1973) and with all its corners marked.
    pub fn simplified(&self, tolerance: f64) -> Self {
        self.thinned(|chord| tolerance.min(FLAT * chord).max(FLAT * tolerance))
    }

    /// The same for a ragged line, in which all within `tolerance` is noise.
    pub fn straightened(&self, tolerance: f64) -> Self {
        let mut line = self.thinned(|_| tolerance);
        // Where it doubles back, it has followed a facet sideways.
        for _ in 0..line.points.len() {
            let is_free = |n: usize| line.is_closed || (n > 0 && n + 1 < line.points.len());
            let is_spike = |&n: &usize| is_free(n) && line.around(n)[0].dot(&line.around(n)[1]) < 0.0;
            let shorter = |n: &usize| line.around(*n).map(|step| step.norm()).into_iter().fold(f64::INFINITY, f64::min);
            let spikes = (0..line.points.len()).filter(is_spike).filter(|n| shorter(n) < SPIKE * tolerance);
            let Some(spike) = spikes.min_by(|a, b| shorter(a).total_cmp(&shorter(b))) else { break };
            line.points.remove(spike);
        }
        Self { corners: vec![false; line.points.len()], ..line }.thinned(|_| tolerance)
    }

    /// `tolerance` is given the length of a chord.
    fn thinned(&self, tolerance: impl Fn(f64) -> f64) -> Self {
        let count = self.points.len();
        if count < 2 {
            return Self::default();
        }
        let is_end = |n: usize| !self.is_closed && (n == 0 || n + 1 == count);
        let mut kept = Vec::from_iter((0..count).map(|n| self.corners[n] || is_end(n)));
        // The point that is farthest from another is not in the middle of a straight run.
        let gap = |&n: &usize| (self.points[n] - self.points[0]).norm();
        kept[(0..count).max_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)] |= !kept.contains(&true);
        let mut anchors = Vec::from_iter((0..count).filter(|&n| kept[n]));
        anchors.extend(self.is_closed.then(|| anchors[0] + count));
        let mut spans = Vec::from_iter(anchors.windows(2).map(|pair| [pair[0], pair[1]]));
        while let Some([from, to]) = spans.pop() {
            let chord = [from, to].map(|n| self.points[n % count]);
            let gaps = (from + 1..to).map(|n| (distance(chord, self.points[n % count]), n));
            let Some((gap, farthest)) = gaps.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            if gap > tolerance((chord[1] - chord[0]).norm()) {
                kept[farthest % count] = true;
                spans.extend([[from, farthest], [farthest, to]]);
            }
        }
        let (points, corners) =
            (0..count).filter(|&n| kept[n]).map(|n| (self.points[n], self.corners[n] || is_end(n))).unzip();
        let mut simple = Self { points, corners, ..*self };
        for n in 0..simple.points.len() {
            let [before, after] = simple.around(n);
            simple.corners[n] |= angle_between(before, after).abs().to_degrees() > CORNER_DEGREES;
        }
        simple
    }
}

/// Whether a ray from `point` crosses an odd number of the `chords`.
pub(crate) fn encloses(chords: impl IntoIterator<Item = [Point2; 2]>, point: Point2) -> bool {
    let is_crossed =
        |[a, b]: &[Point2; 2]| (a.y > point.y) != (b.y > point.y) && ((b - a).perp(&(point - a)) > 0.0) == (b.y > a.y);
    chords.into_iter().filter(is_crossed).count() % 2 == 1
}

/// How far along a chord, from 0 to 1, its nearest point is.
pub(crate) fn nearest_share([a, b]: [Point2; 2], point: Point2) -> f64 {
    ((point - a).dot(&(b - a)) / (b - a).norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

pub(crate) fn nearest_point(chord: [Point2; 2], point: Point2) -> Point2 {
    chord[0].lerp(&chord[1], nearest_share(chord, point))
}

pub(crate) fn distance(chord: [Point2; 2], point: Point2) -> f64 {
    (nearest_point(chord, point) - point).norm()
}

/// How far along each of two chords they cross, if they do so between their ends.
pub(super) fn crossing([a, b]: [Point2; 2], [c, d]: [Point2; 2]) -> Option<[f64; 2]> {
    let shares = [(c - a).perp(&(d - c)), (c - a).perp(&(b - a))].map(|area| area / (b - a).perp(&(d - c)));
    shares.iter().all(|&share| share > 0.0 && share < 1.0).then_some(shares)
}

/// A polyline of at least two points, measured by arc length. It is closed if it ends where it starts.
#[derive(Clone, Debug)]
pub(super) struct Track {
    pub points: Vec<Point2>,
    along: Vec<f64>,
}

impl Track {
    pub fn new(points: Vec<Point2>) -> Self {
        Self { along: running_sums(points.windows(2).map(|pair| (pair[1] - pair[0]).norm())), points }
    }

    pub fn length(&self) -> f64 {
        self.along[self.along.len() - 1]
    }

    /// The point and the tangent at an arc length, which wraps round a closed track and runs on past the ends of another.
    pub fn at(&self, along: f64) -> (Point2, Point2) {
        let along = if self.points.first() == self.points.last() { along.rem_euclid(self.length()) } else { along };
        let n = self.along.partition_point(|&start| start <= along).clamp(1, self.points.len() - 1);
        let tangent = (self.points[n] - self.points[n - 1]).try_normalize(0.0).unwrap_or_default();
        (self.points[n - 1] + (along - self.along[n - 1]) * tangent, tangent)
    }

    /// The arc length of its nearest point.
    pub fn locate(&self, point: Point2) -> f64 {
        let chord = |n: usize| [self.points[n - 1], self.points[n]];
        let gaps = (1..self.points.len()).map(|n| (distance(chord(n), point), n));
        let n = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1, |nearest| nearest.1);
        self.along[n - 1] + nearest_share(chord(n), point) * (self.along[n] - self.along[n - 1])
    }

    /// The angles at its inner points, without their signs and added up.
    pub fn turning(&self) -> f64 {
        self.points.windows(3).map(|p| angle_between(p[1] - p[0], p[2] - p[1]).abs()).sum()
    }
}
