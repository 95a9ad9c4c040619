//! The Reeb graph of the distance along a contracted surface. Its contours are the waists, and it has a loop for each handle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use tsolid_mesh::Point;

use crate::Skeleton;

/// The vertices by their distance from `source` along edges.
fn by_distance(points: &[Point], neighbours: &[Vec<u32>], source: u32) -> Vec<u32> {
    // Distances are not negative, so their bits order them.
    let (mut queue, mut order) = (BinaryHeap::from([Reverse((0_u64, source))]), Vec::new());
    let mut is_reached = vec![false; points.len()];
    while let Some(Reverse((distance, v))) = queue.pop() {
        if !std::mem::replace(&mut is_reached[v as usize], true) {
            order.push(v);
            let onward = |u: u32| f64::from_bits(distance) + (points[u as usize] - points[v as usize]).norm();
            queue.extend(neighbours[v as usize].iter().map(|&u| Reverse((onward(u).to_bits(), u))));
        }
    }
    order
}

/// The graph on the vertices of a connected closed mesh in which two are joined if a contour passes from one to the next.
pub fn reeb_graph(points: Vec<Point>, triangles: &[[u32; 3]]) -> Skeleton {
    let mut neighbours = vec![Vec::new(); points.len()];
    triangles.iter().for_each(|t| (0..3).for_each(|n| neighbours[t[n] as usize].push(t[(n + 1) % 3])));
    let farthest = by_distance(&points, &neighbours, 0).pop().unwrap_or(0);
    let (order, mut ranks) = (by_distance(&points, &neighbours, farthest), vec![0; points.len()]);
    order.iter().enumerate().for_each(|(rank, &v)| ranks[v as usize] = rank);

    // Sweep upwards. Each edge that crosses the level knows the last vertex that its contour passed.
    let mut across: FxHashMap<[u32; 2], u32> = FxHashMap::default();
    for &[a, b, c] in triangles {
        across.extend([([a, b], c), ([b, c], a), ([c, a], b)]);
    }
    let (mut sources, mut branches) = (FxHashMap::<[u32; 2], (u32, usize)>::default(), Vec::new());
    let mut contours = 0;
    for (level, &v) in order.iter().enumerate() {
        let (lower, upper): (Vec<u32>, Vec<u32>) =
            neighbours[v as usize].iter().partition(|&&u| ranks[u as usize] < level);
        let mut arriving: Vec<(u32, usize)> = lower.iter().filter_map(|&u| sources.remove(&[u, v])).collect();
        arriving.sort_unstable();
        arriving.dedup();
        branches.extend(arriving.iter().map(|&(source, _)| vec![source, v]));
        for start in upper.into_iter().map(|u| [v, u]) {
            if sources.contains_key(&start) {
                continue;
            }
            let next = |&[low, high]: &[u32; 2]| {
                let third = *across.get(&[low, high])?;
                Some(if ranks[third as usize] <= level { [third, high] } else { [low, third] })
                    .filter(|&next| next != start)
            };
            sources.extend(std::iter::successors(Some(start), next).take(across.len()).map(|e| (e, (v, contours))));
            contours += 1;
        }
    }
    Skeleton { nodes: points, branches }
}
