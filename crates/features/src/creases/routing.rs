//! A vertex for each corner and a path of edges for each curve, such that paths meet only at their corners.
//!
//! Paths may share vertices at first. Shared ones cost more each round, until the paths that can give way have done so.

use rayon::prelude::*;
use tsolid_mesh::{Curve, Features, Foot, Point};

use super::Crowding;
use super::corners::place_corners;
use super::paths::{Corridor, Paths, corridor};
use super::skin::Skin;

const ROUNDS: usize = 10;

/// The vertex of each corner and the vertices along each curve, where there are any.
pub struct Routes {
    pub corners: Vec<Option<u32>>,
    pub paths: Vec<Option<Vec<u32>>>,
}

/// The vertices of a path that it may share with no other.
fn owned<'a>(curve: &Curve, path: &'a [u32]) -> &'a [u32] {
    &path[1..path.len() - usize::from(curve.ends.is_some())]
}

pub fn route(skin: &Skin, features: &Features, size: f64) -> (Routes, Vec<Crowding>) {
    let (mut crowded, curves, count) = (Vec::new(), &features.curves, skin.positions.len());
    let corridors: Vec<Corridor> = curves.par_iter().map(|curve| corridor(skin, curve, size)).collect();
    let corners = place_corners(skin, features, &corridors, size, &mut crowded);
    let (mut users, mut history, mut is_corner) = (vec![0_u32; count], vec![0.0; count], vec![false; count]);
    corners.iter().flatten().for_each(|&vertex| is_corner[vertex as usize] = true);
    let mut paths: Vec<Option<Vec<u32>>> = vec![None; curves.len()];
    let crowding = |curve: &Curve, v: u32| (v, curve.tangent(curve.nearest(skin.positions[v as usize]).segment));
    for round in 0..ROUNDS {
        for (n, (curve, corridor)) in curves.iter().zip(&corridors).enumerate() {
            paths[n].take().iter().flat_map(|path| owned(curve, path)).for_each(|&v| users[v as usize] -= 1);
            let toll = |v: u32| history[v as usize] + 0.3 * (round * round) as f64 * f64::from(users[v as usize]);
            let ends = match curve.ends {
                Some([start, end]) => corners[start].zip(corners[end]).map(Into::into),
                None => {
                    let at = |v: u32| skin.positions[v as usize];
                    let length = |from: u32, to: u32| (at(from) - at(to)).norm().max(0.3 * size);
                    let free = corridor.iter().filter(|(v, _)| !is_corner[**v as usize]);
                    let steps = free.flat_map(|(&v, steps)| steps.iter().map(move |step| (v, step)));
                    let starts = steps.map(|(v, step)| (step.cost * size / length(v, step.to) + toll(v), v));
                    starts.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map(|(_, v)| [v, v])
                }
            };
            let path = ends.and_then(|ends: [u32; 2]| {
                let is_taken =
                    |[a, b]: [u32; 2]| paths.iter().flatten().any(|path| path[..] == [a, b] || path[..] == [b, a]);
                Paths::new(skin, corridor, ends[0], Some(ends[1]), |edge| match edge[1] == ends[1] {
                    true => (edge != ends || !is_taken(edge)).then_some(0.0),
                    false => (!is_corner[edge[1] as usize]).then(|| toll(edge[1])),
                })
                .path()
            });
            path.iter().flat_map(|path| owned(curve, path)).for_each(|&v| users[v as usize] += 1);
            paths[n] = path;
        }
        if round == 0 {
            // Paths that want the same vertex will part, but only by leaving their curves.
            for (curve, path) in curves.iter().zip(&paths).filter_map(|(curve, path)| Some((curve, path.as_ref()?))) {
                crowded
                    .extend(owned(curve, path).iter().filter(|&&v| users[v as usize] > 1).map(|&v| crowding(curve, v)));
            }
        }
        if users.iter().all(|&users| users < 2) {
            break;
        }
        history.iter_mut().zip(&users).filter(|(_, users)| **users > 1).for_each(|(history, _)| *history += 0.3);
    }

    let mut order: Vec<usize> = (0..curves.len()).collect();
    order.sort_by(|&a, &b| curves[a].length().total_cmp(&curves[b].length()));
    for n in order {
        let curve = &curves[n];
        if let Some(path) = paths[n].take_if(|path| owned(curve, path).iter().any(|&v| users[v as usize] > 1)) {
            owned(curve, &path).iter().for_each(|&v| users[v as usize] -= 1);
        } else if paths[n].is_none() {
            let nearest = |foot: Foot| {
                let distance = |v: &u32| (skin.positions[*v as usize] - foot.point).norm();
                corridors[n].keys().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)).then(a.cmp(b)))
            };
            crowded.extend(curve.samples(curve.length() / 2.0).filter_map(nearest).map(|v| (v, Point::zeros())));
        }
    }
    (Routes { corners, paths }, crowded)
}
