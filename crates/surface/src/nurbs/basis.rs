//! The B-splines of one knot vector, and exact changes to another.

use super::{LARGEST, MOST_DEGREE, add_scaled};
use crate::Error;

#[derive(Clone, Copy)]
pub(super) struct Basis<'a> {
    pub degree: usize,
    pub knots: &'a [f64],
}

/// The functions from `first` on that do not vanish at a parameter.
pub(super) struct Values {
    pub first: usize,
    pub values: [f64; MOST_DEGREE + 1],
    pub slopes: [f64; MOST_DEGREE + 1],
}

impl Basis<'_> {
    pub fn check(self) -> Result<(), Error> {
        let Self { degree, knots } = self;
        let is_step = |pair: &[f64]| pair[0] == pair[1] || pair[1] - pair[0] >= 1.0 / LARGEST;
        if !(1..=MOST_DEGREE).contains(&degree) {
            invalid!("the degree must be from 1 to {MOST_DEGREE}, not {degree}")
        } else if knots.len() < 2 * degree + 2 {
            invalid!("degree {degree} needs at least {} knots, not {}", 2 * degree + 2, knots.len())
        } else if !knots.iter().all(|t| t.abs() <= LARGEST) || !knots.windows(2).all(is_step) {
            invalid!("the knots must be within 1e50, and each equal to the last or at least 1e-50 greater")
        } else if knots[degree] == knots[self.len()] {
            invalid!("the knots must span a domain of some length")
        } else {
            Ok(())
        }
    }

    pub fn len(self) -> usize {
        self.knots.len() - self.degree - 1
    }

    pub fn domain(self) -> [f64; 2] {
        [self.knots[self.degree], self.knots[self.len()]]
    }

    /// The knots strictly within `range`.
    pub fn within(&self, [start, end]: [f64; 2]) -> &[f64] {
        let rest = &self.knots[self.knots.partition_point(|&t| t <= start)..];
        &rest[..rest.partition_point(|&t| t < end)]
    }

    /// The knot that begins the interval, of positive length, that holds `t`.
    fn span(self, t: f64) -> usize {
        let [start, end] = self.domain();
        self.knots.partition_point(|&knot| knot <= t.max(start) && knot < end) - 1
    }

    pub fn at(self, t: f64) -> Values {
        let Self { degree, knots } = self;
        let [start, end] = self.domain();
        let (t, span) = (t.max(start).min(end), self.span(t));
        let (mut values, mut slopes) = ([0.0; MOST_DEGREE + 1], [0.0; MOST_DEGREE + 1]);
        values[0] = 1.0;
        for level in 1..=degree {
            let (mut carried, mut previous) = (0.0, 0.0);
            for i in 0..level {
                let (low, high) = (knots[span + 1 + i - level], knots[span + 1 + i]);
                let share = values[i] / (high - low);
                (values[i], slopes[i]) = (carried + (high - t) * share, level as f64 * (previous - share));
                (carried, previous) = ((t - low) * share, share);
            }
            (values[level], slopes[level]) = (carried, level as f64 * previous);
        }
        Values { first: span - degree, values, slopes }
    }

    /// The blossom of the piece that holds `t`. Taking the last argument first keeps the steps convex (Oslo algorithm).
    fn blossom(self, points: &[[f64; 4]], t: f64, argument: impl Fn(usize) -> f64) -> [f64; 4] {
        let Self { degree, knots } = self;
        let span = self.span(t);
        let mut row = points[span - degree..=span].to_vec();
        for level in (1..=degree).rev() {
            for i in 0..level {
                let (low, high) = (knots[span + 1 + i - level], knots[span + 1 + i]);
                let share = (argument(level - 1) - low) / (high - low);
                row[i] = [0, 1, 2, 3].map(|c| (1.0 - share) * row[i][c] + share * row[i + 1][c]);
            }
        }
        row[0]
    }

    /// The open knot vector of the part over `range`.
    pub fn restricted(self, range: [f64; 2]) -> Result<Vec<f64>, Error> {
        let ([start, end], [low, high]) = (range, self.domain());
        if !(low <= start && start < end && end <= high) {
            return invalid!("the range {start} to {end} must be a part of {low} to {high}");
        }
        Ok([&vec![start; self.degree + 1], self.within(range), &vec![end; self.degree + 1]].concat())
    }

    /// The knots of one degree more, if these are open.
    pub fn elevated(self) -> Vec<f64> {
        self.knots.chunk_by(|a, b| a == b).flat_map(|run| run.iter().chain(&run[..1])).copied().collect()
    }

    /// The homogeneous points of the same curve in `other`, which holds it and has the same degree or one more.
    pub fn express(self, points: &[[f64; 4]], other: Basis) -> Vec<[f64; 4]> {
        let point = |knots: &[f64]| {
            if other.degree == self.degree {
                return self.blossom(points, knots[0], |n| knots[n + 1]);
            }
            let mut mean = [0.0; 4];
            for omitted in 0..other.degree {
                let term = self.blossom(points, knots[0], |n| knots[n + 1 + usize::from(n >= omitted)]);
                add_scaled(&mut mean, 1.0 / other.degree as f64, term);
            }
            mean
        };
        other.knots.windows(other.degree + 2).map(point).collect()
    }
}
