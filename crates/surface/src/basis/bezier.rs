//! Bézier extraction: cells are cut along the knot lines that reach into them.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_bezier::Knots;
use tsolid_bezier::bivariate::{BezierSurface, Builder};

use super::{Basis, Bspline, key, support};
use crate::rectangles::Tree;
use crate::{Error, Rectangle};

/// What is left of terms that cancel, over their size.
const CANCELLED: f64 = 1e-12;
/// So many elements are extracted before their rows are shared.
const BATCH: usize = 4096;

/// The Bézier elements of a T-spline.
#[derive(Clone, Debug)]
pub struct Extraction {
    /// The elements with their control points.
    pub bezier: BezierSurface,
    /// The parameters of each element.
    pub rectangles: Vec<Rectangle>,
}

/// A knot of one B-spline, along its support.
#[derive(Clone, Copy, PartialEq)]
struct KnotLine {
    axis: usize,
    at: f64,
    span: [f64; 2],
}

impl KnotLine {
    /// The length of its part inside a rectangle, as a share of that side.
    fn crossing(&self, rectangle: &Rectangle) -> f64 {
        let ([from, to], [low, high]) = (rectangle[self.axis], rectangle[1 - self.axis]);
        let is_crossed = from < self.at && self.at < to;
        if is_crossed { (high.min(self.span[1]) - low.max(self.span[0])) / (high - low) } else { 0.0 }
    }
}

/// The distinct B-splines among a basis's terms, each with its factors in the functions.
struct Terms<'a> {
    all: Vec<(&'a Bspline, Vec<(usize, f64)>)>,
    tree: Tree,
}

impl<'a> Terms<'a> {
    fn new(basis: &'a Basis) -> Self {
        let mut all: Vec<_> =
            basis.functions.iter().enumerate().map(|(n, own)| (&own.bspline, vec![(n, 1.0)])).collect();
        let mut numbers = FxHashMap::default();
        let children = basis.functions.iter().enumerate().flat_map(|(n, own)| own.children.iter().map(move |c| (n, c)));
        for (n, (factor, child)) in children {
            let number = *numbers.entry(key(child)).or_insert(all.len());
            all.extend((number == all.len()).then_some((child, Vec::new())));
            all[number].1.push((n, *factor));
        }
        Self { tree: Tree::new(all.iter().map(|term| support(term.0))), all }
    }

    fn pieces(&self, cell: Rectangle) -> Vec<Rectangle> {
        let mut lines = Vec::new();
        for term in self.tree.overlapping(&cell).into_iter().map(|n| self.all[n].0) {
            for (axis, &at) in (0..2).flat_map(|axis| term[axis].iter().map(move |at| (axis, at))) {
                let ([from, to], [low, high]) = (term[1 - axis].support(), cell[1 - axis]);
                let line = KnotLine { axis, at, span: [from.max(low), to.min(high)] };
                if line.crossing(&cell) > 0.0 && !lines.contains(&line) {
                    lines.push(line);
                }
            }
        }
        let (mut pieces, mut pending) = (Vec::new(), vec![cell]);
        while let Some(piece) = pending.pop() {
            let longest = lines.iter().max_by(|a, b| a.crossing(&piece).total_cmp(&b.crossing(&piece)));
            match longest.filter(|line| line.crossing(&piece) > 0.0) {
                Some(line) => pending.extend([0, 1].map(|end| {
                    let mut half = piece;
                    half[line.axis][end] = line.at;
                    half
                })),
                None => pieces.push(piece),
            }
        }
        pieces
    }

    /// An element's degree, its functions, and their rows one after another.
    fn rows(&self, element: &Rectangle) -> (usize, Vec<usize>, Vec<f64>) {
        let terms: Vec<_> = self.tree.overlapping(element).into_iter().map(|n| &self.all[n]).collect();
        let mut functions: Vec<usize> = terms.iter().flat_map(|term| &term.1).map(|share| share.0).collect();
        functions.sort_unstable();
        functions.dedup();
        let degree = terms.iter().map(|term| term.0[0].degree()).max().unwrap_or(1);
        let (width, columns) = (degree + 1, (degree + 1) * (degree + 1));
        let [mut rows, mut sizes] = [0, 1].map(|_| vec![0.0; functions.len() * columns]);
        let mut product = vec![0.0; columns];
        // Most terms share their factors.
        let mut known: [Vec<(&Knots, _)>; 2] = Default::default();
        for (term, shares) in terms {
            let [u, v] = [0, 1].map(|axis| {
                let found = known[axis].iter().find(|own| own.0[..] == term[axis][..]).map(|own| own.1);
                let coefficients = found.unwrap_or_else(|| term[axis].bezier(element[axis], degree));
                known[axis].extend(found.is_none().then_some((&term[axis], coefficients)));
                coefficients
            });
            (0..width).for_each(|j| (0..width).for_each(|i| product[i + width * j] = u[i] * v[j]));
            for &(n, factor) in shares {
                let first = functions.partition_point(|&own| own < n) * columns;
                for ((sum, size), x) in rows[first..].iter_mut().zip(&mut sizes[first..]).zip(&product) {
                    (*sum, *size) = (*sum + factor * x, *size + (factor * x).abs());
                }
            }
        }
        rows.iter_mut().zip(&sizes).filter(|(x, size)| x.abs() <= CANCELLED * **size).for_each(|(x, _)| *x = 0.0);
        (degree, functions, rows)
    }
}

impl Basis {
    /// Rectangles that tile the `cells`, on each of which every function is a polynomial.
    pub fn elements(&self, cells: Vec<Rectangle>) -> Vec<Rectangle> {
        let terms = Terms::new(self);
        cells.into_par_iter().flat_map_iter(|cell| terms.pieces(cell)).collect()
    }

    pub fn extract(&self, rectangles: Vec<Rectangle>, points: Vec<[f64; 4]>) -> Result<Extraction, Error> {
        let (terms, mut builder) = (Terms::new(self), Builder::default());
        for batch in rectangles.chunks(BATCH) {
            for (degree, functions, rows) in batch.par_iter().map(|element| terms.rows(element)).collect::<Vec<_>>() {
                builder
                    .push([degree; 2], functions.into_iter().map(|n| n as u32).zip(rows.chunks((degree + 1).pow(2))));
            }
        }
        Ok(Extraction { bezier: builder.finish(points)?, rectangles })
    }
}
