//! Pillowing, untangling, smoothing and fitting (Wang et al. 2012, §5.3).
//!
//! One optimiser serves the trilinear control mesh and the tricubic spline. It minimises the distortion of the elements
//! plus the distance between their boundary and the surface, measured both ways.

mod basis;
mod columns;
mod distortion;
mod energy;
mod face;
mod fineness;
mod fitting;
mod guides;
mod interior;
mod lanes;
mod lobatto;
mod order;
mod pairing;
mod parts;
mod penalties;
mod pillow;
mod relaxation;
mod samples;
mod search;
mod shapes;
mod smoothing;
mod target;
mod twist;

pub use fitting::{Start, fit};
pub use guides::Guide;
pub use interior::relax_inside;
pub use pillow::pillow;
pub use relaxation::Quality;
pub use smoothing::{CHORD_SHARE, Effort, smooth};
pub use target::Target;

/// Told the share of the work that is done; ends the work by returning false.
pub type Proceed<'a> = &'a (dyn Fn(f64) -> bool + Sync);
