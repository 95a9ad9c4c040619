//! `report.json`: what was built, how good it is, and where it falls short.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsolid_bezier::Spline;
use tsolid_certify::{Certificate, hausdorff, listed};
use tsolid_tmesh::Census;

use crate::{Accuracy, Basis, Creases, Fault, Ignored, Method, Stage};

/// Whether a result may be relied on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// det J > 0 is proven on every element, the boundary is within the tolerance and does not cross itself, and the
    /// volume is within five tolerances. [`Accuracy::faithful`] says whether the solid is true to thin walls and bores too.
    /// With [`Options::g1`](crate::Options::g1), it has no kink away from creases either.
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

/// How the elements keep to a limit on their size. Both lengths are in the mesh's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ElementSize {
    /// The limit.
    pub limit: f64,
    /// No edge of an element is longer than this.
    pub longest: f64,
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
    /// With [`Options::g1`](crate::Options::g1), the largest jump of the boundary's normal on the edges that touch no crease.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kink_max_degrees: Option<f64>,
    /// The same on the edges that end on a crease. These may keep a kink at a corner or at an extraordinary point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kink_at_creases_degrees: Option<f64>,
    /// The points of the boundary at which other than four element faces meet, T-junctions aside.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extraordinary_points: Option<usize>,
    /// With [`Options::element_size`](crate::Options::element_size), how the elements keep to it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub element_size: Option<ElementSize>,
    /// With [`Options::ignore_below`](crate::Options::ignore_below), what was left out. The verdict and all other
    /// figures are then against the part without those details.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ignored: Option<Ignored>,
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
    /// What was left out, if the verdict is against a simplified part and not the given one.
    pub fn simplification(&self) -> Option<&Ignored> {
        self.ignored.as_ref().filter(|ignored| !ignored.details.is_empty())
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

    /// Takes the measured figures, the faults and the status from a `certificate`.
    pub(crate) fn fill(&mut self, spline: &Spline, certificate: &Certificate) {
        (self.status, self.faults) = (Status::of(certificate), certificate.faults.clone());
        (self.elements, self.control_points) = (spline.elements().len(), spline.points().len());
        (self.tolerance, self.accuracy) = (certificate.tolerance, certificate.accuracy.clone());
        self.hausdorff = hausdorff(&self.accuracy);
        (self.jacobian_min_gauss, self.jacobian_mean) = (certificate.jacobian_min(), certificate.jacobian_mean);
        (self.kink_max_degrees, self.kink_at_creases_degrees) = certificate.kinks.map(Into::into).unzip();
    }
}
