//! How far a spline and its patches are from each other.

use std::collections::BTreeSet;

use rayon::prelude::*;
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{BezierSurface, Net};

use super::grid::Grid;
use crate::Error;
use crate::unstructured::{Tile, Unstructured};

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
    let (bezier, tiles) = surface.tiled()?;
    let nets = (0..tiles.len()).into_par_iter().map(|element| bezier.net(element)).collect();
    let pair = Pair { supports: supports(&bezier), bezier, tiles, nets, grid };
    let batch = |elements: Vec<usize>| {
        let mut found = Deviation::default();
        for element in elements {
            samples(pair.tiles[element], grid).for_each(|at| pair.compare(element, at, &mut found));
        }
        found
    };
    let batches: Vec<_> = (0..pair.tiles.len()).into_par_iter().chunks(BATCH).map(batch).collect();
    let fold = batches.iter().find_map(|found| found.fold);
    Ok(Deviation { fold, ..batches.into_iter().max_by(|a, b| a.distance.total_cmp(&b.distance)).unwrap_or_default() })
}

/// A spline and the patches that it stands for.
struct Pair<'a> {
    bezier: BezierSurface,
    tiles: Vec<Tile>,
    nets: Vec<Net>,
    supports: Vec<Vec<usize>>,
    grid: &'a Grid<'a>,
}

impl Pair<'_> {
    /// Raises `found` to what one sample shows.
    fn compare(&self, element: usize, at: [f64; 2], found: &mut Deviation) {
        let Self { tiles, nets, grid, .. } = self;
        let ([point, u, v, ..], (target, normal)) =
            (nets[element].jet(at), grid.point_and_normal(tiles[element].site(at)));
        // A D-patch has no normal at its corner.
        if at.iter().any(|x| x.fract() != 0.0) && u.cross(&v).dot(&normal) < 0.0 {
            found.fold.get_or_insert(point);
        }
        let start = |other: usize| if other == element { at } else { [0.5; 2] };
        let to_patches = |other: usize| grid.distance(point, tiles[other].site(start(other)));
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

fn samples(tile: Tile, grid: &Grid) -> impl Iterator<Item = [f64; 2]> {
    let count = (2 * grid.spans(tile.site([0.0; 2]).0)).clamp(INTERVALS[0], INTERVALS[1]);
    (0..(count + 1).pow(2)).map(move |n| [n % (count + 1), n / (count + 1)].map(|i| i as f64 / count as f64))
}

/// The elements of each function.
fn supports(bezier: &BezierSurface) -> Vec<Vec<usize>> {
    let mut supports = vec![Vec::new(); bezier.points().len()];
    for (n, element) in bezier.elements().iter().enumerate() {
        element.functions.iter().for_each(|&function| supports[function as usize].push(n));
    }
    supports
}
