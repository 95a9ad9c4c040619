//! Gathers swept cells into a polycube.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use tsolid_base::intern;
use tsolid_mesh::Point;
use tsolid_polycube::{Complex, Polycube};

use crate::Error;

/// No element limit that fits in memory allows more.
pub const MOST_CELLS: usize = 1_000_000;
/// A straight run has no more cells than this unless they are capped, and a bending beam needs no more.
pub const ALONG_RUN: f64 = 12.0;
/// A section has at least this many cells along its diagonal.
pub const ACROSS_SECTION: f64 = 2.5;

/// Cells whose vertices are known by keys.
pub struct Cells<Key> {
    numbers: FxHashMap<Key, u32>,
    vertices: Vec<Point>,
    cells: Vec<[u32; 8]>,
}

impl<Key: Copy + Eq + Hash> Cells<Key> {
    /// Refuses an `expected` number of cells that is too large.
    pub fn new(expected: f64) -> Result<Self, Error> {
        let empty = Self { numbers: FxHashMap::default(), vertices: Vec::new(), cells: Vec::new() };
        if expected <= MOST_CELLS as f64 { Ok(empty) } else { Err(Error::TooFine) }
    }

    /// Adds the cell between two faces, which run anticlockwise as seen from the second.
    pub fn add(&mut self, faces: [[Key; 4]; 2], place: impl Fn(Key) -> Point) {
        let keys: [Key; 8] = std::array::from_fn(|corner| faces[corner / 4][[0, 1, 3, 2][corner % 4]]);
        self.cells.push(keys.map(|key| intern(&mut self.numbers, &mut self.vertices, key, || place(key))));
    }

    /// The blocks, if their boundary has the Euler characteristic of the part's.
    pub fn finish(self, euler: i64) -> Result<Polycube, Error> {
        let blocks = Complex::try_from(self.cells)?;
        if blocks.boundary_euler() != euler {
            return Err(Error::Mismatch);
        }
        let edge =
            |cell: &[u32; 8], to: usize| (self.vertices[cell[to] as usize] - self.vertices[cell[0] as usize]).norm();
        let middle = |cell: &[u32; 8]| {
            let mut lengths = [1, 2, 4].map(|to| edge(cell, to));
            lengths.sort_by(f64::total_cmp);
            lengths[1]
        };
        let cell_size = blocks.cells().iter().map(middle).sum::<f64>() / blocks.cells().len() as f64;
        Ok(Polycube { is_fitted: true, ..Polycube::new(blocks, self.vertices, cell_size) })
    }
}
