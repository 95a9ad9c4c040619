//! Turns the grid so that its axes follow the surface's normals.

use nalgebra::{Complex, Matrix3, Rotation3};
use tsolid_field::principal_axes;
use tsolid_mesh::{Point, Surface};

/// Sweeps over the three axes. Convergence is fast, and flat faces need it to be complete.
const SWEEPS: usize = 12;

/// The rotation, as the grid's axes in columns, that maximises the integral of the fourth powers of the normal's components.
pub fn aligned_axes(surface: &Surface) -> Matrix3<f64> {
    let weighted = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|v| surface.vertices()[v as usize]);
        let normal = (b - a).cross(&(c - a));
        normal.try_normalize(0.0).map(|unit| (unit, normal.norm()))
    };
    let normals: Vec<(Point, f64)> = surface.triangles().iter().filter_map(weighted).collect();
    let score = |axes: &Matrix3<f64>| {
        normals.iter().map(|(n, area)| area * axes.tr_mul(n).map(|x| x.powi(4)).sum()).sum::<f64>()
    };
    let [first, second, _] = principal_axes(surface).1;
    let principal = Matrix3::from_columns(&[first, second, first.cross(&second)]);
    let tilted = principal * Rotation3::from_euler_angles(0.6, 0.6, 0.6);
    let climb = |mut axes: Matrix3<f64>| {
        for axis in (0..3).cycle().take(3 * SWEEPS) {
            // About one axis the score is a constant plus a cosine of four times the angle.
            let [u, v]: [Point; 2] = [1, 2].map(|n| axes.column((axis + n) % 3).into());
            let moment: Complex<f64> =
                normals.iter().map(|(n, area)| Complex::new(n.dot(&u), n.dot(&v)).powi(4) * area).sum();
            axes *= Rotation3::new(Point::ith(axis, moment.arg() / 4.0));
        }
        (score(&axes), axes)
    };
    // The input's own axes win a tie, as on a ball or a cylinder.
    let better =
        |best: (f64, Matrix3<f64>), other: (f64, Matrix3<f64>)| if other.0 > 1.001 * best.0 { other } else { best };
    [principal, tilted].map(climb).into_iter().fold(climb(Matrix3::identity()), better).1
}
