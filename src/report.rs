//! `report.json`: what was built, how good it is, and where it falls short.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsolid_base::coordinates;
use tsolid_bezier::Spline;
use tsolid_certify::{Certificate, SMOOTH_DEGREES, hausdorff, listed};
use tsolid_tmesh::Census;

use crate::directory::{Directory, History};
use crate::{Accuracy, Basis, Creases, Error, Fault, Method, Observer, Options, Stage};

/// Whether a result may be relied on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// det J > 0 is proven on every element, the boundary is within the tolerance and does not cross itself, and the
    /// volume is within five tolerances. [`Accuracy::faithful`] says whether the solid is true to thin walls and bores too.
    /// With [`Options::g1`], it has no kink away from creases either.
    Certified,
    /// Anything less.
    Failed,
}

impl Status {
    pub(crate) fn of(certificate: &Certificate) -> Self {
        if certificate.holds() { Self::Certified } else { Self::Failed }
    }
}

/// A block structure that was tried.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The method that proposed it.
    pub method: Method,
    /// What sets it apart from that method's other proposals.
    pub variant: String,
    /// That it was chosen, or why it lost.
    pub outcome: String,
}

/// The figures of a build. Those of the spline are zero if the build stopped before there was one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether the result is certified.
    pub status: Status,
    /// The method that made the blocks.
    pub method: Method,
    /// The blending functions.
    pub basis: Basis,
    /// The tolerance that the result was held to.
    pub tolerance: f64,
    /// The number of Bézier elements.
    pub elements: usize,
    /// The number of control points.
    pub control_points: usize,
    /// The largest two-sided distance to the mesh that was found, over the mesh's longest bounding-box edge.
    pub hausdorff: f64,
    /// The errors of volume, walls and bores, and whether the solid is faithful.
    #[serde(flatten)]
    pub accuracy: Accuracy,
    /// The least scaled Jacobian at the 2×2×2 Gauss points of all elements.
    pub jacobian_min_gauss: f64,
    /// Their mean.
    pub jacobian_mean: f64,
    /// With [`Options::g1`], the largest jump of the boundary's normal on the edges that touch no crease.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kink_max_degrees: Option<f64>,
    /// The same on the edges that end on a crease. These may keep a kink at a corner or at an extraordinary point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kink_at_creases_degrees: Option<f64>,
    /// The nodes of the T-mesh, by kind.
    pub nodes: Census,
    /// The sharp curves.
    pub creases: Creases,
    /// Why the result is not certified.
    pub faults: Vec<Fault>,
    /// The block structures that were tried.
    pub candidates: Vec<Candidate>,
    /// The wall time of each stage.
    pub seconds: BTreeMap<Stage, f64>,
}

impl Report {
    /// The report if it is certified. One that is not faithful is an error if `strict`, and else gets a warning.
    pub(crate) fn accepted(self, strict: bool, observer: &dyn Observer) -> Result<Self, Error> {
        match self.infidelity() {
            _ if self.status != Status::Certified => return Err(Error::NotCertified(Box::new(self))),
            Some(_) if strict => return Err(Error::NotFaithful(Box::new(self))),
            Some(warning) => observer.warning(&warning),
            None => {}
        }
        Ok(self)
    }

    /// Repeats the verdict on the spline in `directory` for whoever goes on to use it. If `strict`, it must be faithful.
    pub(crate) fn recall(directory: &Directory, strict: bool, observer: &dyn Observer) -> Result<(), Error> {
        match directory.read("report", Stage::Fit).and_then(|report: Self| report.accepted(strict, observer)) {
            Err(error) if strict => return Err(error),
            Err(_) => observer.warning("this spline is not certified; `tsolid check` says why"),
            Ok(_) => {}
        }
        Ok(())
    }

    /// Why a certified solid may not be taken for the part, with the remedy.
    pub(crate) fn infidelity(&self) -> Option<String> {
        (self.status == Status::Certified && !self.accuracy.faithful).then(|| match self.accuracy.size {
            Some(_) => format!(
                "the solid is certified but not faithful: {}; results on it may not be the part's; \
                 raise --max-elements or --time-limit, try another --method, or raise --tolerance if such errors will do",
                listed(&self.accuracy.deviations)
            ),
            None => "the solid is from a release that let thin parts swell, and may not be faithful; \
                     `tsolid check` measures it, and a new build mends it"
                .into(),
        })
    }

    /// The same for a new solid, whose lost creases and kinks get their warnings first.
    pub(crate) fn concluded(self, strict: bool, observer: &dyn Observer) -> Result<Self, Error> {
        let Creases { found, length_kept, lost, .. } = &self.creases;
        if let Some(longest) = lost.first() {
            let (count, percent, place) = (lost.len(), 100.0 * (1.0 - length_kept), coordinates(longest.place));
            observer.warning(&format!(
                "{count} of {found} sharp curves ({percent:.1}% of their length) are rounded within the tolerance, \
                 the longest near {place}; report.json lists them"
            ));
        }
        if let Some(degrees) = self.kink_at_creases_degrees.filter(|&degrees| degrees > SMOOTH_DEGREES) {
            observer.warning(&format!(
                "edges that end on a crease keep kinks of up to {degrees:.2e}°, since --g1 leaves the points on \
                 creases alone; with --sharp-angle off the whole boundary is G1"
            ));
        }
        self.accepted(strict, observer)
    }

    /// Takes the measured figures, the faults and the status from a `certificate`.
    pub(crate) fn fill(&mut self, spline: &Spline, certificate: &Certificate) {
        (self.status, self.faults) = (Status::of(certificate), certificate.faults.clone());
        (self.elements, self.control_points) = (spline.elements().len(), spline.points().len());
        (self.tolerance, self.accuracy) = (certificate.tolerance, certificate.accuracy.clone());
        self.hausdorff = hausdorff(&self.accuracy);
        (self.jacobian_min_gauss, self.jacobian_mean) = (certificate.jacobian_min(), certificate.jacobian_mean);
        (self.kink_max_degrees, self.kink_at_creases_degrees) = certificate.kinks.map(Into::into).unzip();
    }

    /// A failed report of a build that has no spline.
    pub(crate) fn empty(options: &Options, history: &History) -> Self {
        Self {
            status: Status::Failed,
            method: history.method.unwrap_or(options.method),
            basis: options.basis,
            tolerance: options.tolerance,
            elements: 0,
            control_points: 0,
            hausdorff: 0.0,
            accuracy: Accuracy::default(),
            jacobian_min_gauss: 0.0,
            jacobian_mean: 0.0,
            kink_max_degrees: None,
            kink_at_creases_degrees: None,
            nodes: Census::default(),
            creases: Creases::default(),
            faults: Vec::new(),
            candidates: history.candidates.clone(),
            seconds: history.seconds.clone(),
        }
    }
}

/// The refusal of a strict analysis or export whose spline was not built from a mesh.
pub(crate) fn no_fidelity() -> Error {
    Error::Usage("--strict needs the directory of a solid, whose mesh it can be faithful to; leave the flag out".into())
}
