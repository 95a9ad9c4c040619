//! Blocks for parts that are sweeps: a quad layout of the section, carried through the part.

mod layout;

/// Why a sweep has no blocks.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The section's outlines could not be filled with quadrilaterals.
    #[error("the section has no quad layout: {0}; try another --method")]
    Layout(&'static str),
    /// The cells do not form a complex.
    #[error(transparent)]
    Complex(#[from] tsolid_polycube::Error),
}
