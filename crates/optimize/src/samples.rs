//! What is known of a surface whatever its creases: points spread over it, and where its walls nearly touch.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_base::RegionId;
use tsolid_mesh::{Point, Surface};

use crate::lanes::{Single, WIDTH};
use crate::order::spatial_order;
use crate::search::Tree;

/// Walls that face each other within this many tolerances form a gap that the fit must keep open.
const NARROW_GAP: f32 = 2.5;
/// They face each other if their normals are opposite to within this cosine.
const FACE_TO_FACE: f32 = 0.6;
/// A region is flat if no vertex is further from its plane than this share of the tolerance, as rounding leaves it.
const FLAT: f64 = 0.01;
/// A plane with this share of a region is a flat face, and no facet of a curved one.
const LARGE_PLANE: f64 = 0.04;

/// A point of the surface, with its normal.
#[derive(Clone, Copy, Debug)]
pub struct SurfacePoint {
    pub point: Single,
    pub normal: Single,
    pub region: RegionId,
    /// The share of the tolerance that holds here.
    pub fineness: f32,
}

/// Some triangles of the surface, in the order of their tree.
pub struct Region {
    pub tree: Tree,
    pub triangles: Vec<u32>,
    pub normals: Vec<Single>,
    /// Whether each lies in a plane that has a good share of the region.
    pub flats: Vec<bool>,
    /// A point of it and its normal, if it is flat.
    pub plane: Option<[Point; 2]>,
}

/// For each of `triangles`, whether its plane, to within `precision`, holds a large share of their area.
fn in_large_planes(surface: &Surface, triangles: &[u32], precision: f64) -> Vec<bool> {
    let plane = |&t: &u32| {
        let [a, b, c] = surface.triangles()[t as usize].map(|v| surface.vertices()[v as usize]);
        let normal = surface.normal(t as usize);
        let key: [i32; 4] = normal.push(normal.dot(&a)).map(|x| (x / precision.max(1e-4)).round() as i32).into();
        (key, (b - a).cross(&(c - a)).norm())
    };
    let planes: Vec<_> = triangles.par_iter().with_min_len(1024).map(plane).collect();
    let (mut areas, total) = (FxHashMap::<[i32; 4], f64>::default(), planes.iter().map(|plane| plane.1).sum::<f64>());
    planes.iter().for_each(|&(key, area)| *areas.entry(key).or_default() += area);
    planes.iter().map(|(key, _)| areas[key] > LARGE_PLANE * total).collect()
}

impl Region {
    pub fn new(surface: &Surface, members: &[u32], tolerance: f64) -> Self {
        let corners = |&t: &u32| surface.triangles()[t as usize].map(|v| surface.vertices()[v as usize]);
        let centres = members.iter().map(corners).map(|[a, b, c]| (a.inf(&b).inf(&c) + a.sup(&b).sup(&c)).cast());
        let triangles: Vec<u32> = spatial_order(centres, WIDTH).into_iter().map(|n| members[n as usize]).collect();
        let mut tree = Tree::default();
        tree.refill(triangles.len(), |n| corners(&triangles[n]).map(|p| p.cast()));
        let corners = || members.iter().map(corners);
        let normal = corners().map(|[a, b, c]| (b - a).cross(&(c - a))).sum::<Point>().try_normalize(0.0);
        let point = corners().flatten().sum::<Point>() / (3 * members.len()) as f64;
        let is_flat = |normal: &Point| corners().flatten().all(|p| (p - point).dot(normal).abs() < FLAT * tolerance);
        Self {
            tree,
            normals: triangles.par_iter().with_min_len(1024).map(|&t| surface.normal(t as usize).cast()).collect(),
            flats: in_large_planes(surface, &triangles, FLAT * tolerance),
            triangles,
            plane: normal.filter(is_flat).map(|normal| [point, normal]),
        }
    }
}

/// A division of space into cubes with this side.
#[derive(Clone, Copy)]
pub struct Cubes(pub f32);

impl Cubes {
    pub fn holding(self, place: Single) -> [i32; 3] {
        // Without an instruction for `floor`, this is several times faster.
        (place / self.0).data.0[0].map(|x| (x as i32).saturating_sub(i32::from(x < 0.0)))
    }

    /// The eight cubes nearest to `place`.
    pub fn around(self, place: Single) -> impl Iterator<Item = [i32; 3]> {
        let cube = self.holding(place.add_scalar(-0.5 * self.0));
        (0..8).map(move |corner| [0, 1, 2].map(|a| cube[a].wrapping_add(corner >> a & 1)))
    }

    /// A test that passes the first sample of each cube, region and way of facing.
    pub fn firsts(self) -> impl FnMut(&SurfacePoint) -> bool {
        let mut taken = FxHashSet::default();
        move |sample| {
            let facing = 2 * sample.normal.iamax() + usize::from(sample.normal[sample.normal.iamax()] < 0.0);
            taken.insert((self.holding(sample.point), 6 * sample.region.0 + facing as u32))
        }
    }
}

/// A point of a triangle.
pub struct Sample {
    pub point: Single,
    pub triangle: u32,
    /// The triangle's, and the surface's if it is smooth there.
    pub normals: [Single; 2],
}

pub struct Sampled {
    pub whole: Region,
    pub samples: Vec<Sample>,
    pub area: f64,
    pub volume: f64,
    /// The cubes that may have a wall of a narrow gap.
    gaps: (Cubes, FxHashSet<[i32; 3]>),
    widest_gap: f32,
}

/// The normal at each vertex, weighted by angles and not yet of unit length.
fn vertex_normals(surface: &Surface) -> Vec<Single> {
    let weighted = |(t, &[a, b, c]): (usize, &[u32; 3])| {
        let (normal, x) = (surface.normal(t), |v: u32| surface.vertices()[v as usize]);
        [[a, b, c], [b, c, a], [c, a, b]].map(|[v, p, q]| (normal * (x(p) - x(v)).angle(&(x(q) - x(v)))).cast())
    };
    let corners: Vec<[Single; 3]> = surface.triangles().par_iter().enumerate().map(weighted).collect();
    let mut normals = vec![Single::zeros(); surface.vertices().len()];
    surface.triangles().as_flattened().iter().zip(corners.as_flattened()).for_each(|(&v, n)| normals[v as usize] += n);
    normals
}

impl Sampled {
    pub fn new(surface: &Surface, tolerance: f64) -> Self {
        // A very tight tolerance is met on smooth parts or not at all, and those need no denser samples.
        let area = surface.area();
        let spacing = (1.5 * tolerance).max((area / 1e5).sqrt());
        let all: Vec<u32> = (0..surface.triangles().len() as u32).collect();
        let (samples, (whole, at_vertices)) = rayon::join(
            || surface.samples(spacing),
            || (Region { plane: None, ..Region::new(surface, &all, tolerance) }, vertex_normals(surface)),
        );
        let sample = |(n, sample): (usize, &tsolid_mesh::Sample)| {
            let own = surface.normal(sample.triangle as usize).cast();
            let smooth = at_vertices.get(n).and_then(|sum| sum.try_normalize(0.0)).unwrap_or(own);
            Sample { point: sample.point.cast(), triangle: sample.triangle, normals: [own, smooth] }
        };
        let samples: Vec<Sample> = samples.par_iter().enumerate().map(sample).collect();

        // A sample stands for the points round it, so it looks a little further and wider than they will.
        let (widest_gap, cubes) = (NARROW_GAP * tolerance as f32, Cubes(2.0 * spacing as f32));
        let is_wall = |sample: &&SurfacePoint| {
            let middle = sample.point + sample.normal * (0.6 * widest_gap);
            whole.tree.closest_facing(middle, -sample.normal, 0.7 * FACE_TO_FACE, 0.6 * widest_gap).is_some()
        };
        let (region, fineness) = (RegionId(0), 1.0);
        let located = |own: &Sample| SurfacePoint { point: own.point, normal: own.normals[0], region, fineness };
        let points: Vec<SurfacePoint> = samples.iter().map(located).filter(Cubes(spacing as f32).firsts()).collect();
        let walls: Vec<&SurfacePoint> = points.par_iter().filter(is_wall).collect();
        let gaps = (cubes, walls.into_iter().flat_map(|sample| cubes.around(sample.point)).collect());
        Self { whole, samples, area, volume: surface.volume(), gaps, widest_gap }
    }

    /// The width of the narrow gap in front of a `point` of the surface, if there is one.
    pub fn gap(&self, point: Single, normal: Single) -> Option<f32> {
        let (cubes, walls) = &self.gaps;
        (!walls.is_empty() && walls.contains(&cubes.holding(point)))
            .then(|| self.whole.tree.ray(point, normal, FACE_TO_FACE, self.widest_gap))?
    }
}
