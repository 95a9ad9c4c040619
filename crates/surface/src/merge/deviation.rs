//! How far a spline and its patches are from each other.

use std::collections::BTreeSet;

use rayon::prelude::*;
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{BezierSurface, Net};

use super::grid::Grid;
use crate::Error;
use crate::rectangles::unit_grid;
use crate::unstructured::{Extracted, Square, Unstructured, extract};

/// The fewest and most intervals between samples along an element. Within these, each knot span of a patch gets two.
const INTERVALS: [usize; 2] = [4, 64];
/// Elements that share a running maximum, below which no nearest point is sought. Threads do not change the batches.
const BATCH: usize = 2048;

#[derive(Default)]
pub struct Deviation {
    pub distance: f64,
    pub farthest: Point,
    /// A point where the spline faces away from its patch.
    pub fold: Option<Point>,
}

/// Compares samples of each with the nearest points of the other.
pub fn measure(surface: &Unstructured, grid: &Grid) -> Result<Deviation, Error> {
    let Extracted { bezier, cells, .. } = extract(surface)?;
    let pair = Pair { supports: bezier.supports(), nets: bezier.nets(), bezier, cells, grid };
    let batch = |elements: Vec<usize>| {
        let mut found = Deviation::default();
        for element in elements {
            let intervals = (2 * grid.spans(pair.cells[element].face)).clamp(INTERVALS[0], INTERVALS[1]);
            unit_grid(intervals).for_each(|at| pair.compare(element, at, &mut found));
        }
        found
    };
    let batches: Vec<_> = (0..pair.cells.len()).into_par_iter().chunks(BATCH).map(batch).collect();
    let fold = batches.iter().find_map(|found| found.fold);
    Ok(Deviation { fold, ..batches.into_iter().max_by(|a, b| a.distance.total_cmp(&b.distance)).unwrap_or_default() })
}

/// A spline and the patches that it stands for.
struct Pair<'a> {
    bezier: BezierSurface,
    cells: Vec<Square>,
    nets: Vec<Net>,
    supports: Vec<Vec<usize>>,
    grid: &'a Grid<'a>,
}

impl Pair<'_> {
    /// Raises `found` to what one sample shows.
    fn compare(&self, element: usize, at: [f64; 2], found: &mut Deviation) {
        let Self { cells, nets, grid, .. } = self;
        let [point, u, v, ..] = nets[element].jet(at);
        let (target, normal) = grid.point_and_normal(cells[element].site(at));
        // A D-patch has no normal at its corner.
        if at.iter().any(|x| x.fract() != 0.0) && u.cross(&v).dot(&normal) < 0.0 {
            found.fold.get_or_insert(point);
        }
        let start = |other: usize| if other == element { at } else { [0.5; 2] };
        let to_patches = |other: usize| grid.distance(point, cells[other].site(start(other)));
        let to_spline = |other: usize| nets[other].nearest(target, start(other), [true; 2]).1;
        for from in [&to_patches as &dyn Fn(usize) -> f64, &to_spline] {
            let lower = |least: f64, other| if least > found.distance { least.min(from(other)) } else { least };
            let mut least = lower((point - target).norm(), element);
            // The spline slides along the patches at seams, so the nearest point may belong to a neighbour.
            if least > found.distance {
                least = self.neighbours(element).into_iter().fold(least, lower);
            }
            if least > found.distance {
                (found.distance, found.farthest) = (least, target);
            }
        }
    }

    fn neighbours(&self, element: usize) -> BTreeSet<usize> {
        let functions = self.bezier.elements()[element].functions.iter();
        functions.flat_map(|&function| &self.supports[function as usize]).copied().collect()
    }
}
