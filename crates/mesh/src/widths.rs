//! The local width of a solid's walls and gaps, and its bores.

use rayon::prelude::*;

use crate::triangle::area_vector;
use crate::{Point, Surface, TriangleTree};

/// Thinner walls and gaps count as this share of the solid's size.
const THINNEST: f64 = 1e-3;
/// A ray starts this share of the size off the surface, clear of its own triangle and of that one's neighbours.
const CLEAR: f64 = 1e-6;
/// The normal turns by less than this many degrees across the edges within a smooth patch.
const SMOOTH_DEGREES: f64 = 40.0;
/// A bore is at least this share of the size across, and a quarter of its diameter deep.
const NARROWEST_BORE: f64 = 0.005;
/// At least this share of its normals meet the bore itself.
const FACING_ITSELF: f64 = 0.75;
/// Points on a patch that may be a bore. The first few rule out most others.
const BORE_POINTS: [usize; 2] = [16, 256];

/// A point of the surface, and the width there.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Gauge {
    /// Its position.
    pub point: Point,
    /// The outward unit normal.
    pub normal: Point,
    /// The distance along the normal to the next crossing of the surface.
    pub width: f64,
}

/// A smooth patch whose outward normals mostly meet the patch itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bore {
    /// The mean of the widths across it.
    pub diameter: f64,
    /// Points that each stand for an equal area of its wall.
    pub wall: Vec<Gauge>,
}

/// The widths of a solid, by samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Widths {
    /// Points that each stand for an equal area of the surface, with the lesser of the inward and the outward width.
    pub walls: Vec<Gauge>,
    /// The bores.
    pub bores: Vec<Bore>,
}

/// Some triangles, each with the area up to its end.
struct Areas(Vec<(u32, f64)>);

impl Areas {
    fn new(surface: &Surface, triangles: impl Iterator<Item = u32>) -> Self {
        let running = triangles.scan(0.0, |sum, t| {
            *sum += area_vector(&surface.soup().corners(t as usize)).norm();
            Some((t, *sum))
        });
        Self(running.collect())
    }

    fn total(&self) -> f64 {
        self.0.last().map_or(0.0, |last| last.1)
    }

    /// Point `n` of `count`, one in each equal share of the area, with its normal.
    fn point(&self, surface: &Surface, n: usize, count: usize) -> (Point, Point) {
        // Irrational steps keep the points from falling into step with a regular mesh.
        let [u, v] = [0.618_033_988_749_895, 0.414_213_562_373_095].map(|step| (0.5 + n as f64 * step).fract());
        let area = (n as f64 + v) / count as f64 * self.total();
        let index = self.0.partition_point(|entry| entry.1 <= area).min(self.0.len() - 1);
        let ((triangle, end), start) = (self.0[index], index.checked_sub(1).map_or(0.0, |before| self.0[before].1));
        let [a, b, c] = surface.soup().corners(triangle as usize);
        let from_apex = ((area - start) / (end - start)).clamp(0.0, 1.0).sqrt();
        (a.lerp(&b.lerp(&c, u), from_apex), surface.normal(triangle as usize))
    }
}

impl TriangleTree {
    /// The lesser of the widths inward and outward from a `point` with this `normal`, on a solid of this `size`.
    pub fn width(&self, point: Point, normal: Point, size: f64) -> f64 {
        let across = |within: f64, way: Point| {
            self.ray(point + way * (CLEAR * size), way, within).map_or(within, |hit| hit.distance + CLEAR * size)
        };
        across(across(size, -normal), normal).max(THINNEST * size)
    }
}

impl Widths {
    /// Measures `surface`, which `tree` holds, at `count` points.
    pub fn new(surface: &Surface, tree: &TriangleTree, count: usize) -> Self {
        let size = surface.frame().size;
        let all = Areas::new(surface, 0..surface.triangles().len() as u32);
        let gauge = |n: usize| {
            let (point, normal) = all.point(surface, n, count);
            Gauge { point, normal, width: tree.width(point, normal, size) }
        };
        let (walls, bores) =
            rayon::join(|| (0..count).into_par_iter().map(gauge).collect(), || bores(surface, tree, size));
        Self { walls, bores }
    }
}

fn bores(surface: &Surface, tree: &TriangleTree, size: f64) -> Vec<Bore> {
    let hinges = surface.hinges();
    let smooth = hinges.iter().zip(surface.dihedral_degrees(&hinges)).filter(|edge| edge.1 < SMOOTH_DEGREES);
    let (count, patches) = surface.patches(smooth.map(|edge| edge.0));
    let mut members = vec![Vec::new(); count];
    (0..).zip(&patches).for_each(|(triangle, &patch)| members[patch].push(triangle));
    let bore = |(patch, members): (usize, Vec<u32>)| {
        let areas = Areas::new(surface, members.into_iter());
        let is_deep = |diameter: f64| areas.total() > std::f64::consts::FRAC_PI_4 * diameter * diameter;
        let wall = |count: usize| -> Vec<Gauge> {
            let across = |(point, normal): (Point, Point)| {
                let hit = tree.ray(point + normal * (CLEAR * size), normal, f64::INFINITY)?;
                (patches[hit.triangle as usize] == patch).then_some(Gauge { point, normal, width: hit.distance })
            };
            (0..count).filter_map(|n| across(areas.point(surface, n, count))).collect()
        };
        let [few, all] = BORE_POINTS;
        let wall = (is_deep(NARROWEST_BORE * size) && 3 * wall(few).len() > few).then(|| wall(all))?;
        let diameter = wall.iter().map(|gauge| gauge.width).sum::<f64>() / wall.len() as f64;
        let faces_itself = wall.len() as f64 > FACING_ITSELF * all as f64;
        (faces_itself && diameter > NARROWEST_BORE * size && is_deep(diameter)).then_some(Bore { diameter, wall })
    };
    members.into_par_iter().enumerate().filter_map(bore).collect()
}
