//! The planes that bound the cubes: on the flat faces and the sides of the cylinders' cubes, and evenly between them.

use nalgebra::{Matrix3, Rotation3};
use rayon::prelude::*;
use tsolid_mesh::{Point, Surface, TriangleTree};

use super::cylinders::Cylinder;

/// A face is across an axis if its normal has this cosine with it.
const ACROSS: f64 = 0.9999;
/// Planes are no nearer to each other than this share of a cell, and a face needs the square of it to claim one.
const NEAREST: f64 = 0.15;
/// At a thin wall, a narrow gap or a small hole they may come as near as this share of its width, so that it keeps a layer.
const NEAREST_IN_WIDTHS: f64 = 0.4;
/// Layers beside such a thin one grow by this factor, in at most so many steps. A spline folds at a sudden change.
const GRADING: f64 = 2.0;
const MOST_GRADES: usize = 4;

/// Turns `axes` by a trifle, so that the largest triangle across any of them is exactly across it.
pub fn squared_to_faces(surface: &Surface, axes: Matrix3<f64>) -> Matrix3<f64> {
    let areas = surface.faces().map(|[a, b, c]| axes.tr_mul(&(b - a).cross(&(c - a))));
    let across = areas.filter(|area| area.amax() > ACROSS * area.norm());
    let largest = across.max_by(|a, b| a.norm().total_cmp(&b.norm()));
    let turn =
        largest.and_then(|area| Rotation3::rotation_between(&Point::ith(area.iamax(), area[area.iamax()]), &area));
    axes * turn.unwrap_or_default()
}

/// The `planes` with one more beside each thin layer whose neighbour is much thicker.
fn graded(mut planes: Vec<f64>, cell_size: f64) -> Vec<f64> {
    let thickness = |n: usize| planes.get(n..n + 2).map_or(f64::INFINITY, |pair| pair[1] - pair[0]);
    let step = |n: usize| {
        let (before, after) = (n.checked_sub(1).map_or(f64::INFINITY, thickness), thickness(n + 1));
        let thin = before.min(after);
        let is_abrupt = thin < NEAREST * cell_size && thickness(n).min(cell_size) > 2.0 * GRADING * thin;
        is_abrupt.then(|| if before < after { planes[n] + GRADING * thin } else { planes[n + 1] - GRADING * thin })
    };
    let added: Vec<f64> = (0..planes.len() - 1).filter_map(step).collect();
    planes.extend(added);
    planes.sort_by(f64::total_cmp);
    planes
}

/// The planes along one axis, with an empty layer at each end. `tree` holds the surface.
///
/// They follow the widths at the cylinders, and at the flat faces of one plane, that have more than this `share` of the area.
pub fn planes(
    surface: &Surface,
    tree: &TriangleTree,
    cylinders: &[Cylinder],
    axis: usize,
    cell_size: f64,
    share: f64,
) -> Vec<f64> {
    let (gap, (low, high), least_area) = (NEAREST * cell_size, surface.bounds(), share * surface.area());
    let size = (high - low).max();
    // Each has its place along the axis, its area, and that times its width.
    let face = |(t, triangle): (usize, &[u32; 3])| {
        let ([a, b, c], normal) = (triangle.map(|v| surface.vertices()[v as usize]), surface.normal(t));
        let area = (b - a).cross(&(c - a)).norm() / 2.0;
        let width = || tree.width((a + b + c) / 3.0, normal, size).min(gap / NEAREST_IN_WIDTHS);
        (normal[axis].abs() > ACROSS).then(|| [a[axis], area, area * width()])
    };
    let mut faces: Vec<[f64; 3]> = surface.triangles().par_iter().enumerate().filter_map(face).collect();
    faces.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let total =
        |level: &[[f64; 3]]| level[1..].iter().fold(level[0], |sum, face| [sum[0], sum[1] + face[1], sum[2] + face[2]]);
    let levels = faces.chunk_by(|a, b| b[0] - a[0] < 0.01 * gap).map(total);
    let mut levels: Vec<[f64; 3]> = levels.filter(|level| level[1] > gap * gap).collect();
    levels.sort_by(|a, b| b[1].total_cmp(&a[1]));

    // Each claim is a place, and the width that is to be kept beside it.
    let claim = |[place, area, weighted]: [f64; 3]| (place, if area > least_area { weighted / area } else { size });
    let flats = levels.into_iter().map(claim);
    let sides =
        |cylinder: &Cylinder| cylinder.sides(axis, surface, Some(tree).filter(|_| cylinder.area() > least_area), size);
    let sides = Vec::from_iter(cylinders.iter().map(sides));
    let mut fixed: Vec<f64> = Vec::new();
    for (plane, width) in flats.chain(sides.concat()).chain([(low[axis], size), (high[axis], size)]) {
        if fixed.iter().all(|other| (other - plane).abs() >= gap.min(NEAREST_IN_WIDTHS * width)) {
            fixed.push(plane);
        }
    }
    fixed.sort_by(f64::total_cmp);
    let fixed = (0..MOST_GRADES).fold(fixed, |planes, _| graded(planes, cell_size));
    let last = fixed[fixed.len() - 1];
    let between = fixed.windows(2).flat_map(|pair| {
        let middle = (pair[0] + pair[1]) / 2.0;
        let across = cylinders.iter().zip(&sides).filter(|(_, [low, high])| (low.0..high.0).contains(&middle));
        let thin = across.filter(|(cylinder, [low, high])| low.1.max(high.1) < cylinder.radius);
        let spacing = thin.map(|(cylinder, [low, high])| cylinder.spacing(low.1.max(high.1))).fold(cell_size, f64::min);
        let count = ((pair[1] - pair[0]) / spacing + 0.3).round().max(1.0);
        (0..count as usize).map(move |n| pair[0] + (pair[1] - pair[0]) * n as f64 / count)
    });
    [fixed[0] - cell_size].into_iter().chain(between).chain([last, last + cell_size]).collect()
}
