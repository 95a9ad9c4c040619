//! Harmonic fields on a closed surface, with their critical points, contours and flow lines (Wang et al. 2012, §4.1).

mod critical;
mod elimination;
mod extremes;
mod harmonic;
mod laplace;
mod tracing;

pub use critical::{Critical, Kind, Wedge, critical_points, wedges};
pub use extremes::{Extremes, principal_axes, suggest_extremes};
pub use harmonic::{Field, harmonic_field};
pub use laplace::Laplacian;
pub use tracing::{contour, descend, gradient};

/// Why no field was found.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The extreme points cannot carry a field.
    #[error("a harmonic field needs a minimum and a maximum on different vertices that are not neighbours")]
    Extremes,
    /// The surface is in several pieces.
    #[error("a harmonic field needs one connected surface, and this one has {0} shells")]
    Shells(usize),
    /// The linear system has no usable solution.
    #[error("the Laplace equation could not be solved on this surface")]
    Singular,
}
