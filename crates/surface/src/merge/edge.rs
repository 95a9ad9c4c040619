//! A parameter line of a patch, measured by its length.

use tsolid_bezier::Point;

use crate::nurbs::NurbsSurface;

/// The fewest chords that measure an edge, and the fewest in each knot span.
const CHORDS: [usize; 2] = [128, 4];
/// Gauss-Newton steps towards a nearest point. On the curve each doubles the digits.
const STEPS: usize = 8;

/// The ends of a range of one parameter, and the different knots between them.
pub fn breaks(patch: &NurbsSurface, axis: usize, [start, end]: [f64; 2]) -> Vec<f64> {
    let inner = patch.knots()[axis].iter().copied().filter(|&knot| start < knot && knot < end);
    let mut breaks: Vec<f64> = [start].into_iter().chain(inner).chain([end]).collect();
    breaks.dedup();
    breaks
}

/// Side `2a + s` of a rectangle of parameters, where parameter `a` is at its end `s`.
pub struct Edge<'a> {
    patch: &'a NurbsSurface,
    side: usize,
    fixed: f64,
    /// Parameters along the edge, each with its point and the length up to there.
    table: Vec<(f64, Point, f64)>,
    /// A box around the edge.
    bounds: [Point; 2],
}

impl<'a> Edge<'a> {
    pub fn new(patch: &'a NurbsSurface, ranges: [[f64; 2]; 2], side: usize) -> Self {
        let mut edge =
            Self { patch, side, fixed: ranges[side / 2][side % 2], table: Vec::new(), bounds: [Point::zeros(); 2] };
        let range = ranges[edge.axis()];
        let breaks = breaks(patch, edge.axis(), range);
        let chords = CHORDS[0].div_ceil(breaks.len().max(2) - 1).max(CHORDS[1]);
        let within = |span: &[f64]| {
            let (start, step) = (span[0], (span[1] - span[0]) / chords as f64);
            (0..chords).map(move |n| start + step * n as f64)
        };
        let (mut last, mut length, mut longest) = (edge.point(range[0]), 0.0, 0.0_f64);
        for t in breaks.windows(2).flat_map(within).chain([range[1]]) {
            let point = edge.point(t);
            let chord = (point - std::mem::replace(&mut last, point)).norm();
            (length, longest) = (length + chord, longest.max(chord));
            edge.table.push((t, point, length));
        }
        let (low, high) = tsolid_base::bounds(edge.table.iter().map(|entry| entry.1));
        Self { bounds: [low.add_scalar(-longest), high.add_scalar(longest)], ..edge }
    }

    /// The parameter that runs along the edge.
    pub fn axis(&self) -> usize {
        1 - self.side / 2
    }

    fn frame(&self, t: f64) -> (Point, [Point; 2]) {
        self.patch.frame(if self.axis() == 0 { [t, self.fixed] } else { [self.fixed, t] })
    }

    pub fn point(&self, t: f64) -> Point {
        self.frame(t).0
    }

    /// The unit vector in the patch's tangent plane that leaves the rectangle at right angles, or zero.
    pub fn outward(&self, t: f64) -> Point {
        let (tangents, sign) = (self.frame(t).1, 2.0 * (self.side % 2) as f64 - 1.0);
        let (along, across) = (tangents[self.axis()], tangents[self.side / 2]);
        along.cross(&across).cross(&along).try_normalize(0.0).unwrap_or_default() * sign
    }

    pub fn length(&self) -> f64 {
        self.table[self.table.len() - 1].2
    }

    /// The parameter at a share of the length.
    pub fn parameter(&self, share: f64) -> f64 {
        let length = share * self.length();
        let after = self.table.partition_point(|entry| entry.2 < length).clamp(1, self.table.len() - 1);
        let [(start, _, from), (end, _, to)] = [self.table[after - 1], self.table[after]];
        if to > from { start + (end - start) * (length - from) / (to - from) } else { start }
    }

    /// Whether the edge may come within `reach` of a point.
    pub fn is_near(&self, point: Point, reach: f64) -> bool {
        (self.bounds[0] - point).sup(&(point - self.bounds[1])).max() <= reach
    }

    /// The parameter of the nearest point and its distance. That point may lie on the same line beyond the edge.
    pub fn nearest(&self, target: Point) -> (f64, f64) {
        // The middles of chords tell the two ends of a closed edge apart.
        let middle = |pair: &[(f64, Point, f64)]| {
            (pair[0].0.midpoint(pair[1].0), (pair[0].1.lerp(&pair[1].1, 0.5) - target).norm_squared())
        };
        let start = self.table.windows(2).map(middle).min_by(|a, b| a.1.total_cmp(&b.1));
        let (mut t, [first, last]) = (start.map_or(self.table[0].0, |start| start.0), self.patch.domain()[self.axis()]);
        let mut best = (t, f64::INFINITY);
        for _ in 0..STEPS {
            let (point, tangents) = self.frame(t);
            let (offset, tangent) = (target - point, tangents[self.axis()]);
            if offset.norm() < best.1 {
                best = (t, offset.norm());
            }
            t = (t + offset.dot(&tangent) / tangent.norm_squared().max(f64::MIN_POSITIVE)).clamp(first, last);
        }
        best
    }
}
