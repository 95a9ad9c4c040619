//! Faces that curl so tightly that Newton's method finds the wrong point on them.

use rayon::prelude::*;
use tsolid_bezier::{Face, Patch, Point, side_nodes};

/// Points along each side of a face that are searched for.
const SAMPLES: usize = 16;
/// Normals along each side of a face.
const NORMALS: usize = 5;
/// A face that turns by less than the angle with this cosine leads no search astray.
const BENT: f64 = 0.7;
/// The search has found its point if it is this near, over the face's size.
const FOUND: f64 = 1e-6;

fn node(n: usize) -> [f64; 2] {
    [n % NORMALS, n / NORMALS].map(|i| i as f64 / (NORMALS - 1) as f64)
}

/// Along each of its parameters, the cosine of the widest turn of a face's normal or tangent.
fn turns(patch: &Patch) -> [f64; 2] {
    let frame = |n: usize| {
        let [s, t] = patch.tangents(node(n));
        [s, t, s.cross(&t)].map(|v| v.try_normalize(0.0).unwrap_or_default())
    };
    let frames: Vec<[Point; 3]> = (0..NORMALS * NORMALS).map(frame).collect();
    [(0, 1), (1, NORMALS)].map(|(axis, step)| {
        let later = |n: usize| (1..NORMALS - n / step % NORMALS).map(move |ahead| (n, n + ahead * step));
        let cosines = |(a, b): (usize, usize)| [axis, 2].map(|k| frames[a][k].dot(&frames[b][k]));
        (0..frames.len()).flat_map(later).flat_map(cosines).fold(1.0, f64::min)
    })
}

/// Whether a search from the nearest of a few samples, inner ones or a whole grid, misses some point of the face's edges.
fn misleads(patch: &Patch) -> bool {
    let (low, high) = patch.bounds();
    let grid: Vec<([f64; 2], Point)> = (0..NORMALS * NORMALS).map(node).map(|at| (at, patch.at(at))).collect();
    (0..4 * SAMPLES).any(|n| {
        let (t, end) = (((n / 4) as f64 + 0.5) / SAMPLES as f64, (n % 2) as f64);
        let place = patch.at(if n % 4 < 2 { [end, t] } else { [t, end] });
        let start = grid.iter().min_by(|a, b| (a.1 - place).norm_squared().total_cmp(&(b.1 - place).norm_squared()));
        let mut found = start.map(|start| patch.nearest_from(start.0, place)).into_iter().chain([patch.nearest(place)]);
        found.any(|at| (patch.at(at) - place).norm() > FOUND * (high - low).norm())
    })
}

/// Elements to halve, each with an axis, and whether any face misleads a search.
///
/// A face is cut along each parameter in which it turns by over a right angle. One that misleads is cut along its length
/// too, since the samples of a sliver lie further apart than its sides.
pub fn hooks(patches: &[(Face, Patch)]) -> (Vec<(usize, usize)>, bool) {
    let on_face = |(face, patch): &(Face, Patch)| {
        let (nodes, turns, [s, t]) = (side_nodes::<16>(face.side), turns(patch), patch.tangents([0.5; 2]));
        let (misleads, longer) = (turns[0].min(turns[1]) < BENT && misleads(patch), usize::from(t.norm() > s.norm()));
        let axes = [1, 4].map(|n| nodes[n].abs_diff(nodes[0]).ilog2() as usize / 2);
        let cut = (0..2).filter(|&n| turns[n] < 0.0 || (misleads && n == longer));
        cut.map(|n| ((face.element, axes[n]), misleads)).collect::<Vec<_>>()
    };
    let (cuts, verdicts): (Vec<_>, Vec<bool>) = patches.par_iter().flat_map_iter(on_face).unzip();
    (cuts, verdicts.contains(&true))
}
