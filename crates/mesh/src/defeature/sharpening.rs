//! Removes chamfers by moving their rims to where the faces round them meet.

use std::collections::BTreeMap;

use nalgebra::Matrix3;
use tsolid_base::{DisjointSets, sorted_unique};

use super::chamfers::{Chamfer, RIM_DEGREES, chamfers};
use super::faces::Faces;
use super::flips::{flip_edges, plumpness};
use super::soundness::{Draft, Faults, sound_surface};
use super::{Detail, Pass};
use crate::triangle::area_vector;
use crate::{Point, Soup, Surface};

/// Planes fix a point in the directions in which the squares of their normals sum to this. Facets 8° apart just do.
const FIXED: f64 = 0.01;
/// A joint may lie this share of the chamfer's width off a plane, since the facets of curved flanks do not quite meet.
const OFF_PLANE: f64 = 0.1;
/// A joint lies within this many widths of the rims. Flanks that meet further off are nearly parallel.
const REACH: f64 = 2.0;
/// The least weight of a small plane beside a large one, which keeps the equations well conditioned.
const LEAST_WEIGHT: f64 = 1e-4;
/// A moved triangle that is less plump than this has no normal in single precision.
const SLIVER: f64 = 1e-7;

/// A point on a sharpened edge, into which vertices of both rims merge.
struct Joint {
    /// The length and the middle of its shortest link.
    link: (f64, Point),
    width: f64,
    /// The planes that its vertices lie in, each with such a vertex.
    planes: BTreeMap<usize, u32>,
}

struct Sharpener<'a> {
    planes: Faces<'a>,
    /// The area and the normal of each plane.
    shapes: Vec<(f64, Point)>,
    chamfers: &'a [Chamfer],
}

/// Where the vertices go.
struct Motion {
    /// For each vertex, the one that it merges into.
    merged: Vec<u32>,
    points: Vec<Point>,
    /// The chamfer that moves each vertex, if one does.
    movers: Vec<Option<usize>>,
    /// The chamfer that each triangle goes with, if it goes.
    owners: Vec<Option<usize>>,
}

impl<'a> Sharpener<'a> {
    fn new(surface: &'a Surface, chamfers: &'a [Chamfer]) -> Self {
        let planes = Faces::planes(surface);
        let shape = |own: &Vec<usize>| {
            let area: Point = own.iter().map(|&t| area_vector(&planes.corners(t))).sum();
            (area.norm(), area.try_normalize(0.0).unwrap_or(planes.normals[own[0]]))
        };
        Self { shapes: planes.triangles.iter().map(shape).collect(), planes, chamfers }
    }

    /// The point of a joint's planes that is nearest to its link. Where they miss each other, the large ones stay flat.
    fn place(&self, Joint { link: (_, start), width, planes }: &Joint) -> Option<Point> {
        let largest = planes.keys().map(|&plane| self.shapes[plane].0).fold(f64::MIN_POSITIVE, f64::max);
        let equations = Vec::from_iter(planes.iter().map(|(&plane, &v)| {
            let (area, normal) = self.shapes[plane];
            (normal, normal.dot(&(self.planes.point(v) - start)), (area / largest).max(LEAST_WEIGHT))
        }));
        let spread: Matrix3<f64> = equations.iter().map(|(normal, ..)| normal * normal.transpose()).sum();
        let axes = spread.try_symmetric_eigen(f64::EPSILON, 100)?;
        let loose = (0..3).filter(|&n| axes.eigenvalues[n] < FIXED).map(|n| axes.eigenvectors.column(n));
        let loose: Matrix3<f64> = loose.map(|axis| axis * axis.transpose()).sum();
        let (mut matrix, mut right) = (loose, Point::zeros());
        for (normal, offset, weight) in &equations {
            let fixed = normal - loose * normal;
            matrix += fixed * fixed.transpose() * *weight;
            right += fixed * (offset * weight);
        }
        let step = matrix.cholesky()?.solve(&right);
        let is_met =
            equations.iter().all(|(normal, offset, _)| (normal.dot(&step) - offset).abs() <= OFF_PLANE * width);
        (is_met && step.norm() <= REACH * width).then_some(start + step)
    }

    fn motion(&self, goes: &[bool]) -> Result<Motion, Faults> {
        let (surface, count) = (self.planes.surface, self.planes.surface.vertices().len());
        let going = || self.chamfers.iter().enumerate().filter(|&(n, _)| goes[n]);
        let links = going().flat_map(|(_, chamfer)| &chamfer.links).map(|link| link.map(|v| v as usize));
        let mut sets = DisjointSets::joining(count, links);
        let merged = Vec::from_iter((0..count).map(|v| sets.root(v) as u32));
        let (mut movers, mut owners) = (vec![None; count], vec![None; surface.triangles().len()]);
        let mut joints = BTreeMap::new();
        for (n, chamfer) in going() {
            chamfer.triangles.iter().for_each(|&t| owners[t] = Some(n));
            for &[v, w] in &chamfer.links {
                let [p, q] = [v, w].map(|end| self.planes.point(end));
                let link = ((p - q).norm(), (p + q) / 2.0);
                let joint =
                    joints.entry(merged[v as usize]).or_insert(Joint { link, width: 0.0, planes: BTreeMap::new() });
                joint.link = if link.0 < joint.link.0 { link } else { joint.link };
                joint.width = joint.width.max(chamfer.detail.size);
                movers[v as usize] = Some(n);
            }
        }
        for (t, triangle) in surface.triangles().iter().enumerate().filter(|&(t, _)| owners[t].is_none()) {
            for &v in triangle {
                joints.entry(merged[v as usize]).and_modify(|joint| _ = joint.planes.insert(self.planes.of[t], v));
            }
        }
        let places = BTreeMap::from_iter(joints.iter().map(|(&v, joint)| (v, self.place(joint))));
        let point = |v: usize| places.get(&merged[v]).copied().unwrap_or(Some(surface.vertices()[v]));
        match (0..count).map(point).collect() {
            Some(points) => Ok(Motion { merged, points, movers, owners }),
            None => Err((0..count as u32).filter(|&v| point(v as usize).is_none()).collect()),
        }
    }

    /// The surface after a `motion`. A plane in which it turns a triangle over is triangulated anew.
    fn draft(&self, Motion { merged, points, movers, owners }: Motion) -> Result<Draft, Faults> {
        let is_moved = |v: &u32| movers[*v as usize].is_some();
        let (mut triangles, mut changed, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for (plane, &(_, normal)) in self.planes.triangles.iter().zip(&self.shapes) {
            let left = plane.iter().filter(|&&t| owners[t].is_none());
            let left = left.map(|&t| self.planes.surface.triangles()[t].map(|v| merged[v as usize]));
            let mut own = Vec::from_iter(left.filter(|&[a, b, c]| a != b && b != c && c != a));
            let is_spoilt = |triangle: &&[u32; 3]| {
                plumpness(&points, **triangle, normal) < if triangle.iter().any(is_moved) { SLIVER } else { -SLIVER }
            };
            if !own.as_flattened().iter().any(is_moved) {
                triangles.extend(own);
                continue;
            }
            if own.iter().any(|triangle| is_spoilt(&triangle)) {
                flip_edges(&points, &mut own, normal);
            }
            for triangle in own.iter().filter(is_spoilt) {
                faults.extend(if triangle.iter().any(is_moved) { triangle } else { own.as_flattened() });
            }
            changed.extend(own);
        }
        let unchanged = triangles.len();
        triangles.extend(changed);
        match faults.is_empty() {
            true => Ok(Draft { soup: Soup { vertices: points, triangles }, unchanged }),
            false => Err(sorted_unique(faults)),
        }
    }

    /// For each chamfer, the volume that its triangles and those beside it sweep on their way.
    fn swept_volumes(&self, motion: &Motion) -> Vec<f64> {
        let mut volumes = vec![0.0; self.chamfers.len()];
        for (t, triangle) in self.planes.surface.triangles().iter().enumerate() {
            let Some(n) = motion.owners[t].or(triangle.iter().find_map(|&v| motion.movers[v as usize])) else {
                continue;
            };
            let (from, to) = (self.planes.corners(t), triangle.map(|v| motion.points[v as usize]));
            let shift = (0..3).map(|i| to[i] - from[i]).sum::<Point>() / 3.0;
            // The area is quadratic in time, so Simpson's rule is exact.
            let halfway = area_vector(&[0, 1, 2].map(|i| (from[i] + to[i]) / 2.0));
            volumes[n] += shift.dot(&(area_vector(&from) + 4.0 * halfway + area_vector(&to))) / 6.0;
        }
        volumes
    }
}

/// Leaves out the chamfers that are narrower than `below`.
pub fn without_chamfers(surface: &Surface, below: f64) -> Pass {
    let chamfers = chamfers(&Faces::smooth(surface, *RIM_DEGREES.start()), below);
    if chamfers.is_empty() {
        return Pass::new(None, std::iter::empty());
    }
    let (sharpener, mut volumes) = (Sharpener::new(surface, &chamfers), vec![0.0; chamfers.len()]);
    let touch = Vec::from_iter(chamfers.iter().map(|chamfer| &chamfer.vertices[..]));
    let outcome = sound_surface(surface.vertices().len(), &touch, |goes| {
        let motion = sharpener.motion(goes)?;
        volumes = sharpener.swept_volumes(&motion);
        sharpener.draft(motion)
    });
    Pass::new(outcome, chamfers.iter().zip(volumes).map(|(own, volume_change)| Detail { volume_change, ..own.detail }))
}
