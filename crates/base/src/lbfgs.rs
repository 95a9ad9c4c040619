//! Preconditioned limited-memory BFGS (Nocedal and Wright, algorithm 7.4) with a backtracking line search.
//!
//! The two loops run on inner products alone (Chen, Wang and Zhou 2014), so a step reads its history only twice.

use rayon::prelude::*;

use crate::vectorised;

/// The numbers that are summed side by side.
pub const WIDTH: usize = 16;
const MEMORY: usize = 6;
/// Armijo's share of the predicted decrease.
const SUFFICIENT: f64 = 1e-4;
const MOST_BACKTRACKS: usize = 12;
/// Points that one thread takes at a time. Their sums are added in order.
const CHUNK: usize = 512;
/// The number of points must be a multiple of this, so that they fill whole vectors.
pub const PADDING: usize = WIDTH / 4;

/// Three coordinates and a fourth number, which together fill the shortest machine vector.
pub type Quad = [f32; 4];

/// The columns of one point's part of the preconditioner.
pub type Block = [Quad; 3];

/// A step `s` and the change `y` of the gradient over it. `P` is the preconditioner and `g` the present gradient.
#[derive(Default)]
struct Memory {
    s: Vec<Quad>,
    py: Vec<Quad>,
    /// `s·g` and `Py·g`.
    with_gradient: [f64; 2],
    /// `s·y` and `Py·y`, for its own `y` and then each later one.
    with_changes: Vec<[f64; 2]>,
}

/// The sum.
#[inline(always)]
pub fn plus(a: Quad, b: Quad) -> Quad {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
}

/// The multiple.
#[inline(always)]
pub fn times(a: Quad, factor: f32) -> Quad {
    [a[0] * factor, a[1] * factor, a[2] * factor, a[3] * factor]
}

/// The inner products of `a` with `b` and with `c`.
#[inline(always)]
fn inner(a: &[Quad], b: &[Quad], c: &[Quad]) -> [f64; 2] {
    let vectors = |v| <[Quad]>::as_flattened(v).as_chunks::<WIDTH>().0;
    let mut sums = [[0.0; WIDTH]; 2];
    for ((a, b), c) in vectors(a).iter().zip(vectors(b)).zip(vectors(c)) {
        for i in 0..WIDTH {
            sums[0][i] += a[i] * b[i];
        }
        for i in 0..WIDTH {
            sums[1][i] += a[i] * c[i];
        }
    }
    sums.map(|sums| f64::from(sums.iter().sum::<f32>()))
}

#[inline(always)]
fn add_scaled(sum: &mut [Quad], factor: f64, v: &[Quad]) {
    sum.as_flattened_mut().iter_mut().zip(v.as_flattened()).for_each(|(sum, v)| *sum += v * factor as f32);
}

#[inline(always)]
fn applied([x, y, z]: &Block, v: Quad) -> Quad {
    plus(plus(times(*x, v[0]), times(*y, v[1])), times(*z, v[2]))
}

/// The direction of ascent as the factors of each `s` and `Py`, beside `scale` times `Pg`.
fn factors(history: &[Memory], scale: f64) -> Vec<[f64; 2]> {
    let product = |i: usize, j: usize| history[i.min(j)].with_changes[i.abs_diff(j)];
    let mut shares = [0.0; MEMORY];
    for i in (0..history.len()).rev() {
        let later: f64 = (i + 1..history.len()).map(|j| shares[j] * product(i, j)[0]).sum();
        shares[i] = (history[i].with_gradient[0] - later) / product(i, i)[0];
    }
    let mut factors: Vec<[f64; 2]> = Vec::with_capacity(MEMORY);
    for i in 0..history.len() {
        let removed: f64 = (0..history.len()).map(|j| shares[j] * product(i, j)[1]).sum();
        let earlier: f64 = (0..i).map(|j| factors[j][0] * product(j, i)[0]).sum();
        let correction = (scale * (history[i].with_gradient[1] - removed) + earlier) / product(i, i)[0];
        factors.push([shares[i] - correction, -scale * shares[i]]);
    }
    factors
}

/// Takes up to `steps` steps from `x`, where the function has this `energy` and `gradient`.
///
/// `evaluate` overwrites a gradient and returns the energy. Its last call is at the final `x`.
pub fn minimise(
    x: &mut Vec<Quad>,
    (mut energy, mut gradient): (f64, Vec<Quad>),
    preconditioner: &[Block],
    steps: usize,
    mut evaluate: impl FnMut(&[Quad], &mut [Quad]) -> f64,
) {
    let count = x.len();
    let mut pg: Vec<Quad> = preconditioner.iter().zip(&gradient).map(|(block, &g)| applied(block, g)).collect();
    let mut gpg = inner(&gradient, &pg, &pg)[0];
    let (mut moved, mut next_gradient) = (x.clone(), gradient.clone());
    let (mut history, mut new, mut scale) = (Vec::<Memory>::new(), Memory::default(), 0.3);
    for _ in 0..steps {
        new.s.resize(count, [0.0; 4]);
        new.py.resize(count, [0.0; 4]);
        let factors = factors(&history, scale);
        let along = |(f, m): (&[f64; 2], &Memory)| f[0] * m.with_gradient[0] + f[1] * m.with_gradient[1];
        let slope = scale * gpg + factors.iter().zip(&history).map(along).sum::<f64>();
        if slope.is_nan() || slope <= 0.0 {
            return;
        }
        new.s.par_chunks_mut(CHUNK).zip(moved.par_chunks_mut(CHUNK)).enumerate().with_min_len(2).for_each(
            |(n, (s, moved))| {
                vectorised(
                    #[inline(always)]
                    || {
                        s.fill([0.0; 4]);
                        add_scaled(s, -scale, &pg[n * CHUNK..]);
                        for (factors, memory) in factors.iter().zip(&history) {
                            add_scaled(s, -factors[0], &memory.s[n * CHUNK..]);
                            add_scaled(s, -factors[1], &memory.py[n * CHUNK..]);
                        }
                        moved.copy_from_slice(&x[n * CHUNK..][..s.len()]);
                        add_scaled(moved, 1.0, s);
                    },
                );
            },
        );

        let (mut length, mut trial) = (1.0, evaluate(&moved, &mut next_gradient));
        for backtrack in 1.. {
            if trial <= energy - SUFFICIENT * length * slope {
                break;
            } else if backtrack == MOST_BACKTRACKS {
                evaluate(x, &mut gradient);
                return;
            }
            let parabola = 0.5 * slope * length / (trial - energy + slope * length);
            length *= if parabola.is_finite() { parabola.clamp(0.2, 0.5) } else { 0.2 };
            moved.copy_from_slice(x);
            add_scaled(&mut moved, length, &new.s);
            trial = evaluate(&moved, &mut next_gradient);
        }

        // The old gradient becomes `y`. Each row has the products of one `s` or `Py` with `g` and with `y`.
        let chunks = (
            new.s.par_chunks_mut(CHUNK),
            new.py.par_chunks_mut(CHUNK),
            pg.par_chunks_mut(CHUNK),
            gradient.par_chunks_mut(CHUNK),
        );
        let sums: Vec<_> = chunks
            .into_par_iter()
            .enumerate()
            .with_min_len(2)
            .map(|(n, (s, py, pg, y))| {
                vectorised(
                    #[inline(always)]
                    || {
                        let (g, blocks) =
                            (&next_gradient[n * CHUNK..][..s.len()], &preconditioner[n * CHUNK..][..s.len()]);
                        y.as_flattened_mut().iter_mut().zip(g.as_flattened()).for_each(|(y, g)| *y = g - *y);
                        s.as_flattened_mut().iter_mut().for_each(|s| *s *= length as f32);
                        for (((py, pg), block), &g) in py.iter_mut().zip(pg.iter_mut()).zip(blocks).zip(g) {
                            let fresh = applied(block, g);
                            (*py, *pg) = (plus(fresh, times(*pg, -1.0)), fresh);
                        }
                        let mut sums = [[0.0; 2]; 2 * MEMORY + 3];
                        sums[..3].copy_from_slice(&[inner(pg, g, y), inner(s, g, y), inner(py, g, y)]);
                        for (i, memory) in history.iter().enumerate() {
                            sums[3 + 2 * i] = inner(&memory.s[n * CHUNK..], g, y);
                            sums[4 + 2 * i] = inner(&memory.py[n * CHUNK..], g, y);
                        }
                        sums
                    },
                )
            })
            .collect();
        let total = |row: usize, with: usize| sums.iter().map(|sums| sums[row][with]).sum::<f64>();
        let pair = |row: usize, with: usize| [total(row, with), total(row + 1, with)];
        (gpg, energy) = (total(0, 0), trial);
        std::mem::swap(x, &mut moved);
        std::mem::swap(&mut gradient, &mut next_gradient);
        (new.with_gradient, new.with_changes) = (pair(1, 0), vec![pair(1, 1)]);
        history.iter_mut().enumerate().for_each(|(i, memory)| memory.with_gradient = pair(3 + 2 * i, 0));
        let [curvature, change] = new.with_changes[0];
        if curvature > 0.0 && change > 0.0 {
            scale = curvature / change;
            history.iter_mut().enumerate().for_each(|(i, memory)| memory.with_changes.push(pair(3 + 2 * i, 1)));
            let spare = if history.len() == MEMORY { history.remove(0) } else { Memory::default() };
            history.push(std::mem::replace(&mut new, spare));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Steepest descent would need hundreds of steps for a condition number of 100.
    #[test]
    fn a_stiff_quadratic_is_minimised_in_few_steps() {
        let stiffness = |n: usize| [1.0, 4.0, 20.0, 100.0][n % 4];
        let evaluate = |x: &[Quad], gradient: &mut [Quad]| {
            (0..x.len()).for_each(|n| gradient[n] = times(x[n], stiffness(n)));
            (0..x.len()).map(|n| 0.5 * f64::from(stiffness(n) * x[n].iter().map(|x| x * x).sum::<f32>())).sum::<f64>()
        };
        let mut x: Vec<Quad> = (0..3 * CHUNK + PADDING).map(|n| [(n as f32).sin(), 1.0, -0.5, 0.0]).collect();
        let mut gradient = x.clone();
        let start = (evaluate(&x, &mut gradient), gradient);
        let identity = vec![[[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]; x.len()];
        minimise(&mut x, start, &identity, 40, evaluate);
        assert!(x.as_flattened().iter().all(|x| x.abs() < 1e-4));
    }
}
