//! Bézier extraction: cuts each leaf along the knot planes that cross it, and no others.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_bezier::{Element, Row, SHARED_BITS, bernstein, shared_word};
use tsolid_tmesh::{Cell, TMesh};

use crate::Span;
use crate::averaging::Rows;

/// Coefficients that differ by less than this differ by rounding.
const NOISE: f64 = 1e-14;
/// Roots extracted together. Only their distinct rows are kept, which bounds the memory.
const CHUNK: usize = 32;

/// A hash that is the same for nearly all rows that may be shared.
fn hash(row: &[f64; 64]) -> u64 {
    let mut lanes = [0_u64; 8];
    for line in row.as_chunks::<8>().0 {
        (0..8).for_each(|i| lanes[i] = lanes[i].rotate_left(23).wrapping_add(shared_word(line[i])));
    }
    lanes.iter().fold(0, |hash, lane| (hash.rotate_left(29) ^ lane).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// Distinct rows with their hashes, in the order of their first use.
#[derive(Default)]
struct Table {
    rows: Vec<(u64, Row)>,
    by_hash: FxHashMap<u64, u32>,
}

impl Table {
    /// The number of the row with this `hash` and these `coefficients`. If there is none, `row` makes it.
    fn number(&mut self, hash: u64, coefficients: &[f64; 64], row: impl FnOnce() -> Row) -> u32 {
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1.0 / (1_u64 << SHARED_BITS) as f64;
        let is_same = |n: &&u32| {
            self.rows[**n as usize].1.dense().iter().zip(coefficients).fold(true, |all, pair| all & is_near(pair))
        };
        if let Some(&known) = self.by_hash.get(&hash).filter(is_same) {
            return known;
        }
        self.by_hash.insert(hash, self.rows.len() as u32);
        self.rows.push((hash, row()));
        self.rows.len() as u32 - 1
    }
}

/// Blending functions, given on ever smaller cells.
pub trait Source: Sync {
    /// Whether the functions must be given again on the children of `cell`.
    fn is_parent(&self, cell: Cell) -> bool;
    /// The functions on `cell`, given those on its parent, cut down to it.
    fn rows(&self, cell: Cell, inherited: Rows) -> Rows;
}

struct Extractor<'a> {
    tmesh: &'a TMesh,
    source: &'a dyn Source,
}

pub fn extract(tmesh: &TMesh, source: &dyn Source) -> (Vec<Span>, Vec<Row>, Vec<Element>) {
    let extractor = Extractor { tmesh, source };
    let roots: Vec<u32> = (0..tmesh.roots().cells().len() as u32).collect();
    let (mut spans, mut table, mut elements) = (Vec::new(), Table::default(), Vec::new());
    for batch in roots.chunks(16 * CHUNK) {
        let chunks: Vec<_> = batch.par_chunks(CHUNK).with_max_len(1).map(|roots| extractor.chunk(roots)).collect();
        for (local, pieces) in chunks {
            let numbers: Vec<u32> =
                local.rows.into_iter().map(|(hash, row)| table.number(hash, &row.dense(), || row)).collect();
            for (span, mut element) in pieces {
                element.rows.iter_mut().for_each(|row| *row = numbers[*row as usize]);
                spans.push(span);
                elements.push(element);
            }
        }
    }
    (spans, table.rows.into_iter().map(|row| row.1).collect(), elements)
}

impl Extractor<'_> {
    fn chunk(&self, roots: &[u32]) -> (Table, Vec<(Span, Element)>) {
        let (mut table, mut elements) = (Table::default(), Vec::new());
        for (span, rows) in roots.iter().flat_map(|&root| self.pieces(Cell::root(root), Rows::with_room())) {
            let mut present: Vec<usize> =
                (0..rows.owners.len()).filter(|&n| rows.rows[n].iter().any(|&x| x > NOISE)).collect();
            present.sort_unstable_by_key(|&n| rows.owners[n]);
            let number = |&n: &usize| {
                let row = rows.rows[n].map(|x| if x > NOISE / 10.0 { x } else { 0.0 });
                table.number(hash(&row), &row, || Row::compact(&row, NOISE / 10.0))
            };
            let numbers = present.iter().map(number).collect();
            elements.push((span, Element::tricubic(present.iter().map(|&n| rows.owners[n]).collect(), numbers)));
        }
        (table, elements)
    }

    /// The boxes of `cell` on which every function is one polynomial.
    fn pieces(&self, cell: Cell, inherited: Rows) -> Vec<(Span, Rows)> {
        let rows = self.source.rows(cell, inherited);
        if !self.source.is_parent(cell) {
            return vec![(Span { root: cell.root, low: cell.low, high: cell.corner(7).at }, rows)];
        }
        let mut eighths = vec![rows];
        for axis in 0..3 {
            let half = |rows: &Rows, upper: bool| rows.mapped(|row| bernstein::half(row, axis, upper));
            eighths =
                [false, true].into_iter().flat_map(|upper| eighths.iter().map(move |rows| half(rows, upper))).collect();
        }
        let mut pieces: Vec<_> =
            eighths.into_iter().enumerate().flat_map(|(corner, rows)| self.pieces(cell.child(corner), rows)).collect();
        if self.tmesh.leaf_at(cell.root, cell.low).level <= cell.level {
            (0..3).for_each(|axis| join_halves(&mut pieces, cell, axis));
        }
        pieces
    }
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
    let mut whole = Rows::with_room();
    // The finest functions came last, and are the likeliest to have a knot here.
    for &owner in lower.owners.iter().chain(upper.owners.iter().filter(|&&owner| lower.get(owner).is_none())).rev() {
        let [a, b] = [lower, upper].map(|rows| rows.get(owner).unwrap_or(&[0.0; 64]));
        *whole.entry(owner) = bernstein::joined(a, b, axis, NOISE)?;
    }
    Some(whole)
}
