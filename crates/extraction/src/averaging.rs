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
    /// Room for the functions of a regular element.
    pub fn with_room() -> Self {
        let index = FxHashMap::with_capacity_and_hasher(64, Default::default());
        Self { owners: Vec::with_capacity(64), rows: Vec::with_capacity(64), index }
    }

    /// The same owners with other rows.
    pub fn mapped(&self, map: impl Fn(&[f64; 64]) -> [f64; 64]) -> Self {
        Self { owners: self.owners.clone(), rows: self.rows.iter().map(map).collect(), index: self.index.clone() }
    }

    /// The place of the row of `owner`, which starts as zeros.
    fn place(&mut self, owner: u32) -> usize {
        let n = *self.index.entry(owner).or_insert(self.owners.len());
        if n == self.owners.len() {
            self.owners.push(owner);
            self.rows.push([0.0; 64]);
        }
        n
    }

    /// The row of `owner`, which starts as zeros.
    pub fn entry(&mut self, owner: u32) -> &mut [f64; 64] {
        let n = self.place(owner);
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
pub const fn carrier(n: usize) -> (u8, usize) {
    let (mut corners, mut nearest, mut axis) = (0xff, 0, 0);
    while axis < 3 {
        let (i, lower) = (n >> (2 * axis) & 3, [0x55, 0x33, 0x0f][axis]);
        corners &= [lower, 0xff, 0xff, !lower][i];
        nearest |= (i / 2) << axis;
        axis += 1;
    }
    (corners, nearest)
}

/// For each set of corners, the set of the Bézier points whose carrier it holds.
static CARRIED: [u64; 256] = {
    let (mut sets, mut n) = ([0; 256], 0);
    while n < 256 * 64 {
        sets[n / 64] |= ((carrier(n % 64).0 as usize & !(n / 64) == 0) as u64) << (n % 64);
        n += 1;
    }
    sets
};

fn members(set: u64) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), |set| Some(set & set.wrapping_sub(1)))
        .take_while(|&set| set != 0)
        .map(|set| set.trailing_zeros() as usize)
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
        let (mut rows, mut creased) = (Rows::with_room(), 0_u64);
        let is_sharp = own.iter().any(|&v| !self.vertices[v as usize].creases.is_empty());
        for (n, sum) in (0..64).take_while(|_| is_sharp).filter_map(|n| Some((n, self.near_crease(&own, n)?))) {
            creased |= 1 << n;
            sum.iter().filter(|term| !self.terms(term.0).is_empty()).for_each(|&(v, share)| rows.entry(v)[n] += share);
        }
        // Each donor is a cell or one of its boundary sides, with the Bézier points that it has a say in.
        let (mut donors, mut counts) = (Vec::with_capacity(48), [[0_u32; 2]; 64]);
        for (corners, sides) in around.iter().map(|&cell| &self.cells[cell as usize]) {
            let places = corners.map(|v| (!self.terms(v).is_empty()).then(|| rows.place(v)));
            let theirs = own.map(|v| corners.iter().position(|&u| u == v));
            for side in [None].into_iter().chain(members(u64::from(*sides)).map(Some)) {
                let is_shared =
                    |c: &usize| theirs[*c].is_some_and(|t| side.is_none_or(|side| t >> (side / 2) & 1 == side % 2));
                let points = CARRIED[(0..8).filter(is_shared).map(|c| 1 << c).sum::<usize>()] & !creased;
                members(points).for_each(|n| counts[n][usize::from(side.is_some())] += 1);
                donors.push((places, theirs, side, points));
            }
        }
        for (places, theirs, side, points) in &donors {
            for n in members(*points) {
                let (total, normal) = match (side, counts[n]) {
                    (None, [cells, 0]) => (27 * cells, 0),
                    (None, _) => continue,
                    (Some(side), [_, faces]) => (18 * faces, 1 << (side / 2)),
                };
                let (unit, nearest) = (1.0 / f64::from(total), theirs[carrier(n).1].unwrap_or(0));
                for (apart, share) in [8.0, 4.0, 4.0, 2.0, 4.0, 2.0, 2.0, 1.0].into_iter().enumerate() {
                    if let Some(place) = places[(nearest ^ apart) % 8].filter(|_| apart & normal == 0) {
                        rows.rows[place][n] += share * unit;
                    }
                }
            }
        }
        rows
    }
}
