//! The equations on a surface: in its plane, of a scalar, or of a Kirchhoff-Love shell.

pub mod assembly;
pub mod equilibrium;
pub mod law;
pub mod model;
pub mod motions;
pub mod results;
pub mod supports;
pub mod ties;
