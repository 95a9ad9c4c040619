//! Predicts what a block structure will cost, by smoothing its root cells briefly.

use std::fmt;

use tsolid_features::creases::kept_share;
use tsolid_optimize::{CHORD_SHARE, Effort, Standing, Target, smooth};
use tsolid_polycube::Polycube;
use tsolid_tmesh::ControlMesh;

use super::creases;
use super::mesh::Input;

/// A further miss of this many tolerances needs no refinement.
const HARMLESS: f64 = 0.7;
/// About how many elements it takes to mend one face that is a tolerance off, or one poor cell.
const MENDING: f64 = 150.0;
/// A corner's scaled Jacobian below this marks a poor cell.
const POOR: f64 = 0.12;

/// What it is worth, in elements, to keep all the sharp curves and not none.
const CREASES: f64 = 100_000.0;
/// Blocks with room for a smaller share of the curves' length lack a part of the solid.
const ENOUGH_KEPT: f64 = 0.85;
/// Folds in a smaller share of the cells may yet come out, so the trial is extended for as long as each extension halves them.
const FEW_FOLDS: f64 = 0.05;
const MOST_EXTENSIONS: usize = 2;
/// Blocks with creases whose cost is this many times their cells will not come right.
const HOPELESS: f64 = 3.0;

/// The cells of a candidate before its trial, whose number already rules out many.
pub struct Layered {
    pub polycube: Polycube,
    roots: ControlMesh,
    mesh: ControlMesh,
    /// The share of the sharp curves' length that has found a place, if the blocks are meant to keep them.
    kept: Option<f64>,
}

impl Layered {
    pub fn new(polycube: Polycube, input: &Input, tolerance: f64) -> Result<Self, String> {
        let roots = creases::roots(&polycube, input, tolerance).map_err(|error| error.to_string())?;
        let mesh = creases::layered(&roots, input)?;
        let kept = polycube.keeps_creases.then(|| kept_share(&input.features, mesh.tmesh().marks()));
        Ok(Self { polycube, roots, mesh, kept })
    }

    pub fn cells(&self) -> usize {
        self.mesh.nodes().leaves().len()
    }

    /// Its cost if the trial finds no flaw.
    pub fn least_cost(&self) -> f64 {
        self.cells() as f64 + CREASES * (1.0 - self.kept.unwrap_or(1.0))
    }

    pub fn lacks_creases(&self) -> bool {
        self.kept.is_some_and(|kept| kept < ENOUGH_KEPT)
    }
}

fn creases_kept(kept: Option<f64>) -> String {
    kept.map_or(String::new(), |share| format!(" with {:.0}% of the creases", 100.0 * share))
}

impl fmt::Display for Layered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} cells{}", self.cells(), creases_kept(self.kept))
    }
}

/// The meshes of a trial, which the later stages need not make again.
pub struct Untangled {
    pub roots: ControlMesh,
    /// With its layers, after [`untangle`].
    pub mesh: ControlMesh,
}

/// Smooths a layered mesh briefly.
pub fn untangle(
    mesh: &mut ControlMesh,
    input: &Input,
    target: &Target,
    proceed: &(dyn Fn(f64) -> bool + Sync),
) -> Standing {
    let mut standing = smooth(mesh, target, Effort::Trial, proceed);
    // Creases start further from their places, so a few folds may only need more time.
    let is_creased =
        !input.features.curves.is_empty() && kept_share(&input.features, mesh.tmesh().marks()) >= ENOUGH_KEPT;
    let mut most = if is_creased { FEW_FOLDS * standing.jacobians.len() as f64 } else { 0.0 };
    for _ in 0..MOST_EXTENSIONS {
        let folds = standing.jacobians.iter().filter(|&&jacobian| jacobian <= 0.0).count() as f64;
        if folds == 0.0 || folds > most {
            break;
        }
        (standing, most) = (smooth(mesh, target, Effort::Trial, proceed), folds / 2.0);
    }
    standing
}

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub cells: usize,
    jacobian: f64,
    distance: f64,
    kept: Option<f64>,
    /// The expected number of elements, with a surcharge for the risk of failure.
    pub cost: f64,
}

impl Trial {
    pub fn run(
        layered: Layered,
        input: &Input,
        tolerance: f64,
        proceed: &(dyn Fn(f64) -> bool + Sync),
    ) -> (Self, Polycube, Untangled) {
        let (cells, least_cost) = (layered.cells(), layered.least_cost());
        let Layered { polycube, roots, mut mesh, kept } = layered;
        let target = creases::target(mesh.tmesh(), input, tolerance);
        let standing = untangle(&mut mesh, input, &target, proceed);
        let harmless = CHORD_SHARE * polycube.cell_size + HARMLESS * tolerance;
        let misses: f64 =
            standing.distances.iter().map(|d| (d - harmless).max(0.0) / tolerance).map(|x| x + x * x).sum();
        let poor: f64 = standing.jacobians.iter().map(|j| (1.0 - j / POOR).max(0.0)).sum();
        let trial = Self {
            cells,
            jacobian: standing.jacobian(),
            distance: standing.distance(),
            kept,
            cost: least_cost + MENDING * (misses + poor),
        };
        (trial, polycube, Untangled { roots, mesh })
    }

    /// The same with its surcharge multiplied by `factor`.
    pub fn distrusted(self, factor: f64) -> Self {
        Self { cost: self.cost + (factor - 1.0) * (self.cost - self.cells as f64), ..self }
    }

    /// Whether these are blocks with creases that are not worth finishing.
    pub fn is_hopeless(&self) -> bool {
        self.kept.is_some_and(|kept| self.cost - CREASES * (1.0 - kept) > HOPELESS * self.cells as f64)
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cells, jacobian, distance, kept, cost } = self;
        let kept = creases_kept(*kept);
        write!(
            f,
            "{cells} cells with a worst scaled Jacobian of {jacobian:.2} at a distance of {distance:.4}{kept}, predicted cost {cost:.0}"
        )
    }
}
