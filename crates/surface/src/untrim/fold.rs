//! Shows that a bicubic element does not fold.
//!
//! Projected onto a plane, a rational patch `H = (xw, yw, w)` has the Jacobian `det(H_s, H_t, H) / w³`. That determinant
//! is a polynomial, and is positive inside the element if no Bernstein coefficient is negative and some are positive.

use nalgebra::Vector3;
use tsolid_bezier::bivariate::Net;

/// The share of the greatest coefficient that is rounding. Along a collapsed edge the coefficients are zero but for it.
const NOISE: f64 = 1e-8;

/// The binomial coefficients of the degrees of a patch, its derivative and the determinant.
const CUBIC: [f64; 4] = [1.0, 3.0, 3.0, 1.0];
const QUADRATIC: [f64; 3] = [1.0, 2.0, 1.0];
const OCTIC: [f64; 9] = [1.0, 8.0, 28.0, 56.0, 70.0, 56.0, 28.0, 8.0, 1.0];

/// Whether `net`, seen along `a × b`, keeps its orientation throughout.
pub(super) fn is_unfolded(net: &Net, a: Vector3<f64>, b: Vector3<f64>) -> bool {
    let (x, y) = (a.normalize(), a.cross(&b).cross(&a).normalize());
    let points: Vec<_> = net.points().map(|[x, y, z, w]| (Vector3::new(x, y, z), w)).collect();
    let project = |&(point, w): &(Vector3<f64>, f64)| {
        let arm = point - points[0].0;
        Vector3::new(arm.dot(&x), arm.dot(&y), 1.0) * (w / points[0].1)
    };
    let h: Vec<_> = points.iter().map(project).collect();
    let pairs = |width: usize, height: usize| (0..height).flat_map(move |j| (0..width).map(move |i| (i, j)));

    // With the binomials multiplied in, a product of polynomials is the convolution of their coefficients.
    let mut normal = [[Vector3::zeros(); 6]; 6];
    for (i, j) in pairs(3, 4) {
        let along = (h[i + 1 + 4 * j] - h[i + 4 * j]) * (QUADRATIC[i] * CUBIC[j]);
        for (k, l) in pairs(4, 3) {
            normal[i + k][j + l] += along.cross(&(h[k + 4 * (l + 1)] - h[k + 4 * l])) * (CUBIC[k] * QUADRATIC[l]);
        }
    }
    let mut determinant = [[0.0; 9]; 9];
    for (i, j) in pairs(6, 6) {
        for (k, l) in pairs(4, 4) {
            let share = CUBIC[k] * CUBIC[l] / (OCTIC[i + k] * OCTIC[j + l]);
            determinant[i + k][j + l] += normal[i][j].dot(&h[k + 4 * l]) * share;
        }
    }
    let greatest = determinant.as_flattened().iter().copied().fold(0.0, f64::max);
    greatest > 0.0 && determinant.as_flattened().iter().all(|&coefficient| coefficient >= -NOISE * greatest)
}
