//! One-sided Hausdorff distance by branch and bound.

use crate::tree::sound_corners;
use crate::triangle::{Facet, longest_edge_first, nearest_fraction};
use crate::{Point, TriangleTree};
use rayon::prelude::*;

/// The least slack honoured, over a triangle's longest edge. It bounds the depth, since a cell that small is pruned.
pub const FINEST_SLACK: f64 = 1e-5;
/// Halvings of a cell: more than `FINEST_SLACK` needs, and a stop where rounding keeps cells from shrinking.
const MAX_DEPTH: u32 = 40;
/// Vertices that one thread takes at a time.
const CHUNK: usize = 256;

/// The point of a triangle that was found farthest from a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Farthest {
    /// Its distance from the surface.
    pub distance: f64,
    /// The point itself.
    pub point: Point,
}

/// A point with its distance and nearest facet.
#[derive(Clone, Copy)]
struct Probe<'a> {
    point: Point,
    distance: f64,
    facet: &'a Facet,
}

/// A convex quadrilateral in cyclic order; corners may coincide.
type Quadrilateral<'a> = [Probe<'a>; 4];

impl TriangleTree {
    /// For each of `triangles`, the farthest point found from this tree's surface.
    ///
    /// Every entry is a true distance, and the largest is within `slack` of the one-sided Hausdorff distance.
    /// A triangle is searched only as far as it could raise that maximum. A slack below 1e-5 of a triangle's longest
    /// edge counts as that. The distance is infinite if the tree is empty or a vertex is missing or not finite.
    pub fn farthest_from(&self, vertices: &[Point], triangles: &[[u32; 3]], slack: f64) -> Vec<Farthest> {
        self.farthest_beyond(vertices, triangles, 0.0, 0.0, slack)
    }

    /// The same, but an entry below `known` may be too high, and only vertices are searched for distances below `floor`.
    ///
    /// No point is further than `slack` beyond the largest of the entries, `known` and `floor`.
    pub fn farthest_beyond(
        &self,
        vertices: &[Point],
        triangles: &[[u32; 3]],
        known: f64,
        floor: f64,
        slack: f64,
    ) -> Vec<Farthest> {
        let mut used = vec![false; vertices.len()];
        for &triangle in triangles.iter().filter(|&&t| sound_corners(vertices, t).is_some()) {
            triangle.iter().for_each(|&v| used[v as usize] = true);
        }
        // Vertices in a row are often neighbours.
        let (mut probes, chunks) = (vec![None; vertices.len()], vertices.par_chunks(CHUNK).zip(used.par_chunks(CHUNK)));
        probes.par_chunks_mut(CHUNK).zip(chunks).for_each(|(probes, (points, used))| {
            let mut last = None;
            for ((probe, &point), _) in probes.iter_mut().zip(points).zip(used).filter(|(_, used)| **used) {
                *probe = self.probe(point, last.as_slice(), known);
                last = probe.map(|probe| probe.facet);
            }
        });
        // Triangles share this bound and no later one, so the result does not depend on their order.
        let floor = probes.iter().flatten().map(|probe| probe.distance).fold(known.max(floor), f64::max);
        let search = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|v| probes.get(v as usize).copied().flatten());
            self.search([a?, b?, c?], floor, known, slack)
        };
        let measure = |triangle: &[u32; 3]| {
            let first = || vertices.get(triangle[0] as usize).copied().unwrap_or_default();
            search(triangle).unwrap_or_else(|| Farthest { distance: f64::INFINITY, point: first() })
        };
        triangles.par_iter().with_min_len(CHUNK).map(measure).collect()
    }

    /// The search need only beat the facets `near`, and is spared for a point over one of them within `enough`.
    fn probe<'a>(&'a self, point: Point, near: &[&'a Facet], enough: f64) -> Option<Probe<'a>> {
        let (mut least, mut known) = (f64::INFINITY, None);
        for &facet in near {
            if let Some((squared, weights)) = facet.nearest(point, least) {
                (least, known) = (squared, Some(Probe { point, distance: squared.sqrt(), facet }));
                if squared < enough * enough && weights.iter().all(|&weight| weight > 0.0) {
                    return known;
                }
            }
        }
        let nearer = self.nearest(point, least.sqrt(), |_| true);
        nearer.map(|(facet, hit)| Probe { point, distance: hit.distance, facet }).or(known)
    }

    fn search<'a>(&'a self, mut corners: [Probe<'a>; 3], floor: f64, known: f64, slack: f64) -> Option<Farthest> {
        let apex = longest_edge_first(&corners.map(|probe| probe.point))[2];
        let apex_at = corners.iter().position(|probe| probe.point == apex)?;
        corners.swap(apex_at, 2);
        let [a, b, c] = corners;
        let slack = slack.max(FINEST_SLACK * (b.point - a.point).norm());
        let farther = |p: Probe<'a>, q: Probe<'a>| if q.distance > p.distance { q } else { p };
        let mut best = farther(farther(a, b), c);

        if may_exceed(&[a, b, c, c], floor + slack) {
            // Halving a sliver into triangles makes ever thinner slivers. Two right triangles, halved as
            // quadrilaterals across their longer direction, need cells only in proportion to their length.
            let foot =
                self.probe(a.point.lerp(&b.point, nearest_fraction(a.point, b.point, c.point)), &[c.facet], known)?;
            best = farther(best, foot);
            let mut pending = vec![([a, foot, c, a], 0), ([b, foot, c, b], 0)];
            while let Some((cell, depth)) = pending.pop() {
                if depth < MAX_DEPTH && may_exceed(&cell, floor.max(best.distance) + slack) {
                    let [p, q, r, s] = long_sides_first(cell);
                    let middle = |from: Probe<'a>, to: Probe<'a>| {
                        let facets = &[from.facet, to.facet][usize::from(std::ptr::eq(from.facet, to.facet))..];
                        self.probe((from.point + to.point) / 2.0, facets, known)
                    };
                    let (m, n) = (middle(p, q)?, middle(r, s)?);
                    best = farther(farther(best, m), n);
                    pending.extend([([p, m, n, s], depth + 1), ([m, q, r, n], depth + 1)]);
                }
            }
        }
        Some(Farthest { distance: best.distance, point: best.point })
    }
}

/// Rotates `cell` so that sides 0 and 2 are the longer opposite pair.
fn long_sides_first([p, q, r, s]: Quadrilateral) -> Quadrilateral {
    let length = |a: Probe, b: Probe| (a.point - b.point).norm();
    if length(p, q) + length(r, s) >= length(q, r) + length(s, p) { [p, q, r, s] } else { [q, r, s, p] }
}

/// False if no point of `cell` can be further than `limit` from the surface.
fn may_exceed(cell: &Quadrilateral, limit: f64) -> bool {
    // Distance is 1-Lipschitz, and every point is within diameter / √3 of some corner. All these are squares.
    let square = |i: usize, j: usize| (cell[i].point - cell[j].point).norm_squared();
    let [ab, bc, cd, da, ac, bd] = [square(0, 1), square(1, 2), square(2, 3), square(3, 0), square(0, 2), square(1, 3)];
    let reach = [ab.max(da).max(ac), ab.max(bc).max(bd), bc.max(cd).max(ac), cd.max(da).max(bd)];
    let margin = cell.map(|corner| (limit - corner.distance).abs() * (limit - corner.distance));
    let (diameter, least) = (0..4).fold((0.0, f64::INFINITY), |(d, r), i| (reach[i].max(d), margin[i].min(r)));
    if least < 0.0 {
        return true;
    }
    if diameter <= 3.0 * least || (0..4).any(|i| reach[i] <= margin[i]) {
        return false;
    }
    // The distance to one facet is convex, so it is largest at a corner.
    let is_within = |corner: &Probe, facet: &Facet| match std::ptr::eq(corner.facet, facet) {
        true => corner.distance < limit,
        false => facet.nearest(corner.point, limit * limit).is_some(),
    };
    let is_new = |&n: &usize| !cell[..n].iter().any(|earlier| std::ptr::eq(earlier.facet, cell[n].facet));
    !(0..4).filter(is_new).any(|n| [2, 1, 3, 0].into_iter().all(|step| is_within(&cell[(n + step) % 4], cell[n].facet)))
}
