//! Gauss-Legendre rules on the unit interval and square.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// The Gauss rule on `[0, 1]` that is exact for the det J of a polynomial tricubic. Each is an abscissa and a weight.
pub const GAUSS: [(f64, f64); 5] = [
    (0.046_910_077_030_668, 0.118_463_442_528_094_54),
    (0.230_765_344_947_158_45, 0.239_314_335_249_683_24),
    (0.5, 0.284_444_444_444_444_44),
    (0.769_234_655_052_841_5, 0.239_314_335_249_683_24),
    (0.953_089_922_969_332, 0.118_463_442_528_094_54),
];

/// The most points of a [`line`] rule, which is two more than the highest degree of a surface.
const MOST_POINTS: usize = 8;
/// From Tricomi's first guess, Newton's method is at rounding level after five.
const STEPS: usize = 8;

/// The Legendre polynomial and its slope.
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let next = |(last, now): (f64, f64), n: f64| (now, ((2.0 * n + 1.0) * x * now - n * last) / (n + 1.0));
    let (last, now) = (0..degree).map(|n| n as f64).fold((0.0, 1.0), next);
    (now, degree as f64 * (last - x * now) / (1.0 - x * x))
}

/// The places and weights of the rule with `count` points, from 0 to 8.
pub fn line(count: usize) -> &'static [(f64, f64)] {
    static RULES: LazyLock<Vec<Vec<(f64, f64)>>> = LazyLock::new(|| {
        let point = |count: usize, n: usize| {
            let mut x = (PI * (n as f64 + 0.75) / (count as f64 + 0.5)).cos();
            for _ in 0..STEPS {
                let (value, slope) = legendre(count, x);
                x -= value / slope;
            }
            ((1.0 - x) / 2.0, ((1.0 - x * x) * legendre(count, x).1.powi(2)).recip())
        };
        (0..=MOST_POINTS).map(|count| (0..count).map(|n| point(count, n)).collect()).collect()
    });
    &RULES[count]
}

/// The rule with `extra` more points than the `degree` along each parameter.
pub fn square(degree: [usize; 2], extra: usize) -> impl Iterator<Item = ([f64; 2], f64)> {
    let [across, up] = degree.map(|degree| line(degree + extra));
    up.iter().flat_map(move |&(v, height)| across.iter().map(move |&(u, width)| ([u, v], width * height)))
}
