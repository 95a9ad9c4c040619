//! The geometry of one rational tricubic element.

use nalgebra::{Matrix3, Vector4};

use crate::{Patch, Point, Verdict, bernstein, proof, side_nodes};

/// The abscissae of the two-point Gauss rule on `[0, 1]`.
const GAUSS: [f64; 2] = [0.211_324_865_405_187_13, 0.788_675_134_594_812_9];

/// A rational Bézier hexahedron.
#[derive(Clone, Debug)]
pub struct Net {
    /// A point near the element. Keeping it apart makes rounding relative to the element's size.
    pub(crate) origin: Point,
    /// The coefficients of `w (x - origin)` and of `w`.
    pub(crate) components: [[f64; 64]; 4],
}

impl Net {
    /// The element with these Bézier points, each `x, y, z, w` with the weight not multiplied in.
    pub fn new(points: &[[f64; 4]; 64]) -> Self {
        let origin = Point::new(points[0][0], points[0][1], points[0][2]);
        let component = |c: usize| points.map(|p| if c == 3 { p[3] } else { (p[c] - origin[c]) * p[3] });
        Self { origin, components: std::array::from_fn(component) }
    }

    /// The Bézier points, as [`Net::new`] takes them.
    pub fn points(&self) -> [[f64; 4]; 64] {
        std::array::from_fn(|n| {
            let [x, y, z, w] = self.homogeneous(n).into();
            [self.origin.x + x / w, self.origin.y + y / w, self.origin.z + z / w, w]
        })
    }

    /// An upper bound on the lengths of its twelve edges: the longest of their control polygons.
    pub fn longest_edge(&self) -> f64 {
        let point = |n: usize| self.homogeneous(n).xyz() / self.components[3][n];
        let corners = (0..8).map(|c: usize| 3 * (c & 1) + 6 * (c & 2) + 12 * (c & 4));
        let edges = corners
            .flat_map(|start| [1, 4, 16].map(|step| (start, step)))
            .filter(|(start, step)| start / step % 4 == 0);
        let length = |(start, step): (usize, usize)| {
            (0..3).map(|n| (point(start + (n + 1) * step) - point(start + n * step)).norm()).sum()
        };
        edges.map(length).fold(0.0, f64::max)
    }

    fn homogeneous(&self, n: usize) -> Vector4<f64> {
        Vector4::from_fn(|c, _| self.components[c][n])
    }

    /// The position at parameters `at`, and the Jacobian matrix there.
    pub fn jet(&self, at: [f64; 3]) -> (Point, Matrix3<f64>) {
        let (b, d) = (at.map(bernstein::values), at.map(bernstein::slopes));
        let mut sums = [Vector4::zeros(); 4];
        for line in 0..16 {
            let (j, k) = (line % 4, line / 4);
            let (mut value, mut slope) = (Vector4::zeros(), Vector4::zeros());
            for i in 0..4 {
                let h = self.homogeneous(4 * line + i);
                value += h * b[0][i];
                slope += h * d[0][i];
            }
            sums[0] += slope * (b[1][j] * b[2][k]);
            sums[1] += value * (d[1][j] * b[2][k]);
            sums[2] += value * (b[1][j] * d[2][k]);
            sums[3] += value * (b[1][j] * b[2][k]);
        }
        let x = sums[3].xyz() / sums[3].w;
        let columns = [0, 1, 2].map(|a| (sums[a].xyz() - x * sums[a].w) / sums[3].w);
        (self.origin + x, Matrix3::from_columns(&columns))
    }

    /// The determinant of the Jacobian matrix with unit columns (Wang et al. 2012, equation 5).
    pub fn scaled_jacobian(&self, at: [f64; 3]) -> f64 {
        let jacobian = self.jet(at).1;
        let lengths: f64 = jacobian.column_iter().map(|c| c.norm()).product();
        if lengths > 0.0 { jacobian.determinant() / lengths } else { 0.0 }
    }

    /// The scaled Jacobian at the 2×2×2 Gauss points.
    pub fn gauss_jacobians(&self) -> [f64; 8] {
        std::array::from_fn(|n| self.scaled_jacobian([GAUSS[n & 1], GAUSS[n >> 1 & 1], GAUSS[n >> 2]]))
    }

    /// Decides whether det J > 0 on the whole closed element.
    pub fn prove(&self) -> Verdict {
        proof::prove(&self.components)
    }

    /// One side, with its normal pointing out of the element.
    pub fn patch(&self, side: usize) -> Patch {
        let nodes = side_nodes::<16>(side);
        Patch { origin: self.origin, net: nodes.map(|n| self.homogeneous(n)) }
    }
}
