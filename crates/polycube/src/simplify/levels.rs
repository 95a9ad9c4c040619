//! Gives merged terraces new levels, and carries the cells, the nodes and the surface along.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tsolid_base::intern;
use tsolid_mesh::Point;

use super::lattice::{Lattice, Piece};
use super::terraces::{Crossing, Terraces};
use crate::voxel::{Grid, indices, with};

/// Sweeps of the least squares that keep the distances between terraces.
const SWEEPS: usize = 200;
/// What the width of a gap counts for there, beside that of a wall; and a terrace's own level.
const GAP_WEIGHT: f64 = 0.1;
const ANCHOR_WEIGHT: f64 = 1e-3;

/// For each terrace a level from 1 up: that of its group, in the old order and at about the old distances.
fn levels(terraces: &Terraces, groups: &[usize]) -> Vec<usize> {
    let (mut spans, mut anchors) = (BTreeMap::<[usize; 2], [f64; 2]>::new(), vec![[0.0; 2]; groups.len()]);
    for line in &terraces.lines.values {
        for own in line {
            let [weight, sum] = &mut anchors[groups[own.terrace]];
            (*weight, *sum) = (*weight + ANCHOR_WEIGHT, *sum + ANCHOR_WEIGHT * own.level as f64);
        }
        for pair in line.windows(2).filter(|pair| groups[pair[0].terrace] != groups[pair[1].terrace]) {
            let length = (pair[1].level - pair[0].level) as f64;
            let own = if pair[0].cells[1] == 0 { GAP_WEIGHT } else { 1.0 } / (length * length);
            let [weight, sum] = spans.entry([0, 1].map(|n| groups[pair[n].terrace])).or_default();
            (*weight, *sum) = (*weight + own, *sum + own * length);
        }
    }
    let (mut ties, mut above) = (vec![Vec::new(); groups.len()], vec![Vec::new(); groups.len()]);
    let mut waiting = vec![0; groups.len()];
    for (&[low, high], &[weight, sum]) in &spans {
        ties[low].push((high, weight, -sum));
        ties[high].push((low, weight, sum));
        above[low].push(high);
        waiting[high] += 1;
    }
    let leaders = Vec::from_iter((0..groups.len()).filter(|&n| groups[n] == n));
    let mut wanted = Vec::from_iter(anchors.iter().map(|[weight, sum]| sum / weight));
    for &group in (0..SWEEPS).flat_map(|_| &leaders) {
        let add = |[total, moment]: [f64; 2], &(other, weight, sum): &(usize, f64, f64)| {
            [total + weight, moment + weight * wanted[other] + sum]
        };
        let [total, moment] = ties[group].iter().fold(anchors[group], add);
        wanted[group] = moment / total;
    }
    let lowest = leaders.iter().map(|&group| wanted[group]).fold(f64::INFINITY, f64::min);
    let mut levels = Vec::from_iter(wanted.iter().map(|level| (level - lowest + 1.5) as usize));
    let mut ready = Vec::from_iter(leaders.into_iter().filter(|&group| waiting[group] == 0));
    while let Some(low) = ready.pop() {
        for &high in &above[low] {
            (levels[high], waiting[high]) = (levels[high].max(levels[low] + 1), waiting[high] - 1);
            ready.extend((waiting[high] == 0).then_some(high));
        }
    }
    groups.iter().map(|&group| levels[group]).collect()
}

/// Puts the terraces of each of the `groups` on one level. A group is named by one of its terraces.
pub fn relevel(lattice: &mut Lattice, terraces: &Terraces, groups: &[usize]) {
    let (axis, levels) = (terraces.axis, levels(terraces, groups));
    let new = |crossing: &Crossing| levels[crossing.terrace];
    let counts = with(lattice.inside.counts, axis, levels.iter().max().map_or(0, |top| top + 1));
    let (mut inside, mut nodes) = (Grid::filled(counts, false), Grid::filled(counts, Point::zeros()));
    for at in indices(terraces.lines.counts) {
        let old = |level: f64| {
            let node = |level: f64| lattice.nodes[with(at, axis, level as usize)];
            node(level.floor()).lerp(&node(level.ceil()), level.fract())
        };
        // A riser that goes leaves its middle.
        let merged = terraces.lines[at].chunk_by(|a, b| new(a) == new(b));
        let merged = merged.map(|own| (own[0], own[own.len() - 1]));
        let stops = Vec::from_iter(merged.map(|(a, b)| (new(&b), (a.level + b.level) as f64 / 2.0, b.cells[1])));
        for pair in stops.windows(2) {
            let ((from, start, cells), (to, end, _)) = (pair[0], pair[1]);
            for level in (from..=to).filter(|_| cells != 0) {
                nodes[with(at, axis, level)] = old(start + (end - start) * (level - from) as f64 / (to - from) as f64);
                inside[with(at, axis, level)] = level < to && cells & 8 != 0;
            }
        }
    }
    let (mut numbers, mut pieces) = (FxHashMap::default(), Vec::<Piece>::new());
    let mut add = |piece: &Piece, level: usize, side: usize, share: f64| {
        let cell = with(piece.cell, axis, level);
        let number = intern(&mut numbers, &mut pieces, (cell, side), || Piece { cell, side, misfits: [0.0; 6] });
        (0..6).for_each(|n| pieces[number as usize].misfits[n] += share * piece.misfits[n]);
    };
    for piece in &lattice.pieces {
        let (level, is_top) = (piece.cell[axis], piece.side % 2);
        if piece.side / 2 == axis {
            let own = terraces.column(piece.cell).filter(|own| own.level == level + is_top);
            own.for_each(|own| add(piece, new(own) - is_top, piece.side, 1.0));
        } else if let Some(([below, above], side)) = terraces.ends(piece.cell, piece.side) {
            let scale = (new(&above) - new(&below)) as f64 / (above.level - below.level) as f64;
            let [from, to] = [0, 1].map(|end| scale * (level + end - below.level) as f64);
            for n in (from as usize..to.ceil() as usize).filter(|&n| new(&below) + n < new(&above)) {
                add(piece, new(&below) + n, piece.side, (to.min(n as f64 + 1.0) - from.max(n as f64)) / scale);
            }
            side.filter(|_| scale == 0.0).into_iter().for_each(|side| add(piece, new(&below) - side % 2, side, 1.0));
        }
    }
    pieces.retain(|piece| inside[piece.cell]);
    lattice.pieces = pieces;
    (lattice.inside, lattice.nodes) = (inside, nodes);
}
