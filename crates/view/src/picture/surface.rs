//! The triangles that show a layer from outside, or at a cut. `geometry.js` does the same on the page.

use tsolid_mesh::Point;

use super::canvas::Vertex;
use crate::Layer;
use crate::cells::{lagrange, mean, side_nodes};
use crate::colouring::Colouring;
use crate::scene::Cut;

/// The faces are cut into about this many quadrilaterals in all, but each into at most 8×8.
const QUADRILATERALS: usize = 150_000;
/// The step of the differences that give tangents.
const NUDGE: f64 = 1e-3;

pub fn visible(layer: &Layer, colouring: Option<&Colouring>, cut: Option<Cut>) -> Vec<[Vertex; 3]> {
    let height = |point: Point| cut.map_or(-1.0, |cut| cut.height(point));
    let share = |cell: usize, point: usize| colouring.map_or(0.0, |colouring| colouring.share(cell, point));
    if layer.order == 0 {
        let facet = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|node| layer.points[node as usize]);
            let normal = (b - a).cross(&(c - a));
            triangle.map(|node| {
                let (position, share) = (layer.points[node as usize], share(0, node as usize));
                let normal = layer.normals.get(node as usize).copied().unwrap_or(normal);
                Vertex { position, normal, within: [0.5; 2], share, height: height(position) }
            })
        };
        return layer.triangles.iter().map(facet).collect();
    }
    let (order, size) = (layer.order, layer.order.pow(3));
    let is_kept: Vec<bool> = layer.points.chunks(size).map(|nodes| height(mean(nodes)) <= 0.0).collect();
    let is_exposed = |&(cell, side): &(usize, usize)| {
        let step = layer.across[cell][side] as isize;
        is_kept[cell] && (step == 0 || !is_kept[cell.saturating_add_signed(step)])
    };
    let faces: Vec<(usize, usize)> = (0..6 * is_kept.len()).map(|n| (n / 6, n % 6)).filter(is_exposed).collect();
    let steps = (QUADRILATERALS / faces.len().max(1)).isqrt().clamp(order - 1, 8);
    let at = |step: usize| step as f64 / steps as f64;
    let functions: Vec<[[f64; 4]; 2]> =
        (0..=steps).map(|step| [0.0, NUDGE].map(|nudge| lagrange(order, at(step) + nudge))).collect();
    let mut triangles = Vec::with_capacity(2 * steps * steps * faces.len());
    for (cell, side) in faces {
        let nodes: Vec<usize> = side_nodes(order, side).map(|node| cell * size + node).collect();
        let vertex = |n: usize| {
            let (i, j) = (n % (steps + 1), n / (steps + 1));
            let weighted = |[du, dv]: [usize; 2]| {
                let (u, v) = (functions[i][du], functions[j][dv]);
                nodes.iter().enumerate().map(move |(k, &node)| (u[k % order] * v[k / order], node))
            };
            let [position, along_u, along_v]: [Point; 3] = [[0, 0], [1, 0], [0, 1]]
                .map(|nudged| weighted(nudged).map(|(weight, node)| weight * layer.points[node]).sum());
            let normal = (along_u - position).cross(&(along_v - position)).try_normalize(0.0).unwrap_or_default();
            let share = weighted([0, 0]).map(|(weight, node)| weight * share(cell, node)).sum();
            Vertex { position, normal, within: [at(i), at(j)], share, height: -1.0 }
        };
        let lattice: Vec<Vertex> = (0..(steps + 1).pow(2)).map(vertex).collect();
        for first in (0..steps * steps).map(|n| n / steps * (steps + 1) + n % steps) {
            let [a, b, c, d] = [0, 1, steps + 2, steps + 1].map(|offset| lattice[first + offset]);
            triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    triangles
}
