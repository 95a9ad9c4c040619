//! What the user may choose.

use std::path::PathBuf;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::Error;

/// How the solid is cut into blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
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
    /// A section moved along a path, which only a report names
    #[value(skip)]
    Sweep,
    /// The inside of a spline surface, which only a report names
    #[value(skip)]
    Fill,
}

impl Method {
    pub(crate) fn uses_fields(self) -> bool {
        matches!(self, Self::Auto | Self::Harmonic | Self::Boolean)
    }

    pub(crate) fn uses_skeleton(self) -> bool {
        matches!(self, Self::Auto | Self::Skeleton)
    }
}

/// The blending functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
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

/// Which edges of the mesh become creases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SharpAngle {
    /// Those of a machined part, and none of a scan or of a coarse smooth mesh.
    #[default]
    Auto,
    /// None: sharp edges are rounded within the tolerance.
    Off,
    /// All across which the normal turns by more than this.
    Degrees(f64),
}

impl std::str::FromStr for SharpAngle {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "auto" => Ok(Self::Auto),
            "off" => Ok(Self::Off),
            _ => text.parse().map(Self::Degrees).map_err(|_| "expected auto, off or a number of degrees"),
        }
    }
}

/// The settings of a job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// How the solid is cut into blocks.
    pub method: Method,
    /// The two-sided distance allowed between spline and mesh, over the mesh's longest bounding-box edge.
    pub tolerance: f64,
    /// The blending functions.
    pub basis: Basis,
    /// Whether the boundary must be G1 away from creases, at extraordinary points too.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub g1: bool,
    /// Whether a solid that is certified but not faithful is an error, and not only a warning.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub strict: bool,
    /// Whether to close the holes of an open mesh, instead of refusing it.
    pub fill_holes: bool,
    /// Which edges become creases.
    pub sharp_angle: SharpAngle,
    /// An OBJ file whose lines run along the edges that become creases, instead of those that `sharp_angle` finds.
    pub creases: Option<PathBuf>,
    /// A JSON file of curves and singular points that the elements must keep.
    pub features: Option<PathBuf>,
    /// A file with the skeleton to use, instead of the one from mean curvature flow.
    pub skeleton: Option<PathBuf>,
    /// Points near which the harmonic field is least, in the mesh's coordinates. Chosen automatically if empty.
    pub minima: Vec<[f64; 3]>,
    /// Points near which it is greatest.
    pub maxima: Vec<[f64; 3]>,
    /// The most Bézier elements.
    pub max_elements: usize,
    /// The seconds after which the work stops with the best result so far.
    pub time_limit: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            tolerance: 0.01,
            basis: Basis::default(),
            g1: false,
            strict: false,
            fill_holes: false,
            sharp_angle: SharpAngle::default(),
            creases: None,
            features: None,
            skeleton: None,
            minima: Vec::new(),
            maxima: Vec::new(),
            max_elements: 100_000,
            time_limit: 300.0,
        }
    }
}

impl Options {
    /// The optimiser works in single precision, which resolves no tighter tolerance.
    const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-5..=0.5;

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let complaint = if !Self::TOLERANCES.contains(&self.tolerance) {
            "--tolerance is a share of the mesh's size, from 0.00001 to 0.5"
        } else if let Some(complaint) = time_limit_complaint(self.time_limit) {
            complaint
        } else if matches!(self.sharp_angle, SharpAngle::Degrees(degrees) if !(degrees > 0.0 && degrees <= 180.0)) {
            "--sharp-angle must be above 0 and at most 180 degrees"
        } else if matches!(self.method, Method::Sweep | Method::Fill) {
            "sweep and fill start from a spline surface; use `tsolid surface`"
        } else if self.max_elements == 0 {
            "--max-elements must be at least 1"
        } else if self.minima.is_empty() != self.maxima.is_empty() {
            "give both --minimum and --maximum, or neither"
        } else if !self.minima.iter().chain(&self.maxima).flatten().all(|x| x.is_finite()) {
            "--minimum and --maximum need finite coordinates"
        } else {
            return Ok(());
        };
        Err(Error::Usage(complaint.into()))
    }
}

pub(crate) fn time_limit_complaint(seconds: f64) -> Option<&'static str> {
    (!(seconds.is_finite() && seconds > 0.0)).then_some("--time-limit must be a positive number of seconds")
}

macro_rules! display_as_flag {
    ($($name:ty),*) => {$(
        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let name = self.to_possible_value().map(|value| value.get_name().to_owned());
 f.pad(&name.unwrap_or_else(|| format!("{self:?}").to_lowercase()))
            }
        }
    )*};
}
display_as_flag!(Method, Basis, crate::Stage);
