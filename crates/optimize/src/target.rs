//! The surface to be fitted, prepared for distance queries.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_mesh::{Curve, Features, Point, Surface, TriangleTree};
use tsolid_tmesh::Marks;

/// Walls that face each other within this many tolerances form a gap that the fit must keep open.
const NARROW_GAP: f64 = 2.5;
/// Emphasis is kept on cubes this many tolerances wide.
const EMPHASIS_CUBE: f64 = 1.5;
/// A harder pull would gain little distance for much skew.
const MOST_EMPHASIS: f32 = 70.0;

/// A region is flat if no vertex is further from its plane than this share of the tolerance, as rounding leaves it.
const FLAT: f64 = 0.01;

/// A point of the surface, with its normal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub point: Point,
    pub normal: Point,
    pub region: u32,
}

/// A part of the surface between the sharp curves that are kept.
pub(crate) struct Region {
    pub tree: TriangleTree,
    pub normals: Vec<Point>,
    /// A point of it, if it is flat.
    pub plane: Option<Spot>,
}

impl Region {
    fn new(surface: &Surface, region: u32, members: &[usize], tolerance: f64) -> Self {
        let (x, triangles): (_, Vec<[u32; 3]>) =
            (surface.vertices(), members.iter().map(|&t| surface.triangles()[t]).collect());
        let corners = || triangles.iter().map(|triangle| triangle.map(|v| x[v as usize]));
        let normal = corners().map(|[a, b, c]| (b - a).cross(&(c - a))).sum::<Point>().try_normalize(0.0);
        let point = corners().flatten().sum::<Point>() / (3 * triangles.len()) as f64;
        let is_flat = |normal: &Point| corners().flatten().all(|p| (p - point).dot(normal).abs() < FLAT * tolerance);
        Self {
            tree: TriangleTree::new(x, &triangles),
            normals: members.iter().map(|&t| surface.normal(t)).collect(),
            plane: normal.filter(is_flat).map(|normal| Spot { point, normal, region }),
        }
    }
}

/// A surface and the distance within which it should be met.
pub struct Target {
    whole: Region,
    /// Empty if no sharp curve is kept.
    regions: Vec<Region>,
    /// For each triangle, its region.
    labels: Vec<u32>,
    pub(crate) features: Features,
    pub(crate) lines: Vec<Curve>,
    pub(crate) pins: Vec<Point>,
    patch_regions: Vec<u32>,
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
    /// Prepares `surface` for a mesh without creases.
    pub fn new(surface: &Surface, tolerance: f64) -> Self {
        Self::creased(surface, &Features::default(), &Marks::default(), tolerance)
    }

    /// Prepares `surface` for a mesh on which `marks` stand for its `features`.
    pub fn creased(surface: &Surface, features: &Features, marks: &Marks, tolerance: f64) -> Self {
        let label = |t: usize| marks.regions.get(*features.patches.get(t)? as usize).copied();
        let mut members = vec![Vec::new(); marks.regions.len()];
        let labels: Vec<u32> = (0..surface.triangles().len())
            .map(|t| label(t).filter(|&n| (n as usize) < members.len()).unwrap_or(0))
            .collect();
        labels
            .iter()
            .enumerate()
            .for_each(|(t, &n)| members.get_mut(n as usize).into_iter().for_each(|members| members.push(t)));
        let region = |(n, members): (usize, &Vec<usize>)| Region::new(surface, n as u32, members, tolerance);
        let regions: Vec<Region> = members.par_iter().enumerate().map(region).collect();
        let normals: Vec<Point> = (0..surface.triangles().len()).into_par_iter().map(|t| surface.normal(t)).collect();
        let mut at_vertices = vec![Point::zeros(); surface.vertices().len()];
        for (&[a, b, c], normal) in surface.triangles().iter().zip(&normals) {
            for [v, p, q] in [[a, b, c], [b, c, a], [c, a, b]].map(|corner| corner.map(|v| v as usize)) {
                let x = surface.vertices();
                at_vertices[v] += normal * (x[p] - x[v]).angle(&(x[q] - x[v]));
            }
        }
        let spot = |(n, sample): (usize, &tsolid_mesh::Sample)| {
            let normal = at_vertices
                .get(n)
                .filter(|_| regions.is_empty())
                .and_then(|sum| sum.try_normalize(0.0))
                .unwrap_or(normals[sample.triangle as usize]);
            Spot { point: sample.point, normal, region: labels[sample.triangle as usize] }
        };
        // A very tight tolerance is met on smooth parts or not at all, and those need no denser samples.
        let spacing = (1.5 * tolerance).max((surface.area() / 1e5).sqrt());
        let samples = surface.samples(spacing).iter().enumerate().map(spot).collect();
        let tree = TriangleTree::new(surface.vertices(), surface.triangles());
        Self {
            whole: Region { tree, normals, plane: None },
            regions,
            labels,
            features: features.clone(),
            lines: Vec::new(),
            pins: marks.pins.iter().map(|pin| pin.1).collect(),
            patch_regions: marks.regions.clone(),
            tolerance,
            samples,
            witnesses: Vec::new(),
            emphasis: FxHashMap::default(),
            confined: FxHashSet::default(),
        }
    }

    /// The same with the curves that the marks' `lines` stand for.
    pub fn with_lines(self, lines: Vec<Curve>) -> Self {
        Self { lines, ..self }
    }

    /// A region, or the whole surface if it has none.
    pub(crate) fn region(&self, region: u32) -> &Region {
        self.regions.get(region as usize).unwrap_or(&self.whole)
    }

    pub(crate) fn region_of(&self, patch: u32) -> u32 {
        self.patch_regions.get(patch as usize).copied().unwrap_or(0)
    }

    /// Makes later fits attend to the surface at `point`.
    pub fn add_witness(&mut self, point: Point) {
        let spot = self.whole.tree.closest(point).map(|hit| {
            let triangle = hit.triangle as usize;
            Spot { point: hit.point, normal: self.whole.normals[triangle], region: self.labels[triangle] }
        });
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
            taken.insert(([0, 1, 2].map(|a| (spot.point[a] / spacing).floor() as i32), facing, spot.region))
        };
        self.samples.iter().filter(is_first).chain(&self.witnesses).copied().collect()
    }

    /// The width of the narrow gap in front of `spot`, if there is one.
    pub(crate) fn gap(&self, spot: &Spot) -> Option<f64> {
        let hit = self.whole.tree.ray(
            spot.point + spot.normal * (1e-4 * self.tolerance),
            spot.normal,
            NARROW_GAP * self.tolerance,
        )?;
        (self.whole.normals[hit.triangle as usize].dot(&spot.normal) < -0.6).then_some(hit.distance)
    }
}
