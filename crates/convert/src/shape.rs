//! The polynomials of a cell, in terms of its 27 slots.

use tsolid_bezier::{Net, Point};

/// The nodes of a hexahedron.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nodes {
    /// The corners: a trilinear cell.
    Eight = 8,
    /// Also the middles of the edges: a serendipity cell.
    Twenty = 20,
    /// Also the middles of the faces and of the cell: a triquadratic cell.
    TwentySeven = 27,
}

/// The slots in the order of VTK and Abaqus. The first 8 or 20 are the smaller cells'.
const VTK_ORDER: [usize; 27] =
    [0, 2, 8, 6, 18, 20, 26, 24, 1, 5, 7, 3, 19, 23, 25, 21, 9, 11, 17, 15, 12, 14, 10, 16, 4, 22, 13];
/// The distance between neighbouring slots along each axis.
pub const STRIDE: [usize; 3] = [1, 3, 9];

/// From a quadratic's values at 0, 1/2 and 1 to its Bernstein coefficients.
pub const INTERPOLATION: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [-0.5, 2.0, -0.5], [0.0, 0.0, 1.0]];
/// From its Bernstein coefficients to those of degree 3.
pub const ELEVATION: [[f64; 3]; 4] =
    [[1.0, 0.0, 0.0], [1.0 / 3.0, 2.0 / 3.0, 0.0], [0.0, 2.0 / 3.0, 1.0 / 3.0], [0.0, 0.0, 1.0]];

impl Nodes {
    /// The slots that have a node, in the order of VTK and Abaqus.
    pub fn slots(self) -> &'static [usize] {
        Shape::Values(self).slots()
    }
}

pub fn indices(slot: usize) -> [usize; 3] {
    [slot % 3, slot / 3 % 3, slot / 9]
}

pub fn parameters(slot: usize) -> [f64; 3] {
    indices(slot).map(|i| i as f64 / 2.0)
}

/// 0 at a corner, 1 on an edge, 2 on a face and 3 inside.
fn dimension(slot: usize) -> usize {
    indices(slot).iter().filter(|&&i| i == 1).count()
}

/// Applies `matrix` along each axis. `N` is the cube of `M`.
pub fn on_every_axis<const M: usize, const N: usize>(matrix: &[[f64; 3]; M], values: [f64; 27]) -> [f64; N] {
    // Each pass maps the fastest axis and makes it the slowest.
    let pass = |values: Vec<f64>, _| {
        let map = |row: &[f64; 3], line: &[f64]| row[0] * line[0] + row[1] * line[1] + row[2] * line[2];
        matrix.iter().flat_map(|row| values.chunks_exact(3).map(move |line| map(row, line))).collect()
    };
    let mapped = (0..3).fold(values.to_vec(), pass);
    std::array::from_fn(|n| mapped[n])
}

/// The triquadratic cell through `points`.
pub fn interpolant(points: &[Point; 27]) -> Net {
    let [x, y, z]: [[f64; 64]; 3] = [0, 1, 2]
        .map(|c| on_every_axis(&ELEVATION, on_every_axis(&INTERPOLATION, points.map(|p| p[c] - points[0][c]))));
    Net::new(&std::array::from_fn(|n| [points[0].x + x[n], points[0].y + y[n], points[0].z + z[n], 1.0]))
}

/// What a cell's slots hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Values(Nodes),
    Bernstein,
}

impl Shape {
    pub fn slots(self) -> &'static [usize] {
        &VTK_ORDER[..if let Self::Values(nodes) = self { nodes as usize } else { 27 }]
    }

    /// The content of any slot, as a sum of the slots that the shape has.
    pub fn completion(self, slot: usize) -> impl Iterator<Item = (usize, f64)> {
        let (own, is_present) = (indices(slot), self.slots().contains(&slot));
        let spans = move |other: usize| (0..3).all(|a| own[a] == 1 || own[a] == indices(other)[a]);
        let weight = move |other: usize| match (self, dimension(other)) {
            _ if is_present => 1.0,
            (Self::Values(Nodes::Eight), _) => 1.0 / f64::from(1 << dimension(slot)),
            (_, 0) => -0.25,
            _ => 2.0 / f64::from(1 << dimension(slot)),
        };
        let sources = self.slots().iter().filter(move |&&other| if is_present { other == slot } else { spans(other) });
        sources.map(move |&other| (other, weight(other)))
    }

    /// The weight of each slot in the value at `at`, or in the Bernstein coefficient of the box that `reach` spans there.
    pub fn weights(self, at: [f64; 3], reach: [f64; 3]) -> [f64; 27] {
        let factors = [0, 1, 2].map(|a| match (self, at[a] - reach[a], at[a] + reach[a]) {
            (Self::Bernstein, s, t) => [(1.0 - s) * (1.0 - t), s + t - 2.0 * s * t, s * t],
            (_, t, _) => [(1.0 - t) * (1.0 - 2.0 * t), 4.0 * t * (1.0 - t), t * (2.0 * t - 1.0)],
        });
        let mut weights = [0.0; 27];
        for slot in 0..27 {
            let factor: f64 = (0..3).map(|a| factors[a][indices(slot)[a]]).product();
            if factor != 0.0 {
                self.completion(slot).for_each(|(source, weight)| weights[source] += factor * weight);
            }
        }
        weights
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_shape_reproduces_its_polynomials() {
        type Polynomial = fn([f64; 3]) -> f64;
        let cases: [(Nodes, Polynomial); 3] = [
            (Nodes::Eight, |[x, y, z]| 1.0 + x - 2.0 * y * z + x * y * z),
            (Nodes::Twenty, |[x, y, z]| 1.0 + x * x * y * z - y * y * x + 3.0 * z * z),
            (Nodes::TwentySeven, |[x, y, z]| 1.0 + (x * y * z).powi(2) - y),
        ];
        for (nodes, polynomial) in cases {
            let (shape, at) = (Shape::Values(nodes), [0.3, 0.85, 0.6]);
            let weights = shape.weights(at, [0.0; 3]);
            let sum: f64 = shape.slots().iter().map(|&slot| weights[slot] * polynomial(parameters(slot))).sum();
            assert!((sum - polynomial(at)).abs() < 1e-14, "{nodes:?}");
        }
    }
}
