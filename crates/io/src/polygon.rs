//! Faces with any number of corners, cut into triangles.

use tsolid_mesh::{Point, Soup, triangulate};

use crate::{Parsed, Place, limits};

/// Ear clipping is cubic at worst. A file may take this many steps, about a second, beside `STEPS_PER_CORNER`.
const STEPS: usize = 200_000_000;
/// Enough for any number of faces with a few hundred corners.
const STEPS_PER_CORNER: usize = 1000;
const TRIANGULATE: &str = "export the mesh as triangles";

/// A mesh of quadrilaterals. Every index is in range.
#[derive(Clone, Debug)]
pub struct Quads {
    /// The vertices.
    pub points: Vec<[f64; 3]>,
    /// The corners of each face.
    pub faces: Vec<[u32; 4]>,
}

fn check_corners(face: &[u32], count: usize, place: Place) -> Parsed<()> {
    match face.iter().find(|&&v| v as usize >= count) {
        Some(named) => Err(place.invalid(format!("a face names vertex {named}, but there are only {count} vertices"))),
        None => Ok(()),
    }
}

/// Vertices and faces, in whichever order the file gives them.
#[derive(Default)]
pub(crate) struct Polygons {
    vertices: Vec<Point>,
    corners: Vec<u32>,
    /// The number of corners of each face, and where it was read.
    faces: Vec<(usize, Place)>,
}

impl Polygons {
    /// Adds a vertex, and returns its index.
    pub(crate) fn vertex(&mut self, point: Point) -> Parsed<u32> {
        self.vertices.push(point);
        limits::VERTICES.check(self.vertices.len()).map(|()| self.vertices.len() as u32 - 1)
    }

    fn triangle_count(&self) -> usize {
        self.corners.len() - 2 * self.faces.len()
    }

    /// Adds a face. One with fewer than three corners is a point or a line, and bounds nothing.
    pub(crate) fn push(&mut self, corners: &[u32], place: Place) -> Parsed<()> {
        if corners.len() > limits::CORNERS {
            return Err(place.refuse(format!("a face is beyond the limit of {} corners", limits::CORNERS), TRIANGULATE));
        }
        if corners.len() >= 3 {
            self.corners.extend(corners);
            self.faces.push((corners.len(), place));
        }
        limits::TRIANGLES.check(self.triangle_count())
    }

    pub(crate) fn into_quads(self) -> Parsed<Quads> {
        if let Some((count, place)) = self.faces.iter().find(|face| face.0 != 4) {
            return Err(place.refuse(format!("a face has {count} corners"), "export a mesh of quads alone"));
        }
        let faces = self.corners.as_chunks().0.to_vec();
        for (face, &(_, place)) in faces.iter().zip(&self.faces) {
            check_corners(face, self.vertices.len(), place)?;
        }
        Ok(Quads { points: self.vertices.into_iter().map(Into::into).collect(), faces })
    }

    /// Cuts each face of n corners into n - 2 triangles wound like it.
    pub(crate) fn triangulate(self) -> Parsed<Soup> {
        let mut triangles = Vec::with_capacity(self.triangle_count());
        let mut steps = STEPS.saturating_add(STEPS_PER_CORNER.saturating_mul(self.corners.len()));
        let (vertices, mut rest) = (self.vertices, self.corners.as_slice());
        for (count, place) in self.faces {
            let face;
            (face, rest) = rest.split_at(count);
            check_corners(face, vertices.len(), place)?;
            if let [a, b, c] = *face {
                triangles.push([a, b, c]);
                continue;
            }
            let pieces = triangulate(&Vec::from_iter(face.iter().map(|&v| vertices[v as usize])), &mut steps)
                .ok_or_else(|| place.refuse(format!("a face of {count} corners is too intricate"), TRIANGULATE))?;
            triangles.extend(pieces.into_iter().map(|piece| piece.map(|i| face[i])));
        }
        Ok(Soup { vertices, triangles })
    }
}
