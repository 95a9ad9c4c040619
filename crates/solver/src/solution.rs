//! The results of an analysis, as `solution.json` holds them.

use serde::Serialize;

use crate::{Error, Physics};

/// The figures of an analysis.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Solution {
    /// The equation.
    pub physics: Physics,
    /// The coefficients that were solved for, without the prescribed ones.
    pub unknowns: usize,
    /// The cells of the analysis mesh.
    pub elements: usize,
    /// The field at the problem's probes.
    pub probes: Vec<Probe>,
    /// In hertz, lowest first. Rigid motions count, with a frequency of 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub frequencies: Vec<f64>,
    /// Half the integral of flux times gradient: in elasticity the strain energy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub energy: Option<f64>,
    /// What each support exerts on the solid.
    pub reactions: Vec<Reaction>,
    /// The largest magnitude of the field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_max: Option<Peak>,
    /// The largest von Mises stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub von_mises_max: Option<Peak>,
    /// The true error, if the problem gives the exact solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Errors>,
    /// The estimated relative error in the energy norm.
    pub estimate: f64,
    /// The motions that no support prevents. A static solution has no part in them.
    pub free_motions: usize,
    /// How far the geometry moves when it is written in the analysis space, over the solid's size.
    pub geometry_drift: f64,
    /// Each solve, the last being this one.
    pub steps: Vec<Step>,
    /// Why adaptive refinement stopped above its tolerance, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<String>,
    /// The fields, to look at.
    #[serde(skip)]
    pub picture: Picture,
}

impl Solution {
    /// Refuses figures that have overflowed.
    pub(crate) fn check_finite(&self) -> Result<(), Error> {
        let peaks = self.value_max.iter().chain(&self.von_mises_max).map(|peak| &peak.value);
        let reactions = self.reactions.iter().flat_map(|reaction| &reaction.value);
        let probes =
            self.probes.iter().flat_map(|p| p.value.iter().chain(&p.von_mises).chain(p.gradient.iter().flatten()));
        let figures = [&self.estimate, &self.geometry_drift].into_iter().chain(&self.energy).chain(&self.frequencies);
        if !figures.chain(peaks).chain(reactions).chain(probes).all(|figure| figure.is_finite()) {
            let cause = "the solution overflows; give the loads and the material in other units";
            return Err(Error::Problem(cause.into()));
        }
        if self.error.is_some_and(|error| !(error.l2 + error.h1).is_finite()) {
            return Err(Error::at("exact", "the error against it overflows; check it, or use other units"));
        }
        Ok(())
    }
}

/// The field at one point.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Probe {
    /// The point as the problem gives it.
    pub at: [f64; 3],
    /// How far it is outside the spline. The figures are those at the nearest point.
    pub distance: f64,
    /// The field's components; for modes, those of each mode in turn.
    pub value: Vec<f64>,
    /// The stress as xx, yy, zz, xy, yz, xz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stress: Option<[f64; 6]>,
    /// The von Mises stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub von_mises: Option<f64>,
    /// The gradient of a scalar field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gradient: Option<[f64; 3]>,
}

/// The total force of one support, or the flow that enters through it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reaction {
    /// Its index in the problem's `boundary`. The entries of `points` are numbered on from there.
    pub boundary: usize,
    /// The components.
    pub value: Vec<f64>,
}

/// The largest of a quantity over the points of the [`Picture`].
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Peak {
    /// The quantity.
    pub value: f64,
    /// Where it is found.
    pub at: [f64; 3],
}

/// Errors relative to the exact solution's own norms, or absolute where that norm is zero.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Errors {
    /// In the L2 norm.
    pub l2: f64,
    /// In the L2 norm of the gradient.
    pub h1: f64,
}

/// One solve.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Its unknowns.
    pub unknowns: usize,
    /// Its estimated error.
    pub estimate: f64,
    /// Its true error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Errors>,
    /// `cholesky`, `cg`, or `external` for an answer that was read.
    pub solver: &'static str,
    /// The iterations that it took.
    pub iterations: usize,
}

/// Fields on 4×4×4 equally spaced points of each cell, numbered `i + 4j + 16k`, or on 4×4 of a surface element.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Picture {
    /// The positions.
    pub points: Vec<[f64; 3]>,
    /// Named values, with the components of each point together.
    pub point_data: Vec<(String, Vec<f64>)>,
    /// Named values on the cells.
    pub cell_data: Vec<(String, Vec<f64>)>,
}
