//! The T-mesh: a forest of balanced octrees over a block complex (Wang et al. 2012, §5.2).
//!
//! Parametric coordinates are integers. Every root spans `0..=SIDE` along each of its own axes, and a point that
//! several roots share is named by its image in the first of them.

mod control;
mod forest;
mod nodes;
mod star;
mod strata;

pub use control::ControlMesh;
pub use forest::{Cell, DEEPEST, SIDE, TMesh};
pub use nodes::{Census, NodeKind, Nodes};
pub use star::{Octant, Star};
pub use strata::Stratum;
pub use tsolid_polycube::{Image as Site, Marks};
