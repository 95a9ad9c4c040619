//! Tensor-product NURBS surfaces.

use tsolid_bezier::Point;

use super::basis::Basis;
use super::{MOST_DEGREE, add_scaled, cartesian, check_points, homogeneous, quotient_rule};
use crate::Error;

/// Gauss-Newton steps towards a closest point. Near the surface each doubles the digits.
const MOST_STEPS: usize = 12;
/// The share of the metric's trace that is added to its diagonal, so that a step from a pole is finite.
const DAMPING: f64 = 1e-14;

/// A rational B-spline surface, whose points are listed with `u` running fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct NurbsSurface {
    degree: [usize; 2],
    knots: [Vec<f64>; 2],
    points: Vec<[f64; 4]>,
}

impl NurbsSurface {
    /// Checks that the knots ascend and match the points, that no inner knot tears the surface, and that weights are
    /// positive.
    pub fn new(degree: [usize; 2], knots: [Vec<f64>; 2], points: Vec<[f64; 4]>) -> Result<Self, Error> {
        let surface = Self { degree, knots, points };
        for basis in [0, 1].map(|axis| surface.basis(axis)) {
            basis.check()?;
            let mut runs = basis.within(basis.domain()).chunk_by(|a, b| a == b);
            if let Some(run) = runs.find(|run| run.len() > basis.degree) {
                return invalid!("the knot {} repeats beyond the degree; split the surface there", run[0]);
            }
        }
        check_points(&surface.points, surface.basis(0).len().saturating_mul(surface.basis(1).len()))?;
        Ok(surface)
    }

    /// The degree along each parameter.
    pub fn degree(&self) -> [usize; 2] {
        self.degree
    }

    /// The knots along each parameter.
    pub fn knots(&self) -> &[Vec<f64>; 2] {
        &self.knots
    }

    /// The control points.
    pub fn points(&self) -> &[[f64; 4]] {
        &self.points
    }

    /// The range of each parameter.
    pub fn domain(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| self.basis(axis).domain())
    }

    /// The point and its weight.
    pub fn at(&self, at: [f64; 2]) -> [f64; 4] {
        self.with_tangents(at).0
    }

    /// The point and its weight, and the derivative of the point along each parameter.
    pub fn with_tangents(&self, at: [f64; 2]) -> ([f64; 4], [[f64; 3]; 2]) {
        let (u, v, width) = (self.basis(0).at(at[0]), self.basis(1).at(at[1]), self.basis(0).len());
        let (mut sum, mut slopes) = ([0.0; 4], [[0.0; 4]; 2]);
        for j in 0..=self.degree[1] {
            let (mut row, mut slope) = ([0.0; 4], [0.0; 4]);
            for i in 0..=self.degree[0] {
                let point = homogeneous(self.points[u.first + i + width * (v.first + j)]);
                add_scaled(&mut row, u.values[i], point);
                add_scaled(&mut slope, u.slopes[i], point);
            }
            add_scaled(&mut sum, v.values[j], row);
            add_scaled(&mut slopes[0], v.values[j], slope);
            add_scaled(&mut slopes[1], v.slopes[j], row);
        }
        let point = cartesian(sum);
        (point, slopes.map(|slope| quotient_rule(point, slope)))
    }

    /// The point without its weight, and its tangents.
    pub(crate) fn frame(&self, at: [f64; 2]) -> (Point, [Point; 2]) {
        let ([x, y, z, _], tangents) = self.with_tangents(at);
        (Point::new(x, y, z), tangents.map(Point::from))
    }

    /// The parameters of the closest point that descent from `start` finds, and its distance from `target`.
    pub fn closest(&self, target: [f64; 3], start: [f64; 2]) -> ([f64; 2], f64) {
        let domain = self.domain();
        let (mut best, mut at) = ((start, f64::INFINITY), start);
        for _ in 0..MOST_STEPS {
            let (point, [a, b]) = self.frame(at);
            let gap = Point::from(target) - point;
            if gap.norm() >= best.1 {
                at = [0, 1].map(|axis| at[axis].midpoint(best.0[axis]));
                continue;
            }
            best = (at, gap.norm());
            let damping = DAMPING * (a.norm_squared() + b.norm_squared());
            let (e, f, g) = (a.norm_squared() + damping, a.dot(&b), b.norm_squared() + damping);
            let step =
                [g * a.dot(&gap) - f * b.dot(&gap), e * b.dot(&gap) - f * a.dot(&gap)].map(|x| x / (e * g - f * f));
            // The next step would shorten the distance by less than a part in a thousand.
            if !step.iter().all(|x| x.is_finite()) || (a * step[0] + b * step[1]).norm() <= 0.04 * best.1 {
                break;
            }
            at = [0, 1].map(|axis| (at[axis] + step[axis]).clamp(domain[axis][0], domain[axis][1]));
            if at == best.0 {
                break;
            }
        }
        best
    }

    /// Exactly the part over a range of each parameter, with the same parameters and open knots.
    pub fn restricted(&self, ranges: [[f64; 2]; 2]) -> Result<Self, Error> {
        let narrow = self.expressed(0, self.degree[0], self.basis(0).restricted(ranges[0])?)?;
        narrow.expressed(1, self.degree[1], self.basis(1).restricted(ranges[1])?)
    }

    /// The same surface with open knots and `degree` in both directions, which neither may exceed already.
    pub fn elevated(&self, degree: usize) -> Result<Self, Error> {
        let least = self.degree[0].max(self.degree[1]);
        if !(least..=MOST_DEGREE).contains(&degree) {
            let cause = format!("a surface of degree {least} has no exact form of degree {degree}");
            return invalid!("{cause}; choose a degree from {least} to {MOST_DEGREE}");
        }
        let mut surface = self.restricted(self.domain())?;
        for axis in 0..2 {
            for next in self.degree[axis] + 1..=degree {
                surface = surface.expressed(axis, next, surface.basis(axis).elevated())?;
            }
        }
        Ok(surface)
    }

    fn expressed(&self, axis: usize, degree: usize, knots: Vec<f64>) -> Result<Self, Error> {
        if knots == self.knots[axis] {
            return Ok(self.clone());
        }
        let (old, new) = (self.basis(axis), Basis { degree, knots: &knots });
        let lines = self.basis(1 - axis).len();
        let index = |along: usize, line: usize, len: usize| [along + len * line, line + lines * along][axis];
        let mut points = vec![[0.0; 4]; new.len() * lines];
        for line in 0..lines {
            let row: Vec<_> = (0..old.len()).map(|n| homogeneous(self.points[index(n, line, old.len())])).collect();
            for (n, point) in old.express(&row, new).into_iter().enumerate() {
                points[index(n, line, new.len())] = cartesian(point);
            }
        }
        let (mut degrees, mut all) = (self.degree, self.knots.clone());
        (degrees[axis], all[axis]) = (degree, knots);
        Self::new(degrees, all, points)
    }

    fn basis(&self, axis: usize) -> Basis<'_> {
        Basis { degree: self.degree[axis], knots: &self.knots[axis] }
    }
}
