//! Control points that interpolate a surface at the Greville points (Liu 2015, equation 5.14).

use nalgebra::Vector4;
use rayon::prelude::*;

use crate::basis::Basis;

/// The residual must fall to this share of the coordinates.
const TOLERANCE: f64 = 1e-14;
const MOST_ITERATIONS: usize = 600;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn plus(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

/// The best iterate of BiCGSTAB (van der Vorst 1992) from zero, which starts afresh when it breaks down.
fn solve(rows: &[Vec<(usize, f64)>], right: &[f64], enough: f64) -> Vec<f64> {
    let apply = |x: &[f64]| rows.iter().map(|row| row.iter().map(|&(n, a)| a * x[n]).sum()).collect::<Vec<f64>>();
    let size = |residual: &[f64]| residual.iter().fold(0.0, |most, x| if x.abs() <= most { most } else { x.abs() });
    let (mut x, mut residual) = (vec![0.0; right.len()], right.to_vec());
    let (mut shadow, mut direction, mut best) = (residual.clone(), residual.clone(), (size(right), x.clone()));
    for _ in 0..MOST_ITERATIONS {
        if best.0 <= enough {
            break;
        }
        let (image, rho) = (apply(&direction), dot(&shadow, &residual));
        let alpha = rho / dot(&shadow, &image);
        let half = plus(&residual, -alpha, &image);
        let second = apply(&half);
        let omega = dot(&second, &half) / dot(&second, &second).max(f64::MIN_POSITIVE);
        (x, residual) = (plus(&plus(&x, alpha, &direction), omega, &half), plus(&half, -omega, &second));
        if size(&residual) < best.0 && dot(&x, &x).is_finite() {
            best = (size(&residual), x.clone());
        }
        let beta = dot(&shadow, &residual) / rho * alpha / omega;
        direction = plus(&residual, beta, &plus(&direction, -omega, &image));
        if !beta.is_normal() {
            (x, residual) = (best.1.clone(), plus(right, -1.0, &apply(&best.1)));
            (shadow, direction) = (residual.clone(), residual.clone());
        }
    }
    best.1
}

/// Weighted points for `basis`. Those that are `known` stay, and the others make it meet `target` at their Greville points.
pub fn interpolate(
    basis: &Basis,
    known: &[Option<Vector4<f64>>],
    target: impl Fn([f64; 2]) -> Vector4<f64> + Sync,
) -> Vec<Vector4<f64>> {
    let free: Vec<usize> = (0..known.len()).filter(|&n| known[n].is_none()).collect();
    let site = |n: usize| basis.functions[n].bspline.map(|knots| knots.greville());
    let mut points: Vec<_> =
        (0..known.len()).into_par_iter().map(|n| known[n].unwrap_or_else(|| target(site(n)))).collect();
    let equation = |&n: &usize| {
        let values = basis.values(site(n));
        let residual = values.iter().fold(points[n], |rest, &(m, value)| rest - points[m] * value);
        (values.into_iter().filter_map(|(m, value)| Some((free.binary_search(&m).ok()?, value))).collect(), residual)
    };
    let (rows, residuals): (Vec<Vec<_>>, Vec<_>) = free.par_iter().map(equation).unzip();
    let component = |c: usize| {
        let scale = points.iter().map(|point| point[c].abs()).fold(0.0, f64::max);
        solve(&rows, &residuals.iter().map(|residual| residual[c]).collect::<Vec<_>>(), TOLERANCE * scale)
    };
    let moves: Vec<_> = (0..4).into_par_iter().map(component).collect();
    free.iter().enumerate().for_each(|(row, &n)| points[n] += Vector4::from_fn(|c, _| moves[c][row]));
    points
}
