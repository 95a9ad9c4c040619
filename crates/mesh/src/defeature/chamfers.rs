//! Finds the narrow strips that stand in place of an edge between two faces, their flanks.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rayon::prelude::*;
use tsolid_base::sorted_unique;

use super::faces::Faces;
use super::{Detail, DetailKind};
use crate::triangle::area_vector;
use crate::{Point, nearest_fraction};

/// The turn of the normal at a rim, in degrees. It admits 30° by 60°, and a countersink of twelve sides is smooth.
pub const RIM_DEGREES: RangeInclusive<f64> = 25.0..=70.0;
/// The turn at both rims together. The sides of a hexagon and the tips of teeth have more, and are no chamfers.
const MOST_TURN: f64 = 100.0;
/// One flank is at least this many times as broad, which no side of a regular prism is.
const CONTRAST: f64 = 2.0;
/// No vertex is more than this many widths from the other rim. A mitre or a slanted end has up to about two.
const EVENNESS: f64 = 2.5;
/// The shorter rim has at least this share of the longer one's length, or else the strip is the tip of a cone.
const SHORTER_RIM: f64 = 0.2;
/// Pairing the rims takes time quadratic in their edges, and this many take a tenth of a second.
const MOST_EDGES: usize = 5000;

/// Two vertices that become one.
pub type Link = [u32; 2];

pub struct Chamfer {
    /// Its change of volume is yet to be found.
    pub detail: Detail,
    /// Its own triangles, and those that close its ends.
    pub triangles: Vec<usize>,
    pub vertices: Vec<u32>,
    /// They join each vertex to the nearest one on the other rim.
    pub links: Vec<Link>,
    face: usize,
    flanks: [usize; 2],
    contrast: f64,
}

/// The turn of the normal across a half-edge in degrees, which is negative where the surface is concave.
fn turn(faces: &Faces, half_edge: usize) -> f64 {
    let ([from, to], own, other) =
        (faces.segment(half_edge), faces.normals[half_edge / 3], faces.normals[faces.twins[half_edge] / 3]);
    own.angle(&other).to_degrees().copysign(own.cross(&other).dot(&(to - from)))
}

fn length(faces: &Faces, half_edges: &[usize]) -> f64 {
    half_edges.iter().map(|&h| faces.length(h)).sum()
}

/// The face that lies beyond the greatest length of some `half_edges`.
fn chief_neighbour(faces: &Faces, half_edges: &[usize]) -> Option<usize> {
    let mut lengths = BTreeMap::new();
    half_edges.iter().for_each(|&h| *lengths.entry(faces.beyond(h)).or_insert(0.0) += faces.length(h));
    lengths.into_iter().max_by(|a, b| f64::total_cmp(&a.1, &b.1)).map(|(face, _)| face)
}

fn distance(faces: &Faces, p: Point, rim: &[usize]) -> f64 {
    let to_edge = |[a, b]: [Point; 2]| (a.lerp(&b, nearest_fraction(a, b, p)) - p).norm();
    rim.iter().map(|&h| to_edge(faces.segment(h))).fold(f64::INFINITY, f64::min)
}

fn vertices(faces: &Faces, half_edges: &[usize]) -> Vec<u32> {
    sorted_unique(half_edges.iter().flat_map(|&h| faces.ends(h)))
}

/// The half-edges of `border` along one flank, and those that lie opposite and turn the same way.
fn rims(faces: &Faces, border: &[usize]) -> Option<[Vec<usize>; 2]> {
    let slanted = Vec::from_iter(border.iter().copied().filter(|&h| RIM_DEGREES.contains(&turn(faces, h).abs())));
    let flank = chief_neighbour(faces, &slanted)?;
    let first = Vec::from_iter(slanted.iter().copied().filter(|&h| faces.beyond(h) == flank));
    let (on_first, is_convex) = (vertices(faces, &first), turn(faces, first[0]) > 0.0);
    let is_alike = |&h: &usize| (turn(faces, h) > 0.0) == is_convex;
    let is_apart = |&h: &usize| faces.ends(h).iter().all(|v| on_first.binary_search(v).is_err());
    let second = Vec::from_iter(slanted.into_iter().filter(is_apart).filter(is_alike));
    first.iter().all(is_alike).then_some([first, second])
}

/// The median by length of `value` on the half-edges of a `rim`. Its ends then do not count.
fn typical(faces: &Faces, rim: &[usize], value: impl Fn(usize) -> f64) -> Option<f64> {
    let mut values = Vec::from_iter(rim.iter().map(|&h| (value(h), faces.length(h))));
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = length(faces, rim) / 2.0;
    values.into_iter().find_map(|(value, length)| {
        left -= length;
        (left <= 0.0).then_some(value)
    })
}

/// The `face` as a chamfer narrower than `below`. The `breadths` are twice each face's area over its perimeter.
fn chamfer(faces: &Faces, face: usize, breadths: &[f64], below: f64) -> Option<Chamfer> {
    let border = Vec::from_iter(faces.border(face));
    (breadths[face] < below && border.len() <= MOST_EDGES).then_some(())?;
    let [first, second] = rims(faces, &border)?;
    let flanks = [chief_neighbour(faces, &first)?, chief_neighbour(faces, &second)?];
    let contrast = breadths[flanks[0]].max(breadths[flanks[1]]) / breadths[face];
    let degrees = |rim: &[usize]| typical(faces, rim, |h| turn(faces, h).abs());
    let lengths = [length(faces, &first), length(faces, &second)];
    let are_alike = lengths[0].min(lengths[1]) >= SHORTER_RIM * lengths[0].max(lengths[1]);
    (contrast >= CONTRAST && are_alike && degrees(&first)? + degrees(&second)? <= MOST_TURN).then_some(())?;

    let width = typical(faces, &second, |h| distance(faces, faces.segment(h).iter().sum::<Point>() / 2.0, &first))?;
    let mut triangles = faces.triangles[face].clone();
    let (on_first, on_border) = (vertices(faces, &first), vertices(faces, &border));
    let on_second = Vec::from_iter(on_border.into_iter().filter(|v| on_first.binary_search(v).is_err()));
    let follows = |own: &[u32], rim| own.iter().all(|&v| distance(faces, faces.point(v), rim) <= EVENNESS * width);
    (width < below && follows(&on_first, &second) && follows(&on_second, &first)).then_some(())?;

    let area = |&t: &usize| area_vector(&faces.corners(t)).norm();
    let largest = *triangles.iter().max_by(|a, b| area(a).total_cmp(&area(b)))?;
    let place = faces.corners(largest).iter().sum::<Point>() / 3.0;
    // A chamfer that stops short ends in one small triangle, and so do three that meet at a corner.
    let is_small = |t: usize| (3 * t..3 * t + 3).all(|h| faces.length(h) <= EVENNESS * width);
    let is_end = |h: &&usize| !first.contains(h) && !second.contains(h);
    let beyond_ends = border.iter().filter(is_end).map(|&h| &faces.triangles[faces.beyond(h)][..]);
    triangles.extend(beyond_ends.filter(|own| matches!(own, &&[t] if is_small(t))).flatten());

    let all = sorted_unique(triangles.iter().flat_map(|&t| faces.surface.triangles()[t]));
    let link = |&v: &u32| {
        let other = if on_first.binary_search(&v).is_ok() { &on_second } else { &on_first };
        let gap = |&w: &u32| (faces.point(w) - faces.point(v)).norm_squared();
        other.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).map(|&w| [v, w])
    };
    let links = all.iter().map(link).collect::<Option<_>>()?;
    let detail = Detail { kind: DetailKind::Chamfer, place: place.into(), size: width, volume_change: 0.0 };
    Some(Chamfer { detail, triangles, vertices: all, links, face, flanks, contrast })
}

/// The chamfers among `faces` that are narrower than `below`. None is the flank of another.
pub fn chamfers(faces: &Faces, below: f64) -> Vec<Chamfer> {
    let count = faces.triangles.len();
    let breadth = |face| 2.0 * faces.area(face) / faces.border(face).map(|h| faces.length(h)).sum::<f64>();
    let breadths = Vec::from_iter((0..count).map(breadth));
    let mut all: Vec<_> = (0..count).into_par_iter().filter_map(|own| chamfer(faces, own, &breadths, below)).collect();
    // The land between two chamfers may pass for one, but stands out less.
    all.sort_by(|a, b| b.contrast.total_cmp(&a.contrast));
    let (mut is_chamfer, mut is_flank) = (vec![false; count], vec![false; count]);
    all.retain(|&Chamfer { face, flanks, .. }| {
        is_chamfer[face] = !is_flank[face] && !flanks.iter().any(|&flank| is_chamfer[flank]);
        flanks.iter().for_each(|&flank| is_flank[flank] |= is_chamfer[face]);
        is_chamfer[face]
    });
    all
}
