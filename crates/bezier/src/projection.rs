//! Chooses weights and control points so that the Bézier coefficients come close to given ones.

use rayon::prelude::*;

use crate::bernstein::on_every_axis;
use crate::{Net, Point, Spline};

/// Conjugate gradients stop here: the smooth part converges first, and a fit follows anyway.
const ITERATIONS: usize = 12;
/// Elements whose sums are formed together, in an order that no thread count changes.
const CHUNK: usize = 256;
/// Smaller weights would leave a control point with next to no influence.
const LEAST_WEIGHT: f64 = 0.2;

impl Spline {
    /// Sets the weights so that the denominator is as near to 1 as the functions allow.
    ///
    /// T-spline functions need not sum to one, and dividing by an uneven sum bends the parameter lines.
    pub fn even_out_weights(&mut self) {
        let sums: Vec<[f64; 64]> =
            (0..self.elements().len()).into_par_iter().map(|e| self.net(e).components[3]).collect();
        let mut free = vec![false; self.points().len()];
        for (element, sum) in self.elements().iter().zip(&sums) {
            if sum.iter().any(|w| (w - 1.0).abs() > 1e-9) {
                element.functions.iter().for_each(|&a| free[a as usize] = true);
            }
        }
        let change = self.least_squares(&free, |e| [sums[e].map(|w| 1.0 - w)]);
        let weights: Vec<f64> = self.points().iter().zip(change).map(|(p, [d])| (p[3] + d).max(LEAST_WEIGHT)).collect();
        self.set_weights(weights);
    }

    /// Moves the `free` control points so that each element comes close to `target(element)`, the positions wanted on
    /// its 4×4×4 grid of equally spaced parameters.
    pub fn approximate(&mut self, free: &[bool], target: impl Fn(usize) -> [Point; 64] + Sync) {
        let change = self.least_squares(free, |e| {
            let (mine, wanted) = (self.net(e).samples(), target(e));
            [0, 1, 2].map(|c| interpolate(&std::array::from_fn(|n| (wanted[n][c] - mine[n].0[c]) * mine[n].1)))
        });
        let moved: Vec<Point> = (self.positions().iter().zip(self.points()).zip(change))
            .map(|((x, point), change)| x + Point::from(change) / point[3])
            .collect();
        self.set_positions(moved);
    }

    /// Coefficients of the `free` functions whose sum has about the Bernstein coefficients `wanted(element)`.
    fn least_squares<const C: usize>(
        &self,
        free: &[bool],
        wanted: impl Fn(usize) -> [[f64; 64]; C] + Sync,
    ) -> Vec<[f64; C]> {
        let touched = |e: &usize| self.elements()[*e].functions.iter().any(|&a| free[a as usize]);
        let elements: Vec<usize> = (0..self.elements().len()).filter(touched).collect();
        let rows: Vec<[f64; 64]> = self.rows().par_iter().map(|row| row.dense()).collect();
        let terms = |e: usize| {
            let element = &self.elements()[e];
            let all = element.functions.iter().zip(&element.rows).map(|(&a, &r)| (a as usize, &rows[r as usize]));
            all.filter(|(a, _)| free[*a])
        };
        let gather = |values: &(dyn Fn(usize) -> [[f64; 64]; C] + Sync)| {
            let parts: Vec<Vec<[f64; C]>> = (elements.par_chunks(CHUNK))
                .map(|chunk| {
                    let mut part = Vec::new();
                    for &e in chunk {
                        let values = values(e);
                        part.extend(terms(e).map(|(_, row)| std::array::from_fn(|c| dot(row, &values[c]))));
                    }
                    part
                })
                .collect();
            let mut sums = vec![[0.0; C]; free.len()];
            for ((a, _), part) in elements.iter().flat_map(|&e| terms(e)).zip(parts.iter().flatten()) {
                (0..C).for_each(|c| sums[a][c] += part[c]);
            }
            sums
        };
        let mut diagonal = vec![f64::MIN_POSITIVE; free.len()];
        elements.iter().flat_map(|&e| terms(e)).for_each(|(a, row)| diagonal[a] += dot(row, row));
        conjugate_gradients(gather(&wanted), &diagonal, |x| {
            gather(&|e| {
                let mut sum = [[0.0; 64]; C];
                for (a, row) in terms(e) {
                    (0..C).for_each(|c| sum[c].iter_mut().zip(row).for_each(|(s, r)| *s += x[a][c] * r));
                }
                sum
            })
        })
    }
}

impl Net {
    /// Position and denominator on the 4×4×4 grid of equally spaced parameters.
    fn samples(&self) -> [(Point, f64); 64] {
        let at_thirds = |[a, b, c, d]: [f64; 4]| {
            [a, (8.0 * a + 12.0 * b + 6.0 * c + d) / 27.0, (a + 6.0 * b + 12.0 * c + 8.0 * d) / 27.0, d]
        };
        let [x, y, z, w] = self.components.map(|c| on_every_axis(c, at_thirds));
        std::array::from_fn(|n| (self.origin + Point::new(x[n], y[n], z[n]) / w[n], w[n]))
    }
}

/// The Bernstein coefficients of the polynomial with these values on the grid of [`Net::samples`].
fn interpolate(values: &[f64; 64]) -> [f64; 64] {
    on_every_axis(*values, |[a, b, c, d]| {
        [a, (-5.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / 6.0, (2.0 * a - 9.0 * b + 18.0 * c - 5.0 * d) / 6.0, d]
    })
}

fn dot(a: &[f64; 64], b: &[f64; 64]) -> f64 {
    let mut lanes = [0.0; 8];
    for (a, b) in a.chunks_exact(8).zip(b.chunks_exact(8)) {
        (0..8).for_each(|i| lanes[i] += a[i] * b[i]);
    }
    lanes.iter().sum()
}

fn conjugate_gradients<const C: usize>(
    mut residual: Vec<[f64; C]>,
    diagonal: &[f64],
    apply: impl Fn(&[[f64; C]]) -> Vec<[f64; C]>,
) -> Vec<[f64; C]> {
    let inner =
        |a: &[[f64; C]], b: &[[f64; C]]| a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a * b).sum::<f64>();
    let (mut x, mut direction) = (vec![[0.0; C]; residual.len()], vec![[0.0; C]; residual.len()]);
    let (mut previous, mut first) = (f64::INFINITY, None);
    for _ in 0..ITERATIONS {
        let scaled: Vec<[f64; C]> = residual.iter().zip(diagonal).map(|(r, d)| r.map(|r| r / d)).collect();
        let size = inner(&residual, &scaled);
        if size <= 1e-24 * *first.get_or_insert(size) {
            break;
        }
        for (d, s) in direction.as_flattened_mut().iter_mut().zip(scaled.as_flattened()) {
            *d = s + size / previous * *d;
        }
        let image = apply(&direction);
        let step = size / inner(&direction, &image);
        for n in 0..x.len() {
            for c in 0..C {
                x[n][c] += step * direction[n][c];
                residual[n][c] -= step * image[n][c];
            }
        }
        previous = size;
    }
    x
}
