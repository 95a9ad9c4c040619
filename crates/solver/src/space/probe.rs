//! Finds the element and the parameters of a point in space.

use tsolid_bezier::Point;

use crate::space::lattice::Lattice;
use crate::space::mesh::Mesh;

const MOST_STEPS: usize = 60;
/// A point this near, over the solid's size, has been found.
const FOUND: f64 = 1e-12;

/// The point of a solid or a surface that is nearest to a given one.
#[derive(Clone, Copy)]
pub struct Location<const D: usize> {
    pub element: usize,
    pub at: [f64; D],
    pub distance: f64,
}

impl<const D: usize> Location<D> {
    /// Takes another point if that is nearer.
    pub fn keep_nearer(&mut self, element: usize, at: [f64; D], distance: f64) {
        if distance < self.distance {
            *self = Self { element, at, distance };
        }
    }

    /// Lets `search` try the elements, nearest box to `point` first, until no box is nearer by more than `slack`.
    pub fn nearest(boxes: &[[Point; 2]], point: Point, slack: f64, search: impl Fn(usize, &mut Self)) -> Self {
        let gap = |[low, high]: &[Point; 2]| (low - point).sup(&(point - high)).sup(&Point::zeros()).norm();
        let mut elements: Vec<(f64, usize)> = boxes.iter().map(gap).zip(0..).collect();
        elements.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = Self { element: 0, at: [0.5; D], distance: f64::INFINITY };
        for (gap, element) in elements {
            if gap + slack >= best.distance {
                break;
            }
            search(element, &mut best);
        }
        best
    }
}

/// Gauss-Newton steps, in which a parameter stays at the end of its range while the descent leads outward.
fn within(mesh: &Mesh, cell: usize, target: Point, best: &mut Location<3>) {
    let mut at = Point::repeat(0.5);
    for _ in 0..MOST_STEPS {
        let sample = &Lattice::point(at.into()).samples(mesh, cell)[0];
        let (offset, mut jacobian) = (target - sample.position, sample.inverse.try_inverse().unwrap_or_default());
        best.keep_nearer(cell, at.into(), offset.norm());
        let descent = jacobian.tr_mul(&offset);
        let is_stopped = |a: usize| (at[a] == 0.0 && descent[a] < 0.0) || (at[a] == 1.0 && descent[a] > 0.0);
        (0..3).filter(|&a| is_stopped(a)).for_each(|a| jacobian.column_mut(a).fill(0.0));
        let mut metric = jacobian.tr_mul(&jacobian);
        (0..3).filter(|&a| is_stopped(a)).for_each(|a| metric[(a, a)] = 1.0);
        let step = metric.try_inverse().unwrap_or_default() * jacobian.tr_mul(&offset);
        if step.amax() < 1e-14 {
            break;
        }
        at = (at + step * (0.5 / step.amax()).min(1.0)).map(|t| t.clamp(0.0, 1.0));
    }
}

/// Finds points, given the boxes of the mesh's cells.
pub fn locate(mesh: &Mesh, boxes: &[[Point; 2]], target: Point) -> Location<3> {
    Location::nearest(boxes, target - mesh.centre, FOUND * mesh.size, |cell, best| within(mesh, cell, target, best))
}
