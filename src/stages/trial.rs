//! Predicts what a block structure will cost, by smoothing its root cells briefly.

use std::fmt;

use tsolid_optimize::{Effort, Target, pillow, smooth};
use tsolid_polycube::{Error, Polycube};
use tsolid_tmesh::ControlMesh;

/// A flat face strays this share of its size from a surface that a cubic one still follows.
const CHORD_SHARE: f64 = 0.15;
/// A further miss of this many tolerances needs no refinement.
const HARMLESS: f64 = 0.7;
/// About how many elements it takes to mend one face that is a tolerance off, or one poor cell.
const MENDING: f64 = 150.0;
/// A corner's scaled Jacobian below this marks a poor cell.
const POOR: f64 = 0.12;

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub cells: usize,
    jacobian: f64,
    distance: f64,
    /// The expected number of elements, with a surcharge for the risk of failure.
    pub cost: f64,
}

impl Trial {
    pub fn run(
        polycube: &Polycube,
        target: &Target,
        tolerance: f64,
        proceed: &(dyn Fn(f64) -> bool + Sync),
    ) -> Result<Self, Error> {
        let mut mesh = pillow(&ControlMesh::roots(polycube)?)?;
        let standing = smooth(&mut mesh, target, Effort::Trial, proceed);
        let harmless = CHORD_SHARE * polycube.cell_size + HARMLESS * tolerance;
        let misses: f64 =
            standing.distances.iter().map(|d| (d - harmless).max(0.0) / tolerance).map(|x| x + x * x).sum();
        let poor: f64 = standing.jacobians.iter().map(|j| (1.0 - j / POOR).max(0.0)).sum();
        let cells = standing.jacobians.len();
        Ok(Self {
            cells,
            jacobian: standing.jacobian(),
            distance: standing.distance(),
            cost: cells as f64 + MENDING * (misses + poor),
        })
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cells, jacobian, distance, cost } = self;
        write!(
            f,
            "{cells} cells with a worst scaled Jacobian of {jacobian:.2} at a distance of {distance:.4}, predicted cost {cost:.0}"
        )
    }
}
