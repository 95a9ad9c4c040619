//! The planes that bound the cubes: on the flat faces and the sides of the cylinders' cubes, and evenly between them.

use nalgebra::{Matrix3, Rotation3};
use rayon::prelude::*;
use tsolid_mesh::{Point, Surface};

use super::cylinders::Cylinder;

/// A face is across an axis if its normal has this cosine with it.
const ACROSS: f64 = 0.9999;
/// Planes are no nearer to each other than this share of a cell, and a face needs the square of it to claim one.
const NEAREST: f64 = 0.15;

/// Turns `axes` by a trifle, so that the largest triangle across any of them is exactly across it.
pub fn squared_to_faces(surface: &Surface, axes: Matrix3<f64>) -> Matrix3<f64> {
    let area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|v| surface.vertices()[v as usize]);
        axes.tr_mul(&(b - a).cross(&(c - a)))
    };
    let across = surface.triangles().iter().map(area).filter(|area| area.amax() > ACROSS * area.norm());
    let largest = across.max_by(|a, b| a.norm().total_cmp(&b.norm()));
    let turn =
        largest.and_then(|area| Rotation3::rotation_between(&Point::ith(area.iamax(), area[area.iamax()]), &area));
    axes * turn.unwrap_or_default()
}

/// The planes along one axis, with an empty layer at each end.
pub fn planes(surface: &Surface, cylinders: &[Cylinder], axis: usize, cell_size: f64) -> Vec<f64> {
    let (gap, (low, high)) = (NEAREST * cell_size, surface.bounds());
    let face = |(t, triangle): (usize, &[u32; 3])| {
        let [a, b, c] = triangle.map(|v| surface.vertices()[v as usize]);
        (surface.normal(t)[axis].abs() > ACROSS).then(|| (a[axis], (b - a).cross(&(c - a)).norm() / 2.0))
    };
    let mut faces: Vec<(f64, f64)> = surface.triangles().par_iter().enumerate().filter_map(face).collect();
    faces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let levels =
        faces.chunk_by(|a, b| b.0 - a.0 < 0.01 * gap).map(|level| (level[0].0, level.iter().map(|face| face.1).sum()));
    let mut claims: Vec<(f64, f64)> = levels.filter(|level| level.1 > gap * gap).collect();
    claims.sort_by(|a, b| b.1.total_cmp(&a.1));
    let sides = cylinders.iter().flat_map(|cylinder| cylinder.cube().map(|corner| corner[axis]));

    let mut fixed: Vec<f64> = Vec::new();
    for plane in claims.into_iter().map(|claim| claim.0).chain(sides).chain([low[axis], high[axis]]) {
        if fixed.iter().all(|other| (other - plane).abs() >= gap) {
            fixed.push(plane);
        }
    }
    fixed.sort_by(f64::total_cmp);
    let last = fixed[fixed.len() - 1];
    let between = fixed.windows(2).flat_map(|pair| {
        let count = ((pair[1] - pair[0]) / cell_size + 0.3).round().max(1.0);
        (0..count as usize).map(move |n| pair[0] + (pair[1] - pair[0]) * n as f64 / count)
    });
    [fixed[0] - cell_size].into_iter().chain(between).chain([last, last + cell_size]).collect()
}
