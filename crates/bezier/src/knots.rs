//! Knot insertion.

/// The highest degree of a B-spline or a surface element.
pub const MOST_DEGREE: usize = 6;

/// One B-spline, given by its local knot vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knots {
    values: [f64; MOST_DEGREE + 2],
    degree: usize,
}

impl std::ops::Deref for Knots {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.values[..self.degree + 2]
    }
}

impl Knots {
    /// Takes from 2 to `MOST_DEGREE + 2` knots that do not decrease.
    #[inline]
    pub fn new(knots: impl IntoIterator<Item = f64>) -> Self {
        let mut values = [0.0; MOST_DEGREE + 2];
        let count = values.iter_mut().zip(knots).map(|(value, knot)| *value = knot).count();
        Self { values, degree: count.saturating_sub(2) }
    }

    /// Two less than the number of knots.
    #[inline]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The first and the last knot.
    #[inline]
    pub fn support(&self) -> [f64; 2] {
        [self.values[0], self.values[self.degree + 1]]
    }

    /// The mean of the inner knots.
    pub fn greville(&self) -> f64 {
        let offsets = self[1..=self.degree].iter().map(|knot| knot - self[1]);
        (self[1] + offsets.sum::<f64>() / self.degree as f64).min(self[self.degree])
    }

    /// The area under the B-spline.
    #[inline]
    pub fn integral(&self) -> f64 {
        (self[self.degree + 1] - self[0]) / (self.degree + 1) as f64
    }

    /// The blossom of the polynomial piece that follows `start` (the Oslo algorithm).
    pub fn blossom(&self, start: f64, argument: impl Fn(usize) -> f64) -> f64 {
        let (knots, mut level) = (&self.values, [0.0; MOST_DEGREE + 1]);
        let Some(piece) = (0..=self.degree).find(|&i| knots[i] <= start && start < knots[i + 1]) else { return 0.0 };
        level[piece] = 1.0;
        for degree in 1..=self.degree {
            let x = argument(degree - 1);
            for i in piece.saturating_sub(degree)..=piece.min(self.degree - degree) {
                let share = |of: f64, a: f64, b: f64| if of == 0.0 { 0.0 } else { of * (x - a) / (b - a) };
                level[i] = share(level[i], knots[i], knots[i + degree])
                    + share(level[i + 1], knots[i + degree + 1], knots[i + 1]);
            }
        }
        level[0]
    }

    /// The same for the piece taken as one of `degree`, which is its own or one more.
    fn blossom_as(&self, degree: usize, start: f64, argument: impl Fn(usize) -> f64) -> f64 {
        if degree == self.degree {
            return self.blossom(start, argument);
        }
        let without = |left: usize| self.blossom(start, |n| argument(n + usize::from(n >= left)));
        (0..degree).map(without).sum::<f64>() / degree as f64
    }

    /// The value at `t`, as a limit from above, or from below if `t` is the `end` of the domain.
    pub fn value(&self, t: f64, end: f64) -> f64 {
        self.blossom(if t < end { t } else { end.next_down() }, |_| t)
    }

    /// The Bernstein coefficients on a `span` with no knot inside, of the B-spline's `degree` or one more.
    pub fn bezier(&self, span: [f64; 2], degree: usize) -> [f64; MOST_DEGREE + 1] {
        let coefficient = |i: usize| self.blossom_as(degree, span[0], |n| span[usize::from(n + i >= degree)]);
        std::array::from_fn(|i| if i <= degree { coefficient(i) } else { 0.0 })
    }

    /// The coefficient of `child` once its knots are inserted here, or 0 if that does not produce it.
    ///
    /// The child has the same degree or one more.
    #[inline]
    pub fn child(&self, child: &Self) -> f64 {
        let ([first, last], [low, high]) = (child.support(), self.support());
        let Some(raised) = child.degree.checked_sub(self.degree).filter(|_| low <= first && last <= high) else {
            return 0.0;
        };
        let is_kept = |same: &[f64]| {
            same[0] <= first
                || last <= same[0]
                || child.iter().filter(|&&knot| knot == same[0]).count() >= same.len() + raised
        };
        match self.chunk_by(|a, b| a == b).all(is_kept) {
            true => self.blossom_as(child.degree, first, |n| child.values[n + 1]),
            false => 0.0,
        }
    }
}

/// Writes the cubic B-spline on five increasing integer `knots` as a sum of the unit-spaced B-splines.
///
/// Returns each child's central knot and its coefficient (the Oslo algorithm).
pub fn uniform_children(knots: [i32; 5]) -> impl Iterator<Item = (i32, f64)> {
    (knots[0] + 2..knots[4] - 1).map(move |centre| {
        let mut level: [f64; 4] = std::array::from_fn(|i| f64::from((knots[i]..knots[i + 1]).contains(&(centre - 2))));
        for degree in 1..4 {
            let x = centre - 2 + degree as i32;
            for i in 0..4 - degree {
                let rising = f64::from(x - knots[i]) / f64::from(knots[i + degree] - knots[i]);
                let falling = f64::from(knots[i + degree + 1] - x) / f64::from(knots[i + degree + 1] - knots[i + 1]);
                level[i] = rising * level[i] + falling * level[i + 1];
            }
        }
        (centre, level[0])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_children(knots: [i32; 5], expected: &[f64]) {
        let found: Vec<f64> = uniform_children(knots).map(|(_, c)| c).collect();
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-15), "{found:?}");
    }

    #[test]
    fn doubled_knots_give_the_subdivision_mask() {
        assert_children([-4, -2, 0, 2, 4], &[0.125, 0.5, 0.75, 0.5, 0.125]);
    }

    #[test]
    fn uneven_knots_match_the_worked_example_of_liu_2015() {
        assert_children([0, 2, 4, 6, 7], &[0.125, 0.5, 0.725, 0.4]);
    }

    #[test]
    fn a_bspline_is_the_sum_of_its_children_and_of_its_bezier_pieces() {
        for degree in 1..MOST_DEGREE {
            let parent = Knots::new([0.0, 0.7, 0.7, 1.5, 2.0, 3.1, 4.0].into_iter().take(degree + 2));
            for raised in 0..2 {
                let mut fine: Vec<f64> = parent.iter().copied().chain([0.2, 0.4]).collect();
                fine.extend(parent.chunk_by(|a, b| a == b).map(|same| same[0]).filter(|_| raised == 1));
                fine.sort_by(f64::total_cmp);
                for t in [0.1, 0.3, 0.69, 1.0, 1.9, 2.5, 3.5] {
                    let children = fine.windows(degree + raised + 2).map(|knots| Knots::new(knots.iter().copied()));
                    let sum: f64 = children.map(|child| parent.child(&child) * child.value(t, 9.0)).sum();
                    assert!((sum - parent.value(t, 9.0)).abs() < 1e-14, "{degree} {raised} {t}");
                }
                let [basis, ..] = crate::bernstein::jets(degree + raised, 0.4);
                let sum: f64 = parent.bezier([0.1, 0.6], degree + raised).iter().zip(basis).map(|(c, b)| c * b).sum();
                assert!((sum - parent.value(0.3, 9.0)).abs() < 1e-14);
            }
        }
    }
}
