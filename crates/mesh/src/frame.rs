//! The similarity that brings a solid to unit size.

use serde::{Deserialize, Serialize};
use tsolid_base::bounds;

use crate::Point;

/// Relates the input's coordinates to those in which the solid fits `[-0.5, 0.5]³`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    /// Centre of the bounding box.
    pub centre: Point,
    /// Longest edge of the bounding box.
    pub size: f64,
}

impl Frame {
    pub(crate) fn around(points: &[Point]) -> Self {
        let (low, high) = bounds(points);
        Self { centre: (low + high) / 2.0, size: (high - low).max() }
    }

    /// From the input's coordinates to unit ones.
    pub fn to_unit(&self, p: Point) -> Point {
        (p - self.centre) / self.size
    }

    /// From unit coordinates to the input's.
    pub fn to_input(&self, p: Point) -> Point {
        p * self.size + self.centre
    }
}
