//! Traces the loops of open edges.

use tsolid_base::DisjointSets;

use crate::Point;
use crate::topology::{Edges, ends, next};
use crate::triangle::area_vector;

/// Linking the fans at a vertex takes quadratic time. With more than this they stay apart, and are refused as such.
const MOST_FANS: usize = 32;

/// A vertex of a loop, with the edge to the next.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub vertex: u32,
    /// The third vertex of the mesh's triangle on that edge, if it has one.
    pub apex: Option<u32>,
}

/// A loop of open edges. It may run either way, and pass through a vertex more than once.
pub(super) struct Rim {
    pub corners: Vec<Corner>,
    /// The area of the piece of surface on its first edge.
    pub piece_area: f64,
}

/// The same loop, run backwards.
pub(super) fn reversed(corners: &[Corner]) -> Vec<Corner> {
    let n = corners.len();
    (0..n).rev().map(|i| Corner { vertex: corners[(i + 1) % n].vertex, apex: corners[i].apex }).collect()
}

/// One end of an open edge. Those of edge `e` are numbered `2e` and `2e + 1`.
struct End {
    vertex: u32,
    /// Names the fan of triangles round `vertex` that the edge bounds.
    fan: usize,
    /// Names the triangles that can be reached across edges.
    piece: usize,
    /// Whether the edge leaves `vertex`, once its piece is wound alike.
    leaves: bool,
    direction: Point,
}

/// Every open edge, in loops.
pub(super) fn rims(points: &[Point], triangles: &[[u32; 3]], edges: &Edges) -> Vec<Rim> {
    let open: Vec<usize> = edges.open().collect();
    let (flips, mut fans) = (edges.flips(triangles), edges.fans(triangles));
    let mut pieces = DisjointSets::joining(triangles.len(), edges.twins().map(|(g, h)| [g / 3, h / 3]));
    let mut areas = vec![0.0; triangles.len()];
    for (t, triangle) in triangles.iter().enumerate() {
        areas[pieces.root(t)] += area_vector(&triangle.map(|v| points[v as usize])).norm();
    }
    let mut all = Vec::with_capacity(2 * open.len());
    for &h in &open {
        let ([a, b], piece) = (ends(triangles, h), pieces.root(h / 3));
        let direction = (points[b as usize] - points[a as usize]).normalize();
        all.push(End { vertex: a, fan: fans.root(h), piece, leaves: !flips[h / 3], direction });
        all.push(End { vertex: b, fan: fans.root(next(h)), piece, leaves: flips[h / 3], direction: -direction });
    }
    let mut order: Vec<usize> = (0..all.len()).collect();
    order.sort_unstable_by_key(|&end| (all[end].vertex, all[end].fan, end));
    let mut links = vec![0; all.len()];
    for here in order.chunk_by(|&a, &b| all[a].vertex == all[b].vertex) {
        for [a, b] in gaps(&here.iter().map(|&end| &all[end]).collect::<Vec<_>>()) {
            (links[here[a]], links[here[b]]) = (here[b], here[a]);
        }
    }

    let (mut seen, mut rims) = (vec![false; open.len()], Vec::new());
    for start in 0..open.len() {
        let (mut end, mut corners) = (2 * start + 1, Vec::new());
        while !std::mem::replace(&mut seen[end / 2], true) {
            let apex = triangles.as_flattened()[next(next(open[end / 2]))];
            corners.push(Corner { vertex: all[end].vertex, apex: Some(apex) });
            end = links[end ^ 1];
        }
        if !corners.is_empty() {
            rims.push(Rim { corners, piece_area: areas[all[2 * start].piece] });
        }
    }
    rims
}

/// Pairs the ends at one vertex, given fan by fan, so that filling between each pair makes a single fan.
///
/// The narrowest gaps are taken first. That needs no winding, which pieces that meet only at vertices do not share.
fn gaps(ends: &[&End]) -> Vec<[usize; 2]> {
    let (mut pairs, mut free) = (Vec::new(), vec![true; ends.len()]);
    if (4..=2 * MOST_FANS).contains(&ends.len()) {
        let mut choices: Vec<[usize; 2]> = (0..ends.len()).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
        choices.retain(|&[a, b]| ends[a].piece != ends[b].piece || ends[a].leaves != ends[b].leaves);
        let cosine = |&[a, b]: &[usize; 2]| ends[a].direction.dot(&ends[b].direction);
        choices.sort_by(|p, q| cosine(q).total_cmp(&cosine(p)));
        let mut joined = DisjointSets::new(ends.len() / 2);
        for [a, b] in choices {
            if free[a] && free[b] && joined.root(a / 2) != joined.root(b / 2) {
                joined.join(a / 2, b / 2);
                (free[a], free[b]) = (false, false);
                pairs.push([a, b]);
            }
        }
    }
    let rest: Vec<usize> = (0..ends.len()).filter(|&end| free[end]).collect();
    pairs.extend(rest.as_chunks().0);
    pairs
}
