//! The functions that a solution is made of: an enriched space on a solid, and on a surface its own basis.

pub mod constraints;
pub mod domain;
pub mod enriched;
pub mod frame;
pub mod lattice;
pub mod mesh;
pub mod probe;
pub mod slots;
pub mod smoothness;
