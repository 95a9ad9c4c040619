//! Judges a spline against a surface from the two alone: Jacobian proof, distance, fidelity, self-crossing and kinks.

use rayon::prelude::*;
use tsolid_bezier::{Face, Patch, Spline, Verdict};
use tsolid_formats::vtk::Grid;
use tsolid_measure::{Fidelity, Flaw, Kink, Limits, MEASURING_ERROR, WITHIN, crossings, kinks};
use tsolid_mesh::TriangleTree;

use crate::accuracy::Against;
use crate::stages::features::astray;
use crate::stages::mesh::Input;
use crate::{Accuracy, Fault, Options, Report, Status, pictures};

/// A G1 boundary has no larger kink. Rounding leaves about 1e-11°, and more far from the origin.
pub const SMOOTH_DEGREES: f64 = 1e-4;
/// A crease of the spline is within this many tolerances of its sharp curve: one off the surface, and one along it.
const CREASE_REACH: f64 = 2.0;

/// The largest kinks of a boundary, its creases aside.
#[derive(Default)]
struct Kinks {
    /// On the edges that touch no crease.
    clear: Option<Kink>,
    /// On those that end on one.
    at_creases: Option<Kink>,
}

impl Kinks {
    fn measure(patches: &[(Face, Patch)], input: &Input, reach: f64) -> Self {
        let segments: Vec<[u32; 3]> = input.sharp.iter().map(|&[a, b]| [a, b, b]).collect();
        let sharp = TriangleTree::new(input.surface.vertices(), &segments);
        let mut largest = Self::default();
        for kink in kinks(patches) {
            let slot = match kink.edge.map(|point| sharp.closest(point).is_some_and(|hit| hit.distance <= reach)) {
                [true, true, true] => continue,
                [false, _, false] => &mut largest.clear,
                _ => &mut largest.at_creases,
            };
            *slot = slot.filter(|known| known.degrees >= kink.degrees).or(Some(kink));
        }
        largest
    }
}

fn degrees(kink: Option<Kink>) -> f64 {
    kink.map_or(0.0, |kink| kink.degrees)
}

/// Everything that was measured. Distances are over the surface's longest bounding-box edge.
pub struct Certificate {
    tolerance: f64,
    accuracy: Accuracy,
    /// Not measured of a boundary that is wreckage.
    pub fidelity: Option<Fidelity>,
    /// For each element, the largest distance found at its boundary faces.
    pub distances: Vec<f64>,
    /// For each element, the least scaled Jacobian at its Gauss points.
    pub jacobians: Vec<f64>,
    pub jacobian_mean: f64,
    /// Places beyond the tolerance, the worst first.
    pub far: Vec<Flaw>,
    /// Elements on which det J > 0 is not proven.
    pub unproven: Vec<Flaw>,
    /// Places where the boundary crosses itself.
    pub crossings: Vec<Flaw>,
    /// Places where a feature that the user wants kept is not.
    pub astray: Vec<Flaw>,
    /// Measured only if the boundary must be G1.
    kinks: Option<Kinks>,
}

impl Certificate {
    pub fn measure(spline: &Spline, input: &Input, tolerance: f64) -> Self {
        Self::of_build(spline, input, &Options { tolerance, ..Options::default() })
    }

    /// Holds the spline to all that the options ask.
    pub fn of_build(spline: &Spline, input: &Input, options: &Options) -> Self {
        let patches = spline.boundary_patches();
        let &Options { tolerance, g1, .. } = options;
        let examine = |element: usize| {
            let net = spline.net(element);
            let doubt = match net.prove() {
                Verdict::Positive => None,
                Verdict::Inverted(at) | Verdict::Undecided(at) => Some(at),
                _ => Some([0.5; 3]),
            };
            (net.gauss_jacobians(), doubt.map(|at| Flaw { element, place: net.jet(at).0 }))
        };
        let (gauss, unproven): (Vec<[f64; 8]>, Vec<Option<Flaw>>) =
            (0..spline.elements().len()).into_par_iter().map(examine).unzip();
        let (size, Against { distances, fidelity, accuracy }) =
            (input.frame.size, Against::measure(&patches, input, tolerance));
        let is_wreckage = fidelity.is_none();
        let crossings = if is_wreckage { Vec::new() } else { crossings(&patches, MEASURING_ERROR * tolerance * size) };

        let mut by_element = vec![0.0_f64; gauss.len()];
        for (distance, flaw) in &distances.found {
            by_element[flaw.element] = by_element[flaw.element].max(distance / size);
        }
        Self {
            tolerance,
            accuracy,
            fidelity,
            distances: by_element,
            jacobians: gauss.iter().map(|values| values.iter().copied().fold(1.0, f64::min)).collect(),
            jacobian_mean: gauss.as_flattened().iter().sum::<f64>() / (8 * gauss.len()) as f64,
            far: distances.far,
            unproven: unproven.into_iter().flatten().collect(),
            crossings,
            astray: astray(&patches, &input.kept.mapped(|p| input.frame.to_input(p)), WITHIN * tolerance * size),
            kinks: (g1 && !is_wreckage).then(|| Kinks::measure(&patches, input, CREASE_REACH * tolerance * size)),
        }
    }

    pub fn holds(&self) -> bool {
        self.is_fitted() && self.accuracy.volume_fault(self.tolerance).is_none() && self.kink().is_none()
    }

    /// The largest of the errors of volume, walls and bores, each over its limit.
    pub fn excess(&self) -> f64 {
        self.accuracy.excess(self.tolerance)
    }

    /// The elements that have a fault.
    pub fn flawed_elements(&self) -> Vec<usize> {
        [&self.far, &self.unproven, &self.crossings, &self.astray]
            .into_iter()
            .flatten()
            .map(|flaw| flaw.element)
            .collect()
    }

    /// The places that keep the walls and the bores from being faithful.
    pub fn misses(&self) -> Vec<Flaw> {
        self.fidelity.iter().flat_map(|fidelity| fidelity.misses(Limits::new(self.tolerance))).collect()
    }

    /// The worst kink where there must be none.
    fn kink(&self) -> Option<Kink> {
        self.kinks.as_ref()?.clear.filter(|kink| kink.degrees > SMOOTH_DEGREES)
    }

    /// Whether every element is in order, which leaves only the volume and the kinks.
    pub fn is_fitted(&self) -> bool {
        self.far.is_empty() && self.unproven.is_empty() && self.crossings.is_empty() && self.astray.is_empty()
    }

    pub fn jacobian_min(&self) -> f64 {
        self.jacobians.iter().copied().fold(1.0, f64::min)
    }

    /// The elements, with what was measured of each.
    pub fn picture(&self, spline: &Spline) -> Grid {
        let (mut picture, mut proven) = (pictures::bezier(spline), vec![1.0; spline.elements().len()]);
        self.unproven.iter().for_each(|flaw| proven[flaw.element] = 0.0);
        picture.cell_data("jacobian_min_gauss", self.jacobians.clone()).cell_data("distance", self.distances.clone());
        picture.cell_data("proven", proven);
        picture
    }

    /// Writes the measured figures, the faults and the status into `report`.
    pub fn fill(&self, spline: &Spline, report: &mut Report) {
        let kinked: Vec<Flaw> = self.kink().iter().map(|kink| kink.flaw).collect();
        let causes = [
            (
                &self.unproven,
                format!("det J > 0 is not proven on {} of {} elements", self.unproven.len(), self.jacobians.len()),
            ),
            (&self.far, self.accuracy.too_far(self.tolerance)),
            (&self.crossings, "the boundary crosses itself".into()),
            (&self.astray, "a curve or a point of the features file is not kept within the tolerance".into()),
            (&kinked, format!("the boundary is not G1: its normal jumps by {:.2e}°", degrees(self.kink()))),
        ];
        let fault = |(flaws, cause): (&Vec<Flaw>, String)| flaws.first().map(|&flaw| Fault::at(cause, flaw));
        report.faults = causes.into_iter().filter_map(fault).collect();
        report.faults.extend(self.accuracy.volume_fault(self.tolerance));
        report.accuracy = self.accuracy.clone().judged(self.holds());
        report.status = if self.holds() { Status::Certified } else { Status::Failed };
        (report.elements, report.control_points) = (spline.elements().len(), spline.points().len());
        (report.tolerance, report.hausdorff) = (self.tolerance, self.accuracy.hausdorff());
        (report.jacobian_min_gauss, report.jacobian_mean) = (self.jacobian_min(), self.jacobian_mean);
        report.kink_max_degrees = self.kinks.as_ref().map(|kinks| degrees(kinks.clear));
        report.kink_at_creases_degrees = self.kinks.as_ref().map(|kinks| degrees(kinks.at_creases));
    }
}
