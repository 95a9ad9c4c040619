//! The boundary of the root cells, with its places and normals.

use tsolid_mesh::Point;
use tsolid_polycube::Subdivision;

pub struct Skin<'a> {
    quads: tsolid_polycube::Skin,
    pub positions: &'a [Point],
    normals: Vec<Point>,
}

impl std::ops::Deref for Skin<'_> {
    type Target = tsolid_polycube::Skin;

    fn deref(&self) -> &Self::Target {
        &self.quads
    }
}

impl<'a> Skin<'a> {
    pub fn new(roots: &'a Subdivision) -> Self {
        let (positions, quads) = (&roots.vertices[..], tsolid_polycube::Skin::new(&roots.cells));
        Self { normals: (0..quads.faces.len()).map(|face| quads.normal(face, positions)).collect(), quads, positions }
    }

    pub fn side_normals(&self, edge: [u32; 2]) -> [Point; 2] {
        self.sides(edge).map(|face| self.normals[face])
    }
}
