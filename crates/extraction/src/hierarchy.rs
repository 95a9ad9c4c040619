//! Functions that sum to one, given level by level on the cells of a forest.
//!
//! Every vertex of every level has coefficients that sum to one. A basis sets them where it has functions of that
//! level, and elsewhere they come from the level above by subdivision. That is exact away from singular edges. Beside
//! them it is not, so hanging Bézier points take the coarse side's values, which closes the gaps.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tsolid_tmesh::{Cell, Site, TMesh};

use crate::averaging::{Level, Terms, carrier};
use crate::elements::Source;
use crate::rows::Rows;

pub struct Hierarchy {
    forest: TMesh,
    /// The cells that the forest has at each level, split or not.
    pub levels: Vec<Level>,
}

/// Adds the coefficients of equal functions.
pub fn merged(mut terms: Terms) -> Terms {
    terms.sort_by_key(|term| term.0);
    terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum())).collect()
}

impl Hierarchy {
    /// The levels of `forest`, without any functions yet.
    pub fn new(forest: TMesh) -> Self {
        let cells = [forest.split_cells(), forest.leaves()].concat();
        let deepest = cells.iter().map(|cell| cell.level).max().unwrap_or(0);
        let level = |level: u8| Level::of_cells(&forest, cells.iter().copied().filter(|cell| cell.level == level));
        Self { levels: (0..=deepest).into_par_iter().map(level).collect(), forest }
    }

    /// The coefficients at a vertex of `level`, from those that `coarse` gives at the vertices of the level above.
    ///
    /// They are the mean of the trilinear values at the centres of the cells around it, or of the boundary faces or
    /// the crease edges. A sharp corner keeps its own.
    pub fn subdivided<'a>(&self, level: u8, site: Site, coarse: impl Fn(u32) -> &'a Terms) -> Terms {
        let octants: Vec<_> = self.forest.octants(site).collect();
        // Each centre is an octant, and the axes along which it stays at the site, as a set.
        let image = |n: usize| octants[n].reach([0; 3]);
        let corner = |n: usize| self.forest.corner_at(image(n)).map(|_| (n, 0b111));
        let edges = |n: usize| {
            (0..3).filter(move |&a| self.forest.curve_along(image(n), a).is_some()).map(move |a| (n, 0b111 ^ 1 << a))
        };
        let faces = |n: usize| {
            self.forest.boundary_sides(image(n).cell, image(n).at, image(n).at).map(move |side| (n, 1 << (side / 2)))
        };
        let mut creases: Vec<(usize, u8)> = (0..octants.len()).flat_map(edges).collect();
        // Several octants may hold one crease edge.
        let tip = |&(n, stays): &(usize, u8)| {
            self.forest.canonical(octants[n].reach([0, 1, 2].map(|a| i32::from(stays >> a & 1 == 0))))
        };
        creases.sort_by_key(tip);
        creases.dedup_by_key(|centre| tip(centre));
        let choices = [corner(0).into_iter().collect(), creases, (0..octants.len()).flat_map(faces).collect()];
        let cells = || (0..octants.len()).map(|n| (n, 0)).collect();
        let centres = choices.into_iter().find(|centres| !centres.is_empty()).unwrap_or_else(cells);
        let mut vertices = Vec::new();
        for &(n, stays) in &centres {
            let (child, parent) = (octants[n].cell(level), octants[n].cell(level - 1));
            let upper = [0, 1, 2].map(|a| match stays >> a & 1 {
                1 => f64::from(image(n).at[a] != parent.low[a]),
                _ => 0.25 + 0.5 * f64::from(child.low[a] != parent.low[a]),
            });
            let weight =
                |c: usize| (0..3).map(|a| if c >> a & 1 == 1 { upper[a] } else { 1.0 - upper[a] }).product::<f64>();
            let corners = self.levels[usize::from(level) - 1].corners(parent).into_iter().flatten().enumerate();
            let shares = corners.map(|(c, vertex)| (vertex, weight(c) / centres.len() as f64));
            vertices.extend(shares.filter(|term| term.1 > 0.0));
        }
        let terms = merged(vertices).into_iter().flat_map(|(v, x)| coarse(v).iter().map(move |&(a, y)| (a, x * y)));
        merged(terms.collect())
    }

    /// Sets the coefficients of `level`, after those above it: to `own(vertex)` if there are any, and else by subdivision.
    pub fn fill(&mut self, level: u8, own: impl Fn(usize) -> Option<Terms> + Sync) {
        let n = usize::from(level);
        let inherited = |site: Site| self.subdivided(level, site, |v| self.levels[n - 1].terms(v));
        let terms = |(vertex, &site): (usize, &Site)| own(vertex).unwrap_or_else(|| inherited(site));
        let terms = self.levels[n].sites().par_iter().enumerate().map(terms).collect();
        self.levels[n].set_terms(terms);
    }

    /// Whether a leaf coarser than `cell` touches the centre of the part of it that has these `corners`.
    fn hangs(&self, cell: Cell, corners: u8) -> bool {
        let ends = [corners.trailing_zeros(), corners.ilog2()].map(|c| cell.corner(c as usize).at);
        let centre = Site { cell: cell.root, at: [0, 1, 2].map(|a| (ends[0][a] + ends[1][a]) / 2) };
        self.forest.octants(centre).any(|octant| self.forest.leaf_in(&octant).level < cell.level)
    }
}

impl Source for Hierarchy {
    fn is_parent(&self, cell: Cell) -> bool {
        self.forest.leaf_at(cell.root, cell.low).level > cell.level
    }

    fn rows(&self, cell: Cell, inherited: Rows) -> Rows {
        let mut rows = Rows::default();
        self.levels[usize::from(cell.level)].add_children(cell, &mut rows);
        let carriers: FxHashSet<u8> = (0..64).map(|n| carrier(n).0).filter(|_| cell.level > 0).collect();
        let carriers: Vec<u8> = carriers.into_iter().filter(|&corners| self.hangs(cell, corners)).collect();
        let hanging: Vec<usize> = (0..64).filter(|&n| carriers.contains(&carrier(n).0)).collect();
        rows.rows.iter_mut().for_each(|row| hanging.iter().for_each(|&n| row[n] = 0.0));
        for (&owner, coarse) in inherited.owners.iter().zip(&inherited.rows) {
            hanging.iter().filter(|&&n| coarse[n] != 0.0).for_each(|&n| rows.entry(owner)[n] = coarse[n]);
        }
        rows
    }
}
