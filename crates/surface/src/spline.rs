//! A T-spline surface over a rectangle.

use nalgebra::Vector4;
use serde::{Deserialize, Serialize};

use crate::basis::{Basis, Extraction, support};
use crate::independence::dependent;
use crate::interpolation::interpolate;
use crate::mesh::MOST_ANCHORS;
use crate::rectangles::{Tree, overlap, within};
use crate::{Error, Rectangle, Scheme, TMesh};

/// Attempts at a hybrid basis, each with a smaller region.
const MOST_ATTEMPTS: usize = 8;

/// A T-mesh, its kind of blending functions and its control points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct TSpline {
    pub(crate) mesh: TMesh,
    pub(crate) scheme: Scheme,
    pub(crate) points: Vec<[f64; 4]>,
    /// Where the degree is one more. The control points stay those of the mesh's own degree.
    pub(crate) raised: Vec<Rectangle>,
}

/// A T-spline as JSON has it.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    pub(crate) degree: usize,
    pub(crate) knots: [Vec<f64>; 2],
    /// Axis, line and the two ends. Without the list, every knot has a whole line.
    pub(crate) segments: Option<Vec<(usize, f64, f64, f64)>>,
    #[serde(default)]
    pub(crate) scheme: Scheme,
    /// `x, y` and perhaps `z` and `w`.
    pub(crate) points: Vec<Vec<f64>>,
    /// The control points whose local knot vectors are not those of ray shooting, with their own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) kept: Vec<(usize, [Vec<f64>; 2])>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) raised: Vec<Rectangle>,
}

pub(crate) fn weighted([x, y, z, w]: [f64; 4]) -> Vector4<f64> {
    Vector4::new(x * w, y * w, z * w, w)
}

pub(crate) fn unweighted(point: Vector4<f64>) -> [f64; 4] {
    (point.xyz() / point.w).push(point.w).into()
}

/// Evaluates a T-spline anywhere.
pub struct Evaluator {
    pub(crate) basis: Basis,
    pub(crate) points: Vec<Vector4<f64>>,
}

impl Evaluator {
    pub(crate) fn weighted(&self, at: [f64; 2]) -> Vector4<f64> {
        self.basis.values(at).into_iter().map(|(n, value)| self.points[n] * value).sum()
    }

    /// The position and the weight at some parameters.
    pub fn at(&self, at: [f64; 2]) -> [f64; 4] {
        unweighted(self.weighted(at))
    }
}

impl TSpline {
    /// Takes `x, y, z, w` for each anchor, with `w` not multiplied in.
    pub fn new(mesh: TMesh, scheme: Scheme, points: Vec<[f64; 4]>) -> Result<Self, Error> {
        let (given, anchors) = (points.len(), mesh.anchors().len());
        if anchors > MOST_ANCHORS {
            return fell_short!("there would be over {MOST_ANCHORS} control points; refine less");
        }
        if given != anchors {
            return invalid!("there are {given} control points for {anchors} anchors; give one for each");
        }
        match points.iter().position(|point| !point.iter().all(|x| x.abs() <= 1e50) || point[3] < 1e-50) {
            Some(n) => invalid!("control point {n} is beyond 1e50 or its weight is not positive; correct it"),
            None => Ok(Self { mesh, scheme, points, raised: Vec::new() }),
        }
    }

    /// The spline that has the `target`'s position and weight at every Greville point.
    pub fn interpolating(
        mesh: TMesh,
        scheme: Scheme,
        target: impl Fn([f64; 2]) -> [f64; 4] + Sync,
    ) -> Result<Self, Error> {
        let basis = Basis::new(&mesh, &mesh.locals(), scheme)?;
        let points = interpolate(&basis, &vec![None; basis.functions.len()], |at| weighted(target(at)));
        Self::new(mesh, scheme, points.into_iter().map(unweighted).collect())
    }

    /// The T-mesh.
    pub fn mesh(&self) -> &TMesh {
        &self.mesh
    }

    /// The kind of blending functions.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The control points, in the order of the anchors.
    pub fn points(&self) -> &[[f64; 4]] {
        &self.points
    }

    /// Prepares for evaluation.
    pub fn evaluator(&self) -> Result<Evaluator, Error> {
        let basis = Basis::new(&self.mesh, &self.mesh.locals(), self.scheme)?;
        Ok(Evaluator { basis, points: self.points.iter().copied().map(weighted).collect() })
    }

    /// Raises the degree by one on the Bézier elements whose centre is in one of the `rectangles`.
    pub fn raise(&mut self, rectangles: impl IntoIterator<Item = Rectangle>) {
        self.raised.extend(rectangles);
    }

    /// The Bézier elements.
    pub fn extract(&self) -> Result<Extraction, Error> {
        let Evaluator { basis, points } = self.evaluator()?;
        let elements = basis.elements(self.mesh.cells());
        if self.raised.is_empty() {
            return basis.extract(elements, self.points.clone());
        }
        let (region, mut excluded) = (Tree::new(self.raised.iter().copied()), Vec::new());
        let is_suitable = self.mesh.kept.is_empty() && self.mesh.junctions().1 == 0;
        // Other bases may be dependent on the part of the domain that is not raised, which must then grow.
        for _ in 0..MOST_ATTEMPTS {
            let is_marked = |own: &Rectangle| {
                let centre = within(own, [0.5; 2]).map(|t| [t, t.next_up()]);
                !region.overlapping(&centre).is_empty() && !excluded.iter().any(|support| overlap(support, &centre))
            };
            let (hybrid, points) = basis.raised(&self.mesh, &elements, is_marked, &points);
            let extraction = hybrid.extract(elements.clone(), points.into_iter().map(unweighted).collect())?;
            let free = if is_suitable { None } else { dependent(&extraction.bezier) };
            let Some(free) = free.filter(|free| free.contains(&true)) else { return Ok(extraction) };
            excluded
                .extend(hybrid.functions.iter().zip(free).filter(|pair| pair.1).map(|pair| support(&pair.0.bspline)));
        }
        fell_short!("the functions are dependent once the degree is raised; use --scheme analysis-suitable")
    }
}
