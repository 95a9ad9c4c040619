//! Bivariate T-splines.

pub mod nurbs;
pub mod untrim;

/// Why there is no surface. Every message gives the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is not what the operation needs.
    #[error("{0}")]
    Invalid(String),
    /// A limit was reached, or the result missed its tolerance.
    #[error("{0}")]
    FellShort(String),
}
