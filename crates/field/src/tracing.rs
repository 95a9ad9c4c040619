//! Contours and gradient flow lines (Wang et al. 2012, equation 3 and figure 3).

use tsolid_mesh::{Point, Rings};

/// The edges that one closed contour crosses, each as `[below, above]`, with the higher ground on its left.
///
/// A vertex is above if its value exceeds `level`, and `start` is such an edge.
pub fn contour(rings: &Rings, values: &[f64], level: f64, start: [u32; 2]) -> Vec<[u32; 2]> {
    let next = |&[below, above]: &[u32; 2]| {
        let third = rings.left_of(above, below)?;
        Some(if values[third as usize] > level { [below, third] } else { [third, above] }).filter(|edge| *edge != start)
    };
    // A mesh has at most three edges for each vertex and handle, and fewer handles than vertices.
    std::iter::successors(Some(start), next).take(9 * values.len()).collect()
}

/// The gradient of the linear function with `values` at the `corners` of a triangle.
pub fn gradient(corners: [Point; 3], values: [f64; 3]) -> Point {
    let normal = (corners[1] - corners[0]).cross(&(corners[2] - corners[0]));
    let sum: Point =
        (1..3).map(|n| normal.cross(&(corners[(n + 2) % 3] - corners[(n + 1) % 3])) * (values[n] - values[0])).sum();
    sum / normal.norm_squared().max(f64::MIN_POSITIVE)
}

/// A point of the edge `from`→`to`; the vertex `from` when `share` is 0.
#[derive(Clone, Copy)]
struct OnEdge {
    from: u32,
    to: u32,
    share: f64,
}

/// The flow line down from `vertex` that leaves it between the neighbours `wedge`, as positions and values.
///
/// It crosses triangles along their gradient, follows an edge where the flow converges on it, and ends at a minimum.
pub fn descend(vertices: &[Point], rings: &Rings, values: &[f64], vertex: u32, wedge: &[u32]) -> Vec<(Point, f64)> {
    let (x, f) = (|v: u32| vertices[v as usize], |v: u32| values[v as usize]);
    let place = |at: OnEdge| (x(at.from).lerp(&x(at.to), at.share), f(at.from) + at.share * (f(at.to) - f(at.from)));
    let at_vertex = |v: u32| OnEdge { from: v, to: v, share: 0.0 };
    let step = |at: OnEdge, allowed: Option<&[u32]>| {
        let (here, level) = place(at);
        // Each way on: a lower vertex in reach, or a far edge `[a, b]` of the triangle `[a, b, c]`.
        let (ends, exits): (Vec<u32>, Vec<[u32; 3]>) = if at.share == 0.0 {
            let ring = rings.of(at.from);
            let open = |v: &u32| allowed.is_none_or(|wedge| wedge.contains(v));
            let fan = (0..ring.len()).map(|n| [ring[n], ring[(n + 1) % ring.len()], at.from]);
            (ring.iter().copied().filter(open).collect(), fan.filter(|t| open(&t[0]) || open(&t[1])).collect())
        } else {
            let third = rings.left_of(at.to, at.from)?;
            (vec![at.from, at.to], vec![[at.from, third, at.to], [third, at.to, at.from]])
        };
        let across = exits.into_iter().filter_map(|triangle| {
            let [a, b, c] = triangle.map(x);
            let down = -gradient([a, b, c], triangle.map(f));
            let sideways = (b - a).cross(&(c - a)).cross(&down);
            let (right, left) = ((a - here).dot(&sideways), (b - here).dot(&sideways));
            let [from, to, _] = triangle;
            (right < 0.0 && left > 0.0).then(|| OnEdge { from, to, share: right / (right - left) })
        });
        let slope = |to: &OnEdge| {
            let (there, value) = place(*to);
            (level - value) / (there - here).norm().max(f64::MIN_POSITIVE)
        };
        let ways = across.chain(ends.into_iter().map(at_vertex));
        ways.filter(|to| slope(to) > 0.0).max_by(|a, b| slope(a).total_cmp(&slope(b)))
    };
    let rest = std::iter::successors(step(at_vertex(vertex), Some(wedge)), |&at| step(at, None));
    std::iter::once(at_vertex(vertex)).chain(rest.take(4 * values.len())).map(place).collect()
}
