//! Polycubes from a harmonic field (Wang et al. 2012, §4.2 and §5.1).
//!
//! Contours beside the saddles and round the extreme points cut the surface into tubes and caps. Each tube becomes a
//! column of cubes with a rectangular section. At a saddle, the sections of two branches lie side by side on the trunk's.

mod charts;
mod cutting;
mod levels;
mod sections;
mod stacking;
mod tubes;

use tsolid_field::Field;
use tsolid_mesh::Surface;

use crate::{Error, Polycube};

/// More than rounding can turn over in a chart that Tutte's theorem makes one-to-one.
const FOLD_NOISE: f64 = 1e-9;

/// Cuts the solid into cubes between the critical levels of `field`, for cells of about `cell_size`.
///
/// The result has the surface's genus. It fills the solid only if every contour bounds a disc inside it, which is not
/// so when, for one, the field runs along a bore; such a polycube cannot be untangled.
pub fn harmonic_polycube(surface: &Surface, field: &Field, cell_size: f64) -> Result<Polycube, Error> {
    let mut mesh = cutting::CutMesh::new(surface, field)?;
    let levels = levels::cut_at_critical_levels(&mut mesh)?;
    let mut tubes = tubes::find_tubes(&mesh, &levels)?;
    let sections = sections::choose_sections(&mut tubes, cell_size)?;
    let polycube = stacking::stack_cubes(mesh, &levels, &tubes, &sections, cell_size)?;
    if polycube.blocks.boundary_euler() != surface.euler() {
        return Err(Error::Layout("the cubes have another genus than the surface"));
    }
    if polycube.map.as_ref().is_some_and(|map| map.folded_share() > FOLD_NOISE) {
        return Err(Error::Layout("the map to the cubes is folded"));
    }
    Ok(polycube)
}
