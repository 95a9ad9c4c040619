//! The surface to be fitted, prepared for distance queries.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_mesh::{Point, Surface, TriangleTree};

/// Walls that face each other within this many tolerances form a gap that the fit must keep open.
const NARROW_GAP: f64 = 2.5;
/// Emphasis is kept on cubes this many tolerances wide.
const EMPHASIS_CUBE: f64 = 1.5;
/// A harder pull would gain little distance for much skew.
const MOST_EMPHASIS: f32 = 70.0;

/// A point of the surface, with its normal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub point: Point,
    pub normal: Point,
}

/// A surface and the distance within which it should be met.
pub struct Target {
    pub(crate) tree: TriangleTree,
    pub(crate) normals: Vec<Point>,
    pub(crate) tolerance: f64,
    samples: Vec<Spot>,
    /// Points that a closer measurement found to be missed.
    witnesses: Vec<Spot>,
    /// How much harder than usual the surface pulls, by cubes of space, where it has been missed before.
    emphasis: FxHashMap<[i32; 3], f32>,
    /// The cubes in which the boundary must stay inside the surface.
    confined: FxHashSet<[i32; 3]>,
}

impl Target {
    /// Prepares `surface`.
    pub fn new(surface: &Surface, tolerance: f64) -> Self {
        let normals: Vec<Point> = (0..surface.triangles().len()).into_par_iter().map(|t| surface.normal(t)).collect();
        let mut at_vertices = vec![Point::zeros(); surface.vertices().len()];
        for (&[a, b, c], normal) in surface.triangles().iter().zip(&normals) {
            for [v, p, q] in [[a, b, c], [b, c, a], [c, a, b]].map(|corner| corner.map(|v| v as usize)) {
                let x = surface.vertices();
                at_vertices[v] += normal * (x[p] - x[v]).angle(&(x[q] - x[v]));
            }
        }
        let spot = |(n, sample): (usize, &tsolid_mesh::Sample)| {
            let normal =
                at_vertices.get(n).and_then(|sum| sum.try_normalize(0.0)).unwrap_or(normals[sample.triangle as usize]);
            Spot { point: sample.point, normal }
        };
        // A very tight tolerance is met on smooth parts or not at all, and those need no denser samples.
        let spacing = (1.5 * tolerance).max((surface.area() / 1e5).sqrt());
        let samples = surface.samples(spacing).iter().enumerate().map(spot).collect();
        let tree = TriangleTree::new(surface.vertices(), surface.triangles());
        Self {
            tree,
            normals,
            tolerance,
            samples,
            witnesses: Vec::new(),
            emphasis: FxHashMap::default(),
            confined: FxHashSet::default(),
        }
    }

    /// The surface's triangles.
    pub fn tree(&self) -> &TriangleTree {
        &self.tree
    }

    /// Makes later fits attend to the surface at `point`.
    pub fn add_witness(&mut self, point: Point) {
        let spot =
            self.tree.closest(point).map(|hit| Spot { point: hit.point, normal: self.normals[hit.triangle as usize] });
        self.witnesses.extend(spot);
    }

    /// Makes the surface pull `factor` times harder around `places` from now on.
    pub fn emphasise(&mut self, places: impl IntoIterator<Item = Point>, factor: f32) {
        for cube in self.cubes_around(places) {
            let emphasis = self.emphasis.entry(cube).or_insert(1.0);
            *emphasis = (*emphasis * factor).min(MOST_EMPHASIS);
        }
    }

    /// Keeps the boundary inside the surface around `places` from now on, where it cannot meet the far side of a gap.
    pub fn confine(&mut self, places: impl IntoIterator<Item = Point>) {
        let cubes = self.cubes_around(places);
        self.confined.extend(cubes);
    }

    pub(crate) fn confines(&self, place: Point) -> bool {
        self.confined.contains(&self.cube(place))
    }

    fn cubes_around(&self, places: impl IntoIterator<Item = Point>) -> FxHashSet<[i32; 3]> {
        let around = |place: Point| {
            let cube = self.cube(place.add_scalar(-0.5 * EMPHASIS_CUBE * self.tolerance));
            (0..8).map(move |corner| [0, 1, 2].map(|a| cube[a] + (corner >> a & 1)))
        };
        places.into_iter().flat_map(around).collect()
    }

    fn cube(&self, place: Point) -> [i32; 3] {
        [0, 1, 2].map(|a| (place[a] / (EMPHASIS_CUBE * self.tolerance)).floor() as i32)
    }

    pub(crate) fn emphasis(&self, place: Point) -> f32 {
        self.emphasis.get(&self.cube(place)).copied().unwrap_or(1.0)
    }

    /// The witnesses, and one sample for each cube of side `spacing` and each way that the surface faces in it.
    pub(crate) fn spots(&self, spacing: f64) -> Vec<Spot> {
        let mut taken = FxHashSet::default();
        let is_first = |spot: &&Spot| {
            let facing = 2 * spot.normal.iamax() + usize::from(spot.normal[spot.normal.iamax()] < 0.0);
            taken.insert(([0, 1, 2].map(|a| (spot.point[a] / spacing).floor() as i32), facing))
        };
        self.samples.iter().filter(is_first).chain(&self.witnesses).copied().collect()
    }

    /// The width of the narrow gap in front of `spot`, if there is one.
    pub(crate) fn gap(&self, spot: &Spot) -> Option<f64> {
        let hit = self.tree.ray(
            spot.point + spot.normal * (1e-4 * self.tolerance),
            spot.normal,
            NARROW_GAP * self.tolerance,
        )?;
        (self.normals[hit.triangle as usize].dot(&spot.normal) < -0.6).then_some(hit.distance)
    }
}
