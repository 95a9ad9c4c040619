//! Chooses weights and control points so that the Bézier coefficients come close to given ones.

use rayon::prelude::*;

use crate::bernstein::on_every_axis;
use crate::{Net, Point, Spline};

/// Conjugate gradients stop here: the smooth part converges first, and a fit follows anyway.
const ITERATIONS: usize = 12;
/// Elements whose sums are formed together, in an order that no thread count changes.
const CHUNK: usize = 32;
/// Smaller weights would leave a control point with next to no influence.
const LEAST_WEIGHT: f64 = 0.2;

/// A function and its row.
type Term = [u32; 2];
/// Bernstein coefficients for an element, given its number and its terms.
type Values<'a, const C: usize> = dyn Fn(usize, &[Term]) -> [[f32; 64]; C] + Sync + 'a;

impl Spline {
    /// Sets the weights so that the denominator is as near to 1 as the functions allow.
    ///
    /// T-spline functions need not sum to one, and dividing by an uneven sum bends the parameter lines.
    pub fn even_out_weights(&mut self) {
        let shortfall = |e: usize| [self.net(e).components[3].map(|w| 1.0 - w)];
        let is_uneven = |e: &usize| shortfall(*e)[0].iter().any(|x| x.abs() > 1e-9);
        let mut free = vec![false; self.points().len()];
        for e in (0..self.elements().len()).into_par_iter().filter(is_uneven).collect::<Vec<_>>() {
            self.elements()[e].functions.iter().for_each(|&a| free[a as usize] = true);
        }
        let change = self.least_squares(&free, shortfall);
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
        let steps = change.into_iter().zip(self.points()).map(|(change, point)| Point::from(change) / point[3]);
        let moved: Vec<Point> = self.positions().iter().zip(steps).map(|(x, step)| x + step).collect();
        self.set_positions(moved);
    }

    /// Coefficients of the `free` functions whose sum has about the Bernstein coefficients `wanted(element)`.
    fn least_squares<const C: usize>(
        &self,
        free: &[bool],
        wanted: impl Fn(usize) -> [[f64; 64]; C] + Sync,
    ) -> Vec<[f64; C]> {
        // The answer is a small correction, for which single precision is enough.
        let (mut places, mut used) = (vec![u32::MAX; self.rows().len()], Vec::new());
        let mut term = |(&a, &row): (&u32, &u32)| {
            if places[row as usize] == u32::MAX {
                places[row as usize] = used.len() as u32;
                used.push(&self.rows()[row as usize]);
            }
            [a, places[row as usize]]
        };
        let mut elements: Vec<(usize, Vec<Term>)> = Vec::new();
        for (e, element) in self.elements().iter().enumerate() {
            let terms = element.functions.iter().zip(&element.rows).filter(|term| free[*term.0 as usize]);
            elements.extend(Some((e, terms.map(&mut term).collect::<Vec<_>>())).filter(|own| !own.1.is_empty()));
        }
        let rows: Vec<[f32; 64]> = used.par_iter().map(|row| row.dense().map(|x| x as f32)).collect();
        let gather = |values: &Values<C>| {
            let part = |chunk: &[(usize, Vec<Term>)]| {
                let mut part = Vec::with_capacity(64 * CHUNK);
                chunk.iter().for_each(|(e, terms)| products(terms, &rows, &values(*e, terms), &mut part));
                part
            };
            let mut sums = vec![[0.0; C]; free.len()];
            for (a, share) in elements.par_chunks(CHUNK).map(part).collect::<Vec<_>>().iter().flatten() {
                (0..C).for_each(|c| sums[*a as usize][c] += f64::from(share[c]));
            }
            sums
        };
        let squares: Vec<f32> = rows.iter().map(|row| dot(row, row)).collect();
        let mut diagonal = vec![f64::MIN_POSITIVE; free.len()];
        for &[a, row] in elements.iter().flat_map(|element| &element.1) {
            diagonal[a as usize] += f64::from(squares[row as usize]);
        }
        let right = gather(&|e, _| wanted(e).map(|values| values.map(|x| x as f32)));
        conjugate_gradients(right, &diagonal, |x| gather(&|_, terms| combination(terms, &rows, x)))
    }
}

/// The sum of the rows of some `terms`, each times its function's `x`.
fn combination<const C: usize>(terms: &[Term], rows: &[[f32; 64]], x: &[[f64; C]]) -> [[f32; 64]; C] {
    tsolid_base::vectorised(
        #[inline(always)]
        || {
            let mut sum = [[0.0; 64]; C];
            for &[a, row] in terms {
                let (x, row) = (x[a as usize], &rows[row as usize]);
                for c in 0..C {
                    for n in 0..64 {
                        sum[c][n] += x[c] as f32 * row[n];
                    }
                }
            }
            sum
        },
    )
}

/// Its transpose: appends each term's function with the products of its row and `values`.
fn products<const C: usize>(
    terms: &[Term],
    rows: &[[f32; 64]],
    values: &[[f32; 64]; C],
    out: &mut Vec<(u32, [f32; C])>,
) {
    tsolid_base::vectorised(
        #[inline(always)]
        || {
            for &[a, row] in terms {
                let mut products = [0.0; C];
                for c in 0..C {
                    products[c] = dot(&rows[row as usize], &values[c]);
                }
                out.push((a, products));
            }
        },
    );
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

#[inline(always)]
fn dot(a: &[f32; 64], b: &[f32; 64]) -> f32 {
    let mut lanes = [0.0; 16];
    for i in 0..16 {
        lanes[i] = (a[i] * b[i] + a[i + 16] * b[i + 16]) + (a[i + 32] * b[i + 32] + a[i + 48] * b[i + 48]);
    }
    for width in [8, 4, 2, 1] {
        for i in 0..width {
            lanes[i] += lanes[i + width];
        }
    }
    lanes[0]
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
        if size <= 1e-14 * *first.get_or_insert(size) {
            break;
        }
        for (d, s) in direction.as_flattened_mut().iter_mut().zip(scaled.as_flattened()) {
            *d = s + size / previous * *d;
        }
        let image = apply(&direction);
        let step = size / inner(&direction, &image);
        if !step.is_finite() {
            break;
        }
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
