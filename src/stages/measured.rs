//! Brings a fitted spline into the form in which it is stored, and measures that.

use rayon::prelude::*;
use tsolid_bezier::{Face, Spline};
use tsolid_extraction::TSpline;
use tsolid_measure::{Flaw, hooks};
use tsolid_tmesh::ControlMesh;

use super::creases;
use super::mesh::Input;
use crate::certificate::Certificate;
use crate::{Creases, Options};

/// A face that turns right round is within a right angle after so many.
const MOST_HALVINGS: usize = 2;

/// A spline in the mesh's own coordinates, exactly as it would be stored, and its measurements.
pub struct Measured {
    /// In the stages' own frame.
    pub control: ControlMesh,
    pub spline: Spline,
    pub certificate: Certificate,
    pub creases: Creases,
    /// For each element, the T-spline's that holds it.
    parents: Vec<usize>,
}

/// If a face curls so tightly that other programs could not find points on it, halves all elements with a curled face.
fn unhooked(tspline: &TSpline) -> Option<(Spline, Vec<usize>)> {
    let patch = |face: Face| (face, tspline.spline.net(face.element).patch(face.side));
    let (cuts, misleads) = hooks(&tspline.boundary().into_par_iter().map(patch).collect::<Vec<_>>());
    let halve = |(spline, parents): (Spline, Vec<usize>), _| {
        let (finer, halves) = spline.halved(&hooks(&spline.boundary_patches()).0);
        (finer, halves.into_iter().map(|half| parents[half]).collect())
    };
    misleads.then(|| (1..MOST_HALVINGS).fold(tspline.spline.halved(&cuts), halve))
}

impl Measured {
    pub fn new(tspline: &TSpline, input: &Input, options: &Options) -> Self {
        let certify = |(spline, parents): (Spline, Vec<usize>)| {
            let mut spline = spline.with_fewest_rows();
            spline.set_positions(tspline.spline.positions().into_iter().map(|p| input.frame.to_input(p)));
            (Certificate::of_build(&spline, input, options), spline, parents)
        };
        let whole = || certify((tspline.spline.clone(), (0..tspline.spans.len()).collect()));
        let best = || {
            let halved = unhooked(tspline).filter(|(_, parents)| parents.len() <= options.max_elements).map(certify);
            // Whole elements are as far from the surface, but may pass where the halves fail otherwise.
            halved.filter(|(certificate, ..)| certificate.holds() || !certificate.far.is_empty()).unwrap_or_else(whole)
        };
        let ((certificate, spline, parents), (control, creases)) =
            rayon::join(best, || (tspline.control_mesh(), creases::measure(tspline, input, options.tolerance)));
        Self { control, spline, certificate, creases, parents }
    }

    /// The T-spline's elements that have one of these flaws, in order.
    pub fn elements_of<'a>(&self, flaws: impl Iterator<Item = &'a Flaw>) -> Vec<usize> {
        let mut elements: Vec<usize> = flaws.map(|flaw| self.parents[flaw.element]).collect();
        elements.sort_unstable();
        elements.dedup();
        elements
    }
}
