//! Bézier points and finer control points as sums of nodes.
//!
//! Each is the mean, over the cells that share it, of a product of two masks on that cell's own nodes. With four
//! cells to a vertex this is knot insertion. At an extraordinary point it gives the weights of Liu (2015, equations
//! 5.28 to 5.31) and Zuo et al. (2023, equation 3.3), and a subdivision rule that keeps that Bézier point in place.

use super::lattice::{Node, Square};
use super::quads::Quads;

/// Weights of the nodes at the offsets -1 to 2 along one axis of a cell.
type Mask = [f64; 4];

/// The mask for an offset, given which ends of the cell are on the boundary.
pub type Rule = fn([bool; 2], i32) -> Mask;

fn unit(offset: i32) -> Mask {
    [-1, 0, 1, 2].map(|own| f64::from(own == offset))
}

fn mean(a: Mask, b: Mask) -> Mask {
    [0, 1, 2, 3].map(|n| a[n].midpoint(b[n]))
}

/// A cell's share in the Bézier point at `offset` thirds.
pub fn bezier(is_open: [bool; 2], offset: i32) -> Mask {
    let [before, after] = is_open.map(|is_open| f64::from(!is_open));
    match (offset, is_open) {
        (0, [true, _]) => unit(-1),
        (3, [_, true]) => unit(2),
        (0 | 1, _) => [0.0, 1.0 + after, before, 0.0].map(|x| x / (before + 1.0 + after)),
        _ => [0.0, after, 1.0 + before, 0.0].map(|x| x / (before + 1.0 + after)),
    }
}

/// A cell's share in the node of the next level at `offset` halves.
pub fn finer(is_open: [bool; 2], offset: i32) -> Mask {
    let middle = mean(bezier(is_open, 1), bezier(is_open, 2));
    match offset {
        -1 => unit(-1),
        0 => mean(unit(0), if is_open[0] { unit(-1) } else { middle }),
        1 => middle,
        2 => mean(unit(1), if is_open[1] { unit(2) } else { middle }),
        _ => unit(2),
    }
}

/// The node at `offset` from the vertices of a plain mesh, such that the second derivative vanishes at the boundary.
pub fn natural(is_open: [bool; 2], offset: i32) -> Mask {
    match (offset, is_open) {
        (0, [true, _]) => bezier([false; 2], 1),
        (1, [_, true]) => bezier([false; 2], 2),
        _ => unit(offset.clamp(0, 1)),
    }
}

/// The offsets and weights of the nodes that `rule` takes from one cell.
pub fn product(quads: &Quads, cell: Square, rule: Rule, at: [i32; 2]) -> impl Iterator<Item = ([i32; 2], f64)> + use<> {
    let [u, v] = [0, 1].map(|axis| rule(quads.open_ends(cell, axis), at[axis]));
    let term = move |n: i32| ([n % 4 - 1, n / 4 - 1], u[n as usize % 4] * v[n as usize / 4]);
    (0..16).map(term).filter(|term| term.1 != 0.0)
}

/// A node as a sum of those of the level before, some of which may be listed more than once.
pub fn parents(quads: &Quads, node: Node) -> Vec<(Node, f64)> {
    let cells = quads.around(node, true);
    let count = cells.len() as f64;
    let terms = |(cell, at)| product(quads, cell, finer, at).map(move |(at, w)| (quads.node(cell, at), w / count));
    cells.into_iter().flat_map(terms).collect()
}

/// The lower or upper half of a cubic Bézier patch along each axis.
pub fn quarter<T>(net: &[T; 16], half: [i32; 2]) -> [T; 16]
where
    T: Copy + std::iter::Sum + std::ops::Mul<f64, Output = T>,
{
    const EIGHTHS: [[u8; 4]; 7] =
        [[8, 0, 0, 0], [4, 4, 0, 0], [2, 4, 2, 0], [1, 3, 3, 1], [0, 2, 4, 2], [0, 0, 4, 4], [0, 0, 0, 8]];
    std::array::from_fn(|n| {
        let [u, v] = [n % 4 + 3 * half[0] as usize, n / 4 + 3 * half[1] as usize].map(|row| EIGHTHS[row]);
        (0..16).map(|m| net[m] * (f64::from(u[m % 4] * v[m / 4]) / 64.0)).sum()
    })
}
