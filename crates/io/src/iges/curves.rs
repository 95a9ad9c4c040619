//! Arcs (100), composite curves (102), lines (110) and NURBS curves (126).

use std::f64::consts::{FRAC_PI_2, TAU};

use tsolid_surface::Error;
use tsolid_surface::nurbs::Curve;

use super::placement::{MOST_DEPTH, placed};
use super::sections::{Entry, File};
use super::{Fault, malformed};

/// An arc of less than this angle is a whole circle whose ends differ by rounding.
const LEAST_SWEEP: f64 = 1e-9;

/// The chain of curves that `entry` stands for.
pub(super) fn curves(file: &File, entry: &Entry) -> Result<Vec<Curve>, Fault> {
    nested(file, entry, 0)
}

fn nested(file: &File, entry: &Entry, depth: usize) -> Result<Vec<Curve>, Fault> {
    if depth == MOST_DEPTH {
        return Err(malformed(entry.line, format!("the composite curve {} contains itself", entry.number)).into());
    }
    let mut parameters = file.parameters(entry)?;
    let valid = |curve: Result<Curve, Error>| curve.map_err(|error| entry.invalid(error));
    let mut chain = Vec::new();
    match entry.kind {
        100 => {
            let [z, x, y, x1, y1, x2, y2] = parameters.array()?;
            let start = (y1 - y).atan2(x1 - x);
            let sweep = ((y2 - y).atan2(x2 - x) - start).rem_euclid(TAU);
            let unit = valid(arc(start, if sweep < LEAST_SWEEP { TAU } else { sweep }))?;
            let radius = (x1 - x).hypot(y1 - y);
            let points = unit.points().iter().map(|p| [x + radius * p[0], y + radius * p[1], z, p[3]]).collect();
            chain.push(valid(Curve::new(2, unit.knots().to_vec(), points))?);
        }
        102 => {
            for _ in 0..parameters.count()? {
                chain.extend(nested(file, file.entry(parameters.count()?, parameters.line())?, depth + 1)?);
            }
        }
        110 => chain.push(valid(Curve::line(parameters.array()?, parameters.array()?))?),
        126 => {
            let (count, degree) = (parameters.count()? + 1, parameters.count()?);
            let _flags: [f64; 4] = parameters.array()?;
            let knots = parameters.reals(count + degree + 1)?;
            let whole = valid(Curve::new(degree, knots, parameters.weighted_points(count)?))?;
            let range = parameters.range(whole.domain())?;
            chain.push(if range == whole.domain() { whole } else { valid(whole.restricted(range))? });
        }
        _ => return Err(entry.unsupported("curve")),
    }
    chain.iter().map(|curve| place(file, entry, curve)).collect()
}

/// `curve` moved by the matrix of `entry`.
pub(super) fn place(file: &File, entry: &Entry, curve: &Curve) -> Result<Curve, Fault> {
    let points = placed(file, entry, curve.points())?;
    Curve::new(curve.degree(), curve.knots().to_vec(), points).map_err(|error| entry.invalid(error))
}

/// An arc of the unit circle, of at most one turn, in pieces of at most a right angle.
pub(super) fn arc(start: f64, sweep: f64) -> Result<Curve, Error> {
    let pieces = (((sweep - LEAST_SWEEP) / FRAC_PI_2).ceil() as usize).clamp(1, 4);
    let half = sweep / (2 * pieces) as f64;
    let point = |n: usize| {
        let (weight, (sin, cos)) = ([1.0, half.cos()][n % 2], (start + half * n as f64).sin_cos());
        [cos / weight, sin / weight, 0.0, weight]
    };
    let knots = (0..2 * pieces + 4).map(|n| start + 2.0 * half * (n.saturating_sub(1) / 2).min(pieces) as f64);
    Curve::new(2, knots.collect(), (0..=2 * pieces).map(point).collect())
}
