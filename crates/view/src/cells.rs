//! Hexahedra of any kind as lattices of points, and which of them share a face.

use std::collections::HashMap;

use tsolid_io::vtk::{Grid, GridCell};
use tsolid_mesh::Point;

/// The most curved cells that keep 4 and 3 nodes along an edge. Among more, a cell is too small to show its curve.
const MOST_CELLS: [usize; 2] = [8_000, 150_000];
/// Faces whose centres fall in one box of this size are the same. Missing a pair only draws a hidden face.
const COINCIDENT: f64 = 1.3e-9;

pub fn mean(points: &[Point]) -> Point {
    points.iter().sum::<Point>() / points.len() as f64
}

/// The Lagrange polynomials of `order` equally spaced nodes from 0 to 1, padded with zeros.
pub fn lagrange(order: usize, t: f64) -> [f64; 4] {
    let x = t * (order - 1) as f64;
    let factor = |i: usize, j: usize| if i == j { 1.0 } else { (x - j as f64) / (i as f64 - j as f64) };
    std::array::from_fn(|i| if i < order { (0..order).map(|j| factor(i, j)).product() } else { 0.0 })
}

/// The nodes of a cell's side, row by row.
pub fn side_nodes(order: usize, side: usize) -> impl Iterator<Item = usize> {
    let [along, u, v] = [0, 1, 2].map(|turn| order.pow(((side / 2 + turn) % 3) as u32));
    (0..order * order).map(move |n| side % 2 * (order - 1) * along + n % order * u + n / order * v)
}

/// Takes values on a grid's points to `order`³ nodes of each cell.
pub struct Sampling<'a> {
    pub order: usize,
    pub cells: Vec<&'a [u32]>,
    weights: Option<&'a [f64]>,
    /// The cells' own functions along an axis, at each node.
    functions: Vec<[f64; 4]>,
}

impl<'a> Sampling<'a> {
    /// There is none if there are no hexahedra.
    pub fn new(grid: &'a Grid, all: &'a [GridCell]) -> Result<Option<Self>, String> {
        let nodes = |cell: &'a GridCell| match cell {
            GridCell::Lagrange(nodes) | GridCell::Bezier(nodes) => Some(&nodes[..]),
            _ => None,
        };
        let cells: Vec<&[u32]> = all.iter().filter_map(nodes).collect();
        let Some(first) = cells.first() else { return Ok(None) };
        if cells.len() != all.len() || cells.iter().any(|nodes| nodes.len() != first.len()) {
            return Err("the cells are not all of one kind".into());
        }
        let order = if first.len() == 8 { 2 } else { 4 - MOST_CELLS.partition_point(|&most| most < cells.len()) };
        let bernstein =
            |t: f64| [0, 1, 2, 3].map(|i| [1.0, 3.0, 3.0, 1.0][i as usize] * t.powi(i) * (1.0 - t).powi(3 - i));
        let at = |t: f64| if matches!(all[0], GridCell::Bezier(_)) { bernstein(t) } else { lagrange(4, t) };
        let functions = (0..order).map(|node| at(node as f64 / (order - 1) as f64));
        let weights = grid.point_arrays().find(|(name, _)| *name == "RationalWeights").map(|(_, weights)| weights);
        Ok(Some(Self { order, cells, weights, functions: functions.collect() }))
    }

    /// The polynomial with these values on the grid's points, at all nodes.
    pub fn values(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let (n, mut sampled) = (self.order, Vec::with_capacity(self.cells.len() * self.order.pow(3)));
        for nodes in &self.cells {
            let mut values = [0.0; 64];
            values.iter_mut().zip(*nodes).for_each(|(slot, &node)| *slot = value(node as usize));
            // Each pass sums over the fastest axis, and makes the new one the slowest.
            for rows in [16, 4 * n, n * n].into_iter().filter(|_| nodes.len() == 64) {
                let before = values;
                for (node, functions) in self.functions.iter().enumerate() {
                    for row in 0..rows {
                        values[node * rows + row] = (0..4).map(|i| functions[i] * before[4 * row + i]).sum();
                    }
                }
            }
            sampled.extend(&values[..n.pow(3)]);
        }
        sampled
    }

    pub fn positions(&self, points: &[Point]) -> Vec<Point> {
        let weight = |node: usize| self.weights.map_or(1.0, |weights| weights[node]);
        let [x, y, z] = [0, 1, 2].map(|axis| self.values(|node| weight(node) * points[node][axis]));
        self.values(weight).iter().enumerate().map(|(n, weight)| Point::new(x[n], y[n], z[n]) / *weight).collect()
    }
}

/// For each side of each cell, the step to the cell that shares it. It is 0 on the boundary and at T-junctions.
pub fn across(points: &[Point], order: usize) -> Vec<[i32; 6]> {
    let (mut steps, mut open) = (vec![[0; 6]; points.len() / order.pow(3)], HashMap::new());
    for (cell, nodes) in points.chunks(order.pow(3)).enumerate() {
        for side in 0..6 {
            let centre = side_nodes(order, side).map(|node| nodes[node]).sum::<Point>() / (order * order) as f64;
            let key = [0, 1, 2].map(|axis| (centre[axis] / COINCIDENT).round() as i64);
            if let Some((other, other_side)) = open.insert(key, (cell, side)) {
                let step = other as i32 - cell as i32;
                (steps[cell][side], steps[other][other_side]) = (step, -step);
            }
        }
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nodes_of_a_rational_quarter_cylinder_lie_on_it_at_every_order() {
        // The quadratic arc of a unit circle, raised to degree three.
        let w = (1.0 + 2.0_f64.sqrt()) / 3.0;
        let arc = [[1.0, 0.0, 1.0], [1.0, 2.0 - 2.0_f64.sqrt(), w], [2.0 - 2.0_f64.sqrt(), 1.0, w], [0.0, 1.0, 1.0]];
        let net: [[f64; 4]; 64] = std::array::from_fn(|n| {
            let (radius, [x, y, w]) = (1.0 + (n % 4) as f64 / 3.0, arc[n / 4 % 4]);
            [radius * x, radius * y, (n / 16) as f64 / 3.0, w]
        });
        for (count, order) in [(1, 4), (MOST_CELLS[0] + 1, 3)] {
            let grid = Grid::tricubic(vec![net; count]);
            let (cells, points): (Vec<_>, Vec<_>) =
                (grid.cells().collect(), grid.points().iter().map(|&point| point.into()).collect());
            let nodes = Sampling::new(&grid, &cells).unwrap().unwrap().positions(&points);
            assert_eq!(nodes.len(), count * order * order * order);
            for (n, node) in nodes.iter().enumerate().take(order.pow(3)) {
                let [u, w] = [n % order, n / order / order].map(|i| i as f64 / (order - 1) as f64);
                assert!((node.xy().norm() - 1.0 - u).abs() < 1e-14 && (node.z - w).abs() < 1e-14, "{node}");
            }
        }
    }

    #[test]
    fn only_the_shared_face_of_two_cubes_is_paired() {
        let corner = |n: usize| Point::new((n % 2) as f64, (n / 2 % 2 + n / 8) as f64, (n / 4 % 2) as f64);
        assert_eq!(across(&(0..16).map(corner).collect::<Vec<_>>(), 2), [[0, 0, 0, 1, 0, 0], [0, 0, -1, 0, 0, 0]]);
    }
}
