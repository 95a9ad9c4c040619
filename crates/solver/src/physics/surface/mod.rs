//! The equations on a surface: in its plane, of a scalar, or of a Kirchhoff-Love shell.

mod assembly;
mod equilibrium;
mod law;
mod model;
mod motions;
pub mod results;
mod supports;
mod ties;

pub use self::assembly::{Assembly, blocks, spread};
pub use self::equilibrium::{equilibrium, solver};
pub use self::law::{Law, Strain, strain, strains, tensors, total_strain};
pub use self::model::Model;
pub use self::motions::{aggregates, free_motions};
pub use self::supports::{SupportPoint, Supports};
pub use self::ties::Ties;
