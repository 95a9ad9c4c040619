//! What a build is asked for.

use std::fmt;

use serde::{Deserialize, Serialize};
use tsolid_certify::Criteria;

/// How the solid is cut into blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Try the methods, and keep the one that does best
    #[default]
    Auto,
    /// Cubes split and merged at the saddles of a harmonic field
    Harmonic,
    /// Unions and differences of cubes and tori; suits machined parts and rings
    Boolean,
    /// Cubes along the curve skeleton; suits limbs and tubes
    Skeleton,
    /// Cells of a grid that is aligned to the surface; suits any solid
    Voxel,
    /// The cells of the input, which is a hexahedral mesh
    Hexahedra,
    /// A section carried along a line or a curve, round an axis, or through a wall
    Sweep,
    /// The inside of a spline surface, which only a report names
    #[cfg_attr(feature = "clap", value(skip))]
    Fill,
    /// Tetrahedra that are split into hexahedra; keeps the edges of any part, with many extraordinary points
    Tetrahedra,
}

/// The blending functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Basis {
    /// T-spline functions divided by their sum
    #[default]
    Rational,
    /// Polynomial T-spline functions whose children are weighted to sum to one
    Weighted,
    /// Polynomial functions of several levels, each truncated by the finer ones
    Truncated,
}

/// A step of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stage {
    /// Read, weld, orient and check the mesh
    Mesh,
    /// Solve for harmonic fields
    Field,
    /// Shrink the surface to its curve skeleton
    Skeleton,
    /// Cut the solid into blocks
    Polycube,
    /// Grow octrees in the blocks
    Tmesh,
    /// Pillow, untangle and smooth
    Optimize,
    /// Build the blending functions and Bézier elements
    Extract,
    /// Fit, refine and certify
    Fit,
}

/// The stages in order.
pub const STAGES: [Stage; 8] = {
    use Stage::*;
    [Mesh, Field, Skeleton, Polycube, Tmesh, Optimize, Extract, Fit]
};

macro_rules! display_as_flag {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&format!("{self:?}").to_lowercase())
            }
        }
    )*};
}
display_as_flag!(Method, Basis, Stage);

/// The settings of a build, which the caller has checked.
#[derive(Clone, Debug)]
pub struct Settings {
    /// How the solid is cut into blocks.
    pub method: Method,
    /// The distance allowed, over the size of the part.
    pub tolerance: f64,
    /// The longest edge that an element may have, in the mesh's units.
    pub element_size: Option<f64>,
    /// The blending functions.
    pub basis: Basis,
    /// Whether the boundary must be G1 away from creases.
    pub g1: bool,
    /// Points near which the harmonic field is least, in the mesh's coordinates; or none, to have them chosen.
    pub minima: Vec<[f64; 3]>,
    /// Points near which it is greatest.
    pub maxima: Vec<[f64; 3]>,
    /// The most Bézier elements.
    pub max_elements: usize,
}

impl Settings {
    /// The tolerance at which the thresholds of the search are stated.
    pub(crate) const USUAL_TOLERANCE: f64 = 0.01;

    /// What the spline must meet.
    pub fn criteria(&self) -> Criteria {
        Criteria { tolerance: self.tolerance, g1: self.g1 }
    }
}
