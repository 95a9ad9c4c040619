//! Moves the nodes so that corners become square while cells keep their lengths, and unfolds any that are inverted.
//!
//! The energy is a condition number with a regularised determinant (Garanzha et al. 2021).

use tsolid_base::lbfgs::{PADDING, Quad, minimise};

use super::outline::Track;
use super::{Layout, Point2};

/// The regularisation of each round. Each round takes its lengths from the last.
const SOFTNESS: [f64; 4] = [0.4, 0.15, 0.04, 0.01];
const STEPS: usize = 20;
/// The weight of a corner's area beside that of its shape.
const AREA: f64 = 0.25;
/// A layout whose corners are all this square is left as it is.
const SQUARE: f64 = 0.9;

/// How a node may move.
#[derive(Clone, Copy)]
pub enum Freedom<'a> {
    Fixed,
    /// On a track, where it starts at this arc length.
    Along(&'a Track, f64),
    Free,
}

/// A node with the next and the last of its quad, and the inverse of the length that the edge to each should have.
type Corner = ([usize; 3], [f64; 2]);

fn corners(layout: &Layout) -> Vec<Corner> {
    let of_quad = |quad: &[u32; 4]| {
        let node = |n: usize| quad[n % 4] as usize;
        let length = |n: usize| (layout.nodes[node(n + 1)] - layout.nodes[node(n)]).norm();
        // Leaning towards the opposite edge opens an edge that has nearly collapsed.
        let scale = |n: usize| 1.0 / (0.75 * length(n) + 0.25 * length(n + 2)).max(f64::MIN_POSITIVE);
        [0, 1, 2, 3].map(|n| ([n, n + 1, n + 3].map(node), [n, n + 3].map(scale)))
    };
    layout.quads.iter().flat_map(of_quad).collect()
}

/// Adds the gradient to `forces`.
fn energy(corners: &[Corner], points: &[Point2], softness: f64, forces: &mut [Point2]) -> f64 {
    let mut total = 0.0;
    for &([own, after, before], [a, b]) in corners {
        let (u, v) = ((points[after] - points[own]) * a, (points[before] - points[own]) * b);
        let area = u.perp(&v);
        let root = (area * area + softness * softness).sqrt();
        let positive = (area + root) / 2.0;
        let distortion = (u.norm_squared() + v.norm_squared() + AREA * (area * area + 1.0)) / positive;
        // The square gives the worst corners most of the weight.
        let (factor, by_area) = (4.0 * distortion / positive, AREA * area - distortion * positive / (2.0 * root));
        let by_u = factor * a * (u + by_area * Point2::new(v.y, -v.x));
        let by_v = factor * b * (v + by_area * Point2::new(-u.y, u.x));
        forces[after] += by_u;
        forces[before] += by_v;
        forces[own] -= by_u + by_v;
        total += distortion * distortion;
    }
    total
}

pub fn smooth(layout: &mut Layout, freedoms: &[Freedom]) {
    if layout.worst_sine() > SQUARE {
        return;
    }
    let (start, count) = (layout.nodes.clone(), layout.nodes.len().next_multiple_of(PADDING));
    let place = |node: usize, shift: Quad| match freedoms[node] {
        Freedom::Fixed => (start[node], None),
        Freedom::Along(track, along) => {
            let (point, tangent) = track.at(along + f64::from(shift[0]));
            (point, Some(tangent))
        }
        Freedom::Free => (start[node] + Point2::new(shift[0].into(), shift[1].into()), None),
    };
    let mut shifts = vec![[0.0; 4]; count];
    for softness in SOFTNESS {
        let (corners, mut stiffness) = (corners(layout), vec![0.0; count]);
        corners.iter().for_each(|&([own, ..], [a, b])| stiffness[own] += 20.0 * (a * a + b * b));
        let block = |&stiffness: &f64| {
            let compliance = if stiffness > 0.0 { (1.0 / stiffness) as f32 } else { 0.0 };
            [[compliance, 0.0, 0.0, 0.0], [0.0, compliance, 0.0, 0.0], [0.0; 4]]
        };
        let evaluate = |shifts: &[Quad], gradient: &mut [Quad]| {
            let (points, tangents): (Vec<_>, Vec<_>) = (0..start.len()).map(|node| place(node, shifts[node])).unzip();
            let mut forces = vec![Point2::zeros(); points.len()];
            let energy = energy(&corners, &points, softness, &mut forces);
            for (node, force) in forces.iter().enumerate().filter(|force| !matches!(freedoms[force.0], Freedom::Fixed))
            {
                let force = tangents[node].map_or(*force, |tangent| Point2::new(tangent.dot(force), 0.0));
                gradient[node] = [force.x as f32, force.y as f32, 0.0, 0.0];
            }
            energy
        };
        let mut gradient = vec![[0.0; 4]; count];
        let first = evaluate(&shifts, &mut gradient);
        minimise(&mut shifts, (first, gradient), &Vec::from_iter(stiffness.iter().map(block)), STEPS, evaluate);
        layout.nodes = (0..start.len()).map(|node| place(node, shifts[node]).0).collect();
    }
}
