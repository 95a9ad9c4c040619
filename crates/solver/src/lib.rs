//! Galerkin analysis on an extracted spline: linear elasticity, Poisson's equation, heat conduction and vibration.
//! On an extracted surface there are plane elasticity, the scalar equations and Kirchhoff-Love shells.
//!
//! The solver knows nothing of T-meshes. It finds from the spline alone how elements meet and how smooth they are.

mod adapt;
mod error;
mod expression;
mod linear;
mod physics;
mod problem;
mod solution;
mod space;

pub use adapt::solid::{linear_system, solve, solve_with};
pub use adapt::surface::{analyse_surface, solve_surface};
pub use error::Error;
pub use linear::read_petsc_vector;
pub use physics::external::LinearSystem;
pub use physics::results::Estimated;
// For the fuzz target.
#[doc(hidden)]
pub use expression::{Expression, Scope};
pub use problem::{Physics, Problem};
pub use solution::{Errors, Peak, Picture, Probe, Reaction, Solution, Step};

/// Told the present task and the share of it that is done. Returning false means that time is up.
pub type Progress<'a> = &'a (dyn Fn(&str, f64) -> bool + Sync);

/// The estimated error that [automatic](Settings::automatic) refinement aims for.
pub const AUTOMATIC_GOAL: f64 = 0.05;

/// How finely to solve.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// How often every element is halved along each axis.
    pub refine: u32,
    /// Go on to refine locally until the estimated relative error in the energy norm is within this.
    pub adapt: Option<f64>,
    /// Without `adapt`, refine a solid towards [`AUTOMATIC_GOAL`] within a fixed amount of work.
    pub automatic: bool,
    /// The most unknowns. While it has its default, it grows to admit an unrefined solid.
    pub max_unknowns: usize,
    /// The most entries of a Cholesky factor. Beyond that, conjugate gradients are faster.
    pub factor_entries: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { refine: 0, adapt: None, automatic: false, max_unknowns: 1_000_000, factor_entries: 20_000_000 }
    }
}

impl Settings {
    /// A solid that is only C0 has 81 unknowns of elasticity for each element, and some more on its boundary.
    const UNKNOWNS_PER_ELEMENT: usize = 100;

    /// The settings for a solid with so many `elements`. The default limit is meant to end refinement, not to refuse a solid.
    pub(crate) fn admitting(&self, elements: usize) -> Self {
        let is_default = self.max_unknowns == Self::default().max_unknowns;
        let unrefined = if is_default { Self::UNKNOWNS_PER_ELEMENT * elements } else { 0 };
        Self { max_unknowns: self.max_unknowns.max(unrefined), ..self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_limit_grows_with_the_solid() {
        let (usual, given) = (Settings::default(), Settings { max_unknowns: 500, ..Settings::default() });
        assert_eq!([100, 30_000].map(|elements| usual.admitting(elements).max_unknowns), [1_000_000, 3_000_000]);
        assert_eq!(given.admitting(30_000), given);
    }
}
