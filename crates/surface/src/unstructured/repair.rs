//! Turns a mesh as it comes into one that the constructions cover.

use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_bezier::Point;

use super::quads::{Quads, ends, place, previous};
use crate::Error;

/// The share of its faces' width that a collar takes. A strip with a collar on each side is cut in equal parts.
const COLLAR: f64 = 1.0 / 3.0;

/// Winds each face like most of its connected part.
pub fn orient(points: &[[f64; 3]], faces: &mut [[u32; 4]]) -> Result<(), Error> {
    let key = |edge: u32| {
        let [from, to] = ends(faces, edge);
        [from.min(to), from.max(to)]
    };
    let (mut first, mut others) = (FxHashMap::default(), vec![None; 4 * faces.len()]);
    for edge in 0..4 * faces.len() as u32 {
        let other = *first.entry(key(edge)).or_insert(edge);
        if other != edge {
            others[edge as usize] = Some(other);
            if others[other as usize].replace(edge).is_some() {
                let [from, to] = key(edge).map(|vertex| place(points, vertex));
                return invalid!("more than two faces meet between {from} and {to}; split the mesh there");
            }
        }
    }
    let mut flips = vec![None; faces.len()];
    for seed in 0..faces.len() {
        if flips[seed].is_some() {
            continue;
        }
        flips[seed] = Some(false);
        let (mut part, mut next) = (Vec::new(), vec![(seed, false)]);
        while let Some((face, flip)) = next.pop() {
            part.push((face, flip));
            for (edge, other) in (4 * face..4 * face + 4).filter_map(|edge| Some((edge as u32, others[edge]?))) {
                let (neighbour, wanted) = (other as usize / 4, flip ^ (ends(faces, edge) == ends(faces, other)));
                match flips[neighbour].replace(wanted) {
                    None => next.push((neighbour, wanted)),
                    Some(known) if known == wanted => {}
                    Some(_) => {
                        let place = place(points, ends(faces, edge)[0]);
                        return invalid!("the mesh has only one side; cut it open, as at {place}");
                    }
                }
            }
        }
        let usual = 2 * part.iter().filter(|pair| pair.1).count() > part.len();
        part.iter().filter(|pair| pair.1 != usual).for_each(|&(face, _)| faces[face].swap(1, 3));
    }
    Ok(())
}

/// The faces, with a row more along each boundary loop that has a vertex of three or more faces.
pub fn collar(quads: Quads, points: &mut Vec<[f64; 3]>) -> Vec<[u32; 4]> {
    let mut moved = FxHashSet::default();
    for edge in quads.boundary() {
        let mut vertex = ends(&quads.faces, edge)[0];
        if quads.valence(vertex) > 2 {
            while moved.insert(vertex) {
                vertex = ends(&quads.faces, quads.leaving(vertex))[1];
            }
        }
    }
    let edges: Vec<u32> = quads.boundary().filter(|&edge| moved.contains(&ends(&quads.faces, edge)[0])).collect();
    let old: Vec<Point> = points.iter().map(|&point| point.into()).collect();
    // The outer copies of each vertex on the edges that reach and leave it. They differ at a corner.
    let (mut copies, mut added) = (FxHashMap::default(), Vec::new());
    for &edge in &edges {
        let ([before, vertex], [_, after]) = (ends(&quads.faces, previous(edge)), ends(&quads.faces, edge));
        let (own, outer) = (old[vertex as usize], points.len() as u32);
        let corners = quads.fan(vertex).flat_map(|edge| quads.faces[edge as usize / 4]);
        let centre = corners.map(|corner| old[corner as usize]).sum::<Point>() / f64::from(4 * quads.valence(vertex));
        points[vertex as usize] = own.lerp(&centre, 2.0 * COLLAR).into();
        points.push(own.into());
        copies.insert(vertex, [outer; 2]);
        if quads.valence(vertex) == 1 {
            points.extend([before, after].map(|end| <[f64; 3]>::from(own.lerp(&old[end as usize], COLLAR))));
            copies.insert(vertex, [outer + 1, outer + 2]);
            added.push([outer, outer + 2, vertex, outer + 1]);
        }
    }
    let beside = |[from, to]: [u32; 2]| [copies[&from][1], copies[&to][0], to, from];
    added.extend(edges.iter().map(|&edge| beside(ends(&quads.faces, edge))));
    [quads.faces, added].concat()
}
