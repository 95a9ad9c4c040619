//! The one judge of a solid spline, whether it was built here or read from another program's file.
//!
//! A [`Certificate`] is taken from the spline alone, and from the [`Reference`] surface if there is one. It covers the
//! Jacobian, the seams between elements, self-crossings, the distance, and the errors of volume, walls and bores.

mod accuracy;
mod certificate;
mod crossing;
mod distance;
mod fault;
mod fidelity;
mod jacobian;
mod kink;
mod reference;
mod seams;
mod tessellation;
#[cfg(test)]
mod tests;

pub use crate::accuracy::{Accuracy, hausdorff};
pub use crate::certificate::{Certificate, Criteria, SMOOTH_DEGREES};
use crate::crossing::crossings;
use crate::distance::{Distances, distances};
pub use crate::fault::{Fault, Flaw, fault, listed};
pub use crate::fidelity::Limits;
use crate::fidelity::{Deviation, Fidelity};
pub use crate::reference::Reference;
pub use crate::seams::Seams;

/// The share of the tolerance set aside for each of the measurement's two errors: flat triangles, and a finite search.
const MEASURING_ERROR: f64 = 0.02;
/// The share of the tolerance that is left for the measured distance.
pub const WITHIN: f64 = 1.0 - 2.0 * MEASURING_ERROR;
