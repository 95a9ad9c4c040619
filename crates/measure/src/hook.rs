//! Faces that curl so tightly that Newton's method finds the wrong point on them.

use rayon::prelude::*;
use tsolid_bezier::{Face, Patch, Point, side_nodes};

/// Points along each side of a face that are searched for.
const SAMPLES: usize = 16;
/// Normals along each side of a face.
const NORMALS: usize = 5;
/// The search has found its point if it is this near, over the face's size.
const FOUND: f64 = 1e-6;

/// Along each of its parameters, whether a face's normal or tangent turns by more than a right angle.
fn curls(patch: &Patch) -> [bool; 2] {
    let frame = |n: usize| {
        let [s, t] = patch.tangents([n % NORMALS, n / NORMALS].map(|i| i as f64 / (NORMALS - 1) as f64));
        [s, t, s.cross(&t)]
    };
    let frames: Vec<[Point; 3]> = (0..NORMALS * NORMALS).map(frame).collect();
    [(0, 1), (1, NORMALS)].map(|(axis, step)| {
        let later = |n: usize| (1..NORMALS - n / step % NORMALS).map(move |ahead| (n, n + ahead * step));
        (0..frames.len()).flat_map(later).any(|(a, b)| [axis, 2].iter().any(|&k| frames[a][k].dot(&frames[b][k]) < 0.0))
    })
}

/// Whether a search from the nearest of a few samples misses some point of the face's edges.
fn misleads(patch: &Patch) -> bool {
    let (low, high) = patch.bounds();
    (0..4 * SAMPLES).any(|n| {
        let (t, end) = (((n / 4) as f64 + 0.5) / SAMPLES as f64, (n % 2) as f64);
        let place = patch.at(if n % 4 < 2 { [end, t] } else { [t, end] });
        (patch.at(patch.nearest(place)) - place).norm() > FOUND * (high - low).norm()
    })
}

/// The elements with a curled face, each with an axis that it curls along, and whether any such face misleads a search.
pub fn hooks(patches: &[(Face, Patch)]) -> (Vec<(usize, usize)>, bool) {
    let on_face = |(face, patch): &(Face, Patch)| {
        let nodes = side_nodes::<16>(face.side);
        let axes = [1, 4].map(|n| nodes[n].abs_diff(nodes[0]).ilog2() as usize / 2);
        let curled = curls(patch).into_iter().zip(axes).filter(|pair| pair.0);
        curled.map(|(_, axis)| ((face.element, axis), misleads(patch))).collect::<Vec<_>>()
    };
    let (cuts, verdicts): (Vec<_>, Vec<bool>) = patches.par_iter().flat_map_iter(on_face).unzip();
    (cuts, verdicts.contains(&true))
}
