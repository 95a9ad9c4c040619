//! The cells along an *edge* of a wall, where its front meets its back or nearly does.
//!
//! The net draws back from the edge. Rings of quads fill the gap, each narrower than the last, since a rounding or a
//! lens closes ever faster. One more ring of cells, the *hem*, then closes the layers.

use std::collections::BTreeMap;

use tsolid_base::mean_of;
use tsolid_mesh::{Point, TriangleTree};

use super::net::Net;
use super::sides::{BACK, RIM};

/// The share of the way to the next node by which one draws back.
const RETREAT: f64 = 0.42;
/// The factor by which each ring is narrower than the last, and the steps in which their total width is sought.
const NARROWING: f64 = 2.3;
const SEARCH: f64 = 0.85;
const MOST_STEPS: i32 = 32;
/// The rings end where half the width gains less than this share of the thickness, as on a straight wedge.
const WEDGE: f64 = 0.58;
/// They also end where the width is this share of the thickness, as on a rounding.
const STUBBY: f64 = 0.25;
/// The inner corners of the hem lie behind its outer ones by this share of the thickness, or by the next share of the
/// last ring if that is less.
const INSET: [f64; 2] = [0.3, 0.6];
/// Rims are a blunt edge if the wall is this many times as thick one node further in.
const TAPER: f64 = 1.8;

/// A point on the front and one on the back.
type Pair = [Point; 2];

/// The shape of an edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    /// A crease. The hem is a kite between two layers, with its tip on the crease.
    Knife,
    /// Smooth. The hem joins the outer two of three layers, so that no cell has two faces on the surface.
    Rounded,
    /// A narrow rim, which needs no hem.
    Blunt,
}

/// The strip between the edges and the net that has drawn back from them.
pub struct Margin {
    edge: Edge,
    /// The net's border, with the net to its left.
    links: Vec<[u32; 2]>,
    spokes: BTreeMap<u32, Spoke>,
}

/// The way from an edge into the wall, along which one node draws back.
struct Spoke {
    tips: Pair,
    /// The next node.
    goal: Pair,
}

/// The last cells of an edge.
#[derive(Default)]
pub struct Hem {
    /// Each cell, as two nodes of the net.
    pub links: Vec<[u32; 2]>,
    /// For those nodes, the corners of the cells' ends, anticlockwise from the back.
    pub corners: BTreeMap<u32, [Point; 4]>,
}

fn thickness([front, back]: Pair) -> f64 {
    (front - back).norm()
}

fn middle([front, back]: Pair) -> Point {
    front.lerp(&back, 0.5)
}

/// The part of the way from a `pair` to a `point` that runs along the wall.
fn along(pair @ [front, back]: Pair, point: Point) -> Point {
    let (way, across) = (point - middle(pair), (front - back).try_normalize(0.0).unwrap_or_default());
    way - across * way.dot(&across)
}

impl Spoke {
    /// Where the front and the back are, at a `share` of the way from the edge to where the node draws back.
    fn at(&self, sides: &[TriangleTree; 2], share: f64) -> Pair {
        let ([tip, goal], [front, back]) = ([self.tips, self.goal].map(middle), self.goal);
        let point = tip.lerp(&goal, RETREAT * share);
        // On a curved wall that point may lie outside, and so behind a side or before it.
        sides.each_ref().map(|side| {
            let hits = [front - back, back - front].map(|way| side.ray(point, way, (front - tip).norm()));
            let nearest = hits.into_iter().flatten().min_by(|a, b| a.distance.total_cmp(&b.distance));
            nearest.or_else(|| side.closest(point)).map_or(point, |hit| hit.point)
        })
    }

    /// How many rings it needs, which need not be whole.
    fn depth(&self, sides: &[TriangleTree; 2], edge: Edge) -> f64 {
        let is_last = |&share: &f64| {
            let (own, gain) = (self.at(sides, share), |pair: Pair| thickness(pair) - thickness(self.tips));
            let is_wedge = || gain(self.at(sides, share / 2.0)) < WEDGE * gain(own);
            along(own, middle(self.tips)).norm() < STUBBY * thickness(own) || (edge != Edge::Rounded && is_wedge())
        };
        -(0..MOST_STEPS).map(|n| SEARCH.powi(n)).find(is_last).unwrap_or(SEARCH.powi(MOST_STEPS)).log(NARROWING)
    }
}

impl Margin {
    /// That of a net with these `partners`, unless its rims are no `edge`.
    pub fn new(edge: Edge, net: &Net, partners: &[Point]) -> Option<Self> {
        let beyond = if edge == Edge::Blunt { RIM } else { BACK };
        let rows = net.seams.iter().filter(|(seam, _)| seam.tiles[1].piece == beyond).map(|(_, row)| row);
        let links = Vec::from_iter(rows.flat_map(|row| row.windows(2).map(|pair| [pair[0], pair[1]])));
        let neighbours = net.neighbours();
        let spoke = |&[node, _]: &[u32; 2]| {
            let leaves = |&other: &u32| !links.contains(&[node, other]) && !links.contains(&[other, node]);
            let mut inward = Vec::from_iter(neighbours[node as usize].iter().copied().filter(leaves));
            if inward.is_empty() {
                // A corner draws back along the diagonal of its one quad.
                let opposite = |quad: &[u32; 4]| Some(quad[(quad.iter().position(|&own| own == node)? + 2) % 4]);
                inward.extend(net.quads.iter().find_map(opposite));
            }
            let (sides, goal) = ([&net.nodes[..], partners], |side: &[Point]| mean_of(side, &inward));
            (node, Spoke { tips: sides.map(|side| side[node as usize]), goal: sides.map(goal) })
        };
        let spokes = BTreeMap::from_iter(links.iter().map(spoke));
        let gain: f64 = spokes.values().map(|spoke| thickness(spoke.goal) - TAPER * thickness(spoke.tips)).sum();
        (edge != Edge::Blunt || gain > 0.0).then_some(Self { edge, links, spokes })
    }

    /// For each ring and each spoke, the points on the front and on the back. The first ring is the net's new border.
    fn rings(&self, sides: &[TriangleTree; 2]) -> Vec<Vec<Pair>> {
        let mut depths = Vec::from_iter(self.spokes.values().map(|spoke| spoke.depth(sides, self.edge)));
        let mean = depths.iter().sum::<f64>() / depths.len() as f64;
        // A rounding is equally wide beside cells of all widths. On a wedge, depths differ only by its facets.
        depths.iter_mut().for_each(|own| *own = if self.edge == Edge::Rounded { own.max(mean / 3.0) } else { mean });
        let count = (mean + 0.25).round() as usize;
        let ring = |n: usize| {
            let share = |depth: &f64| NARROWING.powf(-depth * n as f64 / count.max(1) as f64);
            self.spokes.values().zip(&depths).map(|(spoke, depth)| spoke.at(sides, share(depth))).collect()
        };
        let rim = (self.edge != Edge::Knife).then(|| self.spokes.values().map(|spoke| spoke.tips).collect());
        (0..=count).map(ring).chain(rim).collect()
    }

    /// Draws the net and its `partners` back, and adds the rings to them.
    pub fn close(&self, net: &mut Net, partners: &mut Vec<Point>, sides: &[TriangleTree; 2]) -> Hem {
        let rings = self.rings(sides);
        let mut nodes = BTreeMap::from_iter(self.spokes.keys().map(|&node| (node, node)));
        for (&node, &pair) in self.spokes.keys().zip(&rings[0]) {
            [net.nodes[node as usize], partners[node as usize]] = pair;
        }
        for ring in &rings[1..] {
            let outer = BTreeMap::from_iter(self.spokes.keys().copied().zip(net.nodes.len() as u32..));
            net.quads.extend(self.links.iter().map(|[a, b]| [outer[a], outer[b], nodes[b], nodes[a]]));
            net.nodes.extend(ring.iter().map(|pair| pair[0]));
            partners.extend(ring.iter().map(|pair| pair[1]));
            nodes = outer;
        }
        let corners = |(n, spoke): (usize, &Spoke)| {
            let own @ [front, back] = rings[rings.len() - 1][n];
            let behind = along(own, middle(rings.len().checked_sub(2).map_or(spoke.goal, |ring| rings[ring][n])));
            let inset = behind * (INSET[0] * thickness(own) / behind.norm()).min(INSET[1]);
            match self.edge {
                Edge::Knife => [back, middle(own) + inset, front, spoke.tips[0]],
                _ => [back, back.lerp(&front, 1.0 / 3.0) + inset, back.lerp(&front, 2.0 / 3.0) + inset, front],
            }
        };
        if self.edge == Edge::Blunt {
            return Hem::default();
        }
        Hem {
            links: self.links.iter().map(|link| link.map(|node| nodes[&node])).collect(),
            corners: nodes.values().copied().zip(self.spokes.values().enumerate().map(corners)).collect(),
        }
    }
}
