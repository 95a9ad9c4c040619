//! Cuts blocks into cells, with equal counts along each chord so that the result is conforming.

use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_base::{intern, mean_of};
use tsolid_mesh::Point;

use crate::{Complex, Error, Image, Locator, Polycube, corner_offset, side_corners};

/// Gauss-Seidel sweeps that spread the mapped boundary inward. The optimiser does the rest.
const SMOOTHING_SWEEPS: usize = 60;
/// The power to which a cell keeps its proportions: a thin block should stay thin, though less so.
const KEPT_PROPORTION: f64 = 0.7;
/// In the unit frame. The optimiser divides by lengths, in single precision.
const SHORTEST_EDGE: f64 = 1e-6;

/// Where a cell lies in its block.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The block.
    pub block: u32,
    /// The cell's index along each axis.
    pub index: [i32; 3],
    /// How many cells the block has along each axis.
    pub counts: [i32; 3],
    /// The lengths that its edges should have.
    pub size: [f64; 3],
}

impl Piece {
    /// The block's parameters at the cell's parameters `at`.
    pub fn in_block(&self, at: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|a| (f64::from(self.index[a]) + at[a]) / f64::from(self.counts[a]))
    }
}

/// A polycube cut into nearly cubic cells.
#[derive(Clone, Debug)]
pub struct Subdivision {
    /// The cells.
    pub cells: Complex,
    /// A position for each vertex; those of the boundary are on the surface if the polycube has a map.
    pub vertices: Vec<Point>,
    /// Where each cell came from.
    pub pieces: Vec<Piece>,
}

impl Subdivision {
    /// Cuts each block into its `counts` of cells, which must agree along each chord and should have its `size`.
    fn new(
        blocks: &Complex,
        corners: &[Point],
        counts: &[[i32; 3]],
        size: impl Fn(usize) -> [f64; 3],
    ) -> Result<Self, Error> {
        let (mut ids, mut vertices, mut cells, mut pieces) = (FxHashMap::default(), Vec::new(), Vec::new(), Vec::new());
        for (block, &[nx, ny, nz]) in (0..).zip(counts) {
            let (x, size) = (blocks.cell(block).map(|v| corners[v as usize]), size(block as usize));
            for n in 0..nx * ny * nz {
                let piece = Piece { block, index: [n % nx, n / nx % ny, n / (nx * ny)], counts: [nx, ny, nz], size };
                cells.push(std::array::from_fn(|corner| {
                    let offset = corner_offset(corner);
                    let point = Image { cell: block, at: [0, 1, 2].map(|a| piece.index[a] + offset[a]) };
                    let first = blocks.images(point, |b| counts[b as usize]).next().unwrap_or(point);
                    intern(&mut ids, &mut vertices, first, || trilinear(&x, piece.in_block(offset.map(f64::from))))
                }));
                pieces.push(piece);
            }
        }
        Ok(Self { cells: Complex::try_from(cells)?, vertices, pieces })
    }

    /// Cells that are their own blocks, and have no size to keep.
    pub(crate) fn of_cells(cells: Complex, vertices: Vec<Point>) -> Self {
        let piece = |block: u32| Piece { block, index: [0; 3], counts: [1; 3], size: [1.0; 3] };
        Self { pieces: (0..cells.cells().len() as u32).map(piece).collect(), cells, vertices }
    }

    /// The cells with the chords of some `edges` halved. Each edge has its lower vertex first.
    ///
    /// The pieces of the result refer to these cells as their blocks.
    pub fn halved(&self, edges: &FxHashSet<[u32; 2]>) -> Result<Self, Error> {
        let (chords, mut halved) = (self.cells.chords(), FxHashSet::default());
        for (corners, chords) in self.cells.cells().iter().zip(&chords) {
            let is_named = |&axis: &usize| (0..8).any(|c| edges.contains(&[corners[c], corners[c ^ 1 << axis]]));
            halved.extend((0..3).filter(is_named).map(|axis| chords[axis]));
        }
        let counts: Vec<[i32; 3]> =
            chords.iter().map(|chords| chords.map(|chord| 1 + i32::from(halved.contains(&chord)))).collect();
        let shrinkage = |count: i32| f64::from(count).powf(KEPT_PROPORTION);
        let size = |cell: usize| [0, 1, 2].map(|a| self.pieces[cell].size[a] / shrinkage(counts[cell][a]));
        Self::new(&self.cells, &self.vertices, &counts, size)
    }
}

impl Polycube {
    /// The mean length of a block's edges along each axis.
    fn edge_lengths(&self, block: u32) -> [f64; 3] {
        let x = self.blocks.cell(block).map(|v| self.vertices[v as usize]);
        let edges = |a: usize| (0..8).filter(move |c| c >> a & 1 == 0).map(move |c| (x[c | 1 << a] - x[c]).norm());
        [0, 1, 2].map(|a| edges(a).sum::<f64>() / 4.0)
    }

    /// The mean length of the chord along each axis of each block.
    pub(crate) fn chord_lengths(&self) -> Vec<[f64; 3]> {
        let chords = self.blocks.chords();
        let mut lengths = vec![(0.0, 0.0); 3 * chords.len()];
        for (block, chords) in (0..).zip(&chords) {
            let mean = self.edge_lengths(block);
            for a in 0..3 {
                // Blocks vote by the area across the chord, which is how many cells the count affects.
                let weight = mean[(a + 1) % 3] * mean[(a + 2) % 3] + f64::MIN_POSITIVE;
                lengths[chords[a]].0 += weight * mean[a];
                lengths[chords[a]].1 += weight;
            }
        }
        chords.iter().map(|chords| chords.map(|chord| lengths[chord].0 / lengths[chord].1)).collect()
    }

    /// How many cells of about [`Polycube::cell_size`] each block gets along each axis.
    fn counts(&self, lengths: &[[f64; 3]]) -> Vec<[i32; 3]> {
        let count = |length: f64| (length / self.cell_size).round().clamp(1.0, 1e6) as i32;
        lengths.iter().map(|lengths| if self.is_fitted { [1; 3] } else { lengths.map(count) }).collect()
    }

    /// How many cells [`Polycube::subdivide`] would make.
    pub fn cell_count(&self) -> f64 {
        self.counts(&self.chord_lengths()).iter().map(|counts| counts.map(f64::from).iter().product::<f64>()).sum()
    }

    /// Cuts every block into cells of about [`Polycube::cell_size`].
    pub fn subdivide(&self, locator: Option<&Locator>) -> Result<Subdivision, Error> {
        let lengths = self.chord_lengths();
        let counts = self.counts(&lengths);
        let size = |block: usize| {
            if self.is_fitted {
                return self.edge_lengths(block as u32).map(|length| length.max(SHORTEST_EDGE));
            }
            [0, 1, 2].map(|a| {
                let r = (lengths[block][a] / f64::from(counts[block][a]) / self.cell_size).max(0.1);
                self.cell_size * r.powf(KEPT_PROPORTION)
            })
        };
        let mut cut = Subdivision::new(&self.blocks, &self.vertices, &counts, size)?;
        if let Some(locator) = locator {
            place_by_map(&cut.cells, &mut cut.vertices, |cell, side, corner| {
                let piece = cut.pieces[cell as usize];
                locator.on_surface(piece.block, side, piece.in_block(corner_offset(corner).map(f64::from)))
            });
        }
        Ok(cut)
    }
}

/// The point at parameters `at` of the trilinear cell with these corners.
pub fn trilinear(corners: &[Point; 8], at: [f64; 3]) -> Point {
    let weight =
        |corner: usize| (0..3).map(|a| if corner >> a & 1 == 1 { at[a] } else { 1.0 - at[a] }).product::<f64>();
    (0..8).map(|corner| corners[corner] * weight(corner)).sum()
}

/// Puts each boundary vertex where `place(cell, side, corner)` says, and the others at the mean of their neighbours.
pub(crate) fn place_by_map(
    cells: &Complex,
    vertices: &mut [Point],
    place: impl Fn(u32, usize, usize) -> Option<Point>,
) {
    let mut placed = vec![false; vertices.len()];
    for (cell, side) in cells.boundary() {
        for corner in side_corners(side) {
            let v = cells.cell(cell)[corner] as usize;
            if !std::mem::replace(&mut placed[v], true) {
                vertices[v] = place(cell, side, corner).unwrap_or(vertices[v]);
            }
        }
    }
    let inner: Vec<(usize, Vec<u32>)> =
        (0..vertices.len()).filter(|&v| !placed[v]).map(|v| (v, cells.adjacent(v as u32))).collect();
    for _ in 0..SMOOTHING_SWEEPS {
        inner.iter().for_each(|(v, around)| vertices[*v] = mean_of(vertices, around));
    }
}
