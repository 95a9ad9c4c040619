//! What is wrong with a spline, and where.

use std::fmt;

use serde::{Deserialize, Serialize};
use tsolid_base::{Point, coordinates};

/// Something wrong at one place.
#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    /// The element that it is on, or nearest to.
    pub element: usize,
    /// Where it is.
    pub place: Point,
}

/// One way in which a result falls short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub cause: String,
    /// Where it is worst, in the mesh's coordinates.
    pub place: Option<[f64; 3]>,
    /// The element there.
    pub element: Option<usize>,
}

/// A fault that has no place.
pub fn fault(cause: impl Into<String>) -> Fault {
    Fault { cause: cause.into(), place: None, element: None }
}

impl Flaw {
    pub(crate) fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { cause: cause.into(), place: Some(self.place.into()), element: Some(self.element) }
    }
}

/// Several faults as one clause each.
pub fn listed(faults: &[Fault]) -> String {
    faults.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.cause)?;
        if let Some(place) = self.place {
            write!(f, " near {}", coordinates(place))?;
        }
        self.element.map_or(Ok(()), |element| write!(f, ", element {element}"))
    }
}
