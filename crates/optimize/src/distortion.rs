//! The distortion energy of one element in each lane, and its gradient, by sum factorisation.
//!
//! With `A` the Jacobian matrix over the element's reference lengths and `d = det A`, the density is
//!
//! `((1 - θ) (|A|² / 3)^(3/2) + θ (d² + 1) / 2) / χ + μ huber(|a| |b| |c| / χ - 1 / goal)`,
//!
//! where `χ = (d + sqrt(d² + ε²)) / 2` stands in for `d` so that inverted elements have finite energy (Garanzha et al.
//! 2021). The first term keeps shape and size. The second acts only where the scaled Jacobian is below the goal.

use pulp::Simd;

use crate::lanes::{Lanes, Vectors, accumulate, add_scaled, cross, dot, scaled};
use crate::lobatto;

/// θ: how much a wrong size counts beside a wrong shape.
const SIZE_SHARE: f32 = 0.2;
/// The penalty on skew grows linearly from this far past the goal, so that inverted elements do not swamp the rest.
const HUBER_KNEE: f32 = 20.0;
/// On a spline element's edges the scaled Jacobian counts as this much higher: singular edges leave it no choice there.
const EDGE_LENIENCY: f32 = 1.7;
/// Where an element is examined closely, along each axis.
const CLOSE: [f32; 7] = [0.0, 0.12, 0.3, 0.5, 0.7, 0.88, 1.0];

#[derive(Clone, Copy, Debug)]
pub struct Distortion {
    /// The scaled Jacobian below which skew is penalised.
    pub goal: f32,
    /// μ.
    pub skew_weight: f32,
    /// What is added to the squares of `|a|`, `|b|` and `|c|`. Otherwise a corner sheds its skew by shrinking to nothing.
    pub padding: f32,
}

/// What sets the elements' densities apart.
#[derive(Clone, Copy)]
pub struct Factors<S: Simd> {
    /// How much the shape and the size count.
    pub shares: Lanes<S>,
    /// ε.
    pub regularisation: Lanes<S>,
}

/// What was found on each element.
#[derive(Clone, Copy)]
pub struct Findings<S: Simd> {
    /// The mean density.
    pub energy: Lanes<S>,
    pub least_determinant: Lanes<S>,
    pub least_scaled_jacobian: Lanes<S>,
}

/// Which points of an element are examined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Density {
    /// Its nodes.
    Usual,
    /// Seven along each axis. A strained element would otherwise hide a fold between the samples.
    Close,
}

impl<S: Simd> Findings<S> {
    #[inline(always)]
    fn none(simd: S) -> Self {
        let huge = Lanes::splat(simd, f32::MAX);
        Self { energy: Lanes::splat(simd, 0.0), least_determinant: huge, least_scaled_jacobian: huge }
    }
}

/// How much higher the scaled Jacobian counts at sample `at` of `count` a side.
#[inline(always)]
fn leniency(at: [usize; 3], count: usize) -> f32 {
    let mut ends = 0;
    for q in at {
        ends += u8::from(q == 0 || q == count - 1);
    }
    if count > 2 && ends >= 2 { EDGE_LENIENCY } else { 1.0 }
}

impl Distortion {
    /// Evaluates the elements at their `M = N³` nodes, and overwrites `gradient` and the scratch space `backs`.
    ///
    /// `inverse` holds one over the reference lengths.
    #[inline(always)]
    pub fn at_nodes<S: Simd, const N: usize, const M: usize>(
        &self,
        net: &[Vectors<S>; M],
        inverse: &Vectors<S>,
        factors: Factors<S>,
        backs: &mut [[Vectors<S>; 3]; M],
        gradient: &mut [Vectors<S>; M],
    ) -> Findings<S> {
        let (simd, strides) = (factors.shares.1, [1, N, N * N]);
        let (zero, mut findings) = ([Lanes::splat(simd, 0.0); 3], Findings::none(simd));
        let slopes = const { lobatto::slopes_at_nodes::<N>() };
        for n in 0..M {
            let (at, mut columns) = ([n % N, n / N % N, n / (N * N)], [zero; 3]);
            for a in 0..3 {
                for m in 0..N {
                    let other = &net[(n - at[a] * strides[a] + m * strides[a]) % M];
                    add_scaled(&mut columns[a], other, slopes[at[a]][m]);
                }
            }
            backs[n] = self.at_sample(&columns, inverse, factors, leniency(at, N), 1.0 / M as f32, &mut findings);
        }
        for n in 0..M {
            let (at, mut sum) = ([n % N, n / N % N, n / (N * N)], zero);
            for a in 0..3 {
                for m in 0..N {
                    let other = &backs[(n - at[a] * strides[a] + m * strides[a]) % M][a];
                    add_scaled(&mut sum, other, slopes[m][at[a]]);
                }
            }
            gradient[n] = sum;
        }
        findings
    }

    /// The same at the samples of [`Density::Close`].
    #[inline(always)]
    pub fn closely<S: Simd, const N: usize, const M: usize>(
        &self,
        net: &[Vectors<S>; M],
        inverse: &Vectors<S>,
        factors: Factors<S>,
        gradient: &mut [Vectors<S>; M],
    ) -> Findings<S> {
        let (simd, count, weight) = (factors.shares.1, CLOSE.len(), 1.0 / CLOSE.len().pow(3) as f32);
        let (zero, mut findings) = ([Lanes::splat(simd, 0.0); 3], Findings::none(simd));
        let (values, slopes) = (CLOSE.map(lobatto::values::<N>), CLOSE.map(lobatto::slopes::<N>));
        *gradient = [zero; M];
        for qw in 0..count {
            // Each holds a value and its derivatives along the axes contracted so far; `back` holds their adjoints.
            let (mut plane, mut plane_back) = ([[[zero; 2]; N]; N], [[[zero; 2]; N]; N]);
            for n in 0..N * N {
                for k in 0..N {
                    add_scaled(&mut plane[n / N][n % N][0], &net[n + k * N * N], values[qw][k]);
                    add_scaled(&mut plane[n / N][n % N][1], &net[n + k * N * N], slopes[qw][k]);
                }
            }
            for qv in 0..count {
                let (mut line, mut line_back) = ([[zero; 3]; N], [[zero; 3]; N]);
                for i in 0..N {
                    for j in 0..N {
                        add_scaled(&mut line[i][0], &plane[j][i][0], values[qv][j]);
                        add_scaled(&mut line[i][1], &plane[j][i][0], slopes[qv][j]);
                        add_scaled(&mut line[i][2], &plane[j][i][1], values[qv][j]);
                    }
                }
                for qu in 0..count {
                    let mut columns = [zero; 3];
                    for i in 0..N {
                        add_scaled(&mut columns[0], &line[i][0], slopes[qu][i]);
                        add_scaled(&mut columns[1], &line[i][1], values[qu][i]);
                        add_scaled(&mut columns[2], &line[i][2], values[qu][i]);
                    }
                    let leniency = leniency([qu, qv, qw], count);
                    let back = self.at_sample(&columns, inverse, factors, leniency, weight, &mut findings);
                    for i in 0..N {
                        add_scaled(&mut line_back[i][0], &back[0], slopes[qu][i]);
                        add_scaled(&mut line_back[i][1], &back[1], values[qu][i]);
                        add_scaled(&mut line_back[i][2], &back[2], values[qu][i]);
                    }
                }
                for i in 0..N {
                    for j in 0..N {
                        add_scaled(&mut plane_back[j][i][0], &line_back[i][0], values[qv][j]);
                        add_scaled(&mut plane_back[j][i][0], &line_back[i][1], slopes[qv][j]);
                        add_scaled(&mut plane_back[j][i][1], &line_back[i][2], values[qv][j]);
                    }
                }
            }
            for n in 0..N * N {
                for k in 0..N {
                    add_scaled(&mut gradient[n + k * N * N], &plane_back[n / N][n % N][0], values[qw][k]);
                    add_scaled(&mut gradient[n + k * N * N], &plane_back[n / N][n % N][1], slopes[qw][k]);
                }
            }
        }
        findings
    }

    /// Adds `weight` times the density to `findings`, and returns its derivatives by the Jacobian's columns.
    #[inline(always)]
    fn at_sample<S: Simd>(
        &self,
        columns: &[Vectors<S>; 3],
        inverse: &Vectors<S>,
        factors: Factors<S>,
        leniency: f32,
        weight: f32,
        findings: &mut Findings<S>,
    ) -> [Vectors<S>; 3] {
        let (simd, Factors { shares, regularisation }) = (inverse[0].1, factors);
        let a = [scaled(&columns[0], inverse[0]), scaled(&columns[1], inverse[1]), scaled(&columns[2], inverse[2])];
        let cofactors = [cross(&a[1], &a[2]), cross(&a[2], &a[0]), cross(&a[0], &a[1])];
        let squares = [dot(&a[0], &a[0]) + 1e-10, dot(&a[1], &a[1]) + 1e-10, dot(&a[2], &a[2]) + 1e-10];
        let (d, epsilon) = (dot(&a[0], &cofactors[0]), regularisation * regularisation);
        let root = (d * d + epsilon).sqrt();
        // The second form avoids cancellation when d is negative.
        let over_chi = d.select(Lanes::splat(simd, 2.0), (root - d) * 2.0) / d.select(d + root, epsilon);

        let mean_square = (squares[0] + squares[1] + squares[2]) * (1.0 / 3.0);
        let shared = over_chi * shares;
        let shape_slope = mean_square.sqrt() * shared * (1.0 - SIZE_SHARE);
        let smooth = shape_slope * mean_square + (d * d + 1.0) * shared * (0.5 * SIZE_SHARE);
        let lengths = (squares[0] * squares[1] * squares[2]).sqrt();
        let squares = [squares[0] + self.padding, squares[1] + self.padding, squares[2] + self.padding];
        let product = squares[0] * squares[1] * squares[2];
        let skew = product.sqrt() * over_chi;
        let excess = (skew - leniency / self.goal).max(Lanes::splat(simd, 0.0));
        let knee = excess.min(Lanes::splat(simd, HUBER_KNEE));
        let skew_slope = knee * skew * (2.0 * self.skew_weight);

        findings.energy += (smooth + knee * (excess * 2.0 - knee) * self.skew_weight) * weight;
        findings.least_determinant = findings.least_determinant.min(d);
        findings.least_scaled_jacobian = findings.least_scaled_jacobian.min(d / lengths * leniency);
        let by_determinant = d * shared * SIZE_SHARE - (smooth + skew_slope) / root;
        let mut back = cofactors;
        // One division serves the three lengths.
        let by_product = skew_slope / product;
        for n in 0..3 {
            let chain = inverse[n] * weight;
            back[n] = scaled(&cofactors[n], by_determinant * chain);
            let by_square = by_product.mul_add(squares[(n + 1) % 3] * squares[(n + 2) % 3], shape_slope);
            accumulate(&mut back[n], &a[n], by_square * chain);
        }
        back
    }
}
