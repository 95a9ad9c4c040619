//! Finds which edges of blocks are one, and refuses those that nearly are.

use std::collections::BTreeSet;

use tsolid_base::DisjointSets;
use tsolid_bezier::Point;

use super::blocks::{Block, SAME_CORNER};
use super::edge::Edge;
use super::place;
use crate::Error;

/// Intervals between the points at which two edges are compared.
const SAMPLES: usize = 32;
/// Free edges that face each other belong together if they are apart by less than this share of their blocks.
const EVIDENT: f64 = 0.05;
/// Edges whose outward directions have a larger cosine lie on top of each other, and do not face each other.
const STACKED: f64 = 0.5;

/// Two edges that are joined. Edge `4b + s` is side `s` of block `b`.
pub struct Seam {
    pub edges: [usize; 2],
    pub is_reversed: bool,
    pub gap: f64,
}

fn at_share(edge: &Edge, share: f64) -> Point {
    edge.point(edge.parameter(share))
}

/// The point of one edge that is farthest from another, and its distance.
fn farthest(edge: &Edge, other: &Edge) -> (Point, f64) {
    let points = (0..=SAMPLES).map(|n| at_share(edge, n as f64 / SAMPLES as f64));
    let distances = points.map(|point| (point, other.nearest(point).1));
    distances.fold((Point::zeros(), -1.0), |most, own| if own.1 > most.1 { own } else { most })
}

/// The seams, if they join all blocks and leave no crack.
pub fn find(blocks: &[Block], reach: f64, size: f64) -> Result<Vec<Seam>, Error> {
    let edges: Vec<&Edge> = blocks.iter().flat_map(|block| &block.edges).collect();
    let marks: Vec<_> =
        edges.iter().map(|edge| [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| at_share(edge, share))).collect();
    let (mut seams, mut is_joined) = (Vec::new(), vec![false; edges.len()]);
    for (a, b) in (0..edges.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        // Between the ends, lengths that were measured by chords agree less well.
        let slack =
            |n: usize| SAME_CORNER * reach + if n.is_multiple_of(4) { 0.0 } else { EVIDENT * edges[a].length() };
        let follows = |&is_reversed: &bool| {
            (0..5).all(|n| (marks[a][n] - marks[b][if is_reversed { 4 - n } else { n }]).norm() <= slack(n))
        };
        let Some(is_reversed) = [false, true].into_iter().find(follows) else { continue };
        let gap = farthest(edges[a], edges[b]).1.max(farthest(edges[b], edges[a]).1);
        if gap > reach {
            continue;
        }
        if is_joined[a] || is_joined[b] {
            let ([a, b], place) = ([a, b].map(|n| blocks[n / 4].number + 1), place(marks[a][2]));
            return invalid!("patches {a} and {b} meet a third at {place}; remove one of them, or lower the gap");
        }
        (is_joined[a], is_joined[b]) = (true, true);
        seams.push(Seam { edges: [a, b], is_reversed, gap });
    }
    check_cracks(blocks, &(0..edges.len()).filter(|&n| !is_joined[n]).collect::<Vec<_>>(), size)?;
    check_connected(blocks, &seams)?;
    Ok(seams)
}

/// The number of pairs of patch sides among the seams.
pub fn count(blocks: &[Block], seams: &[Seam]) -> usize {
    let side = |n: usize| {
        let (block, axis, end) = (&blocks[n / 4], n % 4 / 2, n % 2);
        (block.ranges[axis][end] == block.patch.domain()[axis][end]).then_some((block.number, n % 4))
    };
    let pair = |seam: &Seam| side(seam.edges[0]).zip(side(seam.edges[1])).map(|(a, b)| (a.min(b), a.max(b)));
    seams.iter().filter_map(pair).collect::<BTreeSet<_>>().len()
}

/// Refuses a free edge that runs close to another.
fn check_cracks(blocks: &[Block], free: &[usize], size: f64) -> Result<(), Error> {
    let describe = |&n: &usize| {
        let (block, edge) = (&blocks[n / 4], &blocks[n / 4].edges[n % 4]);
        (n, edge, at_share(edge, 0.5), EVIDENT * edge.length().min(block.extent(1 - edge.axis())))
    };
    let free: Vec<_> = free.iter().map(describe).collect();
    for &(a, edge, middle, own) in &free {
        for &(b, other, _, its) in free.iter().filter(|other| other.0 != a && other.1.is_near(middle, own)) {
            let ((t, distance), near) = (other.nearest(middle), own.min(its));
            let [start, end] = blocks[b / 4].ranges[other.axis()];
            if distance > near || !(start..=end).contains(&t) {
                continue;
            }
            let (point, gap) = farthest(edge, other);
            if gap <= near && edge.outward(edge.parameter(0.5)).dot(&other.outward(t)) < STACKED {
                let [a, b] = [a, b].map(|n| blocks[n / 4].number + 1);
                let (share, place) = (gap / size, place(point));
                let cause = format!("patches {a} and {b} are {share:.2e} of the model's size apart at {place}");
                return invalid!("{cause}; close that gap, or allow a larger one");
            }
        }
    }
    Ok(())
}

fn check_connected(blocks: &[Block], seams: &[Seam]) -> Result<(), Error> {
    let mut parts = DisjointSets::new(blocks.len());
    seams.iter().for_each(|seam| parts.join(seam.edges[0] / 4, seam.edges[1] / 4));
    let middles = (0..4 * blocks.len()).map(|n| (n / 4, at_share(&blocks[n / 4].edges[n % 4], 0.5)));
    let (joined, apart): (Vec<_>, Vec<_>) = middles.partition(|&(block, _)| parts.root(block) == 0);
    let pairs = apart.iter().flat_map(|a| joined.iter().map(move |b| (a, b, (a.1 - b.1).norm_squared())));
    let Some((a, b, _)) = pairs.min_by(|a, b| a.2.total_cmp(&b.2)) else { return Ok(()) };
    let [a, b] = [a, b].map(|&(block, middle)| format!("patch {} at {}", blocks[block].number + 1, place(middle)));
    invalid!("no seam joins {a} to {b}; close that gap, allow a larger one, or merge the parts one by one")
}
