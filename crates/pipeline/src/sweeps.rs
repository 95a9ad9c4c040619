//! The sweep method.

use std::sync::OnceLock;

use tsolid_base::cached;
use tsolid_certify::Limits;
use tsolid_polycube::Polycube;
use tsolid_sweep::{Error, Extrusion, Revolution, Rod, Stack, Wall};

use crate::methods::BlockMethod;
use crate::{Context, Method, Variant};

/// Edges are planned with this share of `--element-size`, since smoothing and the fit stretch some.
const USUAL_IN_LONGEST: f64 = 0.75;

/// Makes the blocks of one sweep, given the longest edge.
type Sweep = Box<dyn Fn(f64) -> Result<Polycube, Error> + Send + Sync>;

/// With the ways in which the part is a sweep, which are found when first needed.
#[derive(Default)]
pub struct Sweeps(OnceLock<Vec<Sweep>>);

impl Sweeps {
    fn found(&self, context: Context) -> &[Sweep] {
        let (surface, features) = (&context.part.unit, &context.part.features);
        cached::<Vec<Sweep>>(&self.0, || {
            let mut found: Vec<Sweep> = Vec::new();
            let (revolution, wall) =
                (Revolution::find(surface, features), Limits::new(context.settings.tolerance).wall);
            let follows_facets = revolution.as_ref().is_some_and(|revolution| revolution.shows_facets(wall));
            for extrusion in Extrusion::find(surface, features).into_iter().filter(|_| !follows_facets) {
                found.push(Box::new(move |longest| extrusion.blocks(longest)));
            }
            if let Some(revolution) = revolution {
                found.push(Box::new(move |longest| revolution.blocks(longest, follows_facets)));
            }
            // A straight or a turned part is often a rod or a wall too, but those ways are no better.
            if found.is_empty() {
                let (rod, wall) = rayon::join(|| Rod::find(surface, features), || Wall::find(surface, features));
                found.extend(rod.map(|rod| -> Sweep { Box::new(move |longest| rod.blocks(longest)) }));
                found.extend(wall.map(|wall| -> Sweep { Box::new(move |longest| wall.blocks(longest)) }));
                for stack in Stack::find(surface, features) {
                    found.push(Box::new(move |longest| stack.blocks(longest)));
                }
            }
            found
        })
    }
}

impl BlockMethod for Sweeps {
    fn proposals(&self, context: Context, is_creased: bool) -> Vec<(Variant, f64)> {
        // When the method is named, a proposal that fails tells the user why.
        let count = self.found(context).len().max(usize::from(context.method() == Method::Sweep));
        let size = (USUAL_IN_LONGEST * context.longest_edge()).min(1.0);
        (0..count).filter(|_| is_creased).map(|n| (Variant::Swept(n), size)).collect()
    }

    fn blocks(&self, context: Context, variant: Variant, _: f64) -> Result<Polycube, String> {
        let sweep = if let Variant::Swept(n) = variant { self.found(context).get(n) } else { None };
        let sweep = sweep.ok_or("the part is not an extrusion, a solid of revolution, a bent rod or a thin wall")?;
        sweep(USUAL_IN_LONGEST * context.longest_edge()).map_err(|error| error.to_string())
    }
}
