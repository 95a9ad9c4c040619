//! Flattens staircases and removes edge-only and corner-only contacts, by simulated annealing over simple cells.

use std::sync::LazyLock;

use tsolid_base::Random;

use super::digital::{around_corner, is_simple};
use super::grid::{Grid, indices, with};
use crate::Error;

/// The cost of each step away from valence four, where misplacing a cell costs about 1. Annealing starts this hot.
const CORNER: f64 = 0.12;
/// The further cost of a vertex whose faces look opposite ways.
const TWIST: f64 = 3.0 * CORNER;
/// The cost at each end of a singular edge.
const EDGE: f64 = 0.1 * CORNER;
const SWEEPS: usize = 150;
/// The cost at each end of an edge-only contact, which must outweigh everything else at a cell.
const EDGE_CONTACT: f64 = 12.0;
/// A corner-only contact opens through an edge-only one, so it must cost more than both ends of that.
const CORNER_CONTACT: f64 = 3.0 * EDGE_CONTACT;
/// Each attempt adds planes at the contacts that are left.
const MOST_ATTEMPTS: usize = 12;

/// Of the eight cells round a vertex, the four round each of its edges.
const ROUND_EDGES: [u8; 6] = [0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0];

/// A coarse grid with an empty outer layer.
pub struct Cells {
    pub inside: Grid<bool>,
    /// What making a cell solid is worth: about 1 inside the solid and -1 outside.
    pub gain: Grid<f64>,
    /// The planes' positions, in voxels.
    pub planes: [Vec<f64>; 3],
}

/// Whether the boundary is manifold at a vertex with these eight cells: both they and the rest are joined through faces.
fn is_manifold(cells: u8) -> bool {
    let is_joined = |set: u8| {
        let beside = |c: u8| 1 << (c ^ 1) | 1 << (c ^ 2) | 1 << (c ^ 4);
        let grow = |part: u8, _| set & (0..8).filter(|c| part >> c & 1 == 1).fold(part, |part, c| part | beside(c));
        (0..8).fold(set & set.wrapping_neg(), grow) == set
    };
    let is_chequered = |face: u8| [0x69, 0x96].iter().any(|diagonals| cells & face == diagonals & face);
    is_joined(cells) && is_joined(!cells) && !ROUND_EDGES.into_iter().any(is_chequered)
}

/// The valence of a vertex with these eight cells, and whether some of its faces look opposite ways.
fn valence(cells: usize) -> (usize, bool) {
    let faces = |axis: usize, from: usize| {
        (0..8).filter(move |c| c >> axis & 1 == from && cells >> c & 1 > cells >> (c ^ 1 << axis) & 1).count()
    };
    ((0..6).map(|side| faces(side / 2, side % 2)).sum(), (0..3).any(|axis| faces(axis, 0) > 0 && faces(axis, 1) > 0))
}

/// What a vertex costs, by its eight cells: its distance from valence four, and the singular edges that end at it.
static VERTEX_COSTS: LazyLock<[f64; 256]> = LazyLock::new(|| {
    std::array::from_fn(|cells| {
        let edges = ROUND_EDGES.iter().filter(|&&face| (cells as u8 & face).count_ones() % 2 == 1).count();
        // With faces that look opposite ways, the boundary must twist hard to lie flat.
        let (valence, is_twisted) = valence(cells);
        match valence {
            0 => 0.0,
            _ if [0x7e, 0xbd, 0xdb, 0xe7].contains(&cells) => CORNER_CONTACT,
            _ if !is_manifold(cells as u8) => EDGE_CONTACT,
            _ => CORNER * valence.abs_diff(4) as f64 + TWIST * f64::from(u8::from(is_twisted)) + EDGE * edges as f64,
        }
    })
});

/// The same in extraordinary points; none where the boundary is not manifold.
pub fn vertex_irregularity(cells: u8) -> Option<f64> {
    Some(VERTEX_COSTS[usize::from(cells)]).filter(|&cost| cost < EDGE_CONTACT).map(|cost| cost / CORNER)
}

impl Cells {
    /// Leaves a solid whose boundary is a manifold with few corners.
    pub fn flatten(&mut self) -> Result<(), Error> {
        let mut random = Random::new(0);
        for _ in 0..MOST_ATTEMPTS {
            self.anneal(&mut random);
            let contacts = self.contacts();
            if contacts.is_empty() {
                return Ok(());
            }
            self.make_room(&contacts, &mut random);
        }
        Err(Error::Unresolved { place: None })
    }

    fn anneal(&mut self, random: &mut Random) {
        let inner = indices(self.inside.counts).filter(|&at| self.inside.is_inner(at));
        let inner: Vec<usize> = inner.map(|at| self.inside.offset(at)).collect();
        let [_, row, plane] = self.inside.strides();
        // What flipping each cell would cost, until it or a neighbour flips.
        let (mut front, mut rises) = (Vec::new(), vec![None; self.inside.values.len()]);
        let mut is_mixed = vec![None; rises.len()];
        for sweep in 0..SWEEPS {
            if sweep % 8 == 0 {
                let mixes = |cell: usize| ![0, (1 << 27) - 1].contains(&self.inside.neighbourhood(cell));
                front =
                    inner.iter().copied().filter(|&cell| *is_mixed[cell].get_or_insert_with(|| mixes(cell))).collect();
            }
            let temperature = CORNER * (1.0 - sweep as f64 / (0.95 * SWEEPS as f64)).max(0.0);
            for &cell in &front {
                let rise = *rises[cell].get_or_insert_with(|| self.rise(cell));
                if rise < 8.0 * temperature
                    && (rise < 0.0 || random.fraction() < (-rise / temperature).exp())
                    && is_simple(self.inside.neighbourhood(cell))
                {
                    self.inside.values[cell] ^= true;
                    for first in (0..9).map(|n| cell + n % 3 * row + n / 3 * plane - 1 - row - plane) {
                        rises[first..first + 3].fill(None);
                        is_mixed[first..first + 3].fill(None);
                    }
                }
            }
        }
    }

    /// The cost of flipping an inner cell.
    fn rise(&self, cell: usize) -> f64 {
        let before = self.inside.neighbourhood(cell);
        let cost =
            |cells: u32| (0..8).map(|corner| VERTEX_COSTS[usize::from(around_corner(cells, corner))]).sum::<f64>();
        let loss = if self.inside.values[cell] { self.gain.values[cell] } else { -self.gain.values[cell] };
        loss + cost(before ^ 1 << 13) - cost(before)
    }

    /// The cells above and beyond each vertex at which the boundary is not manifold.
    fn contacts(&self) -> Vec<[usize; 3]> {
        let cells = |at: [usize; 3]| around_corner(self.inside.neighbourhood(self.inside.offset(at)), 0);
        indices(self.inside.counts).filter(|&at| self.inside.is_inner(at) && !is_manifold(cells(at))).collect()
    }

    /// Halves the thickest layer at each contact that has none halved yet.
    fn make_room(&mut self, contacts: &[[usize; 3]], random: &mut Random) {
        let mut halved: [Vec<usize>; 3] = Default::default();
        for at in contacts {
            let layers = || (0..3).flat_map(|axis| [(axis, at[axis] - 1), (axis, at[axis])]);
            if !layers().any(|(axis, layer)| halved[axis].contains(&layer)) {
                let thickness = |(axis, layer): (usize, usize)| {
                    let own = self.planes[axis][layer + 1] - self.planes[axis][layer];
                    (own * (1.0 + 0.3 * random.fraction()), axis, layer)
                };
                let thickest =
                    layers().filter(|&(_, layer)| layer > 0).map(thickness).max_by(|a, b| a.0.total_cmp(&b.0));
                thickest.into_iter().for_each(|(_, axis, layer)| halved[axis].push(layer));
            }
        }
        for (axis, halved) in halved.iter().enumerate() {
            let copies = |layer: usize| vec![layer; 1 + usize::from(halved.contains(&layer))];
            let sources: Vec<usize> = (0..self.inside.counts[axis]).flat_map(copies).collect();
            let counts = with(self.inside.counts, axis, sources.len());
            self.inside = Grid::from_fn(counts, |at| self.inside[with(at, axis, sources[at[axis]])]);
            self.gain = Grid::from_fn(counts, |at| self.gain[with(at, axis, sources[at[axis]])]);
            let middles: Vec<f64> =
                halved.iter().map(|&layer| 0.5 * (self.planes[axis][layer] + self.planes[axis][layer + 1])).collect();
            self.planes[axis].extend(middles);
            self.planes[axis].sort_by(f64::total_cmp);
        }
    }
}
