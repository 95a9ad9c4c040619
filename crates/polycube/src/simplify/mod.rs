//! Removes extraordinary points from a block complex, and keeps its place in space.
//!
//! Three operations do so, after Gao et al. 2017. On a grid, the *terraces* of a staircase are merged, which collapses
//! the part of a sheet between them. On any complex, the chords in the corner of an *elbow* are collapsed, so that its
//! cells follow the bend, and a *sheet* is collapsed where the points on its two sides cancel.

mod elbows;
mod lattice;
mod levels;
mod relaxation;
mod sheets;
mod terraces;

use tsolid_mesh::{Features, Point, Surface, TriangleTree};

use self::lattice::Lattice;
use crate::{Complex, Error, Polycube, Skin};

/// A sharp curve runs along an edge if it is within this share of a cell, and their directions have this cosine.
const ALONG_CURVE: (f64, f64) = (0.75, 0.8);

/// What a simplification must keep, and how far it may go.
#[derive(Clone, Copy)]
pub struct Simplification<'a> {
    /// The surface that the blocks stand for.
    pub surface: &'a Surface,
    /// The search tree over its triangles.
    pub tree: &'a TriangleTree,
    /// Its sharp curves, if the blocks are to keep them.
    pub features: Option<&'a Features>,
    /// If the blocks are cut from a grid, what one extraordinary point is worth: so many faces that look the wrong way.
    pub point_worth: Option<f64>,
    /// How thick a stack of sheets may be, over its width, and still be collapsed. A thicker one is a limb of the solid.
    pub thickest: f64,
}

/// What the operations know of the surface.
struct Scope<'a> {
    tree: &'a TriangleTree,
    features: Option<&'a Features>,
    /// The length that the edges of cells should have.
    size: f64,
}

impl Scope<'_> {
    /// Whether a sharp curve runs along an edge.
    fn is_sharp(&self, a: Point, b: Point) -> bool {
        let (middle, reach) = ((a + b) / 2.0, ALONG_CURVE.0 * self.size);
        self.features.iter().flat_map(|features| &features.curves).any(|curve| {
            let foot = curve.nearest(middle);
            (foot.point - middle).norm() < reach
                && curve.tangent(foot.segment).dot(&(b - a)).abs() > ALONG_CURVE.1 * (b - a).norm()
        })
    }
}

/// Cells with a place for each vertex.
#[derive(Clone)]
struct Placed {
    cells: Complex,
    points: Vec<Point>,
}

impl Placed {
    /// The `cells` on those of the `points` that they use, if they form a complex with a manifold boundary.
    fn new(mut cells: Vec<[u32; 8]>, points: &[Point]) -> Option<Self> {
        let (mut numbers, mut used) = (vec![u32::MAX; points.len()], Vec::new());
        for vertex in cells.as_flattened_mut() {
            if numbers[*vertex as usize] == u32::MAX {
                numbers[*vertex as usize] = used.len() as u32;
                used.push(points[*vertex as usize]);
            }
            *vertex = numbers[*vertex as usize];
        }
        let cells = Complex::try_from(cells).ok()?;
        Skin::new(&cells).is_manifold().then_some(Self { cells, points: used })
    }
}

impl Polycube {
    /// The same solid with fewer extraordinary points, as one block for each cell; or none if no point can go.
    pub fn simplified(&self, how: Simplification) -> Result<Option<Self>, Error> {
        let cut = self.subdivide(self.map.as_ref().map(|map| map.locator()).as_ref())?;
        let (mut placed, size) = (Placed { cells: cut.cells, points: cut.vertices }, self.cell_size);
        let scope = Scope { tree: how.tree, features: how.features, size };
        if let (Some(worth), Some(mut lattice)) = (how.point_worth, Lattice::new(&placed)) {
            lattice.survey(&placed, how.surface, size, how.features.is_some());
            if let Some(merged) = terraces::merge(&mut lattice, worth).then(|| lattice.cells()).flatten() {
                placed = if merged.cells.boundary_euler() == placed.cells.boundary_euler() { merged } else { placed };
                relaxation::relax(&mut placed, &scope);
            }
        }
        let elbows = elbows::round(&mut placed, &scope);
        sheets::collapse(&mut placed, how.thickest, &scope);
        let is_simpler = placed.cells.extraordinary_points() < self.blocks.extraordinary_points();
        let tree = self.tree.clone().map(|tree| tree.with_elbows(elbows));
        Ok(is_simpler.then_some(Self {
            blocks: placed.cells,
            vertices: placed.points,
            map: None,
            marks: None,
            tree,
            ..*self
        }))
    }
}
