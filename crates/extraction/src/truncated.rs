//! Truncated hierarchical functions on solids: truncation as in Wei et al. 2016, applied level by level.
//!
//! A vertex function is active if its two rings of cells all exist and are not all split. Coarser functions give up
//! their children at every vertex whose two rings exist, so the sum stays one and no child is counted twice.

use tsolid_tmesh::{Cell, Site, TMesh};

use crate::hierarchy::Hierarchy;

/// A function's level and vertex.
pub type Anchor = (u8, Site);

/// Splits `cell` and those around it. A cell that is split alone is too small to hold any finer function.
pub fn split_around(tmesh: &mut TMesh, cell: Cell) {
    let around = (0..8).flat_map(|corner| tmesh.octants(cell.corner(corner))).map(|octant| octant.cell(cell.level));
    around.collect::<Vec<_>>().into_iter().for_each(|cell| tmesh.split(cell));
}

/// The functions, with the anchor of each.
pub fn truncated(tmesh: &TMesh) -> (Hierarchy, Vec<Anchor>) {
    let (mut hierarchy, mut anchors) = (Hierarchy::new(tmesh.clone()), Vec::new());
    for level in 0..hierarchy.levels.len() as u8 {
        let cells = &hierarchy.levels[usize::from(level)];
        let covered = cells.two_rings_within(tmesh, level, |_| true);
        let refined = cells.two_rings_within(tmesh, level, |cell| tmesh.leaf_at(cell.root, cell.low).level > level);
        let mut own = vec![None; covered.len()];
        for (vertex, &site) in cells.sites().iter().enumerate().filter(|(vertex, _)| covered[*vertex]) {
            own[vertex] = Some(if refined[vertex] { Vec::new() } else { vec![(anchors.len() as u32, 1.0)] });
            anchors.extend((!refined[vertex]).then_some((level, site)));
        }
        hierarchy.fill(level, |vertex| own[vertex].clone());
    }
    (hierarchy, anchors)
}
