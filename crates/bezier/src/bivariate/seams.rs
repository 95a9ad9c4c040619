//! Finds from the extraction alone which elements meet, also along hanging edges.

use rayon::prelude::*;

use super::{BezierSurface, Net, on_side};
use crate::Point;

/// Edges meet if they are apart by no more than this share of their length, which allows for files of six digits.
const MEETING: f64 = 1e-3;
/// The search along a winding side may end at the wrong place, so it starts from each of these.
const STARTS: [f64; 3] = [0.5, 0.1, 0.9];
/// A side is probed for its neighbour here, where no hanging vertex is likely.
const PROBE: f64 = 0.471_404_520_791;

/// A point on the side of an element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SidePoint {
    /// The element's index.
    pub element: usize,
    /// `2 * axis`, plus 1 at the upper end.
    pub side: usize,
    /// The parameter along the side.
    pub t: f64,
}

/// The neighbourhoods of a surface's elements. Edges that touch but share no function, as at a slit, do not meet.
pub struct Seams<'a> {
    bezier: &'a BezierSurface,
    nets: Vec<Net>,
    /// A box around each side of each element.
    bounds: Vec<[[Point; 2]; 4]>,
    /// The elements of each function.
    supports: Vec<Vec<usize>>,
}

/// The numbers of the coefficients on a side.
fn columns([p, q]: [usize; 2], side: usize) -> impl Iterator<Item = usize> {
    let (first, step, count) = if side < 2 { (side * p, p + 1, q + 1) } else { ((side - 2) * q * (p + 1), 1, p + 1) };
    (0..count).map(move |n| first + n * step)
}

impl BezierSurface {
    /// The functions of an element that do not vanish on one side, with their largest coefficient there.
    pub fn on_side(&self, element: usize, side: usize) -> impl Iterator<Item = (u32, f64)> {
        let largest =
            move |row: &[f64]| columns(self.elements[element].degree, side).map(|n| row[n].abs()).fold(0.0, f64::max);
        self.rows(element).map(move |(function, row)| (function, largest(row))).filter(|pair| pair.1 > 1e-12)
    }
}

impl<'a> Seams<'a> {
    /// Prepares the search.
    pub fn new(bezier: &'a BezierSurface) -> Self {
        let nets = bezier.nets();
        let boxes = |net: &Net| {
            let points: Vec<Point> = net.points().map(|p| Point::new(p[0], p[1], p[2])).collect();
            let empty = [Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY)];
            let grow = |[low, high]: [Point; 2], n: usize| [low.inf(&points[n]), high.sup(&points[n])];
            [0, 1, 2, 3].map(|side| columns(net.degree(), side).fold(empty, grow))
        };
        Self { bezier, bounds: nets.par_iter().map(boxes).collect(), nets, supports: bezier.supports() }
    }

    /// The geometry of every element.
    pub fn nets(&self) -> &[Net] {
        &self.nets
    }

    fn length(&self, element: usize, side: usize) -> f64 {
        (self.bounds[element][side][1] - self.bounds[element][side][0]).norm()
    }

    /// Whether a side has shrunk to a point.
    pub fn is_collapsed(&self, element: usize, side: usize) -> bool {
        self.length(element, side) <= 1e-7 * (0..4).map(|side| self.length(element, side)).fold(0.0, f64::max)
    }

    /// The same point on the neighbour's side, and how far apart the two are. The boundary has none.
    pub fn across(&self, SidePoint { element, side, t }: SidePoint) -> Option<(SidePoint, f64)> {
        let (target, reach) = (self.nets[element].jet(on_side(side, t))[0], MEETING * self.length(element, side));
        let (function, _) = self.bezier.on_side(element, side).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let others = self.supports[function as usize].iter().flat_map(|&e| (0..4).map(move |side| (e, side)));
        let is_near = |&(other, its): &(usize, usize)| {
            let [low, high] = self.bounds[other][its];
            (other, its) != (element, side) && (low - target).sup(&(target - high)).max() <= reach
        };
        let nearest = |(element, side): (usize, usize)| {
            let (net, reach) = (&self.nets[element], reach.min(MEETING * self.length(element, side)));
            let from = |start: f64| net.nearest(target, on_side(side, start), [side >= 2, side < 2]);
            let (at, gap) = STARTS.into_iter().map(from).find(|found| found.1 <= reach)?;
            Some((SidePoint { element, side, t: at[usize::from(side < 2)] }, gap))
        };
        others.filter(is_near).filter_map(nearest).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The elements and sides that have no neighbour and have not collapsed.
    pub fn boundary(&self) -> Vec<(usize, usize)> {
        let is_open = |&(element, side): &(usize, usize)| {
            !self.is_collapsed(element, side) && self.across(SidePoint { element, side, t: PROBE }).is_none()
        };
        (0..4 * self.nets.len()).into_par_iter().map(|n| (n / 4, n % 4)).filter(is_open).collect()
    }
}
