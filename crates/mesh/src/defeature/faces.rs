//! A surface divided into faces, with the loops that bound them.

use tsolid_base::DisjointSets;

use crate::topology::{Edges, ends, next};
use crate::triangle::area_vector;
use crate::{Point, Surface};

/// A vertex this near a plane, over the size, is in it: the last digit of a coordinate printed with six.
pub const COPLANAR: f64 = 1e-5;
/// A tiny triangle may be that near a plane and yet stand across it, so the normals must agree to this cosine too.
const PARALLEL: f64 = 0.99;

/// A closed path of half-edges with one face to their left.
pub struct Loop {
    pub face: usize,
    pub half_edges: Vec<usize>,
}

pub struct Faces<'a> {
    pub surface: &'a Surface,
    /// The longest edge of the bounding box.
    pub size: f64,
    /// The unit normal of each triangle.
    pub normals: Vec<Point>,
    /// For each half-edge, the one that runs back.
    pub twins: Vec<usize>,
    /// The face of each triangle.
    pub of: Vec<usize>,
    /// The triangles of each face.
    pub triangles: Vec<Vec<usize>>,
    pub loops: Vec<Loop>,
    /// The loops of each face.
    pub loops_of: Vec<Vec<usize>>,
    /// The loop of each half-edge that bounds a face.
    pub loop_at: Vec<Option<usize>>,
}

impl<'a> Faces<'a> {
    /// The patches within which the normal turns by at most `degrees` at an edge.
    pub fn smooth(surface: &'a Surface, degrees: f64) -> Self {
        let (faces, least) = (Self::undivided(surface), degrees.to_radians().cos());
        let sides = faces.twins.iter().enumerate().map(|(g, h)| [g / 3, h / 3]);
        let smooth = sides.filter(|&[s, t]| faces.normals[s].dot(&faces.normals[t]) >= least);
        let (count, labels) = DisjointSets::joining(faces.normals.len(), smooth).labels();
        faces.divided(count, labels)
    }

    /// The flat pieces, down to the facets of curved faces. Each grows from its largest triangle, whose normal is surest.
    pub fn planes(surface: &'a Surface) -> Self {
        let faces = Self::undivided(surface);
        let areas = Vec::from_iter(surface.faces().map(|corners| area_vector(&corners).norm()));
        let mut seeds = Vec::from_iter(0..areas.len());
        seeds.sort_by(|&s, &t| areas[t].total_cmp(&areas[s]));
        let (mut labels, mut count) = (vec![None; areas.len()], 0);
        for seed in seeds {
            if labels[seed].is_some() {
                continue;
            }
            let (origin, normal) = (faces.corners(seed)[0], faces.normals[seed]);
            let is_in = |p: &Point| (p - origin).dot(&normal).abs() <= COPLANAR * faces.size;
            let mut pending = vec![seed];
            labels[seed] = Some(count);
            while let Some(s) = pending.pop() {
                for t in (3 * s..3 * s + 3).map(|h| faces.twins[h] / 3) {
                    let is_parallel = faces.normals[t].dot(&normal) > PARALLEL;
                    if labels[t].is_none() && is_parallel && faces.corners(t).iter().all(is_in) {
                        labels[t] = Some(count);
                        pending.push(t);
                    }
                }
            }
            count += 1;
        }
        faces.divided(count, labels.into_iter().flatten().collect())
    }

    fn undivided(surface: &'a Surface) -> Self {
        let mut twins = vec![0; 3 * surface.triangles().len()];
        Edges::new(surface.triangles()).twins().for_each(|(g, h)| (twins[g], twins[h]) = (h, g));
        let (size, normals) = (surface.frame().size, surface.completed_normals(&surface.hinges()));
        let (of, triangles, loops, loops_of, loop_at) = Default::default();
        Self { surface, size, normals, twins, of, triangles, loops, loops_of, loop_at }
    }

    fn divided(mut self, count: usize, of: Vec<usize>) -> Self {
        (self.triangles, self.loops_of) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        of.iter().enumerate().for_each(|(t, &face)| self.triangles[face].push(t));
        let (twins, mut loop_at) = (&self.twins, vec![None; self.twins.len()]);
        let is_border = |h: usize| of[h / 3] != of[twins[h] / 3];
        // Turning round a vertex meets a border at the latest on coming back to `h`.
        let onward =
            |&h: &usize| std::iter::successors(Some(next(h)), |&g| Some(next(twins[g]))).find(|&g| is_border(g));
        for start in (0..twins.len()).filter(|&h| is_border(h)) {
            let is_new = |&h: &usize| loop_at[h].is_none() && loop_at[h].replace(self.loops.len()).is_none();
            let half_edges = Vec::from_iter(std::iter::successors(Some(start), onward).take_while(is_new));
            if !half_edges.is_empty() {
                self.loops_of[of[start / 3]].push(self.loops.len());
                self.loops.push(Loop { face: of[start / 3], half_edges });
            }
        }
        Self { of, loop_at, ..self }
    }

    pub fn corners(&self, triangle: usize) -> [Point; 3] {
        self.surface.soup().corners(triangle)
    }

    pub fn point(&self, vertex: u32) -> Point {
        self.surface.vertices()[vertex as usize]
    }

    pub fn ends(&self, half_edge: usize) -> [u32; 2] {
        ends(self.surface.triangles(), half_edge)
    }

    pub fn segment(&self, half_edge: usize) -> [Point; 2] {
        self.ends(half_edge).map(|v| self.point(v))
    }

    pub fn length(&self, half_edge: usize) -> f64 {
        let [from, to] = self.segment(half_edge);
        (to - from).norm()
    }

    /// The face on the other side of a half-edge.
    pub fn beyond(&self, half_edge: usize) -> usize {
        self.of[self.twins[half_edge] / 3]
    }

    /// The half-edges that bound a face.
    pub fn border(&self, face: usize) -> impl Iterator<Item = usize> {
        self.loops_of[face].iter().flat_map(|&own| self.loops[own].half_edges.iter().copied())
    }

    pub fn area(&self, face: usize) -> f64 {
        self.triangles[face].iter().map(|&t| area_vector(&self.corners(t)).norm()).sum()
    }
}
