//! Cuts patches into blocks that meet corner to corner.

use std::collections::VecDeque;

use super::edge::Edge;
use super::place;
use crate::Error;
use crate::nurbs::NurbsSurface;

/// The search for seams takes time with the square of this number.
const MOST_BLOCKS: usize = 4000;
/// Intervals along each parameter of the samples that measure the model's size.
const SAMPLES: usize = 16;
/// Corners that are this many gaps apart are one, since each may be off by a gap.
pub const SAME_CORNER: f64 = 2.0;

/// A rectangle of a patch's parameters.
pub struct Block<'a> {
    /// The index of the patch. Messages count from 1.
    pub number: usize,
    pub patch: &'a NurbsSurface,
    pub ranges: [[f64; 2]; 2],
    pub edges: [Edge<'a>; 4],
}

impl<'a> Block<'a> {
    fn new(patches: &'a [NurbsSurface], number: usize, ranges: [[f64; 2]; 2]) -> Self {
        let patch = &patches[number];
        Self { number, patch, ranges, edges: [0, 1, 2, 3].map(|side| Edge::new(patch, ranges, side)) }
    }

    /// The patch's parameters at shares of the block. Edges go by their length, so both sides of a seam agree.
    pub fn parameters(&self, shares: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| {
            let [near, far] = [0, 1].map(|end| self.edges[2 - 2 * axis + end].parameter(shares[axis]));
            near + (far - near) * shares[1 - axis]
        })
    }

    /// The mean length of the two edges and the middle line along an axis.
    pub fn extent(&self, axis: usize) -> f64 {
        let point = |n: usize| {
            let share = n as f64 / SAMPLES as f64;
            self.patch.frame(self.parameters(if axis == 0 { [share, 0.5] } else { [0.5, share] })).0
        };
        let middle: f64 = (0..SAMPLES).map(|n| (point(n + 1) - point(n)).norm()).sum();
        (self.edges[2 - 2 * axis].length() + self.edges[3 - 2 * axis].length() + middle) / 3.0
    }
}

/// The diagonal of the patches' box.
pub fn size(patches: &[NurbsSurface]) -> Result<f64, Error> {
    if !(1..=MOST_BLOCKS).contains(&patches.len()) {
        return invalid!("there are {} patches; give 1 to {MOST_BLOCKS}", patches.len());
    }
    let sample = |patch: &NurbsSurface, n: usize| {
        let (domain, steps) = (patch.domain(), [n % (SAMPLES + 1), n / (SAMPLES + 1)]);
        patch.frame([0, 1].map(|a| domain[a][0] + (domain[a][1] - domain[a][0]) * steps[a] as f64 / SAMPLES as f64)).0
    };
    let samples = patches.iter().flat_map(|patch| (0..(SAMPLES + 1).pow(2)).map(move |n| sample(patch, n)));
    let (low, high) = tsolid_base::bounds(samples);
    Ok((high - low).norm())
}

/// Where a corner lies within `reach` of a side, cuts that patch through to its other side, and goes on from there.
pub fn cut(patches: &[NurbsSurface], reach: f64) -> Result<Vec<Block<'_>>, Error> {
    let whole: Vec<_> = (0..patches.len()).map(|n| Block::new(patches, n, patches[n].domain())).collect();
    check_lengths(&whole, reach)?;
    let mut cuts: Vec<_> = whole.iter().map(|block| block.ranges.map(Vec::from)).collect();
    let corners = whole.iter().flat_map(|block| (0..4).map(|n| block.edges[n / 2].point(block.ranges[1][n % 2])));
    let (mut corners, mut count) = (corners.collect::<VecDeque<_>>(), whole.len());
    while let Some(corner) = corners.pop_front() {
        for (block, side) in whole.iter().flat_map(|block| (0..4).map(move |side| (block, side))) {
            let (edge, cuts) = (&block.edges[side], &mut cuts[block.number]);
            let is_cut = |&t: &f64| (edge.point(t) - corner).norm() <= SAME_CORNER * reach;
            if !edge.is_near(corner, reach) || cuts[edge.axis()].iter().any(is_cut) {
                continue;
            }
            let (t, distance) = edge.nearest(corner);
            if distance <= reach {
                cuts[edge.axis()].push(t);
                corners.push_back(block.edges[side ^ 1].point(t));
                count += cuts[side / 2].len() - 1;
            }
            if count > MOST_BLOCKS {
                let (place, remedy) = (place(corner), "make the patches meet corner to corner");
                let cause = format!("corners that lie on sides, as at {place}, cut the patches");
                return fell_short!("{cause} into more than {MOST_BLOCKS} blocks; {remedy}");
            }
        }
    }
    let mut blocks = Vec::new();
    for (number, mut cuts) in cuts.into_iter().enumerate() {
        cuts.iter_mut().for_each(|cuts| cuts.sort_by(f64::total_cmp));
        for v in cuts[1].windows(2) {
            blocks.extend(cuts[0].windows(2).map(|u| Block::new(patches, number, [[u[0], u[1]], [v[0], v[1]]])));
        }
    }
    check_lengths(&blocks, reach)?;
    Ok(blocks)
}

fn check_lengths(blocks: &[Block], reach: f64) -> Result<(), Error> {
    let mut edges = blocks.iter().flat_map(|block| block.edges.iter().map(move |edge| (block, edge)));
    let is_short = |edge: &Edge| !(edge.length() > reach && edge.length().is_finite());
    let Some((block, edge)) = edges.find(|(_, edge)| is_short(edge)) else { return Ok(()) };
    let (number, place) = (block.number + 1, place(edge.point(block.ranges[edge.axis()][0])));
    let remedy = "lower the gap, or model a pole with four-sided patches";
    invalid!("patch {number} has an edge no longer than the gap at {place}; {remedy}")
}
