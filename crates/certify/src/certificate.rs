//! Measures a spline, and gives the verdict.

use rayon::prelude::*;
use tsolid_base::bounds;
use tsolid_bezier::Spline;

use crate::jacobian::unproven;
use crate::kink::{Kink, largest_kinks};
use crate::{
    Accuracy, Fault, Fidelity, Flaw, Limits, MEASURING_ERROR, Reference, Seams, WITHIN, crossings, distances, hausdorff,
};

/// A G1 boundary has no larger kink. Rounding leaves about 1e-11°, and more far from the origin.
pub const SMOOTH_DEGREES: f64 = 1e-4;
/// A crease of the spline is within this many tolerances of its sharp curve: one off the surface, and one along it.
const CREASE_REACH: f64 = 2.0;

/// What a spline must meet.
#[derive(Clone, Copy, Debug)]
pub struct Criteria {
    /// The distance allowed, over the size. Crossings are looked for at a fiftieth of it.
    pub tolerance: f64,
    /// Whether the boundary must be G1 away from creases.
    pub g1: bool,
}

/// Everything that was measured. Distances are over the longest bounding-box edge of the reference, or else of the spline.
pub struct Certificate {
    /// The tolerance that the spline had to meet.
    pub tolerance: f64,
    /// Why the spline is not certified.
    pub faults: Vec<Fault>,
    /// The figures against the reference, with their verdict. They are absent without one.
    pub accuracy: Accuracy,
    /// For each element, the largest distance found at its boundary faces.
    pub distances: Vec<f64>,
    /// For each element, the least scaled Jacobian at its Gauss points.
    pub jacobians: Vec<f64>,
    /// The mean over all Gauss points.
    pub jacobian_mean: f64,
    /// Elements on which det J > 0 is not proven.
    pub unproven: Vec<Flaw>,
    /// How many of those have a det J that is positive inside, and zero on their border.
    pub degenerate: usize,
    /// The largest distance between faces that meet or nearly do.
    pub gap: f64,
    /// Those of the faults that lie in the seams between elements.
    pub seam_faults: Vec<Fault>,
    /// Places beyond the tolerance, the worst first.
    pub far: Vec<Flaw>,
    /// Places where the boundary crosses itself.
    pub crossings: Vec<Flaw>,
    /// Places where a feature that the user wants kept is not.
    pub astray: Vec<Flaw>,
    /// If the boundary must be G1, its largest kinks in degrees: away from creases, and on edges that end on one.
    pub kinks: Option<[f64; 2]>,
    fidelity: Option<Fidelity>,
}

impl Certificate {
    /// Judges a right-handed spline, against the `reference` too if there is one.
    pub fn new(spline: &Spline, reference: Option<&Reference>, Criteria { tolerance, g1 }: Criteria) -> Self {
        let (seams, count) = (Seams::examine(spline), spline.elements().len());
        let examine = |element: usize| {
            let net = spline.net(element);
            let flawed = |(place, is_degenerate)| (Flaw { element, place }, is_degenerate);
            (net.gauss_jacobians(), unproven(&net, spline.closeness()).map(flawed))
        };
        let (gauss, doubts): (Vec<[f64; 8]>, Vec<_>) = (0..count).into_par_iter().map(examine).unzip();
        let (low, high) = bounds(spline.positions());
        let size = reference.map_or((high - low).max().max(f64::MIN_POSITIVE), |reference| reference.frame.size);
        let (patches, allowed) = (&seams.boundary, tolerance * size);
        // Without a boundary there is a fault already.
        let reference = reference.filter(|_| !patches.is_empty());
        let measured = reference.map(|reference| distances(patches, &reference.surface, reference.tree(), allowed));
        // In a boundary that is off by the solid's size any triangle may meet any other, which would take too long.
        let is_near = measured.as_ref().is_none_or(|measured| measured.largest() <= size);
        let near = reference.filter(|_| is_near);
        let fidelity = near.map(|reference| reference.fidelity(patches, tolerance));
        let kinks = near.filter(|_| g1).map(|reference| largest_kinks(patches, reference, CREASE_REACH * allowed));
        let degrees = |kink: Option<Kink>| kink.map_or(0.0, |kink| kink.degrees);
        let accuracy = measured.as_ref().map(|measured| Accuracy::new(measured, fidelity.as_ref(), size, tolerance));

        let mut by_element = vec![0.0_f64; count];
        for (distance, flaw) in measured.iter().flat_map(|measured| &measured.found) {
            by_element[flaw.element] = by_element[flaw.element].max(distance / size);
        }
        let doubts: Vec<(Flaw, bool)> = doubts.into_iter().flatten().collect();
        let mut certificate = Self {
            tolerance,
            faults: Vec::new(),
            accuracy: accuracy.unwrap_or_default(),
            distances: by_element,
            jacobians: gauss.iter().map(|values| values.iter().copied().fold(1.0, f64::min)).collect(),
            jacobian_mean: gauss.as_flattened().iter().sum::<f64>() / (8 * count) as f64,
            unproven: doubts.iter().map(|doubt| doubt.0).collect(),
            degenerate: doubts.iter().filter(|doubt| doubt.1).count(),
            gap: seams.widest / size,
            seam_faults: seams.faults(),
            far: measured.map_or(Vec::new(), |measured| measured.far),
            crossings: if is_near { crossings(patches, MEASURING_ERROR * tolerance * size) } else { Vec::new() },
            astray: reference.map_or(Vec::new(), |reference| reference.astray(patches, WITHIN * tolerance * size)),
            kinks: kinks.map(|kinks| kinks.map(degrees)),
            fidelity,
        };
        certificate.faults = certificate.list_faults(&doubts, kinks.and_then(|[clear, _]| clear));
        certificate.accuracy.faithful =
            near.is_some() && certificate.holds() && certificate.accuracy.deviations.is_empty();
        certificate
    }

    fn list_faults(&self, doubts: &[(Flaw, bool)], kink: Option<Kink>) -> Vec<Fault> {
        let jacobian = |is_degenerate: bool, cause: &str| {
            let (mut own, all) = (doubts.iter().filter(|doubt| doubt.1 == is_degenerate), self.jacobians.len());
            Some(own.next()?.0.fault(format!("{cause} {} of {all} elements", 1 + own.count())))
        };
        let (distance, tolerance) = (hausdorff(&self.accuracy), self.tolerance);
        let too_far = format!("the distance {distance:.3e} is not safely within the tolerance {tolerance}");
        let placed = [
            (&self.far, &too_far[..]),
            (&self.crossings, "the boundary crosses itself"),
            (&self.astray, "a curve or a point of the features file is not kept within the tolerance"),
        ];
        let kinked =
            |kink: Kink| kink.flaw.fault(format!("the boundary is not G1: its normal jumps by {:.2e}°", kink.degrees));
        let jacobians = [jacobian(false, "det J > 0 is not proven on"), jacobian(true, "det J is 0 on the border of")];
        let mut faults = Vec::from_iter(jacobians.into_iter().flatten().chain(self.seam_faults.iter().cloned()));
        faults.extend(placed.into_iter().filter_map(|(flaws, cause)| Some(flaws.first()?.fault(cause))));
        faults.extend(kink.filter(|kink| kink.degrees > SMOOTH_DEGREES).map(kinked));
        faults.extend(self.accuracy.volume_fault(tolerance));
        faults
    }

    /// Whether the spline is certified.
    pub fn holds(&self) -> bool {
        self.faults.is_empty()
    }

    /// The largest of the errors of volume, walls and bores, each over its limit. It is at most 1 for a faithful solid.
    pub fn excess(&self) -> f64 {
        self.accuracy.excess(self.tolerance)
    }

    /// The elements that have a fault which fitting or refining may remove.
    pub fn flawed_elements(&self) -> Vec<usize> {
        let flaws = [&self.far, &self.unproven, &self.crossings, &self.astray];
        flaws.into_iter().flatten().map(|flaw| flaw.element).collect()
    }

    /// The places that keep the walls and the bores from being faithful.
    pub fn misses(&self) -> Vec<Flaw> {
        self.fidelity.iter().flat_map(|fidelity| fidelity.misses(Limits::new(self.tolerance))).collect()
    }

    /// The least scaled Jacobian at the Gauss points.
    pub fn jacobian_min(&self) -> f64 {
        self.jacobians.iter().copied().fold(1.0, f64::min)
    }
}
