//! From a problem to its equations, and from their solution to results. Solids and surfaces share all but the integrals.

pub mod boundary;
pub mod external;
pub mod integration;
pub mod results;
pub mod rigid;
pub mod solid;
pub mod statics;
pub mod surface;
