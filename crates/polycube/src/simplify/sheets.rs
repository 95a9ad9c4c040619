//! Collapses the sheets of cells between extraordinary points that cancel or combine.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use tsolid_base::{DisjointSets, sorted_unique};
use tsolid_mesh::Point;

use super::{Placed, Scope, relaxation};
use crate::{Polycube, Skin};

/// More faces round a point of the boundary, or cells round an edge, would be too pointed.
const MOST_FACES: i64 = 6;
const MOST_CELLS: usize = 6;
/// Points that are further apart do not belong together.
const MOST_LAYERS: usize = 16;
/// Each collapse removes at least one point, and so many leave a complex that is no longer like the solid.
const MOST_COLLAPSES: usize = 24;

/// The edges across each sheet, and the sheet that each edge crosses.
struct Sheets {
    edges: Vec<Vec<[u32; 2]>>,
    numbers: FxHashMap<[u32; 2], usize>,
    areas: Vec<f64>,
}

impl Sheets {
    fn new(placed: &Placed) -> Self {
        let mut this = Self { edges: Vec::new(), numbers: FxHashMap::default(), areas: Vec::new() };
        this.areas.resize(3 * placed.cells.cells().len(), 0.0);
        for (corners, chords) in placed.cells.cells().iter().zip(placed.cells.chords()) {
            let edge =
                |axis: usize| placed.points[corners[1 << (axis % 3)] as usize] - placed.points[corners[0] as usize];
            (0..3).for_each(|axis| this.areas[chords[axis]] += edge(axis + 1).cross(&edge(axis + 2)).norm());
            for (c, axis) in (0..8).flat_map(|c| (0..3).map(move |axis| (c, axis))) {
                let edge = [corners[c], corners[c ^ 1 << axis]];
                if this.numbers.insert(edge, chords[axis]).is_none() && edge[0] < edge[1] {
                    this.edges.resize(this.edges.len().max(chords[axis] + 1), Vec::new());
                    this.edges[chords[axis]].push(edge);
                }
            }
        }
        this
    }

    fn across<'a>(&'a self, sheets: &'a [usize]) -> impl Iterator<Item = [u32; 2]> + 'a {
        sheets.iter().flat_map(|&sheet| &self.edges[sheet]).copied()
    }
}

/// How many extraordinary points go with the `edges`, if the boundary keeps its creases and gets no poor point.
fn gain(skin: &Skin, points: &[Point], edges: impl Iterator<Item = [u32; 2]>, scope: &Scope) -> Option<usize> {
    let outer = Vec::from_iter(edges.filter(|&[a, b]| skin.neighbours[a as usize].contains(&b)));
    let mut sets = DisjointSets::joining(points.len(), outer.iter().map(|edge| edge.map(|v| v as usize)));
    let members = BTreeSet::from_iter(outer.iter().flatten().map(|&v| (sets.root(v as usize), v)));
    let members = Vec::from_iter(members);
    let groups = || members.chunk_by(|a, b| a.0 == b.0);
    let mut gain = 0;
    for group in groups() {
        let excess = || group.iter().map(|own| skin.valence(own.1) as i64 - 4);
        let merged = 4 + excess().sum::<i64>();
        (3..=MOST_FACES).contains(&merged).then_some(())?;
        gain += excess().filter(|&excess| excess != 0).count() as i64 - i64::from(merged != 4);
    }
    // The edges of a group form a tree, unless its sheets cross or go round the solid.
    (gain > 0 && outer.len() + groups().count() == members.len()).then_some(())?;
    let loses_face = |group: &[(usize, u32)]| {
        let is_on_crease = |own: &&(usize, u32)| {
            let others = skin.neighbours[own.1 as usize].iter().filter(|&&v| !group.contains(&(own.0, v)));
            others.into_iter().any(|&v| scope.is_sharp(points[own.1 as usize], points[v as usize]))
        };
        group.iter().filter(is_on_crease).count() > 1
    };
    (!groups().any(loses_face)).then_some(gain as usize)
}

/// The cells that are left when the `edges` shrink to points.
fn collapsed(placed: &Placed, skin: &Skin, edges: impl Iterator<Item = [u32; 2]>) -> Option<Placed> {
    let sets = DisjointSets::joining(placed.points.len(), edges.map(|edge| edge.map(|v| v as usize)));
    let (count, labels) = sets.labels();
    // The boundary stays on the surface, and its corners stay nearer to their places.
    let mut sums = vec![(Point::zeros(), 0.0); count];
    for ((vertex, point), &label) in (0..).zip(&placed.points).zip(&labels) {
        let weight = if skin.valence(vertex) > 0 { 1.0 } else { 1e-6 };
        sums[label] = (sums[label].0 + point * weight, sums[label].1 + weight);
    }
    let cells = placed.cells.cells().iter().map(|corners| corners.map(|v| labels[v as usize] as u32));
    let cells = cells.filter(|corners| [1, 2, 4].iter().all(|&c| corners[c] != corners[0]));
    let simpler = Placed::new(cells.collect(), &Vec::from_iter(sums.into_iter().map(|(sum, weight)| sum / weight)))?;
    let is_open = |(_, cells): &([u32; 2], usize)| *cells <= MOST_CELLS;
    (simpler.cells.boundary_euler() == placed.cells.boundary_euler()
        && simpler.cells.singular_edges().iter().all(is_open))
    .then_some(simpler)
}

/// The best collapse of the sheets that lie side by side between two extraordinary points.
fn step(placed: &Placed, thickest: f64, scope: &Scope) -> Option<Placed> {
    let (skin, sheets, mut stacks) = (Skin::new(&placed.cells), Sheets::new(placed), BTreeMap::new());
    let length = |&[a, b]: &[u32; 2]| (placed.points[a as usize] - placed.points[b as usize]).norm();
    for first in skin.edges().filter(|edge| skin.valence(edge[0]) != 4) {
        let line = std::iter::successors(Some(first), |&edge| Some([edge[1], skin.ahead(edge)?]));
        let line = Vec::from_iter(line.take(MOST_LAYERS));
        let areas = line.iter().map(|edge| sheets.areas[sheets.numbers[edge]]);
        let thickness = line.iter().map(length).sum::<f64>() / areas.fold(f64::INFINITY, f64::min).sqrt();
        if thickness <= thickest && line.last().is_some_and(|edge| skin.valence(edge[1]) != 4) {
            let known = stacks.entry(sorted_unique(line.iter().map(|edge| sheets.numbers[edge]))).or_insert(0.0);
            *known = thickness.max(*known);
        }
    }
    let rated = |(stack, thickness): (Vec<usize>, f64)| {
        Some((thickness / gain(&skin, &placed.points, sheets.across(&stack), scope)? as f64, stack))
    };
    let mut order = Vec::from_iter(stacks.into_iter().filter_map(rated));
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let points = placed.cells.extraordinary_points();
    let mut results = order.iter().filter_map(|(_, stack)| collapsed(placed, &skin, sheets.across(stack)));
    results.find(|simpler| simpler.cells.extraordinary_points() < points)
}

pub fn collapse(placed: &mut Placed, thickest: f64, scope: &Scope) {
    for _ in (0..MOST_COLLAPSES).take_while(|_| thickest > 0.0) {
        let Some(simpler) = step(placed, thickest, scope) else { return };
        // The layers beside the stack have taken its place.
        let Ok(cut) = Polycube::new(simpler.cells, simpler.points, scope.size).subdivide(None) else { return };
        *placed = Placed { cells: cut.cells, points: cut.vertices };
        relaxation::relax(placed, scope);
    }
}
