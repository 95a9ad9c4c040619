//! The profile of a turned part, in radius and height.

use std::collections::BTreeMap;

use tsolid_mesh::{Features, Surface};

use crate::axis::Axis;
use crate::layout::{Outline, Point2};

/// The plane of the slice is turned by this angle, so that it passes no vertex of a regular mesh.
const ASIDE: f64 = 1e-3;

/// The loops of the slice through the axis and its first direction across, on that side of the axis.
///
/// Points within `tolerance` of the axis are put on it, and the loops are closed along it.
pub fn profile(surface: &Surface, features: &Features, axis: &Axis, tolerance: f64) -> Vec<Outline> {
    let side = |vertex: u32| axis.plan(surface.vertices()[vertex as usize]).dot(&Point2::new(-ASIDE, 1.0));
    let mut onward = BTreeMap::new();
    for (number, &[a, b, c]) in surface.triangles().iter().enumerate() {
        let sides = [a, b, c].map(|vertex| side(vertex) > 0.0);
        let edge = |is_rising: bool| (0..3).find(|&n| sides[n] != is_rising && sides[(n + 1) % 3] == is_rising);
        if let (Some(rising), Some(falling)) = (edge(true), edge(false)) {
            let vertex = |n: usize| [a, b, c][n % 3];
            onward.insert([vertex(rising), vertex(rising + 1)], ([vertex(falling + 1), vertex(falling)], number));
        }
    }
    let (mut outlines, mut poles) = (Vec::new(), Vec::new());
    while let Some((&start, _)) = onward.first_key_value() {
        let steps = Vec::from_iter(std::iter::successors(onward.remove(&start), |(edge, _)| onward.remove(edge)));
        let crossing = |n: usize| {
            let ([below, above], triangle) = steps[n];
            let (ends, share) =
                ([below, above].map(|v| surface.vertices()[v as usize]), side(below) / (side(below) - side(above)));
            let is_corner = features.patches.get(triangle) != features.patches.get(steps[(n + 1) % steps.len()].1);
            // The ends of an edge lie on the true surface, and its middle does not.
            let point = axis.meridian(ends[0]).lerp(&axis.meridian(ends[1]), share);
            (axis.plan(ends[0].lerp(&ends[1], share)).x, point, is_corner)
        };
        let mut points = Vec::from_iter((0..steps.len()).map(crossing));
        let Some(behind) = points.iter().position(|point| point.0 <= tolerance) else {
            outlines.push(Outline::closed(points.iter().map(|point| (point.1, point.2))));
            continue;
        };
        points.rotate_left(behind);
        points.push(points[0]);
        let mut open = Outline::default();
        for pair in points.windows(2) {
            let [(x, from, _), (next, to, is_corner)] = [pair[0], pair[1]];
            if (x > tolerance) != (next > tolerance) {
                poles.push(Point2::new(0.0, from.lerp(&to, (x / (x - next)).clamp(0.0, 1.0)).y));
                open.points.extend(poles.last());
                open.corners.push(true);
            }
            if next > tolerance {
                open.points.push(to);
                open.corners.push(is_corner);
            } else if x > tolerance {
                outlines.push(std::mem::take(&mut open));
            }
        }
    }
    poles.sort_by(|a, b| a.y.total_cmp(&b.y));
    let along_axis = |ends: &[Point2]| Outline { points: ends.to_vec(), corners: vec![true; 2], ..Outline::default() };
    outlines.into_iter().chain(poles.chunks_exact(2).map(along_axis)).collect()
}
