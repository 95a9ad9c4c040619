//! The quads on the front of a wall.

use rustc_hash::FxHashSet;
use tsolid_base::{DisjointSets, arc_lengths};
use tsolid_mesh::{Features, Point};

use super::flattening::Flat;
use super::mosaic::{Mosaic, Seam};
use super::sides::{BACK, FRONT};
use crate::Error;
use crate::axis::tolerance;
use crate::layout::{Border, Chart, Outline, Point2, panels};

/// A seam that turns by more degrees than this has a corner, which must be a node of both its charts.
const CORNER_DEGREES: f64 = 40.0;
/// Seams with more corners for each chart are ragged, and would fill the layout with small cells.
const RAGGED: usize = 8;
/// The border along a rounded edge is sampled at this share of the wall's thickness, within these numbers of points.
const SAMPLING: f64 = 0.3;
const SAMPLES: [usize; 2] = [32, 600];
/// The rounds of averaging that then take out the wiggles which it has from the facets.
const BLURS: usize = 4;

pub struct Net {
    pub nodes: Vec<Point>,
    /// Anticlockwise from outside.
    pub quads: Vec<[u32; 4]>,
    /// Each seam with the nodes along it.
    pub seams: Vec<(Seam, Vec<u32>)>,
}

fn border(mosaic: &Mosaic, flat: &Flat, vertices: &[u32], is_closed: bool, twin: Option<[usize; 2]>) -> Border {
    let along = arc_lengths(&Vec::from_iter(vertices.iter().map(|&vertex| mosaic.vertices[vertex as usize])));
    let points =
        Vec::from_iter(vertices[..vertices.len() - usize::from(is_closed)].iter().map(|&vertex| flat.place(vertex)));
    let outline = Outline { corners: vec![false; points.len()], points, is_closed, ..Outline::default() };
    Border { outline, shares: along.iter().map(|own| own / along[along.len() - 1]).collect(), twin }
}

/// A `border` along a rounded edge, made smooth.
fn blurred(border: Border, thickness: f64) -> Border {
    let Outline { is_closed, .. } = border.outline;
    let length: f64 = border.outline.chords().map(|[a, b]| (b - a).norm()).sum();
    let count = ((length / (SAMPLING * thickness)) as usize).clamp(SAMPLES[0], SAMPLES[1]);
    let shares = Vec::from_iter((0..=count).map(|n| n as f64 / count as f64));
    let mut points = Vec::from_iter(shares[..=count - usize::from(is_closed)].iter().map(|&share| border.point(share)));
    for _ in 0..BLURS {
        let at = |n: usize| points[n % points.len()];
        let is_free = |n: usize| is_closed || (1..count).contains(&n);
        let mean =
            |n: usize| if is_free(n) { (at(n + points.len() - 1) + 2.0 * at(n) + at(n + 1)) / 4.0 } else { at(n) };
        points = Vec::<Point2>::from_iter((0..points.len()).map(mean));
    }
    Border { outline: Outline { corners: vec![false; points.len()], points, ..border.outline }, shares, twin: None }
}

impl Net {
    /// Lays out the pieces of the front, which are these `flats`, with no edge much over `longest`.
    ///
    /// `rounding` is the wall's thickness, if its edges are rounded.
    pub fn new(
        mosaic: &Mosaic,
        flats: &[Flat],
        features: &Features,
        rounding: Option<f64>,
        longest: f64,
    ) -> Result<Self, Error> {
        let corners = FxHashSet::from_iter(features.corners.iter().map(|corner| corner.map(f64::to_bits)));
        let is_corner = |point: Point| corners.contains(&point.map(f64::to_bits));
        let seams = mosaic.seams(FRONT, |[before, own, after], right| {
            is_corner(own) || (right >= FRONT && (own - before).angle(&(after - own)).to_degrees() > CORNER_DEGREES)
        });
        let is_kinked = |seam: &&Seam| !seam.is_loop && !is_corner(mosaic.vertices[seam.vertices[0] as usize]);
        if seams.iter().filter(is_kinked).count() > RAGGED * flats.len() {
            return Err(Error::Layout("its faces have ragged borders"));
        }
        let mut charts =
            Vec::from_iter(flats.iter().map(|flat| Chart { borders: Vec::new(), lift: Box::new(|at| flat.lift(at)) }));
        let mut borders = Vec::new();
        for Seam { vertices, tiles: [left, right], is_loop } in &seams {
            let next = |piece: usize| piece.checked_sub(FRONT).map(|chart| [chart, charts[chart].borders.len()]);
            let (Some(own @ [chart, _]), twin) = (next(left.piece), next(right.piece)) else { continue };
            let ours = border(mosaic, &flats[chart], vertices, *is_loop && twin.is_none(), twin);
            charts[chart].borders.push(match rounding.filter(|_| right.piece == BACK) {
                Some(thickness) => blurred(ours, thickness),
                None => ours,
            });
            if let Some([chart, _]) = twin {
                let reversed = Vec::from_iter(vertices.iter().rev().copied());
                charts[chart].borders.push(border(mosaic, &flats[chart], &reversed, false, Some(own)));
            }
            borders.push((own, twin));
        }
        let panels = panels(&charts, tolerance(1.0), longest)?;

        let mut firsts = vec![0];
        panels.iter().for_each(|panel| firsts.push(firsts[firsts.len() - 1] + panel.layout.nodes.len()));
        let row = |[chart, border]: [usize; 2]| {
            Vec::from_iter(panels[chart].rows[border].iter().map(|&n| firsts[chart] + n as usize))
        };
        let pairs =
            borders.iter().filter_map(|&(own, twin)| Some(row(own).into_iter().zip(row(twin?).into_iter().rev())));
        let (count, numbers) = DisjointSets::joining(firsts[panels.len()], pairs.flatten().map(Into::into)).labels();
        let (mut nodes, mut quads) = (vec![Point::zeros(); count], Vec::new());
        for ((panel, flat), first) in panels.iter().zip(flats).zip(&firsts) {
            panel
                .layout
                .nodes
                .iter()
                .zip(&numbers[*first..])
                .for_each(|(&place, &node)| nodes[node] = flat.lift(place));
            quads.extend(panel.layout.quads.iter().map(|quad| quad.map(|node| numbers[first + node as usize] as u32)));
        }
        let rows = borders.iter().map(|&(own, _)| row(own).iter().map(|&node| numbers[node] as u32).collect());
        Ok(Self { nodes, quads, seams: seams.into_iter().zip(rows).collect() })
    }

    /// For each node, those that share an edge with it.
    pub fn neighbours(&self) -> Vec<Vec<u32>> {
        let mut neighbours = vec![Vec::new(); self.nodes.len()];
        for [a, b] in self.quads.iter().flat_map(|quad| [0, 1, 2, 3].map(|n| [quad[n], quad[(n + 1) % 4]])) {
            for [own, other] in [[a, b], [b, a]] {
                if !neighbours[own as usize].contains(&other) {
                    neighbours[own as usize].push(other);
                }
            }
        }
        neighbours
    }
}
