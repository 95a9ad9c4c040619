//! Proves det J > 0 on a whole element.
//!
//! For a polynomial element det J is a polynomial of degree 8 in each parameter. For a rational one with homogeneous
//! map `h = (w, wx, wy, wz)`, `w⁴ det J = det [h, h_u, h_v, h_w]`, of degree 11. A polynomial is positive wherever its
//! Bernstein coefficients all are, and the coefficients approach its values as the box is halved.
//! Most elements are spared this by the bound in [`crate::dominance`].

/// Rounding in a coefficient is below 1e-13 of the product of the columns' sizes; this leaves room a hundredfold.
const ROUNDING_MARGIN: f64 = 1e-11;
/// Weights that differ by less than this perturb det J by less than the margin, and count as equal.
const EQUAL_WEIGHTS: f64 = 1e-13;
/// Boxes examined before giving up on an element whose Jacobian comes very close to zero.
const MOST_BOXES: usize = 4000;

/// The outcome of the proof on one element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// det J > 0 everywhere on the element.
    Positive,
    /// det J is negative, or zero to within rounding, at these parameters.
    Inverted([f64; 3]),
    /// No proof was found near these parameters, or a weight is not positive.
    Undecided([f64; 3]),
}

/// A polynomial with `U` coefficients along its first axis, each multiplied by its binomials, so that products are
/// plain convolutions.
struct Scaled<const U: usize> {
    counts: [usize; 2],
    lines: Vec<[f64; U]>,
}

fn binomials(count: usize) -> [f64; 12] {
    let mut row = [1.0; 12];
    for i in 1..count {
        row[i] = row[i - 1] * (count - i) as f64 / i as f64;
    }
    row
}

impl<const U: usize> Scaled<U> {
    /// A tricubic polynomial, or its derivative along `axis`.
    fn new(coefficients: &[f64; 64], axis: Option<usize>) -> Self {
        let counts = [1, 2].map(|a| if axis == Some(a) { 3 } else { 4 });
        let [u, v, w] = [U, counts[0], counts[1]].map(binomials);
        let value =
            |n: usize| axis.map_or(coefficients[n], |a| 3.0 * (coefficients[n + (1 << (2 * a))] - coefficients[n]));
        let line = |n: usize| {
            let (j, k) = (n % counts[0], n / counts[0]);
            std::array::from_fn(|i| value(i + 4 * j + 16 * k) * u[i] * v[j] * w[k])
        };
        Self { counts, lines: (0..counts[0] * counts[1]).map(line).collect() }
    }

    /// The sum of `sign * a * b` over the terms.
    fn sum_of_products<const A: usize, const B: usize>(terms: &[(f64, &Scaled<A>, &Scaled<B>)]) -> Self {
        const { assert!(A + B == U + 1) };
        let counts = [0, 1].map(|n| terms[0].1.counts[n] + terms[0].2.counts[n] - 1);
        let mut lines = vec![[0.0; U]; counts[0] * counts[1]];
        for &(sign, a, b) in terms {
            tsolid_base::vectorised(
                #[inline(always)]
                || {
                    for (m, left) in a.lines.iter().enumerate() {
                        let start = m % a.counts[0] + m / a.counts[0] * counts[0];
                        // The line in each of its shifts, so that a product is a sum of whole vectors.
                        let mut shifted = [[0.0; U]; B];
                        for j in 0..B {
                            for i in 0..A {
                                shifted[j][i + j] = sign * left[i];
                            }
                        }
                        for (k, plane) in b.lines.chunks_exact(b.counts[0]).enumerate() {
                            for (out, right) in lines[start + k * counts[0]..].iter_mut().zip(plane) {
                                let mut sum = *out;
                                for j in 0..B {
                                    for i in 0..U {
                                        sum[i] += shifted[j][i] * right[j];
                                    }
                                }
                                *out = sum;
                            }
                        }
                    }
                },
            );
        }
        Self { counts, lines }
    }

    /// `a[i] b[j] - a[j] b[i]`.
    fn minor<const A: usize, const B: usize>(a: &[Scaled<A>], b: &[Scaled<B>], [i, j]: [usize; 2]) -> Self {
        Self::sum_of_products(&[(1.0, &a[i], &b[j]), (-1.0, &a[j], &b[i])])
    }

    /// The Bernstein coefficients of a polynomial with `U` of them along every axis.
    fn bernstein(&self) -> Vec<f64> {
        let b = binomials(U);
        let line =
            |(n, line): (usize, &[f64; U])| std::array::from_fn::<_, U, _>(|i| line[i] / (b[i] * b[n % U] * b[n / U]));
        self.lines.iter().enumerate().flat_map(line).collect()
    }
}

fn derivatives<const U: usize>(components: &[[f64; 64]], axis: Option<usize>) -> Vec<Scaled<U>> {
    components.iter().map(|c| Scaled::new(c, axis)).collect()
}

fn polynomial_determinant(x: &[[f64; 64]]) -> Vec<f64> {
    let (u, v, w) = (derivatives::<3>(x, Some(0)), derivatives::<4>(x, Some(1)), derivatives::<4>(x, Some(2)));
    let cross = [[1, 2], [2, 0], [0, 1]].map(|pair| Scaled::<7>::minor(&v, &w, pair));
    Scaled::<9>::sum_of_products(&[0, 1, 2].map(|c| (1.0, &u[c], &cross[c]))).bernstein()
}

/// Laplace's expansion by the minors of the first two and the last two columns. The weight is component 3.
fn rational_determinant(x: &[[f64; 64]]) -> Vec<f64> {
    let (h, u) = (derivatives::<4>(x, None), derivatives::<3>(x, Some(0)));
    let (v, w) = (derivatives::<4>(x, Some(1)), derivatives::<4>(x, Some(2)));
    let left = [[3, 0], [3, 1], [3, 2], [1, 2], [2, 0], [0, 1]].map(|pair| Scaled::<6>::minor(&h, &u, pair));
    let right = [[1, 2], [2, 0], [0, 1], [3, 0], [3, 1], [3, 2]].map(|pair| Scaled::<7>::minor(&v, &w, pair));
    Scaled::<12>::sum_of_products(&std::array::from_fn::<_, 6, _>(|n| (1.0, &left[n], &right[n]))).bernstein()
}

/// De Casteljau's split of `n`×`n`×`n` coefficients at the middle of `axis`.
fn halves(mut upper: Vec<f64>, n: usize, axis: usize) -> [Vec<f64>; 2] {
    let stride = |a: usize| n.pow((a % 3) as u32);
    let (step, mut lower) = (stride(axis), upper.clone());
    for start in (0..n * n).map(|line| line % n * stride(axis + 1) + line / n * stride(axis + 2)) {
        for level in 1..n {
            for i in 0..n - level {
                upper[start + i * step] = 0.5 * (upper[start + i * step] + upper[start + (i + 1) * step]);
            }
            lower[start + level * step] = upper[start];
        }
    }
    [lower, upper]
}

pub(crate) fn prove(components: &[[f64; 64]; 4]) -> Verdict {
    let weights = &components[3];
    let (least, most) = weights.iter().fold((f64::INFINITY, 0.0_f64), |(l, m), &w| (l.min(w), m.max(w)));
    if least <= 0.0 || !components.as_flattened().iter().all(|x| x.is_finite()) {
        return Verdict::Undecided([0.5; 3]);
    }
    // Scaling to unit size keeps the sign, and makes the margin relative.
    let size = components[..3].as_flattened().iter().fold(f64::MIN_POSITIVE, |size, x| size.max(x.abs()));
    let unit: [[f64; 64]; 4] = std::array::from_fn(|c| components[c].map(|x| x / if c == 3 { most } else { size }));
    // Each derivative of a unit net is at most 6 in size.
    let margin = ROUNDING_MARGIN * 6.0 * 6.0 * 6.0;
    if crate::dominance::lower_bound(&unit) > margin {
        return Verdict::Positive;
    }
    let (n, coefficients) = if most - least <= EQUAL_WEIGHTS * most {
        (9, polynomial_determinant(&unit[..3]))
    } else {
        (12, rational_determinant(&unit))
    };
    let mut boxes = vec![(coefficients, [0.0; 3], [1.0; 3], 0)];
    for _ in 0..MOST_BOXES {
        let Some((coefficients, low, high, axis)) = boxes.pop() else { return Verdict::Positive };
        if coefficients.iter().all(|&c| c > margin) {
            continue;
        }
        // Corner coefficients are values.
        for corner in 0..8 {
            if coefficients[(n - 1) * ((corner & 1) + n * (corner >> 1 & 1) + n * n * (corner >> 2))] <= margin {
                return Verdict::Inverted([0, 1, 2].map(|a| if corner >> a & 1 == 1 { high[a] } else { low[a] }));
            }
        }
        let (mut upper_low, mut lower_high) = (low, high);
        upper_low[axis] = 0.5 * (low[axis] + high[axis]);
        lower_high[axis] = upper_low[axis];
        let [lower, upper] = halves(coefficients, n, axis);
        boxes.extend([(lower, low, lower_high, (axis + 1) % 3), (upper, upper_low, high, (axis + 1) % 3)]);
    }
    boxes.last().map_or(Verdict::Positive, |(_, low, _, _)| Verdict::Undecided(*low))
}
