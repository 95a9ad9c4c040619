//! From a problem to its equations, and from their solution to results. Solids and surfaces share all but the integrals.

mod boundary;
pub mod external;
mod integration;
pub mod results;
mod rigid;
pub mod solid;
mod statics;
pub mod surface;

pub use self::boundary::{Acting, BoundarySets};
pub use self::integration::{add_local, each_element, gram, triangle};
pub use self::rigid::{Motion, orthonormal, pin, rigid, unrestrained};
pub use self::statics::Statics;
