//! Cells of a grid, with the place of each node and the part of the surface that each boundary face stands for.

use nalgebra::Matrix3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_mesh::{Point, Surface, TriangleTree};

use super::Placed;
use crate::corner_offset;
use crate::voxel::{Grid, indices};

/// The surface is gathered in cubes of this share of a cell.
const GATHERING: f64 = 0.5;
/// A piece of it belongs to the nearest face within this many cells whose normal has at least this cosine with its own.
const OWNER: (f64, f64) = (1.2, 0.35);
/// With creases, a wall whose normal has a smaller cosine with a face's counts so many times: it needs faces of its own.
const STEEP: (f64, f64) = (0.25, 30.0);
/// A larger grid is mostly empty, and not worth its memory.
const MOST_NODES: usize = 4_000_000;

/// The part of the surface that a boundary face stands for.
#[derive(Clone, Copy)]
pub struct Piece {
    /// The solid cell that has the face.
    pub cell: [usize; 3],
    pub side: usize,
    /// For each side, how badly the piece would fit a face that looks that way, in areas of a face.
    pub misfits: [f64; 6],
}

pub struct Lattice {
    /// It has an empty outer layer.
    pub inside: Grid<bool>,
    /// The place of corner 0 of each cell.
    pub nodes: Grid<Point>,
    pub pieces: Vec<Piece>,
    /// Where each of the given cells was.
    origins: Vec<[usize; 3]>,
}

fn corner(cell: [usize; 3], corner: usize) -> [usize; 3] {
    [0, 1, 2].map(|a| cell[a] + corner_offset(corner)[a] as usize)
}

/// The indices of cells that all have the same axes. Bodies follow each other along the first.
fn indices_of(placed: &Placed) -> Option<Vec<[usize; 3]>> {
    let (cells, mut start) = (&placed.cells, 1);
    let mut found: Vec<Option<[i64; 3]>> = vec![None; cells.cells().len()];
    for seed in 0..found.len() {
        if found[seed].is_some() {
            continue;
        }
        let (mut body, mut next) = (vec![(seed as u32, [0; 3])], 0);
        found[seed] = Some([0; 3]);
        while let Some(&(cell, at)) = body.get(next) {
            next += 1;
            for (side, other) in (0..6).filter_map(|side| Some((side, cells.neighbour(cell, side)?))) {
                let mut beyond = at;
                beyond[side / 2] += 2 * (side % 2) as i64 - 1;
                (cells.neighbour(other, side ^ 1) == Some(cell)).then_some(())?;
                match found[other as usize].replace(beyond) {
                    Some(known) => (known == beyond).then_some(())?,
                    None => body.push((other, beyond)),
                }
            }
        }
        let low = [0, 1, 2].map(|a| body.iter().map(|own| own.1[a]).min().unwrap_or(0));
        let shift = [start - low[0], 1 - low[1], 1 - low[2]];
        body.iter().for_each(|&(cell, at)| found[cell as usize] = Some([0, 1, 2].map(|a| at[a] + shift[a])));
        start = body.iter().map(|own| own.1[0] + shift[0] + 2).max()?;
    }
    found.into_iter().map(|at| Some(at?.map(|x| x as usize))).collect()
}

impl Lattice {
    /// None unless the cells are those of a grid.
    pub fn new(placed: &Placed) -> Option<Self> {
        let origins = indices_of(placed)?;
        let counts = [0, 1, 2].map(|a| origins.iter().map(|at| at[a] + 2).max().unwrap_or(0));
        (counts.iter().try_fold(1_usize, |product, &count| product.checked_mul(count))? <= MOST_NODES).then_some(())?;
        let (mut inside, mut nodes) = (Grid::filled(counts, false), Grid::filled(counts, Point::zeros()));
        for (&at, corners) in origins.iter().zip(placed.cells.cells()) {
            inside[at] = true;
            (0..8).for_each(|c| nodes[corner(at, c)] = placed.points[corners[c] as usize]);
        }
        Some(Self { inside, nodes, pieces: Vec::new(), origins })
    }

    /// Shares the `surface` out among the boundary faces of the cells that the lattice was made from.
    pub fn survey(&mut self, Placed { cells, points }: &Placed, surface: &Surface, size: f64, is_creased: bool) {
        let edge = |corners: &[u32; 8], a: usize| points[corners[1 << a] as usize] - points[corners[0] as usize];
        let axis = |a: usize| cells.cells().iter().map(|corners| edge(corners, a)).sum::<Point>().normalize();
        let axes = Matrix3::from_columns(&[0, 1, 2].map(axis));
        let faces = Vec::from_iter(cells.boundary());
        let halves = |&(cell, side): &(u32, usize)| {
            let [a, b, c, d] = cells.outline(cell, side);
            [[a, b, c], [a, c, d]]
        };
        let tree = TriangleTree::new(points, &Vec::from_iter(faces.iter().flat_map(halves)));
        let owned = |&(moment, area): &(Point, Point)| {
            let normal = area.try_normalize(0.0)?;
            let hit = tree.closest_facing(moment, normal, OWNER.1, OWNER.0 * size)?;
            let misfit = |side: usize| {
                let cosine = axes.tr_mul(&normal)[side / 2] * (2.0 * (side % 2) as f64 - 1.0);
                let weight = if is_creased && cosine < STEEP.0 { STEEP.1 } else { 1.0 };
                weight * (1.0 - cosine).powi(2) * area.norm() / (size * size)
            };
            Some((hit.triangle as usize / 2, std::array::from_fn::<f64, 6, _>(misfit)))
        };
        let piece = |&(cell, side): &(u32, usize)| Piece { cell: self.origins[cell as usize], side, misfits: [0.0; 6] };
        self.pieces = faces.iter().map(piece).collect();
        for (face, misfits) in gathered(surface, GATHERING * size).par_iter().filter_map(owned).collect::<Vec<_>>() {
            (0..6).for_each(|side| self.pieces[face].misfits[side] += misfits[side]);
        }
    }

    /// The solid cells as a complex.
    pub fn cells(&self) -> Option<Placed> {
        let solid = indices(self.inside.counts).filter(|&at| self.inside[at]);
        let cells = solid.map(|at| std::array::from_fn(|c| self.nodes.offset(corner(at, c)) as u32));
        Placed::new(cells.collect(), &self.nodes.values)
    }
}

/// The centre and the area vector of the surface in each cube of side `spacing`, for each way that it faces there.
fn gathered(surface: &Surface, spacing: f64) -> Vec<(Point, Point)> {
    let (mut numbers, mut sums) = (FxHashMap::default(), Vec::<(Point, Point, f64)>::new());
    for [a, b, c] in surface.bisected(2.0 * spacing).faces() {
        let (centre, area) = ((a + b + c) / 3.0, (b - a).cross(&(c - a)) / 2.0);
        let Some(normal) = area.try_normalize(0.0) else { continue };
        let key = (centre.map(|x| (x / spacing).floor() as i32), normal.map(|x| (1.5 * x).round() as i8));
        let number = tsolid_base::intern(&mut numbers, &mut sums, key, Default::default);
        let sum = &mut sums[number as usize];
        *sum = (sum.0 + centre * area.norm(), sum.1 + area, sum.2 + area.norm());
    }
    sums.into_iter().map(|(moment, area, total)| (moment / total, area)).collect()
}
