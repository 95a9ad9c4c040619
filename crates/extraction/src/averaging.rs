//! The vertex functions of one uniform level, by the averaging rule that Liu 2015 proposes in §7.2.
//!
//! A cell's eight inner Bézier points blend its corners by 8/27, 4/27, 2/27 and 1/27, and every other Bézier point is
//! the mean of the nearest inner points of the cells around it. On the boundary the same rule runs on the boundary
//! quadrilaterals. Along a crease it runs on the edges, and a sharp corner is its own Bézier point.
//! On a regular grid this is the uniform cubic B-spline, with a natural end condition.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_tmesh::{Cell, Site, TMesh};

use crate::rational::Children;

/// Blending functions, each with a coefficient.
pub type Terms = Vec<(u32, f64)>;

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
    parents: Terms,
    /// The vertices that a crease leads to.
    creases: Vec<u32>,
    is_corner: bool,
}

/// Some cells of one uniform level, and their vertices.
#[derive(Default)]
pub struct Level {
    numbers: FxHashMap<Cell, u32>,
    /// Each cell's vertices, and its sides on the boundary as a set.
    cells: Vec<([u32; 8], u8)>,
    vertices: Vec<Vertex>,
    sites: Vec<Site>,
    by_site: FxHashMap<Site, u32>,
}

/// The corners, as a set, of the smallest part of the cube that holds Bézier point `n`, and the nearest of them.
pub fn carrier(n: usize) -> (u8, usize) {
    let (mut corners, mut nearest) = (0xff, 0);
    for (axis, lower) in [0x55, 0x33, 0x0f].into_iter().enumerate() {
        let i = n >> (2 * axis) & 3;
        corners &= [lower, 0xff, 0xff, !lower][i];
        nearest |= (i / 2) << axis;
    }
    (corners, nearest)
}

impl Level {
    /// The part of a level on which some child of that level does not vanish.
    pub fn of_children(tmesh: &TMesh, level: u8, functions: &[Children]) -> Self {
        let mut this = Self::default();
        for (function, children) in (0..).zip(functions).filter(|(_, children)| children.level == level) {
            for &(site, coefficient) in &children.terms {
                let vertex = this.add_vertex(site);
                this.vertices[vertex as usize].parents.push((function, coefficient));
            }
        }
        // A vertex function covers two rings of cells.
        let mut done = 0;
        for _ in 0..2 {
            let around: Vec<Cell> = this.sites[done..]
                .par_iter()
                .flat_map_iter(|&site| tmesh.octants(site).map(|o| o.cell(level)))
                .collect();
            done = this.sites.len();
            around.into_iter().for_each(|cell| this.add_cell(tmesh, cell));
        }
        this
    }

    pub fn of_cells(tmesh: &TMesh, cells: impl Iterator<Item = Cell>) -> Self {
        let mut this = Self::default();
        cells.for_each(|cell| this.add_cell(tmesh, cell));
        this
    }

    fn add_vertex(&mut self, site: Site) -> u32 {
        *self.by_site.entry(site).or_insert_with(|| {
            self.sites.push(site);
            self.vertices.push(Vertex::default());
            self.sites.len() as u32 - 1
        })
    }

    fn add_cell(&mut self, tmesh: &TMesh, cell: Cell) {
        let number = self.cells.len() as u32;
        if *self.numbers.entry(cell).or_insert(number) == number {
            let corners = std::array::from_fn(|c| self.add_vertex(tmesh.canonical(cell.corner(c))));
            corners.iter().for_each(|&v| self.vertices[v as usize].cells.push(number));
            for c in (0..8).filter(|_| !tmesh.marks().edges.is_empty()) {
                let vertex = &mut self.vertices[corners[c] as usize];
                vertex.is_corner = tmesh.corner_at(cell.corner(c)).is_some();
                for axis in (0..3).filter(|&axis| tmesh.curve_along(cell.corner(c), axis).is_some()) {
                    if !vertex.creases.contains(&corners[c ^ 1 << axis]) {
                        vertex.creases.push(corners[c ^ 1 << axis]);
                    }
                }
            }
            let sides = tmesh.boundary_sides(cell.root, cell.low, cell.corner(7).at);
            self.cells.push((corners, sides.map(|side| 1 << side).sum()));
        }
    }

    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    pub fn corners(&self, cell: Cell) -> Option<[u32; 8]> {
        self.numbers.get(&cell).map(|&number| self.cells[number as usize].0)
    }

    /// The blending functions that have a vertex's function as a child.
    pub fn terms(&self, vertex: u32) -> &Terms {
        &self.vertices[vertex as usize].parents
    }

    pub fn terms_at(&self, site: Site) -> &[(u32, f64)] {
        self.by_site.get(&site).map_or(&[], |&vertex| self.terms(vertex))
    }

    pub fn set_terms(&mut self, terms: Vec<Terms>) {
        self.vertices.iter_mut().zip(terms).for_each(|(vertex, terms)| vertex.parents = terms);
    }

    /// For each vertex, whether both rings of cells around it are here and `counts` holds for them all.
    pub fn two_rings_within(&self, tmesh: &TMesh, level: u8, counts: impl Fn(Cell) -> bool + Sync) -> Vec<bool> {
        let has_ring = |&site: &Site| {
            tmesh.octants(site).map(|o| o.cell(level)).all(|c| self.numbers.contains_key(&c) && counts(c))
        };
        let one: Vec<bool> = self.sites.par_iter().map(has_ring).collect();
        let both =
            |vertex: &Vertex| vertex.cells.iter().flat_map(|&c| self.cells[c as usize].0).all(|v| one[v as usize]);
        self.vertices.iter().map(both).collect()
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

    /// Bézier point `n` of a cell as a sum of vertices, if the nearest vertex is sharp and the mean does not apply.
    ///
    /// A mean across a crease or round a corner would cut through the angle, and leave the solid where that is reflex.
    fn near_crease(&self, corners: &[u32; 8], n: usize) -> Option<Terms> {
        let (carrier, nearest) = carrier(n);
        let (own, vertex) = (corners[nearest], &self.vertices[corners[nearest] as usize]);
        let spans = |carrier: u8| (0..8).filter(move |c| carrier >> c & 1 == 1);
        let blend = |corners: &[u32; 8], carrier: u8, nearest: usize| -> Terms {
            let rank = carrier.count_ones().ilog2();
            spans(carrier)
                .map(|c| (corners[c], f64::from(1 << (rank - (c ^ nearest).count_ones())) / f64::from(3_u32.pow(rank))))
                .collect()
        };
        if vertex.creases.is_empty() || carrier == 0xff {
            return None;
        }
        if vertex.is_corner || spans(carrier).any(|c| vertex.creases.contains(&corners[c])) {
            return Some(blend(corners, carrier, nearest));
        }
        // What is left takes the mean along the crease alone: of its two edges, or of the two faces on them.
        let part = |&next: &u32| {
            let holds = |cell: &u32| {
                let theirs = &self.cells[*cell as usize].0;
                let position = |v: u32| theirs.iter().position(|&u| u == v);
                let (origin, members) =
                    (position(own)?, spans(carrier).map(|c| position(corners[c])).collect::<Option<Vec<_>>>()?);
                let step = position(next)? ^ origin;
                Some(blend(theirs, members.iter().map(|c| 1 << c | 1 << (c ^ step)).sum(), origin))
            };
            vertex.cells.iter().find_map(holds)
        };
        let parts: Vec<Terms> = vertex.creases.iter().filter(|_| carrier.count_ones() <= 2).filter_map(part).collect();
        let count = parts.len() as f64;
        (parts.len() >= 2).then(|| parts.into_iter().flatten().map(|(vertex, share)| (vertex, share / count)).collect())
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
        let creased: [Option<Terms>; 64] = std::array::from_fn(|n| self.near_crease(&own, n));
        for (n, sum) in creased.iter().enumerate() {
            sum.iter()
                .flatten()
                .filter(|term| !self.terms(term.0).is_empty())
                .for_each(|&(vertex, share)| rows.entry(vertex)[n] += share);
        }
        for (n, corners, side, nearest) in terms.into_iter().filter(|term| creased[term.0].is_none()) {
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
