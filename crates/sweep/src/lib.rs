//! Blocks for parts that are sweeps: a quad layout of the section, carried along a line, round an axis or along a
//! curve, or one of a wall, carried through its thickness.
//!
//! The surface must be in the unit frame. Every sharp curve of a sweep is a path of block edges.

mod axis;
mod cells;
mod extrusion;
mod layout;
mod profile;
mod revolution;
mod rod;
mod stack;
mod turning;
mod wall;

pub use cells::MOST_CELLS;
pub use extrusion::Extrusion;
pub use revolution::Revolution;
pub use rod::Rod;
pub use stack::Stack;
pub use wall::Wall;

/// Why a sweep has no blocks.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The section's outlines could not be filled with quadrilaterals.
    #[error("the section has no quad layout: {0}")]
    Layout(&'static str),
    /// The part has too many faces and levels for one layout.
    #[error("the part has too many faces and levels to share one section")]
    Intricate,
    /// The cells would be too many.
    #[error("the sweep needs more than {} cells", cells::MOST_CELLS)]
    TooFine,
    /// The cells do not make up the part.
    #[error("the swept cells do not make up the part, which has faces that touch or are not swept")]
    Mismatch,
    /// The cells do not form a complex.
    #[error(transparent)]
    Complex(#[from] tsolid_polycube::Error),
}
