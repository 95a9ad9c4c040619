//! The elements of a spline while bumps are added to its functions.

use rustc_hash::FxHashSet;
use tsolid_bezier::{Element, InvalidSpline, Row, Spline, bernstein};
use tsolid_tmesh::{SIDE, Site};

use super::fan::{Fan, Jet, Jets, Quadrant};
use crate::rows::Rows;
use crate::{Span, TSpline};

/// A function whose coefficients are all smaller is absent but for rounding.
const NOISE: f64 = 1e-13;
/// A bump's coefficients from the boundary inward. With two equal ones it leaves the derivative into the solid alone.
const PROFILE: [f64; 4] = [1.0, 1.0, 0.0, 0.0];

/// An element, or a part of one.
struct Piece {
    span: Span,
    element: usize,
    /// Its functions, once they differ from the element's.
    rows: Option<Rows>,
}

pub struct Pieces<'a> {
    tspline: &'a TSpline,
    by_root: Vec<Vec<Piece>>,
    /// The pieces whose corners have not been handed out, and the corners that have.
    fresh: Vec<Span>,
    seen: FxHashSet<Site>,
}

fn overlap(a: &Span, b: &Span) -> bool {
    (0..3).all(|n| a.low[n] < b.high[n] && b.low[n] < a.high[n])
}

fn halves(span: Span, axis: usize) -> [Span; 2] {
    let (mut lower, mut upper) = (span, span);
    lower.high[axis] = (span.low[axis] + span.high[axis]) / 2;
    upper.low[axis] = lower.high[axis];
    [lower, upper]
}

/// The polynomial `row` on `whole`, cut down to a `part` that comes from halving it.
fn restricted(mut row: [f64; 64], mut whole: Span, part: &Span) -> [f64; 64] {
    for axis in 0..3 {
        while whole.high[axis] - whole.low[axis] > part.high[axis] - part.low[axis] {
            let is_upper = halves(whole, axis)[1].low[axis] <= part.low[axis];
            (row, whole) = (bernstein::half(&row, axis, is_upper), halves(whole, axis)[usize::from(is_upper)]);
        }
    }
    row
}

impl Piece {
    fn for_each(&self, spline: &Spline, mut visit: impl FnMut(u32, &[f64; 64])) {
        let Element { functions, rows, .. } = &spline.elements()[self.element];
        match &self.rows {
            Some(own) => own.owners.iter().zip(&own.rows).for_each(|(&function, row)| visit(function, row)),
            None => functions.iter().zip(rows).for_each(|(&a, &row)| visit(a, &spline.rows()[row as usize].dense())),
        }
    }

    fn rows_mut(&mut self, spline: &Spline) -> &mut Rows {
        let mut copy = Rows::default();
        if self.rows.is_none() {
            self.for_each(spline, |function, row| *copy.entry(function) = *row);
        }
        self.rows.get_or_insert(copy)
    }
}

impl<'a> Pieces<'a> {
    pub fn new(tspline: &'a TSpline) -> Self {
        let mut by_root: Vec<Vec<Piece>> = tspline.tmesh.roots().cells().iter().map(|_| Vec::new()).collect();
        for (element, &span) in tspline.spans.iter().enumerate() {
            by_root[span.root as usize].push(Piece { span, element, rows: None });
        }
        Self { tspline, by_root, fresh: tspline.spans.clone(), seen: FxHashSet::default() }
    }

    /// The corners of boundary faces that no earlier call gave.
    pub fn new_vertices(&mut self) -> Vec<Site> {
        let (tmesh, mut sites) = (&self.tspline.tmesh, Vec::new());
        for Span { root, low, high } in self.fresh.drain(..) {
            for side in tmesh.boundary_sides(root, low, high) {
                let corner = |c: usize| Site { cell: root, at: [0, 1, 2].map(|a| [low, high][c >> a & 1][a]) };
                let corners = tsolid_polycube::side_corners(side).map(|c| tmesh.canonical(corner(c)));
                sites.extend(corners.into_iter().filter(|&site| self.seen.insert(site)));
            }
        }
        sites
    }

    fn piece_at(&self, quadrant: &Quadrant) -> Option<&Piece> {
        let unit = quadrant.span([1; 3]);
        self.by_root[unit.root as usize].iter().find(|piece| overlap(&piece.span, &unit))
    }

    /// How far a box that comes from halving the root can reach in one of a quadrant's directions, within one piece.
    fn clearance(&self, quadrant: &Quadrant, direction: usize) -> i32 {
        let (axis, piece) = (quadrant.axes[direction], self.piece_at(quadrant));
        let aligned = 1 << (quadrant.site.at[axis] | SIDE).trailing_zeros();
        piece.map_or(aligned, |piece| aligned.min(piece.span.high[axis] - piece.span.low[axis]))
    }

    /// For each spoke, a length over which the functions are one polynomial on either side.
    pub fn lengths(&self, Fan { quadrants }: &Fan) -> Vec<i32> {
        let before = |i: usize| &quadrants[(i + quadrants.len() - 1) % quadrants.len()];
        (0..quadrants.len()).map(|i| self.clearance(&quadrants[i], 0).min(self.clearance(before(i), 1))).collect()
    }

    /// The jets of the functions that are present round a vertex.
    pub fn jets(&self, fan: &Fan) -> Jets {
        let mut jets = Jets::new();
        for (i, quadrant) in fan.quadrants.iter().enumerate() {
            let Some(piece) = self.piece_at(quadrant) else { continue };
            let (Span { low, high, .. }, Quadrant { site, axes, signs }) = (piece.span, *quadrant);
            let [(u, du), (v, dv)] = [0, 1].map(|n| {
                let length = f64::from(high[axes[n]] - low[axes[n]]);
                let t = f64::from(site.at[axes[n]] - low[axes[n]]) / length;
                (bernstein::values(t), bernstein::slopes(t).map(|slope| slope * f64::from(signs[n]) / length))
            });
            let layer = if signs[2] > 0 { 0 } else { 3 << (2 * axes[2]) };
            let nodes: [usize; 16] =
                std::array::from_fn(|n| layer + ((n % 4) << (2 * axes[0])) + ((n / 4) << (2 * axes[1])));
            piece.for_each(&self.tspline.spline, |function, row| {
                let face = nodes.map(|n| row[n]);
                if face != [0.0; 16] {
                    let sum = |u: [f64; 4], v: [f64; 4]| (0..16).map(|n| face[n] * u[n % 4] * v[n / 4]).sum();
                    let jet = jets.entry(function).or_insert_with(|| Jet::zero(fan.valence()));
                    (jet.value, jet.slopes[i], jet.twists[i]) = (sum(u, v), sum(du, v), sum(du, dv));
                }
            });
        }
        jets
    }

    /// Halves pieces until each lies within `span` or outside it.
    fn cut(&mut self, span: &Span) {
        let (pieces, mut n) = (&mut self.by_root[span.root as usize], 0);
        while let Some(piece) = pieces.get_mut(n) {
            let excess = |a: &usize| (piece.span.high[*a] - piece.span.low[*a]) / (span.high[*a] - span.low[*a]);
            let Some(axis) = (0..3).max_by_key(excess).filter(|a| excess(a) > 1 && overlap(&piece.span, span)) else {
                n += 1;
                continue;
            };
            let (spans, element) = (halves(piece.span, axis), piece.element);
            let rows = piece.rows_mut(&self.tspline.spline);
            let half = |end: usize| rows.mapped(|row| bernstein::half(row, axis, end == 1));
            let parts = [0, 1].map(|end| Piece { span: spans[end], element, rows: Some(half(end)) });
            pieces.splice(n..=n, parts);
            self.fresh.extend(spans);
        }
    }

    /// Cuts out a box in each quadrant, with these `lengths` along the spokes and all of one depth.
    pub fn cut_round(&mut self, fan: &Fan, lengths: &[i32]) -> Vec<Span> {
        let depth = fan.quadrants.iter().map(|quadrant| self.clearance(quadrant, 2)).fold(SIDE, i32::min);
        let span = |i: usize| fan.quadrants[i].span([lengths[i], lengths[(i + 1) % lengths.len()], depth]);
        let spans: Vec<Span> = (0..fan.valence()).map(span).collect();
        spans.iter().for_each(|span| self.cut(span));
        spans
    }

    /// Adds the bumps that have these jets at a vertex, and these `lengths` along its spokes.
    pub fn add(&mut self, fan: &Fan, lengths: &[i32], change: &Jets) {
        for (i, span) in self.cut_round(fan, lengths).into_iter().enumerate() {
            let Quadrant { axes, signs, .. } = fan.quadrants[i];
            for (&function, jet) in change {
                let corner = jet.corner(i, [lengths[i], lengths[(i + 1) % lengths.len()]]);
                if corner.iter().all(|x| x.abs() <= NOISE) {
                    continue;
                }
                let bump = std::array::from_fn(|n| {
                    let [u, v, w] = [0, 1, 2].map(|d| (n >> (2 * axes[d]) & 3) ^ if signs[d] > 0 { 0 } else { 3 });
                    if u < 2 && v < 2 { corner[u + 2 * v] * PROFILE[w] } else { 0.0 }
                });
                for piece in self.by_root[span.root as usize].iter_mut().filter(|piece| overlap(&piece.span, &span)) {
                    let part = restricted(bump, span, &piece.span);
                    let row = piece.rows_mut(&self.tspline.spline).entry(function);
                    row.iter_mut().zip(part).for_each(|(sum, x)| *sum += x);
                }
            }
        }
    }

    /// The pieces as the elements of a spline.
    pub fn assemble(self) -> Result<(Vec<Span>, Spline), InvalidSpline> {
        let spline = &self.tspline.spline;
        let (mut spans, mut table, mut elements) = (Vec::new(), spline.rows().to_vec(), Vec::new());
        for Piece { span, element, rows } in self.by_root.into_iter().flatten() {
            spans.push(span);
            let Some(Rows { owners, rows, .. }) = rows else {
                elements.push(spline.elements()[element].clone());
                continue;
            };
            let mut present: Vec<_> =
                owners.into_iter().zip(&rows).filter(|(_, row)| row.iter().any(|x| x.abs() > NOISE)).collect();
            present.sort_unstable_by_key(|term| term.0);
            let numbers = (table.len() as u32..).take(present.len()).collect();
            let cleaned = |row: &[f64; 64]| row.map(|x| if x.abs() > NOISE / 10.0 { x } else { 0.0 });
            table.extend(present.iter().map(|(_, row)| Row::compact(&cleaned(row), NOISE / 100.0)));
            elements.push(Element::tricubic(present.iter().map(|term| term.0).collect(), numbers));
        }
        Ok((spans, Spline::new(spline.points().to_vec(), table, elements)?))
    }
}
