//! What is to be solved.
//!
//! Every physics is `-div F(∇u) = f`, where the flux `F` is the stress of a displacement or the conductivity times
//! the gradient of a scalar. A scalar is the first component of a vector whose others are zero.

mod entry;
mod json;
mod reader;
mod surface;

use nalgebra::Matrix3;
use serde::Serialize;
use tsolid_bezier::Point;

pub(crate) use self::surface::SurfaceProblem;
use crate::Error;
use crate::expression::Expression;

/// The equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Physics {
    /// Static linear elasticity.
    Elasticity,
    /// `-Δu = source`.
    Poisson,
    /// Steady heat conduction.
    Heat,
    /// Free vibration of an elastic solid.
    Modes,
    /// A linear Kirchhoff-Love shell, on a surface only.
    Shell,
}

impl Physics {
    pub(crate) fn components(self) -> usize {
        if matches!(self, Self::Elasticity | Self::Modes | Self::Shell) { 3 } else { 1 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Material {
    Elastic { lambda: f64, mu: f64 },
    Conducting(f64),
}

impl Material {
    /// Row `i` of `gradient` is that of component `i`, and so is row `i` of the flux.
    pub fn flux(self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        match self {
            Self::Elastic { lambda, mu } => {
                (gradient + gradient.transpose()) * mu + Matrix3::identity() * (lambda * gradient.trace())
            }
            Self::Conducting(conductivity) => gradient * conductivity,
        }
    }

    /// A typical ratio of flux to gradient.
    pub fn modulus(self) -> f64 {
        match self {
            Self::Elastic { mu, .. } => 2.0 * mu,
            Self::Conducting(conductivity) => conductivity,
        }
    }
}

/// An expression for each component, or none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Components(pub [Option<Expression>; 3]);

impl Components {
    /// The components that are given, as a set.
    pub fn given(&self) -> u8 {
        (0..3).map(|c| u8::from(self.0[c].is_some()) << c).sum()
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().flatten().all(Expression::is_zero)
    }

    /// Those that are not given count as zero.
    pub fn value(&self, at: Point, normal: Point) -> Result<Point, Error> {
        let one = |c: usize| self.0[c].as_ref().map_or(Ok(0.0), |expression| expression.value(at, normal));
        Ok(Point::new(one(0)?, one(1)?, one(2)?))
    }
}

/// One entry of `boundary`.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub place: Expression,
    /// The displacement, value or temperature.
    pub prescribed: Components,
    /// The traction, or the flux into the solid.
    pub load: Components,
    pub pressure: Option<Expression>,
    /// The film coefficient and the ambient temperature.
    pub convection: Option<[Expression; 2]>,
    /// Whether a shell may not turn about this edge.
    pub fixes_rotation: bool,
}

/// A position, which on a surface may leave out its height.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    x: f64,
    y: f64,
    z: Option<f64>,
}

impl Site {
    pub fn at_height(self, z: f64) -> Point {
        Point::new(self.x, self.y, self.z.unwrap_or(z))
    }
}

/// A problem that is well formed. Whether it suits a given solid shows when it is solved.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) physics: Physics,
    pub(crate) material: Material,
    pub(crate) density: f64,
    pub(crate) source: Components,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) probes: Vec<Site>,
    pub(crate) exact: Option<Components>,
    /// The number of modes.
    pub(crate) count: usize,
    /// What only a problem on a surface has.
    pub(crate) surface: Option<SurfaceProblem>,
}
