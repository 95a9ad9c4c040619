//! The tetrahedra method.

use tsolid_base::coordinates;
use tsolid_polycube::Polycube;
use tsolid_tetrahedra::{Error, Sizes, tetrahedral_polycube};

use crate::methods::BlockMethod;
use crate::{Context, Variant};

/// For each variant, the width in tolerances below which faces may vanish. The second mends a wall error that this
/// causes, and the third a mesh that narrow faces make too large or too poor.
const NARROWEST: [f64; 3] = [0.2, 0.1, 0.45];
/// Edges are planned with this share of `--element-size`, since the fit stretches some.
const USUAL_IN_LONGEST: f64 = 0.75;

pub struct Tetrahedra;

impl BlockMethod for Tetrahedra {
    fn proposals(&self, context: Context, _: bool) -> Vec<(Variant, f64)> {
        let size = (USUAL_IN_LONGEST * context.longest_edge()).min(1.0);
        (0..NARROWEST.len()).map(|n| (Variant::Split(n), size)).collect()
    }

    fn blocks(&self, context: Context, variant: Variant, longest: f64) -> Result<Polycube, String> {
        let (Context { part, settings, .. }, n) = (context, if let Variant::Split(n) = variant { n } else { 0 });
        if !part.kept.is_empty() {
            return Err("split tetrahedra have no parameter lines to lay the features on".into());
        }
        let (tolerance, most_blocks) = (settings.tolerance, settings.max_elements);
        let sizes = Sizes { tolerance, narrowest: NARROWEST[n] * tolerance, longest, most_blocks };
        let proceed = || context.proceed("filling with tetrahedra", 0.0);
        tetrahedral_polycube(&part.unit, &part.features, part.tree(), sizes, &proceed).map_err(|error| match error {
            Error::Unrecovered(place) => format!("{error}, near {}", coordinates(part.frame.to_input(place))),
            _ => error.to_string(),
        })
    }
}
