//! A curve on the surface that can be a parameter line.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};
use tsolid_mesh::{Curve, Point, Surface, TriangleTree};

use crate::Fault;

/// Where the given points turn by more than this, the curve passes from one parameter to the other (Liu 2015, §4.3.1).
const CORNER_DEGREES: f64 = 60.0;
/// Samples are half a tolerance apart, or further if there would be more.
const MOST_SAMPLES: usize = 2000;
/// A segment may cut under the surface by this share of its length, as a chord of a quarter circle does.
const SAG: f64 = 0.21;

const CUT_SHORT: &str = "a parameter line cannot, so cut it short";

/// A curve that element edges must follow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeptCurve {
    /// Close samples. A closed curve repeats the first, and has its region on its left.
    pub points: Vec<Point>,
    /// The surface's normal at each.
    normals: Vec<Point>,
    /// The samples at which an open curve starts, turns a corner or ends. A closed one has none.
    pub(crate) corners: Vec<usize>,
    /// How a closed curve's region is moved.
    pub(crate) relief: Point,
}

impl KeptCurve {
    pub(crate) fn on_surface(
        given: &[Point],
        is_closed: bool,
        surface: &Surface,
        tree: &TriangleTree,
        tolerance: f64,
    ) -> Result<Self, Fault> {
        let remedy = "move it to within the tolerance of the mesh, or add points";
        let off = |place: Point| ("is off the surface", Some(place), remedy);
        if let Some(&point) = given.iter().find(|&&p| tree.closest(p).is_none_or(|hit| hit.distance > tolerance)) {
            return Err(off(point));
        }
        let mut given: Vec<Point> = given.iter().chain(given.first().filter(|_| is_closed)).copied().collect();
        given.dedup_by(|a, b| (*a - *b).norm() < 1e-3 * tolerance);
        let length: f64 = given.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
        if length < if is_closed { 8.0 } else { 2.0 } * tolerance || given.len() > MOST_SAMPLES {
            let remedy = "give it 2 to 2,000 points, over 2 tolerances of length or 8 if it is closed";
            return Err(("is too short, or has too many points", given.first().copied(), remedy));
        }
        let spacing = (0.5 * tolerance).max(length / MOST_SAMPLES as f64);
        let mut curve = Self { points: Vec::new(), normals: Vec::new(), corners: Vec::new(), relief: Point::zeros() };
        for (n, &from) in given.iter().enumerate() {
            let step = given.get(n + 1).map_or(Point::zeros(), |to| to - from);
            let is_corner =
                n == 0 || n + 1 == given.len() || step.angle(&(from - given[n - 1])).to_degrees() > CORNER_DEGREES;
            curve.corners.extend((is_corner && !is_closed).then_some(curve.points.len()));
            let count = (step.norm() / spacing).ceil().max(1.0);
            for point in (0..count as usize).map(|k| from + step * (k as f64 / count)) {
                let is_near = |last: &Point, next: Point| (next - last).norm() < 4.0 * spacing + tolerance;
                let hit = tree.closest(point).filter(|hit| {
                    hit.distance <= tolerance + SAG * step.norm()
                        && curve.points.last().is_none_or(|last| is_near(last, hit.point))
                });
                let hit = hit.ok_or(off(point))?;
                curve.points.push(hit.point);
                curve.normals.push(surface.normal(hit.triangle as usize));
            }
        }
        curve.check_simple(tolerance.max(spacing))?;
        if !is_closed {
            check_unwound(&given)?;
        }
        Ok(curve)
    }

    pub(crate) fn is_consistent(&self) -> bool {
        let is_bounded = self.points.iter().chain(&self.normals).chain([&self.relief]).all(|p| p.norm() < 1e60);
        let ends_fit =
            self.is_closed() || (self.corners[0] == 0 && self.corners.last() == Some(&(self.points.len().max(1) - 1)));
        is_bounded
            && ends_fit
            && (2..=3 * MOST_SAMPLES).contains(&self.points.len())
            && self.normals.len() == self.points.len()
            && self.corners.is_sorted_by(|a, b| a < b)
    }

    /// Whether it encloses a region.
    pub fn is_closed(&self) -> bool {
        self.corners.is_empty()
    }

    /// Whether the surface is smooth across it: its region is neither removed nor extruded.
    pub fn is_smooth(&self) -> bool {
        self.relief == Point::zeros()
    }

    /// The curve, ready for queries.
    pub fn path(&self) -> Curve {
        Curve::smooth(self.points.clone(), &self.normals)
    }

    pub(crate) fn reverse(&mut self) {
        self.points.reverse();
        self.normals.reverse();
    }

    pub(crate) fn mapped(&self, map: &impl Fn(Point) -> Point) -> Self {
        let scale = (map(Point::x()) - map(Point::zeros())).norm();
        Self { points: self.points.iter().copied().map(map).collect(), relief: self.relief * scale, ..self.clone() }
    }

    /// Two parts that are further apart along the curve than round a hairpin must be `gap` apart in space.
    fn check_simple(&self, gap: f64) -> Result<(), Fault> {
        let path = self.path();
        let samples: Vec<_> = path.samples(0.5 * gap).collect();
        for (n, first) in samples.iter().enumerate() {
            for second in samples[n..].iter().filter(|second| (second.point - first.point).norm() < 0.5 * gap) {
                let apart = second.along - first.along;
                if apart > 4.0 * gap && !(self.is_closed() && path.length() - apart <= 4.0 * gap) {
                    return Err(("crosses or touches itself", Some(first.point), CUT_SHORT));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn check_apart(&self, other: &Self, gap: f64) -> Result<(), Fault> {
        let path = other.path();
        match self.points.iter().find(|&&point| (path.nearest(point).point - point).norm() < gap) {
            Some(&point) => Err(("crosses or touches an earlier curve", Some(point), "keep curves a tolerance apart")),
            None => Ok(()),
        }
    }
}

/// A curve spirals if its direction goes all the way round, in the surface or about a limb.
fn check_unwound(points: &[Point]) -> Result<(), Fault> {
    let mut turned = Point::zeros();
    for corner in points.windows(3) {
        let (before, after) = (corner[1] - corner[0], corner[2] - corner[1]);
        turned += before.cross(&after).try_normalize(0.0).unwrap_or_default() * before.angle(&after);
        if turned.norm() > TAU {
            return Err(("spirals through more than a full turn", Some(corner[1]), CUT_SHORT));
        }
    }
    Ok(())
}
