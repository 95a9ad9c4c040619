//! The Reeb graph of the distance along a contracted surface. Its contours are the waists, and it has a loop for each handle.

use rustc_hash::FxHashMap;
use tsolid_base::sorted_unique;
use tsolid_mesh::{Point, adjacency, nearest_first};

use crate::Skeleton;

/// The graph on the vertices of a connected closed mesh in which two are joined if a contour passes from one to the next.
pub fn reeb_graph(points: Vec<Point>, triangles: &[[u32; 3]]) -> Skeleton {
    let neighbours = adjacency(points.len(), triangles);
    let by_distance =
        |source: u32| nearest_first(&points, &neighbours, [(0.0, source, ())]).into_iter().map(|found| found.1);
    let farthest = by_distance(0).next_back().unwrap_or(0);
    let (order, mut ranks): (Vec<u32>, _) = (by_distance(farthest).collect(), vec![0; points.len()]);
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
        let arriving = sorted_unique(lower.iter().filter_map(|&u| sources.remove(&[u, v])));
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
