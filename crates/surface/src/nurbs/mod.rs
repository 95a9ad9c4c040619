//! NURBS curves and surfaces, as CAD files hold them.
//!
//! Control points are `x, y, z, w`, with `w` not multiplied in. Knots need not be clamped, and a parameter outside the
//! domain is moved to its nearest end.

mod basis;
mod curve;
mod surface;

pub use curve::Curve;
pub use surface::NurbsSurface;

use crate::Error;

/// The highest degree. CAD kernels stop at or below it.
pub const MOST_DEGREE: usize = 25;

/// Products of several numbers between this and its inverse are finite.
const LARGEST: f64 = 1e50;

fn check_points(points: &[[f64; 4]], expected: usize) -> Result<(), Error> {
    if points.len() != expected {
        return invalid!("the knots need {expected} control points, not {}", points.len());
    }
    match points.iter().position(|p| !p.iter().all(|x| x.abs() <= LARGEST) || p[3] < 1.0 / LARGEST) {
        Some(n) => invalid!("control point {n} needs a positive weight and numbers within 1e50"),
        None => Ok(()),
    }
}

fn homogeneous([x, y, z, w]: [f64; 4]) -> [f64; 4] {
    [x * w, y * w, z * w, w]
}

fn cartesian([x, y, z, w]: [f64; 4]) -> [f64; 4] {
    [x / w, y / w, z / w, w]
}

/// The derivative of a point from that of its homogeneous form.
fn quotient_rule(point: [f64; 4], slope: [f64; 4]) -> [f64; 3] {
    [0, 1, 2].map(|c| (slope[c] - slope[3] * point[c]) / point[3])
}

fn add_scaled(sum: &mut [f64; 4], factor: f64, term: [f64; 4]) {
    (0..4).for_each(|c| sum[c] += factor * term[c]);
}
