//! Whether a stored result fits together, and has the magnitudes that the stages work with.
//!
//! The optimiser cubes lengths in single precision, so a number far outside these bounds would end as NaN.

use std::ops::RangeInclusive;

use serde::de::DeserializeOwned;
use tsolid_extraction::TSpline;
use tsolid_mesh::{Point, Surface};
use tsolid_polycube::Polycube;
use tsolid_skeleton::Skeleton;
use tsolid_tmesh::{ControlMesh, SIDE, TMesh};

use crate::{Description, Fields};

/// The solid has a size of 1, and blending functions and their weights are about as large.
const LARGEST: f64 = 1e3;
const CELL_SIZES: RangeInclusive<f64> = 1e-9..=LARGEST;

/// A stage's result as a later stage reads it.
pub trait Stored: DeserializeOwned {
    /// Whether its parts refer to each other properly, beyond what reading it has checked.
    fn is_consistent(&self) -> bool {
        true
    }

    /// Whether its numbers are small enough, and its sizes large enough, to compute with.
    fn is_in_range(&self) -> bool {
        true
    }
}

impl Stored for Description {
    fn is_consistent(&self) -> bool {
        self.plain.iter().chain([&self.surface]).all(|surface| surface.volume() > 0.0)
            && self.kept.is_consistent()
            && self.hexahedra.as_ref().is_none_or(Polycube::is_consistent)
    }

    fn is_in_range(&self) -> bool {
        let frame = self.surface.frame();
        let curves = self.kept.curves.iter().flat_map(|curve| &curve.points);
        let features = curves.chain(self.kept.points.iter().map(|point| &point.at));
        features.chain(self.plain.iter().flat_map(Surface::vertices)).all(|&p| points([&frame.to_unit(p)]))
            && self.hexahedra.as_ref().is_none_or(Polycube::is_in_range)
    }
}

impl Stored for Fields {
    fn is_consistent(&self) -> bool {
        self.fields.iter().all(|field| field.suits(&self.surface))
    }

    fn is_in_range(&self) -> bool {
        points(self.surface.vertices())
    }
}

impl Stored for Skeleton {}

impl Stored for Polycube {
    fn is_consistent(&self) -> bool {
        Polycube::is_consistent(self)
    }

    fn is_in_range(&self) -> bool {
        CELL_SIZES.contains(&self.cell_size)
            && points(&self.vertices)
            && self.map.as_ref().is_none_or(|map| points(map.points()))
    }
}

impl Stored for ControlMesh {
    fn is_in_range(&self) -> bool {
        tmesh(self.tmesh()) && points(self.positions())
    }
}

impl Stored for TSpline {
    fn is_consistent(&self) -> bool {
        TSpline::is_consistent(self)
    }

    fn is_in_range(&self) -> bool {
        let TSpline { tmesh: mesh, spline, .. } = self;
        tmesh(mesh) && spline.points().iter().all(numbers) && spline.rows().iter().all(|row| numbers(&row.dense()))
    }
}

fn numbers<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> bool {
    numbers.into_iter().all(|x| x.abs() <= LARGEST)
}

/// Points in the unit frame.
fn points<'a>(points: impl IntoIterator<Item = &'a Point>) -> bool {
    points.into_iter().all(numbers)
}

fn tmesh(tmesh: &TMesh) -> bool {
    let mut sizes = (0..tmesh.roots().cells().len() as u32).flat_map(|root| tmesh.nominal_size(root, [SIDE; 3]));
    sizes.all(|size| CELL_SIZES.contains(&size)) && points(tmesh.marks().pins.iter().map(|(_, point)| point))
}
