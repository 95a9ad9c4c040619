//! Finds the parameters of a point in space.

use tsolid_bezier::Point;

use crate::space::lattice::Lattice;
use crate::space::mesh::Mesh;

const MOST_STEPS: usize = 60;
/// A point this near, over the solid's size, has been found.
const FOUND: f64 = 1e-12;

/// The point of the solid that is nearest to a given one.
#[derive(Clone, Copy)]
pub struct Location {
    pub cell: usize,
    pub at: [f64; 3],
    pub distance: f64,
}

/// Gauss-Newton steps, in which a parameter stays at the end of its range while the descent leads outward.
fn within(mesh: &Mesh, cell: usize, target: Point) -> Location {
    let mut best = Location { cell, at: [0.5; 3], distance: f64::INFINITY };
    let mut at = Point::repeat(0.5);
    for _ in 0..MOST_STEPS {
        let sample = &Lattice::point(at.into()).samples(mesh, cell)[0];
        let (offset, mut jacobian) = (target - sample.position, sample.inverse.try_inverse().unwrap_or_default());
        if offset.norm() < best.distance {
            best = Location { cell, at: at.into(), distance: offset.norm() };
        }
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
    best
}

/// Finds points, given the bounds of the mesh's cells.
pub fn locate(mesh: &Mesh, bounds: &[(Point, Point)], target: Point) -> Location {
    let point = target - mesh.centre;
    let gap = |(low, high): &(Point, Point)| (low - point).sup(&(point - high)).sup(&Point::zeros()).norm();
    let mut cells: Vec<(f64, usize)> = bounds.iter().map(gap).zip(0..).collect();
    cells.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut best = Location { cell: 0, at: [0.5; 3], distance: f64::INFINITY };
    for (gap, cell) in cells {
        if gap + FOUND * mesh.size >= best.distance {
            break;
        }
        best = Some(within(mesh, cell, target)).filter(|found| found.distance < best.distance).unwrap_or(best);
    }
    best
}
