//! Untangles a plane spline whose boundary is fixed, with the penalty of Garanzha et al. 2021, "Foldover-free maps in 50
//! lines of code".

use nalgebra::Matrix2;
use tsolid_base::lbfgs::{Block, PADDING, Quad, minimise};

use super::Point;
use super::samples::Grid;

/// A map is left as it is if the sine of every angle is above this, that of 6°.
const FAIR_SINE: f64 = 0.1;
/// The weight of equal areas beside right angles. Angles alone would squeeze the cells at a reflex corner to nothing.
const AREA_WEIGHT: f64 = 0.3;
/// Reductions of the penalty's smoothing, and L-BFGS steps for each.
const ROUNDS: usize = 30;
const STEPS: usize = 40;
/// A round that removes less than this share of the energy from an untangled grid is the last.
const SETTLED: f64 = 1e-2;

struct Problem<'a> {
    grid: &'a Grid,
    /// Each corner with the lengths that its two edges should have.
    corners: Vec<([usize; 3], [f64; 2])>,
    /// The inverse of each control point's stiffness, which preconditions the descent; 0 on the boundary.
    compliance: Vec<f64>,
}

fn jacobian(points: &[Point], &([own, next, last], lengths): &([usize; 3], [f64; 2])) -> Matrix2<f64> {
    Matrix2::from_columns(&[(points[next] - points[own]) / lengths[0], (points[last] - points[own]) / lengths[1]])
}

/// A positive function that tends to `max(determinant, 0)` with the smoothing, and its derivative over its value.
fn positive(determinant: f64, smoothing: f64) -> (f64, f64) {
    let root = (determinant * determinant + smoothing * smoothing).sqrt();
    let twice = if determinant > 0.0 { determinant + root } else { smoothing * smoothing / (root - determinant) };
    (twice / 2.0, 1.0 / root)
}

impl Problem<'_> {
    fn energy(&self, net: &[Point], smoothing: f64) -> (f64, Vec<Point>) {
        let points = &self.grid.points(net);
        let (mut energy, mut gradient) = (0.0, vec![Point::zeros(); points.len()]);
        for corner @ &([own, next, last], lengths) in &self.corners {
            let j = jacobian(points, corner);
            let (determinant, cofactors) = (j.m11 * j.m22 - j.m12 * j.m21, Matrix2::new(j.m22, -j.m21, -j.m12, j.m11));
            let (divisor, rate) = positive(determinant, smoothing);
            let top = (1.0 - AREA_WEIGHT) * j.norm_squared() + AREA_WEIGHT * (determinant * determinant + 1.0);
            let slope = j * (2.0 - 2.0 * AREA_WEIGHT) + cofactors * (2.0 * AREA_WEIGHT * determinant - top * rate);
            let pulls = [slope.column(0) * (lengths[1] / divisor), slope.column(1) * (lengths[0] / divisor)];
            energy += lengths[0] * lengths[1] * top / divisor;
            gradient[next] += pulls[0];
            gradient[last] += pulls[1];
            gradient[own] -= pulls[0] + pulls[1];
        }
        let mut gradient = self.grid.pulled_back(&gradient);
        gradient.iter_mut().zip(&self.compliance).filter(|pair| *pair.1 == 0.0).for_each(|pair| pair.0.fill(0.0));
        (energy, gradient)
    }

    /// Runs L-BFGS, and returns the share of the energy that it removed. The unknowns are shifts, which need few digits.
    fn descend(&self, points: &mut Vec<Point>, smoothing: f64) -> f64 {
        let mut shifts = vec![[0.0; 4]; points.len().next_multiple_of(PADDING)];
        let moved = |shifts: &[Quad]| -> Vec<Point> {
            points.iter().zip(shifts).map(|(point, &[x, y, ..])| point + Point::new(x.into(), y.into())).collect()
        };
        let evaluate = |shifts: &[Quad], gradient: &mut [Quad]| {
            let (energy, slopes) = self.energy(&moved(shifts), smoothing);
            gradient.iter_mut().zip(slopes).for_each(|(own, slope)| *own = [slope.x as f32, slope.y as f32, 0.0, 0.0]);
            energy
        };
        let block = |c: f32| [[c, 0.0, 0.0, 0.0], [0.0, c, 0.0, 0.0], [0.0; 4]];
        let blocks: Vec<Block> =
            (0..shifts.len()).map(|n| block(self.compliance.get(n).map_or(0.0, |&c| c as f32))).collect();
        let mut gradient = shifts.clone();
        let start = evaluate(&shifts, &mut gradient);
        minimise(&mut shifts, (start, gradient), &blocks, STEPS, evaluate);
        *points = moved(&shifts);
        1.0 - self.energy(points, smoothing).0 / start
    }
}

/// Moves the inner control `points` of a map that covers `area` so that it resembles a rectangle with sides in the ratio
/// of `lengths`, unless it is fair already. It may stay tangled.
pub(super) fn untangle(points: &mut Vec<Point>, grid: &Grid, lengths: [f64; 2], area: f64) {
    let scale = (area / (lengths[0] * lengths[1])).sqrt();
    let ideal =
        |n: usize| Point::from_fn(|axis, _| grid.samples[axis].at[grid.indices(n)[axis]] * lengths[axis] * scale);
    let edges = |[own, next, last]: [usize; 3]| [next, last].map(|n| (ideal(n) - ideal(own)).norm());
    let corners: Vec<_> = grid.corners().map(|corner| (corner, edges(corner))).collect();
    let mut stiffness = vec![Point::zeros(); grid.offsets.len()];
    corners.iter().for_each(|&([own, ..], [a, b])| stiffness[own].x += a / b + b / a);
    let ([width, height], stiffness) = (grid.samples.each_ref().map(|own| own.functions), grid.pulled_back(&stiffness));
    let is_inner = |n: usize| (1..width - 1).contains(&(n % width)) && (1..height - 1).contains(&(n / width));
    let compliance = (0..points.len()).map(|n| if is_inner(n) { 1.0 / stiffness[n].x } else { 0.0 }).collect();
    let problem = Problem { grid, corners, compliance };

    let least = |net: &[Point], measure: fn(Matrix2<f64>) -> f64| {
        let points = grid.points(net);
        problem.corners.iter().map(|corner| measure(jacobian(&points, corner))).fold(f64::INFINITY, f64::min)
    };
    if least(points, |j| j.determinant() / (j.column(0).norm() * j.column(1).norm())) >= FAIR_SINE {
        return;
    }
    let mut smoothing = 1.0;
    for _ in 0..ROUNDS {
        let progress = problem.descend(points, smoothing);
        let worst = least(points, |j| j.determinant());
        if worst > smoothing && progress < SETTLED {
            break;
        }
        // The worst corner's divisor falls as fast as the energy did, and at least by a third.
        let wanted = (1.0 - progress.max(1.0 / 3.0)) * positive(worst, smoothing).0;
        smoothing = if worst < wanted { 2.0 * (wanted * (wanted - worst)).sqrt() } else { worst / 100.0 };
    }
}
