//! The cells along an *edge* of a wall, where its front meets its back with no rim between them.
//!
//! The net draws back from the edge. Rings of quads fill the gap, each narrower than the last, since a rounding or a
//! lens closes ever faster. One more ring of cells, the *hem*, then closes the layers.

use std::collections::BTreeMap;

use tsolid_base::mean_of;
use tsolid_mesh::{Point, TriangleTree};

use super::net::Net;
use super::sides::BACK;

/// The share of the way to the next node by which one draws back.
const RETREAT: f64 = 0.42;
/// The factor by which each ring is narrower than the last, and the steps in which their total width is sought.
const NARROWING: f64 = 2.3;
const SEARCH: f64 = 0.85;
const MOST_STEPS: i32 = 32;
/// A knife's hem begins where half the width has less than this share of the thickness, as on a straight wedge.
const WEDGE: f64 = 0.58;
/// Any hem begins where its width is this share of the thickness, and so spans about 80° of a rounding.
const HEM: f64 = 0.2;
/// The inner corners of the hem lie behind its outer ones by this share of the thickness.
const INSET: f64 = 0.3;

/// The shape of an edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    /// A crease. The hem is a kite between two layers, with its tip on the crease.
    Knife,
    /// Smooth. The hem joins the outer two of three layers, so that no cell has two faces on the surface.
    Rounded,
}

impl Edge {
    pub fn layers(self) -> usize {
        if self == Self::Knife { 2 } else { 3 }
    }
}

/// The points of the edges, by the node that has drawn back from each.
pub struct Margin {
    tips: BTreeMap<u32, Point>,
    /// For each, the point towards which it has drawn back.
    goals: Vec<Point>,
    /// With the net to their left.
    links: Vec<[u32; 2]>,
}

#[derive(Default)]
pub struct Hem {
    /// Each cell, as two nodes of the net.
    pub links: Vec<[u32; 2]>,
    /// For those nodes, the corners of the cells' ends, anticlockwise from the back.
    pub corners: BTreeMap<u32, [Point; 4]>,
}

/// Where the front and the back are, at a `share` of the way from a `tip` to a `pair` of their points.
fn across(sides: &[TriangleTree; 2], tip: Point, [front, back]: [Point; 2], share: f64) -> [Point; 2] {
    let middle = tip.lerp(&front.lerp(&back, 0.5), share);
    // On a curved wall the middle may lie outside, and so behind a side or before it.
    sides.each_ref().map(|side| {
        let hits = [front - back, back - front].map(|way| side.ray(middle, way, (front - tip).norm()));
        let nearest = hits.into_iter().flatten().min_by(|a, b| a.distance.total_cmp(&b.distance));
        nearest.or_else(|| side.closest(middle)).map_or(middle, |hit| hit.point)
    })
}

impl Margin {
    /// Draws the net back from its edges.
    pub fn new(net: &mut Net, front: &TriangleTree) -> Self {
        let rows = net.seams.iter().filter(|(seam, _)| seam.tiles[1].piece == BACK).map(|(_, row)| row);
        let links = Vec::from_iter(rows.flat_map(|row| row.windows(2).map(|pair| [pair[0], pair[1]])));
        let tips = BTreeMap::from_iter(links.iter().flatten().map(|&node| (node, net.nodes[node as usize])));
        let (neighbours, nodes, mut goals) = (net.neighbours(), net.nodes.clone(), Vec::new());
        for (&node, tip) in &tips {
            let leaves = |&other: &u32| !links.contains(&[node, other]) && !links.contains(&[other, node]);
            let inward = Vec::from_iter(neighbours[node as usize].iter().copied().filter(leaves));
            // A corner draws back along the diagonal of its one quad.
            let goal = match inward.is_empty() {
                true => tip.lerp(&mean_of(&nodes, &neighbours[node as usize]), 2.0),
                false => mean_of(&nodes, &inward),
            };
            let point = tip.lerp(&goal, RETREAT);
            goals.push(goal);
            net.nodes[node as usize] = front.closest(point).map_or(point, |hit| hit.point);
        }
        Self { tips, goals, links }
    }

    /// For each ring and each tip, the points on the front and on the back. The first ring is the net's own border.
    fn rings(&self, edge: Edge, border: Vec<[Point; 2]>, sides: &[TriangleTree; 2]) -> Vec<Vec<[Point; 2]>> {
        let thickness = |[front, back]: &[Point; 2]| (front - back).norm();
        // A tip may lie somewhat above or below the middle of a rounding.
        let width = |tip: &Point, own @ [front, back]: &[Point; 2]| {
            (front - tip).cross(&(front - back)).norm() / thickness(own)
        };
        let tips = || self.tips.values().zip(&border);
        let ring =
            |shares: &[f64]| Vec::from_iter(tips().zip(shares).map(|((&tip, &pair), &s)| across(sides, tip, pair, s)));
        // Each tip has its own share at which the hem begins, since the cells beside the edge differ in width.
        let begins = |(&tip, &pair): (&Point, &[Point; 2])| {
            let is_hem = |share: &f64| {
                let own = across(sides, tip, pair, *share);
                let is_wedge = || thickness(&across(sides, tip, pair, share / 2.0)) < WEDGE * thickness(&own);
                width(&tip, &own) < HEM * thickness(&own) || (edge == Edge::Knife && is_wedge())
            };
            (0..MOST_STEPS).map(|n| SEARCH.powi(n)).find(is_hem).unwrap_or(SEARCH.powi(MOST_STEPS))
        };
        let mut depths = Vec::from_iter(tips().map(begins).map(|share| -share.log(NARROWING)));
        let mean = depths.iter().sum::<f64>() / depths.len() as f64;
        // A knife's facets make its depths noisy, and all need room for the rings.
        depths.iter_mut().for_each(|own| *own = if edge == Edge::Knife { mean } else { own.max(mean / 3.0) });
        let count = mean.round() as usize;
        let shares = |n: usize| Vec::from_iter(depths.iter().map(|own| NARROWING.powf(-own * n as f64 / count as f64)));
        let mut rings = Vec::from_iter((1..=count).map(|n| ring(&shares(n))));
        rings.insert(0, border);
        rings
    }

    /// Adds the rings to the net and to its `partners`.
    pub fn close(&self, edge: Edge, net: &mut Net, partners: &mut Vec<Point>, sides: &[TriangleTree; 2]) -> Hem {
        let border = self.tips.keys().map(|&node| [net.nodes[node as usize], partners[node as usize]]);
        let rings = self.rings(edge, border.collect(), sides);
        let mut nodes = BTreeMap::from_iter(self.tips.keys().map(|&node| (node, node)));
        for ring in &rings[1..] {
            let outer = BTreeMap::from_iter(self.tips.keys().copied().zip(net.nodes.len() as u32..));
            net.quads.extend(self.links.iter().map(|[a, b]| [outer[a], outer[b], nodes[b], nodes[a]]));
            net.nodes.extend(ring.iter().map(|pair| pair[0]));
            partners.extend(ring.iter().map(|pair| pair[1]));
            nodes = outer;
        }
        let corners = |(n, &tip): (usize, &Point)| {
            let [front, back] = rings[rings.len() - 1][n];
            let middle = front.lerp(&back, 0.5);
            let behind = rings.len().checked_sub(2).map_or(self.goals[n], |ring| rings[ring][n][0]) - front;
            let behind = behind - (front - back) * behind.dot(&(front - back)) / (front - back).norm_squared();
            let inset = behind * (INSET * (front - back).norm() / behind.norm()).min(0.5);
            match edge {
                Edge::Knife => [back, middle + inset, front, tip],
                Edge::Rounded => [back, back.lerp(&front, 0.3) + inset, back.lerp(&front, 0.7) + inset, front],
            }
        };
        Hem {
            links: self.links.iter().map(|link| link.map(|node| nodes[&node])).collect(),
            corners: nodes.values().copied().zip(self.tips.values().enumerate().map(corners)).collect(),
        }
    }
}
