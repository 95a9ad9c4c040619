//! Spreads the vertices evenly again after a collapse, without moving the boundary off the surface.

use super::{Placed, Scope};
use crate::Skin;
use tsolid_mesh::Point;

/// A collapse disturbs a few layers, and the optimiser does the rest.
const SWEEPS: usize = 20;
/// The boundary is put back on the surface after every so many.
const PROJECTING: usize = 5;

/// Each edge pulls against the mean length of those parallel to it, so that thin layers stay thin.
pub fn relax(Placed { cells, points }: &mut Placed, how: &Scope) {
    let (skin, chords) = (Skin::new(cells), cells.chords());
    let edges = |cell: usize| {
        let corners = cells.cells()[cell];
        let along = move |a: usize| (0..8).filter(move |c| c >> a & 1 == 0).map(move |c| (a, [c, c | 1 << a]));
        (0..3).flat_map(along).map(move |(a, ends)| (a, ends.map(|c| corners[c])))
    };
    let all = || (0..chords.len()).flat_map(|cell| edges(cell).map(move |(a, ends)| (cell, a, ends)));
    let mut lengths = vec![[0.0; 2]; 3 * chords.len()];
    for (cell, a, [from, to]) in all() {
        let [sum, count] = &mut lengths[chords[cell][a]];
        (*sum, *count) = (*sum + (points[from as usize] - points[to as usize]).norm(), *count + 1.0);
    }
    // For each vertex its neighbours, each with its weight and the number of cells round the edge to it.
    let mut around: Vec<Vec<(u32, f64, usize)>> = vec![Vec::new(); points.len()];
    for (cell, a, [from, to]) in all() {
        let [sum, count] = lengths[chords[cell][a]];
        for (own, other) in [(from, to), (to, from)] {
            match around[own as usize].iter_mut().find(|known| known.0 == other) {
                Some(known) => known.2 += 1,
                None => around[own as usize].push((other, count / sum.max(1e-12), 1)),
            }
        }
    }
    // A boundary vertex heeds only the boundary, and only the singular edges if it has any.
    for vertex in skin.vertices() {
        let own = &mut around[vertex as usize];
        own.retain(|known| skin.neighbours[vertex as usize].contains(&known.0));
        if own.iter().any(|known| known.2 != 2) {
            own.retain(|known| known.2 != 2);
            own.truncate(if own.len() == 2 { 2 } else { 0 });
        }
    }
    for sweep in 0..SWEEPS {
        // Projection would round the edges along which the creases are to run.
        if sweep % PROJECTING == 0 && how.features.is_none() {
            let projected = |vertex: u32| {
                let (point, normal) = (points[vertex as usize], skin.vertex_normal(vertex, points));
                (vertex, how.tree.closest_facing(point, normal, 0.0, 2.0 * how.size).map_or(point, |hit| hit.point))
            };
            let moved = Vec::from_iter(skin.vertices().map(projected));
            moved.into_iter().for_each(|(vertex, point)| points[vertex as usize] = point);
        }
        sweep_once(&skin, &around, points);
    }
}

fn sweep_once(skin: &Skin, around: &[Vec<(u32, f64, usize)>], points: &mut [Point]) {
    for (vertex, own) in around.iter().enumerate().filter(|own| !own.1.is_empty()) {
        let pull = own.iter().map(|&(other, weight, _)| (points[other as usize] - points[vertex]) * weight);
        let step = pull.sum::<Point>() / own.iter().map(|known| known.1).sum::<f64>();
        let step = if let [(a, ..), (b, ..)] = own[..] {
            let tangent = (points[a as usize] - points[b as usize]).try_normalize(0.0).unwrap_or_default();
            tangent * tangent.dot(&step)
        } else {
            let ring = &skin.neighbours[vertex];
            let normal = if ring.is_empty() { Point::zeros() } else { skin.vertex_normal(vertex as u32, points) };
            step - normal * normal.dot(&step)
        };
        points[vertex] += step;
    }
}
