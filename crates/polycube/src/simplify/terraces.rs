//! Merges the terraces of a staircase, where one slanted or curved face would suit the surface as well.
//!
//! A terrace is a connected flat part of the boundary, across one axis. The topology of the solid depends only on the
//! order in which each line of the grid meets the terraces. So two that follow each other can be put on one level, which
//! removes the riser between them, if no third must lie between them and every vertex stays manifold.

use rustc_hash::FxHashMap;
use tsolid_base::DisjointSets;

use super::lattice::Lattice;
use super::levels::relevel;
use crate::voxel::{Grid, indices, vertex_irregularity, with};

/// The shares of a point's worth that its going counts for, as the axes take turns, so that the first does not take all.
const SHARES: [f64; 8] = [0.003, 0.003, 0.1, 0.25, 0.5, 1.0, 1.0, 1.0];

/// A merge that changes nothing must not look like a gain, since it may bar better ones.
const ROUNDING: f64 = 1e-9;

/// Where a line of the grid meets a terrace.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub level: usize,
    pub terrace: usize,
    /// Which of the four cells round the line are solid before it, and after it.
    pub cells: [u8; 2],
}

/// The terraces across one axis.
pub struct Terraces {
    pub axis: usize,
    pub count: usize,
    /// For the line through each node of level 0, its crossings in order.
    pub lines: Grid<Vec<Crossing>>,
}

impl Terraces {
    fn new(inside: &Grid<bool>, axis: usize) -> Self {
        let ([u, v], mut count) = ([(axis + 1) % 3, (axis + 2) % 3], 0);
        let (strides, counts) = (inside.strides(), with(inside.counts, axis, 1));
        let mut lines = Grid::from_fn(counts, |node| {
            let (mut line, mut before, start) = (Vec::new(), 0, inside.offset(node));
            for level in (1..inside.counts[axis]).take_while(|_| node[u] > 0 && node[v] > 0) {
                let cell =
                    |n: usize| start + level * strides[axis] - (1 - n % 2) * strides[u] - (1 - n / 2) * strides[v];
                let after = (0..4).map(|n| u8::from(inside.values[cell(n)]) << n).sum();
                if after != before {
                    line.push(Crossing { level, terrace: count, cells: [before, after] });
                    (before, count) = (after, count + 1);
                }
            }
            line
        });
        // A face joins the crossings at its corners. It is the last of the four cells at its own corner 0.
        let mut sets = DisjointSets::new(count);
        for node in indices(counts) {
            for own in lines[node].iter().filter(|own| (own.cells[0] ^ own.cells[1]) & 8 != 0) {
                for n in 1..4 {
                    let other = with(with(node, u, node[u] + n % 2), v, node[v] + n / 2);
                    let level = lines[other].iter().filter(|other| other.level == own.level);
                    level.for_each(|other| sets.join(own.terrace, other.terrace));
                }
            }
        }
        let (count, labels) = sets.labels();
        lines.values.iter_mut().flatten().for_each(|own| own.terrace = labels[own.terrace]);
        Self { axis, count, lines }
    }

    /// The crossings of the column of a `cell`, at which it becomes solid and empty in turn.
    pub fn column(&self, cell: [usize; 3]) -> impl Iterator<Item = &Crossing> {
        self.lines[with(cell, self.axis, 0)].iter().filter(|own| (own.cells[0] ^ own.cells[1]) & 8 != 0)
    }

    /// The terraces below and above a face along the axis, at which its wall ends; and the side that they both have, if any.
    pub fn ends(&self, cell: [usize; 3], side: usize) -> Option<([Crossing; 2], Option<usize>)> {
        let beyond = with(cell, side / 2, cell[side / 2] + 2 * (side % 2) - 1);
        let crossings = || [cell, beyond].into_iter().flat_map(|own| self.column(own).map(move |c| (c, own == cell)));
        let below = crossings().filter(|own| own.0.level <= cell[self.axis]).max_by_key(|own| own.0.level)?;
        let above = crossings().filter(|own| own.0.level > cell[self.axis]).min_by_key(|own| own.0.level)?;
        Some(([*below.0, *above.0], (below.1 != above.1).then_some(2 * self.axis + usize::from(above.1))))
    }
}

/// What lies between two terraces that follow each other on some line.
#[derive(Default)]
struct Riser {
    /// Each such line, and the first of the two crossings on it.
    places: Vec<(usize, usize)>,
    /// How much worse the surface would fit if the riser lay flat.
    misfit: f64,
}

/// The terraces in groups that are to be on one level.
struct Merging<'a> {
    terraces: &'a Terraces,
    groups: Vec<usize>,
    risers: Vec<([usize; 2], Riser)>,
    /// For each group, the risers that stand on it.
    above: Vec<Vec<usize>>,
}

impl<'a> Merging<'a> {
    fn new(terraces: &'a Terraces, lattice: &Lattice) -> Self {
        let (mut numbers, mut risers) = (FxHashMap::default(), Vec::<([usize; 2], Riser)>::new());
        for (line, crossings) in terraces.lines.values.iter().enumerate() {
            for (n, pair) in crossings.windows(2).enumerate() {
                let ends = [pair[0].terrace, pair[1].terrace];
                let riser = tsolid_base::intern(&mut numbers, &mut risers, ends, || (ends, Riser::default()));
                risers[riser as usize].1.places.push((line, n));
            }
        }
        for piece in lattice.pieces.iter().filter(|piece| piece.side / 2 != terraces.axis) {
            let Some((ends, Some(side))) = terraces.ends(piece.cell, piece.side) else { continue };
            let ends = ends.map(|end| end.terrace);
            let riser = tsolid_base::intern(&mut numbers, &mut risers, ends, || (ends, Riser::default()));
            risers[riser as usize].1.misfit += piece.misfits[side] - piece.misfits[piece.side];
        }
        let mut above = vec![Vec::new(); terraces.count];
        risers.iter().enumerate().for_each(|(n, (ends, _))| above[ends[0]].push(n));
        Self { terraces, groups: (0..terraces.count).collect(), risers, above }
    }

    fn top(&self, riser: usize) -> usize {
        self.groups[self.risers[riser].0[1]]
    }

    /// What it costs to merge two groups where a point that goes and one that comes have these `worths`; none if a vertex forbids it.
    fn cost(&self, [low, high]: [usize; 2], worths: [f64; 2]) -> Option<f64> {
        let (mut misfit, mut added) = (0.0, 0.0);
        for (_, riser) in self.above[low].iter().filter(|&&n| self.top(n) == high).map(|&n| &self.risers[n]) {
            misfit += riser.misfit;
            for &(line, n) in &riser.places {
                let line = &self.terraces.lines.values[line];
                let first = line[..=n].iter().rev().take_while(|own| self.groups[own.terrace] == low).last()?;
                let last = line[n + 1..].iter().take_while(|own| self.groups[own.terrace] == high).last()?;
                let [a, b, c] = [first.cells[0], line[n].cells[1], last.cells[1]];
                (a & c & !b == 0 && b & !(a | c) == 0 && (a & !c == 0 || c & !a == 0)).then_some(())?;
                let points = |before: u8, after: u8| vertex_irregularity(before | after << 4);
                added += points(a, c)? - points(a, b)? - points(b, c)?;
            }
        }
        Some(misfit + added * worths[usize::from(added > 0.0)] + ROUNDING)
    }

    /// Whether some other group must lie between two.
    fn are_parted(&self, [low, high]: [usize; 2]) -> bool {
        let tops = |group: usize| self.above[group].iter().map(|&n| self.top(n));
        let (mut is_seen, mut pending) = (vec![false; self.groups.len()], Vec::new());
        pending.extend(tops(low).filter(|&top| top != high && top != low));
        while let Some(group) = pending.pop() {
            if group == high {
                return true;
            }
            if !std::mem::replace(&mut is_seen[group], true) {
                pending.extend(tops(group));
            }
        }
        false
    }

    /// Merges what is worth it, the best first, and says whether there was any.
    fn run(&mut self, worths: [f64; 2]) -> bool {
        let rated = |(ends, riser): &([usize; 2], Riser)| {
            Some((self.cost(*ends, worths).filter(|&cost| cost < 0.0 && !riser.places.is_empty())?, *ends))
        };
        let (mut order, mut has_merged) = (Vec::from_iter(self.risers.iter().filter_map(rated)), false);
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, ends) in order {
            let ends @ [low, high] = ends.map(|terrace| self.groups[terrace]);
            if low != high && self.cost(ends, worths).is_some_and(|cost| cost < 0.0) && !self.are_parted(ends) {
                self.groups.iter_mut().filter(|group| **group == high).for_each(|group| *group = low);
                let risers = std::mem::take(&mut self.above[high]);
                self.above[low].extend(risers);
                has_merged = true;
            }
        }
        has_merged
    }
}

/// Merges terraces for as long as that costs less than the points that go, at `worth` each. Says whether it merged any.
pub fn merge(lattice: &mut Lattice, worth: f64) -> bool {
    let mut has_merged = false;
    for (share, axis) in SHARES.into_iter().flat_map(|share| (0..3).map(move |axis| (share, axis))) {
        let terraces = Terraces::new(&lattice.inside, axis);
        let mut merging = Merging::new(&terraces, lattice);
        if merging.run([share * worth, worth]) {
            relevel(lattice, &terraces, &merging.groups);
            has_merged = true;
        }
    }
    has_merged
}
