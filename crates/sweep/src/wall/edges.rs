//! The cells along an *edge* of a wall, where its front meets its back in a knife edge or a rounding.
//!
//! The net draws back from the edge. Rings of quads fill the gap, each half as wide as the last, since a rounding or a
//! lens closes ever faster. A ring of kites closes the two layers of cells, with one kite's tip on the edge.

use std::collections::BTreeMap;

use tsolid_mesh::{Point, TriangleTree};

use super::net::Net;
use super::sides::BACK;

/// The share of the way to the centres of its quads by which a node draws back.
const RETREAT: f64 = 0.9;
const MOST_RINGS: usize = 7;
/// No further ring is needed once halving the width leaves less than this share of the thickness, as on a straight wedge.
const WEDGE: f64 = 0.58;
/// Nor once the width is less than this share of the thickness, as halfway round a rounding.
const ROUNDED: f64 = 0.6;
/// The blunt corner of a kite lies behind its side corners by this share of the thickness, or of its length if that is less.
const BLUNT: f64 = 0.3;

/// The points of the edges, by the node that has drawn back from each.
pub struct Edges {
    tips: BTreeMap<u32, Point>,
    /// With the net to their left.
    links: Vec<[u32; 2]>,
}

/// The kites, each as two nodes of the net, and for those nodes the tip and the blunt corner.
#[derive(Default)]
pub struct Kites {
    pub links: Vec<[u32; 2]>,
    pub corners: BTreeMap<u32, [Point; 2]>,
}

impl Edges {
    /// Draws the net back from its edges, if it has any.
    pub fn new(net: &mut Net, front: &TriangleTree) -> Self {
        let rows = net.seams.iter().filter(|(seam, _)| seam.tiles[1].piece == BACK).map(|(_, row)| row);
        let links = Vec::from_iter(rows.flat_map(|row| row.windows(2).map(|pair| [pair[0], pair[1]])));
        let tips = BTreeMap::from_iter(links.iter().flatten().map(|&node| (node, net.nodes[node as usize])));
        for (node, centre) in net.centres(tips.keys().copied()) {
            let point = tips[&node].lerp(&centre, RETREAT);
            net.nodes[node as usize] = front.closest(point).map_or(point, |hit| hit.point);
        }
        Self { tips, links }
    }

    /// Adds the rings to the net and to its `partners`.
    pub fn close(&self, net: &mut Net, partners: &mut Vec<Point>, sides: &[TriangleTree; 2]) -> Kites {
        if self.tips.is_empty() {
            return Kites::default();
        }
        let starts =
            Vec::from_iter(self.tips.iter().map(|(&n, &tip)| (tip, [net.nodes[n as usize], partners[n as usize]])));
        let ring = |halvings: usize| {
            let pair = |&(tip, [front, back]): &(Point, [Point; 2])| {
                let (middle, across) = (tip.lerp(&front.lerp(&back, 0.5), 0.5_f64.powi(halvings as i32)), front - back);
                // On a curved wall the middle may lie outside, and so behind a side or before it.
                sides.each_ref().map(|side| {
                    let hits = [across, -across].map(|way| side.ray(middle, way, (front - tip).norm()));
                    let nearest = hits.into_iter().flatten().min_by(|a, b| a.distance.total_cmp(&b.distance));
                    nearest.or_else(|| side.closest(middle)).map_or(middle, |hit| hit.point)
                })
            };
            Vec::from_iter(starts.iter().map(pair))
        };
        let thickness = |ring: &[[Point; 2]]| ring.iter().map(|[front, back]| (front - back).norm()).sum::<f64>();
        let mut nodes = BTreeMap::from_iter(self.tips.keys().map(|&node| (node, node)));
        let mut last = Vec::from_iter(starts.iter().map(|start| start.1));
        for halvings in 1..=MOST_RINGS {
            let width: f64 = last.iter().zip(&starts).map(|([a, b], start)| (a.lerp(b, 0.5) - start.0).norm()).sum();
            let next = ring(halvings);
            if width < ROUNDED * thickness(&last) || thickness(&next) < WEDGE * thickness(&last) {
                break;
            }
            let outer = BTreeMap::from_iter(self.tips.keys().copied().zip(net.nodes.len() as u32..));
            net.quads.extend(self.links.iter().map(|[a, b]| [outer[a], outer[b], nodes[b], nodes[a]]));
            net.nodes.extend(next.iter().map(|pair| pair[0]));
            partners.extend(next.iter().map(|pair| pair[1]));
            (nodes, last) = (outer, next);
        }
        let corners = |(&node, (&[front, back], start)): (&u32, (&[Point; 2], &(Point, _)))| {
            let (middle, tip) = (front.lerp(&back, 0.5), start.0);
            let behind = BLUNT * ((front - back).norm() / (middle - tip).norm()).min(1.0);
            (node, [tip, middle + behind * (middle - tip)])
        };
        Kites {
            links: self.links.iter().map(|link| link.map(|node| nodes[&node])).collect(),
            corners: nodes.values().zip(last.iter().zip(&starts)).map(corners).collect(),
        }
    }
}
