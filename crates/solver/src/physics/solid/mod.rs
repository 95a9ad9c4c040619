//! The equations on a solid.

pub mod assembly;
pub mod galerkin;
pub mod model;
pub mod motions;
pub mod results;
