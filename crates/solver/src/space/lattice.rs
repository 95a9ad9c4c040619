//! Evaluation on tensor-product sets of points, by sum factorisation.

use std::sync::LazyLock;

use nalgebra::Matrix3;
use tsolid_base::quadrature::GAUSS;
use tsolid_bezier::{Point, SubFace, bernstein};

use crate::space::mesh::Mesh;

/// The Gauss points of a cell.
pub static VOLUME: LazyLock<Lattice> = LazyLock::new(|| Lattice::new([&GAUSS; 3]));

/// A point along one axis.
struct Station {
    weight: f64,
    values: [f64; 4],
    slopes: [f64; 4],
}

/// Points in a cell's parameters, numbered with the first axis fastest.
pub struct Lattice([Vec<Station>; 3]);

/// The geometry at one point.
pub struct Sample {
    /// In the spline's own coordinates.
    pub position: Point,
    /// Row `a` is the gradient of parameter `a`.
    pub inverse: Matrix3<f64>,
    /// The quadrature weight times det J.
    pub volume: f64,
    denominator: [f64; 4],
}

/// A field's value at a point, and its gradient with a row for each component.
pub type Jet = (Point, Matrix3<f64>);

#[inline(always)]
fn quotient([value, u, v, w]: [f64; 4], denominator: &[f64; 4]) -> (f64, Point) {
    let (inverse, slopes) = (1.0 / denominator[0], Point::new(denominator[1], denominator[2], denominator[3]));
    (value * inverse, (Point::new(u, v, w) - slopes * (value * inverse)) * inverse)
}

impl Sample {
    /// The value and the gradient in space of a numerator, as [`Lattice::evaluate`] gives it, over the denominator.
    #[inline(always)]
    pub fn divide(&self, numerator: [f64; 4]) -> (f64, Point) {
        let (value, slopes) = quotient(numerator, &self.denominator);
        let along = |i: usize| {
            self.inverse[(0, i)] * slopes.x + self.inverse[(1, i)] * slopes.y + self.inverse[(2, i)] * slopes.z
        };
        (value, Point::new(along(0), along(1), along(2)))
    }

    /// For a point on a `side` of its cell: the outward normal, and the area that the point stands for.
    pub fn facet(&self, side: usize) -> (Point, f64) {
        let across = self.inverse.row(side / 2).transpose() * if side % 2 == 1 { 1.0 } else { -1.0 };
        (across.normalize(), self.volume * across.norm())
    }
}

impl Lattice {
    /// The product of three rules of abscissae and weights.
    pub fn new(rules: [&[(f64, f64)]; 3]) -> Self {
        let station =
            |&(t, weight): &(f64, f64)| Station { weight, values: bernstein::values(t), slopes: bernstein::slopes(t) };
        Self(rules.map(|rule| rule.iter().map(station).collect()))
    }

    pub fn point(at: [f64; 3]) -> Self {
        Self::new([&[(at[0], 1.0)], &[(at[1], 1.0)], &[(at[2], 1.0)]])
    }

    /// The Gauss points of a sub-face.
    pub fn sub_face(sub_face: &SubFace) -> Self {
        let [u, v, w] = [0, 1, 2].map(|axis| match sub_face.axes.iter().position(|&a| a == axis) {
            Some(k) => {
                let length = sub_face.lengths[k];
                GAUSS.iter().map(|(t, weight)| (sub_face.origin[axis] + t * length, weight * length.abs())).collect()
            }
            None => vec![(sub_face.origin[axis], 1.0)],
        });
        Self::new([&u, &v, &w])
    }

    /// A polynomial's value and its three slopes at each point.
    pub fn evaluate(&self, coefficients: &[f64; 64]) -> Vec<[f64; 4]> {
        #[inline(always)]
        fn mix<const N: usize>(parts: &[f64], &[a, b, c, d]: &[f64; 4]) -> [f64; N] {
            let mut sum = [0.0; N];
            for i in 0..N {
                sum[i] = a * parts[i] + b * parts[N + i] + c * parts[2 * N + i] + d * parts[3 * N + i];
            }
            sum
        }
        let mut out = Vec::with_capacity(self.0.iter().map(Vec::len).product());
        for w in &self.0[2] {
            let (plane, plane_w) = (mix::<16>(coefficients, &w.values), mix::<16>(coefficients, &w.slopes));
            for v in &self.0[1] {
                let [line, line_v, line_w] =
                    [mix::<4>(&plane, &v.values), mix(&plane, &v.slopes), mix(&plane_w, &v.values)];
                out.extend(self.0[0].iter().map(|u| {
                    let at = |line: &[f64; 4], weights| mix::<1>(line, weights)[0];
                    [at(&line, &u.values), at(&line, &u.slopes), at(&line_v, &u.values), at(&line_w, &u.values)]
                }));
            }
        }
        out
    }

    pub fn samples(&self, mesh: &Mesh, cell: usize) -> Vec<Sample> {
        let ([x, y, z, w], [us, vs, ws]) = (mesh.cells[cell].net.each_ref().map(|net| self.evaluate(net)), &self.0);
        let weights =
            ws.iter().flat_map(|w| vs.iter().flat_map(move |v| us.iter().map(move |u| u.weight * v.weight * w.weight)));
        let sample = |(n, weight): (usize, f64)| {
            let ((x, dx), (y, dy), (z, dz)) = (quotient(x[n], &w[n]), quotient(y[n], &w[n]), quotient(z[n], &w[n]));
            let jacobian = Matrix3::new(dx.x, dx.y, dx.z, dy.x, dy.y, dy.z, dz.x, dz.y, dz.z);
            Sample {
                position: mesh.centre + Point::new(x, y, z),
                inverse: jacobian.try_inverse().unwrap_or_default(),
                volume: weight * jacobian.determinant(),
                denominator: w[n],
            }
        };
        weights.enumerate().map(sample).collect()
    }

    /// The field with these numerators at each of the lattice's `samples`.
    pub fn field(&self, samples: &[Sample], numerators: &[[f64; 64]]) -> Vec<Jet> {
        let mut jets = vec![Jet::default(); samples.len()];
        for (c, numerator) in numerators.iter().enumerate() {
            for ((jet, sample), numerator) in jets.iter_mut().zip(samples).zip(self.evaluate(numerator)) {
                let (value, gradient) = sample.divide(numerator);
                jet.0[c] = value;
                jet.1.set_row(c, &gradient.transpose());
            }
        }
        jets
    }
}
