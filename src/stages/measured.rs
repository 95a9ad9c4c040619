//! Brings a fitted spline into the form in which it is stored, and measures that.

use tsolid_bezier::Spline;
use tsolid_extraction::TSpline;
use tsolid_measure::{Flaw, hooks};
use tsolid_tmesh::ControlMesh;

use super::creases;
use super::mesh::Input;
use crate::certificate::Certificate;
use crate::{Creases, Options};

/// A face that turns right round is within a right angle after two, and a sliver may need as many again.
const MOST_HALVINGS: usize = 4;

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

/// The certificate, the spline and its elements' parents.
///
/// If a face curls so tightly that other programs could not find points on it, all elements with a curled face are halved.
fn certify(tspline: &TSpline, halvings: usize, input: &Input, options: &Options) -> (Certificate, Spline, Vec<usize>) {
    let mut spline = tspline.spline.with_fewest_rows();
    spline.set_positions(tspline.spline.positions().into_iter().map(|p| input.frame.to_input(p)));
    let (mut patches, mut parents) = (spline.boundary_patches(), Vec::from_iter(0..tspline.spans.len()));
    for _ in 0..halvings {
        let (cuts, true) = hooks(&patches) else { break };
        let halves;
        (spline, halves) = spline.halved(&cuts);
        (patches, parents) = (spline.boundary_patches(), halves.into_iter().map(|half| parents[half]).collect());
    }
    (Certificate::with_boundary(&spline, patches, input, options), spline, parents)
}

impl Measured {
    pub fn new(tspline: &TSpline, input: &Input, options: &Options) -> Self {
        let best = || {
            // Whole elements are as far from the surface, but may pass where the halves fail otherwise.
            let stands = |(certificate, _, parents): &(Certificate, _, Vec<usize>)| {
                let is_final = certificate.holds() || !certificate.far.is_empty();
                parents.len() == tspline.spans.len() || (is_final && parents.len() <= options.max_elements)
            };
            let halved = Some(certify(tspline, MOST_HALVINGS, input, options)).filter(stands);
            halved.unwrap_or_else(|| certify(tspline, 0, input, options))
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
