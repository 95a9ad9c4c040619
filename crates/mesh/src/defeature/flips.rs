//! Mends the triangles of a flat face by flipping edges.

use rustc_hash::FxHashMap;

use crate::Point;
use crate::topology::{ends, next};
use crate::triangle::area_vector;

/// A fan of slivers loses about half of them in a sweep, so this is enough for any face.
const SWEEPS: usize = 32;
/// A smaller gain in plumpness is rounding.
const GAIN: f64 = 1e-9;

/// The area seen against `normal` over the longest edge squared. It is negative for a triangle that is turned over.
pub fn plumpness(points: &[Point], triangle: [u32; 3], normal: Point) -> f64 {
    let corners @ [a, b, c] = triangle.map(|v| points[v as usize]);
    let longest = [b - a, c - b, a - c].iter().map(Point::norm_squared).fold(f64::MIN_POSITIVE, f64::max);
    area_vector(&corners).dot(&normal) / longest
}

/// Flips each inner edge for which that makes the worse of its two triangles plumper. The outline stays as it is.
pub fn flip_edges(points: &[Point], triangles: &mut [[u32; 3]], normal: Point) {
    let mut half_edges = FxHashMap::from_iter((0..3 * triangles.len()).map(|h| (ends(triangles, h), h)));
    let worse = |pair: [[u32; 3]; 2]| plumpness(points, pair[0], normal).min(plumpness(points, pair[1], normal));
    for _ in 0..SWEEPS {
        let mut has_flipped = false;
        for g in 0..3 * triangles.len() {
            let [a, b] = ends(triangles, g);
            let Some(&h) = half_edges.get(&[b, a]) else { continue };
            let ([c, d], [s, t]) = ([g, h].map(|own| ends(triangles, next(own))[1]), [g / 3, h / 3]);
            let is_free = c != d && !half_edges.contains_key(&[c, d]) && !half_edges.contains_key(&[d, c]);
            if is_free && worse([[c, a, d], [d, b, c]]) > worse([triangles[s], triangles[t]]) + GAIN {
                (triangles[s], triangles[t], has_flipped) = ([c, a, d], [d, b, c], true);
                half_edges.remove(&[a, b]);
                half_edges.remove(&[b, a]);
                half_edges.extend((3 * s..3 * s + 3).chain(3 * t..3 * t + 3).map(|own| (ends(triangles, own), own)));
            }
        }
        if !has_flipped {
            break;
        }
    }
}
