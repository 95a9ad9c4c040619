//! Which cells have been split in four.

use rustc_hash::FxHashSet;

use super::lattice::{CORNERS, Square};
use super::quads::{MOST_FACES, Quads};
use crate::Error;

/// Cells of this level are 1e-6 of their face, and keep ten digits of their shape.
const MOST_LEVEL: u32 = 20;

/// A quadtree over each face. The ring of an extraordinary point is split whole or not at all.
#[derive(Clone, Debug)]
pub struct Hierarchy {
    /// The level of the coarsest cells: 1 if a face has an extraordinary point and another or a boundary vertex.
    pub first: u32,
    split: FxHashSet<Square>,
}

impl Hierarchy {
    /// Checks a list of split cells, each as face, level and coordinates.
    pub fn new(quads: &Quads, listed: &[[u32; 4]]) -> Result<Self, Error> {
        let is_crowded = |face: &[u32; 4]| {
            let count = face.iter().filter(|&&vertex| quads.is_extraordinary(vertex)).count();
            count > 1 || (count == 1 && face.iter().any(|&vertex| quads.is_on_boundary(vertex)))
        };
        let first = u32::from(quads.faces.iter().any(is_crowded));
        let refuse = |n: usize, why: &str| invalid!("split cell {n} {why}; correct or remove it");
        let exists = |&[face, level, i, j]: &[u32; 4]| {
            (face as usize) < quads.faces.len() && (first..MOST_LEVEL).contains(&level) && i.max(j) >> level == 0
        };
        if let Some(n) = listed.iter().position(|cell| !exists(cell)) {
            return refuse(n, "does not exist");
        }
        let cells = listed.iter().map(|&[face, level, i, j]| Square { face, level, at: [i as i32, j as i32] });
        let hierarchy = Self { first, split: cells.clone().collect() };
        let is_whole = |cell| hierarchy.required(quads, cell).iter().all(|other| hierarchy.split.contains(other));
        match cells.clone().position(|cell| !is_whole(cell)) {
            Some(n) => refuse(n, "needs its parent and the ring of its extraordinary point to be split too"),
            None => hierarchy.bounded(quads),
        }
    }

    pub fn listed(&self) -> Vec<[u32; 4]> {
        let entry = |&Square { face, level, at: [i, j] }: &Square| [face, level, i as u32, j as u32];
        let mut cells: Vec<_> = self.split.iter().map(entry).collect();
        cells.sort_unstable();
        cells
    }

    /// The hierarchy before any refinement.
    pub fn coarsest(&self) -> Self {
        Self { first: self.first, split: FxHashSet::default() }
    }

    /// Whether a cell is a leaf or has been split.
    pub fn has(&self, cell: Square) -> bool {
        cell.level <= self.first || cell.parent().is_some_and(|parent| self.split.contains(&parent))
    }

    /// The cells that are not split, face by face.
    pub fn leaves(&self, quads: &Quads) -> Vec<Square> {
        let (mut leaves, mut next) =
            (Vec::new(), (0..quads.faces.len() as u32).rev().map(Square::whole).collect::<Vec<_>>());
        while let Some(cell) = next.pop() {
            if self.has(cell.child(0)) {
                next.extend((0..4).rev().map(|corner| cell.child(corner)));
            } else {
                leaves.push(cell);
            }
        }
        leaves
    }

    pub fn is_uniform(&self, quads: &Quads) -> bool {
        self.leaves(quads).windows(2).all(|pair| pair[0].level == pair[1].level)
    }

    /// Splits cells together with those that touch them, since a finer B-spline does not fit in one.
    pub fn refined(&self, quads: &Quads, cells: &[Square]) -> Result<Self, Error> {
        if let Some(cell) = cells.iter().find(|cell| cell.level >= MOST_LEVEL) {
            let face = cell.face;
            return fell_short!("face {face} has been split {MOST_LEVEL} times; refine it less");
        }
        let mut hierarchy = self.clone();
        for &cell in cells {
            let mut next: Vec<Square> = CORNERS.iter().flat_map(|&corner| quads.touching(cell, corner)).collect();
            while let Some(cell) = next.pop() {
                if hierarchy.split.insert(cell) {
                    next.extend(self.required(quads, cell));
                }
            }
        }
        hierarchy.bounded(quads)
    }

    /// The cells that must be split if `cell` is.
    fn required(&self, quads: &Quads, cell: Square) -> Vec<Square> {
        let ring = quads.extraordinary_corner(cell).into_iter().flat_map(|(_, vertex)| quads.ring(vertex, cell.level));
        ring.map(|pair| pair.0).chain(cell.parent().filter(|parent| parent.level >= self.first)).collect()
    }

    fn bounded(self, quads: &Quads) -> Result<Self, Error> {
        let count = (quads.faces.len() << (2 * self.first)) + 3 * self.split.len();
        if count > MOST_FACES {
            return fell_short!("{count} elements are more than {MOST_FACES}; refine less");
        }
        Ok(self)
    }
}
