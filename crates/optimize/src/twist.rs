//! A penalty on the twist of long or flat elements.
//!
//! The sections of a long element can turn against each other without skewing it, so the distortion hardly resists. But
//! a twisted element locks in bending. The penalty is on the change of each short edge along a much longer one.

use pulp::Simd;

use crate::lanes::{Lanes, Vectors, accumulate, add_scaled, dot};

/// The cost of a change by the short edge's own length, where the distortion of the element is about 1.
const WEIGHT: f32 = 0.3;
/// It starts where one edge is this many times as long as the other.
const ASPECT: f32 = 2.0;

/// The penalty on the elements in the lanes, whose derivative is added to `gradient`.
///
/// `inverse` holds one over their reference lengths.
#[inline(always)]
pub fn twist<S: Simd, const N: usize, const M: usize>(
    net: &[Vectors<S>; M],
    inverse: &Vectors<S>,
    shares: Lanes<S>,
    gradient: &mut [Vectors<S>; M],
) -> Lanes<S> {
    let zero = Lanes::splat(shares.1, 0.0);
    let node = |c: usize| (N - 1) * ((c & 1) + N * (c >> 1 & 1) + N * N * (c >> 2));
    let mut energy = zero;
    for (a, b) in [(0, 1), (1, 2), (2, 0)] {
        let sign = |c: usize| if (c >> a ^ c >> b) & 1 == 0 { 0.5 } else { -0.5 };
        let mut change = [zero; 3];
        for c in 0..8 {
            add_scaled(&mut change, &net[node(c)], sign(c));
        }
        let (short, long) = (inverse[a].max(inverse[b]), inverse[a].min(inverse[b]));
        let stiffness = (short * short - long * long * (ASPECT * ASPECT)).max(zero) * shares * WEIGHT;
        energy += dot(&change, &change) * stiffness;
        for c in 0..8 {
            accumulate(&mut gradient[node(c)], &change, stiffness * (2.0 * sign(c)));
        }
    }
    energy
}
