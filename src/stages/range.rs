//! Whether a stored result has the magnitudes that the stages work with.
//!
//! The optimiser cubes lengths in single precision, so a number far outside these bounds would end as NaN.

use std::ops::RangeInclusive;

use tsolid_extraction::TSpline;
use tsolid_mesh::Point;
use tsolid_polycube::Polycube;
use tsolid_tmesh::{SIDE, TMesh};

/// The solid has a size of 1, and blending functions and their weights are about as large.
const LARGEST: f64 = 1e3;
const CELL_SIZES: RangeInclusive<f64> = 1e-9..=LARGEST;

fn numbers<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> bool {
    numbers.into_iter().all(|x| x.abs() <= LARGEST)
}

/// Points in the unit frame.
pub fn points<'a>(points: impl IntoIterator<Item = &'a Point>) -> bool {
    points.into_iter().all(numbers)
}

pub fn polycube(polycube: &Polycube) -> bool {
    CELL_SIZES.contains(&polycube.cell_size)
        && points(&polycube.vertices)
        && polycube.map.as_ref().is_none_or(|map| points(map.points()))
}

pub fn tmesh(tmesh: &TMesh) -> bool {
    let mut sizes = (0..tmesh.roots().cells().len() as u32).flat_map(|root| tmesh.nominal_size(root, [SIDE; 3]));
    sizes.all(|size| CELL_SIZES.contains(&size)) && points(tmesh.marks().pins.iter().map(|(_, point)| point))
}

pub fn tspline(TSpline { tmesh: forest, spline, .. }: &TSpline) -> bool {
    tmesh(forest) && spline.points().iter().all(numbers) && spline.rows().iter().all(|row| numbers(&row.dense()))
}
