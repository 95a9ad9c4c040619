//! Closed triangle surfaces: checks, repairs and spatial queries.
//!
//! [`inspect`] turns a [`Soup`] of triangles into a [`Surface`] that bounds a solid, or says why it cannot.
//! A [`TriangleTree`] answers distance, ray and crossing queries on any triangles.
//! No result depends on the number of threads.

mod bisect;
mod cells;
mod clean;
mod crossing;
mod farthest;
mod features;
mod fill;
mod frame;
mod inspect;
mod nesting;
mod problem;
mod remeshing;
mod rings;
mod sample;
mod sharp;
mod soup;
mod surface;
mod topology;
mod tree;
mod triangle;
mod weld;
mod widths;
mod winding;

pub use farthest::{FINEST_SLACK, Farthest};
pub use features::{Curve, Features, Foot};
pub use frame::{Frame, bounds};
pub use inspect::{Inspection, Repairs, inspect, inspect_with};
pub use problem::{Problem, ProblemKind};
pub use remeshing::Shrinking;
pub use rings::Rings;
pub use sample::Sample;
pub use soup::Soup;
pub use surface::Surface;
pub use topology::Partition;
pub use tree::{Hit, TriangleTree};
pub use triangle::nearest_fraction;
pub use widths::{Bore, Gauge, Widths};
pub use winding::winding_number;

/// A position or a direction.
pub type Point = nalgebra::Vector3<f64>;

/// A position as messages give it, in single precision.
pub fn coordinates(point: impl Into<[f64; 3]>) -> String {
    let [x, y, z] = point.into().map(|x| x as f32);
    format!("({x}, {y}, {z})")
}
