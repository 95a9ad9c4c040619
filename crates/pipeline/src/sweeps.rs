//! The sweep method.

use std::sync::OnceLock;

use rayon::prelude::*;
use tsolid_base::cached;
use tsolid_certify::Limits;
use tsolid_polycube::Polycube;
use tsolid_sweep::{Error, Extrusion, Revolution, Rod, Stack, Wall};

use crate::bodies::{Blocks, UnitBody, body_by_body};
use crate::methods::BlockMethod;
use crate::{Context, Method, Variant};

/// Edges are planned with this share of `--element-size`, since smoothing and the fit stretch some.
const USUAL_IN_LONGEST: f64 = 0.75;
/// An edge that is longer than planned by more than this factor leaves them no room.
const MOST_EXCESS: f64 = 1.25;

/// With the blocks for each way in which the part is a sweep, which are made when first needed.
#[derive(Default)]
pub struct Sweeps(OnceLock<Vec<Blocks>>);

fn longest_edge(Polycube { blocks, vertices, .. }: &Polycube) -> f64 {
    let edges = blocks.cells().iter().flat_map(|cell| (0..24).map(|n| [cell[n / 3], cell[(n / 3) ^ (1 << (n % 3))]]));
    edges.map(|[a, b]| (vertices[a as usize] - vertices[b as usize]).norm()).fold(0.0, f64::max)
}

/// A layout limits the edges round its patches. Where those inside come out too long, it is made again with shorter ones.
fn capped_sweeps(context: Context, body: UnitBody) -> Vec<Blocks> {
    let made = sweeps(context, body);
    let excess = made.iter().flatten().map(longest_edge).fold(0.0, f64::max) / body.longest;
    if excess > MOST_EXCESS {
        sweeps(context, UnitBody { longest: body.longest / excess.min(2.0), ..body })
    } else {
        made
    }
}

fn sweeps(context: Context, UnitBody { surface, features, longest, fine_enough }: UnitBody) -> Vec<Blocks> {
    let (revolution, wall) = (Revolution::find(surface, features), Limits::new(context.settings.tolerance).wall);
    let follows_facets = revolution.as_ref().is_some_and(|revolution| revolution.shows_facets(wall));
    let extrusions = if follows_facets { Vec::new() } else { Extrusion::find(surface, features) };
    let mut made = Vec::from_iter(extrusions.into_iter().map(|own| own.no_finer_than(fine_enough).blocks(longest)));
    made.extend(revolution.map(|revolution| revolution.blocks(longest, follows_facets)));
    // A straight or a turned part is often a rod, a wall or a stack too, but those ways are no better.
    if made.iter().all(Result::is_err) {
        made.extend(Rod::find(surface, features).map(|rod| rod.blocks(longest)));
    }
    if made.iter().all(Result::is_err) {
        made.extend(Wall::find(surface, features).map(|wall| wall.blocks(longest)));
        made.par_extend(Stack::find(surface, features).par_iter().flat_map_iter(|stack| stack.blocks(longest)));
    }
    // One reason is enough, and none is needed beside blocks.
    made.sort_by_key(Result::is_err);
    made.truncate(made.partition_point(Result::is_ok).max(1));
    made
}

impl Sweeps {
    fn made(&self, context: Context) -> &[Blocks] {
        let cut = |body: UnitBody| capped_sweeps(context, body);
        cached::<Vec<Blocks>>(&self.0, || body_by_body(context.part, USUAL_IN_LONGEST * context.longest_edge(), cut))
    }
}

impl BlockMethod for Sweeps {
    fn proposals(&self, context: Context, is_creased: bool) -> Vec<(Variant, f64)> {
        // When the method is named, a proposal that fails tells the user why.
        let count = self.made(context).len().max(usize::from(context.method() == Method::Sweep));
        let size = (USUAL_IN_LONGEST * context.longest_edge()).min(1.0);
        (0..count).filter(|_| is_creased).map(|n| (Variant::Swept(n), size)).collect()
    }

    fn blocks(&self, context: Context, variant: Variant, _: f64) -> Result<Polycube, String> {
        let blocks = if let Variant::Swept(n) = variant { self.made(context).get(n) } else { None };
        let blocks = blocks.ok_or("the part is not an extrusion, a solid of revolution, a bent rod or a thin wall")?;
        blocks.as_ref().cloned().map_err(Error::to_string)
    }
}
