//! Measures a spline's boundary: its distance from a surface, how true it is to that solid, where it crosses itself, and its kinks.

mod crossing;
mod distance;
mod fidelity;
mod kink;
mod tessellation;
#[cfg(test)]
mod tests;

use tsolid_mesh::Point;

pub use crate::crossing::crossings;
pub use crate::distance::{Distances, distances};
pub use crate::fidelity::{Deviation, Fidelity, Limits};
pub use crate::kink::{Kink, kinks};

/// The share of the tolerance set aside for each of the measurement's two errors: flat triangles, and a finite search.
pub const MEASURING_ERROR: f64 = 0.02;
/// The share of the tolerance that is left for the measured distance.
pub const WITHIN: f64 = 1.0 - 2.0 * MEASURING_ERROR;

/// Something wrong at one place.
#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    /// The element that it is on, or nearest to.
    pub element: usize,
    /// Where it is.
    pub place: Point,
}
