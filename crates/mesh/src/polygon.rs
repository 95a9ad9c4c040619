//! Cuts a polygon into triangles.

use crate::Point;

/// A corner that turns by less than this many radians is straight, so that rounding makes no slivers of a side.
const STRAIGHT: f64 = 1e-6;

/// The n - 2 triangles of a polygon of n `corners`, wound like it. `None` if that takes more than the `steps` that are left.
pub fn triangulate(corners: &[Point], steps: &mut usize) -> Option<Vec<[usize; 3]>> {
    let outline = flatten(corners.iter().map(|corner| corner - corners[0]).collect());
    fan(&outline).or_else(|| clip_ears(&outline, steps))
}

type Flat = [f64; 2];

/// Projects along the largest component of Newell's normal, so that the outline runs anticlockwise.
fn flatten(points: Vec<Point>) -> Vec<Flat> {
    let normal: Point = points.windows(2).map(|pair| pair[0].cross(&pair[1])).sum();
    let axis = normal.iamax();
    points.iter().map(|p| [p[(axis + 1) % 3], p[(axis + 2) % 3] * normal[axis].signum()]).collect()
}

/// Whether the path from `a` through `b` to `c` clearly turns left.
fn turns_left(a: Flat, b: Flat, c: Flat) -> bool {
    let (u, v) = ([b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]]);
    u[0] * v[1] - u[1] * v[0] > STRAIGHT * (u[0] * v[0] + u[1] * v[1]).abs()
}

/// The fan from the first corner, if all its triangles face forward. Other programs cut a warped quad this way.
fn fan(outline: &[Flat]) -> Option<Vec<[usize; 3]>> {
    (2..outline.len()).map(|i| turns_left(outline[0], outline[i - 1], outline[i]).then_some([0, i - 1, i])).collect()
}

/// Meisters' ear clipping. The outline may touch itself, as where a slit leads to a hole. `None` if `steps` run out.
fn clip_ears(outline: &[Flat], steps: &mut usize) -> Option<Vec<[usize; 3]>> {
    let n = outline.len();
    let mut previous: Vec<usize> = (0..n).map(|i| (i + n - 1) % n).collect();
    let mut next: Vec<usize> = (0..n).map(|i| (i + 1) % n).collect();
    let is_convex = |[a, b, c]: [usize; 3]| turns_left(outline[a], outline[b], outline[c]);
    // If any corner lies in an ear, one that is not convex does.
    let mut obstacles: Vec<usize> = (0..n).filter(|&i| !is_convex([previous[i], i, next[i]])).collect();
    let (mut triangles, mut tip, mut misses) = (Vec::with_capacity(n - 2), 1, 0);
    while triangles.len() < n - 2 {
        *steps = steps.checked_sub(1 + obstacles.len())?;
        let ear = [previous[tip], tip, next[tip]];
        let [a, b, c] = ear.map(|i| outline[i]);
        let blocks =
            |p: Flat| !(turns_left(b, a, p) || turns_left(c, b, p) || turns_left(a, c, p) || [a, b, c].contains(&p));
        // An outline with no ear is flat or crosses itself. Cutting anyway keeps the mesh closed for its inspection.
        if misses > n - triangles.len() || (is_convex(ear) && !obstacles.iter().any(|&i| blocks(outline[i]))) {
            triangles.push(ear);
            (next[ear[0]], previous[ear[2]]) = (ear[2], ear[0]);
            obstacles.retain(|&i| i != tip && !(ear.contains(&i) && is_convex([previous[i], i, next[i]])));
            // Skipping a corner spreads the cuts around the outline instead of fanning them.
            (tip, misses) = (next[ear[2]], 0);
        } else {
            (tip, misses) = (ear[2], misses + 1);
        }
    }
    Some(triangles)
}
