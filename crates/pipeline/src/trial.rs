//! Predicts what a block structure will cost, by smoothing its root cells briefly.

use tsolid_features::creases::kept_share;
use tsolid_optimize::{CHORD_SHARE, Effort, Quality, Target, smooth};
use tsolid_polycube::Polycube;
use tsolid_tmesh::ControlMesh;

use crate::score::cost;
use crate::{Context, Method, Plan, Variant, creases};

/// A further miss of this many tolerances needs no refinement.
const HARMLESS: f64 = 0.7;
/// About how many elements it takes to mend one face that is a tolerance off, or one poor cell.
const MENDING: f64 = 150.0;
/// A corner's scaled Jacobian below this marks a poor cell.
const POOR: f64 = 0.12;

/// What it is worth, in elements, to keep all the sharp curves and not none.
const CREASES: f64 = 100_000.0;
/// Blocks with room for a smaller share of the curves' length lack a part of the solid. The second holds where
/// tetrahedra would keep them all.
const ENOUGH_KEPT: [f64; 2] = [0.85, 0.93];
/// Folds in a smaller share of the cells may yet come out, so the trial is extended for as long as each extension halves them.
const FEW_FOLDS: f64 = 0.05;
const MOST_EXTENSIONS: usize = 2;
/// Blocks with creases whose cost is this many times their cells will not come right.
const HOPELESS: f64 = 3.0;
/// A fit seldom opens more folded cells than this, and takes long to fail.
const LAST_FOLDS: usize = 3;
/// What the boxes of a skeleton miss they seldom reach later, so a flaw in their trial counts this many times.
const SKELETON_PENALTY: f64 = 3.0;

/// The root cells of a candidate, with their layers. Their number already rules out many.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Roots {
    /// How many there are.
    pub cells: usize,
    /// The extraordinary points on their boundary.
    pub points: usize,
    /// The share of the sharp curves' length that has found a place, if the blocks are meant to keep them.
    pub kept: Option<f64>,
}

impl Roots {
    /// Their cost with so many further elements for `mending`.
    pub(crate) fn cost(&self, mending: f64) -> f64 {
        cost(self.cells as f64 + mending, self.points) + CREASES * (1.0 - self.kept.unwrap_or(1.0))
    }

    pub(crate) fn lacks_creases(&self, has_tetrahedra: bool) -> bool {
        self.kept.is_some_and(|kept| kept < ENOUGH_KEPT[usize::from(has_tetrahedra)])
    }
}

/// The meshes of a candidate, which the later stages need not make again.
pub struct Meshes {
    pub polycube: Polycube,
    pub roots: ControlMesh,
    /// With its layers, and after a trial untangled.
    pub layered: ControlMesh,
}

impl Meshes {
    pub fn new(polycube: Polycube, context: Context) -> Result<(Self, Roots), String> {
        let Context { part, settings, .. } = context;
        let roots = creases::roots(&polycube, part, settings.tolerance).map_err(|error| error.to_string())?;
        let layered = creases::layered(&roots, part)?;
        let kept = polycube.keeps_creases.then(|| kept_share(&part.features, layered.tmesh().marks()));
        let (cells, points) = (layered.nodes().leaves().len(), layered.tmesh().roots().extraordinary_points());
        Ok((Self { polycube, roots, layered }, Roots { cells, points, kept }))
    }
}

/// Smooths a layered mesh briefly.
pub fn untangle(context: Context, task: &str, mesh: &mut ControlMesh, target: &Target) -> Quality {
    let proceed = &|share| context.proceed(task, share);
    let mut quality = smooth(mesh, target, Effort::Trial, proceed);
    let mut most = FEW_FOLDS * quality.jacobians.len() as f64;
    for _ in 0..MOST_EXTENSIONS {
        let folds = quality.jacobians.iter().filter(|&&jacobian| jacobian <= 0.0).count() as f64;
        if folds == 0.0 || folds > most {
            break;
        }
        (quality, most) = (smooth(mesh, target, Effort::Trial, proceed), folds / 2.0);
    }
    quality
}

/// What a brief smoothing showed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trial {
    /// The cells that were smoothed.
    pub roots: Roots,
    /// Their worst scaled Jacobian.
    pub jacobian: f64,
    /// How many are inverted.
    pub folds: usize,
    /// Their largest distance from the surface.
    pub distance: f64,
    /// The further elements that their flaws are expected to need, with a surcharge for the risk of failure.
    pub mending: f64,
    /// What the solid is then expected to cost.
    pub cost: f64,
}

impl Trial {
    pub(crate) fn run(context: Context, plan: Plan, meshes: &mut Meshes, roots: Roots) -> Self {
        let Meshes { polycube, layered, .. } = meshes;
        let (part, tolerance) = (context.part, context.settings.tolerance);
        let target = creases::target(layered.tmesh(), part, tolerance);
        let quality = untangle(context, "trying a candidate", layered, &target);
        let harmless = CHORD_SHARE * polycube.cell_size + HARMLESS * tolerance;
        let misses: f64 =
            quality.distances.iter().map(|d| (d - harmless).max(0.0) / tolerance).map(|x| x + x * x).sum();
        let poor: f64 = quality.jacobians.iter().map(|j| (1.0 - j / POOR).max(0.0)).sum();
        let is_boxes = context.method() == Method::Auto && plan.kind() == (Method::Skeleton, Variant::Plain);
        let mending = MENDING * (misses + poor) * if is_boxes { SKELETON_PENALTY } else { 1.0 };
        let folds = quality.jacobians.iter().filter(|&&jacobian| jacobian <= 0.0).count();
        Self {
            roots,
            jacobian: quality.jacobian(),
            folds,
            distance: quality.distance(),
            mending,
            cost: roots.cost(mending),
        }
    }

    /// Whether these are blocks with creases that are not worth finishing.
    pub(crate) fn is_hopeless(&self, context: Context, plan: Plan) -> bool {
        // Folds that a simplification leaves seldom come out, and the original blocks are at hand.
        let most_folds = match (plan.simplification, context.has_tetrahedra()) {
            (0, false) => usize::MAX,
            (0, true) => LAST_FOLDS,
            _ => 0,
        };
        let is_spoilt = self.folds > most_folds || self.mending > (HOPELESS - 1.0) * self.roots.cells as f64;
        plan.method != Method::Tetrahedra && plan.variant.keeps_creases() && is_spoilt
    }
}
