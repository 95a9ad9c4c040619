//! `report.json`: what was built, how good it is, and where it falls short.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use tsolid_base::coordinates;
use tsolid_measure::Flaw;
use tsolid_tmesh::Census;

use crate::certificate::SMOOTH_DEGREES;
use crate::directory::Directory;
use crate::{Accuracy, Basis, Error, Method, Observer, Options, Stage};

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

/// One way in which a result falls short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub cause: String,
    /// Where it is worst, in the mesh's coordinates.
    pub place: Option<[f64; 3]>,
    /// The element there.
    pub element: Option<usize>,
}

impl Fault {
    pub(crate) fn general(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), place: None, element: None }
    }

    pub(crate) fn at(cause: String, flaw: Flaw) -> Self {
        Self { cause, place: Some(flaw.place.into()), element: Some(flaw.element) }
    }
}

/// Several faults as one clause each.
pub(crate) fn listed(faults: &[Fault]) -> String {
    faults.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.cause)?;
        if let Some(place) = self.place {
            write!(f, " near {}", coordinates(place))?;
        }
        self.element.map_or(Ok(()), |element| write!(f, ", element {element}"))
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

/// A sharp curve of the mesh that the spline has rounded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LostCrease {
    /// Its middle, in the mesh's coordinates.
    pub place: [f64; 3],
    /// Its length, in the mesh's units.
    pub length: f64,
}

/// What became of the mesh's sharp curves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Creases {
    /// How many there are.
    pub found: usize,
    /// The share of their length that is kept; 1 if there are none.
    pub length_kept: f64,
    /// Those that are not kept whole, the longest first.
    pub lost: Vec<LostCrease>,
}

impl Creases {
    fn warning(&self) -> Option<String> {
        let place = coordinates(self.lost.first()?.place);
        Some(format!(
            "{} of {} sharp curves ({:.1}% of their length) are rounded within the tolerance, the longest near {place}; \
             report.json lists them",
            self.lost.len(),
            self.found,
            100.0 * (1.0 - self.length_kept)
        ))
    }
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

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let kink = self.kink_at_creases_degrees.filter(|&degrees| degrees > SMOOTH_DEGREES).map(|degrees| {
            format!(
                "edges that end on a crease keep kinks of up to {degrees:.2e}°, since --g1 leaves the points on \
                 creases alone; with --sharp-angle off the whole boundary is G1"
            )
        });
        self.creases.warning().into_iter().chain(kink)
    }

    pub(crate) fn empty(options: &Options) -> Self {
        Self {
            status: Status::Failed,
            method: options.method,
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
            candidates: Vec::new(),
            seconds: BTreeMap::new(),
        }
    }
}

/// The refusal of a strict analysis or export whose spline was not built from a mesh.
pub(crate) fn no_fidelity() -> Error {
    Error::Usage("--strict needs the directory of a solid, whose mesh it can be faithful to; leave the flag out".into())
}
