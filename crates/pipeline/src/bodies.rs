//! Cuts each body of a part into blocks on its own, and joins the results.

use rayon::prelude::*;
use tsolid_mesh::{Body, Features, Frame, Surface};
use tsolid_polycube::{Complex, Polycube};
use tsolid_sweep::{Error, MOST_CELLS};

use crate::Part;

/// A dozen cells along the whole part resolve it, so a body needs none smaller unless its shape does.
const FINE_ENOUGH: f64 = 1.0 / 12.0;

pub type Blocks = Result<Polycube, Error>;

/// One body in a unit frame of its own.
#[derive(Clone, Copy)]
pub struct UnitBody<'a> {
    pub surface: &'a Surface,
    pub features: &'a Features,
    /// The longest that an edge should be.
    pub longest: f64,
    /// The size of cell that is small enough for the part, however small the body.
    pub fine_enough: f64,
}

/// The ways to cut a `part` into blocks with edges up to about `longest`, or else at most one reason why not.
///
/// `cut` gives the same for one body.
pub fn body_by_body(part: &Part, longest: f64, cut: impl Fn(UnitBody) -> Vec<Blocks> + Sync) -> Vec<Blocks> {
    let bodies = if part.unit.components() > 1 { part.unit.bodies(&part.reference.sharp) } else { Vec::new() };
    if bodies.len() < 2 {
        return cut(UnitBody { surface: &part.unit, features: &part.features, longest, fine_enough: 0.0 });
    }
    // Each body keeps to the limit, but all together might fill the memory. A cell has at most six outer faces.
    if (part.volume / longest.powi(3)).max(part.area / (6.0 * longest.powi(2))) > MOST_CELLS as f64 {
        return vec![Err(Error::TooFine)];
    }
    let ways_of = |Body { surface, edges, .. }: &Body| {
        let frame = surface.frame();
        let unit = surface.mapped(|p| frame.to_unit(p));
        let [longest, fine_enough] = [longest, FINE_ENOUGH].map(|length| length / frame.size);
        let ways = cut(UnitBody { surface: &unit, features: &Features::new(&unit, edges), longest, fine_enough });
        let ways = ways.into_iter().map(|blocks| blocks.map(|blocks| placed(blocks, frame)));
        let mut ways = ways.collect::<Result<Vec<_>, _>>().map_err(Some)?;
        ways.sort_by_cached_key(|way| (way.blocks.extraordinary_points(), way.blocks.cells().len()));
        if ways.is_empty() { Err(None) } else { Ok(ways) }
    };
    // Gathering them all first makes the reason that of the first body that has one.
    let all: Vec<_> = bodies.par_iter().map(ways_of).collect();
    match all.into_iter().collect::<Result<Vec<_>, _>>() {
        Ok(all) => {
            // The n-th way of the part takes the n-th simplest of each body, or its last.
            let way = |n: usize| joined(all.iter().map(|ways| &ways[n.min(ways.len() - 1)]));
            (0..all.iter().map(Vec::len).max().unwrap_or(0)).into_par_iter().map(way).collect()
        }
        Err(reason) => reason.into_iter().map(Err).collect(),
    }
}

/// The `blocks` of a body, moved back from its own `frame`.
fn placed(mut blocks: Polycube, frame: Frame) -> Polycube {
    blocks.vertices.iter_mut().for_each(|p| *p = frame.to_input(*p));
    Polycube { cell_size: blocks.cell_size * frame.size, ..blocks }
}

fn joined<'a>(bodies: impl Iterator<Item = &'a Polycube>) -> Blocks {
    let (mut cells, mut vertices, mut sizes) = (Vec::new(), Vec::new(), 0.0);
    // A thick wall has blocks that are yet to be cut to its cell size, and then all are.
    let mut cut_to = None;
    for body in bodies {
        cells.extend(body.blocks.cells().iter().map(|cell| cell.map(|v| v + vertices.len() as u32)));
        vertices.extend(&body.vertices);
        sizes += body.cell_size * body.blocks.cells().len() as f64;
        cut_to = cut_to.or((!body.is_fitted).then_some(body.cell_size));
        if cells.len() > MOST_CELLS {
            return Err(Error::TooFine);
        }
    }
    let cell_size = cut_to.unwrap_or(sizes / cells.len() as f64);
    Ok(Polycube { is_fitted: cut_to.is_none(), ..Polycube::new(Complex::try_from(cells)?, vertices, cell_size) })
}
