//! Coarse quad layouts of plane sections.
//!
//! The outlines are overlaid, and straight cuts divide each region into patches of three, four or five sides, which may
//! meet at T-junctions. Whole numbers of edges are then chosen so that all patches can be filled conformingly.

mod atlas;
mod border;
mod counts;
mod cuts;
mod fill;
mod graph;
mod outline;
mod overlay;
mod patches;
mod sizes;
mod smoothing;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub(crate) use self::atlas::{Border, Chart, panels};
use self::graph::{Graph, Region};
pub(crate) use self::outline::{Outline, distance, encloses, nearest_point, nearest_share};
use self::patches::Patches;
pub(crate) use self::sizes::graded;
use crate::Error;

/// A position or a direction in the plane.
pub(crate) type Point2 = nalgebra::Vector2<f64>;
/// The longest edge that is allowed at a point. Edges are shorter where outlines bend or have small features.
pub(crate) type Longest<'a> = &'a (dyn Fn(Point2) -> f64 + Sync);
/// The same for an edge that runs along a unit tangent, which comes second.
pub(crate) type Directed<'a> = &'a (dyn Fn(Point2, Point2) -> f64 + Sync);

/// Variants are made in rounds of this many, which does not depend on the number of threads.
const VARIANTS: u64 = 6;
const MOST_ROUNDS: u64 = 8;
/// No further round is begun once the variants have had this many quads in all, unless none is valid.
const ENOUGH_QUADS: usize = 6000;
/// A worst corner whose sine is this large needs no improvement.
const GOOD: f64 = 0.65;
/// An irregular node costs as much as this many quads. It makes two extraordinary points, and a quad makes several cells.
const IRREGULAR: f64 = 10.0;

/// Conforming quadrilaterals that fill the regions between some outlines.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub nodes: Vec<Point2>,
    /// Anticlockwise and convex.
    pub quads: Vec<[u32; 4]>,
    /// For each quad, the region that it lies in.
    pub regions: Vec<usize>,
    /// For each region, a point well inside it.
    pub samples: Vec<Point2>,
    /// For each node, an outline that it lies on.
    pub outlines: Vec<Option<usize>>,
}

impl Layout {
    /// Fills those regions between the `outlines` for whose sample point `is_inside` holds.
    ///
    /// Outlines may cross and overlap, and count as touching within `tolerance`. Each of their corners becomes a node, and
    /// no quad spans more than 140° between two of their edges.
    pub fn new(
        outlines: &[Outline],
        tolerance: f64,
        is_inside: &dyn Fn(Point2) -> bool,
        longest: Longest,
    ) -> Result<Self, Error> {
        Self::directed(outlines, tolerance, is_inside, &|point, _| longest(point))
    }

    /// The same with sizes that depend on the direction.
    pub fn directed(
        outlines: &[Outline],
        tolerance: f64,
        is_inside: &dyn Fn(Point2) -> bool,
        longest: Directed,
    ) -> Result<Self, Error> {
        let graph = Graph::new(overlay::overlay(outlines, tolerance)?);
        let sampled = graph.regions().into_iter().map(|region| (border::sample(&graph, &region), region));
        let (samples, regions): (Vec<Point2>, Vec<Region>) = sampled.filter(|(sample, _)| is_inside(*sample)).unzip();
        if regions.is_empty() {
            return Err(Error::Layout("its outlines enclose nothing"));
        }
        let (mut best, mut work): (Option<(f64, Self)>, usize) = (None, 0);
        for round in 0..MOST_ROUNDS {
            let seeds = round * VARIANTS..(round + 1) * VARIANTS;
            let made: Vec<_> = seeds.into_par_iter().map(|seed| variant(&graph, &regions, longest, seed)).collect();
            for layout in made {
                work += layout.as_ref().map_or(graph.points.len(), |layout| layout.quads.len());
                let Some(layout) = layout.filter(|layout| layout.worst_sine() > 0.0) else { continue };
                let cost = layout.cost();
                if best.as_ref().is_none_or(|best| cost < best.0) {
                    best = Some((cost, layout));
                }
            }
            let is_perfect = |layout: &Self| layout.irregular_nodes() == 0 && layout.worst_sine() > GOOD;
            let is_done = best.as_ref().is_some_and(|best| work > ENOUGH_QUADS || round >= 3 || is_perfect(&best.1));
            if is_done || work > 10 * ENOUGH_QUADS {
                break;
            }
        }
        let (_, layout) = best.ok_or(Error::Layout("no way of cutting it gave convex cells"))?;
        Ok(Self { samples, ..layout })
    }

    /// The edges that leave each corner of each quad, forwards and backwards, with the corner's node.
    fn corners(&self) -> impl Iterator<Item = (usize, [Point2; 2])> + '_ {
        let corner = |quad: &[u32; 4], n: usize| {
            let [own, after, before] = [0, 1, 3].map(|step| self.nodes[quad[(n + step) % 4] as usize]);
            (quad[n] as usize, [after - own, before - own])
        };
        self.quads.iter().flat_map(move |quad| (0..4).map(move |n| corner(quad, n)))
    }

    /// The least scaled Jacobian at any corner.
    pub fn worst_sine(&self) -> f64 {
        let sine = |(_, [u, v]): (usize, [Point2; 2])| u.perp(&v) / (u.norm() * v.norm()).max(f64::MIN_POSITIVE);
        self.corners().map(sine).fold(1.0, |worst, sine| if sine >= worst { worst } else { sine })
    }

    /// The nodes that have not one quad for each right angle.
    fn irregular_nodes(&self) -> usize {
        let mut excess = vec![0.0; self.nodes.len()];
        self.corners().for_each(|(node, [u, v])| excess[node] += angle_between(u, v).to_degrees() - 90.0);
        excess.iter().filter(|excess| excess.abs() > 50.0).count()
    }

    fn cost(&self) -> f64 {
        (self.quads.len() as f64 + IRREGULAR * self.irregular_nodes() as f64) / self.worst_sine().min(GOOD).powi(2)
    }
}

fn variant(graph: &Graph, regions: &[Region], longest: Directed, seed: u64) -> Option<Layout> {
    let mut graph = graph.clone();
    let faces = cuts::decompose(&mut graph, regions, seed)?;
    let patches = Patches::new(&graph, &faces);
    let spacings = sizes::spacings(&graph, &patches, longest);
    let counts = counts::quantise(&patches, &spacings)?;
    let (mut layout, freedoms) = fill::fill(&graph, &patches, &spacings, &counts);
    smoothing::smooth(&mut layout, &freedoms);
    Some(layout)
}

/// The anticlockwise angle from one direction to another, between -π and π.
fn angle_between(from: Point2, to: Point2) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

fn rotated(direction: Point2, angle: f64) -> Point2 {
    nalgebra::Rotation2::new(angle) * direction
}
