//! The methods that cut a solid into blocks, behind one trait.

use std::sync::OnceLock;

use tsolid_base::coordinates;
use tsolid_polycube::{Error, Polycube, Voxels, box_polycube, harmonic_polycube, ring_polycube};
use tsolid_skeleton::Scaffold;

use crate::plan::{GRID_FACTORS, cell_size, finest_cell, grid_cell};
use crate::sources::Sources;
use crate::sweeps::Sweeps;
use crate::tetrahedra::Tetrahedra;
use crate::{Context, Method, Plan, Settings, Variant};

/// Finding paths for more sharp curves takes minutes, and they would not all find room.
const MOST_CURVES: usize = 2000;
/// The factors for [`cell_size`] of cells that follow the shape or its creases, and so need not be small.
const FACTORS: [f64; 3] = [1.5, 1.1, 0.85];
/// Those of the grids that are added for a solid with thin walls or small bores.
const FINER_GRIDS: [f64; 2] = [0.38, 0.29];

/// A way to cut a solid into blocks.
pub trait BlockMethod: Sync {
    /// The variants and cell sizes to consider, among those that keep creases or among those that do not.
    fn proposals(&self, context: Context, is_creased: bool) -> Vec<(Variant, f64)>;

    /// Variants that are first compared at one coarse cell size, so that only the proposals of the best are kept.
    fn screened(&self, _context: Context) -> Vec<(Variant, f64)> {
        Vec::new()
    }

    /// The blocks of one proposal, or why there are none.
    fn blocks(&self, context: Context, variant: Variant, cell_size: f64) -> Result<Polycube, String>;
}

/// The methods with their names, in the order in which they propose.
pub type Methods<'a> = Vec<(Method, Box<dyn BlockMethod + 'a>)>;

/// The methods that a build may use.
pub fn methods<'a>(context: Context, sources: &'a Sources) -> Methods<'a> {
    let mut all: Methods = vec![
        (Method::Sweep, Box::new(Sweeps::default())),
        (Method::Harmonic, Box::new(Harmonic(sources))),
        (Method::Boolean, Box::new(Boolean(sources))),
        (Method::Skeleton, Box::new(Skeleton { sources, scaffolds: Default::default() })),
        (Method::Voxel, Box::new(Voxel(OnceLock::new()))),
        (Method::Hexahedra, Box::new(Hexahedra)),
        (Method::Tetrahedra, Box::new(Tetrahedra)),
    ];
    all.retain(|&(name, _)| [name, Method::Auto].contains(&context.method()));
    // A sweep's few cells and split tetrahedra have no parameter lines for the user's features.
    all.retain(|&(name, _)| {
        ![Method::Sweep, Method::Tetrahedra].contains(&name)
            || context.method() == name
            || !context.part.has_user_features()
    });
    all
}

/// The blocks of a `plan` that is not simplified.
pub fn cut(context: Context, method: &dyn BlockMethod, plan: Plan) -> Result<Polycube, String> {
    let curves = context.part.features.curves.len();
    if matches!(plan.variant, Variant::Creased | Variant::CreasedField(_)) && curves > MOST_CURVES {
        return Err(format!("there are more than {MOST_CURVES} sharp curves; raise --sharp-angle"));
    }
    let polycube = method.blocks(context, plan.variant, plan.cell_size)?;
    Ok(Polycube { keeps_creases: plan.variant.keeps_creases() && curves > 0, ..polycube })
}

/// The same, reshaped for the user's features, and with a skeleton's boundary cubes.
pub fn completed(context: Context, plan: Plan, mut polycube: Polycube) -> Result<Polycube, String> {
    let (part, is_skeleton) = (context.part, plan.method == Method::Skeleton);
    if !part.kept.is_empty() {
        let reshaped = part.kept.reshape(&polycube, &part.unit, is_skeleton);
        polycube = reshaped.map_err(|error| error.explained(Some(&part.frame)))?;
    }
    if is_skeleton { polycube.with_boundary_cubes().map_err(explain(context)) } else { Ok(polycube) }
}

fn explain(context: Context) -> impl Fn(Error) -> String {
    move |error| match error {
        Error::Unresolved { place: Some(place), .. } => {
            format!("{error}, near {}", coordinates(context.part.frame.to_input(place)))
        }
        _ => error.to_string(),
    }
}

fn sized(context: Context, variant: Variant, factors: &[f64]) -> Vec<(Variant, f64)> {
    factors.iter().map(|&factor| (variant, cell_size(context, factor, context.settings.tolerance))).collect()
}

/// Cells on creases often meet a tight tolerance with the size that a looser one gives, though beyond the usual one they lose features.
pub fn loose_cell(context: Context) -> Option<f64> {
    let looser = (Settings::USUAL_TOLERANCE / context.settings.tolerance).min(2.0).sqrt();
    (looser > 1.15).then(|| cell_size(context, FACTORS[0] * looser, context.settings.tolerance))
}

fn creased_grids(context: Context) -> Vec<(Variant, f64)> {
    let loose = loose_cell(context).map(|size| (Variant::Creased, size));
    loose.into_iter().chain(sized(context, Variant::Creased, &FACTORS)).collect()
}

fn numbers(context: Context, sources: &Sources) -> std::ops::Range<usize> {
    0..sources.fields(context).map_or(0, |fields| fields.fields.len())
}

struct Harmonic<'a>(&'a Sources);

impl BlockMethod for Harmonic<'_> {
    fn proposals(&self, context: Context, is_creased: bool) -> Vec<(Variant, f64)> {
        // A part whose creases all lie along such blocks is a sweep, or suits a grid as well.
        if is_creased && context.method() == Method::Auto {
            return Vec::new();
        }
        let proposals = |n: usize| match is_creased {
            true => sized(context, Variant::CreasedField(n), &FACTORS[..1]),
            false => sized(context, Variant::Field(n), &FACTORS[..2]),
        };
        numbers(context, self.0).flat_map(proposals).collect()
    }

    /// The ranking of the fields hardly depends on the tolerance, so they are not compared at a tight one.
    fn screened(&self, context: Context) -> Vec<(Variant, f64)> {
        let coarse = cell_size(context, FACTORS[0], context.settings.tolerance.max(Settings::USUAL_TOLERANCE));
        numbers(context, self.0).map(|n| (Variant::Field(n), coarse)).collect()
    }

    fn blocks(&self, context: Context, variant: Variant, cell_size: f64) -> Result<Polycube, String> {
        let (Variant::Field(n) | Variant::CreasedField(n), Some(own)) = (variant, self.0.fields(context)) else {
            return Err("there is no field to work from".into());
        };
        harmonic_polycube(&own.surface, &own.fields[n], cell_size).map_err(explain(context))
    }
}

struct Boolean<'a>(&'a Sources);

impl BlockMethod for Boolean<'_> {
    fn proposals(&self, context: Context, is_creased: bool) -> Vec<(Variant, f64)> {
        if is_creased {
            return creased_grids(context);
        }
        let rings = if context.part.genus > 0 { numbers(context, self.0) } else { 0..0 }.map(Variant::Rings);
        // Without creases, boxes have nothing over the voxel grid, which is surer of the topology.
        let boxes = sized(context, Variant::Plain, if context.method() == Method::Auto { &[] } else { &GRID_FACTORS });
        rings.flat_map(|variant| sized(context, variant, &FACTORS[..1])).chain(boxes).collect()
    }

    fn blocks(&self, context: Context, variant: Variant, cell_size: f64) -> Result<Polycube, String> {
        let built = match variant {
            Variant::Rings(n) => {
                let own = self.0.fields(context).ok_or("there is no field to work from")?;
                ring_polycube(&own.surface, &own.fields[n], cell_size)
            }
            _ => box_polycube(&context.part.unit, &context.part.reference.sharp, cell_size),
        };
        built.map_err(explain(context))
    }
}

struct Skeleton<'a> {
    sources: &'a Sources,
    /// The solid as measured along the skeleton, with boxes, forks and carved junctions, when first needed.
    scaffolds: [OnceLock<Result<Scaffold, String>>; 3],
}

impl BlockMethod for Skeleton<'_> {
    fn proposals(&self, context: Context, is_creased: bool) -> Vec<(Variant, f64)> {
        match (is_creased, context.method() == Method::Auto) {
            // Tubes seldom suit a machined part, but the rims of a region have a branch made for them.
            (true, true) if context.part.plain.is_none() => Vec::new(),
            (true, _) => sized(context, Variant::Creased, &FACTORS),
            (false, true) => sized(context, Variant::Plain, &FACTORS[..1]),
            (false, false) => {
                [(Variant::Plain, &FACTORS[..]), (Variant::Forked, &FACTORS[..2]), (Variant::Carved, &GRID_FACTORS)]
                    .into_iter()
                    .flat_map(|(variant, factors)| sized(context, variant, factors))
                    .collect()
            }
        }
    }

    fn blocks(&self, context: Context, variant: Variant, cell_size: f64) -> Result<Polycube, String> {
        let skeleton = self.sources.skeleton(context).as_ref()?;
        let (surface, unit) = (context.part.without_relief(), || skeleton.mapped(|p| context.part.frame.to_unit(p)));
        let proceed = || context.proceed("sampling on a grid", 0.0);
        let measured = |n: usize, measure: &dyn Fn() -> Result<Scaffold, tsolid_skeleton::Error>| {
            self.scaffolds[n].get_or_init(|| measure().map_err(|error| error.to_string())).as_ref()
        };
        let scaffold = match variant {
            Variant::Forked => measured(1, &|| Scaffold::forked(surface, &unit())),
            Variant::Carved => measured(2, &|| Scaffold::carved(surface, &unit(), grid_cell(context), &proceed)),
            _ => measured(0, &|| Ok(Scaffold::new(surface, &unit()))),
        };
        scaffold?.polycube(cell_size).map_err(|error| error.to_string())
    }
}

/// With its fine grid, which is made when first needed.
struct Voxel(OnceLock<Result<Voxels, String>>);

impl BlockMethod for Voxel {
    fn proposals(&self, context: Context, is_creased: bool) -> Vec<(Variant, f64)> {
        if is_creased {
            return creased_grids(context);
        }
        let (finest, finer) = (finest_cell(context), sized(context, Variant::Plain, &FINER_GRIDS));
        let finer = finer.into_iter().filter(|&(_, size)| size > 0.5 * finest && finest < grid_cell(context));
        sized(context, Variant::Plain, &GRID_FACTORS).into_iter().chain(finer).collect()
    }

    fn blocks(&self, context: Context, _: Variant, cell_size: f64) -> Result<Polycube, String> {
        let proceed = || context.proceed("sampling on a grid", 0.0);
        let sample = || Voxels::new(&context.part.unit, finest_cell(context), &proceed).map_err(explain(context));
        self.0.get_or_init(sample).as_ref()?.polycube(cell_size).map_err(explain(context))
    }
}

struct Hexahedra;

impl BlockMethod for Hexahedra {
    fn proposals(&self, context: Context, is_creased: bool) -> Vec<(Variant, f64)> {
        let Some(given) = &context.part.hexahedra else { return Vec::new() };
        let variant = if is_creased { Variant::Creased } else { Variant::Plain };
        // The first factor leaves the given cells whole.
        let sizes = sized(context, variant, &[f64::INFINITY, 1.5, 0.85]);
        sizes.into_iter().map(|(variant, size)| (variant, size.min(given.cell_size))).collect()
    }

    fn blocks(&self, context: Context, _: Variant, cell_size: f64) -> Result<Polycube, String> {
        let mut given = context.part.hexahedra.clone().ok_or("the input has no hexahedra")?;
        given.cell_size = cell_size;
        Ok(given)
    }
}
