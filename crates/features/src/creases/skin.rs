//! The boundary of the root cells, with its places and normals.

use tsolid_mesh::Point;
use tsolid_polycube::Subdivision;

pub struct Skin<'a> {
    quads: tsolid_polycube::Skin,
    pub positions: &'a [Point],
    normals: Vec<Point>,
    /// The neighbours of each vertex, anticlockwise.
    rings: Vec<Vec<u32>>,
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
        let ring = |vertex: u32| {
            let first = quads.neighbours[vertex as usize].first().copied();
            std::iter::successors(first, |&to| Some(quads.left_of([vertex, to])[3]))
                .take(quads.valence(vertex))
                .collect()
        };
        let rings = (0..positions.len() as u32).map(ring).collect();
        Self {
            normals: (0..quads.faces.len()).map(|face| quads.normal(face, positions)).collect(),
            rings,
            quads,
            positions,
        }
    }

    /// The extraordinary points that padding adds where a smooth curve runs through three vertices.
    pub fn added_points(&self, [before, vertex, after]: [u32; 3]) -> f64 {
        let ring = &self.rings[vertex as usize];
        let [from, to] = [before, after].map(|end| ring.iter().position(|&v| v == end).unwrap_or(0));
        let sides = [from.abs_diff(to), ring.len() - from.abs_diff(to)];
        (sides.iter().filter(|&&faces| faces != 2).count() - usize::from(ring.len() != 4)) as f64
    }

    pub fn side_normals(&self, edge: [u32; 2]) -> [Point; 2] {
        self.sides(edge).map(|face| self.normals[face])
    }
}
