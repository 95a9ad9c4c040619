//! Trimmed faces, and the projection of loops that are given in space.

use nalgebra::Vector3;

use crate::Error;
use crate::nurbs::{Curve, NurbsSurface};

/// Cubic pieces in the projection of each span of a curve. A quarter circle then errs by about 1e-6 of its radius.
const PIECES_PER_SPAN: usize = 8;
/// Starting points along each parameter in the search for a closest point.
const STARTS: usize = 16;
/// The share of a curve's length by which its projection may be further away and still be preferred for continuing the loop.
const SLACK: f64 = 1e-4;

/// A NURBS surface and the loops that bound the part of it in use.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// What messages call the face.
    pub name: String,
    /// The whole surface.
    pub surface: NurbsSurface,
    /// The outer boundary; without one, that of the surface.
    pub outer: Option<Loop>,
    /// The holes.
    pub inner: Vec<Loop>,
}

/// A closed chain of curves in the parameter plane, running either way round.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    /// The curves in order, with `u` as `x` and `v` as `y`.
    pub curves: Vec<Curve>,
}

impl Loop {
    /// The loop under a chain of `curves` in space that lie on `surface`.
    pub fn projected(surface: &NurbsSurface, curves: &[Curve]) -> Result<Self, Error> {
        let (mut projected, mut end) = (Vec::new(), None);
        // Only its predecessor says on which side of a closed surface's seam a curve lies, and the first has none yet.
        for _ in 0..2 {
            projected.clear();
            for curve in curves {
                let feet = feet(surface, &samples(curve), end);
                end = feet.last().copied();
                projected.push(cubics_through(&feet)?);
            }
        }
        Ok(Self { curves: projected })
    }
}

fn samples(curve: &Curve) -> Vec<[f64; 3]> {
    let (breaks, steps) = (curve.breaks(), 3 * PIECES_PER_SPAN);
    let inner = breaks.windows(2).flat_map(|t| (0..steps).map(move |n| t[0] + (t[1] - t[0]) * n as f64 / steps as f64));
    inner.chain([curve.domain()[1]]).map(|t| curve.at(t)).map(|[x, y, z, _]| [x, y, z]).collect()
}

/// The parameters under `points`: onward from `start` if that fits, or else outward from the middle.
fn feet(surface: &NurbsSurface, points: &[[f64; 3]], start: Option<[f64; 2]>) -> Vec<[f64; 2]> {
    let march = |from: usize, start: [f64; 2]| {
        let (mut feet, mut furthest) = (vec![start; points.len()], 0.0_f64);
        let onward = (from..points.len()).map(|n| (n, n.max(from + 1) - 1));
        for (n, last) in onward.chain((0..from).rev().map(|n| (n, n + 1))) {
            let (foot, distance) = surface.closest(points[n], feet[last]);
            (feet[n], furthest) = (foot, furthest.max(distance));
        }
        (feet, furthest)
    };
    let (middle, domain) = (points.len() / 2, surface.domain());
    let along = |axis: usize, n: usize| {
        domain[axis][0] + (domain[axis][1] - domain[axis][0]) * (n as f64 + 0.5) / STARTS as f64
    };
    let starts = (0..STARTS * STARTS).map(|n| [along(0, n % STARTS), along(1, n / STARTS)]);
    let distance = |at: [f64; 2]| (surface.frame(at).0 - Vector3::from(points[middle])).norm();
    let mut starts: Vec<_> = starts.map(|at| (at, distance(at))).collect();
    starts.sort_by(|a, b| a.1.total_cmp(&b.1));
    let descents = starts[..STARTS].iter().map(|start| surface.closest(points[middle], start.0));
    let fresh = march(middle, descents.fold(starts[0], |a, b| if b.1 < a.1 { b } else { a }).0);
    let length: f64 = points.windows(2).map(|p| (Vector3::from(p[1]) - Vector3::from(p[0])).norm()).sum();
    start.map(|start| march(0, start)).filter(|onward| onward.1 <= fresh.1 + SLACK * length).unwrap_or(fresh).0
}

/// The chain of cubics that each pass through four of `feet` at equal steps.
fn cubics_through(feet: &[[f64; 2]]) -> Result<Curve, Error> {
    let (mut knots, mut points) = (vec![0.0; 4], vec![[feet[0][0], feet[0][1], 0.0, 1.0]]);
    for (n, four) in feet.windows(4).step_by(3).enumerate() {
        for shares in [[-5.0, 18.0, -9.0, 2.0], [2.0, -9.0, 18.0, -5.0], [0.0, 0.0, 0.0, 6.0]] {
            let [u, v] = [0, 1].map(|axis| (0..4).map(|k| shares[k] / 6.0 * four[k][axis]).sum());
            points.push([u, v, 0.0, 1.0]);
            knots.push(n as f64 + 1.0);
        }
    }
    knots.push((feet.len() / 3) as f64);
    Curve::new(3, knots, points)
}
