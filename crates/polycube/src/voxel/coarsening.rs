//! Removes grid planes one by one. A plane stays if the layers beside it cannot be made equal by flipping simple cells.

use super::annealing::Cells;
use super::digital::is_simple;
use super::grid::{Grid, with};
use super::importance::Mass;

/// What a plane that holds all of an axis's faces is worth, against layers that are all twice too thick or thin.
const FLAT_FACE_WORTH: f64 = 12.0;
/// A planned plane goes after all if the layers beside it are together no more than this many cells thick.
const THICKEST_MERGE: f64 = 1.25;
/// Layers that hold both a thin part and a narrow gap merge only up to this many cells thick.
const THICKEST_CONTESTED: f64 = 0.7;

/// The fine grid with its layers gathered into slabs. A slab's cells are stored in its first layer.
struct Slabs<'a> {
    inside: Grid<bool>,
    /// Where each slab starts, and where the last one ends. The outer slabs stay empty.
    planes: [Vec<usize>; 3],
    mass: &'a Mass,
    /// The width that cells should have, in voxels.
    width: f64,
}

/// Cells about `width` voxels wide, with the topology of `inside`.
pub fn coarsen(inside: &Grid<bool>, mass: &Mass, width: f64) -> Cells {
    let changes = |axis: usize, plane: usize| if plane == 0 { 0 } else { inside.changes_across(axis, plane) };
    let faces = [0, 1, 2].map(|axis| Vec::from_iter((0..inside.counts[axis]).map(|plane| changes(axis, plane))));
    let planned = [0, 1, 2].map(|axis| plan(&faces[axis], width));
    let planes = [0, 1, 2].map(|axis| {
        let (first, last) = (planned[axis][0], planned[axis][planned[axis].len() - 1]);
        [0].into_iter().chain(first..=last).chain([inside.counts[axis]]).collect()
    });
    let mut slabs = Slabs { inside: inside.clone(), planes, mass, width };
    let is_spare = |axis: usize, plane: usize| planned[axis].binary_search(&plane).is_err();
    // All axes coarsen together, so that no cell is long while its neighbours' contents are still fine.
    let mut limit = 2.0;
    while limit < 3.0 * width {
        slabs.remove_planes(limit, is_spare);
        limit *= 1.5;
    }
    slabs.remove_planes(THICKEST_MERGE * width, |axis, plane| is_spare(axis, plane) || !is_flat(&faces[axis], plane));
    let inside = Grid::from_fn(slabs.counts(), |at| slabs.get(at));
    let gain = Grid::from_fn(slabs.counts(), |at| slabs.mean_mass(at, at));
    Cells { inside, gain, planes: slabs.planes.map(|planes| planes.iter().map(|&p| p as f64).collect()) }
}

/// How many more faces lie on a plane than on those two layers away: the area of a flat face there.
fn flat_area(faces: &[usize], plane: usize) -> f64 {
    let nearby = faces[plane.saturating_sub(2)].max(faces.get(plane + 2).copied().unwrap_or(0));
    faces[plane].saturating_sub(2 * nearby) as f64
}

fn is_flat(faces: &[usize], plane: usize) -> bool {
    FLAT_FACE_WORTH * flat_area(faces, plane) > faces.iter().sum::<usize>() as f64
}

/// The planes to keep along one axis: about `width` apart, and on the large flat faces.
fn plan(faces: &[usize], width: f64) -> Vec<usize> {
    let first = faces.iter().position(|&count| count > 0).unwrap_or(1);
    let last = faces.iter().rposition(|&count| count > 0).unwrap_or(first);
    let worth = FLAT_FACE_WORTH * (last - first) as f64 / width / faces.iter().sum::<usize>().max(1) as f64;
    let mut best = vec![(0.0, first); last + 1];
    for plane in first + 1..=last {
        let reward = worth * flat_area(faces, plane);
        let cost = |from: usize| best[from].0 + ((plane - from) as f64 / width).log2().powi(2) - reward;
        let earliest = plane.saturating_sub((1.5 * width).ceil() as usize).max(first);
        let choices = (earliest..plane).map(|from| (cost(from), from));
        best[plane] = choices.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    }
    let mut planes = Vec::from_iter(std::iter::successors(Some(last), |&p| (p > first).then_some(best[p].1)));
    planes.reverse();
    planes
}

impl Slabs<'_> {
    fn counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.planes[axis].len() - 1)
    }

    fn start(&self, at: [usize; 3]) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.planes[axis][at[axis]])
    }

    fn get(&self, at: [usize; 3]) -> bool {
        self.inside[self.start(at)]
    }

    fn flip(&mut self, at: [usize; 3]) {
        let start = self.start(at);
        self.inside[start] ^= true;
    }

    fn is_simple(&self, [i, j, k]: [usize; 3]) -> bool {
        is_simple((0..27).map(|n| u32::from(self.get([i + n % 3 - 1, j + n / 3 % 3 - 1, k + n / 9 - 1])) << n).sum())
    }

    fn mean_mass(&self, first: [usize; 3], last: [usize; 3]) -> f64 {
        self.mass.mean(self.start(first), self.start(last.map(|i| i + 1)))
    }

    /// Tries each `removable` plane that would leave a slab at most `limit` thick.
    fn remove_planes(&mut self, limit: f64, removable: impl Fn(usize, usize) -> bool) {
        for axis in 0..3 {
            let mut n = 2;
            while n + 2 < self.planes[axis].len() {
                let [before, plane, after] = [n - 1, n, n + 1].map(|n| self.planes[axis][n]);
                if (after - before) as f64 <= limit && removable(axis, plane) && self.equalise(axis, n) {
                    self.planes[axis].remove(n);
                } else {
                    n += 1;
                }
            }
        }
    }

    /// The cells of slab `upper` that differ from those before them.
    fn changes(&self, axis: usize, upper: usize) -> Vec<[usize; 3]> {
        let ([inner, outer], strides) = ([[1, 2], [0, 2], [0, 1]][axis], self.inside.strides());
        let starts =
            |axis: usize| self.planes[axis][..self.counts()[axis]].iter().map(move |p| p * strides[axis]).enumerate();
        let [below, above] = [upper - 1, upper].map(|n| &self.inside.values[self.planes[axis][n] * strides[axis]..]);
        let mut changes = Vec::new();
        for (j, row) in starts(outer) {
            let differing = starts(inner).filter(|(_, offset)| below[row + offset] != above[row + offset]);
            changes.extend(differing.map(|(i, _)| with(with([upper; 3], inner, i), outer, j)));
        }
        changes
    }

    /// Makes slabs `upper - 1` and `upper` equal, or changes nothing.
    fn equalise(&mut self, axis: usize, upper: usize) -> bool {
        // Each pair has the cell that should rather flip first, and how much it costs to flip the other.
        let order = |[a, b]: [[usize; 3]; 2]| {
            let mass = self.mean_mass(a, b);
            (mass.abs(), if self.get(a) == (mass > 0.0) { [b, a] } else { [a, b] })
        };
        let mut pending: Vec<(f64, [[usize; 3]; 2])> =
            self.changes(axis, upper).into_iter().map(|at| order([with(at, axis, upper - 1), at])).collect();
        let is_contested = |&(_, [a, b]): &(f64, [[usize; 3]; 2])| {
            self.mass.is_contested(self.start(a.min(b)), self.start(a.max(b).map(|i| i + 1)))
        };
        let thickness = (self.planes[axis][upper + 1] - self.planes[axis][upper - 1]) as f64;
        if thickness > (THICKEST_CONTESTED * self.width).max(2.0) && pending.iter().any(is_contested) {
            return false;
        }
        pending.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut flipped = Vec::new();
        while !pending.is_empty() {
            let before = pending.len();
            pending.retain(|&(_, [cell, _])| {
                let is_simple = self.is_simple(cell);
                if is_simple {
                    self.flip(cell);
                    flipped.push(cell);
                }
                !is_simple
            });
            if pending.len() == before {
                let Some(n) = pending.iter().rposition(|&(_, [_, other])| self.is_simple(other)) else {
                    flipped.into_iter().for_each(|cell| self.flip(cell));
                    return false;
                };
                let [_, other] = pending.remove(n).1;
                self.flip(other);
                flipped.push(other);
            }
        }
        true
    }
}
