//! The ways to make a block structure, and the cell sizes at which each is proposed.

use std::sync::OnceLock;

use tsolid_base::coordinates;
use tsolid_mesh::Widths;
use tsolid_polycube::{Error, Polycube, Voxels, box_polycube, harmonic_polycube, ring_polycube};
use tsolid_skeleton::Scaffold;

use super::field::Fields;
use super::mesh::Input;
use super::skeleton::Found;
use super::{Run, features};
use crate::{Method, Options};

/// Finding paths for more sharp curves takes minutes, and they would not all find room.
const MOST_CURVES: usize = 2000;
/// A boundary of this many squares is cheap, however thin the solid is.
const FEW_FACES: f64 = 2000.0;
/// Walls and gaps set the cell size if they have this share of the area.
const THIN_SHARE: f64 = 0.05;
/// But not beyond this many cells in the solid's bounding box, which has 27 times as many voxels.
const MOST_FINE_CELLS: f64 = 1e5;

#[derive(Clone, Copy, PartialEq)]
pub enum Recipe {
    /// From the harmonic field with this number.
    Field(usize),
    Rings(usize),
    Boxes {
        creased: bool,
    },
    Grid {
        creased: bool,
    },
    Skeleton {
        creased: bool,
    },
    /// Columns along the skeleton's clear tubes, between junctions cut from a grid.
    CarvedSkeleton,
    /// The cells of the input.
    Hexahedra {
        creased: bool,
    },
}

impl Recipe {
    pub const SMOOTH_GRID: Self = Self::Grid { creased: false };

    pub fn method(self) -> Method {
        match self {
            Self::Field(_) => Method::Harmonic,
            Self::Rings(_) | Self::Boxes { .. } => Method::Boolean,
            Self::Skeleton { .. } | Self::CarvedSkeleton => Method::Skeleton,
            Self::Grid { .. } => Method::Voxel,
            Self::Hexahedra { .. } => Method::Hexahedra,
        }
    }

    pub fn is_creased(self) -> bool {
        match self {
            Self::Field(_) | Self::Rings(_) | Self::CarvedSkeleton => false,
            Self::Boxes { creased }
            | Self::Grid { creased }
            | Self::Skeleton { creased }
            | Self::Hexahedra { creased } => creased,
        }
    }

    /// How much more than usual a flaw in its trial counts. What the boxes of a skeleton miss, they seldom reach later.
    pub fn distrust(self) -> f64 {
        if self == (Self::Skeleton { creased: false }) { 3.0 } else { 1.0 }
    }

    /// What sets it apart within its method.
    pub fn variant(self) -> String {
        match self {
            Self::Field(n) => format!("field {}, ", n + 1),
            Self::Rings(n) => format!("rings from field {}, ", n + 1),
            Self::CarvedSkeleton => "carved junctions, ".into(),
            _ if self.is_creased() => "with creases, ".into(),
            _ => String::new(),
        }
    }

    /// The cell sizes to try, over the geometric mean of the tolerance and the solid's thickness.
    pub fn factors(self) -> &'static [f64] {
        match self {
            Self::Field(_) => &[1.5, 1.1],
            Self::Rings(_) => &[1.5],
            Self::Skeleton { .. } => &[1.5, 1.1, 0.85],
            // The first leaves the given cells whole.
            Self::Hexahedra { .. } => &[f64::INFINITY, 1.5, 0.85],
            // Cells with creases need not be small to reach into the corners.
            _ if self.is_creased() => &[1.5, 1.1, 0.85],
            // Grid cells do not follow the shape, so they must be smaller.
            _ => &[1.1, 0.85, 0.65, 0.5],
        }
    }
}

/// About how many cells of this size the solid needs, with its pillow layer.
pub fn cells(input: &Input, size: f64) -> f64 {
    input.volume / size.powi(3) + 1.4 * input.area / size.powi(2)
}

/// The cell size for a `factor`, or a larger one if the element limit leaves no room for that.
pub fn cell_size(input: &Input, options: &Options, factor: f64, tolerance: f64) -> f64 {
    // Three times the volume over the area is a ball's radius, and one and a half times a plate's thickness.
    let following = (tolerance * 3.0 * input.volume / input.area).sqrt();
    // Thinner solids get long or flat cells, unless short ones are few. Those bend better.
    let scale = following.max((2.0 * tolerance).min((input.area / FEW_FACES).sqrt()));
    let mut growing = std::iter::successors(Some(factor * scale), |size| Some(size * 1.05)).take(400);
    growing.find(|&size| 1.5 * cells(input, size) <= options.max_elements as f64 || size > 0.5).unwrap_or(1.0)
}

/// The cells that a grid usually gets.
fn grid_cell(input: &Input, options: &Options) -> f64 {
    cell_size(input, options, Recipe::SMOOTH_GRID.factors()[1], options.tolerance)
}

/// The smallest cells that a grid should show: the usual ones, or those that walls and bores call for if that is cheap.
pub fn finest_cell(input: &Input, options: &Options) -> f64 {
    let usual = grid_cell(input, options);
    let Widths { walls, bores, .. } = input.widths();
    let mut widths: Vec<f64> = walls.iter().map(|gauge| gauge.width).collect();
    let thin = *widths.select_nth_unstable_by((THIN_SHARE * walls.len() as f64) as usize, f64::total_cmp).1;
    let narrowest = bores.iter().map(|bore| bore.diameter).fold(thin, f64::min) / input.frame.size;
    let (low, high) = input.unit.bounds();
    let affordable = ((high - low).add_scalar(usual).product() / MOST_FINE_CELLS).cbrt();
    // A looser tolerance lets a wall be missed by more of its width.
    (narrowest * (options.tolerance / Options::default().tolerance).max(1.0)).max(affordable).min(usual)
}

/// Follows recipes for one solid.
pub struct Builder<'a> {
    pub input: &'a Input,
    fields: Option<&'a Fields>,
    /// The fine grid, made when first needed.
    voxels: OnceLock<Result<Voxels, String>>,
    skeleton: Option<Found>,
    /// The solid as measured along the skeleton, with boxes and with carved junctions, when first needed.
    scaffolds: [OnceLock<Result<Scaffold, String>>; 2],
}

impl<'a> Builder<'a> {
    pub fn new(input: &'a Input, fields: Option<&'a Fields>, skeleton: Option<Found>) -> Self {
        Self { input, fields, voxels: OnceLock::new(), skeleton, scaffolds: Default::default() }
    }

    pub fn field_count(&self) -> usize {
        self.fields.map_or(0, |fields| fields.fields.len())
    }

    pub fn build(&self, run: &Run, recipe: Recipe, size: f64) -> Result<Polycube, String> {
        let (input, options) = (self.input, run.options);
        if recipe.is_creased() && input.features.curves.len() > MOST_CURVES {
            return Err(format!("there are more than {MOST_CURVES} sharp curves; raise --sharp-angle"));
        }
        let explain = |error: Error| match error {
            Error::Unresolved { place: Some(place), .. } => {
                format!("{error}, near {}", coordinates(input.frame.to_input(place)))
            }
            _ => error.to_string(),
        };
        let proceed = || run.proceed("sampling on a grid", 0.0);
        let sample = || Voxels::new(&input.unit, finest_cell(input, options), &proceed).map_err(explain);
        let built = match (recipe, self.fields) {
            (Recipe::Field(n), Some(fields)) => harmonic_polycube(&fields.surface, &fields.fields[n], size),
            (Recipe::Rings(n), Some(fields)) => ring_polycube(&fields.surface, &fields.fields[n], size),
            (Recipe::Field(_) | Recipe::Rings(_), None) => return Err("there is no field to work from".into()),
            (Recipe::Boxes { .. }, _) => box_polycube(&input.unit, &input.sharp, size),
            (Recipe::Grid { .. }, _) => self.voxels.get_or_init(sample).as_ref()?.polycube(size),
            (Recipe::Skeleton { .. } | Recipe::CarvedSkeleton, _) => {
                let skeleton = self.skeleton.as_ref().ok_or("there is no skeleton to work from")?.as_ref()?;
                let (surface, is_carved) = (input.without_relief(), recipe == Recipe::CarvedSkeleton);
                let measure = || {
                    let unit = skeleton.mapped(|p| input.frame.to_unit(p));
                    let scaffold = if is_carved {
                        Scaffold::carved(surface, &unit, grid_cell(input, options), &proceed)
                    } else {
                        Ok(Scaffold::new(surface, &unit))
                    };
                    scaffold.map_err(|error| error.to_string())
                };
                let scaffold = self.scaffolds[usize::from(is_carved)].get_or_init(measure).as_ref()?;
                Ok(scaffold.polycube(size).map_err(|error| error.to_string())?)
            }
            (Recipe::Hexahedra { .. }, _) => {
                let mut given = input.hexahedra.clone().ok_or("the input has no hexahedra")?;
                given.cell_size = size;
                Ok(given)
            }
        };
        let mut polycube = built.map_err(explain)?;
        polycube.keeps_creases = recipe.is_creased();
        let is_skeleton = recipe.method() == Method::Skeleton;
        if !input.kept.is_empty() {
            let reshaped = input.kept.reshape(&polycube, &input.unit, is_skeleton);
            polycube = reshaped.map_err(|error| features::explain(&error, Some(&input.frame)))?;
        }
        if is_skeleton { polycube.with_boundary_cubes().map_err(explain) } else { Ok(polycube) }
    }
}
