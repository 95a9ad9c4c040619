//! Two opposite sides of a map, interpolated on one knot vector that is refined until it follows both.

use nalgebra::Vector4;
use tsolid_bezier::Knots;

use super::{DEGREE, Point, ROUNDING};
use crate::Error;
use crate::nurbs::Curve;

/// The distance from a side, over the length or the width of the strip between two knots, that is left to local refinement.
const COARSE_ERROR: f64 = 0.004;
/// Neighbouring intervals differ by at most this factor, since interpolation on steeper grading overshoots.
const MOST_GRADING: f64 = 2.5;
/// Halvings of an interval. More would follow the noise in a file.
const MOST_LEVELS: usize = 8;
/// The most knots along one parameter.
const MOST_KNOTS: usize = 2000;

pub(super) struct SideCurves {
    pub knots: Vec<f64>,
    /// The control points of both sides.
    pub points: Vec<[Point; 2]>,
    sides: [Curve; 2],
}

pub(super) fn greville(knots: &[f64]) -> Vec<f64> {
    knots.windows(DEGREE + 2).map(|own| own[1] + (own[2] - own[1] + own[3] - own[1]) / DEGREE as f64).collect()
}

/// The open knot vector of `breaks` with their multiplicities, cut into equal intervals of at most `longest`.
pub(super) fn knot_vector(breaks: &[(f64, usize)], longest: f64) -> Vec<f64> {
    let mut knots = vec![breaks[0].0];
    for (n, pair) in breaks.windows(2).enumerate() {
        let (start, width) = (pair[0].0, pair[1].0 - pair[0].0);
        let pieces = ((width / longest).ceil() as usize).min(MOST_KNOTS);
        knots.extend(std::iter::repeat_n(start, if n == 0 { DEGREE } else { pair[0].1 }));
        knots.extend((1..pieces).map(|k| start + width * k as f64 / pieces as f64));
    }
    knots.extend([breaks[breaks.len() - 1].0; DEGREE + 1]);
    knots
}

impl SideCurves {
    /// Follows `sides`, which have kinks only at the triple knots.
    pub fn following(mut knots: Vec<f64>, sides: impl Fn(f64) -> [Point; 2]) -> Result<Self, Error> {
        for _ in 0..MOST_LEVELS {
            let curves = Self::interpolating(knots.clone(), &sides)?;
            let is_coarse = |n: usize| {
                let (start, width) = (knots[n], knots[n + 1] - knots[n]);
                let is_steep = |m: usize| knots[m] < knots[m + 1] && width > MOST_GRADING * (knots[m + 1] - knots[m]);
                let (ends, inside) = ([start, knots[n + 1]].map(&sides), [0.25, 0.5, 0.75].map(|t| start + t * width));
                let strays = |side: usize| {
                    let across = (ends[0][1] - ends[0][0]).norm().max((ends[1][1] - ends[1][0]).norm());
                    let allowed = COARSE_ERROR * (ends[1][side] - ends[0][side]).norm().min(across);
                    inside.iter().any(|&t| (curves.at(t)[side] - sides(t)[side]).norm() > allowed.max(ROUNDING))
                };
                width > 0.0 && (is_steep(n - 1) || is_steep(n + 1) || strays(0) || strays(1))
            };
            let coarse = (DEGREE..knots.len() - DEGREE - 1).filter(|&n| is_coarse(n));
            let middles: Vec<_> = coarse.map(|n| knots[n].midpoint(knots[n + 1])).collect();
            if middles.is_empty() {
                return Ok(curves);
            }
            knots.extend(middles);
            knots.sort_by(f64::total_cmp);
        }
        Self::interpolating(knots, &sides)
    }

    /// The collocation matrix is banded and totally positive, so elimination needs no pivots (de Boor and Pinkus 1977).
    fn interpolating(knots: Vec<f64>, sides: &impl Fn(f64) -> [Point; 2]) -> Result<Self, Error> {
        if knots.len() > MOST_KNOTS {
            let cause = format!("following the trim takes over {MOST_KNOTS} knots");
            return fell_short!("{cause}; smooth the loop or split the face");
        }
        let (sites, end) = (greville(&knots), knots[knots.len() - 1]);
        let function = |m: usize, t: f64| {
            knots.get(m..m + DEGREE + 2).map_or(0.0, |own| Knots::new(own.iter().copied()).value(t.min(end), end))
        };
        // Entry `k` of row `n` is in column `n + k - DEGREE`.
        let row =
            |n: usize| std::array::from_fn(|k| (n + k).checked_sub(DEGREE).map_or(0.0, |m| function(m, sites[n])));
        let mut rows: Vec<[f64; 2 * DEGREE + 1]> = (0..sites.len()).map(row).collect();
        let mut values: Vec<_> =
            sites.iter().map(|&t| sides(t)).map(|[a, b]| Vector4::new(a.x, a.y, b.x, b.y)).collect();
        let later = |n: usize| (1..=DEGREE).take(sites.len() - 1 - n);
        for n in 0..sites.len() {
            let (pivot, value) = (rows[n], values[n]);
            for below in later(n) {
                let factor = rows[n + below][DEGREE - below] / pivot[DEGREE];
                (0..=DEGREE).for_each(|k| rows[n + below][DEGREE - below + k] -= factor * pivot[DEGREE + k]);
                values[n + below] -= value * factor;
            }
        }
        for n in (0..sites.len()).rev() {
            values[n] =
                later(n).fold(values[n], |rest, k| rest - values[n + k] * rows[n][DEGREE + k]) / rows[n][DEGREE];
        }
        let points: Vec<_> = values.iter().map(|value| [value.xy(), Point::new(value.z, value.w)]).collect();
        let control = |side: usize| points.iter().map(|pair| [pair[side].x, pair[side].y, 0.0, 1.0]).collect();
        let curve = |side: usize| Curve::new(DEGREE, knots.clone(), control(side));
        Ok(Self { sides: [curve(0)?, curve(1)?], knots, points })
    }

    pub fn at(&self, t: f64) -> [Point; 2] {
        [0, 1].map(|side| super::outline::point(&self.sides[side], t))
    }
}
