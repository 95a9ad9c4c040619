//! NURBS curves.

use super::basis::Basis;
use super::{add_scaled, cartesian, check_points, homogeneous, quotient_rule};
use crate::Error;

/// A rational B-spline curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    degree: usize,
    knots: Vec<f64>,
    points: Vec<[f64; 4]>,
}

impl Curve {
    /// Checks that the knots ascend, that there are `degree + 1` more of them than points, and that weights are positive.
    pub fn new(degree: usize, knots: Vec<f64>, points: Vec<[f64; 4]>) -> Result<Self, Error> {
        let basis = Basis { degree, knots: &knots };
        basis.check()?;
        check_points(&points, basis.len())?;
        Ok(Self { degree, knots, points })
    }

    /// The straight line from `start` at 0 to `end` at 1.
    pub fn line(start: [f64; 3], end: [f64; 3]) -> Result<Self, Error> {
        Self::new(1, vec![0.0, 0.0, 1.0, 1.0], [start, end].map(|[x, y, z]| [x, y, z, 1.0]).to_vec())
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The knots.
    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The control points.
    pub fn points(&self) -> &[[f64; 4]] {
        &self.points
    }

    /// The first and last parameter.
    pub fn domain(&self) -> [f64; 2] {
        self.basis().domain()
    }

    /// The parameters between which the curve is one rational piece, with both ends.
    pub fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.knots[self.degree..=self.points.len()].to_vec();
        breaks.dedup();
        breaks
    }

    /// The point and its weight.
    pub fn at(&self, t: f64) -> [f64; 4] {
        self.with_tangent(t).0
    }

    /// The point and its weight, and the derivative of the point: at a knot, that of the later piece.
    pub fn with_tangent(&self, t: f64) -> ([f64; 4], [f64; 3]) {
        let basis = self.basis().at(t);
        let (mut sum, mut slope) = ([0.0; 4], [0.0; 4]);
        for i in 0..=self.degree {
            let point = homogeneous(self.points[basis.first + i]);
            add_scaled(&mut sum, basis.values[i], point);
            add_scaled(&mut slope, basis.slopes[i], point);
        }
        let point = cartesian(sum);
        (point, quotient_rule(point, slope))
    }

    /// Exactly the part over `range`, with the same parameter and open knots.
    pub fn restricted(&self, range: [f64; 2]) -> Result<Self, Error> {
        let knots = self.basis().restricted(range)?;
        let points: Vec<_> = self.points.iter().copied().map(homogeneous).collect();
        let points = self.basis().express(&points, Basis { degree: self.degree, knots: &knots });
        Self::new(self.degree, knots, points.into_iter().map(cartesian).collect())
    }

    /// The same curve, run backwards over the negated domain.
    pub fn reversed(&self) -> Self {
        let knots = self.knots.iter().rev().map(|t| -t).collect();
        Self { degree: self.degree, knots, points: self.points.iter().rev().copied().collect() }
    }

    fn basis(&self) -> Basis<'_> {
        Basis { degree: self.degree, knots: &self.knots }
    }
}
