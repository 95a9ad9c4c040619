//! Layers of cells on the boundary of a complex.

use rustc_hash::FxHashMap;
use tsolid_base::{intern, mean_of};

use crate::{Complex, Error, Polycube};

/// How far the corner of an interior cube lies from the surface towards the centres of its cubes.
const DEPTH: f64 = 0.7;

impl Complex {
    /// Whether the cells at the boundary already form a pillow layer: each touches it in one face, and nowhere else.
    pub fn is_pillowed(&self) -> bool {
        let is_in_layer = |vertex: u32, cell: u32| {
            let mut outer = (0..6).filter(|&side| self.neighbour(cell, side).is_none());
            outer.next().is_some_and(|side| self.face(cell, side).contains(&vertex)) && outer.next().is_none()
        };
        let mut vertices = self.boundary().flat_map(|(cell, side)| self.face(cell, side));
        vertices.all(|vertex| self.star(vertex).iter().all(|&cell| is_in_layer(vertex, cell)))
    }

    /// Adds a cell, with the axes of the one beneath, on each of some boundary `faces`.
    ///
    /// New cells and vertices follow the old. With the complex comes the vertex beneath each new one.
    pub fn covered(&self, faces: &[(u32, usize)]) -> Result<(Self, Vec<u32>), Error> {
        let (mut cells, mut twins, mut sources) = (self.cells().to_vec(), FxHashMap::default(), Vec::new());
        let first = self.vertex_count() as u32;
        for &(cell, side) in faces {
            let (normal, corners) = (1 << (side / 2), self.cell(cell));
            cells.push(std::array::from_fn(|corner| match corner & normal == side % 2 * normal {
                true => first + intern(&mut twins, &mut sources, corners[corner], || corners[corner]),
                false => corners[corner ^ normal],
            }));
        }
        Ok((Self::try_from(cells)?, sources))
    }
}

impl Polycube {
    /// Draws the blocks back from the boundary, and fills the gap with a boundary cube on each face (Liu 2015, §4.2.3).
    pub fn with_boundary_cubes(self) -> Result<Self, Error> {
        let (blocks, sources) = self.blocks.covered(&self.blocks.boundary().collect::<Vec<_>>())?;
        let mut vertices = self.vertices.clone();
        for &vertex in &sources {
            let corners = self.blocks.star(vertex).iter().flat_map(|&block| self.blocks.cell(block));
            let middle = mean_of(&self.vertices, &corners.copied().collect::<Vec<_>>());
            vertices.push(self.vertices[vertex as usize]);
            vertices[vertex as usize] = vertices[vertex as usize].lerp(&middle, DEPTH);
        }
        Ok(Self { blocks, vertices, map: None, ..self })
    }
}
