//! The pieces of a surface that face up or down, and their rims.

use std::collections::BTreeMap;

use nalgebra::Matrix2;
use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_base::{DisjointSets, PatchId};
use tsolid_mesh::{Features, Point, Surface, TriangleTree};

use super::drawing::Rim;
use crate::axis::{Axis, Facet, LEAN, LEVEL, NOISE, diameter, facets};
use crate::layout::{Outline, Point2};

/// The rims of a wall that leans are up to this many times further apart than its plan area over their length.
const SPREAD: f64 = 2.5;
/// The share of the diagonal within which a cap may stand in for a wall that leans.
const STANDING_IN: f64 = 0.04;
/// The angle, in degrees, by which a cap may bend across one cell. Its steep ends go to the walls.
const BEND: f64 = 85.0;

/// A connected part of one patch that faces only up or only down.
pub struct Cap {
    pub patch: PatchId,
    pub is_top: bool,
    /// Its mean height.
    pub height: f64,
    /// In the coordinates of the axis, as everything here is.
    facets: Vec<Facet>,
    plan: TriangleTree,
    bends: [Bend; 2],
}

/// How a cap bends along one direction of the plan.
struct Bend {
    direction: Point2,
    extent: [f64; 2],
    cells: f64,
}

/// The point of a cap that is nearest in plan to another.
pub struct Spot {
    pub height: f64,
    pub normal: Point,
    pub gap: f64,
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

impl Cap {
    fn new(facets: Vec<Facet>, patch: PatchId) -> Self {
        let weight = |facet: &Facet| facet.area * facet.normal.z.abs() + f64::MIN_POSITIVE;
        let total: f64 = facets.iter().map(weight).sum();
        let mean = |of: &dyn Fn(&Facet) -> Point| facets.iter().map(|f| of(f) * weight(f)).sum::<Point>() / total;
        let (height, normal) = (mean(&Facet::centre).z, mean(&|facet| facet.normal));
        let strays = facets.iter().map(|facet| (facet.normal - normal).xy() * facet.area.sqrt());
        let spread: Matrix2<f64> = strays.map(|stray| stray * stray.transpose()).sum();
        let (sine, cosine) = ((2.0 * spread.m12).atan2(spread.m11 - spread.m22) / 2.0).sin_cos();
        let bends = [Point2::new(cosine, sine), Point2::new(-sine, cosine)].map(|direction| {
            let [low, high] = range(facets.iter().map(|facet| facet.normal.xy().dot(&direction).clamp(-1.0, 1.0)));
            let extent = range(facets.iter().flat_map(|facet| facet.corners).map(|p| p.xy().dot(&direction)));
            Bend { direction, extent, cells: (high.asin() - low.asin()).to_degrees() / BEND }
        });
        let flat = Vec::from_iter(facets.iter().flat_map(|facet| facet.corners).map(|p| p.xy().push(0.0)));
        let triangles = Vec::from_iter((0..facets.len() as u32).map(|n| [3 * n, 3 * n + 1, 3 * n + 2]));
        Self { patch, is_top: normal.z > 0.0, height, facets, plan: TriangleTree::new(&flat, &triangles), bends }
    }

    pub fn spot(&self, point: Point2) -> Spot {
        let Some(hit) = self.plan.closest(point.push(0.0)) else {
            return Spot { height: self.height, normal: Point::z(), gap: f64::INFINITY };
        };
        let Facet { corners, normal, .. } = self.facets[hit.triangle as usize];
        Spot { height: (0..3).map(|n| corners[n].z * hit.barycentric[n]).sum(), normal, gap: hit.distance }
    }

    /// The longest edge along `tangent` that can follow it at `point`, if that is within `margin` of it.
    pub fn longest(&self, point: Point2, tangent: Point2, margin: f64) -> Option<f64> {
        let is_near =
            |own: &Bend| (own.extent[0] - margin..own.extent[1] + margin).contains(&point.dot(&own.direction));
        let density = |own: &Bend| own.cells * tangent.dot(&own.direction) / (own.extent[1] - own.extent[0] + NOISE);
        self.bends.iter().all(is_near).then(|| density(&self.bends[0]).hypot(density(&self.bends[1])).recip())
    }
}

/// The caps of a surface as seen along an axis.
pub struct Caps {
    pub caps: Vec<Cap>,
    pub rims: Vec<Rim>,
    /// The diagonal of the plan.
    pub width: f64,
}

/// An edge of the surface, with the triangles to its left and right.
struct Border {
    ends: [u32; 2],
    sides: [usize; 2],
    is_sharp: bool,
}

fn borders(surface: &Surface, features: &Features) -> Vec<Border> {
    let bits = |point: &Point| point.map(f64::to_bits);
    let segments = features.curves.iter().flat_map(|curve| curve.points.windows(2));
    let sharp =
        FxHashSet::from_iter(segments.flat_map(|pair| [[0, 1], [1, 0]].map(|ends| ends.map(|n| bits(&pair[n])))));
    let edges =
        || surface.triangles().iter().zip(0..).flat_map(|(&[a, b, c], n)| [([a, b], n), ([b, c], n), ([c, a], n)]);
    let lefts = FxHashMap::from_iter(edges());
    let border = |(ends @ [a, b], left): ([u32; 2], usize)| {
        let is_sharp = sharp.contains(&ends.map(|vertex| bits(&surface.vertices()[vertex as usize])));
        Border { ends, sides: [left, *lefts.get(&[b, a]).unwrap_or(&left)], is_sharp }
    };
    edges().map(border).collect()
}

/// For each triangle, whether it faces up, down or neither. A sliver has no normal, and sides with its widest neighbour.
fn facings(facets: &[Facet], borders: &[Border]) -> Vec<Option<bool>> {
    let mut facings = Vec::from_iter(facets.iter().map(|f| (f.normal.z.abs() > LEAN).then_some(f.normal.z > 0.0)));
    for (facet, borders) in facets.iter().zip(borders.chunks(3)).cycle().take(2 * facets.len()) {
        let length = |n: &usize| (facet.corners[(n + 1) % 3] - facet.corners[*n]).norm();
        let longest = (0..3).filter(|&n| !borders[n].is_sharp).max_by(|a, b| length(a).total_cmp(&length(b)));
        if let Some(n) = longest.filter(|n| facet.area < NOISE * length(n) / 2.0) {
            facings[facet.number] = facings[borders[n].sides[1]];
        }
    }
    facings
}

/// The paths that `edges` form between the vertices at which `is_end` holds.
fn chains(edges: &[[u32; 2]], is_end: impl Fn(u32) -> bool) -> Vec<Vec<u32>> {
    let mut onward: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
    edges.iter().for_each(|&[from, to]| onward.entry(from).or_default().push(to));
    let entered = FxHashSet::from_iter(edges.iter().map(|edge| edge[1]));
    let mut starts = Vec::from_iter(edges.iter().map(|edge| edge[0]));
    starts.sort_by_key(|&vertex| entered.contains(&vertex) && !is_end(vertex));
    let mut chain = |start: u32| {
        let mut path = vec![start];
        while let Some(next) = onward.get_mut(&path[path.len() - 1]).and_then(Vec::pop) {
            path.push(next);
            if is_end(next) {
                break;
            }
        }
        path
    };
    starts.into_iter().map(&mut chain).filter(|path| path.len() > 1).collect()
}

impl Caps {
    pub fn new(surface: &Surface, features: &Features, axis: &Axis) -> Self {
        let (local, borders) = (surface.mapped(|point| axis.local(point)), borders(surface, features));
        let (facets, plan) = (Vec::from_iter(facets(&local, usize::MAX)), |v: u32| local.vertices()[v as usize].xy());
        let (facings, width) = (facings(&facets, &borders), diameter(local.vertices().iter().map(|p| p.xy())));
        let is_inner = |border: &&Border| !border.is_sharp && facings[border.sides[0]] == facings[border.sides[1]];
        let (count, pieces) =
            DisjointSets::joining(facets.len(), borders.iter().filter(is_inner).map(|b| b.sides)).labels();
        let (mut members, mut perimeters) = (vec![Vec::new(); count], vec![NOISE; count]);
        facets.iter().for_each(|&facet| members[pieces[facet.number]].push(facet));
        let outer = Vec::from_iter(borders.iter().filter(|border| !is_inner(border)));
        outer.iter().for_each(|own| perimeters[pieces[own.sides[0]]] += (plan(own.ends[1]) - plan(own.ends[0])).norm());
        // Noise cancels in a wall between sharp rims. One that bulges between smooth rims leans both ways.
        let leans = Vec::from_iter(members.iter().zip(&perimeters).map(|(own, perimeter)| {
            let areas = || own.iter().map(|facet| facet.area * facet.normal.z);
            [areas().map(f64::abs).sum::<f64>(), areas().sum::<f64>().abs()].map(|area| SPREAD * area / perimeter)
        }));
        let mut edges = BTreeMap::new();
        for &Border { ends, sides: [own, other], is_sharp } in
            outer.into_iter().filter(|b| facings[b.sides[0]].is_some())
        {
            let lean = if facings[other].is_none() { leans[pieces[other]][usize::from(is_sharp)] } else { 0.0 };
            let (edges, blur) = edges.entry((pieces[own], is_sharp)).or_insert((Vec::new(), 0.0));
            *blur = lean.max(*blur);
            edges.push(ends);
        }
        let corners = FxHashSet::from_iter(features.corners.iter().map(|corner| corner.map(f64::to_bits)));
        let is_corner = |vertex: u32| corners.contains(&surface.vertices()[vertex as usize].map(f64::to_bits));
        let mut rims = Vec::new();
        for ((piece, is_sharp), (edges, blur)) in edges {
            let is_level = members[piece].iter().all(|facet| facet.normal.z.abs() > LEVEL);
            rims.extend(chains(&edges, is_corner).into_iter().map(|mut path| {
                let is_closed = !is_corner(path[0]) && path.first() == path.last();
                path.truncate(path.len() - usize::from(is_closed));
                let line = Outline { is_closed, ..Outline::closed(path.iter().map(|&v| (plan(v), is_corner(v)))) };
                Rim { line, is_sharp, is_level, blur }
            }));
        }
        let members = members.into_iter().map(|own| (own[0].number, own)).filter(|own| facings[own.0].is_some());
        let caps = members.map(|(first, own)| Cap::new(own, features.patches[first]));
        Self { caps: caps.collect(), rims, width }
    }

    /// The caps above and below a point of the plan, from the lowest, if they alternate as they must.
    ///
    /// Under a wall that leans, a cap lacks its partner. The nearest cap that makes up for it stands in.
    pub fn column(&self, point: Point2) -> Option<Vec<usize>> {
        let reach = STANDING_IN * self.width;
        let near = self.caps.iter().enumerate().filter(|(_, cap)| cap.longest(point, Point2::x(), reach).is_some());
        let mut near = Vec::from_iter(near.map(|(n, cap)| (n, cap.spot(point))).filter(|(_, spot)| spot.gap < reach));
        near.sort_by(|a, b| a.1.gap.total_cmp(&b.1.gap));
        let met = near.partition_point(|(_, spot)| spot.gap < NOISE);
        let with = |more: [usize; 2]| {
            let mut own = tsolid_base::sorted_unique((0..met).chain(more).filter(|&n| n < near.len()));
            own.sort_by(|&a, &b| near[a].1.height.total_cmp(&near[b].1.height));
            let is_pair = |pair: &[usize]| pair.iter().map(|&n| self.caps[near[n].0].is_top).eq([false, true]);
            own.chunks(2).all(is_pair).then(|| own.iter().map(|&n| near[n].0).collect())
        };
        let pairs = (met..near.len()).flat_map(|last| (met..=last).rev().map(move |first| [first, last]));
        [[near.len(); 2]].into_iter().chain(pairs).find_map(with)
    }
}
