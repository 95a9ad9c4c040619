//! Which shells lie inside which.

use crate::{Point, Problem, ProblemKind, Surface, TriangleTree};
use std::cell::OnceCell;

/// Triangles of one shell that are tested against another. One would do, except that two shells may pass through
/// each other exactly along edges, where no two triangles cross.
const PROBES: usize = 32;
/// A direction that no designed face or edge is parallel to.
const SKEW: Point = Point::new(0.573_219_468_1, 0.331_907_152_3, 0.749_186_034_7);

/// Whether each shell lies inside an odd number of others. The shells may be wound either way.
pub(crate) fn cavities(shells: &[Surface]) -> Result<Vec<bool>, Problem> {
    let boxes: Vec<_> = shells.iter().map(Surface::bounds).collect();
    let trees: Vec<OnceCell<(TriangleTree, f64)>> = shells.iter().map(|_| OnceCell::new()).collect();
    let contains = |outer: usize, p: Point| {
        let shell = &shells[outer];
        let (tree, volume) =
            trees[outer].get_or_init(|| (TriangleTree::new(shell.vertices(), shell.triangles()), shell.volume()));
        // Only the facing of the first hit is used. Unlike parity, it is right when the ray meets an edge.
        tree.ray(p, SKEW, f64::INFINITY)
            .is_some_and(|hit| shell.normal(hit.triangle as usize).dot(&SKEW) * volume > 0.0)
    };

    let mut order: Vec<usize> = (0..shells.len()).collect();
    order.sort_by(|&a, &b| boxes[a].0.x.total_cmp(&boxes[b].0.x));
    let mut odd = vec![false; shells.len()];
    for (rank, &a) in order.iter().enumerate() {
        let near = order[rank + 1..].iter().take_while(|&&b| boxes[b].0.x <= boxes[a].1.x);
        for &b in near.filter(|&&b| boxes[b].0 <= boxes[a].1 && boxes[a].0 <= boxes[b].1) {
            for (inner, outer) in [(a, b), (b, a)] {
                let (inside, outside): (Vec<_>, Vec<_>) = probes(&shells[inner]).partition(|&p| contains(outer, p));
                if !inside.is_empty() && !outside.is_empty() {
                    return Err(Problem::new(ProblemKind::SelfIntersecting, 1, Some(inside[0]))
                        .showing(inside.iter().map(|&p| [p])));
                }
                odd[inner] ^= outside.is_empty();
            }
        }
    }
    Ok(odd)
}

fn probes(shell: &Surface) -> impl Iterator<Item = Point> {
    let count = shell.triangles().len();
    (0..count).step_by(count.div_ceil(PROBES).max(1)).map(|t| shell.soup().centroid(t))
}
