//! What the user may choose.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tsolid_pipeline::Settings;

use crate::{Basis, Error, Method};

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
    /// The longest that an edge of an element may be, in the mesh's units. Without it, only the shape limits them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element_size: Option<f64>,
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
    /// Leave out reliefs that are shallower, and holes and chamfers that are narrower, than this, in the mesh's units.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ignore_below: Option<f64>,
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
            element_size: None,
            basis: Basis::default(),
            g1: false,
            strict: false,
            fill_holes: false,
            ignore_below: None,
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

    /// What the pipeline needs of these options, if they make sense.
    pub(crate) fn settings(&self) -> Result<Settings, Error> {
        self.validate()?;
        let Self { method, tolerance, element_size, basis, g1, minima, maxima, max_elements, .. } = self.clone();
        Ok(Settings { method, tolerance, element_size, basis, g1, minima, maxima, max_elements })
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let complaint = if !Self::TOLERANCES.contains(&self.tolerance) {
            "--tolerance is a share of the mesh's size, from 0.00001 to 0.5"
        } else if let Some(complaint) = time_limit_complaint(self.time_limit) {
            complaint
        } else if matches!(self.sharp_angle, SharpAngle::Degrees(degrees) if !(degrees > 0.0 && degrees <= 180.0)) {
            "--sharp-angle must be above 0 and at most 180 degrees"
        } else if self.element_size.is_some_and(|length| !(length.is_finite() && length > 0.0)) {
            "--element-size must be a positive length, in the mesh's units"
        } else if self.ignore_below.is_some_and(|length| !(length.is_finite() && length > 0.0)) {
            "--ignore-below must be a positive length, in the mesh's units"
        } else if self.method == Method::Fill {
            "fill starts from a spline surface; use `tsolid surface`"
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
