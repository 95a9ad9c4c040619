//! Finds the holes and bosses of a part from its circular sharp curves (Liu 2015, §3.2), and squares them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use nalgebra::{Matrix3, Vector2};
use tsolid_base::PatchId;
use tsolid_mesh::{Curve, Features, Point, Surface, TriangleTree};

/// Half the side of a cylinder's square, over its radius. The square's corners then lie just outside the circle.
const SQUARE: f64 = 0.75;
/// How far points may be from their circle, over its radius.
const ROUNDNESS: f64 = 0.04;
/// A curve must go this share of the way round to show a circle, and a wall this share to be a cylinder.
const ARC: f64 = 0.4;
const WALL: f64 = 0.7;
/// Flat faces round a thin wall stray from it by about this share of its width.
const CHORD: f64 = 0.15;
/// The warp from square to circle fades out over this share of the radius.
const FADE: f64 = 0.6;

/// A round hole or boss along an axis of the grid.
#[derive(Clone, Debug)]
pub struct Cylinder {
    axis: usize,
    /// Its component along the axis is zero.
    centre: Point,
    pub radius: f64,
    range: [f64; 2],
    pub is_hole: bool,
    /// The sharp curves that lie on it.
    pub curves: Vec<usize>,
}

/// The circle, by least squares, that a curve looks like along `axis`.
fn circle(curve: &Curve, axis: usize) -> Option<Cylinder> {
    let flat = |p: &Point| Vector2::new(p[(axis + 1) % 3], p[(axis + 2) % 3]);
    let points: Vec<Vector2<f64>> = curve.points.iter().map(|p| flat(&(p - curve.points[0]))).collect();
    let normal: Matrix3<f64> = points.iter().map(|p| p.push(1.0) * p.push(1.0).transpose()).sum();
    let centre =
        (normal.try_inverse()? * points.iter().map(|p| p.push(1.0) * p.norm_squared()).sum::<Point>()).xy() / 2.0;
    let radius = points.iter().map(|p| (p - centre).norm()).sum::<f64>() / points.len() as f64;
    let middles = points.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
    let is_round =
        points.iter().copied().chain(middles).all(|p| ((p - centre).norm() / radius - 1.0).abs() < ROUNDNESS);
    let turn: f64 = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum::<f64>() / (TAU * radius);
    let mut place = Point::zeros();
    [place[(axis + 1) % 3], place[(axis + 2) % 3]] = (flat(&curve.points[0]) + centre).into();
    let circle = Cylinder { axis, centre: place, radius, range: [0.0; 2], is_hole: false, curves: Vec::new() };
    (is_round && turn > ARC).then_some(circle)
}

impl Cylinder {
    fn radial(&self, point: Point) -> Point {
        let mut offset = point - self.centre;
        offset[self.axis] = 0.0;
        offset
    }

    fn is_concentric(&self, other: &Self) -> bool {
        self.axis == other.axis && (self.centre - other.centre).norm() < ROUNDNESS * self.radius.min(other.radius)
    }

    /// The cylinder that `patch` forms with this circle as its widest section, if it goes nearly all round.
    fn with_wall(&self, surface: &Surface, features: &Features, patch: PatchId) -> Option<Self> {
        let (mut range, mut sectors, mut facing) = ([f64::INFINITY, f64::NEG_INFINITY], 0_u32, 0.0);
        for (t, triangle) in surface.triangles().iter().enumerate().filter(|(t, _)| features.patches[*t] == patch) {
            let corners = triangle.map(|v| surface.vertices()[v as usize]);
            let (radial, normal) = (corners.map(|p| self.radial(p)), surface.normal(t));
            let outward = (radial[0] + radial[1] + radial[2]).normalize().dot(&normal);
            if radial.iter().any(|r| r.norm() > (1.0 + ROUNDNESS) * self.radius) || outward.abs() < 0.1 {
                continue;
            }
            corners.iter().for_each(|p| range = [range[0].min(p[self.axis]), range[1].max(p[self.axis])]);
            if outward.abs() > 0.5 && radial.iter().any(|r| r.norm() > (1.0 - ROUNDNESS) * self.radius) {
                facing += outward;
                for r in radial {
                    let turn = r[(self.axis + 2) % 3].atan2(r[(self.axis + 1) % 3]) / TAU;
                    sectors |= 1 << (((turn + 1.01) * 12.0) as u32 % 12);
                }
            }
        }
        (f64::from(sectors.count_ones()) > WALL * 12.0).then(|| Self { range, is_hole: facing < 0.0, ..self.clone() })
    }

    /// The lowest and highest corners of a box of this half-width over the radius.
    fn bounds(&self, half: f64) -> [Point; 2] {
        [0, 1].map(|end| {
            let mut corner = self.centre.add_scalar([-half, half][end] * self.radius);
            corner[self.axis] = self.range[end];
            corner
        })
    }

    /// The cube that stands for it.
    pub fn cube(&self) -> [Point; 2] {
        self.bounds(SQUARE)
    }

    /// The places of its cube's two sides along `axis`, each with the width of the wall or the hole there.
    ///
    /// Without a `tree` over the surface, that is the solid's `size`.
    pub fn sides(&self, axis: usize, surface: &Surface, tree: Option<&TriangleTree>, size: f64) -> [(f64, f64); 2] {
        [0, 1].map(|end| {
            let mut probe = self.centre + Point::ith(axis, [-self.radius, self.radius][end]);
            probe[self.axis] = (self.range[0] + self.range[1]) / 2.0;
            let width = tree.filter(|_| axis != self.axis).and_then(|tree| {
                tree.closest(probe).map(|hit| tree.width(hit.point, surface.normal(hit.triangle as usize), size))
            });
            (self.cube()[end][axis], width.map_or(size, |width| width.min(self.radius)))
        })
    }

    /// That of its wall.
    pub fn area(&self) -> f64 {
        TAU * self.radius * (self.range[1] - self.range[0])
    }

    /// The thickest layers across it whose flat faces stay within a wall of this `width`.
    pub fn spacing(&self, width: f64) -> f64 {
        // A chord over the angle θ strays by θ²/8 of the radius.
        let layers = (FRAC_PI_2 / (8.0 * CHORD * width / self.radius).sqrt()).round().max(1.0);
        2.0 * SQUARE * self.radius / layers
    }

    fn overlaps(&self, other: &Self) -> bool {
        let ([low, high], [other_low, other_high]) = (self.bounds(1.0), other.bounds(1.0));
        (high - other_low).min() > 0.0 && (other_high - low).min() > 0.0
    }

    fn nearest_in_cube(&self, point: Point) -> Point {
        let [low, high] = self.cube();
        point.sup(&low).inf(&high)
    }

    #[inline]
    pub fn cube_holds(&self, point: Point) -> bool {
        self.nearest_in_cube(point) == point
    }

    /// Takes concentric squares to circles, at equal angles along each side.
    fn rounded(&self, point: Point) -> Point {
        let offset = self.radial(point);
        let (long, mut round) = (offset.iamax(), point - offset);
        if offset[long] != 0.0 {
            let short = 3 - self.axis - long;
            let (sine, cosine) = (FRAC_PI_4 * offset[short] / offset[long]).sin_cos();
            round[long] += offset[long] / SQUARE * cosine;
            round[short] += offset[long] / SQUARE * sine;
        }
        round
    }

    /// The rounded point, and how far outward or inward a wall that is meant to be there may lie.
    pub fn rounded_roughly(&self, point: Point) -> (Point, Point) {
        let round = self.rounded(point);
        (round, self.radial(round) * ROUNDNESS)
    }

    /// For a point in the cylinder, the one just outside its wall.
    pub fn pushed_out(&self, point: Point) -> Option<Point> {
        let (offset, outside) = (self.radial(point), (1.0 + ROUNDNESS) * self.radius);
        let is_within = (self.range[0]..=self.range[1]).contains(&point[self.axis]) && offset.norm() < outside;
        is_within.then(|| point + offset.normalize() * (outside - offset.norm()))
    }

    /// How much the warp counts at a point, from 1 in the cube to 0, and how far it would move the point.
    pub fn warp(&self, point: Point) -> (f64, Point) {
        let nearest = self.nearest_in_cube(point);
        ((1.0 - (point - nearest).norm() / (FADE * self.radius)).max(0.0), self.rounded(nearest) - nearest)
    }
}

/// The cylinders of a surface whose axes are the grid's, the narrowest first.
pub fn cylinders(surface: &Surface, features: &Features) -> Vec<Cylinder> {
    let mut found: Vec<Cylinder> = Vec::new();
    for (n, curve) in features.curves.iter().enumerate() {
        let circles = (0..3).filter_map(|axis| circle(curve, axis));
        let walls = circles.flat_map(|circle| curve.patches.map(|patch| circle.with_wall(surface, features, patch)));
        for wall in walls.flatten() {
            let is_same = |other: &&mut Cylinder| {
                let is_as_wide = (other.radius / wall.radius - 1.0).abs() < 0.1 * ROUNDNESS;
                other.is_concentric(&wall) && is_as_wide && other.range == wall.range
            };
            match found.iter_mut().find(is_same) {
                Some(same) => same.curves.push(n),
                None => found.push(Cylinder { curves: vec![n], ..wall }),
            }
        }
    }
    found.sort_by(|a, b| a.radius.total_cmp(&b.radius));
    // Squaring a boss would move what lies in it, so it gives way to any hole and any larger boss off its axis.
    let gives_way = |boss: &Cylinder| {
        let prevails = |other: &Cylinder| other.radius > boss.radius || other.is_hole;
        !boss.is_hole && found.iter().any(|other| !other.is_concentric(boss) && other.overlaps(boss) && prevails(other))
    };
    let mut kept: Vec<Cylinder> = found.iter().filter(|cylinder| !gives_way(cylinder)).cloned().collect();
    // A hole that opens into a wider one must go on to its middle, since that one's square is narrower than its circle.
    for hole in kept.iter_mut().filter(|cylinder| cylinder.is_hole) {
        let crosses = |other: &&Cylinder| {
            other.is_hole && other.axis != hole.axis && other.radius >= hole.radius && other.overlaps(hole)
        };
        for middle in found.iter().filter(crosses).map(|other| other.centre[hole.axis]).collect::<Vec<_>>() {
            hole.range = [hole.range[0].min(middle), hole.range[1].max(middle)];
        }
    }
    kept
}
