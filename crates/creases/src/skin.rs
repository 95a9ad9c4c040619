//! The boundary of a complex as a mesh of quadrilaterals.

use rustc_hash::FxHashMap;
use tsolid_mesh::Point;
use tsolid_polycube::{Complex, Subdivision};

/// The vertices of a face, anticlockwise from outside.
pub fn outline(cells: &Complex, cell: u32, side: usize) -> [u32; 4] {
    let [a, b, c, d] = cells.face(cell, side);
    [a, b, d, c]
}

pub struct Skin<'a> {
    pub positions: &'a [Point],
    /// Each face's cell and side.
    pub faces: Vec<(u32, usize)>,
    pub outlines: Vec<[u32; 4]>,
    /// For each vertex, those that a boundary edge leads to; none for an inner vertex.
    pub neighbours: Vec<Vec<u32>>,
    normals: Vec<Point>,
    lefts: FxHashMap<[u32; 2], usize>,
}

impl<'a> Skin<'a> {
    pub fn new(roots: &'a Subdivision) -> Self {
        let (positions, faces) = (&roots.vertices[..], roots.cells.boundary().collect::<Vec<_>>());
        let outlines: Vec<[u32; 4]> = faces.iter().map(|&(cell, side)| outline(&roots.cells, cell, side)).collect();
        let (mut neighbours, mut lefts) = (vec![Vec::new(); positions.len()], FxHashMap::default());
        for (face, outline) in outlines.iter().enumerate() {
            for [from, to] in (0..4).map(|n| [outline[n], outline[(n + 1) % 4]]) {
                neighbours[from as usize].push(to);
                lefts.insert([from, to], face);
            }
        }
        let normal = |outline: &[u32; 4]| {
            let [a, b, c, d] = outline.map(|v| positions[v as usize]);
            (c - a).cross(&(d - b)).try_normalize(0.0).unwrap_or_default()
        };
        Self { positions, faces, normals: outlines.iter().map(normal).collect(), outlines, neighbours, lefts }
    }

    pub fn vertices(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.positions.len() as u32).filter(|&v| !self.neighbours[v as usize].is_empty())
    }

    /// The faces to the left and to the right of a boundary edge.
    pub fn sides(&self, [from, to]: [u32; 2]) -> [usize; 2] {
        [[from, to], [to, from]].map(|edge| self.lefts.get(&edge).copied().unwrap_or(0))
    }

    pub fn side_normals(&self, edge: [u32; 2]) -> [Point; 2] {
        self.sides(edge).map(|face| self.normals[face])
    }
}
