//! A vertex for each corner and a path of edges for each curve, such that paths meet only at their corners.
//!
//! Paths may share vertices at first. Shared ones cost more each round, until the paths that can give way have done so.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_mesh::{Curve, Features, Foot, Point};

use super::Crowding;
use super::skin::Skin;

/// Paths and corners stay within this many cell sizes of their features.
const REACH: f64 = 2.5;
/// What an edge costs by its length: at the least, a cell size off its curve, and with a side at right angles to the true one.
const BASE: f64 = 0.3;
const DISTANCE: f64 = 3.0;
const FACING: f64 = 2.0;
/// What it costs to skip a length of the curve.
const SHORTCUT: f64 = 8.0;
const ROUNDS: usize = 10;

/// The vertex of each corner and the vertices along each curve, where there are any.
pub struct Routes {
    pub corners: Vec<Option<u32>>,
    pub paths: Vec<Option<Vec<u32>>>,
}

struct Step {
    to: u32,
    cost: f64,
    /// How often it passes the start of a closed curve, forwards.
    laps: i8,
}

/// The edges that a curve may take, by the vertex that they leave.
type Corridor = FxHashMap<u32, Vec<Step>>;

fn corridor(skin: &Skin, curve: &Curve, size: f64) -> Corridor {
    let (low, high) = curve.bounds();
    let foot = |vertex: u32| {
        let position = skin.positions[vertex as usize];
        let foot = ((low - position).sup(&(position - high)).max() < REACH * size).then(|| curve.nearest(position))?;
        ((foot.point - position).norm() < REACH * size).then_some((vertex, foot))
    };
    let (feet, length): (FxHashMap<u32, Foot>, f64) = (skin.vertices().filter_map(foot).collect(), curve.length());
    let step = |from: u32, to: u32| {
        let mut advance = feet.get(&to)?.along - feet[&from].along;
        let laps = if curve.is_closed() { -(advance / length).round() } else { 0.0 };
        advance += laps * length;
        let [a, b] = [from, to].map(|v| skin.positions[v as usize]);
        let (middle, span) = (curve.nearest((a + b) / 2.0), (b - a).norm());
        let sides = skin.side_normals([from, to]).into_iter().zip(curve.normals[middle.segment]);
        let density = BASE
            + DISTANCE * (middle.point - (a + b) / 2.0).norm_squared() / (size * size)
            + FACING * sides.map(|(ours, theirs)| 1.0 - ours.dot(&theirs)).sum::<f64>();
        // A thin cell's edge counts for more than its length, since the optimiser will thicken the cell.
        let cost =
            span.max(0.3 * size) * density + SHORTCUT * (advance.abs() - 2.0 * span).max(0.0) + (-advance).max(0.0);
        Some(Step { to, cost: cost / size, laps: laps as i8 })
    };
    let steps = |from: u32| skin.neighbours[from as usize].iter().filter_map(|&to| step(from, to)).collect();
    feet.keys().map(|&from| (from, steps(from))).collect()
}

/// The cheapest path that visits no vertex twice. `toll` is the further cost of an edge, or none if it is barred.
fn cheapest(corridor: &Corridor, [start, end]: [u32; 2], toll: impl Fn([u32; 2]) -> Option<f64>) -> Option<Vec<u32>> {
    let goal = (end, i8::from(start == end));
    // Costs are not negative, so their bits order them.
    let (mut queue, mut parents) = (BinaryHeap::from([Reverse((0_u64, (start, 0_i8), None))]), FxHashMap::default());
    while let Some(Reverse((cost, state, parent))) = queue.pop() {
        if parents.contains_key(&state) {
            continue;
        }
        parents.insert(state, parent);
        if state == goal {
            let mut path = Vec::from_iter(std::iter::successors(Some(goal), |at| parents[at]).map(|at| at.0));
            path.reverse();
            let is_simple = (1..path.len()).all(|n| !path[1..n].contains(&path[n])) && (start != end || path.len() > 4);
            return is_simple.then_some(path);
        }
        for step in corridor.get(&state.0)? {
            let next = (step.to, state.1 + step.laps);
            let may_enter = (-1..=2).contains(&next.1) && (next == goal || (step.to != start && step.to != end));
            if let Some(toll) = toll([state.0, step.to]).filter(|_| may_enter) {
                queue.push(Reverse(((f64::from_bits(cost) + step.cost + toll).to_bits(), next, Some(state))));
            }
        }
    }
    None
}

/// Gives each corner the vertex that is near it and looks like it. The best matches choose first.
fn place_corners(skin: &Skin, features: &Features, size: f64, crowded: &mut Vec<Crowding>) -> Vec<Option<u32>> {
    let mut normals = vec![Vec::new(); features.corners.len()];
    for (curve, [start, end]) in features.curves.iter().filter_map(|curve| Some((curve, curve.ends?))) {
        normals[start].push(curve.normals[0]);
        normals[end].push(curve.normals[curve.normals.len() - 1]);
    }
    let offers = |(corner, (place, normals)): (usize, (&Point, &Vec<[Point; 2]>))| {
        let offer = |vertex: u32| {
            let (distance, around) =
                ((skin.positions[vertex as usize] - place).norm() / size, &skin.neighbours[vertex as usize]);
            let mismatch = |normal: &Point| {
                around.iter().map(|&to| 1.0 - skin.side_normals([vertex, to])[0].dot(normal)).fold(2.0, f64::min)
            };
            let cost =
                || DISTANCE * distance * distance + FACING / 2.0 * normals.iter().flatten().map(mismatch).sum::<f64>();
            (distance < REACH && around.len() >= normals.len()).then(|| (cost(), corner, vertex))
        };
        skin.vertices().filter_map(offer).collect::<Vec<_>>()
    };
    let mut offers: Vec<(f64, usize, u32)> =
        features.corners.par_iter().zip(&normals).enumerate().flat_map_iter(offers).collect();
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut corners, mut taken) = (vec![None; normals.len()], vec![false; skin.positions.len()]);
    for (_, corner, vertex) in offers {
        if corners[corner].is_none() {
            match std::mem::replace(&mut taken[vertex as usize], true) {
                true => crowded.push((vertex, Point::zeros())),
                false => corners[corner] = Some(vertex),
            }
        }
    }
    corners
}

/// The vertices of a path that it may share with no other.
fn owned<'a>(curve: &Curve, path: &'a [u32]) -> &'a [u32] {
    &path[1..path.len() - usize::from(curve.ends.is_some())]
}

pub fn route(skin: &Skin, features: &Features, size: f64) -> (Routes, Vec<Crowding>) {
    let (mut crowded, curves, count) = (Vec::new(), &features.curves, skin.positions.len());
    let corners = place_corners(skin, features, size, &mut crowded);
    let corridors: Vec<Corridor> = curves.par_iter().map(|curve| corridor(skin, curve, size)).collect();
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
                cheapest(corridor, ends, |edge| match edge[1] == ends[1] {
                    true => (edge != ends || !is_taken(edge)).then_some(0.0),
                    false => (!is_corner[edge[1] as usize]).then(|| toll(edge[1])),
                })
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
