//! Strains, and what they cost.
//!
//! Twice the energy on a unit of area is `Σ moduli[k] strain[k]²` for every physics. A scalar's strain is its gradient.
//! A displacement `u` has the membrane strain `sym(e_i · ∂_j u)` and the change of curvature `-n · ∇²u` of linear
//! Kirchhoff-Love theory. Isotropy makes the energy diagonal if each is written as `[11 + 22, 11 - 22, 2 · 12]`.

use nalgebra::{Matrix3, Vector6};
use tsolid_bezier::Point;

use crate::physics::results::von_mises;
use crate::problem::{Material, SurfaceProblem};
use crate::space::frame::{Frame, Shape};

pub type Strain = Vector6<f64>;

/// The entries of a [`Strain`] that a field of `components` has.
pub const fn strains(components: usize) -> usize {
    [0, 2, 3, 6][components]
}

/// The strain of a field whose component `c` is `shape` and whose others vanish.
pub fn strain<const C: usize>(frame: &Frame, Shape { gradient: g, hessian: h, .. }: &Shape, c: usize) -> Strain {
    if C == 1 {
        return Strain::new(g.x, g.y, 0.0, 0.0, 0.0, 0.0);
    }
    let ([a, b], n) = (frame.tangents.map(|tangent| tangent[c]), if C == 3 { -frame.normal[c] } else { 0.0 });
    let bending = [h.m11 + h.m22, h.m11 - h.m22, 2.0 * h.m12].map(|x| n * x);
    Strain::new(a * g.x + b * g.y, a * g.x - b * g.y, a * g.y + b * g.x, bending[0], bending[1], bending[2])
}

pub fn total_strain<const C: usize>(frame: &Frame, field: &[Shape; C]) -> Strain {
    (0..C).map(|c| strain::<C>(frame, &field[c], c)).sum()
}

/// The Cartesian tensors that the three entries of a membrane strain or a curvature belong to. Each has the norm `√2`.
pub fn tensors(Frame { tangents: [a, b], .. }: &Frame) -> [Matrix3<f64>; 3] {
    let outer = |a: &Point, b: &Point| a * b.transpose();
    [outer(a, a) + outer(b, b), outer(a, a) - outer(b, b), outer(a, b) + outer(b, a)]
}

pub struct Law {
    pub moduli: Strain,
    thickness: f64,
    /// The stress normal to the surface for a unit of dilatation within it.
    normal_modulus: f64,
}

impl Law {
    pub fn new(material: Material, &SurfaceProblem { thickness, is_plane_strain, .. }: &SurfaceProblem) -> Self {
        let (moduli, normal_modulus) = match material {
            Material::Conducting(conductivity) => ([conductivity; 3], 0.0),
            Material::Elastic { lambda, mu } if is_plane_strain => ([lambda + mu, mu, mu], lambda),
            Material::Elastic { lambda, mu } => ([2.0 * lambda * mu / (lambda + 2.0 * mu) + mu, mu, mu], 0.0),
        };
        let sections = [thickness, thickness.powi(3) / 12.0];
        Self { moduli: Strain::from_fn(|k, _| moduli[k % 3] * sections[k / 3]), thickness, normal_modulus }
    }

    /// The work of one strain's stress on the other.
    pub fn product(&self, a: &Strain, b: &Strain) -> f64 {
        self.moduli.component_mul(a).dot(b)
    }

    /// The plate modulus `E t³ / 12 (1 - ν²)`.
    pub fn bending_stiffness(&self) -> f64 {
        self.moduli[3] + self.moduli[4]
    }

    /// The Cartesian stress, on whichever face of a shell has the larger von Mises stress.
    pub fn stress(&self, frame: &Frame, strain: &Strain) -> Matrix3<f64> {
        let tensors = tensors(frame);
        let across = frame.normal * frame.normal.transpose() * (self.normal_modulus * strain[0]);
        let [top, bottom] = [0.5, -0.5].map(|level| {
            let part = |k: usize| tensors[k] * (self.moduli[k] * (strain[k] / self.thickness + level * strain[k + 3]));
            across + (0..3).map(part).sum::<Matrix3<f64>>()
        });
        if von_mises(&bottom) > von_mises(&top) { bottom } else { top }
    }
}
