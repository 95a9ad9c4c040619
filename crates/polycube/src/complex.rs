//! The topology of a conforming complex of cubes. It knows nothing of positions.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use tsolid_base::DisjointSets;

use crate::Error;

/// The coordinates, 0 or 1, of corner `i + 2j + 4k` of a cube.
#[inline]
pub fn corner_offset(corner: usize) -> [i32; 3] {
    [0, 1, 2].map(|axis| (corner >> axis & 1) as i32)
}

/// The corners of side `2 * axis + high`, numbered `s + 2t` so that `s` cross `t` points outward.
#[inline]
pub fn side_corners(side: usize) -> [usize; 4] {
    let (axis, high) = (side / 2, side % 2);
    let (base, s, t) = (high << axis, 1 << ((axis + 2 - high) % 3), 1 << ((axis + 1 + high) % 3));
    [base, base | s, base | t, base | s | t]
}

/// A lattice point in the coordinates of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Image {
    /// The cell.
    pub cell: u32,
    /// Coordinates from the cell's corner 0.
    pub at: [i32; 3],
}

/// Right-handed cubes glued along whole faces, in any orientation and with any valence.
///
/// Corners are numbered `i + 2j + 4k`. Cells that share the vertices of an edge or a face share that edge or face.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Vec<[u32; 8]>", into = "Vec<[u32; 8]>")]
pub struct Complex {
    cells: Vec<[u32; 8]>,
    /// For each vertex, the cells around it in increasing order.
    stars: Vec<Vec<u32>>,
    neighbours: Vec<[Option<u32>; 6]>,
}

impl From<Complex> for Vec<[u32; 8]> {
    fn from(complex: Complex) -> Self {
        complex.cells
    }
}

impl TryFrom<Vec<[u32; 8]>> for Complex {
    type Error = Error;

    fn try_from(cells: Vec<[u32; 8]>) -> Result<Self, Error> {
        let count = cells.as_flattened().iter().max().map_or(0, |&v| v as usize + 1);
        if count == 0 || count > 8 * cells.len() {
            return Err(Error::Complex("it is empty, or a vertex belongs to no cell"));
        }
        let mut stars: Vec<Vec<u32>> = (0..count).map(|_| Vec::with_capacity(8)).collect();
        for (cell, corners) in cells.iter().enumerate() {
            if (1..8).any(|n| corners[..n].contains(&corners[n])) {
                return Err(Error::Complex("a cell uses a vertex twice"));
            }
            corners.iter().for_each(|&v| stars[v as usize].push(cell as u32));
        }
        if stars.iter().any(|star| star.is_empty() || star.len() > Self::MOST_AROUND_VERTEX) {
            return Err(Error::Complex("a vertex belongs to no cell, or to more than 64"));
        }
        let complex = Self { neighbours: Vec::new(), cells, stars };
        let examine = |cell: u32| {
            let mut neighbours = [None; 6];
            for (side, neighbour) in neighbours.iter_mut().enumerate() {
                *neighbour = complex.find_neighbour(cell, side)?;
            }
            complex.check_edges(cell).map(|()| neighbours)
        };
        // Gathering them all first makes the error that of the first faulty cell.
        let found: Vec<_> = (0..complex.cells.len() as u32).into_par_iter().with_min_len(256).map(examine).collect();
        Ok(Self { neighbours: found.into_iter().collect::<Result<_, _>>()?, ..complex })
    }
}

impl Complex {
    /// A set of the cells around a vertex fits one word.
    pub const MOST_AROUND_VERTEX: usize = 64;

    /// So does a set of the octants around a point of an edge, which has two in each cell.
    const MOST_AROUND_EDGE: usize = Self::MOST_AROUND_VERTEX / 2;

    fn check_edges(&self, cell: u32) -> Result<(), Error> {
        let edges = (0..8).flat_map(|corner| [1, 2, 4].map(|step| [corner, corner ^ step])).filter(|[a, b]| a < b);
        for [from, to] in edges.map(|edge| edge.map(|corner| self.cell(cell)[corner])) {
            let mut valence = 0;
            for corners in self.star(from).iter().map(|&other| self.cell(other)).filter(|c| c.contains(&to)) {
                let [a, b] = [from, to].map(|end| corners.iter().position(|&v| v == end).unwrap_or(0));
                if !(a ^ b).is_power_of_two() {
                    return Err(Error::Complex("an edge of one cell is a diagonal of another"));
                }
                valence += 1;
            }
            if valence > Self::MOST_AROUND_EDGE {
                return Err(Error::Complex("an edge belongs to more than 32 cells"));
            }
        }
        Ok(())
    }

    fn find_neighbour(&self, cell: u32, side: usize) -> Result<Option<u32>, Error> {
        let [a, b, c, d] = self.face(cell, side);
        let holds_face = |other: &&u32| **other != cell && [b, c, d].iter().all(|v| self.cell(**other).contains(v));
        let mut others = self.star(a).iter().filter(holds_face);
        let Some(&other) = others.next() else { return Ok(None) };
        let mirrored = [[a, c, b, d], [b, a, d, c], [d, b, c, a], [c, d, a, b]];
        if others.next().is_some() || !(0..6).any(|side| mirrored.contains(&self.face(other, side))) {
            return Err(Error::Complex("a face is not shared by two cells on opposite sides of it"));
        }
        Ok(Some(other))
    }

    /// The corners of every cell.
    pub fn cells(&self) -> &[[u32; 8]] {
        &self.cells
    }

    /// The corners of one cell.
    pub fn cell(&self, cell: u32) -> &[u32; 8] {
        &self.cells[cell as usize]
    }

    /// The vertices of one side, ordered as [`side_corners`].
    pub fn face(&self, cell: u32, side: usize) -> [u32; 4] {
        side_corners(side).map(|corner| self.cell(cell)[corner])
    }

    /// How many vertices there are.
    pub fn vertex_count(&self) -> usize {
        self.stars.len()
    }

    /// The cells around `vertex`.
    pub fn star(&self, vertex: u32) -> &[u32] {
        &self.stars[vertex as usize]
    }

    /// The cell across one side.
    pub fn neighbour(&self, cell: u32, side: usize) -> Option<u32> {
        self.neighbours[cell as usize][side]
    }

    /// The cell and side of every boundary face.
    pub fn boundary(&self) -> impl Iterator<Item = (u32, usize)> + '_ {
        let sides = (0..self.cells.len() as u32).flat_map(|cell| (0..6).map(move |side| (cell, side)));
        sides.filter(|&(cell, side)| self.neighbour(cell, side).is_none())
    }

    /// The vertices of one side, anticlockwise from outside.
    pub fn outline(&self, cell: u32, side: usize) -> [u32; 4] {
        let [a, b, c, d] = self.face(cell, side);
        [a, b, d, c]
    }

    /// The other end of each edge from `vertex`, once for each cell round that edge.
    pub fn adjacent(&self, vertex: u32) -> Vec<u32> {
        let in_cell = |&cell: &u32| {
            let corners = self.cell(cell);
            let own = corners.iter().position(|&v| v == vertex).unwrap_or(0);
            [1, 2, 4].map(|step| corners[own ^ step])
        };
        self.star(vertex).iter().flat_map(in_cell).collect()
    }

    /// The Euler characteristic of the boundary.
    pub fn boundary_euler(&self) -> i64 {
        let vertices: FxHashSet<u32> = self.boundary().flat_map(|(cell, side)| self.face(cell, side)).collect();
        vertices.len() as i64 - self.boundary().count() as i64
    }

    /// The same lattice point in every cell that holds it, by increasing cell. Cell `c` spans `extent(c)`.
    pub fn images(&self, point: Image, extent: impl Fn(u32) -> [i32; 3]) -> impl Iterator<Item = Image> {
        let (corners, size) = (self.cell(point.cell), extent(point.cell));
        let base: usize = (0..3).map(|a| usize::from(point.at[a] == size[a]) << a).sum();
        let spans = [0, 1, 2].map(|a| point.at[a] != 0 && point.at[a] != size[a]);
        let star = self.star(corners[base]);
        let is_inside = spans == [true; 3];
        star.iter().filter(move |&&cell| !is_inside || cell == point.cell).filter_map(move |&cell| {
            if cell == point.cell {
                return Some(point);
            }
            let (theirs, size) = (self.cell(cell), extent(cell));
            let origin = theirs.iter().position(|&v| v == corners[base])?;
            let mut at = [0, 1, 2].map(|b| corner_offset(origin)[b] * size[b]);
            for a in (0..3).filter(|&a| spans[a]) {
                let b = (0..3).find(|&b| theirs[origin ^ 1 << b] == corners[base | 1 << a])?;
                at[b] = (at[b] - point.at[a]).abs();
            }
            Some(Image { cell, at })
        })
    }

    /// Numbers the chords, the classes of edges that lie opposite each other in cells, and gives each cell's three.
    pub fn chords(&self) -> Vec<[usize; 3]> {
        let mut chords = DisjointSets::new(3 * self.cells.len());
        for (cell, axis) in (0..self.cells.len() as u32).flat_map(|cell| (0..3).map(move |axis| (cell, axis))) {
            for corner in (0..8).filter(|corner| corner >> axis & 1 == 0) {
                let mut at = corner_offset(corner).map(|x| 2 * x);
                at[axis] = 1;
                for image in self.images(Image { cell, at }, |_| [2; 3]) {
                    let along = image.at.iter().position(|&x| x == 1).unwrap_or(0);
                    chords.join(3 * cell as usize + axis, 3 * image.cell as usize + along);
                }
            }
        }
        chords.labels().1.as_chunks().0.to_vec()
    }
}
