//! The vertex functions of one uniform level, by the averaging rule that Liu 2015 proposes in §7.2.
//!
//! A cell's eight inner Bézier points blend its corners by 8/27, 4/27, 2/27 and 1/27, and every other Bézier point is
//! the mean of the nearest inner points of the cells around it. On the boundary the same rule runs on the boundary
//! quadrilaterals. On a regular grid this is the uniform cubic B-spline, with a natural end condition.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_tmesh::{Cell, Site, TMesh};

use crate::rational::Children;

/// Bernstein coefficients by blending function or by vertex.
#[derive(Clone, Default)]
pub struct Rows {
    pub owners: Vec<u32>,
    pub rows: Vec<[f64; 64]>,
    index: FxHashMap<u32, usize>,
}

impl Rows {
    /// The row of `owner`, which starts as zeros.
    pub fn entry(&mut self, owner: u32) -> &mut [f64; 64] {
        let n = *self.index.entry(owner).or_insert(self.owners.len());
        if n == self.owners.len() {
            self.owners.push(owner);
            self.rows.push([0.0; 64]);
        }
        &mut self.rows[n]
    }

    pub fn get(&self, owner: u32) -> Option<&[f64; 64]> {
        self.index.get(&owner).map(|&n| &self.rows[n])
    }
}

#[derive(Default)]
struct Vertex {
    cells: Vec<u32>,
    /// The blending functions that have this vertex's function as a child, and by how much.
    parents: Vec<(u32, f64)>,
}

/// The part of one uniform level on which some child of that level does not vanish.
#[derive(Default)]
pub struct Level {
    numbers: FxHashMap<Cell, u32>,
    /// Each cell's vertices, and its sides on the boundary as a set.
    cells: Vec<([u32; 8], u8)>,
    vertices: Vec<Vertex>,
}

/// The corners, as a set, of the smallest part of the cube that holds Bézier point `n`, and the nearest of them.
fn carrier(n: usize) -> (u8, usize) {
    let (mut corners, mut nearest) = (0xff, 0);
    for (axis, lower) in [0x55, 0x33, 0x0f].into_iter().enumerate() {
        let i = n >> (2 * axis) & 3;
        corners &= [lower, 0xff, 0xff, !lower][i];
        nearest |= (i / 2) << axis;
    }
    (corners, nearest)
}

impl Level {
    pub fn new(tmesh: &TMesh, level: u8, functions: &[Children]) -> Self {
        let (mut this, mut numbers, mut sites) = (Self::default(), FxHashMap::default(), Vec::new());
        let mut vertex = |site: Site, sites: &mut Vec<Site>, vertices: &mut Vec<Vertex>| {
            *numbers.entry(site).or_insert_with(|| {
                sites.push(site);
                vertices.push(Vertex::default());
                sites.len() as u32 - 1
            })
        };
        for (function, children) in (0..).zip(functions).filter(|(_, children)| children.level == level) {
            for &(site, coefficient) in &children.terms {
                let v = vertex(site, &mut sites, &mut this.vertices);
                this.vertices[v as usize].parents.push((function, coefficient));
            }
        }
        // A vertex function covers two rings of cells.
        let mut done = 0;
        for _ in 0..2 {
            let around: Vec<Cell> =
                sites[done..].par_iter().flat_map_iter(|&site| tmesh.octants(site).map(|o| o.cell(level))).collect();
            done = sites.len();
            for cell in around {
                let number = this.cells.len() as u32;
                if *this.numbers.entry(cell).or_insert(number) == number {
                    let corners = std::array::from_fn(|c| {
                        vertex(tmesh.canonical(cell.corner(c)), &mut sites, &mut this.vertices)
                    });
                    corners.iter().for_each(|&v| this.vertices[v as usize].cells.push(number));
                    this.cells.push((
                        corners,
                        tmesh.boundary_sides(cell.root, cell.low, cell.corner(7).at).map(|side| 1 << side).sum(),
                    ));
                }
            }
        }
        this
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> + '_ {
        self.numbers.keys().copied()
    }

    /// Adds the children of this level to the blending functions' rows on `cell`.
    pub fn add_children(&self, cell: Cell, functions: &mut Rows) {
        let Some(&number) = self.numbers.get(&cell) else { return };
        let children = self.vertex_functions(number);
        for (&vertex, child) in children.owners.iter().zip(&children.rows) {
            for &(function, coefficient) in &self.vertices[vertex as usize].parents {
                functions.entry(function).iter_mut().zip(child).for_each(|(sum, x)| *sum += coefficient * x);
            }
        }
    }

    fn vertex_functions(&self, number: u32) -> Rows {
        let own = self.cells[number as usize].0;
        let mut around: Vec<u32> = own.iter().flat_map(|&v| self.vertices[v as usize].cells.iter().copied()).collect();
        around.sort_unstable();
        around.dedup();
        // Each term is a Bézier point, a cell or one of its boundary sides, and the corner there that is nearest.
        let mut terms: Vec<(usize, &[u32; 8], Option<usize>, usize)> = Vec::with_capacity(300);
        let mut counts = [[0_u32; 2]; 64];
        for (corners, sides) in around.iter().map(|&cell| &self.cells[cell as usize]) {
            let theirs = own.map(|v| corners.iter().position(|&u| u == v));
            for side in [None].into_iter().chain((0..6).filter(|side| sides >> side & 1 == 1).map(Some)) {
                let is_shared =
                    |c: &usize| theirs[*c].is_some_and(|t| side.is_none_or(|side| t >> (side / 2) & 1 == side % 2));
                let shared: u8 = (0..8).filter(is_shared).map(|c| 1 << c).sum();
                for n in 0..64 {
                    let (needed, nearest) = carrier(n);
                    if let Some(corner) = theirs[nearest].filter(|_| needed & !shared == 0) {
                        terms.push((n, corners, side, corner));
                        counts[n][usize::from(side.is_some())] += 1;
                    }
                }
            }
        }
        let mut rows = Rows::default();
        for (n, corners, side, nearest) in terms {
            let (total, normal) = match (side, counts[n]) {
                (None, [cells, 0]) => (27 * cells, 0),
                (None, _) => continue,
                (Some(side), [_, faces]) => (18 * faces, 1 << (side / 2)),
            };
            for corner in (0..8)
                .filter(|c| (c ^ nearest) & normal == 0 && !self.vertices[corners[*c] as usize].parents.is_empty())
            {
                rows.entry(corners[corner])[n] += f64::from(8 >> (corner ^ nearest).count_ones()) / f64::from(total);
            }
        }
        rows
    }
}
