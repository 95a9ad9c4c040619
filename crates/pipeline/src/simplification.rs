//! The simpler block structures that compete with the one that a method makes.

use rayon::prelude::*;
use tsolid_polycube::{Polycube, Simplification};

use crate::{Context, Method, Plan, Trial, Variant};

/// The strongest simplification, and the same with creases, which cannot slide to where the cells have gone.
const STRONGEST: usize = 3;
const STRONGEST_CREASED: usize = 1;
/// For each strength from 1, [`Simplification::point_worth`] and [`Simplification::thickest`].
const STRENGTHS: [(f64, f64); STRONGEST] = [(0.08, 0.0), (0.3, 0.3), (1.5, 0.8)];
/// A stronger simplification is worth a trial if it leaves at most this share of the extraordinary points.
const FEWER: f64 = 0.9;
/// Once so many simplified blocks have failed, the solid has shown that it needs its extraordinary points.
const MOST_FAILURES: usize = 2;

/// How far simplifying is still worth going, after what has become of the simplified blocks so far.
pub struct Boldness {
    pub strongest: usize,
    /// The simplified blocks that were hopeless, or whose fit fell short.
    failures: usize,
}

impl Boldness {
    pub fn new(is_creased: bool) -> Self {
        Self { strongest: if is_creased { STRONGEST_CREASED } else { STRONGEST }, failures: 0 }
    }

    pub fn allows(&self, plan: Plan) -> bool {
        plan.simplification <= self.strongest
    }

    /// A strong simplification that folds one grid would fold a finer one too.
    pub fn note_trial(&mut self, context: Context, plan: Plan, trial: &Trial) {
        if trial.is_hopeless(context, plan) {
            self.note_failure(plan);
        } else if plan.simplification > 1 && plan.method == Method::Voxel && trial.jacobian <= 0.0 {
            self.strongest = self.strongest.min(plan.simplification - 1);
        }
    }

    /// Gives up stronger simplifications than that of a plan that has failed, and in the end all.
    pub fn note_failure(&mut self, plan: Plan) {
        if plan.simplification > 0 {
            self.failures += 1;
            self.strongest = if self.failures >= MOST_FAILURES { 0 } else { self.strongest.min(plan.simplification) };
        }
    }
}

/// The simplifications of the `blocks` of a `plan`, up to the `strongest`, that are each clearly simpler than the last.
pub fn simpler(context: Context, plan: Plan, blocks: &Polycube, strongest: usize) -> Vec<(Plan, Polycube)> {
    let part = context.part;
    // What the user has laid out or marked stays as it is.
    let is_given = plan.method == Method::Hexahedra || part.has_user_features();
    if is_given || blocks.is_fitted || blocks.cell_count() > context.settings.max_elements as f64 {
        return Vec::new();
    }
    let is_grid = matches!(plan.kind(), (Method::Voxel | Method::Boolean, Variant::Plain | Variant::Creased));
    let simplified = |simplification: usize| {
        let (worth, thickest) = STRENGTHS[simplification - 1];
        let how = Simplification {
            surface: &part.unit,
            tree: part.tree(),
            features: blocks.keeps_creases.then_some(&part.features),
            point_worth: is_grid.then_some(worth),
            thickest,
        };
        context.proceed("simplifying", 0.0).then_some(())?;
        Some((Plan { simplification, ..plan }, blocks.simplified(how).ok()??))
    };
    let mut all: Vec<(Plan, Polycube)> = (1..=strongest).into_par_iter().filter_map(simplified).collect();
    let mut last = blocks.blocks.extraordinary_points();
    all.retain(|(_, own)| {
        let points = own.blocks.extraordinary_points();
        let is_simpler = points as f64 <= FEWER * last as f64;
        last = if is_simpler { points } else { last };
        is_simpler
    });
    all
}
