//! Bernstein algebra, the extracted spline type and the proof that an element's Jacobian is positive.
//!
//! A tricubic net has 64 entries, numbered `i + 4j + 16k`. Side `2a + s` of an element is the face where
//! parameter `a` equals `s`.

pub mod bernstein;
pub mod bivariate;
mod boundary;
mod contact;
mod dominance;
mod knots;
mod net;
mod patch;
mod projection;
mod proof;
mod sharing;
mod spline;

pub use contact::SubFace;
pub use knots::{Knots, MOST_DEGREE, uniform_children};
pub use net::Net;
pub use patch::{Patch, side_node, side_nodes};
pub use proof::Verdict;
pub use sharing::{SHARED_BITS, shared_word};
pub use spline::{Element, Face, InvalidSpline, Row, Spline};
pub use tsolid_base::Point;
