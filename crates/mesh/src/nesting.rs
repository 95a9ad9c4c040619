//! Which shells lie inside which.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use nalgebra::Matrix3;
use tsolid_base::bounds;

use crate::triangle::{area_vector, longest_edge_first};
use crate::{Point, Problem, ProblemKind, Surface, TriangleTree};

/// Triangles of one shell that are tested against another. One would do, except that two shells may pass through
/// each other exactly along edges, where no two triangles cross.
const PROBES: usize = 32;
/// A direction that no designed face or edge is parallel to.
const SKEW: Point = Point::new(0.573_219_468_1, 0.331_907_152_3, 0.749_186_034_7);

/// Whether each shell lies inside an odd number of others. The shells may be wound either way.
pub(crate) fn cavities(shells: &[Surface]) -> Result<Vec<bool>, Problem> {
    let boxes: Vec<_> = shells.iter().map(Surface::bounds).collect();
    let trees: Vec<OnceCell<(TriangleTree, f64)>> = shells.iter().map(|_| OnceCell::new()).collect();
    let hulls: Vec<OnceCell<Hull>> = shells.iter().map(|_| OnceCell::new()).collect();
    let contains = |outer: usize, p: Point| {
        let shell = &shells[outer];
        if hulls[outer].get_or_init(|| Hull::of(shell)).excludes(p) {
            return false;
        }
        let (tree, volume) = trees[outer].get_or_init(|| (shell.tree(), shell.volume()));
        // Only the facing of the first hit is used. Unlike parity, it is right when the ray meets an edge.
        tree.ray(p, SKEW, f64::INFINITY)
            .is_some_and(|hit| shell.normal(hit.triangle as usize).dot(&SKEW) * volume > 0.0)
    };

    let probes: Vec<Vec<Point>> = shells.iter().map(probes).collect();
    let neighbours = TriangleTree::of_boxes(&boxes);
    let (mut odd, mut straddling) = (vec![false; shells.len()], BTreeMap::new());
    for (outer, &(low, high)) in boxes.iter().enumerate() {
        neighbours.overlapping((low, high), |neighbour| {
            let inner = neighbour.index as usize;
            if inner != outer {
                let mut inside = probes[inner].iter().filter(|&&p| low <= p && p <= high && contains(outer, p));
                match inside.next() {
                    Some(_) if 1 + inside.count() == probes[inner].len() => odd[inner] ^= true,
                    Some(&p) => _ = straddling.entry([inner.min(outer), inner.max(outer)]).or_insert(p),
                    None => {}
                }
            }
        });
    }
    let problem = Problem::at(ProblemKind::SelfIntersecting, straddling.values().copied());
    problem.map_or(Ok(odd), |problem| Err(problem.showing(straddling.values().map(|&p| [p]))))
}

/// A box along a shell's largest triangle. It fits a tilted rod or plate, whose slivers make rays slow.
struct Hull {
    axes: Matrix3<f64>,
    bounds: (Point, Point),
}

impl Hull {
    fn of(shell: &Surface) -> Self {
        let largest = shell.faces().map(|t| (area_vector(&t).norm_squared(), t)).max_by(|a, b| a.0.total_cmp(&b.0));
        let corners = longest_edge_first(&largest.unwrap_or_default().1);
        let (along, normal) = (corners[1] - corners[0], area_vector(&corners));
        let axes = Matrix3::from_columns(&[along, normal, along.cross(&normal)]).transpose();
        Self { axes, bounds: bounds(shell.vertices().iter().map(|p| axes * p)) }
    }

    fn excludes(&self, p: Point) -> bool {
        let p = self.axes * p;
        !(self.bounds.0 <= p && p <= self.bounds.1)
    }
}

fn probes(shell: &Surface) -> Vec<Point> {
    let step = shell.triangles().len().div_ceil(PROBES).max(1);
    shell.faces().step_by(step).map(|corners| corners.iter().sum::<Point>() / 3.0).collect()
}
