//! The vertex functions of one uniform level, by the averaging rule that Liu 2015 proposes in §7.2.
//!
//! A cell's eight inner Bézier points blend its corners by 8/27, 4/27, 2/27 and 1/27, and every other Bézier point is
//! the mean of the nearest inner points of the cells around it. On the boundary the same rule runs on the boundary
//! quadrilaterals. Along a crease it runs on the edges, and a sharp corner is its own Bézier point.
//! On a regular grid this is the uniform cubic B-spline, with a natural end condition.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_base::vectorised;
use tsolid_tmesh::{Cell, Site, TMesh};

use crate::rows::Rows;

/// Blending functions, each with a coefficient.
pub type Terms = Vec<(u32, f64)>;

/// A blending function as a sum of the vertex functions of one level.
pub struct Children {
    pub level: u8,
    pub terms: Vec<(Site, f64)>,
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
    let (mut corners, mut axis) = (0xff, 0);
    while axis < 3 {
        let (i, lower) = (n >> (2 * axis) & 3, [0x55, 0x33, 0x0f][axis]);
        corners &= [lower, 0xff, 0xff, !lower][i];
        axis += 1;
    }
    (corners, nearest_corner(n))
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

/// The corner that is nearest to Bézier point `n`.
const fn nearest_corner(n: usize) -> usize {
    (n >> 1 & 1) | (n >> 2 & 2) | (n >> 3 & 4)
}

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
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
            let cells = this.sites[done..].par_iter().flat_map_iter(|&site| tmesh.octants(site).map(|o| o.cell(level)));
            let around: Vec<Cell> = cells.filter(|cell| !this.numbers.contains_key(cell)).collect();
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
            for c in (0..8).filter(|&c| tmesh.may_be_sharp(cell.corner(c))) {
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
        let mut children = self.vertex_functions(number);
        // Away from refined cells, each function is its one child.
        let only_parent =
            |vertex: u32| if let [(function, 1.0)] = self.terms(vertex)[..] { Some(function) } else { None };
        if functions.owners.is_empty() && children.renumber(only_parent) {
            *functions = children;
            return;
        }
        vectorised(
            #[inline(always)]
            || {
                for (&vertex, child) in children.owners.iter().zip(&children.rows) {
                    for &(function, coefficient) in self.terms(vertex) {
                        functions.entry(function).iter_mut().zip(child).for_each(|(sum, x)| *sum += coefficient * x);
                    }
                }
            },
        );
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
            let share = |c: usize| f64::from(1 << (rank - (c ^ nearest).count_ones())) / f64::from(3_u32.pow(rank));
            spans(carrier).map(|c| (corners[c], share(c))).collect()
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
        // Each cell around, with the corners that it shares.
        let mut around = Vec::with_capacity(96);
        for (c, &v) in own.iter().enumerate() {
            around.extend(self.vertices[v as usize].cells.iter().map(|&cell| u64::from(cell) << 3 | c as u64));
        }
        around.sort_unstable();
        let (mut rows, mut creased) = (Rows::preallocated(), 0_u64);
        let is_sharp = own.map(|v| !self.vertices[v as usize].creases.is_empty());
        for n in (0..64).filter(|&n| is_sharp[nearest_corner(n)]) {
            let Some(sum) = self.near_crease(&own, n) else { continue };
            creased |= 1 << n;
            sum.iter().filter(|term| !self.terms(term.0).is_empty()).for_each(|&(v, share)| rows.entry(v)[n] += share);
        }
        // Each contributor is a cell or one of its boundary sides, with the Bézier points that it contributes to.
        let (mut contributors, mut counts, mut outer) = (Vec::with_capacity(64), [0.0; 64], 0);
        for shared in around.chunk_by(|a, b| a >> 3 == b >> 3) {
            let (corners, sides) = &self.cells[(shared[0] >> 3) as usize];
            let (mut places, mut theirs, mut common) = ([usize::MAX; 8], [0; 8], 0);
            for (place, &v) in places.iter_mut().zip(corners).filter(|(_, v)| !self.terms(**v).is_empty()) {
                *place = rows.place(v);
            }
            for c in shared.iter().map(|entry| *entry as usize % 8) {
                theirs[c] = (0..8).map(|t| t * usize::from(corners[t] == own[c])).sum();
                common |= 1 << c;
            }
            contributors.push((places, theirs, 0, CARRIED[common] & !creased));
            for side in members(u64::from(*sides)) {
                let on_side: usize = (0..8).map(|c| usize::from(theirs[c] >> (side / 2) & 1 == side % 2) << c).sum();
                contributors.push((places, theirs, 1 << (side / 2), CARRIED[common & on_side] & !creased));
                outer |= CARRIED[common & on_side];
            }
        }
        for (_, _, normal, points) in &mut contributors {
            // On the boundary, the sides alone contribute.
            *points &= if *normal == 0 { !outer } else { outer };
            members(*points).for_each(|n| counts[n % 64] += if *normal == 0 { 27.0 } else { 18.0 });
        }
        let units = counts.map(f64::recip);
        for (places, theirs, normal, points) in &contributors {
            for n in members(*points) {
                let (unit, nearest) = (units[n % 64], theirs[nearest_corner(n)]);
                for apart in 0..8 {
                    if let Some(row) = rows.rows.get_mut(places[(nearest ^ apart) % 8]).filter(|_| apart & normal == 0)
                    {
                        row[n % 64] += [8.0, 4.0, 4.0, 2.0, 4.0, 2.0, 2.0, 1.0][apart] * unit;
                    }
                }
            }
        }
        rows
    }
}
