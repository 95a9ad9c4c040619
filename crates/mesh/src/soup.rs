//! Triangles as a file gives them.

use crate::Point;
use crate::triangle::area_vector;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// Triangles or edges that one thread takes at a time.
pub(crate) const CHUNK: usize = 8192;

/// Any triangles: nothing is promised of them until [`inspect`](crate::inspect()) has seen them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Soup {
    /// Positions.
    pub vertices: Vec<Point>,
    /// Indices into `vertices`.
    pub triangles: Vec<[u32; 3]>,
}

impl Soup {
    /// The `triangles` on vertices given by their coordinates.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Self {
        Self { vertices: vertices.into_iter().map(Point::from).collect(), triangles }
    }

    pub(crate) fn corners(&self, triangle: usize) -> [Point; 3] {
        self.triangles[triangle].map(|v| self.vertices[v as usize])
    }

    pub(crate) fn area(&self) -> f64 {
        self.sum(|corners| area_vector(&corners).norm())
    }

    /// The sum of a `term` for each triangle, added in the same order at any number of threads.
    pub(crate) fn sum(&self, term: impl Fn([Point; 3]) -> f64 + Sync) -> f64 {
        let part = |triangles: &[[u32; 3]]| triangles.iter().map(|t| term(t.map(|v| self.vertices[v as usize]))).sum();
        self.triangles.par_chunks(CHUNK).map(part).collect::<Vec<f64>>().iter().sum()
    }

    /// Whether each vertex belongs to a triangle.
    pub(crate) fn used(&self) -> Vec<bool> {
        let mut used = vec![false; self.vertices.len()];
        self.triangles.as_flattened().iter().for_each(|&v| used[v as usize] = true);
        used
    }

    /// Drops the vertices of no triangle, keeping the order of the rest, and returns how many went.
    pub(crate) fn drop_unused(&mut self) -> usize {
        let used = self.used();
        if !used.contains(&false) {
            return 0;
        }
        let mut renumbered = vec![0; used.len()];
        let mut kept = 0;
        for v in (0..used.len()).filter(|&v| used[v]) {
            renumbered[v] = kept as u32;
            self.vertices[kept] = self.vertices[v];
            kept += 1;
        }
        self.vertices.truncate(kept);
        self.vertices.shrink_to_fit();
        self.renumber(&renumbered);
        used.len() - kept
    }

    pub(crate) fn renumber(&mut self, new: &[u32]) {
        self.triangles.as_flattened_mut().iter_mut().for_each(|v| *v = new[*v as usize]);
    }
}
