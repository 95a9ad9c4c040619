//! A T-mesh placed in space, and its construction from a polycube.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tsolid_mesh::{Point, Surface, TriangleTree};
use tsolid_polycube::{Error, Polycube, Subdivision, side_corners, trilinear};

use crate::{Cell, Marks, Nodes, SIDE, Site, TMesh};

/// Levels of refinement decided from the map alone. The fit decides the rest, from the spline's own error.
const MAPPED_LEVELS: usize = 2;
/// A cell can slide and stretch to reach what lies within this many of its sizes.
const MISSED_SIZES: f64 = 4.0;

/// A T-mesh with a position for each node, trilinear on each leaf.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct ControlMesh {
    tmesh: TMesh,
    nodes: Nodes,
    positions: Vec<Point>,
    /// Whether its boundary nodes lie on the surface and are well placed, so that the spline should pass through them.
    pub is_fitted: bool,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    tmesh: TMesh,
    positions: Vec<Point>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_fitted: bool,
}

impl From<ControlMesh> for Stored {
    fn from(mesh: ControlMesh) -> Self {
        Self { tmesh: mesh.tmesh, positions: mesh.positions, is_fitted: mesh.is_fitted }
    }
}

impl TryFrom<Stored> for ControlMesh {
    type Error = &'static str;

    fn try_from(Stored { tmesh, positions, is_fitted }: Stored) -> Result<Self, Self::Error> {
        let nodes = tmesh.nodes();
        let is_placed = nodes.sites().len() == positions.len();
        is_placed.then_some(Self { tmesh, nodes, positions, is_fitted }).ok_or("each node needs one position")
    }
}

/// A site's coordinates in the unit cube of its root.
fn unit(site: Site) -> [f64; 3] {
    site.at.map(|x| f64::from(x) / f64::from(SIDE))
}

impl ControlMesh {
    /// Puts each node of `tmesh` where `place` says.
    pub fn new(tmesh: TMesh, place: impl Fn(&TMesh, Site) -> Point + Sync) -> Self {
        let nodes = tmesh.nodes();
        let positions = nodes.sites().par_iter().map(|&site| place(&tmesh, site)).collect();
        Self { tmesh, nodes, positions, is_fitted: false }
    }

    /// Cuts a polycube into root cells.
    pub fn roots(polycube: &Polycube) -> Result<Self, Error> {
        Ok(Self::from_roots(&polycube.subdivide(polycube.map.as_ref().map(|map| map.locator()).as_ref())?))
    }

    /// The same mesh with these sharp features.
    pub fn marked(self, marks: Marks) -> Self {
        Self { tmesh: self.tmesh.marked(marks), ..self }
    }

    /// The mesh with one root for each cell.
    pub fn from_roots(roots: &Subdivision) -> Self {
        Self::new(TMesh::new(roots.cells.clone(), |root| roots.pieces[root].size), |_, site| {
            trilinear(&roots.cells.cell(site.cell).map(|v| roots.vertices[v as usize]), unit(site))
        })
    }

    /// Cuts a polycube into root cells, and refines them where they miss a part of `surface` altogether.
    ///
    /// That is where the surface lies further from the mapped boundary than both `tolerance` and a few cell sizes.
    pub fn from_polycube(polycube: &Polycube, surface: &Surface, tolerance: f64) -> Result<Self, Error> {
        let locator = polycube.map.as_ref().map(|map| map.locator());
        let roots = polycube.subdivide(locator.as_ref())?;
        let mut mesh = Self::from_roots(&roots);
        let Some(locator) = locator else { return Ok(mesh) };
        for _ in 0..MAPPED_LEVELS {
            let missing = mesh.leaves_missing(surface, tolerance);
            if missing.is_empty() {
                break;
            }
            let mut finer = mesh.tmesh.clone();
            missing.into_iter().for_each(|leaf| finer.split(leaf));
            mesh = Self::new(finer, |finer, site| {
                let on_surface = |image: Site| {
                    let piece = roots.pieces[image.cell as usize];
                    let side = finer.boundary_sides(image.cell, image.at, image.at).next()?;
                    locator.on_surface(piece.block, side, piece.in_block(unit(image)))
                };
                let images = finer.images(site);
                images.filter(|_| finer.masters(site).is_empty()).find_map(on_surface).unwrap_or_else(|| mesh.at(site))
            });
        }
        Ok(mesh)
    }

    fn leaves_missing(&self, surface: &Surface, tolerance: f64) -> Vec<Cell> {
        let faces = self.boundary();
        let triangles: Vec<[u32; 3]> = faces.iter().flat_map(|&(_, [a, b, c, d])| [[a, b, d], [a, d, c]]).collect();
        let tree = TriangleTree::new(&self.positions, &triangles);
        let missed = |point: &Point| {
            let hit = tree.closest(*point)?;
            let leaf = faces[hit.triangle as usize / 2].0;
            (hit.distance > tolerance.max(MISSED_SIZES * self.tmesh.nominal_size(leaf.root, [leaf.size(); 3])[0]))
                .then_some(leaf)
        };
        surface.vertices().par_iter().filter_map(missed).collect()
    }

    /// The leaf and the nodes, ordered as [`side_corners`], of every boundary face.
    pub fn boundary(&self) -> Vec<(Cell, [u32; 4])> {
        let faces = |&(leaf, corners): &(Cell, [u32; 8])| {
            let sides = self.tmesh.boundary_sides(leaf.root, leaf.low, leaf.corner(7).at);
            sides.map(move |side| (leaf, side_corners(side).map(|corner| corners[corner])))
        };
        self.nodes.leaves().iter().flat_map(faces).collect()
    }

    /// The position of any parametric point.
    pub fn at(&self, site: Site) -> Point {
        let leaf = self.tmesh.leaf_at(site.cell, site.at.map(|x| x.min(SIDE - 1)));
        let node = |corner: usize| self.nodes.at(self.tmesh.canonical(leaf.corner(corner)));
        let corners = std::array::from_fn(|corner| node(corner).map_or(Point::zeros(), |n| self.positions[n as usize]));
        trilinear(&corners, [0, 1, 2].map(|a| f64::from(site.at[a] - leaf.low[a]) / f64::from(leaf.size())))
    }

    /// The position of each vertex of the roots.
    pub fn root_positions(&self) -> Vec<Point> {
        let roots = self.tmesh.roots();
        let mut positions = vec![Point::zeros(); roots.vertex_count()];
        for (leaf, nodes) in self.nodes.leaves() {
            for corner in (0..8).filter(|&corner| leaf.corner(corner).at.iter().all(|x| x % SIDE == 0)) {
                positions[roots.cell(leaf.root)[corner] as usize] = self.positions[nodes[corner] as usize];
            }
        }
        positions
    }

    /// The parametric mesh.
    pub fn tmesh(&self) -> &TMesh {
        &self.tmesh
    }

    /// Its nodes.
    pub fn nodes(&self) -> &Nodes {
        &self.nodes
    }

    /// Their positions.
    pub fn positions(&self) -> &[Point] {
        &self.positions
    }

    /// Their positions, to move them.
    pub fn positions_mut(&mut self) -> &mut [Point] {
        &mut self.positions
    }
}
