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

use nalgebra::Matrix3;
use rustc_hash::FxHashSet;
use tsolid_mesh::{Features, Surface, TriangleTree};
use tsolid_polycube::Polycube;

use self::charts::Faces;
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
/// The shares of the usual size that are tried, until the worst corner of the cells has the next scaled Jacobian.
const SIZES: [f64; 2] = [1.0, 0.6];
const GOOD: f64 = 0.3;
/// The fit unfolds a few corners, which flat cells on a curved wall may have. A larger share shows that the sides do not match.
const FOLDED: f64 = 0.02;

/// A part that has two sides, which face away from each other at a short distance.
#[derive(Clone, Debug)]
pub struct Wall {
    /// Without the steep band of a rounded edge in its front.
    mosaic: Mosaic,
    /// All of the front and of the back.
    sides: [TriangleTree; 2],
    features: Features,
    /// Rims count as blunt, until a net shows that the wall does not taper towards them.
    edge: Edge,
    divisions: Vec<Faces>,
    /// The mean distance between the sides.
    thickness: f64,
    euler: i64,
}

impl Wall {
    /// The way in which `surface` is a wall, if it is one.
    pub fn find(surface: &Surface, features: &Features) -> Option<Self> {
        let (mosaic, trimmed) = sides::sides(surface, features)?;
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
        let sides = [FRONT, BACK].map(|side| mosaic.tree(side));
        let (edge, mosaic) = match trimmed {
            _ if borders[BACK].is_empty() => (Edge::Blunt, mosaic),
            Some(trimmed) if sharpness < 0.0 || features.curves.is_empty() => (Edge::Rounded, trimmed),
            _ => (Edge::Knife, mosaic),
        };
        (2 * mosaic.euler(FRONT) == surface.euler()).then_some(())?;
        let divisions = if edge == Edge::Blunt { charts::divisions(surface, &mosaic) } else { vec![Faces::new()] };
        let thickness = 2.0 * surface.volume() / surface.area();
        Some(Self { mosaic, sides, features: features.clone(), edge, divisions, thickness, euler: surface.euler() })
    }

    /// Its blocks, with no edge much over `longest`.
    pub fn blocks(&self, longest: f64) -> Result<Polycube, Error> {
        let area: f64 = self.mosaic.piece(FRONT).map(|tile| self.mosaic.area(tile).norm()).sum();
        let usual = (area.sqrt() / ACROSS_WALL).max(1.0 / ALONG_RUN);
        Cells::<()>::new(area / longest.min(usual).powi(2))?;
        let mut best = Err(Error::Mismatch);
        let mut sizes = Vec::from(SIZES.map(|share| longest.min(share * usual)));
        sizes.dedup();
        for (size, faces) in sizes.iter().flat_map(|&size| self.divisions.iter().map(move |faces| (size, faces))) {
            match (self.swept(faces, size, longest).and_then(rated), &best) {
                (Ok((worst, blocks)), _) if worst >= GOOD => return Ok(blocks),
                (Ok((worst, _)), Ok((known, _))) if worst <= *known => {}
                (Err(_), Ok(_)) => {}
                (made, _) => best = made,
            }
        }
        best.map(|best| best.1)
    }

    /// The blocks with charts for these `faces`, and edges of about this `size` along the wall.
    fn swept(&self, faces: &Faces, size: f64, longest: f64) -> Result<Polycube, Error> {
        let (mut mosaic, sides) = (self.mosaic.clone(), &self.sides);
        let flats = charts::charts(&mut mosaic, &self.features, faces)?;
        let rounding = (self.edge == Edge::Rounded).then_some(self.thickness);
        let mut net = Net::new(&mosaic, &flats, &self.features, rounding, size)?;

        let mut partners = partners::partners(&net, &sides[1], &self.features);
        if self.edge == Edge::Rounded {
            partners::straighten(&net, &mut partners, sides);
        }
        let margin = Margin::new(self.edge, &net, &partners);
        let hem = margin.map_or_else(Hem::default, |margin| margin.close(&mut net, &mut partners, sides));

        let thickest = net.nodes.iter().zip(&partners).map(|(front, back)| (front - back).norm()).fold(0.0, f64::max);
        let layers = match self.edge {
            Edge::Knife => 2,
            Edge::Rounded => 3,
            Edge::Blunt => (thickest / longest).ceil().max(1.0) as usize,
        };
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

/// The `blocks` with the scaled Jacobian of their worst corner, unless too many are folded.
fn rated(blocks: Polycube) -> Result<(f64, Polycube), Error> {
    let jacobian = |cell: &[u32; 8], corner: usize| {
        let point = |corner: usize| blocks.vertices[cell[corner] as usize];
        let edge = |axis: usize| (point(corner | axis) - point(corner & !axis)).try_normalize(0.0).unwrap_or_default();
        Matrix3::from_columns(&[1, 2, 4].map(edge)).determinant()
    };
    let jacobians =
        Vec::from_iter(blocks.blocks.cells().iter().flat_map(|cell| (0..8).map(move |n| jacobian(cell, n))));
    let folded = jacobians.iter().filter(|&&own| own.is_nan() || own <= 0.0).count() as f64;
    if folded > FOLDED * jacobians.len() as f64 {
        return Err(Error::Mismatch);
    }
    Ok((jacobians.into_iter().fold(1.0, f64::min), blocks))
}
