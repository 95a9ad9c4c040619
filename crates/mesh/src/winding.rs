//! The generalised winding number.

use crate::Point;
use crate::tree::sound_corners;

/// The solid angle that the triangles subtend at `p`, over 4π: one inside a closed outward surface and zero outside.
///
/// Takes time linear in the triangles, and skips those with a missing or non-finite vertex.
pub fn winding_number(vertices: &[Point], triangles: &[[u32; 3]], p: Point) -> f64 {
    // Van Oosterom and Strackee 1983.
    let half_angle = |corners: [Point; 3]| {
        let [a, b, c] = corners.map(|corner| corner - p);
        let [la, lb, lc] = [a, b, c].map(|arm| arm.norm());
        a.dot(&b.cross(&c)).atan2(la * lb * lc + a.dot(&b) * lc + b.dot(&c) * la + c.dot(&a) * lb)
    };
    triangles.iter().filter_map(|&t| sound_corners(vertices, t)).map(half_angle).sum::<f64>() / std::f64::consts::TAU
}
