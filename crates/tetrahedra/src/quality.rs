//! The energy that edits lower: 1 for each simplex, and a penalty that grows as a corner's scaled Jacobian falls.
//!
//! The corners of a tetrahedron are also the worst corners of its four hexahedra.

use tsolid_mesh::Point;

use crate::mesh::{Mesh, Seat};
use crate::simplices::CORNERS;

/// Two corners of a triangle or a tetrahedron with this scaled Jacobian cost as much as one more simplex.
const FAIR_TRIANGLE: f64 = 0.3;
const FAIR_TETRAHEDRON: f64 = 0.2;
/// A smaller scaled Jacobian may have the wrong sign by rounding.
const DEGENERATE: f64 = 1e-9;
/// An edge leaves its end by this many bulges aside. A parabola has 4, but the fit can give way a little.
const LEAVING: f64 = 3.0;
/// What a corner's scaled Jacobian counts as if curving makes it 0.
const FLAT: f64 = 0.02;
/// And if it will be 0 wherever the control points lie.
const DOOMED: f64 = 0.002;
/// A crease that turns by more degrees at a vertex has a corner there.
const CORNER_DEGREES: f64 = 50.0;

#[inline]
fn penalty(fair: f64, jacobian: f64) -> f64 {
    0.5 * (fair / jacobian.max(DEGENERATE)).powi(3)
}

pub fn triangle_energy([a, b, c]: [Point; 3]) -> f64 {
    let (area, lengths) = ((b - a).cross(&(c - a)).norm(), [b - a, c - b, a - c].map(|edge| edge.norm()));
    1.0 + (0..3).map(|n| penalty(FAIR_TRIANGLE, area / (lengths[n] * lengths[(n + 1) % 3]))).sum::<f64>()
}

/// The scaled Jacobian at each corner of a straight tetrahedron.
#[inline]
fn jacobians([a, b, c, d]: [Point; 4]) -> [f64; 4] {
    let volume = (b - a).cross(&(c - a)).dot(&(d - a));
    let [ab, ac, ad, bc, bd, cd] = [b - a, c - a, d - a, c - b, d - b, d - c].map(|edge| edge.norm_squared());
    [ab * ac * ad, ab * bc * bd, ac * bc * cd, ad * bd * cd].map(|squares| volume / squares.sqrt())
}

/// That of a straight tetrahedron, which is infinite unless it is clearly positive.
#[inline]
pub fn straight_energy(corners: [Point; 4]) -> f64 {
    let jacobians = jacobians(corners);
    let is_positive = jacobians.iter().all(|&jacobian| jacobian > DEGENERATE);
    if is_positive { energy(jacobians) } else { f64::INFINITY }
}

#[inline]
fn energy(jacobians: [f64; 4]) -> f64 {
    1.0 + jacobians.map(|jacobian| penalty(FAIR_TETRAHEDRON, jacobian)).iter().sum::<f64>()
}

impl Mesh<'_> {
    /// The direction in which a curved edge leaves its first vertex.
    pub fn leaving(&self, edge: [u32; 2], bulge: Point) -> Point {
        self.point(edge[1]) - self.point(edge[0]) + LEAVING * bulge
    }

    /// The energy of a tetrahedron whose edges on the surface are curved. It is never less than the straight one's.
    pub fn curved_energy(&self, vertices: [u32; 4]) -> f64 {
        let mut jacobians = jacobians(self.points(vertices));
        for (jacobian, order) in jacobians.iter_mut().zip(CORNERS) {
            let [own, others @ ..] = order.map(|n| vertices[n]);
            if !self.triangles.holds(&[own]) {
                continue;
            }
            let bulges = others.map(|other| self.bulge([own, other]));
            let [a, b, c] = [0, 1, 2].map(|n| self.leaving([own, others[n]], bulges[n].unwrap_or_default()));
            let curved = a.cross(&b).dot(&c) / (a.norm_squared() * b.norm_squared() * c.norm_squared()).sqrt();
            if self.is_flat(own, others, bulges.map(|bulge| bulge.is_some())) {
                *jacobian = jacobian.min(DOOMED);
            }
            *jacobian = jacobian.min((curved + (curved * curved + 4.0 * FLAT * FLAT).sqrt()) / 2.0);
        }
        energy(jacobians)
    }

    /// The vertices round one on the surface, anticlockwise after the `first`.
    fn ring(&self, vertex: u32, first: u32) -> impl Iterator<Item = u32> {
        let star = self.triangles.star(vertex);
        let next = move |&end: &u32| {
            let faces = star.iter().map(|face| [1, 2].map(|step| face.vertices[(face.place_of(vertex) + step) % 3]));
            faces.into_iter().find(|pair| pair[0] == end).map(|pair| pair[1])
        };
        std::iter::successors(next(&first), next).take(star.len() - 1)
    }

    /// Whether the edges from a vertex to three `ends`, some of which `are_outer`, will lie in one plane of the spline.
    ///
    /// They do if two continue each other, or if all are on the surface with no crease between them.
    fn is_flat(&self, vertex: u32, ends: [u32; 3], are_outer: [bool; 3]) -> bool {
        let is_crease = |end: &u32| self.creases.holds(&[vertex, *end]);
        let mut outer = (0..3).filter(|&n| are_outer[n]).map(|n| ends[n]);
        let starts_sector = |first: u32| {
            let mut is_open = true;
            let sector = self.ring(vertex, first).take_while(|end| std::mem::replace(&mut is_open, !is_crease(end)));
            sector.filter(|end| ends.contains(end)).count() == 2
        };
        let has_opposite = |first: u32| {
            let step = self.ring(vertex, first).position(|end| ends.contains(&end));
            step.is_some_and(|step| 2 * (step + 1) == self.triangles.star(vertex).len())
        };
        match outer.clone().count() {
            0 | 1 => false,
            3 if outer.clone().any(starts_sector) => true,
            _ if !self.creases.holds(&[vertex]) => outer.next().is_some_and(has_opposite),
            _ => outer.filter(is_crease).count() == 2 && self.is_on_smooth_crease(vertex),
        }
    }

    /// Whether a crease runs on smoothly through a vertex.
    pub fn is_on_smooth_crease(&self, vertex: u32) -> bool {
        let (Seat::Curve(_), [a, b]) = (self.seat(vertex), self.creases.star(vertex)) else { return false };
        let [a, b] = [a, b].map(|own| {
            self.point(own.vertices[1 - own.place_of(vertex)]) - self.point(vertex) + 4.0 * own.label.arc.bulge
        });
        a.angle(&-b).to_degrees() <= CORNER_DEGREES
    }
}
