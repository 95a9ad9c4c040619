//! A vertex of the blocks for each sharp corner.

use rayon::prelude::*;
use tsolid_mesh::{Curve, Features, Point};

use super::Crowding;
use super::paths::{Corridor, DISTANCE, FACING, Paths, REACH, SHORTCUT, reversed};
use super::skin::Skin;

/// How often each corner may move.
const SWEEPS: usize = 2;
/// A corner of more curves stays, since every way to share out its edges is tried.
const MOST_CURVES: usize = 5;

/// A curve at a corner, with how far along it the corner is and the normals there.
type End<'a> = (&'a Curve, f64, [Point; 2]);

/// For each corner, the vertices that are near it, with how little they look like it.
fn offers(skin: &Skin, features: &Features, size: f64) -> Vec<Vec<(f64, u32)>> {
    let mut ends = vec![Vec::new(); features.corners.len()];
    for (curve, [start, end]) in features.curves.iter().filter_map(|curve| Some((curve, curve.ends?))) {
        ends[start].push((curve, 0.0, curve.normals[0]));
        ends[end].push((curve, curve.length(), curve.normals[curve.normals.len() - 1]));
    }
    let offers = |(place, ends): (&Point, &Vec<End>)| {
        let offer = |vertex: u32| {
            let (position, around) = (skin.positions[vertex as usize], &skin.neighbours[vertex as usize]);
            let distance = (position - place).norm() / size;
            let mismatch = |normal: &Point| {
                around.iter().map(|&to| 1.0 - skin.side_normals([vertex, to])[0].dot(normal)).fold(2.0, f64::min)
            };
            // A curve that nearly closes must not start at its other end.
            let skipped = |curve: &Curve, along: f64| match curve.is_closed() {
                true => 0.0,
                false => ((curve.nearest(position).along - along).abs() / size - 2.0 * distance).max(0.0),
            };
            let of_end = |(curve, along, normals): &End| {
                FACING / 2.0 * normals.iter().map(mismatch).sum::<f64>() + SHORTCUT * skipped(curve, *along)
            };
            let cost = || DISTANCE * distance * distance + ends.iter().map(of_end).sum::<f64>();
            (distance < REACH && around.len() >= ends.len()).then(|| (cost(), vertex))
        };
        skin.vertices().filter_map(offer).collect::<Vec<_>>()
    };
    features.corners.par_iter().zip(&ends).map(offers).collect()
}

/// The least cost of ending each of the `paths` at `vertex`, on edges of its own that are none of the `taken`.
fn arrival(skin: &Skin, paths: &[Paths], vertex: u32, taken: u64) -> f64 {
    let Some((first, others)) = paths.split_first() else { return 0.0 };
    let edges = skin.neighbours[vertex as usize].iter().enumerate().filter(|(n, _)| taken >> n & 1 == 0);
    let costs = edges
        .filter_map(|(n, &from)| Some(first.cost([from, vertex])? + arrival(skin, others, vertex, taken | 1 << n)));
    costs.fold(f64::INFINITY, f64::min)
}

/// Gives each corner a vertex. The best matches choose first, and then each moves to where its curves arrive most cheaply.
pub fn place_corners(
    skin: &Skin,
    features: &Features,
    corridors: &[Corridor],
    size: f64,
    crowded: &mut Vec<Crowding>,
) -> Vec<Option<u32>> {
    let offers = offers(skin, features, size);
    let all = offers.iter().enumerate().flat_map(|(corner, own)| own.iter().map(move |&(cost, v)| (cost, corner, v)));
    let mut order = Vec::from_iter(all);
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut corners, mut taken) = (vec![None; offers.len()], vec![false; skin.positions.len()]);
    for (_, corner, vertex) in order {
        if corners[corner].is_none() {
            match std::mem::replace(&mut taken[vertex as usize], true) {
                true => crowded.push((vertex, Point::zeros())),
                false => corners[corner] = Some(vertex),
            }
        }
    }
    let backward: Vec<Corridor> = corridors.par_iter().map(reversed).collect();
    // For each corner, the other end of each of its curves and the edges that lead from there.
    let mut sources = vec![Vec::new(); offers.len()];
    for (n, [start, end]) in features.curves.iter().enumerate().filter_map(|(n, curve)| Some((n, curve.ends?))) {
        sources[end].push((start.index(), &corridors[n]));
        sources[start].push((end.index(), &backward[n]));
    }
    for corner in (0..SWEEPS).flat_map(|_| 0..offers.len()) {
        let is_movable = sources[corner].len() <= MOST_CURVES && sources[corner].iter().all(|own| own.0 != corner);
        let Some(present) = corners[corner].filter(|_| is_movable) else { continue };
        let is_free = |vertex: u32| vertex == present || !taken[vertex as usize];
        let search = |&(other, corridor): &(usize, &Corridor)| {
            Some(Paths::new(skin, corridor, corners[other]?, None, |[_, to]| is_free(to).then_some(0.0)))
        };
        let paths: Vec<Paths> = sources[corner].par_iter().filter_map(search).collect();
        let free = offers[corner].iter().filter(|offer| is_free(offer.1));
        let costs = free.map(|&(cost, vertex)| (cost + arrival(skin, &paths, vertex, 0), vertex));
        if let Some((_, best)) = costs.filter(|own| own.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0)) {
            taken[present as usize] = false;
            (taken[best as usize], corners[corner]) = (true, Some(best));
        }
    }
    corners
}
