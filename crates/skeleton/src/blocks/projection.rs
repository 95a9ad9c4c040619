//! Projects the outer corners of the interior cubes, and lays the paths between them on the surface.

use rayon::prelude::*;
use tsolid_base::mean_of;
use tsolid_mesh::Point;
use tsolid_polycube::{Error, Polycube, Skin};

use super::lattice::{Corner, InteriorCubes};
use crate::probe::Probe;

/// Sweeps that spread the columns' pull over their boxes, and that smooth the inside.
const SWEEPS: usize = 40;
/// Sweeps that pull the paths between the projected corners taut on the surface.
const TIGHTENING_SWEEPS: usize = 6;
/// The share of its neighbours' displacement that a corner of a box takes on.
const FOLLOWING: f64 = 0.9;

/// Places the outer corners of the boxes, between the bases of their columns.
fn project(corners: &[Corner], skin: &Skin, probe: &Probe, size: f64) -> Vec<Point> {
    let outer = &skin.neighbours;
    let given = |v: usize| Some(corners[v].in_columns).filter(|sum| sum.1 > 0.0).map(|(sum, count)| sum / count);
    let in_box = |v: usize| corners[v].in_box.unwrap_or_default();
    let free: Vec<usize> = (0..corners.len()).filter(|&v| given(v).is_none() && !outer[v].is_empty()).collect();
    let mut moves = Vec::from_iter((0..corners.len()).map(|v| given(v).map_or(Point::zeros(), |p| p - in_box(v)[0])));
    for _ in 0..SWEEPS {
        free.iter().for_each(|&v| moves[v] = mean_of(&moves, &outer[v]) * FOLLOWING);
    }
    let projected = |v: usize| {
        let ([place, origin], is_outer) = (in_box(v), !outer[v].is_empty());
        let place = given(v).unwrap_or(place + moves[v]);
        let direction = (place - origin).try_normalize(0.0).filter(|_| is_outer && given(v).is_none());
        match direction.and_then(|direction| Some(direction * probe.exit(origin, direction)?)) {
            Some(ray) if ray.norm() < 1.8 * (place - origin).norm() => origin + ray,
            _ if is_outer => probe.closest(place),
            _ => place,
        }
    };
    let mut points: Vec<Point> = (0..corners.len()).into_par_iter().map(projected).collect();
    for _ in 0..TIGHTENING_SWEEPS {
        let tightened = |&v: &usize| {
            let (step, normal) = (mean_of(&points, &outer[v]) - points[v], skin.vertex_normal(v as u32, &points));
            probe.closest_facing(points[v] + 0.5 * (step - normal * normal.dot(&step)), normal, size)
        };
        let moved: Vec<Point> = free.par_iter().map(tightened).collect();
        free.iter().zip(moved).for_each(|(&v, point)| points[v] = point);
    }
    points
}

pub fn enlarged(cubes: InteriorCubes, probe: &Probe, cell_size: f64) -> Result<Polycube, Error> {
    let skin = Skin::new(&cubes.blocks);
    let mut points = project(&cubes.corners, &skin, probe, cell_size);
    let inner = (0..points.len() as u32).filter(|&v| skin.valence(v) == 0);
    let inner: Vec<(usize, Vec<u32>)> = inner.map(|v| (v as usize, cubes.blocks.adjacent(v))).collect();
    for _ in 0..SWEEPS {
        inner.iter().for_each(|(v, around)| points[*v] = mean_of(&points, around));
    }
    match points.iter().all(|point| point.sum().is_finite()) {
        true => Ok(Polycube::new(cubes.blocks, points, cell_size)),
        false => Err(Error::Complex("a cube has no place")),
    }
}
