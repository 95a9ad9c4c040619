//! Turns the grid so that its axes follow the surface's normals.

use nalgebra::{Complex, Matrix3, Rotation3};
use tsolid_field::principal_axes;
use tsolid_mesh::{Point, Surface};

/// Sweeps over the three axes. Convergence is fast, and flat faces need it to be complete.
const SWEEPS: usize = 12;

/// The integrals of the fourth powers of the normal: entry `[i][j]` has `x` to the `i`, `y` to the `j`, and `z` to the rest.
struct Moments([[f64; 5]; 5]);

fn exponents() -> impl Iterator<Item = [usize; 3]> {
    (0..5).flat_map(|i| (0..5 - i).map(move |j| [i, j, 4 - i - j]))
}

impl Moments {
    fn new(surface: &Surface) -> Self {
        let mut sums = [[0.0; 5]; 5];
        for [a, b, c] in surface.faces() {
            let normal = (b - a).cross(&(c - a));
            let Some(unit) = normal.try_normalize(0.0) else { continue };
            let powers = |x: f64, factor: f64| [1.0, x, x * x, x * x * x, x * x * x * x].map(|power| power * factor);
            let (x, y, z) = (powers(unit.x, normal.norm()), powers(unit.y, 1.0), powers(unit.z, 1.0));
            exponents().for_each(|[i, j, k]| sums[i][j] += x[i] * y[j] * z[k]);
        }
        Self(sums)
    }

    /// The integral of `(n·u + i n·v)⁴`, by the multinomial theorem.
    fn along(&self, u: Point, v: Point) -> Complex<f64> {
        let factor = |axis: usize, power: usize| {
            Complex::new(u[axis], v[axis]).powi(power as i32) / [1.0, 1.0, 2.0, 6.0, 24.0][power]
        };
        exponents().map(|[i, j, k]| factor(0, i) * factor(1, j) * factor(2, k) * (24.0 * self.0[i][j])).sum()
    }
}

/// The rotation, as the grid's axes in columns, that maximises the integral of the fourth powers of the normal's components.
pub fn aligned_axes(surface: &Surface) -> Matrix3<f64> {
    let (moments, (_, [first, second, _])) = rayon::join(|| Moments::new(surface), || principal_axes(surface));
    let score =
        |axes: &Matrix3<f64>| axes.column_iter().map(|u| moments.along(u.into(), Point::zeros()).re).sum::<f64>();
    let principal = Matrix3::from_columns(&[first, second, first.cross(&second)]);
    let tilted = principal * Rotation3::from_euler_angles(0.6, 0.6, 0.6);
    let climb = |mut axes: Matrix3<f64>| {
        for axis in (0..3).cycle().take(3 * SWEEPS) {
            // About one axis the score is a constant plus a cosine of four times the angle.
            let [u, v]: [Point; 2] = [1, 2].map(|n| axes.column((axis + n) % 3).into());
            axes *= Rotation3::new(Point::ith(axis, moments.along(u, v).arg() / 4.0));
        }
        (score(&axes), axes)
    };
    // The input's own axes win a tie, as on a ball or a cylinder.
    let better =
        |best: (f64, Matrix3<f64>), other: (f64, Matrix3<f64>)| if other.0 > 1.001 * best.0 { other } else { best };
    [principal, tilted].map(climb).into_iter().fold(climb(Matrix3::identity()), better).1
}

#[cfg(test)]
mod tests {
    use tsolid_mesh::{Soup, inspect};

    use super::*;

    #[test]
    fn the_moments_give_the_sum_over_the_triangles() {
        let vertices = vec![[0.0; 3], [2.0, 0.3, 0.1], [0.2, 1.0, 0.4], [0.5, 0.1, 3.0]];
        let surface = inspect(Soup::new(vertices, vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])).surface.unwrap();
        let (u, v) = (Point::new(0.3, -0.8, 0.5), Point::new(0.7, 0.2, -0.4));
        let term = |(t, [a, b, c]): (usize, [Point; 3])| {
            let n = surface.normal(t);
            Complex::new(n.dot(&u), n.dot(&v)).powi(4) * (b - a).cross(&(c - a)).norm()
        };
        let sum: Complex<f64> = surface.faces().enumerate().map(term).sum();
        assert!((Moments::new(&surface).along(u, v) - sum).norm_sqr() < 1e-24);
    }
}
