//! Gives the sampled solid exactly the surface's topology.
//!
//! Sampling leaves false handles and islands wherever the solid or a gap tapers to nothing. So each shell is grown
//! from its deepest voxel by simple voxels, which makes a ball, and then as many handles are closed as the shell has,
//! the thickest first.

use std::collections::VecDeque;

use tsolid_base::sorted_unique;
use tsolid_mesh::Surface;

use super::digital::{euler_characteristic, is_simple, topological_numbers};
use super::grid::Grid;
use super::sampling::sample;

/// Depths beyond this many voxels all count the same.
const REACH: usize = 5;
/// A voxel with at least this squared depth is no artefact of sampling.
const SURE: i16 = 3;

pub struct Grown {
    /// The solid, if it has the surface's Euler characteristic.
    pub inside: Option<Grid<bool>>,
    /// A place where the grid may be too coarse to have put the handles right.
    pub doubt: Option<[usize; 3]>,
}

/// Grows `surface`, which is in voxel units, on a grid of `counts`.
pub fn grow_solid(surface: &Surface, counts: [usize; 3]) -> Grown {
    let mut shells = surface.shells();
    // A shell encloses more than any shell within it.
    shells.sort_by(|a, b| b.volume().abs().total_cmp(&a.volume().abs()));
    let (mut inside, mut doubt, mut is_complete) = (Grid::filled(counts, false), None, true);
    for (n, shell) in shells.iter().enumerate() {
        let mut domain = sample(shell, counts);
        if n > 0 {
            let surroundings = if shell.volume() > 0.0 { 0 } else { (1 << 27) - 1 };
            for (v, value) in domain.values.iter_mut().enumerate() {
                *value = *value && inside.neighbourhood(v) == surroundings;
            }
        }
        let mut growth = Growth::new(&domain);
        is_complete &= growth.grow(shell.genus());
        doubt = doubt.or(growth.doubt().map(|voxel| domain.index_of(voxel)));
        inside.values.iter_mut().zip(growth.grown.values).for_each(|(value, grown)| *value ^= grown);
    }
    is_complete = is_complete && 2 * euler_characteristic(&inside) == surface.euler();
    Grown { inside: is_complete.then_some(inside), doubt }
}

struct Growth {
    /// Squared, and zero outside the shell.
    depth: Grid<i16>,
    grown: Grid<bool>,
    /// The voxels to try, by depth.
    queues: Vec<VecDeque<u32>>,
    is_queued: Vec<bool>,
    /// Voxels that were not simple when tried.
    refused: Vec<u32>,
    /// The thinnest handle that was closed.
    last_bridge: Option<usize>,
}

impl Growth {
    fn new(domain: &Grid<bool>) -> Self {
        let depth = domain.squared_distances(false, REACH);
        let (queues, is_queued) = (vec![VecDeque::new(); (REACH + 1).pow(2) + 1], vec![false; depth.values.len()]);
        let grown = Grid::filled(domain.counts, false);
        Self { depth, grown, queues, is_queued, refused: Vec::new(), last_bridge: None }
    }

    /// Whether the shell could be given its genus.
    fn grow(&mut self, genus: usize) -> bool {
        let Some(seed) = self.deepest(0..self.depth.values.len()) else { return false };
        self.spread_from(seed);
        for _ in 0..genus {
            let Some(bridge) = self.bridge() else { return false };
            self.last_bridge = Some(bridge);
            self.spread_from(bridge);
        }
        true
    }

    fn deepest(&self, voxels: impl Iterator<Item = usize>) -> Option<usize> {
        voxels.filter(|&v| self.depth.values[v] > 0 && !self.grown.values[v]).max_by_key(|&v| self.depth.values[v])
    }

    /// The deepest voxel that would close one handle.
    fn bridge(&mut self) -> Option<usize> {
        self.refused = sorted_unique(self.refused.iter().copied().filter(|&v| !self.grown.values[v as usize]));
        let refused = self.refused.iter().map(|&v| v as usize);
        self.deepest(refused.filter(|&v| topological_numbers(self.grown.neighbourhood(v)) == [2, 1]))
    }

    /// A thick part that was left out, or a handle that had to be guessed among equally thin ones.
    fn doubt(&mut self) -> Option<usize> {
        let left_out = self.deepest(0..self.depth.values.len()).filter(|&v| self.depth.values[v] >= SURE);
        left_out.or(self.last_bridge.filter(|&v| self.depth.values[v] < SURE && self.bridge().is_some()))
    }

    fn spread_from(&mut self, start: usize) {
        let [_, row, plane] = self.grown.strides();
        let mut next = Some(start);
        // A voxel is queued again only when a neighbour has been added, so at most 26 times.
        while let Some(voxel) = next {
            self.grown.values[voxel] = true;
            for first in (0..9).map(|n| voxel + n % 3 * row + n / 3 * plane - 1 - row - plane) {
                for other in first..first + 3 {
                    let is_left = self.depth.values[other] > 0 && !self.grown.values[other];
                    if is_left && !std::mem::replace(&mut self.is_queued[other], true) {
                        self.queues[self.depth.values[other] as usize].push_back(other as u32);
                    }
                }
            }
            next = self.next_simple();
        }
    }

    fn next_simple(&mut self) -> Option<usize> {
        for queue in self.queues.iter_mut().rev() {
            while let Some(voxel) = queue.pop_front() {
                self.is_queued[voxel as usize] = false;
                if is_simple(self.grown.neighbourhood(voxel as usize)) {
                    return Some(voxel as usize);
                }
                self.refused.push(voxel);
            }
        }
        None
    }
}
