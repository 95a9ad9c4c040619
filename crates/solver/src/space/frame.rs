//! An orthonormal frame at a point of the surface, and derivatives along it.

use nalgebra::{Matrix2, Vector2};
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::Jet;

pub struct Frame {
    pub position: Point,
    pub tangents: [Point; 2],
    pub normal: Point,
    /// The area of the surface for a unit of that of the parameters.
    pub area: f64,
    /// Entry `(a, i)` is the slope of parameter `a` along tangent `i`.
    inverse: Matrix2<f64>,
    /// The tangential parts of the position's derivatives by `uu`, `uv` and `vv`.
    christoffel: [Vector2<f64>; 3],
}

/// A scalar function at a point, with its derivatives along the tangents of a [`Frame`].
#[derive(Clone, Copy)]
pub struct Shape {
    pub value: f64,
    pub gradient: Vector2<f64>,
    /// The covariant second derivative.
    pub hessian: Matrix2<f64>,
}

impl Frame {
    pub fn new(&[position, u, v, uu, uv, vv]: &Jet<Point>) -> Self {
        let (length, area) = (u.norm(), u.cross(&v).norm());
        let (first, normal) = (u / length, u.cross(&v) / area);
        let tangents = [first, normal.cross(&first)];
        let inverse = Matrix2::new(length.recip(), -v.dot(&first) / area, 0.0, length / area);
        let christoffel = [uu, uv, vv].map(|x| Vector2::from(tangents.map(|tangent| tangent.dot(&x))));
        Self { position, tangents, normal, area, inverse, christoffel }
    }

    pub fn shape(&self, jet: &Jet<f64>) -> Shape {
        let gradient = self.inverse.tr_mul(&Vector2::new(jet[1], jet[2]));
        let [uu, uv, vv] = [0, 1, 2].map(|n| jet[3 + n] - gradient.dot(&self.christoffel[n]));
        Shape { value: jet[0], gradient, hessian: self.inverse.tr_mul(&Matrix2::new(uu, uv, uv, vv)) * self.inverse }
    }

    /// A tangent vector in Cartesian components.
    pub fn in_space(&self, vector: Vector2<f64>) -> Point {
        self.tangents[0] * vector.x + self.tangents[1] * vector.y
    }

    /// The outward conormal of an element's side.
    pub fn outward(&self, side: usize) -> Point {
        let slope = self.in_space(self.inverse.row(side / 2).transpose());
        slope.normalize() * if side % 2 == 1 { 1.0 } else { -1.0 }
    }
}
