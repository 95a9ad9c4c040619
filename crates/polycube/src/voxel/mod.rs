//! Polycubes from a grid: the method for any solid.
//!
//! The solid is sampled on a fine grid that is aligned to its normals, in a way that gives it the right topology.
//! Grid planes are then removed and staircases flattened, only ever by flipping simple cells, which keeps the topology
//! and the places of the handles.

mod alignment;
mod annealing;
mod coarsening;
mod digital;
mod grid;
mod growth;
mod importance;
mod sampling;

use nalgebra::Matrix3;
use rustc_hash::FxHashMap;
use tsolid_base::intern;
use tsolid_mesh::{Point, Surface};

use crate::{Complex, Error, Polycube, corner_offset};
pub(crate) use alignment::aligned_axes;
pub(crate) use annealing::{Cells, vertex_irregularity};
pub(crate) use grid::{Grid, indices, with};

/// Voxels along the edge of the smallest cell asked for.
const VOXELS_PER_CELL: f64 = 3.0;
/// The most voxels, at about ten bytes each.
const MOST_VOXELS: f64 = 3.2e7;
/// Each new attempt at the right topology shrinks the voxels by this.
const REFINEMENT: f64 = 0.72;

/// A solid on a fine grid, with the solid's own topology.
pub struct Voxels {
    /// The grid's axes, as columns.
    axes: Matrix3<f64>,
    /// Its lowest corner, along those axes.
    origin: Point,
    spacing: f64,
    inside: Grid<bool>,
    euler: i64,
}

impl Voxels {
    /// Samples `surface` finely enough for cells of `cell_size` and for its topology. `proceed` can end the search.
    pub fn new(surface: &Surface, cell_size: f64, proceed: &dyn Fn() -> bool) -> Result<Self, Error> {
        let axes = aligned_axes(surface);
        let aligned = surface.mapped(|p| axes.tr_mul(&p));
        let (low, high) = aligned.bounds();
        // The margin keeps one empty layer on every side, and its odd part keeps voxel centres off round coordinates.
        let counts = |spacing: f64| (high - low).map(|extent| (extent / spacing).ceil() + 3.0);
        let sizes = std::iter::successors(Some(cell_size / VOXELS_PER_CELL), |spacing| Some(spacing / REFINEMENT));
        let coarsest = sizes.take(64).find(|&spacing| counts(spacing).product() <= MOST_VOXELS).unwrap_or(cell_size);
        let sizes = std::iter::successors(Some(coarsest), |spacing| Some(spacing * REFINEMENT));
        let (mut doubtful, mut place) = (None, None);
        let is_affordable =
            |&spacing: &f64| counts(spacing).product() <= MOST_VOXELS && (spacing == coarsest || proceed());
        for spacing in sizes.take_while(is_affordable) {
            let origin = low - Point::new(1.031_4, 1.027_1, 1.014_1) * spacing;
            let in_voxels = aligned.mapped(|p| (p - origin) / spacing);
            let grown = growth::grow_solid(&in_voxels, counts(spacing).map(|n| n as usize).into());
            place = grown.doubt.map(|at| axes * (origin + Point::from(at.map(|i| i as f64 + 0.5)) * spacing)).or(place);
            if let Some(inside) = grown.inside {
                let voxels = Self { axes, origin, spacing, inside, euler: surface.euler() };
                if grown.doubt.is_none() {
                    return Ok(voxels);
                }
                doubtful = Some(voxels);
            }
        }
        doubtful.ok_or(Error::Unresolved { place })
    }

    /// The polycube with cells of about `cell_size`, and thinner ones where the topology needs them.
    pub fn polycube(&self, cell_size: f64) -> Result<Polycube, Error> {
        let width = (cell_size / self.spacing).max(1.0);
        let mass = importance::Mass::new(&self.inside, width);
        let mut cells = coarsening::coarsen(&self.inside, &mass, width);
        cells.flatten()?;
        let polycube = self.blocks(&cells, cell_size)?;
        (polycube.blocks.boundary_euler() == self.euler).then_some(polycube).ok_or(Error::Unresolved { place: None })
    }

    fn blocks(&self, cells: &Cells, cell_size: f64) -> Result<Polycube, Error> {
        // A plane with the same cells on both sides lies inside blocks.
        let is_cut = |axis: usize, plane: usize| cells.inside.changes_across(axis, plane) > 0;
        let cuts = [0, 1, 2].map(|a| Vec::from_iter((1..cells.inside.counts[a]).filter(|&plane| is_cut(a, plane))));
        let counts = [0, 1, 2].map(|axis| cuts[axis].len().saturating_sub(1));
        let inside = Grid::from_fn(counts, |block| cells.inside[[0, 1, 2].map(|axis| cuts[axis][block[axis]])]);
        let in_voxels = |node: [usize; 3]| Point::from_fn(|axis, _| cells.planes[axis][cuts[axis][node[axis]]]);
        grid_polycube(&inside, |node| self.axes * (self.origin + in_voxels(node) * self.spacing), cell_size)
    }
}

/// A block for each cell that is `inside`, with each node of the grid where `place` says.
pub(crate) fn grid_polycube(
    inside: &Grid<bool>,
    place: impl Fn([usize; 3]) -> Point,
    cell_size: f64,
) -> Result<Polycube, Error> {
    let (mut numbers, mut vertices, mut blocks) = (FxHashMap::default(), Vec::new(), Vec::new());
    for cell in indices(inside.counts).filter(|&cell| inside[cell]) {
        let nodes = std::array::from_fn(|corner| [0, 1, 2].map(|a| cell[a] + corner_offset(corner)[a] as usize));
        blocks.push(nodes.map(|node| intern(&mut numbers, &mut vertices, node, || place(node))));
    }
    Ok(Polycube::new(Complex::try_from(blocks)?, vertices, cell_size))
}
