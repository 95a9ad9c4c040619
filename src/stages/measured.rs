//! Brings a fitted spline into the form in which it is stored, and measures that.

use tsolid_bezier::Spline;
use tsolid_extraction::TSpline;
use tsolid_tmesh::ControlMesh;

use super::creases;
use super::mesh::Input;
use crate::certificate::Certificate;
use crate::{Creases, Options};

/// A spline in the mesh's own coordinates, exactly as it would be stored, and its measurements.
pub struct Measured {
    /// In the stages' own frame.
    pub control: ControlMesh,
    pub spline: Spline,
    pub certificate: Certificate,
    pub creases: Creases,
}

impl Measured {
    pub fn new(tspline: &TSpline, input: &Input, options: &Options) -> Self {
        let mut spline = tspline.spline.with_fewest_rows();
        spline.set_positions(tspline.spline.positions().into_iter().map(|p| input.frame.to_input(p)));
        let (certificate, (control, creases)) = rayon::join(
            || Certificate::of_build(&spline, input, options),
            || (tspline.control_mesh(), creases::measure(tspline, input, options.tolerance)),
        );
        Self { control, spline, certificate, creases }
    }
}
