//! A quick lower bound on det J, which is positive for most well-shaped elements.
//!
//! In the frame of the element's mean edges the Jacobian matrix is near the identity. If each of its columns has a
//! diagonal entry that exceeds the sum of the others by a gap, the determinant is at least the product of the gaps
//! (Ostrowski 1937). A gap is concave in the column, so its least value over Bernstein coefficients bounds it.

use nalgebra::{Matrix3, Vector3};

/// A frame whose inverse is larger than this would magnify rounding.
const LARGEST_INVERSE: f64 = 1e3;
/// Rounding in a gap stays far below this.
const LEAST_GAP: f64 = 1e-3;

/// A lower bound on `w⁴ det J` for the homogeneous `net`, whose weights are positive and whose entries are at most 1.
pub fn lower_bound(net: &[[f64; 64]; 4]) -> f64 {
    let weights = &net[3];
    let point = |n: usize| Vector3::new(net[0][n], net[1][n], net[2][n]) / weights[n];
    let corners = [0, 3, 12, 15, 48, 51, 60, 63].map(point);
    let edge = |a: usize| (0..8).map(|c| corners[c] * if c >> a & 1 == 1 { 0.25 } else { -0.25 }).sum::<Vector3<f64>>();
    let (frame, centre) = (Matrix3::from_columns(&[0, 1, 2].map(edge)), corners.iter().sum::<Vector3<f64>>() / 8.0);
    let Some(inverse) = frame.try_inverse().filter(|inverse| inverse.amax() < LARGEST_INVERSE) else { return 0.0 };
    let local: [Vector3<f64>; 64] = std::array::from_fn(|n| inverse * (point(n) - centre));
    // A column is `(h' - x w') / w`, and `x` lies in the hull of the points.
    let reach = local.iter().map(|x| x.abs().sum()).fold(0.0, f64::max);
    let mut bound = frame.determinant().max(0.0) * weights.iter().copied().fold(1.0, f64::min);
    for (axis, step) in [1, 4, 16].into_iter().enumerate() {
        let gap = |n: usize| {
            let slope = local[n + step] * weights[n + step] - local[n] * weights[n];
            let others = slope[(axis + 1) % 3].abs() + slope[(axis + 2) % 3].abs();
            3.0 * (slope[axis] - others - reach * (weights[n + step] - weights[n]).abs())
        };
        let least = (0..64).filter(|n| n >> (2 * axis) & 3 < 3).map(gap).fold(f64::INFINITY, f64::min);
        bound *= if least > LEAST_GAP && reach < LARGEST_INVERSE { least } else { 0.0 };
    }
    bound
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Net, bernstein};

    #[test]
    fn the_bound_holds_at_samples_and_is_positive_on_mild_shapes() {
        for seed in 0..300 {
            let noise = |n: usize| ((n + 256 * seed) as f64 * 12.9898).sin() * seed as f64 * 3e-4;
            let lattice = |n: usize, c: usize| if c == 3 { 0.9 } else { (n >> (2 * c) & 3) as f64 / 4.0 };
            let net = Net::new(&std::array::from_fn(|n| std::array::from_fn(|c| lattice(n, c) + noise(4 * n + c))));
            let bound = lower_bound(&net.components);
            assert!(bound > 0.0 || seed > 50);
            for at in (0..125).filter(|_| bound > 0.0).map(|n| [n % 5, n / 5 % 5, n / 25].map(|i| f64::from(i) / 4.0)) {
                let b = at.map(bernstein::values);
                let w: f64 = (0..64).map(|n| net.components[3][n] * b[0][n % 4] * b[1][n / 4 % 4] * b[2][n / 16]).sum();
                assert!(bound <= w.powi(4) * net.jet(at).1.determinant() + 1e-12);
            }
        }
    }
}
