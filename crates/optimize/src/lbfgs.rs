//! Preconditioned limited-memory BFGS (Nocedal and Wright, algorithm 7.4) with a backtracking line search.

use nalgebra::Matrix3;
use tsolid_mesh::Point;

use crate::energy::Evaluation;

const MEMORY: usize = 6;
/// Armijo's share of the predicted decrease.
const SUFFICIENT: f64 = 1e-4;
const MOST_BACKTRACKS: usize = 12;

fn inner(a: &[Point], b: &[Point]) -> f64 {
    a.iter().zip(b).fold(Point::zeros(), |sum, (a, b)| sum + a.component_mul(b)).sum()
}

fn add_scaled(sum: &mut [Point], factor: f64, v: &[Point]) {
    sum.iter_mut().zip(v).for_each(|(sum, v)| *sum += v * factor);
}

/// Takes up to `steps` steps from `x`, where the function is `current`, and returns its last evaluation.
pub fn minimise(
    x: &mut Vec<Point>,
    mut current: Evaluation,
    preconditioner: &[Matrix3<f64>],
    steps: usize,
    evaluate: impl Fn(&[Point]) -> Evaluation,
) -> Evaluation {
    let precondition =
        |v: &[Point]| -> Vec<Point> { v.iter().zip(preconditioner).map(|(v, block)| block * v).collect() };
    // Each entry is a step, the change of the gradient over it, and their inner product.
    let mut history: Vec<(Vec<Point>, Vec<Point>, f64)> = Vec::new();
    let mut scale = 0.3;
    for _ in 0..steps {
        let mut direction = current.gradient.clone();
        let mut shares = Vec::new();
        for (s, y, curvature) in history.iter().rev() {
            shares.push(inner(s, &direction) / curvature);
            add_scaled(&mut direction, -shares[shares.len() - 1], y);
        }
        direction.iter_mut().zip(preconditioner).for_each(|(d, block)| *d = block * *d * scale);
        for ((s, y, curvature), share) in history.iter().zip(shares.iter().rev()) {
            let correction = share - inner(y, &direction) / curvature;
            add_scaled(&mut direction, correction, s);
        }

        let (slope, mut length, mut accepted) = (inner(&direction, &current.gradient), 1.0, None);
        for _ in 0..if slope > 0.0 { MOST_BACKTRACKS } else { 0 } {
            let moved: Vec<Point> = x.iter().zip(&direction).map(|(x, d)| x - d * length).collect();
            let trial = evaluate(&moved);
            if trial.energy <= current.energy - SUFFICIENT * length * slope {
                accepted = Some((moved, trial));
                break;
            }
            let parabola = 0.5 * slope * length / (trial.energy - current.energy + slope * length);
            length *= if parabola.is_finite() { parabola.clamp(0.2, 0.5) } else { 0.2 };
        }
        let Some((moved, trial)) = accepted else { break };

        direction.iter_mut().for_each(|d| *d *= -length);
        let change: Vec<Point> = trial.gradient.iter().zip(&current.gradient).map(|(new, old)| new - old).collect();
        let curvature = inner(&direction, &change);
        if curvature > 0.0 {
            scale = curvature / inner(&change, &precondition(&change));
            if history.len() == MEMORY {
                history.remove(0);
            }
            history.push((direction, change, curvature));
        }
        (*x, current) = (moved, trial);
    }
    current
}
