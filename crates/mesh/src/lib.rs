//! Closed triangle surfaces: checks, repairs and spatial queries.
//!
//! [`inspect`] turns a [`Soup`] of triangles into a [`Surface`] that bounds a solid, or says why it cannot.
//! [`defeature`] leaves out its small details.
//! A [`TriangleTree`] answers distance, ray and crossing queries on any triangles.
//! No result depends on the number of threads.

mod bisect;
mod bodies;
mod cells;
mod clean;
mod crossing;
mod defeature;
mod farthest;
mod features;
mod fill;
mod frame;
mod inspect;
mod nesting;
mod paths;
mod polygon;
mod problem;
mod remeshing;
mod rings;
mod sample;
mod segments;
mod sharp;
mod soup;
mod surface;
mod topology;
mod tree;
mod triangle;
mod weld;
mod widths;
mod winding;

pub use bodies::Body;
pub use crossing::interiors_meet;
pub use defeature::{Detail, DetailKind, Ignored, TooCoarse, defeature};
pub use farthest::{FINEST_SLACK, Farthest};
pub use features::{Curve, Features, Foot};
pub use frame::Frame;
pub use inspect::{Inspection, Repairs, inspect, inspect_with};
pub use paths::{adjacency, nearest_first, triangle_edges};
pub use polygon::triangulate;
pub use problem::{Problem, ProblemKind};
pub use remeshing::Shrinking;
pub use rings::Rings;
pub use sample::Sample;
pub use segments::{FaceKind, Segments};
pub use soup::Soup;
pub use surface::Surface;
pub use tree::{Hit, TriangleTree};
pub use triangle::nearest_fraction;
pub use tsolid_base::Point;
pub use widths::{Bore, Gauge, Widths};
pub use winding::winding_number;
