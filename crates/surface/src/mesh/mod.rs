//! A T-mesh over a rectangle, held in index space as the segments of its knot lines.
//!
//! A line *of* axis `a` is one on which parameter `a` is constant. Anchors are the vertices for an odd degree and the
//! cells for an even one (Liu 2015, §6.1), in rows of increasing `v`.

mod axis;
mod extension;
mod quadtree;

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use rayon::prelude::*;
use tsolid_bezier::Knots;

pub(crate) use self::axis::{Axis, ONE, level};
pub(crate) use self::extension::Graph;
use crate::{Error, Rectangle};

/// A range of coordinates along each axis.
pub(crate) type Extent = [[i64; 2]; 2];

/// The coordinates of two local knot vectors, padded with zeros.
pub(crate) type Coordinates = [[i64; 7]; 2];

/// The most anchors of any mesh.
pub(crate) const MOST_ANCHORS: usize = 4_000_000;

/// A piece of a knot line. Positions are indices into the knot vectors; 4.5 is halfway from knot 4 to knot 5.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// The parameter that is constant on it.
    pub axis: usize,
    /// Its position along that parameter.
    pub line: f64,
    /// Its ends along the other.
    pub span: [f64; 2],
}

/// A T-mesh with its knots and degree.
#[derive(Clone, Debug, PartialEq)]
pub struct TMesh {
    pub(crate) degree: usize,
    pub(crate) axes: [Axis; 2],
    /// For each line, its segments in order. No two touch.
    lines: [BTreeMap<i64, Vec<[i64; 2]>>; 2],
    /// The anchors of truncated functions that keep the knots of a coarser mesh.
    pub(crate) kept: BTreeMap<Extent, Coordinates>,
}

/// An anchor's B-spline.
#[derive(Clone, Copy)]
pub(crate) struct Local {
    pub anchor: Extent,
    pub knots: [Knots; 2],
    pub support: Extent,
    /// The deepest level among its knots.
    pub level: u32,
}

fn covers(segments: &[[i64; 2]], span: [i64; 2]) -> bool {
    segments.get(segments.partition_point(|own| own[1] < span[1])).is_some_and(|own| own[0] <= span[0])
}

impl TMesh {
    /// The tensor-product mesh of two open knot vectors.
    pub fn grid(degree: usize, knots: [&[f64]; 2]) -> Result<Self, Error> {
        let whole = |axis: usize| {
            let span = [0.0, knots[1 - axis].len() as f64 - 1.0];
            (0..knots[axis].len()).map(move |line| Segment { axis, line: line as f64, span })
        };
        Self::from_segments(degree, knots, whole(0).chain(whole(1)))
    }

    /// A mesh of these segments inside the boundary. Each must end on a line that goes on to both sides.
    pub fn from_segments(
        degree: usize,
        knots: [&[f64]; 2],
        segments: impl IntoIterator<Item = Segment>,
    ) -> Result<Self, Error> {
        let mesh = Self::unchecked(degree, knots, segments)?;
        for (axis, line, span) in mesh.pieces() {
            let around = [line - 1, line + 1].map(|at| at.clamp(mesh.axes[axis].frame[0], mesh.axes[axis].frame[1]));
            if let Some(end) = span.into_iter().find(|&end| !mesh.has(1 - axis, end, around)) {
                let [own, other] = [["u", "v"], ["v", "u"]][axis];
                let [line, end] = [line, end].map(|x| x as f64 / ONE as f64);
                let place = format!("the line at {own}-index {line} ends at {other}-index {end}");
                return invalid!("{place} inside a cell or in a corner; extend it to an edge");
            }
        }
        Ok(mesh)
    }

    /// The same without a check that the segments form cells.
    pub(crate) fn unchecked(
        degree: usize,
        knots: [&[f64]; 2],
        segments: impl IntoIterator<Item = Segment>,
    ) -> Result<Self, Error> {
        if !(2..=5).contains(&degree) {
            return invalid!("the degree is {degree}; give one from 2 to 5");
        }
        let axes = [Axis::new(degree, knots[0])?, Axis::new(degree, knots[1])?];
        let mut mesh = Self { degree, axes, lines: Default::default(), kept: BTreeMap::new() }.outline();
        for (n, segment) in segments.into_iter().enumerate() {
            if mesh.add(segment).is_none() {
                return invalid!("segment {n} is reversed, outside the knots or inside an empty interval; correct it");
            }
        }
        let most = mesh.lines[0].len().saturating_mul(mesh.lines[1].len());
        if most > MOST_ANCHORS && mesh.vertices().nth(MOST_ANCHORS).is_some() {
            return invalid!("the mesh has over {MOST_ANCHORS} vertices; give a coarser one");
        }
        Ok(mesh)
    }

    fn add(&mut self, Segment { axis, line, span }: Segment) -> Option<()> {
        let (own, other) = (self.axes.get(axis)?, &self.axes[1 - axis]);
        let (line, span) = (own.at_index(line)?, [other.at_index(span[0])?, other.at_index(span[1])?]);
        // A segment that reaches the boundary runs on through the rings without area.
        let span =
            [0, 1].map(|end| if other.value(span[end]) == other.range()[end] { other.frame[end] } else { span[end] });
        if (own.frame[0]..=own.frame[1]).contains(&line) && span[0] < span[1] {
            self.insert(axis, line, span);
        }
        (span[0] < span[1]).then_some(())
    }

    /// The degree along both parameters.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The knot vectors that positions refer to.
    pub fn knots(&self) -> [&[f64]; 2] {
        [0, 1].map(|axis| &self.axes[axis].knots[..])
    }

    /// The parameter domain.
    pub fn domain(&self) -> Rectangle {
        [0, 1].map(|axis| self.axes[axis].range())
    }

    /// The longest segments that make up the mesh.
    pub fn segments(&self) -> impl Iterator<Item = Segment> {
        let index = |coordinate: i64| coordinate as f64 / ONE as f64;
        self.pieces().map(move |(axis, line, span)| Segment { axis, line: index(line), span: span.map(index) })
    }

    fn pieces(&self) -> impl Iterator<Item = (usize, i64, [i64; 2])> {
        let lines = (0..2).flat_map(|axis| self.lines[axis].iter().map(move |(&line, spans)| (axis, line, spans)));
        lines.flat_map(|(axis, line, spans)| spans.iter().map(move |&span| (axis, line, span)))
    }

    fn has(&self, axis: usize, line: i64, span: [i64; 2]) -> bool {
        self.lines[axis].get(&line).is_some_and(|segments| covers(segments, span))
    }

    fn insert(&mut self, axis: usize, line: i64, span: [i64; 2]) {
        let segments = self.lines[axis].entry(line).or_default();
        let touched =
            segments.partition_point(|own| own[1] < span[0])..segments.partition_point(|own| own[0] <= span[1]);
        let joined =
            segments[touched.clone()].iter().fold(span, |[low, high], own| [low.min(own[0]), high.max(own[1])]);
        segments.splice(touched, [joined]);
    }

    /// Shoots a ray: the lines of `axis` beyond `from` that cover `span`, nearest first.
    fn ray(&self, axis: usize, from: i64, is_forward: bool, span: [i64; 2]) -> impl Iterator<Item = i64> {
        let mut lines =
            self.lines[axis].range(if is_forward { (Excluded(from), Unbounded) } else { (Unbounded, Excluded(from)) });
        let lines = std::iter::from_fn(move || if is_forward { lines.next() } else { lines.next_back() });
        lines.filter(move |(_, segments)| covers(segments, span)).map(|(&line, _)| line)
    }

    /// Moves the end of a segment of `axis` across the cells without area that lie ahead.
    fn past_empty_cells(&self, axis: usize, line: i64, end: i64, is_forward: bool) -> i64 {
        let [low, high] = self.axes[1 - axis].equals(end);
        let ahead = self.ray(1 - axis, end, is_forward, [line; 2]);
        if low == high { end } else { ahead.take_while(|at| (low..=high).contains(at)).last().unwrap_or(end) }
    }

    /// The mesh of the boundary alone.
    pub(crate) fn outline(&self) -> Self {
        let mut mesh = Self { lines: Default::default(), kept: BTreeMap::new(), axes: self.axes.clone(), ..*self };
        for axis in 0..2 {
            let (frame, across) = (self.axes[axis].frame, self.axes[1 - axis].frame);
            for ring in 0..=self.degree as i64 / 2 {
                mesh.insert(axis, frame[0] + ring * ONE, across);
                mesh.insert(axis, frame[1] - ring * ONE, across);
            }
        }
        mesh
    }

    /// The deepest level of any line.
    pub(crate) fn depth(&self) -> u32 {
        self.lines.iter().flat_map(BTreeMap::keys).map(|&line| level(line)).max().unwrap_or(0)
    }

    /// Takes over the lines up to some level from a finer mesh, each as far as the next edge.
    pub(crate) fn adopt(&mut self, finer: &Self, deepest: u32) {
        let is_new =
            |&(axis, line, span): &(usize, i64, [i64; 2])| level(line) <= deepest && !self.has(axis, line, span);
        let pieces: Vec<_> = finer.pieces().filter(is_new).collect();
        pieces.iter().for_each(|&(axis, line, span)| self.insert(axis, line, span));
        for &(axis, line, span) in &pieces {
            let edge = |end: usize| self.ray(1 - axis, span[end] + 1 - 2 * end as i64, end == 1, [line; 2]).next();
            self.insert(axis, line, [0, 1].map(|end| edge(end).unwrap_or(span[end])));
        }
    }

    fn vertices(&self) -> impl Iterator<Item = [i64; 2]> {
        self.pieces().filter(|piece| piece.0 == 1).flat_map(|(_, v, span)| {
            let crossing = self.lines[0].range(span[0]..=span[1]).filter(move |(_, own)| covers(own, [v; 2]));
            crossing.map(move |(&u, _)| [u, v])
        })
    }

    /// The cell that holds the smallest square above and to the right of a point.
    fn cell_at(&self, at: [i64; 2]) -> Extent {
        [0, 1].map(|axis| {
            let span = [at[1 - axis], at[1 - axis] + 1];
            let side = |end: usize| self.ray(axis, at[axis] + 1 - end as i64, end == 1, span).next();
            [0, 1].map(|end| side(end).unwrap_or(self.axes[axis].frame[end]))
        })
    }

    fn all_cells(&self) -> Vec<Extent> {
        let is_corner = |&[u, v]: &[i64; 2]| self.has(0, u, [v, v + 1]) && self.has(1, v, [u, u + 1]);
        let vertices: Vec<_> = self.vertices().collect();
        vertices.into_par_iter().filter(is_corner).map(|corner| self.cell_at(corner)).collect()
    }

    pub(crate) fn rectangle(&self, cell: Extent) -> Rectangle {
        [0, 1].map(|axis| cell[axis].map(|at| self.axes[axis].value(at)))
    }

    /// The cells that have an area.
    pub fn cells(&self) -> Vec<Rectangle> {
        let cells = self.all_cells().into_iter().map(|cell| self.rectangle(cell));
        cells.filter(|cell| cell.iter().all(|[low, high]| low < high)).collect()
    }

    /// The local knot vectors of an anchor, which is a cell or a vertex.
    pub(crate) fn coordinates(&self, anchor: Extent) -> Coordinates {
        let reach = self.degree.div_ceil(2);
        let along = |axis: usize| {
            let (mut knots, frame) = ([0; 7], self.axes[axis].frame);
            let side = |end: usize| {
                let outside = (1..).map(move |n| frame[end] + n * ONE * (2 * end as i64 - 1));
                self.ray(axis, anchor[axis][end], end == 1, anchor[1 - axis]).chain(outside).take(reach)
            };
            let upper = self.degree + 1 - reach;
            [knots[reach], knots[upper]] = anchor[axis];
            side(0).zip((0..reach).rev()).chain(side(1).zip(upper + 1..)).for_each(|(knot, n)| knots[n] = knot);
            knots
        };
        self.kept.get(&anchor).copied().unwrap_or_else(|| [along(0), along(1)])
    }

    pub(crate) fn local(&self, anchor: Extent) -> Local {
        let (coordinates, count) = (self.coordinates(anchor), self.degree + 2);
        let knots = [0, 1].map(|a| Knots::new(coordinates[a][..count].iter().map(|&at| self.axes[a].value(at))));
        let level = coordinates.as_flattened().iter().map(|&at| level(at)).max().unwrap_or(0);
        Local { anchor, knots, support: coordinates.map(|knots| [knots[0], knots[count - 1]]), level }
    }

    pub(crate) fn anchors(&self) -> Vec<Extent> {
        if self.degree % 2 == 1 { self.vertices().map(|at| at.map(|x| [x; 2])).collect() } else { self.all_cells() }
    }

    pub(crate) fn locals(&self) -> Vec<Local> {
        self.anchors().into_par_iter().map(|anchor| self.local(anchor)).collect()
    }

    /// The Greville point of each anchor.
    pub fn greville(&self) -> Vec<[f64; 2]> {
        self.locals().iter().map(|local| local.knots.map(|knots| knots.greville())).collect()
    }
}
