//! Cubic Bernstein polynomials, and tricubic ones given by 64 coefficients.

/// Distance between neighbouring coefficients along each axis.
const STRIDE: [usize; 3] = [1, 4, 16];

/// The four cubic Bernstein polynomials at `t`.
pub fn values(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t]
}

/// Their derivatives at `t`.
pub fn slopes(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    [-3.0 * s * s, 3.0 * s * (s - 2.0 * t), 3.0 * t * (2.0 * s - t), 3.0 * t * t]
}

/// Applies `map` to every line of four coefficients along `axis`.
fn along(coefficients: &[f64; 64], axis: usize, map: impl Fn([f64; 4]) -> [f64; 4]) -> [f64; 64] {
    let (step, second, third) = (STRIDE[axis], STRIDE[(axis + 1) % 3], STRIDE[(axis + 2) % 3]);
    let mut out = [0.0; 64];
    for line in 0..16 {
        let start = line % 4 * second + line / 4 * third;
        let mapped = map(std::array::from_fn(|i| coefficients[start + i * step]));
        for i in 0..4 {
            out[start + i * step] = mapped[i];
        }
    }
    out
}

/// Applies a linear `map` of four coefficients along each axis in turn.
pub fn on_every_axis(values: [f64; 64], map: impl Fn([f64; 4]) -> [f64; 4] + Copy) -> [f64; 64] {
    (0..3).fold(values, |values, axis| along(&values, axis, map))
}

/// The lower or upper half of a tricubic polynomial along `axis`.
pub fn half(coefficients: &[f64; 64], axis: usize, upper: bool) -> [f64; 64] {
    along(coefficients, axis, |[a, b, c, d]| {
        let middle = (a + d + 3.0 * (b + c)) / 8.0;
        if upper {
            [middle, (b + 2.0 * c + d) / 4.0, (c + d) / 2.0, d]
        } else {
            [a, (a + b) / 2.0, (a + 2.0 * b + c) / 4.0, middle]
        }
    })
}

/// The polynomial whose halves along `axis` are `lower` and `upper`, if there is one to within `noise`.
pub fn joined(lower: &[f64; 64], upper: &[f64; 64], axis: usize, noise: f64) -> Option<[f64; 64]> {
    let step = STRIDE[axis];
    let whole = std::array::from_fn(|n| match n / step % 4 {
        0 => lower[n],
        1 => 2.0 * lower[n] - lower[n - step],
        2 => 2.0 * upper[n] - upper[n + step],
        _ => upper[n],
    });
    let agrees = |given: &[f64; 64], is_upper| {
        half(&whole, axis, is_upper).iter().zip(given).all(|(a, b)| (a - b).abs() <= noise)
    };
    (agrees(lower, false) && agrees(upper, true)).then_some(whole)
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
