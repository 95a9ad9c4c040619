//! Cones and cylinders, fitted to triangles by least squares (Lukács, Martin and Marshall 1998).

use nalgebra::{Matrix3, SMatrix, SVector};

use super::dual::Dual;
use crate::Point;

/// More triangles than this add nothing to a fit of six parameters.
const MOST_TRIANGLES: usize = 64;
/// Gauss-Newton converges quadratically on points that do lie on a cone.
const STEPS: usize = 4;
/// Added to the diagonal of normal equations, as a share of their trace, for parameters that the points leave open.
const DAMPING: f64 = 1e-13;

/// The points at `radius + slope × height` from an axis, with heights counted from `origin`.
#[derive(Clone, Copy)]
pub struct Cone {
    origin: Point,
    axis: Point,
    radius: f64,
    pub slope: f64,
}

fn least_squares<const N: usize>(rows: impl Iterator<Item = ([f64; N], f64)>) -> Option<SVector<f64, N>> {
    let (mut matrix, mut right) = (SMatrix::<f64, N, N>::zeros(), SVector::<f64, N>::zeros());
    for (row, value) in rows.map(|(row, value)| (SVector::from(row), value)) {
        matrix += row * row.transpose();
        right += row * value;
    }
    Some((matrix + SMatrix::identity() * (DAMPING * matrix.trace())).cholesky()?.solve(&right))
}

/// Rows that are orthonormal, the last being `axis`.
fn frame(axis: Point) -> Matrix3<f64> {
    let across = axis.cross(&Point::ith(axis.iamin(), 1.0)).normalize();
    Matrix3::from_columns(&[across, axis.cross(&across), axis]).transpose()
}

impl Cone {
    /// The cone nearest to the vertices of `region`.
    pub fn fit(dual: &Dual, region: &[u32]) -> Option<Self> {
        let few: Vec<u32> = region.iter().copied().step_by(region.len().div_ceil(MOST_TRIANGLES)).collect();
        let mut points: Vec<Point> = few.iter().flat_map(|&t| dual.corners(t)).collect();
        let centre = points.iter().sum::<Point>() / points.len() as f64;
        let scale = points.iter().map(|p| (p - centre).norm()).fold(f64::MIN_POSITIVE, f64::max);
        points.iter_mut().for_each(|p| *p = (*p - centre) / scale);
        // A cone's normals all make one angle with its axis.
        let (mean, area) = (dual.mean_normal(&few), dual.area(&few));
        let spread = few.iter().map(|&t| (dual.normals[t as usize] - mean, dual.areas[t as usize] / area));
        let spread: Matrix3<f64> = spread.map(|(off, weight)| off * off.transpose() * weight).sum();
        let eigen = spread.try_symmetric_eigen(f64::EPSILON, 100)?;
        let start = Self::round(eigen.eigenvectors.column(eigen.eigenvalues.imin()).into(), &points)?;
        let cone = (0..STEPS).try_fold(start, |cone, _| cone.improved(&points))?;
        Some(Self { origin: centre + cone.origin * scale, radius: cone.radius * scale, ..cone })
    }

    /// The algebraic fit with a given axis direction.
    fn round(axis: Point, points: &[Point]) -> Option<Self> {
        let turn = frame(axis);
        let local = || points.iter().map(|p| turn * p);
        let centre =
            least_squares(local().map(|p| ([2.0 * p.x, 2.0 * p.y, 1.0, p.z, p.z * p.z], p.xy().norm_squared())))?;
        let line = least_squares(local().map(|p| ([1.0, p.z], (p.xy() - centre.xy()).norm())))?;
        Some(Self { origin: turn.tr_mul(&centre.xy().push(0.0)), axis, radius: line[0], slope: line[1] })
    }

    fn improved(self, points: &[Point]) -> Option<Self> {
        let turn = frame(self.axis);
        let step = least_squares(points.iter().map(|p| turn * (p - self.origin)).map(|p| {
            let out = p.xy().try_normalize(0.0).unwrap_or_default();
            let tilt = out * p.z + p.xy() * self.slope;
            ([out.x, out.y, tilt.x, tilt.y, 1.0, p.z], p.xy().norm() - self.radius - self.slope * p.z)
        }))?;
        Some(Self {
            origin: self.origin + turn.tr_mul(&Point::new(step[0], step[1], 0.0)),
            axis: turn.tr_mul(&Point::new(step[2], step[3], 1.0)).normalize(),
            radius: self.radius + step[4],
            slope: self.slope + step[5],
        })
    }

    pub fn distance(&self, point: Point) -> f64 {
        let (height, out) = ((point - self.origin).dot(&self.axis), (point - self.origin).cross(&self.axis).norm());
        (out - self.radius - self.slope * height).abs() / (1.0 + self.slope * self.slope).sqrt()
    }
}
