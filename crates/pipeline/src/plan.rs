//! What sets one candidate apart from another, and the sizes of its cells.

use tsolid_mesh::Widths;

use crate::{Context, Method, Part, Settings};

/// A boundary of this many squares is cheap, however thin the solid is.
const FEW_FACES: f64 = 2000.0;
/// Walls and gaps set the cell size if they have this share of the area.
const THIN_SHARE: f64 = 0.05;
/// But not beyond this many cells in the solid's bounding box, which has 27 times as many voxels.
const MOST_FINE_CELLS: f64 = 1e5;
/// Cells are planned with this share of `--element-size`, since the fit stretches some.
const USUAL_IN_LONGEST: f64 = 0.6;
/// The factors for [`cell_size`] of a grid without creases. Its cells do not follow the shape, so they must be small.
pub const GRID_FACTORS: [f64; 4] = [1.1, 0.85, 0.65, 0.5];

/// One of the ways in which a method makes blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variant {
    /// The usual one, which rounds sharp edges.
    Plain,
    /// The same, with the sharp curves laid on the edges of its cells.
    Creased,
    /// From the harmonic field with this number.
    Field(usize),
    /// The same, with the sharp curves, which must lie along its blocks.
    CreasedField(usize),
    /// Tori, from the harmonic field with this number.
    Rings(usize),
    /// Columns that fork at the skeleton's junctions: they stand on two opposite sides of each box.
    Forked,
    /// Columns along the skeleton's clear tubes, between boxes that are shaped to what is left of the solid.
    Carved,
    /// The sweep with this number. It keeps the sharp curves.
    Swept(usize),
    /// Split tetrahedra, which keep the sharp curves. The higher the number, the wider the faces that they may leave out.
    Split(usize),
}

impl Variant {
    pub(crate) fn keeps_creases(self) -> bool {
        matches!(self, Self::Creased | Self::CreasedField(_) | Self::Swept(_) | Self::Split(_))
    }
}

/// A block structure that could be built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    /// The method.
    pub method: Method,
    /// Its variant.
    pub variant: Variant,
    /// In the unit frame.
    pub cell_size: f64,
    /// How strongly the method's blocks are simplified, from 0 for not at all.
    pub simplification: usize,
}

impl Plan {
    pub(crate) fn new(method: Method, (variant, cell_size): (Variant, f64)) -> Self {
        Self { method, variant, cell_size, simplification: 0 }
    }

    pub(crate) fn kind(&self) -> (Method, Variant) {
        (self.method, self.variant)
    }
}

/// About how many cells of this size the solid needs, with its pillow layer.
pub fn cells(part: &Part, size: f64) -> f64 {
    part.volume / size.powi(3) + 1.4 * part.area / size.powi(2)
}

/// A `factor` times the geometric mean of the tolerance and the thickness, or more if the element limit demands it.
pub fn cell_size(context: Context, factor: f64, tolerance: f64) -> f64 {
    // Three times the volume over the area is a ball's radius, and one and a half times a plate's thickness.
    let following = (tolerance * 3.0 * context.part.volume / context.part.area).sqrt();
    // Thinner solids get long or flat cells, unless short ones are few. Those bend better.
    let scale = following.max((2.0 * tolerance).min((context.part.area / FEW_FACES).sqrt()));
    let mut growing =
        std::iter::successors(Some((factor * scale).min(USUAL_IN_LONGEST * context.longest_edge())), |size| {
            Some(size * 1.05)
        })
        .take(400);
    let is_affordable = |size: f64| 1.5 * cells(context.part, size) <= context.settings.max_elements as f64;
    growing.find(|&size| is_affordable(size) || size > 0.5).unwrap_or(1.0)
}

/// The cells that a grid usually gets.
pub fn grid_cell(context: Context) -> f64 {
    cell_size(context, GRID_FACTORS[1], context.settings.tolerance)
}

/// The smallest cells that a grid should show: the usual ones, or those that walls and bores call for if that is cheap.
pub fn finest_cell(context: Context) -> f64 {
    let usual = grid_cell(context);
    let Widths { walls, bores, .. } = context.part.reference.widths();
    let mut widths: Vec<f64> = walls.iter().map(|gauge| gauge.width).collect();
    let thin = *widths.select_nth_unstable_by((THIN_SHARE * walls.len() as f64) as usize, f64::total_cmp).1;
    let narrowest = bores.iter().map(|bore| bore.diameter).fold(thin, f64::min) / context.part.frame.size;
    let (low, high) = context.part.unit.bounds();
    let affordable = ((high - low).add_scalar(usual).product() / MOST_FINE_CELLS).cbrt();
    // A looser tolerance lets a wall be missed by more of its width.
    (narrowest * (context.settings.tolerance / Settings::USUAL_TOLERANCE).max(1.0)).max(affordable).min(usual)
}
