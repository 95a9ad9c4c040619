//! The part of the parameter plane that a face keeps, as one anticlockwise loop.
//!
//! Each parameter is scaled by the surface's mean speed along it, so that angles and lengths are roughly those in space,
//! and the loop's longer extent is about 1.

use nalgebra::Vector3;

use super::outline::{Outline, line, point};
use super::{Face, Loop, Point, ROUNDING};
use crate::Error;
use crate::nurbs::{Curve, NurbsSurface};
use crate::rectangles::Tree;

/// Gaps in a loop up to this are closed by moving the curves' ends. A wider one, as along a pole, gets a line.
const WIDEST_GAP: f64 = 1e-3;
/// A kink that a smooth side rounds off costs a trim error of under this share of its angle, however fine the mesh.
const ERROR_PER_TURN: f64 = 0.5;
/// The places around a loop at which a seam may end, besides its kinks.
const SEAM_ENDS: usize = 48;
/// One rectangle cannot be wound round more holes than this.
const MOST_HOLES: usize = 8;
/// Loops with more control points are refused, since no mesh within the limits could follow them.
const MOST_LOOP_POINTS: usize = 20_000;

pub(super) struct Region<'a> {
    pub surface: &'a NurbsSurface,
    /// The outer loop, joined to each hole by a seam that it runs along twice.
    pub outline: Outline,
    /// The arc lengths of the four ends of the last seam, if there are holes.
    pub seam: Option<[f64; 4]>,
    pub corners_cut: usize,
    pub frame: Frame,
}

/// The scaling between the surface's parameters and the plane.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    origin: Point,
    scale: Point,
}

impl Frame {
    fn new(surface: &NurbsSurface, outer: &Loop) -> Result<Self, Error> {
        let (mut low, mut high) = (Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY));
        for &[u, v, ..] in outer.curves.iter().flat_map(Curve::points) {
            (low, high) = (low.inf(&Point::new(u, v)), high.sup(&Point::new(u, v)));
        }
        let speed = |n: usize| {
            let shares = Point::new((n % 8) as f64 + 0.5, (n / 8) as f64 + 0.5) / 8.0;
            let tangents = surface.frame((low + (high - low).component_mul(&shares)).into()).1;
            Point::from(tangents.map(|tangent| tangent.norm()))
        };
        let speeds: Point = (0..64).map(speed).sum();
        let scale = speeds / speeds.component_mul(&(high - low)).max();
        if !scale.component_mul(&(high - low)).iter().all(|&extent| extent > ROUNDING && extent.is_finite()) {
            return Err(no_area());
        }
        Ok(Self { origin: low, scale })
    }

    /// The place of some parameters in the plane.
    pub fn plane(self, at: [f64; 2]) -> Point {
        (Point::from(at) - self.origin).component_mul(&self.scale)
    }

    /// The parameters of a place in the plane.
    pub fn parameters(self, at: Point) -> [f64; 2] {
        (self.origin + at.component_div(&self.scale)).into()
    }

    /// The curves of a loop in the plane, with open knots and each beginning where the last ends.
    fn closed(self, chain: &Loop) -> Result<Vec<Curve>, Error> {
        let mut parts = Vec::new();
        for curve in &chain.curves {
            let open = curve.restricted(curve.domain())?;
            let points: Vec<_> = open.points().iter().map(|p| (self.plane([p[0], p[1]]), p[3])).collect();
            if points.iter().any(|point| (point.0 - points[0].0).norm() > ROUNDING) {
                parts.push((open, points));
            }
        }
        let ends: Vec<_> = parts.iter().map(|(_, points)| [points[0].0, points[points.len() - 1].0]).collect();
        let mut curves = Vec::new();
        for (n, (curve, mut points)) in parts.into_iter().enumerate() {
            let (last, next) = (points.len() - 1, ends[(n + 1) % ends.len()][0]);
            let is_near = (ends[n][1] - next).norm() <= WIDEST_GAP;
            if is_near {
                points[last].0 = next;
            }
            let points = points.into_iter().map(|(at, weight)| [at.x, at.y, 0.0, weight]).collect();
            curves.push(Curve::new(curve.degree(), curve.knots().to_vec(), points)?);
            if !is_near {
                curves.push(line(ends[n][1], next)?);
            }
        }
        Ok(curves)
    }
}

fn no_area() -> Error {
    Error::Invalid("a loop encloses no area; repair or remove the face".into())
}

fn whole_boundary(surface: &NurbsSurface) -> Result<Loop, Error> {
    let [u, v] = surface.domain();
    let corners = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]].map(|[i, j]| Point::new(u[i], v[j]));
    Ok(Loop { curves: corners.windows(2).map(|ends| line(ends[0], ends[1])).collect::<Result<_, _>>()? })
}

/// The kinks, and equal steps between them.
fn seam_ends(outline: &Outline) -> Vec<(f64, Point)> {
    let step = outline.length / SEAM_ENDS as f64;
    let is_apart = |&at: &f64| outline.kinks_between([at - step / 2.0, at + step / 2.0]).is_empty();
    let steps = (0..SEAM_ENDS).map(|n| n as f64 * step).filter(is_apart);
    outline.kinks.iter().map(|kink| kink.at).chain(steps).map(|at| (at, outline.at(at))).collect()
}

/// Whether `outline` winds round `point` once anticlockwise.
fn encloses(outline: &Outline, point: Point) -> bool {
    let arms: Vec<_> = outline.samples().into_iter().map(|sample| sample.1 - point).collect();
    let angles = arms.iter().zip(arms.iter().cycle().skip(1)).map(|(a, b)| a.perp(b).atan2(a.dot(b)));
    angles.sum::<f64>() > std::f64::consts::PI
}

/// A place where two chords of the loops cross by more than rounding.
fn crossing<'a>(loops: impl Iterator<Item = &'a Outline>) -> Option<Point> {
    let mut chords = Vec::new();
    for samples in loops.map(Outline::samples) {
        chords.extend(samples.iter().zip(samples.iter().cycle().skip(1)).map(|(a, b)| [a.1, b.1]));
    }
    let bounds =
        |[a, b]: &[Point; 2]| [0, 1].map(|axis| [a[axis].min(b[axis]) - ROUNDING, a[axis].max(b[axis]) + ROUNDING]);
    let parts = |[a, b]: &[Point; 2], other: &[Point; 2]| {
        let [first, second] = other.map(|end| (b - a).normalize().perp(&(end - a)));
        first.min(second) < -ROUNDING && first.max(second) > ROUNDING
    };
    let tree = Tree::new(chords.iter().map(bounds));
    let crosses = |own: &&[Point; 2]| {
        tree.overlapping(&bounds(own)).into_iter().any(|n| parts(own, &chords[n]) && parts(&chords[n], own))
    };
    chords.iter().find(crosses).map(|chord| chord[0])
}

impl<'a> Region<'a> {
    pub fn new(face: &'a Face, tolerance: f64) -> Result<Self, Error> {
        let points = face.outer.iter().chain(&face.inner).flat_map(|chain| &chain.curves).flat_map(Curve::points);
        if face.inner.len() > MOST_HOLES || points.count() > MOST_LOOP_POINTS {
            let cause = format!("the face has over {MOST_HOLES} holes or {MOST_LOOP_POINTS} points in its loops");
            return fell_short!("{cause}; split it");
        }
        let (surface, least_turn) = (&face.surface, tolerance.min(0.05) / ERROR_PER_TURN);
        let outer = face.outer.clone().map_or_else(|| whole_boundary(surface), Ok)?;
        let frame = Frame::new(surface, &outer)?;
        let oriented = |chain: &Loop, sign: f64| {
            let outline = Outline::new(frame.closed(chain)?, least_turn)?;
            match outline.area() * sign {
                area if area.abs() <= ROUNDING * ROUNDING => Err(no_area()),
                area if area > 0.0 => Ok(outline),
                _ => Outline::new(outline.curves.iter().rev().map(Curve::reversed).collect(), least_turn),
            }
        };
        let (mut outline, mut seam) = (oriented(&outer, 1.0)?, None);
        let mut holes = face.inner.iter().map(|hole| oriented(hole, -1.0)).collect::<Result<Vec<_>, _>>()?;
        if let Some(at) = crossing(holes.iter().chain([&outline])) {
            let [u, v] = frame.parameters(at);
            return invalid!("the loops cross near the parameters ({u:.6}, {v:.6}); repair the face");
        }
        if let Some(n) = holes.iter().position(|hole| !encloses(&outline, hole.at(hole.length / 3.0))) {
            return invalid!("hole {} lies outside the outer loop; repair the face", n + 1);
        }

        let ([u, v], samples) = (surface.domain(), outline.samples());
        let [low, high] = [0, 1].map(|end| frame.plane([u[end], v[end]]));
        if samples.iter().any(|(_, at)| (low - at).max().max((at - high).max()) > WIDEST_GAP) {
            return invalid!("the outer loop leaves the surface; split the face at its seam");
        }
        let is_cut = |corner: &Point| samples.iter().all(|sample| (sample.1 - corner).norm() > ROUNDING);
        let corners_cut =
            [low, high, Point::new(low.x, high.y), Point::new(high.x, low.y)].into_iter().filter(is_cut).count();

        // The shortest of all seams crosses no loop.
        while let Some((n, [from, to])) = shortest_seam(&outline, &holes) {
            let hole = holes.swap_remove(n);
            let (around, within) = (outline.starting_at(from), hole.starting_at(to));
            let [a, b] = [&around[0], &within[0]].map(|curve| point(curve, curve.domain()[0]));
            outline = Outline::new([around, vec![line(a, b)?], within, vec![line(b, a)?]].concat(), least_turn)?;
            let (width, end) = ((b - a).norm(), outline.length);
            // Measured anew, the curves' lengths differ a little.
            let ends = [0.0, end - 2.0 * width - hole.length, end - width - hole.length, end - width];
            let kinks = || outline.kinks.iter().map(|kink| kink.at);
            let nearest = |arc: f64| kinks().min_by(|a, b| (a - arc).abs().total_cmp(&(b - arc).abs()));
            seam = Some(ends.map(|arc| nearest(arc).filter(|at| (at - arc).abs() < width / 2.0).unwrap_or(arc)));
        }
        Ok(Self { surface, outline, seam, corners_cut, frame })
    }

    /// The point of the surface over a place in the plane.
    pub fn lifted(&self, at: Point) -> Vector3<f64> {
        self.surface.frame(self.frame.parameters(at)).0
    }
}

/// The hole that is nearest to `outline`, and the arc lengths on both.
fn shortest_seam(outline: &Outline, holes: &[Outline]) -> Option<(usize, [f64; 2])> {
    let starts = seam_ends(outline);
    let ends = holes.iter().enumerate().flat_map(|(n, hole)| seam_ends(hole).into_iter().map(move |end| (n, end)));
    let seams =
        ends.flat_map(|(n, end)| starts.iter().map(move |start| ((start.1 - end.1).norm(), n, [start.0, end.0])));
    seams.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, n, arcs)| (n, arcs))
}
