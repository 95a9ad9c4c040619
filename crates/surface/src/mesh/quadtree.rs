//! Strongly balanced quadtree subdivision.

use super::{Extent, TMesh, level};

impl TMesh {
    /// Splits each cell that holds some of the parameter points once, after any coarser cell that touches it.
    ///
    /// Returns false if all of them are too small to be split.
    pub fn subdivide_all(&mut self, points: impl IntoIterator<Item = [f64; 2]>) -> bool {
        let inside = |at: [f64; 2]| [0, 1].map(|axis| self.axes[axis].coordinate(at[axis]));
        let marked: Vec<_> = points.into_iter().map(inside).map(|at| (at, self.cell_at(at))).collect();
        marked.into_iter().filter(|&(at, cell)| self.cell_at(at) != cell || self.split(cell)).count() > 0
    }

    /// The level of the coarsest cut through a cell, and the cuts of that level.
    ///
    /// A cell that an extended T-junction has halved is thus only cut the other way.
    fn cuts(&self, cell: Extent) -> Option<(u32, [Option<i64>; 2])> {
        let (cuts, depth) = ([0, 1].map(|axis| self.axes[axis].cut(cell[axis])), |cut: i64| level(cut).max(1));
        let coarsest = cuts.into_iter().flatten().map(depth).min()?;
        Some((coarsest, cuts.map(|cut| cut.filter(|&cut| depth(cut) == coarsest))))
    }

    /// Each call within this one is for a coarser level, which bounds the recursion.
    fn split(&mut self, cell: Extent) -> bool {
        let Some((own, cuts)) = self.cuts(cell) else { return false };
        let [across, along] = [0, 1].map(|a| {
            let (axis, [low, high]) = (&self.axes[a], cell[a].map(|end| self.axes[a].equals(end)));
            [low[0] - 1, low[1], high[0] - 1, high[1]].map(|at| (0..axis.end()).contains(&at).then_some(at))
        });
        for n in (0..16).filter(|n| own > 1 && ![5, 6, 9, 10].contains(n)) {
            let (Some(u), Some(v)) = (across[n % 4], along[n / 4]) else { continue };
            loop {
                let neighbour = self.cell_at([u, v]);
                if self.cuts(neighbour).is_none_or(|(its, _)| its >= own) || !self.split(neighbour) {
                    break;
                }
            }
        }
        for (axis, cut) in (0..2).filter_map(|axis| Some((axis, cuts[axis]?))) {
            self.insert(axis, cut, [0, 1].map(|end| self.past_empty_cells(axis, cut, cell[1 - axis][end], end == 1)));
        }
        true
    }
}
