//! Bézier extraction: cuts each leaf along the knot planes that cross it, and no others.

use rayon::prelude::*;
use tsolid_base::vectorised;
use tsolid_bezier::{Element, Row, bernstein};
use tsolid_tmesh::{Cell, TMesh};

use crate::Span;
use crate::rows::Rows;
use crate::table::{Table, hash};

/// Coefficients that differ by less than this differ by rounding.
const NOISE: f64 = 1e-14;
/// Roots extracted together. Only their distinct rows are kept, which bounds the memory.
const CHUNK: usize = 16;
/// Chunks extracted side by side, after which their rows are known to the later ones.
const BATCH: usize = 32;

/// Blending functions, given on ever smaller cells.
pub trait Source: Sync {
    /// Whether the functions must be given again on the children of `cell`.
    fn is_parent(&self, cell: Cell) -> bool;
    /// The functions on `cell`, given those on its parent, cut down to it.
    fn rows(&self, cell: Cell, inherited: Rows) -> Rows;
}

pub fn extract(tmesh: &TMesh, source: &dyn Source) -> (Vec<Span>, Vec<Row>, Vec<Element>) {
    let roots: Vec<u32> = (0..tmesh.roots().cells().len() as u32).collect();
    let (mut spans, mut table, mut elements) = (Vec::new(), Table::default(), Vec::new());
    for batch in roots.chunks(BATCH * CHUNK) {
        let chunks: Vec<_> =
            batch.par_chunks(CHUNK).with_max_len(1).map(|roots| chunk(tmesh, source, roots, &table)).collect();
        let known = table.rows.len();
        for (new, pieces) in chunks {
            let numbers = table.merge(new);
            for (span, mut element) in pieces {
                for row in element.rows.iter_mut().filter(|row| **row as usize >= known) {
                    *row = numbers[*row as usize - known];
                }
                spans.push(span);
                elements.push(element);
            }
        }
    }
    (spans, table.rows, elements)
}

/// The element with these `rows`. Those that are not `known` go into `new`, and are numbered on from there.
#[inline(always)]
fn element(mut rows: Rows, known: &Table, new: &mut Table) -> Element {
    let mut order: Vec<u64> = rows.owners.iter().zip(0..).map(|(&owner, n)| u64::from(owner) << 32 | n).collect();
    order.sort_unstable();
    let mut element = Element::tricubic(Vec::with_capacity(order.len()), Vec::with_capacity(order.len()));
    for entry in order {
        let (row, mut is_present) = (&mut rows.rows[entry as u32 as usize], false);
        for x in row.iter_mut() {
            is_present |= *x > NOISE;
            *x = if *x > NOISE / 10.0 { *x } else { 0.0 };
        }
        if is_present {
            let hash = hash(row);
            let number = match known.find(hash, row) {
                Some(number) => number,
                None => match new.find(hash, row) {
                    Some(number) => known.rows.len() as u32 + number,
                    None => known.rows.len() as u32 + new.push(hash, Row::compact(row, NOISE / 10.0)),
                },
            };
            element.functions.push((entry >> 32) as u32);
            element.rows.push(number);
        }
    }
    element
}

fn chunk(tmesh: &TMesh, source: &dyn Source, roots: &[u32], known: &Table) -> (Table, Vec<(Span, Element)>) {
    let (mut new, mut elements) = (Table::default(), Vec::new());
    for (span, rows) in roots.iter().flat_map(|&root| pieces(tmesh, source, Cell::root(root), Rows::default())) {
        let element = vectorised(
            #[inline(always)]
            || element(rows, known, &mut new),
        );
        elements.push((span, element));
    }
    (new, elements)
}

/// The boxes of `cell` on which every function is one polynomial.
fn pieces(tmesh: &TMesh, source: &dyn Source, cell: Cell, inherited: Rows) -> Vec<(Span, Rows)> {
    let rows = source.rows(cell, inherited);
    if !source.is_parent(cell) {
        return vec![(Span { root: cell.root, low: cell.low, high: cell.corner(7).at }, rows)];
    }
    let mut eighths = vec![rows];
    for axis in 0..3 {
        let half = |rows: &Rows, upper: bool| rows.mapped(|row| bernstein::half(row, axis, upper));
        eighths =
            [false, true].into_iter().flat_map(|upper| eighths.iter().map(move |rows| half(rows, upper))).collect();
    }
    let within = |(corner, rows): (usize, Rows)| pieces(tmesh, source, cell.child(corner), rows);
    let mut pieces: Vec<_> = eighths.into_iter().enumerate().flat_map(within).collect();
    if tmesh.leaf_at(cell.root, cell.low).level <= cell.level {
        (0..3).for_each(|axis| join_halves(&mut pieces, cell, axis));
    }
    pieces
}

/// Joins the pieces that face each other across the middle of `cell`, where no function has a knot between them.
fn join_halves(pieces: &mut Vec<(Span, Rows)>, cell: Cell, axis: usize) {
    let [start, middle, end] = [0, 1, 2].map(|halves| cell.low[axis] + halves * cell.size() / 2);
    let mut n = 0;
    while n < pieces.len() {
        let (lower, mut upper) = (pieces[n].0, pieces[n].0);
        (upper.low[axis], upper.high[axis]) = (middle, end);
        if (lower.low[axis], lower.high[axis]) == (start, middle)
            && let Some(other) = (n + 1..pieces.len()).find(|&m| pieces[m].0 == upper)
            && let Some(rows) = joined(&pieces[n].1, &pieces[other].1, axis)
        {
            pieces[n] = (Span { high: upper.high, ..lower }, rows);
            pieces.remove(other);
        }
        n += 1;
    }
}

fn joined(lower: &Rows, upper: &Rows, axis: usize) -> Option<Rows> {
    let mut whole = Rows::preallocated();
    // The finest functions came last, and are the likeliest to have a knot here.
    for &owner in lower.owners.iter().chain(upper.owners.iter().filter(|&&owner| lower.get(owner).is_none())).rev() {
        let [a, b] = [lower, upper].map(|rows| rows.get(owner).unwrap_or(&[0.0; 64]));
        *whole.entry(owner) = bernstein::joined(a, b, axis, NOISE)?;
    }
    Some(whole)
}
