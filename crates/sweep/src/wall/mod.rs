//! Thin parts, swept through their thickness: sheets, shells and the walls of branching pipes.
//!
//! The surface is divided into a front, a back and rims. The front is cut into charts, which share one layout, and each
//! node of that finds its partner on the back.

mod charts;
mod edges;
mod flattening;
mod mosaic;
mod net;
mod partners;
mod sides;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;
use tsolid_mesh::{Features, Point, Surface};
use tsolid_polycube::Polycube;

use self::edges::Edges;
use self::mosaic::Mosaic;
use self::net::Net;
use self::sides::{BACK, FRONT, RIM};
use crate::Error;
use crate::cells::{ALONG_RUN, Cells};

/// A square wall has this many cells along each side.
const ACROSS_WALL: f64 = 4.0;
/// The layer that stands for the tips of the kites.
const TIP: usize = usize::MAX;

/// A part that has two sides, which face away from each other at a short distance.
#[derive(Clone, Debug)]
pub struct Wall {
    mosaic: Mosaic,
    features: Features,
    /// The flat faces that get charts of their own.
    faces: Vec<Option<u32>>,
    euler: i64,
}

impl Wall {
    /// The way in which `surface` is a wall, if it is one.
    pub fn find(surface: &Surface, features: &Features) -> Option<Self> {
        let mosaic = sides::sides(surface, features)?;
        let mut borders = [BACK, RIM].map(|_| FxHashSet::default());
        for (edge, tiles) in mosaic.hinges() {
            if let [FRONT, other @ (BACK | RIM)] = tiles.map(|tile| mosaic.tiles[tile].piece) {
                borders[other].extend(edge);
            }
        }
        // The kites along an edge cannot end at a rim.
        borders[BACK].is_disjoint(&borders[RIM]).then_some(())?;
        let has_edges = !borders[BACK].is_empty();
        let faces = if has_edges { Vec::new() } else { charts::flat_faces(surface, &mosaic) };
        Some(Self { mosaic, features: features.clone(), faces, euler: surface.euler() })
    }

    /// Its blocks, with no edge much over `longest`.
    pub fn blocks(&self, longest: f64) -> Result<Polycube, Error> {
        let area: f64 = self.mosaic.piece(FRONT).map(|tile| self.mosaic.area(tile).norm()).sum();
        let size = longest.min((area.sqrt() / ACROSS_WALL).max(1.0 / ALONG_RUN));
        Cells::<()>::new(area / (size * size))?;
        let mut mosaic = self.mosaic.clone();
        let flats = charts::charts(&mut mosaic, &self.features, &self.faces)?;
        let mut net = Net::new(&mosaic, &flats, &self.features, size)?;
        let sides = [FRONT, BACK].map(|side| self.mosaic.tree(side));
        let edges = Edges::new(&mut net, &sides[0]);
        let mut partners = partners::partners(&net, &sides[1], &self.features);
        let kites = edges.close(&mut net, &mut partners, &sides);

        let thickest = net.nodes.iter().zip(&partners).map(|(front, back)| (front - back).norm()).fold(0.0, f64::max);
        let layers = if kites.links.is_empty() { (thickest / longest).ceil().max(1.0) as usize } else { 2 };
        let place = |(node, layer): (u32, usize)| -> Point {
            match kites.corners.get(&node) {
                Some(&[tip, _]) if layer == TIP => tip,
                Some(&[_, blunt]) if layer == 1 => blunt,
                _ => partners[node as usize].lerp(&net.nodes[node as usize], layer as f64 / layers as f64),
            }
        };
        let mut cells = Cells::new(net.quads.len() as f64 * layers as f64)?;
        for (quad, layer) in net.quads.iter().flat_map(|quad| (0..layers).map(move |layer| (quad, layer))) {
            cells.add([layer, layer + 1].map(|layer| quad.map(|node| (node, layer))), place);
        }
        for link in &kites.links {
            cells.add(link.map(|node| [TIP, 0, 1, 2].map(|layer| (node, layer))), place);
        }
        cells.finish(self.euler)
    }
}
