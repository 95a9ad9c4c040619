//! The knots along one parameter.

use crate::Error;

/// The binary places of a coordinate, and so the deepest level of refinement.
pub const PLACES: u32 = 30;
/// The distance between the coordinates of consecutive knots.
pub const ONE: i64 = 1 << PLACES;
/// With no more knots than this, a coordinate is exact as a double.
const MOST_KNOTS: usize = 1 << 20;

/// An open knot vector. A *coordinate* is an index into it, with a binary fraction for the knots that refinement adds.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub knots: Vec<f64>,
    /// The outermost lines of the mesh, which leave `⌊degree / 2⌋` rings of cells without area.
    pub frame: [i64; 2],
}

/// How many bisections of a knot interval it takes to reach a coordinate.
pub fn level(coordinate: i64) -> u32 {
    PLACES.saturating_sub(coordinate.trailing_zeros())
}

impl Axis {
    pub fn new(degree: usize, knots: &[f64]) -> Result<Self, Error> {
        let runs: Vec<usize> = knots.chunk_by(|a, b| a == b).map(<[f64]>::len).collect();
        let is_apart = |pair: &[f64]| pair[0] == pair[1] || pair[1] - pair[0] >= 1e-50;
        let cause = match runs[..] {
            _ if knots.len() > MOST_KNOTS => format!("has over {MOST_KNOTS} knots"),
            _ if !knots.iter().all(|knot| knot.abs() <= 1e50) || !knots.windows(2).all(is_apart) => {
                "must not decrease, and its knots and intervals must be within 1e-50 to 1e50".into()
            }
            [first, ref inner @ .., last] if first == degree + 1 && last == degree + 1 => match inner.iter().max() {
                Some(&most) if most > degree => format!("repeats an inner knot {most} times, which tears the surface"),
                _ => {
                    let ends = [degree.div_ceil(2), knots.len() - 1 - degree.div_ceil(2)];
                    let knots = knots.iter().map(|knot| knot + 0.0).collect();
                    return Ok(Self { knots, frame: ends.map(|end| end as i64 * ONE) });
                }
            },
            _ => format!("must begin and end with {} equal knots", degree + 1),
        };
        invalid!("a knot vector of degree {degree} {cause}; correct it")
    }

    pub fn range(&self) -> [f64; 2] {
        [self.knots[0], self.knots[self.knots.len() - 1]]
    }

    /// The coordinate of the last knot.
    pub fn end(&self) -> i64 {
        (self.knots.len() as i64 - 1) * ONE
    }

    pub fn value(&self, coordinate: i64) -> f64 {
        let (index, fraction) = ((coordinate >> PLACES) as usize, (coordinate & (ONE - 1)) as f64 / ONE as f64);
        let low = self.knots[index];
        if fraction == 0.0 { low } else { low + (self.knots[index + 1] - low) * fraction }
    }

    /// The coordinate of an index, unless that is out of range or a fraction too small to tell from a whole one.
    pub fn at_index(&self, index: f64) -> Option<i64> {
        let at = Some((index * ONE as f64).round() as i64).filter(|at| index >= 0.0 && *at <= self.end())?;
        let is_apart = |near: i64| self.value(near) != self.value(at);
        (level(at) == 0 || (is_apart(at / ONE * ONE) && is_apart(at / ONE * ONE + ONE))).then_some(at)
    }

    /// The coordinate at which the smallest interval around `value` starts.
    pub fn coordinate(&self, value: f64) -> i64 {
        let [first, last] = self.range();
        let value = value.max(first).min(last.next_down());
        let index = self.knots.partition_point(|&knot| knot <= value) - 1;
        let share = (value - self.knots[index]) / (self.knots[index + 1] - self.knots[index]);
        index as i64 * ONE + ((share * ONE as f64) as i64).min(ONE - 1)
    }

    /// The first and the last coordinate with the same value.
    pub fn equals(&self, coordinate: i64) -> [i64; 2] {
        if level(coordinate) > 0 {
            return [coordinate; 2];
        }
        let value = self.value(coordinate);
        let [first, beyond] = [self.knots.partition_point(|&k| k < value), self.knots.partition_point(|&k| k <= value)];
        [first as i64 * ONE, (beyond as i64 - 1) * ONE]
    }

    /// How often a knot is repeated.
    pub fn multiplicity(&self, value: f64) -> usize {
        (self.knots.partition_point(|&k| k <= value) - self.knots.partition_point(|&k| k < value)).max(1)
    }

    /// The next knot once every interval with a length is bisected `level` times.
    pub fn next(&self, coordinate: i64, level: u32) -> i64 {
        let index = (coordinate >> PLACES) as usize;
        coordinate
            + if self.knots.get(index + 1).is_none_or(|&next| next == self.knots[index]) { ONE } else { ONE >> level }
    }

    /// Where to cut a range: at the given knot nearest its middle, or else at the coarsest bisection.
    pub fn cut(&self, [low, high]: [i64; 2]) -> Option<i64> {
        let (low, high) = (self.equals(low)[1], self.equals(high)[0]);
        if high - low < 2 {
            return None;
        }
        let middle = (self.value(low) + self.value(high)) / 2.0;
        let below = self.coordinate(middle) / ONE * ONE;
        let given = [below, below + ONE].into_iter().filter(|&at| low < at && at < high);
        let nearest = given.min_by(|&a, &b| (self.value(a) - middle).abs().total_cmp(&(self.value(b) - middle).abs()));
        let place = (low ^ (high - 1)).ilog2();
        let cut = nearest.unwrap_or((high - 1) >> place << place);
        (self.value(low) < self.value(cut) && self.value(cut) < self.value(high)).then_some(cut)
    }
}
