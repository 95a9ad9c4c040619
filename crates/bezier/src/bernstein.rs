//! Bernstein polynomials, and tricubic ones given by 64 coefficients.

use crate::MOST_DEGREE;

/// The Bernstein polynomials of any `degree` at `t`, then their first and second derivatives.
pub fn jets(degree: usize, t: f64) -> [[f64; MOST_DEGREE + 1]; 3] {
    let mut jets = [[0.0; MOST_DEGREE + 1]; 3];
    jets[0][0] = 1.0;
    for d in 1..=degree {
        for order in (0..3).rev() {
            for i in (0..=d).rev() {
                let before = |order: usize| if i > 0 { jets[order][i - 1] } else { 0.0 };
                let lower = if order > 0 { order as f64 * (before(order - 1) - jets[order - 1][i]) } else { 0.0 };
                jets[order][i] = (1.0 - t) * jets[order][i] + t * before(order) + lower;
            }
        }
    }
    jets
}

/// The four cubic Bernstein polynomials at `t`.
#[inline]
pub fn values(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t]
}

/// Their derivatives at `t`.
#[inline]
pub fn slopes(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    [-3.0 * s * s, 3.0 * s * (s - 2.0 * t), 3.0 * t * (2.0 * s - t), 3.0 * t * t]
}

/// Applies `map` to each of the sixteen lines along `axis`, which it is given as the numbers of four coefficients.
#[inline(always)]
fn along(axis: usize, mut map: impl FnMut([usize; 4]) -> [f64; 4]) -> [f64; 64] {
    #[inline(always)]
    fn with_step<const STEP: usize>(map: &mut impl FnMut([usize; 4]) -> [f64; 4]) -> [f64; 64] {
        let mut out = [0.0; 64];
        for block in 0..16 / STEP {
            for start in 4 * STEP * block..4 * STEP * block + STEP {
                let line = [start, start + STEP, start + 2 * STEP, start + 3 * STEP];
                [out[line[0]], out[line[1]], out[line[2]], out[line[3]]] = map(line);
            }
        }
        out
    }
    match axis {
        0 => with_step::<1>(&mut map),
        1 => with_step::<4>(&mut map),
        _ => with_step::<16>(&mut map),
    }
}

#[inline(always)]
fn on_line(coefficients: &[f64; 64], [a, b, c, d]: [usize; 4]) -> [f64; 4] {
    [coefficients[a], coefficients[b], coefficients[c], coefficients[d]]
}

/// Applies a linear `map` of four coefficients along each axis in turn.
pub fn on_every_axis(values: [f64; 64], map: impl Fn([f64; 4]) -> [f64; 4] + Copy) -> [f64; 64] {
    let values = along(0, |line| map(on_line(&values, line)));
    let values = along(1, |line| map(on_line(&values, line)));
    along(2, |line| map(on_line(&values, line)))
}

/// The two halves of a cubic.
#[inline(always)]
fn halves([a, b, c, d]: [f64; 4]) -> [[f64; 4]; 2] {
    let middle = (a + d + 3.0 * (b + c)) / 8.0;
    [[a, (a + b) / 2.0, (a + 2.0 * b + c) / 4.0, middle], [middle, (b + 2.0 * c + d) / 4.0, (c + d) / 2.0, d]]
}

/// The lower or upper half of a tricubic polynomial along `axis`.
pub fn half(coefficients: &[f64; 64], axis: usize, upper: bool) -> [f64; 64] {
    match upper {
        true => along(axis, |line| halves(on_line(coefficients, line))[1]),
        false => along(axis, |line| halves(on_line(coefficients, line))[0]),
    }
}

/// The polynomial whose halves along `axis` are `lower` and `upper`, if there is one to within `noise`.
pub fn joined(lower: &[f64; 64], upper: &[f64; 64], axis: usize, noise: f64) -> Option<[f64; 64]> {
    let mut agrees = true;
    let whole = along(axis, |line| {
        let (lower, upper) = (on_line(lower, line), on_line(upper, line));
        let whole = [lower[0], 2.0 * lower[1] - lower[0], 2.0 * upper[2] - upper[3], upper[3]];
        let [[_, _, a, b], [c, d, _, _]] = halves(whole);
        let is_near = |x: f64, y: f64| (x - y).abs() <= noise;
        agrees &= is_near(a, lower[2]) & is_near(b, lower[3]) & is_near(c, upper[0]) & is_near(d, upper[1]);
        whole
    });
    agrees.then_some(whole)
}

/// A polynomial of these `degrees`, from 1 to 3, in the tricubic Bernstein basis.
pub fn elevate(row: &[f64], degrees: [usize; 3]) -> [f64; 64] {
    let (mut out, [p, q, _]) = ([0.0; 64], degrees.map(|degree| degree + 1));
    row.iter().enumerate().for_each(|(n, value)| out[n % p + 4 * (n / p % q) + 16 * (n / p / q)] = *value);
    for (degree, step) in degrees.into_iter().zip([1, 4, 16]).filter(|(degree, _)| *degree < 3) {
        for start in (0..64).filter(|n| n / step % 4 == 0) {
            let [a, b, c] = [0, 1, 2].map(|i| out[start + i * step]);
            let rest = match degree {
                1 => [(2.0 * a + b) / 3.0, (a + 2.0 * b) / 3.0, b],
                _ => [(a + 2.0 * b) / 3.0, (2.0 * b + c) / 3.0, c],
            };
            (0..3).for_each(|i| out[start + (i + 1) * step] = rest[i]);
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(c: [f64; 4], t: f64) -> f64 {
        values(t).iter().zip(c).map(|(b, c)| b * c).sum()
    }

    #[test]
    fn slopes_are_the_derivatives_of_values() {
        for t in [0.0, 0.3, 1.0] {
            for i in 0..4 {
                assert!(((values(t + 1e-6)[i] - values(t - 1e-6)[i]) / 2e-6 - slopes(t)[i]).abs() < 1e-8);
            }
        }
    }

    #[test]
    fn a_half_is_the_same_cubic() {
        let c = [0.3, -1.0, 2.0, 0.7];
        for t in [0.0, 0.4, 1.0] {
            let upper = half(&std::array::from_fn(|n| c[n % 4]), 0, true);
            assert!((at([upper[0], upper[1], upper[2], upper[3]], t) - at(c, 0.5 + 0.5 * t)).abs() < 1e-14);
        }
    }

    #[test]
    fn halves_join_again_unless_a_knot_lies_between() {
        let whole: [f64; 64] = std::array::from_fn(|n| (n as f64 * 1.7).sin());
        for axis in 0..3 {
            let (lower, mut upper) = (half(&whole, axis, false), half(&whole, axis, true));
            let back = joined(&lower, &upper, axis, 1e-13).unwrap();
            assert!(back.iter().zip(&whole).all(|(a, b)| (a - b).abs() < 1e-14));
            // Changing the far coefficient keeps the joint C2 and breaks only the third derivative.
            upper[63] += 1e-6;
            assert!(joined(&lower, &upper, axis, 1e-13).is_none());
        }
    }
}
