//! A boundary face as the optimiser sees it.

use nalgebra::Vector4;
use tsolid_base::quadrature::GAUSS;

use crate::lanes::{Quad, Single, plus, times};
use crate::lobatto;

/// The nodes on a side of an element with `N` nodes an edge, as [`tsolid_bezier::side_nodes`]; the first `N²` count.
#[inline(always)]
pub fn nodes_on<const N: usize>(side: usize) -> &'static [usize; 16] {
    let sides = const {
        let (mut sides, mut n) = ([[0; 16]; 6], 0);
        while n < 6 * N * N {
            sides[n % 6][n / 6] = tsolid_bezier::side_node(N, n % 6, n / 6);
            n += 1;
        }
        &{ sides }
    };
    &sides[side]
}

/// A rational face by its `N`×`N` nodes, by `t` and then `s`. Each is a position times its weight, and the weight.
#[derive(Clone, Copy)]
pub struct FaceNet<const N: usize>(pub [[Quad; N]; N]);

/// The corners of a face's `N`×`N` bins, by `t` and then `s`.
pub type Grid = [[Single; 5]; 5];

impl<const N: usize> FaceNet<N> {
    /// The position at `[s, t]`, and one over the denominator there.
    #[inline]
    pub fn weighted_at(&self, [s, t]: [f32; 2]) -> (Single, f32) {
        let (s, t, mut sum) = (lobatto::values::<N>(s), lobatto::values::<N>(t), [0.0; 4]);
        for j in 0..N {
            let line = (1..N).fold(times(self.0[j][0], s[0]), |line, i| plus(line, times(self.0[j][i], s[i])));
            sum = plus(sum, times(line, t[j]));
        }
        let inverse = if N == 2 { 1.0 } else { sum[3].recip() };
        (Single::new(sum[0], sum[1], sum[2]) * inverse, inverse)
    }

    #[inline]
    pub fn at(&self, at: [f32; 2]) -> Single {
        self.weighted_at(at).0
    }

    /// The volume of the cone from the origin to the face, and the face's area.
    pub fn cone_and_area(&self) -> [f64; 2] {
        let (mut sums, corner) = ([0.0; 2], self.at([0.0; 2]));
        let node = |n: usize| Vector4::from(self.0[n / N][n % N]);
        // Offsets from a corner keep the digits of the tangents.
        let offset = |n: usize| node(n) - corner.push(0.0) * node(n).w;
        let sum =
            |s: [f32; N], t: [f32; N]| (0..N * N).map(|n| offset(n) * (s[n % N] * t[n / N])).sum::<Vector4<f32>>();
        for ((s, u), (t, v)) in GAUSS.into_iter().flat_map(|t| GAUSS.map(|s| (s, t))) {
            let at = [s as f32, t as f32];
            let (values, slopes) = (at.map(lobatto::values::<N>), at.map(lobatto::slopes::<N>));
            let h = sum(values[0], values[1]);
            let [along, across] =
                [sum(slopes[0], values[1]), sum(values[0], slopes[1])].map(|d| (d.xyz() - h.xyz() * (d.w / h.w)) / h.w);
            let normal = along.cross(&across);
            sums[0] += u * v * f64::from((corner + h.xyz() / h.w).dot(&normal)) / 3.0;
            sums[1] += u * v * f64::from(normal.norm());
        }
        sums
    }

    pub fn grid(&self) -> Grid {
        let mut grid = Grid::default();
        for (i, j) in (0..=N).flat_map(|j| (0..=N).map(move |i| (i, j))) {
            grid[j][i] = self.at([i as f32 / N as f32, j as f32 / N as f32]);
        }
        grid
    }
}
