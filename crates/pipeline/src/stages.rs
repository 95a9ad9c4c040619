//! The stages that need no search: each makes its result from the one before.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tsolid_extraction::TSpline;
use tsolid_field::{Extremes, Field, harmonic_field, suggest_extremes};
use tsolid_mesh::{Point, Surface};
use tsolid_optimize::{Effort, Quality, smooth};
use tsolid_polycube::Polycube;
use tsolid_skeleton::{Skeleton, curve_skeleton};
use tsolid_tmesh::ControlMesh;

use crate::trial::{Meshes, untangle};
use crate::{Basis, Context, Error, Method, Part, creases};

/// The surface is remeshed to about this many vertices or twice as many: enough for smooth contours, and quick to solve on.
const RESOLUTION: f64 = 1500.0;

/// The fields to choose from, on a remeshed copy of the unit surface.
#[derive(Serialize, Deserialize)]
pub struct Fields {
    /// That copy.
    pub surface: Surface,
    /// The fields.
    pub fields: Vec<Field>,
}

impl Fields {
    /// The result of a build that uses none.
    pub(crate) fn none(part: &Part) -> Self {
        Self { surface: part.unit.clone(), fields: Vec::new() }
    }
}

/// A skeleton in the mesh's coordinates, so that the user can edit it, or the reason why `auto` has none.
pub type Found = Result<Skeleton, String>;

/// Solves for a harmonic field between each proposed set of extreme points.
pub fn fields(Context { part, settings, monitor, .. }: Context) -> Result<Fields, Error> {
    if !part.uses_fields(settings.method) {
        return Ok(Fields::none(part));
    }
    let spacing = (part.area / RESOLUTION).sqrt();
    let coarse = (part.unit.vertices().len() as f64 > 2.0 * RESOLUTION).then(|| part.unit.coarsened(0.5 * spacing));
    let surface = coarse.as_ref().unwrap_or(&part.unit).bisected(1.5 * spacing);
    let is_given = !settings.minima.is_empty();
    let proposals = if is_given {
        let unit = |points: &[[f64; 3]]| points.iter().map(|&p| part.frame.to_unit(Point::from(p))).collect::<Vec<_>>();
        vec![Extremes::nearest(&surface, &unit(&settings.minima), &unit(&settings.maxima))]
    } else {
        suggest_extremes(&surface)
    };
    let solve = |(n, extremes): (usize, &Extremes)| {
        (n == 0 || !monitor.is_out_of_time()).then(|| harmonic_field(&surface, extremes))
    };
    let (mut fields, mut failure) = (Vec::new(), None);
    for solved in proposals.par_iter().enumerate().filter_map(solve).collect::<Vec<_>>() {
        solved.map_or_else(|error| failure = Some(error), |field| fields.push(field));
    }
    match failure.filter(|_| fields.is_empty()) {
        Some(error @ tsolid_field::Error::Extremes) if is_given => Err(Error::Extremes(error.to_string())),
        Some(error) if settings.method == Method::Harmonic => Err(Error::NoField(error.to_string())),
        _ => Ok(Fields { surface, fields }),
    }
}

/// Shrinks the surface to its curve skeleton.
pub fn find_skeleton(part: &Part) -> Found {
    let found = curve_skeleton(part.without_relief());
    found.map(|unit| unit.mapped(|p| part.frame.to_input(p))).map_err(|error| error.to_string())
}

/// Cuts the blocks into root cells and grows the octrees. `tried` is from their trial, if that ran in this build.
pub fn tmesh(context: Context, polycube: &Polycube, tried: Option<&Meshes>) -> Result<ControlMesh, Error> {
    let Context { part, settings, .. } = context;
    if polycube.cell_count() > settings.max_elements as f64 {
        return Err(Error::TooManyCells(polycube.cell_count()));
    }
    let mesh = match (polycube.keeps_creases || polycube.is_fitted, tried) {
        (true, Some(tried)) => Ok(tried.roots.clone()),
        (true, None) => creases::roots(polycube, part, settings.tolerance),
        (false, _) => ControlMesh::from_polycube(polycube, &part.unit, settings.tolerance),
    };
    mesh.map_err(|error| context.failed(error))
}

/// Pillows the T-mesh, then untangles and smooths it.
pub fn optimize(context: Context, mesh: &ControlMesh, tried: Option<Meshes>) -> Result<(ControlMesh, Quality), Error> {
    let (mut mesh, is_untangled) = match tried.filter(|tried| tried.roots.positions() == mesh.positions()) {
        Some(tried) => (tried.layered, true),
        None => (creases::layered(mesh, context.part).map_err(|error| context.failed(error))?, false),
    };
    let target = creases::target(mesh.tmesh(), context.part, context.settings.tolerance);
    if !is_untangled {
        untangle(context, "untangling", &mut mesh, &target);
    }
    let quality = smooth(&mut mesh, &target, Effort::Finish, &|share| context.proceed("smoothing", share));
    Ok((mesh, quality))
}

/// Builds the blending functions on the T-mesh, and their Bézier elements.
pub fn extract(context: Context, mesh: &ControlMesh) -> Result<TSpline, Error> {
    let basis = match context.settings.basis {
        Basis::Rational => tsolid_extraction::Basis::Rational,
        Basis::Weighted => tsolid_extraction::Basis::Weighted,
        Basis::Truncated => tsolid_extraction::Basis::Truncated,
    };
    let tspline =
        TSpline::new(mesh, basis).and_then(|plain| if context.settings.g1 { plain.with_g1() } else { Ok(plain) });
    let tspline = tspline.map_err(|error| context.failed(error))?;
    let elements = tspline.spline.elements().len();
    if elements > context.settings.max_elements { Err(Error::TooManyElements(elements)) } else { Ok(tspline) }
}
