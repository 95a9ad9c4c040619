//! A plane bicubic spline, sampled on a grid that is finer than its elements.

use std::collections::BTreeSet;

use tsolid_bezier::Knots;

use super::{DEGREE, Point};

/// Steps across each element. With fewer, a cubic can fold between the samples unseen.
const STEPS: usize = 4;

/// The B-splines of one parameter at equal steps through each knot interval.
pub(super) struct Samples {
    pub at: Vec<f64>,
    /// For each sample, its first function and the values from there on.
    values: Vec<(usize, [f64; DEGREE + 1])>,
    pub functions: usize,
}

impl Samples {
    pub fn new(knots: &[f64]) -> Self {
        let (functions, end) = (knots.len() - DEGREE - 1, knots[knots.len() - 1]);
        let step = |n: usize, k: usize| (n - DEGREE, knots[n] + (knots[n + 1] - knots[n]) * k as f64 / STEPS as f64);
        let spans = (DEGREE..functions).filter(|&n| knots[n] < knots[n + 1]);
        let places: Vec<_> =
            spans.flat_map(|n| (0..STEPS).map(move |k| step(n, k))).chain([(functions - DEGREE - 1, end)]).collect();
        let value = |n: usize, t: f64| Knots::new(knots[n..n + DEGREE + 2].iter().copied()).value(t, end);
        let values = places.iter().map(|&(first, t)| (first, std::array::from_fn(|k| value(first + k, t)))).collect();
        Self { at: places.iter().map(|place| place.1).collect(), values, functions }
    }

    /// Samples each row of control points, and returns the results as columns.
    fn spread(&self, rows: &[Point]) -> Vec<Point> {
        let sample = |&(first, values): &(usize, [f64; DEGREE + 1])| {
            rows.chunks(self.functions).map(move |row| (0..=DEGREE).map(|k| row[first + k] * values[k]).sum())
        };
        self.values.iter().flat_map(sample).collect()
    }

    /// The transpose of `spread`.
    fn gather(&self, columns: &[Point]) -> Vec<Point> {
        let count = columns.len() / self.at.len();
        let mut rows = vec![Point::zeros(); count * self.functions];
        for (&(first, values), column) in self.values.iter().zip(columns.chunks(count)) {
            for (row, point) in rows.chunks_mut(self.functions).zip(column) {
                (0..=DEGREE).for_each(|k| row[first + k] += point * values[k]);
            }
        }
        rows
    }
}

/// The samples of a spline plus a fixed map. The first parameter runs fastest.
pub(super) struct Grid {
    pub samples: [Samples; 2],
    /// The fixed map at each sample.
    pub offsets: Vec<Point>,
}

impl Grid {
    pub fn points(&self, net: &[Point]) -> Vec<Point> {
        let mut points = self.samples[1].spread(&self.samples[0].spread(net));
        points.iter_mut().zip(&self.offsets).for_each(|(point, offset)| *point += offset);
        points
    }

    /// The gradient by the control points, from that by the samples.
    pub fn pulled_back(&self, gradient: &[Point]) -> Vec<Point> {
        self.samples[0].gather(&self.samples[1].gather(gradient))
    }

    /// The indices of a sample along both parameters.
    pub fn indices(&self, n: usize) -> [usize; 2] {
        [n % self.samples[0].at.len(), n / self.samples[0].at.len()]
    }

    /// Each corner of each cell with its next and last neighbour anticlockwise, but for the four that the loop decides.
    pub fn corners(&self) -> impl Iterator<Item = [usize; 3]> {
        let [width, height] = self.samples.each_ref().map(|samples| samples.at.len());
        let cells = (0..height - 1).flat_map(move |j| (0..width - 1).map(move |i| i + width * j));
        let all = cells.flat_map(move |n| {
            let ring = [n, n + 1, n + 1 + width, n + width];
            (0..4).map(move |k| [ring[k], ring[(k + 1) % 4], ring[(k + 3) % 4]])
        });
        all.filter(move |corner| ![0, width - 1, width * (height - 1), width * height - 1].contains(&corner[0]))
    }

    /// The middles of the knot intervals in which a corner turns the wrong way.
    pub fn folded_intervals(&self, net: &[Point]) -> [Vec<f64>; 2] {
        let points = self.points(net);
        let is_folded =
            |&[own, next, last]: &[usize; 3]| (points[next] - points[own]).perp(&(points[last] - points[own])) <= 0.0;
        let folds: Vec<_> = self.corners().filter(is_folded).collect();
        [0, 1].map(|axis| {
            let interval =
                |&[_, next, last]: &[usize; 3]| self.indices(next)[axis].min(self.indices(last)[axis]) / STEPS;
            let intervals: BTreeSet<_> = folds.iter().map(interval).collect();
            intervals.into_iter().map(|n| self.samples[axis].at[n * STEPS + STEPS / 2]).collect()
        })
    }
}
