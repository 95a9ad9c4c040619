//! Faces with any number of corners, cut into triangles.

use crate::{Place, ReadError, limits};
use tsolid_mesh::{Point, Soup};

/// A corner that turns by less than this many radians is straight, so that rounding makes no slivers of a side.
const STRAIGHT: f64 = 1e-6;
/// Ear clipping is cubic at worst. A file may take this many steps, about a second, beside `STEPS_PER_CORNER`.
const STEPS: usize = 200_000_000;
/// Enough for any number of faces with a few hundred corners.
const STEPS_PER_CORNER: usize = 1000;
const TRIANGULATE: &str = "export the mesh as triangles";

/// A mesh of quadrilaterals. Every index is in range.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quads {
    /// The vertices.
    pub points: Vec<[f64; 3]>,
    /// The corners of each face.
    pub faces: Vec<[u32; 4]>,
}

fn check_corners(face: &[u32], count: usize, base: u64, place: Place) -> Result<(), ReadError> {
    match face.iter().find(|&&v| v as usize >= count).map(|&v| u64::from(v) + base) {
        Some(named) => Err(place.invalid(format!("a face names vertex {named}, but there are only {count} vertices"))),
        None => Ok(()),
    }
}

/// Vertices and faces, in whichever order the file gives them.
pub(crate) struct Polygons {
    vertices: Vec<Point>,
    corners: Vec<u32>,
    /// The number of corners of each face, and where it was read.
    faces: Vec<(usize, Place)>,
    /// The number that the file gives its first vertex.
    base: u64,
}

impl Polygons {
    pub(crate) fn numbered_from(base: u64) -> Self {
        Self { vertices: Vec::new(), corners: Vec::new(), faces: Vec::new(), base }
    }

    /// Adds a vertex, and returns its index.
    pub(crate) fn vertex(&mut self, point: Point) -> Result<u32, ReadError> {
        self.vertices.push(point);
        limits::VERTICES.check(self.vertices.len()).map(|()| self.vertices.len() as u32 - 1)
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    fn triangle_count(&self) -> usize {
        self.corners.len() - 2 * self.faces.len()
    }

    /// Adds a face. One with fewer than three corners is a point or a line, and bounds nothing.
    pub(crate) fn push(&mut self, corners: &[u32], place: Place) -> Result<(), ReadError> {
        if corners.len() > limits::CORNERS {
            return Err(place.refuse(format!("a face is beyond the limit of {} corners", limits::CORNERS), TRIANGULATE));
        }
        if corners.len() >= 3 {
            self.corners.extend(corners);
            self.faces.push((corners.len(), place));
        }
        limits::TRIANGLES.check(self.triangle_count())
    }

    pub(crate) fn into_quads(self) -> Result<Quads, ReadError> {
        if let Some((count, place)) = self.faces.iter().find(|face| face.0 != 4) {
            return Err(place.refuse(format!("a face has {count} corners"), "export a mesh of quads alone"));
        }
        let faces = self.corners.as_chunks().0.to_vec();
        for (face, &(_, place)) in faces.iter().zip(&self.faces) {
            check_corners(face, self.vertices.len(), self.base, place)?;
        }
        Ok(Quads { points: self.vertices.into_iter().map(Into::into).collect(), faces })
    }

    /// Cuts each face of n corners into n - 2 triangles wound like it.
    pub(crate) fn triangulate(self) -> Result<Soup, ReadError> {
        let mut triangles = Vec::with_capacity(self.triangle_count());
        let mut steps = STEPS.saturating_add(STEPS_PER_CORNER.saturating_mul(self.corners.len()));
        let (vertices, mut rest) = (self.vertices, self.corners.as_slice());
        for (count, place) in self.faces {
            let face;
            (face, rest) = rest.split_at(count);
            check_corners(face, vertices.len(), self.base, place)?;
            if let [a, b, c] = *face {
                triangles.push([a, b, c]);
                continue;
            }
            let outline = flatten(face.iter().map(|&v| vertices[v as usize] - vertices[face[0] as usize]).collect());
            let pieces = fan(&outline)
                .or_else(|| clip_ears(&outline, &mut steps))
                .ok_or_else(|| place.refuse(format!("a face of {count} corners is too intricate"), TRIANGULATE))?;
            triangles.extend(pieces.into_iter().map(|piece| piece.map(|i| face[i])));
        }
        Ok(Soup { vertices, triangles })
    }
}

type Flat = [f64; 2];

/// Projects along the largest component of Newell's normal, so that the outline runs anticlockwise.
fn flatten(points: Vec<Point>) -> Vec<Flat> {
    let normal: Point = points.windows(2).map(|pair| pair[0].cross(&pair[1])).sum();
    let axis = normal.iamax();
    points.iter().map(|p| [p[(axis + 1) % 3], p[(axis + 2) % 3] * normal[axis].signum()]).collect()
}

/// Whether the path from `a` through `b` to `c` clearly turns left.
fn turns_left(a: Flat, b: Flat, c: Flat) -> bool {
    let (u, v) = ([b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]]);
    u[0] * v[1] - u[1] * v[0] > STRAIGHT * (u[0] * v[0] + u[1] * v[1]).abs()
}

/// The fan from the first corner, if all its triangles face forward. Other programs cut a warped quad this way.
fn fan(outline: &[Flat]) -> Option<Vec<[usize; 3]>> {
    (2..outline.len()).map(|i| turns_left(outline[0], outline[i - 1], outline[i]).then_some([0, i - 1, i])).collect()
}

/// Meisters' ear clipping. The outline may touch itself, as where a slit leads to a hole. `None` if `steps` run out.
fn clip_ears(outline: &[Flat], steps: &mut usize) -> Option<Vec<[usize; 3]>> {
    let n = outline.len();
    let mut previous: Vec<usize> = (0..n).map(|i| (i + n - 1) % n).collect();
    let mut next: Vec<usize> = (0..n).map(|i| (i + 1) % n).collect();
    let is_convex = |[a, b, c]: [usize; 3]| turns_left(outline[a], outline[b], outline[c]);
    // If any corner lies in an ear, one that is not convex does.
    let mut obstacles: Vec<usize> = (0..n).filter(|&i| !is_convex([previous[i], i, next[i]])).collect();
    let (mut triangles, mut tip, mut misses) = (Vec::with_capacity(n - 2), 1, 0);
    while triangles.len() < n - 2 {
        *steps = steps.checked_sub(1 + obstacles.len())?;
        let ear = [previous[tip], tip, next[tip]];
        let [a, b, c] = ear.map(|i| outline[i]);
        let blocks =
            |p: Flat| !(turns_left(b, a, p) || turns_left(c, b, p) || turns_left(a, c, p) || [a, b, c].contains(&p));
        // An outline with no ear is flat or crosses itself. Cutting anyway keeps the mesh closed for its inspection.
        if misses > n - triangles.len() || (is_convex(ear) && !obstacles.iter().any(|&i| blocks(outline[i]))) {
            triangles.push(ear);
            (next[ear[0]], previous[ear[2]]) = (ear[2], ear[0]);
            obstacles.retain(|&i| i != tip && !(ear.contains(&i) && is_convex([previous[i], i, next[i]])));
            // Skipping a corner spreads the cuts around the outline instead of fanning them.
            (tip, misses) = (next[ear[2]], 0);
        } else {
            (tip, misses) = (ear[2], misses + 1);
        }
    }
    Some(triangles)
}
