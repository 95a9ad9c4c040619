//! Several NURBS patches as one watertight unstructured spline (Zuo et al. 2023, §5).

mod blocks;
mod deviation;
mod edge;
mod grid;
mod seams;

use tsolid_bezier::Point;

use self::deviation::Deviation;
use self::grid::Grid;
use crate::Error;
use crate::nurbs::NurbsSurface;
use crate::unstructured::{Smoothness, Space, Unstructured};

/// The length of the first faces over the model's size.
const FIRST_SPACING: f64 = 1.0 / 8.0;
/// The most faces that are tried, which take about ten seconds.
const MOST_FACES: usize = 100_000;
/// The least and most by which one try divides the spacing.
const STEPS: [f64; 2] = [1.2, 2.5];
/// The deviation falls with these powers of the spacing at a crease and where all is smooth.
const ORDERS: [f64; 2] = [1.0, 4.0];
/// The next try aims at this share of the tolerance, so that it is likely the last.
const AIM: f64 = 0.9;
/// This many of the least steps go beyond [`MOST_FACES`].
const MOST_TRIES: usize = 40;
/// A smaller gap would be lost in rounding, and a larger one is a feature of the model.
const GAPS: [f64; 2] = [1e-12, 0.1];

/// What [`merge`] accepts and makes. Lengths are shares of the diagonal of the patches' box.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Edges that are nowhere farther apart than this are joined.
    pub gap: f64,
    /// How far the result and the patches may be from each other.
    pub tolerance: f64,
    /// The construction at extraordinary points.
    pub smoothness: Smoothness,
    /// The space of a C1 result.
    pub space: Space,
}

impl Default for Options {
    fn default() -> Self {
        Self { gap: 1e-3, tolerance: 1e-3, smoothness: Smoothness::C1, space: Space::Analysis }
    }
}

/// The result of [`merge`]. Lengths are shares of the model's size.
#[derive(Clone, Debug)]
pub struct Merged {
    /// The spline.
    pub surface: Unstructured,
    /// The number of pairs of patch sides that were joined, in whole or in part.
    pub seams: usize,
    /// The widest gap that was closed.
    pub gap: f64,
    /// The largest distance that was found from the spline to the patches, or the other way.
    pub deviation: f64,
}

/// Joins untrimmed patches along their sides, and interpolates them on finer meshes until the tolerance is met.
///
/// The result is smooth across every seam, so it rounds a crease within the tolerance.
pub fn merge(patches: &[NurbsSurface], options: &Options) -> Result<Merged, Error> {
    let Options { gap, tolerance, smoothness, space } = *options;
    if !(0.0..=GAPS[1]).contains(&gap) {
        return invalid!("the gap is {gap}; give a share of the size from 0 to {}", GAPS[1]);
    }
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        return invalid!("the tolerance is {tolerance}; give a positive share of the size");
    }
    let size = blocks::size(patches)?;
    let reach = gap.max(GAPS[0]) * size;
    let blocks = blocks::cut(patches, reach)?;
    let seams = seams::find(&blocks, reach, size)?;
    let (mut spacing, mut last, mut tried) = (FIRST_SPACING * size, None::<Deviation>, 0);
    for _ in 0..MOST_TRIES {
        let counts = grid::counts(&blocks, &seams, spacing);
        let faces = counts.iter().map(|[u, v]| u * v).fold(0, usize::saturating_add);
        if faces > MOST_FACES {
            break;
        }
        if faces == tried {
            spacing /= STEPS[0];
            continue;
        }
        let (grid, points, quads) = Grid::new(&blocks, &seams, &counts)?;
        let surface = Unstructured::interpolating(points, quads, smoothness, |site| grid.point_and_normal(site).0)?;
        let found = deviation::measure(&surface, &grid)?;
        if found.fold.is_none() && found.distance <= tolerance * size {
            return Ok(Merged {
                surface: surface.with(smoothness, space)?,
                seams: seams::count(&blocks, &seams),
                gap: seams.iter().map(|seam| seam.gap).fold(0.0, f64::max) / size,
                deviation: found.distance / size,
            });
        }
        let order =
            last.map_or(ORDERS[1], |last| 2.0 * (last.distance / found.distance).log(faces as f64 / tried as f64));
        spacing /= step(found.distance / (tolerance * size), order);
        (last, tried) = (Some(found), faces);
    }
    match last {
        None => fell_short!("the patches need more than {MOST_FACES} faces; merge fewer of them"),
        Some(Deviation { fold: Some(fold), .. }) => fell_short!(
            "with {tried} faces the surface still folds at {}; remove the sliver or the sharp fold there",
            place(fold)
        ),
        Some(found) => fell_short!(
            "with {tried} faces the surface is still {:.1e} of its size from the patches at {}; raise the tolerance, \
             or round the crease or close the gap there",
            found.distance / size,
            place(found.farthest)
        ),
    }
}

/// By how much to divide the spacing when the deviation is `excess` times the tolerance and falls with `order`.
fn step(excess: f64, order: f64) -> f64 {
    let order = if order > ORDERS[0] { order.min(ORDERS[1]) } else { ORDERS[0] };
    (excess / AIM).powf(order.recip()).clamp(STEPS[0], STEPS[1])
}

/// Names a point in a message.
fn place(point: Point) -> String {
    // Rounding noise would print as a long row of zeros.
    let shown = |x: f64| if x.abs() < 1e-7 * point.amax() { 0.0 } else { x as f32 };
    format!("({}, {}, {})", shown(point.x), shown(point.y), shown(point.z))
}
