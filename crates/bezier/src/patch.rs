//! Element faces as rational bicubic patches.

use nalgebra::{Matrix2, Vector2, Vector4};
use tsolid_base::quadrature::GAUSS;

use crate::{Point, bernstein};

/// The nodes on one side of an `n`×`n`×`n` net, where `COUNT` is `n²`.
///
/// They are numbered `s + n t`, such that the cross product of the directions `s` and `t` points outward.
pub fn side_nodes<const COUNT: usize>(side: usize) -> [usize; COUNT] {
    std::array::from_fn(|i| side_node(const { COUNT.isqrt() }, side, i))
}

/// Node `i` of [`side_nodes`].
#[inline]
pub const fn side_node(n: usize, side: usize, i: usize) -> usize {
    let (axis, high, strides) = (side / 2, side % 2, [1, n, n * n]);
    high * (n - 1) * strides[axis % 3] + i % n * strides[(axis + 2 - high) % 3] + i / n * strides[(axis + 1 + high) % 3]
}

/// A rational bicubic Bézier patch.
#[derive(Clone, Debug)]
pub struct Patch {
    pub(crate) origin: Point,
    pub(crate) net: [Vector4<f64>; 16],
}

impl Patch {
    fn combine(&self, s: [f64; 4], t: [f64; 4]) -> Vector4<f64> {
        (0..4).map(|j| (0..4).map(|i| self.net[i + 4 * j] * s[i]).sum::<Vector4<f64>>() * t[j]).sum()
    }

    /// The position at `[s, t]`.
    pub fn at(&self, [s, t]: [f64; 2]) -> Point {
        let h = self.combine(bernstein::values(s), bernstein::values(t));
        self.origin + h.xyz() / h.w
    }

    /// The same patch enlarged by `scale` about the origin, and then moved by `shift`.
    pub fn placed(&self, scale: f64, shift: Point) -> Self {
        Self { origin: self.origin * scale + shift, net: self.net.map(|h| (h.xyz() * scale).push(h.w)) }
    }

    /// The positions at every pair of parameters, with `s` running fastest.
    pub fn grid(&self, s: &[f64], t: &[f64]) -> impl Iterator<Item = Point> {
        t.iter().flat_map(move |&t| {
            let along =
                |net: [Vector4<f64>; 4], [a, b, c, d]: [f64; 4]| net[0] * a + net[1] * b + net[2] * c + net[3] * d;
            let line =
                std::array::from_fn(|i| along(std::array::from_fn(|j| self.net[i + 4 * j]), bernstein::values(t)));
            s.iter().map(move |&s| along(line, bernstein::values(s))).map(|h| self.origin + h.xyz() / h.w)
        })
    }

    /// The two tangents at `[s, t]`.
    pub fn tangents(&self, [s, t]: [f64; 2]) -> [Point; 2] {
        let (bs, bt) = (bernstein::values(s), bernstein::values(t));
        let h = self.combine(bs, bt);
        [self.combine(bernstein::slopes(s), bt), self.combine(bs, bernstein::slopes(t))]
            .map(|d| (d.xyz() - h.xyz() * (d.w / h.w)) / h.w)
    }

    /// A box that contains the patch, when its weights are positive.
    pub fn bounds(&self) -> (Point, Point) {
        tsolid_base::bounds(self.net.map(|h| self.origin + h.xyz() / h.w))
    }

    /// Factors `[a, b]` such that the triangles of a grid of `m`×`n` steps are within `a/m² + b/n²` of the patch, and
    /// the patch of them. They are infinite unless every weight is positive.
    ///
    /// For any `y`, `w (x - y)` is a polynomial. Linear interpolation errs by at most an eighth of its second derivatives
    /// times the squared steps, and differences of the coefficients bound those. The interpolant vanishes if `y` is the
    /// matching point of the triangle, which lies in the hull of the net.
    pub fn chord_factors(&self) -> [f64; 2] {
        if !self.net.iter().all(|h| h.w > 0.0 && h.sum().is_finite()) {
            return [f64::INFINITY; 2];
        }
        let points = self.net.map(|h| h.xyz() / h.w);
        let centre = points.iter().sum::<Point>() / 16.0;
        let radius = points.iter().map(|p| (p - centre).norm()).fold(0.0, f64::max);
        let size = |d: Vector4<f64>| (d.xyz() - centre * d.w).norm() + radius * d.w.abs();
        let (h, mut along_s, mut along_t, mut twist) = (&self.net, 0.0_f64, 0.0_f64, 0.0_f64);
        for n in 0..16 {
            let (i, j) = (n % 4, n / 4);
            if i < 2 {
                along_s = along_s.max(size(h[n] - 2.0 * h[n + 1] + h[n + 2]));
            }
            if j < 2 {
                along_t = along_t.max(size(h[n] - 2.0 * h[n + 4] + h[n + 8]));
            }
            if i < 3 && j < 3 {
                twist = twist.max(size(h[n] - h[n + 1] - h[n + 4] + h[n + 5]));
            }
        }
        let lightest = h.iter().map(|h| h.w).fold(f64::INFINITY, f64::min);
        [along_s, along_t].map(|along| (6.0 * along + 9.0 * twist) / (8.0 * lightest))
    }

    /// The volume of the cone from `apex` to the patch, which is positive if the normal points away from the apex.
    pub fn cone_volume(&self, apex: Point) -> f64 {
        let density = |at: [f64; 2]| {
            let [s, t] = self.tangents(at);
            (self.at(at) - apex).dot(&s.cross(&t)) / 3.0
        };
        GAUSS.iter().flat_map(|&(t, v)| GAUSS.map(|(s, u)| u * v * density([s, t]))).sum()
    }

    /// The point of the patch that is nearest to `target`, by Gauss-Newton from the nearest of a few samples.
    pub fn nearest(&self, target: Point) -> [f64; 2] {
        let miss = |at: [f64; 2]| (self.at(at) - target).norm();
        let samples = (0..16).map(|n| [0.125 + 0.25 * (n % 4) as f64, 0.125 + 0.25 * (n / 4) as f64]);
        let start = samples.map(|at| (miss(at), at)).min_by(|a, b| a.0.total_cmp(&b.0));
        let mut at = start.map_or([0.5; 2], |start| start.1);
        for _ in 0..20 {
            let next = self.nearer(at, target);
            let moved = (next[0] - at[0]).abs() + (next[1] - at[1]).abs();
            at = next;
            if moved < 1e-11 {
                break;
            }
        }
        at
    }

    /// One step of that search.
    pub fn nearer(&self, at: [f64; 2], target: Point) -> [f64; 2] {
        let ([s, t], offset) = (self.tangents(at), target - self.at(at));
        let metric = Matrix2::new(s.dot(&s), s.dot(&t), s.dot(&t), t.dot(&t));
        let Some(inverse) = metric.try_inverse() else { return at };
        let step = inverse * Vector2::new(s.dot(&offset), t.dot(&offset));
        [0, 1].map(|a| (at[a] + step[a].clamp(-0.25, 0.25)).clamp(0.0, 1.0))
    }
}
