//! Turns trimmed NURBS faces into untrimmed T-splines (Liu 2015, §5.2).

mod face;

pub use face::{Face, Loop};
