//! Polynomials by their values at `N` Gauss-Lobatto nodes, for `N` of 2 or 4.
//!
//! The nodes of an element include its corners, edges and faces, so they are good places to examine it. Given the
//! positions there, each derivative is one short sum.

/// The nodes on `[0, 1]`; only the first `N` count.
pub const fn nodes<const N: usize>() -> [f64; 4] {
    const INNER: f64 = 0.276_393_202_250_021;
    if N == 2 { [0.0, 1.0, 0.0, 0.0] } else { [0.0, INNER, 1.0 - INNER, 1.0] }
}

/// The product of `t - node` over the nodes other than `i` and `j`.
const fn product<const N: usize>(t: f64, i: usize, j: usize) -> f64 {
    let (mut product, mut m) = (1.0, 0);
    while m < N {
        if m != i && m != j {
            product *= t - nodes::<N>()[m];
        }
        m += 1;
    }
    product
}

/// The Lagrange polynomials at `t`.
#[inline(always)]
pub fn values<const N: usize>(t: f32) -> [f32; N] {
    let mut values = [0.0; N];
    if N == 2 {
        values.copy_from_slice(&[1.0 - t, t]);
    } else {
        let x = const { nodes::<4>() };
        let (a, b, c, d) = (t, t - x[1] as f32, t - x[2] as f32, t - 1.0);
        let (end, inner) =
            const { ((1.0 / product::<4>(1.0, 3, 3)) as f32, (1.0 / product::<4>(nodes::<4>()[1], 1, 1)) as f32) };
        values.copy_from_slice(&[-end * (b * c) * d, inner * (a * d) * c, -inner * (a * d) * b, end * (b * c) * a]);
    }
    values
}

/// Their derivatives at `t`.
pub const fn slopes<const N: usize>(t: f32) -> [f32; N] {
    let (mut slopes, mut i) = ([0.0; N], 0);
    while i < N {
        let (mut sum, mut j) = (0.0, 0);
        while j < N {
            sum += if j == i { 0.0 } else { product::<N>(t as f64, i, j) };
            j += 1;
        }
        slopes[i] = (sum / product::<N>(nodes::<N>()[i], i, i)) as f32;
        i += 1;
    }
    slopes
}

/// The derivatives at each node.
pub const fn slopes_at_nodes<const N: usize>() -> [[f32; N]; N] {
    let (mut matrix, mut i) = ([[0.0; N]; N], 0);
    while i < N {
        matrix[i] = slopes::<N>(nodes::<N>()[i] as f32);
        i += 1;
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_and_its_derivative_are_reproduced() {
        let at_nodes = nodes::<4>().map(|t| (t * t * t - 2.0 * t + 0.5) as f32);
        let sum = |weights: [f32; 4]| weights.iter().zip(at_nodes).map(|(w, y)| w * y).sum::<f32>();
        for t in [0.0, 0.2, 0.55, 1.0] {
            assert!((sum(values(t)) - (t * t * t - 2.0 * t + 0.5)).abs() < 1e-6);
            assert!((sum(slopes(t)) - (3.0 * t * t - 2.0)).abs() < 1e-5);
        }
    }
}
