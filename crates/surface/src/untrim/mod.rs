//! Turns trimmed NURBS faces into untrimmed T-splines (Liu 2015, §5.2).
//!
//! Each method maps a rectangle onto the part of the parameter plane that the face keeps. The T-spline interpolates the
//! NURBS composed with that map, and is refined until it is within tolerance and shown not to fold.

mod coons;
mod corners;
mod extension;
mod face;
mod fit;
mod fold;
mod measure;
mod outline;
mod rectangle;
mod region;
mod samples;
mod side_curves;
mod untangle;

pub use face::{Face, Loop};

use crate::{Error, Scheme, TSpline};
use region::Region;

/// A point of the parameter plane.
type Point = nalgebra::Vector2<f64>;

/// Distances up to this share of a loop's size are the rounding of a file with seven digits.
const ROUNDING: f64 = 1e-6;
/// The degree of every result that is not exact.
const DEGREE: usize = 3;

/// How the rectangle is mapped onto the face.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// `Extension` where it succeeds, and `Coons` elsewhere.
    #[default]
    Auto,
    /// Edge interval extension (§5.2.1), which keeps the parameter lines away from the trim.
    Extension,
    /// A Coons map between four corners of the loop, untangled if it folds. Holes are cut open along seams.
    Coons,
}

/// The settings of [`untrim`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The map.
    pub method: Method,
    /// The blending functions after local refinement.
    pub scheme: Scheme,
    /// The most that either error of [`Untrimmed`] may be.
    pub tolerance: f64,
    /// The most control points.
    pub max_points: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::Auto, scheme: Scheme::Weighted, tolerance: 0.005, max_points: 20_000 }
    }
}

/// A face as one T-spline, whose normal is on the same side as the surface's.
#[derive(Clone, Debug)]
pub struct Untrimmed {
    /// The T-spline.
    pub spline: TSpline,
    /// The method that made it, never `Auto`.
    pub method: Method,
    /// How many corners of the surface the face lacks.
    pub corners_cut: usize,
    /// The greatest sampled distance to the NURBS, over the shortest uncollapsed edge of its element (equation 5.17).
    pub error: f64,
    /// The same ratio for the distance between the boundary and the trimming curves, both ways.
    pub trim_error: f64,
}

/// Converts `face` to within the tolerance and without folds, or says why not. A parameter rectangle is exact.
pub fn untrim(face: &Face, options: &Options) -> Result<Untrimmed, Error> {
    convert(face, options).map_err(|error| match error {
        Error::Invalid(cause) => Error::Invalid(format!("{}: {cause}", face.name)),
        Error::FellShort(cause) => Error::FellShort(format!("{}: {cause}", face.name)),
    })
}

fn convert(face: &Face, options: &Options) -> Result<Untrimmed, Error> {
    if !(options.tolerance > 0.0 && options.tolerance < 1.0) {
        return invalid!("the tolerance is {}; give one between 0 and 1", options.tolerance);
    }
    let region = Region::new(face, options.tolerance)?;
    if let Some(exact) = rectangle::exact(&region, options) {
        return Ok(exact);
    }
    match options.method {
        Method::Auto => extension::convert(&region, options).or_else(|_| coons::convert(&region, options)),
        Method::Extension => extension::convert(&region, options),
        Method::Coons => coons::convert(&region, options),
    }
}
