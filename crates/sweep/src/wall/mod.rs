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

use rustc_hash::FxHashSet;
use tsolid_mesh::{Features, Surface};
use tsolid_polycube::Polycube;

use self::edges::{Edge, Hem, Margin};
use self::mosaic::Mosaic;
use self::net::Net;
use self::sides::{BACK, FRONT, RIM};
use crate::Error;
use crate::cells::{ALONG_RUN, Cells};

/// A square wall has this many cells along each side.
const ACROSS_WALL: f64 = 4.0;
/// The cosine of the angle by which the normal turns across a knife edge, at the least.
const KNIFE: f64 = 0.5;

/// A part that has two sides, which face away from each other at a short distance.
#[derive(Clone, Debug)]
pub struct Wall {
    mosaic: Mosaic,
    features: Features,
    edge: Option<Edge>,
    /// The faces that get charts of their own.
    faces: Vec<Option<u32>>,
    /// The mean distance between the sides.
    thickness: f64,
    euler: i64,
}

impl Wall {
    /// The way in which `surface` is a wall, if it is one.
    pub fn find(surface: &Surface, features: &Features) -> Option<Self> {
        let mosaic = sides::sides(surface, features)?;
        let (mut borders, mut sharpness) = ([BACK, RIM].map(|_| FxHashSet::default()), 0.0);
        for (ends, tiles) in mosaic.hinges() {
            let tiles = tiles.map(|tile| mosaic.tiles[tile]);
            let [FRONT, other @ (BACK | RIM)] = tiles.map(|tile| tile.piece) else { continue };
            borders[other].extend(ends);
            let ([a, b], [left, right]) =
                (ends.map(|v| mosaic.vertices[v as usize]), tiles.map(|t| surface.normal(t.source)));
            sharpness += f64::from(other == BACK) * (b - a).norm().copysign(KNIFE - left.dot(&right));
        }
        // A hem cannot end at a rim.
        borders[BACK].is_disjoint(&borders[RIM]).then_some(())?;
        let is_knife = sharpness > 0.0 && !features.curves.is_empty();
        let edge = (!borders[BACK].is_empty()).then_some(if is_knife { Edge::Knife } else { Edge::Rounded });
        let faces = if edge.is_some() { Vec::new() } else { charts::large_faces(surface, &mosaic) };
        let thickness = 2.0 * surface.volume() / surface.area();
        Some(Self { mosaic, features: features.clone(), edge, faces, thickness, euler: surface.euler() })
    }

    fn net(&self, faces: &[Option<u32>], size: f64) -> Result<Net, Error> {
        let mut mosaic = self.mosaic.clone();
        let flats = charts::charts(&mut mosaic, &self.features, faces)?;
        let blur = (self.edge == Some(Edge::Rounded)).then_some(self.thickness);
        Net::new(&mosaic, &flats, &self.features, blur, size)
    }

    /// Its blocks, with no edge much over `longest`.
    pub fn blocks(&self, longest: f64) -> Result<Polycube, Error> {
        let area: f64 = self.mosaic.piece(FRONT).map(|tile| self.mosaic.area(tile).norm()).sum();
        let size = longest.min((area.sqrt() / ACROSS_WALL).max(1.0 / ALONG_RUN));
        Cells::<()>::new(area / (size * size))?;
        let has_faces = self.faces.iter().any(Option::is_some);
        let mut net =
            self.net(&self.faces, size).or_else(|error| if has_faces { self.net(&[], size) } else { Err(error) })?;
        let sides = [FRONT, BACK].map(|side| self.mosaic.tree(side));
        let margin = Margin::new(&mut net, &sides[0]);
        let mut partners = partners::partners(&net, &sides[1], &self.features);
        if self.edge == Some(Edge::Rounded) {
            partners::straighten(&net, &mut partners, &sides);
        }
        let hem = self.edge.map_or_else(Hem::default, |edge| margin.close(edge, &mut net, &mut partners, &sides));

        let thickest = net.nodes.iter().zip(&partners).map(|(front, back)| (front - back).norm()).fold(0.0, f64::max);
        let layers = self.edge.map_or((thickest / longest).ceil().max(1.0) as usize, Edge::layers);
        let place = |(node, layer): (u32, usize)| match hem.corners.get(&node) {
            Some(corners) => corners[layer],
            None => partners[node as usize].lerp(&net.nodes[node as usize], layer as f64 / layers as f64),
        };
        let mut cells = Cells::new(net.quads.len() as f64 * layers as f64)?;
        for (quad, layer) in net.quads.iter().flat_map(|quad| (0..layers).map(move |layer| (quad, layer))) {
            cells.add([layer, layer + 1].map(|layer| quad.map(|node| (node, layer))), place);
        }
        hem.links.iter().for_each(|link| cells.add(link.map(|node| [0, 1, 2, 3].map(|layer| (node, layer))), place));
        let blocks = cells.finish(self.euler)?;
        // A hem fixes the number of layers, so only cutting the blocks can make those thinner.
        let is_fitted = thickest <= longest * layers as f64;
        Ok(if is_fitted { blocks } else { Polycube { is_fitted, cell_size: longest, ..blocks } })
    }
}
