//! G1 around an extraordinary point by caps of higher degree (Wei et al. 2016, §4; Liu 2015, §5.4.3).
//!
//! Let `t` run along a spoke from the point, and `v` and `w` away from it into the two faces. If every function has
//!
//! `f_v + f_w = 2 cos(2π / valence) (1 - t)² f_t`,
//!
//! so has the geometry, and the three tangents lie in one plane. The factor closes the fan of tangents at `t = 0`, and
//! its double zero lets the cap stay C1 with the faces outside. It also forces the spoke one degree below the cap.
//! At an even valence the equations at the point need the spokes' second derivatives to have no alternating part.
//! A cubic spoke has no coefficient left for that, so those caps are quintic.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use tsolid_bezier::bernstein::jets;

/// An equation whose square shrinks to this share when the earlier ones are taken out follows from them.
const DEPENDENT: f64 = 1e-9;

/// The linear map from the cubic nets around a point of one valence to its cap.
pub struct Cap {
    pub degree: usize,
    /// Elevates the degree along one axis.
    elevation: DMatrix<f64>,
    /// The equations, on the coefficients of all faces in a row.
    equations: DMatrix<f64>,
    /// The fairest change of those coefficients that adds 1 to each equation.
    changes: DMatrix<f64>,
}

impl Cap {
    pub fn new(valence: usize) -> Self {
        let degree = if valence % 2 == 1 { 4 } else { 5 };
        let (equations, free) = (equations(valence, degree), free(valence, degree));
        let differences = differences(valence, degree) * &free;
        let stiffness = differences.tr_mul(&differences).cholesky().expect("the cap's outer rows are fixed");
        let flexibility = &free * stiffness.solve(&free.transpose());
        Self { degree, elevation: elevation(degree), changes: right_inverse(&equations, &flexibility), equations }
    }

    /// The cap of one function, whose nets go anticlockwise with their origin at the point.
    pub fn smooth(&self, nets: &[[f64; 16]]) -> Vec<Vec<f64>> {
        let elevated =
            |net: &[f64; 16]| &self.elevation * DMatrix::from_column_slice(4, 4, net) * self.elevation.transpose();
        let mut all = DVector::from_vec(nets.iter().flat_map(|net| Vec::from(elevated(net).data)).collect());
        // The second pass removes the rounding of the first.
        for _ in 0..2 {
            all -= &self.changes * (&self.equations * &all);
        }
        all.as_slice().chunks((self.degree + 1).pow(2)).map(<[f64]>::to_vec).collect()
    }
}

fn index(degree: usize, face: usize, i: usize, j: usize) -> usize {
    i + (degree + 1) * (j + (degree + 1) * face)
}

fn elevation(degree: usize) -> DMatrix<f64> {
    let step = |p: usize| {
        let share = |i: usize, j: usize| if j == i { p - i } else { i * usize::from(j + 1 == i) };
        DMatrix::from_fn(p + 1, p, |i, j| share(i, j) as f64 / p as f64)
    };
    (5..=degree).fold(step(4), |lower, p| step(p) * lower)
}

/// The condition is a polynomial of `degree + 1` with a double zero at `t = 1`, so `degree` more zeros make it vanish.
fn equations(valence: usize, degree: usize) -> DMatrix<f64> {
    let mut rows = DMatrix::zeros(valence * degree, index(degree, valence, 0, 0));
    for row in 0..rows.nrows() {
        let (face, t) = (row / degree, (row % degree) as f64 / degree as f64);
        let (before, [values, slopes, _]) = ((face + valence - 1) % valence, jets(degree, t));
        let factor = 2.0 * (TAU / valence as f64).cos() * (1.0 - t).powi(2) / degree as f64;
        for i in 0..=degree {
            rows[(row, index(degree, face, i, 1))] += values[i];
            rows[(row, index(degree, before, 1, i))] += values[i];
            rows[(row, index(degree, face, i, 0))] -= 2.0 * values[i] + factor * slopes[i];
        }
    }
    rows
}

/// A column for each coefficient that may change: all but the point itself and the two outer rows.
fn free(valence: usize, degree: usize) -> DMatrix<f64> {
    let places = |face: usize| (1..degree - 1).flat_map(move |i| (0..degree - 1).map(move |j| (face, i, j)));
    let places: Vec<_> = (0..valence).flat_map(places).collect();
    let mut columns = DMatrix::zeros(index(degree, valence, 0, 0), places.len());
    for (column, (face, i, j)) in places.into_iter().enumerate() {
        columns[(index(degree, face, i, j), column)] = 1.0;
        if j == 0 {
            columns[(index(degree, (face + valence - 1) % valence, 0, i), column)] = 1.0;
        }
    }
    columns
}

/// A row for each edge of the nets, whose change the cap minimises.
fn differences(valence: usize, degree: usize) -> DMatrix<f64> {
    let edges = |face: usize| {
        let pair = move |i: usize, j: usize| [[(i, j), (i + 1, j)], [(j, i), (j, i + 1)]];
        let pairs = (0..degree).flat_map(move |i| (0..=degree).flat_map(move |j| pair(i, j)));
        pairs.map(move |ends| ends.map(|(i, j)| index(degree, face, i, j)))
    };
    let edges: Vec<_> = (0..valence).flat_map(edges).collect();
    let entry = |row: usize, column: usize| f64::from(edges[row][1] == column) - f64::from(edges[row][0] == column);
    DMatrix::from_fn(edges.len(), index(degree, valence, 0, 0), entry)
}

/// The changes of least energy that meet consistent equations, by Gram-Schmidt in the inner product `flexibility`.
fn right_inverse(equations: &DMatrix<f64>, flexibility: &DMatrix<f64>) -> DMatrix<f64> {
    let moves = flexibility * equations.transpose();
    let (gram, count) = (equations * &moves, equations.nrows());
    let mut inverse = DMatrix::zeros(count, count);
    for n in 0..count {
        let mut sum = DVector::from_fn(count, |m, _| f64::from(m == n));
        for _ in 0..2 {
            sum -= &inverse * (&gram * &sum);
        }
        let square = sum.dot(&(&gram * &sum));
        if square > DEPENDENT * gram[(n, n)] {
            inverse.ger(square.recip(), &sum, &sum, 1.0);
        }
    }
    moves * inverse
}
