//! Bounding boxes, and the similarity that brings one to unit size.

use crate::Point;
use serde::{Deserialize, Serialize};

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

/// Lowest and highest corner of the box around `points`; inside out when there are none.
#[inline]
pub fn bounds<'a>(points: impl IntoIterator<Item = &'a Point>) -> (Point, Point) {
    let empty = (Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY));
    // Comparisons take one instruction, unlike `f64::min`, and skip NaN just the same.
    let (lower, higher) = (|a: f64, b: f64| if b < a { b } else { a }, |a: f64, b: f64| if b > a { b } else { a });
    points.into_iter().fold(empty, |(low, high), p| (low.zip_map(p, lower), high.zip_map(p, higher)))
}
