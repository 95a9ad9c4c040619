//! A boundary face as the optimiser sees it.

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

    pub fn grid(&self) -> Grid {
        let mut grid = Grid::default();
        for (i, j) in (0..=N).flat_map(|j| (0..=N).map(move |i| (i, j))) {
            grid[j][i] = self.at([i as f32 / N as f32, j as f32 / N as f32]);
        }
        grid
    }
}
