//! Evaluates one element of a surface.

use std::ops::{Mul, Sub};

use nalgebra::{Matrix3x2, Vector2, Vector4};

use super::BezierSurface;
use crate::bernstein::jets;
use crate::{MOST_DEGREE, Point};

/// Steps of a search for the nearest point.
const MOST_STEPS: usize = 30;

/// A value, then its derivatives by `u`, `v`, `uu`, `uv` and `vv`.
pub type Jet<T> = [T; 6];

/// How often each entry of a jet is differentiated by each parameter.
const ORDERS: Jet<[usize; 2]> = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];

/// The parameters of the point `t` of a side.
pub fn on_side(side: usize, t: f64) -> [f64; 2] {
    if side < 2 { [side as f64, t] } else { [t, (side - 2) as f64] }
}

type Table = [[f64; MOST_DEGREE + 1]; 3];

fn polynomial<T>(coefficients: &[T], width: usize, [u, v]: &[Table; 2], zero: T) -> Jet<T>
where
    T: Copy + std::ops::AddAssign + Mul<f64, Output = T>,
{
    let mut jet = [zero; 6];
    for (j, line) in coefficients.chunks(width).enumerate() {
        let mut along = [zero; 3];
        for (i, &coefficient) in line.iter().enumerate() {
            (0..3).for_each(|order| along[order] += coefficient * u[order][i]);
        }
        (0..6).for_each(|n| jet[n] += along[ORDERS[n][0]] * v[ORDERS[n][1]][j]);
    }
    jet
}

fn quotient<T: Copy + Sub<Output = T> + Mul<f64, Output = T>>(top: Jet<T>, w: Jet<f64>) -> Jet<T> {
    let scale = w[0].recip();
    let value = top[0] * scale;
    let [u, v] = [1, 2].map(|n| (top[n] - value * w[n]) * scale);
    let second = |n: usize, a: T, b: T| (top[n] - a - b - value * w[n]) * scale;
    [value, u, v, second(3, u * w[1], u * w[1]), second(4, u * w[2], v * w[1]), second(5, v * w[2], v * w[2])]
}

impl BezierSurface {
    /// The geometry of one element.
    pub fn net(&self, number: usize) -> Net {
        let element = &self.elements[number];
        let origin = Vector4::from(self.points[element.functions[0] as usize]).xyz();
        let mut weighted = vec![Vector4::zeros(); element.columns()];
        for (function, row) in self.rows(number) {
            let point = Vector4::from(self.points[function as usize]);
            let point = (point.xyz() - origin).push(1.0) * point.w;
            weighted.iter_mut().zip(row).for_each(|(sum, &x)| *sum += point * x);
        }
        Net { degree: element.degree, origin, weighted }
    }

    /// The jet of each of an element's rational functions `R_A`.
    pub fn basis(&self, element: usize, at: [f64; 2]) -> Vec<Jet<f64>> {
        let degree = self.elements[element].degree;
        let (tables, mut sum) = ([0, 1].map(|a| jets(degree[a], at[a])), [0.0; 6]);
        let weighted = |(function, row): (u32, &[f64])| {
            polynomial(row, degree[0] + 1, &tables, 0.0).map(|x| x * self.points[function as usize][3])
        };
        let mut jets: Vec<_> = self.rows(element).map(weighted).collect();
        jets.iter().for_each(|jet| (0..6).for_each(|n| sum[n] += jet[n]));
        jets.iter_mut().for_each(|jet| *jet = quotient(*jet, sum));
        jets
    }
}

/// The lowest and highest corner of a box around all the `nets`.
pub fn bounds(nets: &[Net]) -> [Point; 2] {
    nets.iter().map(Net::bounds).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])]).unwrap_or_default()
}

/// A rational Bézier patch.
#[derive(Clone, Debug)]
pub struct Net {
    degree: [usize; 2],
    /// Small elements far from the origin keep their digits when their points are measured from one of them.
    origin: Point,
    weighted: Vec<Vector4<f64>>,
}

impl Net {
    /// The degree along each parameter.
    pub fn degree(&self) -> [usize; 2] {
        self.degree
    }

    /// The Bézier points as `x, y, z, w`, with `w` not multiplied in.
    pub fn points(&self) -> impl Iterator<Item = [f64; 4]> {
        self.weighted.iter().map(|point| (self.origin + point.xyz() / point.w).push(point.w).into())
    }

    /// The lowest and highest corner of a box around the patch.
    pub fn bounds(&self) -> [Point; 2] {
        let empty = [Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY)];
        self.points().map(|p| Vector4::from(p).xyz()).fold(empty, |[low, high], p| [low.inf(&p), high.sup(&p)])
    }

    /// The position and its derivatives.
    pub fn jet(&self, at: [f64; 2]) -> Jet<Point> {
        let tables = [0, 1].map(|a| jets(self.degree[a], at[a]));
        let whole = polynomial(&self.weighted, self.degree[0] + 1, &tables, Vector4::zeros());
        let mut jet = quotient(whole.map(|x| x.xyz()), whole.map(|x| x.w));
        jet[0] += self.origin;
        jet
    }

    /// The parameters of the point nearest to `target`, and its distance, by Gauss-Newton steps from `start`.
    ///
    /// Only the parameters that are `free` move.
    pub fn nearest(&self, target: Point, start: [f64; 2], free: [bool; 2]) -> ([f64; 2], f64) {
        let (mut at, mut best) = (Vector2::from(start), (start, f64::INFINITY));
        for _ in 0..MOST_STEPS {
            let [position, u, v, ..] = self.jet(at.into());
            let (offset, tangents) = (target - position, Matrix3x2::from_columns(&[u, v]));
            if offset.norm() < best.1 {
                best = (at.into(), offset.norm());
            }
            let (mut descent, mut metric) = (tangents.tr_mul(&offset), tangents.tr_mul(&tangents));
            for a in 0..2 {
                if !free[a] || (at[a] == 0.0 && descent[a] < 0.0) || (at[a] == 1.0 && descent[a] > 0.0) {
                    (descent[a], metric[(0, 1)], metric[(1, 0)], metric[(a, a)]) = (0.0, 0.0, 0.0, 1.0);
                }
            }
            let step = metric.try_inverse().unwrap_or_default() * descent;
            if step.amax() < 1e-14 || !step.amax().is_finite() {
                break;
            }
            at = (at + step * (0.5 / step.amax()).min(1.0)).map(|t| t.clamp(0.0, 1.0));
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bivariate::Builder;

    #[test]
    fn jets_are_the_derivatives_of_a_rational_patch() {
        let mut builder = Builder::default();
        builder.push([4, 2], (0..15).map(|n| (n, (0..15).map(|m| f64::from(m == n)).collect::<Vec<_>>())));
        let point = |n: i32| [f64::from(n % 5), f64::from(n / 5), f64::from(n).sin(), 1.5 + f64::from(n).cos()];
        let bezier = builder.finish((0..15).map(point).collect()).unwrap();
        let (net, [u, v], h) = (bezier.net(0), [0.3, 0.6], 1e-5);
        let slope =
            |n: usize, du: f64, dv: f64| (net.jet([u + du, v + dv])[n] - net.jet([u - du, v - dv])[n]) / (2.0 * h);
        let jet = net.jet([u, v]);
        let slopes = [jet[0], slope(0, h, 0.0), slope(0, 0.0, h), slope(1, h, 0.0), slope(1, 0.0, h), slope(2, 0.0, h)];
        for n in 0..6 {
            let terms = bezier.basis(0, [u, v]).into_iter().zip(bezier.points());
            let sum: Point = terms.map(|(function, &p)| Vector4::from(p).xyz() * function[n]).sum();
            assert!((slopes[n] - jet[n]).norm() < 1e-6 && (sum - jet[n]).norm() < 1e-12);
        }
        let (at, distance) = net.nearest(jet[0], [0.5; 2], [true; 2]);
        assert!(distance < 1e-13 && (at[0] - u).abs() < 1e-12);
    }
}
