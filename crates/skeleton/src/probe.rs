//! The solid as seen from inside.

use std::f64::consts::TAU;

use tsolid_mesh::{Point, Surface, TriangleTree};

pub struct Probe {
    tree: TriangleTree,
    normals: Vec<Point>,
}

/// Some unit vector at right angles to `direction`.
pub fn across(direction: Point) -> Point {
    direction.cross(&Point::ith(direction.iamin(), 1.0)).normalize()
}

/// `count` directions spread evenly round `axis`, anticlockwise from `first`.
pub fn fan(axis: Point, first: Point, count: usize) -> impl Iterator<Item = Point> {
    let angles = (0..count).map(move |n| TAU * n as f64 / count as f64);
    angles.map(move |angle| first * angle.cos() + axis.cross(&first) * angle.sin())
}

/// `count` directions spread evenly in space, on a Fibonacci spiral.
pub fn spiral(count: usize) -> impl Iterator<Item = Point> {
    (0..count).map(move |n| {
        let (z, angle) = (1.0 - (2 * n + 1) as f64 / count as f64, n as f64 * TAU * (1.5 - 1.25_f64.sqrt()));
        (Point::new(angle.cos(), angle.sin(), 0.0) * (1.0 - z * z).sqrt()) + Point::z() * z
    })
}

impl Probe {
    pub fn new(surface: &Surface) -> Self {
        let normals = (0..surface.triangles().len()).map(|t| surface.normal(t)).collect();
        Self { tree: surface.tree(), normals }
    }

    /// The distance at which a ray along a unit `direction` leaves the solid. None from outside.
    pub fn exit(&self, origin: Point, direction: Point) -> Option<f64> {
        let hit = self.tree.ray(origin, direction, f64::INFINITY)?;
        (self.normals[hit.triangle as usize].dot(&direction) > 0.0).then_some(hit.distance)
    }

    /// The cosine between a ray and the normal where it leaves the solid.
    pub fn incidence(&self, origin: Point, direction: Point) -> f64 {
        let hit = self.tree.ray(origin, direction, f64::INFINITY);
        hit.map_or(1.0, |hit| self.normals[hit.triangle as usize].dot(&direction))
    }

    /// The distance of [`Probe::exit`], or zero.
    pub fn reach(&self, origin: Point, direction: Point) -> f64 {
        self.exit(origin, direction).unwrap_or(0.0)
    }

    /// Three rays vote, since one may slip through an edge.
    pub fn contains(&self, point: Point) -> bool {
        spiral(3).filter(|&direction| self.exit(point, direction).is_some()).count() >= 2
    }

    /// Where the surface first lies between two points.
    pub fn between(&self, from: Point, to: Point) -> Option<Point> {
        Some(self.tree.ray(from, (to - from).try_normalize(0.0)?, (to - from).norm())?.point)
    }

    pub fn closest(&self, point: Point) -> Point {
        self.tree.closest(point).map_or(point, |hit| hit.point)
    }

    /// The closest point within `reach` that faces the way of `normal`, or else the very closest.
    pub fn closest_facing(&self, point: Point, normal: Point, reach: f64) -> Point {
        self.tree.closest_facing(point, normal, 0.0, reach).map_or_else(|| self.closest(point), |hit| hit.point)
    }

    /// The radius of the largest ball about `point` that the surface does not enter.
    pub fn depth(&self, point: Point) -> f64 {
        (self.closest(point) - point).norm()
    }

    /// `point` if it is inside, and else a point under the nearest surface, no deeper than `depth`.
    pub fn inside(&self, point: Point, depth: f64) -> Point {
        let Some(hit) = self.tree.closest(point).filter(|_| !self.contains(point)) else { return point };
        let inward = (hit.point - point).try_normalize(1e-9).unwrap_or(-self.normals[hit.triangle as usize]);
        let start = hit.point + inward * (1e-4 * depth);
        start + inward * (0.5 * self.reach(start, inward)).min(depth)
    }

    /// The step towards the middle of what is near `point` in these `directions`. Far walls count as near ones.
    pub fn centring(&self, point: Point, directions: impl Iterator<Item = Point>) -> Point {
        let rays: Vec<(Point, f64)> = directions.map(|direction| (direction, self.reach(point, direction))).collect();
        let limit = 3.0 * rays.iter().map(|ray| ray.1).fold(f64::INFINITY, f64::min);
        rays.iter().map(|(direction, reach)| direction * reach.min(limit)).sum::<Point>() / rays.len() as f64
    }
}
