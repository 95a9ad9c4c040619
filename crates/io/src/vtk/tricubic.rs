//! Tricubic cells, given by Bézier points or by values.

use std::borrow::Borrow;

use super::Grid;

pub(super) const LAGRANGE_HEXAHEDRON: u8 = 72;
pub(super) const BEZIER_HEXAHEDRON: u8 = 79;

/// The lexicographic number, `i + 4j + 16k`, of each node in VTK's order.
#[rustfmt::skip]
pub(super) const ORDER: [u32; 64] = [
    0, 3, 15, 12, 48, 51, 63, 60,   // corners
    1, 2, 7, 11, 13, 14, 4, 8,      // edges of the face k = 0
    49, 50, 55, 59, 61, 62, 52, 56, // edges of the face k = 3
    16, 32, 19, 35, 31, 47, 28, 44, // edges along k
    20, 24, 36, 40, 23, 27, 39, 43, // faces i = 0 and i = 3
    17, 18, 33, 34, 29, 30, 45, 46, // faces j = 0 and j = 3
    5, 6, 9, 10, 53, 54, 57, 58,    // faces k = 0 and k = 3
    21, 22, 25, 26, 37, 38, 41, 42, // interior
];

impl Grid {
    /// One Bézier hexahedron for each net, which VTK evaluates exactly and with the same parameter axes.
    ///
    /// Control point (i, j, k) is `net[i + 4j + 16k]`, as `x, y, z, w` with the weight not multiplied in.
    /// It becomes point `64e + i + 4j + 16k` of the grid, where `e` numbers the net.
    pub fn tricubic(nets: impl IntoIterator<Item: Borrow<[[f64; 4]; 64]>>) -> Self {
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        for net in nets {
            points.extend(net.borrow().iter().map(|&[x, y, z, _]| [x, y, z]));
            weights.extend(net.borrow().iter().map(|point| point[3]));
        }
        Self { weights: Some(weights), ..Self::new(points) }.with_cells_of_64(BEZIER_HEXAHEDRON)
    }

    /// One Lagrange hexahedron for each 64 points, which lie at equally spaced parameters and are numbered `i + 4j + 16k`.
    pub fn interpolating(points: Vec<[f64; 3]>) -> Self {
        Self::new(points).with_cells_of_64(LAGRANGE_HEXAHEDRON)
    }

    fn with_cells_of_64(mut self, vtk_type: u8) -> Self {
        for first in (0..).step_by(64).take(self.points.len() / 64) {
            self.push(vtk_type, &ORDER.map(|node| first + node));
        }
        self
    }
}
