//! Triangles that pass through each other, decided with exact predicates.

use std::ops::ControlFlow;

use rayon::prelude::*;
use robust::{Coord, Coord3D, orient2d, orient3d};
use tsolid_base::bounds;

use crate::triangle::area_vector;
use crate::{Point, TriangleTree};

impl TriangleTree {
    /// The pairs of triangles whose interiors meet, each ascending, in ascending order.
    ///
    /// Overlap within one plane counts. Contact along an edge or at a vertex does not, shared or not,
    /// and a triangle of zero area has no interior.
    pub fn crossings(&self) -> Vec<[u32; 2]> {
        self.crossings_up_to(usize::MAX, |_| true)
    }

    /// The same among the ascending pairs that `may_cross`. If there are `enough`, the search may end with any list that is as long.
    pub fn crossings_up_to(&self, enough: usize, may_cross: impl Fn([u32; 2]) -> bool + Sync) -> Vec<[u32; 2]> {
        let crossed_by = |n: usize| {
            let (facet, mut pairs) = (&self.facets[n], Vec::new());
            self.overlapping_from(n + 1, bounds(facet.corners), |other| {
                let [first, second] = if facet.index < other.index { [facet, other] } else { [other, facet] };
                if may_cross([first.index, second.index]) && interiors_meet(first.corners, second.corners) {
                    pairs.push([first.index, second.index]);
                }
                if pairs.len() < enough { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            pairs
        };
        // Batches that double in size end a search among wreckage early, and at the same place on any number of threads.
        let (mut pairs, mut done) = (Vec::new(), 0);
        while done < self.facets.len() && pairs.len() < enough {
            let end = (2 * done + 16).min(self.facets.len());
            pairs.par_extend((done..end).into_par_iter().flat_map_iter(crossed_by));
            done = end;
        }
        pairs.sort_unstable();
        pairs
    }

    /// Whether `is_wanted` holds for a triangle whose bounding box meets the box from `low` to `high`.
    pub fn any_within(&self, (low, high): (Point, Point), mut is_wanted: impl FnMut(u32) -> bool) -> bool {
        let mut is_found = false;
        self.overlapping_from(0, (low, high), |facet| {
            is_found = is_wanted(facet.index);
            if is_found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        is_found
    }
}

/// A place near the crossing of `s` and `t`, if they cross, and still do with a rim of width `margin` cut off each.
pub(crate) fn cross_beyond(s: [Point; 3], t: [Point; 3], margin: f64) -> Option<Point> {
    if !interiors_meet(s, t) {
        return None;
    }
    let is_coplanar = t.iter().all(|&p| side(s[0], s[1], s[2], p) == 0);
    let (s, t) = (inset(s, margin)?, inset(t, margin)?);
    // Rounding in `inset` takes coplanar triangles out of their plane.
    let meet = if is_coplanar { overlap_in_plane(s, t) } else { interiors_meet(s, t) };
    let ((s_low, s_high), (t_low, t_high)) = (bounds(s), bounds(t));
    meet.then(|| (s_low.sup(&t_low) + s_high.inf(&t_high)) / 2.0)
}

/// The points of the triangle further than `margin` from its edges: a smaller copy about the incentre.
pub(crate) fn inset([a, b, c]: [Point; 3], margin: f64) -> Option<[Point; 3]> {
    let [la, lb, lc] = [c - b, a - c, b - a].map(|edge| edge.norm());
    let radius = 2.0 * area_vector(&[a, b, c]).norm() / (la + lb + lc);
    let centre = a + ((b - a) * lb + (c - a) * lc) / (la + lb + lc);
    (radius > margin).then(|| [a, b, c].map(|p| p + (centre - p) * (margin / radius)))
}

fn sign(x: f64) -> i8 {
    i8::from(x > 0.0) - i8::from(x < 0.0)
}

/// The sign of `(b - a) × (c - a) · (p - a)`.
fn side(a: Point, b: Point, c: Point, p: Point) -> i8 {
    // Shared vertices are common, and a determinant of zero is the predicate's slowest case.
    if p == a || p == b || p == c {
        return 0;
    }
    let [a, b, c, p] = [a, b, c, p].map(|p| Coord3D { x: p.x, y: p.y, z: p.z });
    -sign(orient3d(a, b, c, p))
}

/// Whether two triangles cross, as [`TriangleTree::crossings`] means it.
///
/// Each triangle cuts the other's plane in an interval of one line; they cross if the open intervals overlap
/// (Guigue and Devillers 2003).
pub fn interiors_meet(s: [Point; 3], t: [Point; 3]) -> bool {
    let t_sides = t.map(|p| side(s[0], s[1], s[2], p));
    if t_sides == [0; 3] {
        return overlap_in_plane(s, t);
    }
    let Some((mut t, t_side)) = lone_corner_first(t, t_sides) else { return false };
    let Some((mut s, s_side)) = lone_corner_first(s, s.map(|p| side(t[0], t[1], t[2], p))) else { return false };
    if s_side < 0 {
        t.swap(1, 2);
    }
    if t_side < 0 {
        s.swap(1, 2);
    }
    side(s[0], s[1], t[0], t[1]) < 0 && side(s[0], s[2], t[2], t[0]) < 0
}

/// If the corners lie on both sides of a plane, rotates one that is alone on its side to the front.
fn lone_corner_first(mut corners: [Point; 3], sides: [i8; 3]) -> Option<([Point; 3], i8)> {
    if !sides.contains(&1) || !sides.contains(&-1) {
        return None;
    }
    let lone = (0..3).find(|&i| sides[i] != 0 && sides[i] != sides[(i + 1) % 3] && sides[i] != sides[(i + 2) % 3])?;
    corners.rotate_left(lone);
    Some((corners, sides[lone]))
}

/// Coplanar triangles overlap unless the line through an edge separates them.
fn overlap_in_plane(s: [Point; 3], t: [Point; 3]) -> bool {
    let dropped = area_vector(&s).iamax();
    let flatten = |p: Point| Coord { x: p[(dropped + 1) % 3], y: p[(dropped + 2) % 3] };
    let (s, t) = (s.map(flatten), t.map(flatten));
    let separates = |own: [Coord<f64>; 3], other: [Coord<f64>; 3]| {
        let inward = sign(orient2d(own[0], own[1], own[2]));
        (0..3).any(|i| other.iter().all(|&p| sign(orient2d(own[i], own[(i + 1) % 3], p)) * inward <= 0))
    };
    !separates(s, t) && !separates(t, s)
}
