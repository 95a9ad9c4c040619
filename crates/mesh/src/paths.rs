//! Shortest paths along the edges of a closed triangle mesh.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Point;

/// The edges of a triangle, directed as it is wound.
#[inline]
pub fn triangle_edges([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// For each of `count` vertices, the ends of the edges that leave it, in the order of the `triangles`.
pub fn adjacency(count: usize, triangles: &[[u32; 3]]) -> Vec<Vec<u32>> {
    let mut neighbours = vec![Vec::new(); count];
    triangles.iter().flat_map(|&t| triangle_edges(t)).for_each(|[from, to]| neighbours[from as usize].push(to));
    neighbours
}

/// Dijkstra's search from `seeds`, each a distance, a vertex and a label that its paths carry on.
///
/// Gives the same for every vertex reached, the nearest first. Ties go to the lower vertex, and then the lower label.
pub fn nearest_first<L: Copy + Ord>(
    points: &[Point],
    neighbours: &[Vec<u32>],
    seeds: impl IntoIterator<Item = (f64, u32, L)>,
) -> Vec<(f64, u32, L)> {
    // Distances are not negative, so their bits order them.
    let mut queue =
        BinaryHeap::from_iter(seeds.into_iter().map(|(start, v, label)| Reverse((start.to_bits(), v, label))));
    let (mut least, mut is_reached) = (vec![f64::INFINITY; points.len()], vec![false; points.len()]);
    let mut found = Vec::new();
    while let Some(Reverse((bits, v, label))) = queue.pop() {
        if !std::mem::replace(&mut is_reached[v as usize], true) {
            found.push((f64::from_bits(bits), v, label));
            for &u in neighbours[v as usize].iter().filter(|&&u| !is_reached[u as usize]) {
                let through = f64::from_bits(bits) + (points[u as usize] - points[v as usize]).norm();
                if through <= least[u as usize] {
                    least[u as usize] = through;
                    queue.push(Reverse((through.to_bits(), u, label)));
                }
            }
        }
    }
    found
}
