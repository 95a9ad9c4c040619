//! Bivariate T-splines: over a rectangle, on quad meshes, from trimmed or several NURBS patches, and into solids.
//!
//! Every kind of [`SplineSurface`] is extracted to the same form, a `BezierSurface`.

/// An `Err` of [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { Err($crate::Error::Invalid(format!($($message)*))) };
}

/// An `Err` of [`Error::FellShort`] with a formatted message.
macro_rules! fell_short {
    ($($message:tt)*) => { Err($crate::Error::FellShort(format!($($message)*))) };
}

mod basis;
mod independence;
mod interpolation;
pub mod merge;
mod mesh;
mod nesting;
pub mod nurbs;
mod rectangles;
mod refine;
mod selection;
pub mod solid;
mod sources;
mod spline;
mod stored;
mod surface;
mod survey;
pub mod unstructured;
pub mod untrim;

pub use basis::Extraction;
pub use independence::{is_independent, unity_error};
pub use mesh::{Segment, TMesh};
pub use rectangles::Rectangle;
pub use selection::Selection;
pub use spline::{Evaluator, TSpline};
pub use surface::{Refinement, SplineSurface};
pub use survey::Survey;

/// How a subdivided T-mesh gets functions that sum to one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheme {
    /// The anchors' own B-splines, with edges added until no T-junction extensions cross (Scott et al. 2011).
    #[default]
    AnalysisSuitable,
    /// Those B-splines less their children, with edges added until no face extensions cross (Wei et al. 2016).
    Truncated,
    /// Those B-splines with their children scaled, and no edge added (Liu 2015, §5.1).
    Weighted,
}

/// Why there is no surface. Every message gives the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The input is not what the operation needs.
    #[error("{0}")]
    Invalid(String),
    /// A limit was reached, or the result missed its tolerance.
    #[error("{0}")]
    FellShort(String),
}

impl From<tsolid_bezier::InvalidSpline> for Error {
    fn from(error: tsolid_bezier::InvalidSpline) -> Self {
        Self::Invalid(format!("{error}; correct it"))
    }
}
