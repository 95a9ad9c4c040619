//! Polycubes by Boolean operations on cubes and tori (Liu 2015, chapter 3).
//!
//! A machined part is a union of cubes less a virtual cube for each hole, with tori where it bends round one. A smooth solid made of rings is a union of
//! tori and of the cubes where they meet.

mod boxes;
mod cylinders;
mod planes;
mod rings;
mod sections;

use serde::{Deserialize, Serialize};
use tsolid_mesh::Point;

pub use boxes::box_polycube;
pub use rings::ring_polycube;

/// How a solid is made from primitives, which are meant topologically.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Boolean {
    /// A cube.
    Cube {
        /// Numbered `i + 2j + 4k`.
        corners: Box<[Point; 8]>,
    },
    /// Cubes in a row that closes on itself or through the cubes at its ends, or that goes round a bend.
    Torus {
        /// The corners of each face between them.
        sections: Vec<[Point; 4]>,
    },
    /// The cube that fills a hole, to be subtracted again.
    Virtual {
        /// Numbered `i + 2j + 4k`.
        corners: Box<[Point; 8]>,
        /// The sharp curves of the hole, by their numbers. All others are feature curves.
        difference_curves: Vec<usize>,
    },
    /// All of some solids.
    Union {
        /// Those solids.
        operands: Vec<Boolean>,
    },
    /// The first of some solids, without the others.
    Difference {
        /// Those solids.
        operands: Vec<Boolean>,
    },
}

impl Boolean {
    /// The solid with the cube of each of the `elbows` taken away, and its part of a torus put in.
    pub(crate) fn with_elbows(self, elbows: Vec<[Self; 2]>) -> Self {
        if elbows.is_empty() {
            return self;
        }
        let (cubes, tori): (Vec<_>, Vec<_>) = elbows.into_iter().map(|[cube, torus]| (cube, torus)).unzip();
        let operands = match self {
            Self::Difference { operands } => operands,
            whole => vec![whole],
        };
        Self::Union { operands: [vec![Self::Difference { operands: [operands, cubes].concat() }], tori].concat() }
    }
}
