//! The cells and nodes of a mesh that has been subdivided any number of times, found without building it.
//!
//! At level `l` a face has the coordinates `0..=2^l`, from its corner 0 towards its corners 1 and 3. Beyond a boundary
//! side there is one more row of nodes, the rim, which completes the open knot vector.

use super::quads::{Quads, previous};

/// The offsets of a square's corners.
pub const CORNERS: [[i32; 2]; 4] = [[0, 0], [1, 0], [1, 1], [0, 1]];

/// A square of one level, named by its lowest corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Square {
    pub face: u32,
    pub level: u32,
    pub at: [i32; 2],
}

/// A vertex or rim point of one level, named from just one of the faces that share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    face: u32,
    pub level: u32,
    at: [i32; 2],
}

impl Square {
    pub fn whole(face: u32) -> Self {
        Self { face, level: 0, at: [0; 2] }
    }

    pub fn child(self, corner: usize) -> Self {
        Self { level: self.level + 1, at: [0, 1].map(|a| 2 * self.at[a] + CORNERS[corner][a]), ..self }
    }

    pub fn parent(self) -> Option<Self> {
        Some(Self { level: self.level.checked_sub(1)?, at: self.at.map(|x| x / 2), ..self })
    }
}

/// The coordinates in a square of `size` of the point that is `x` along a side and `y` away from it.
pub fn from_side(side: u32, size: i32, [x, y]: [i32; 2]) -> [i32; 2] {
    [[x, y], [size - y, x], [size - x, size - y], [y, size - x]][side as usize % 4]
}

impl Quads {
    /// A point's coordinates in each face that has it, where faces measure `size`.
    fn aliases(&self, face: u32, size: i32, at: [i32; 2]) -> Vec<(u32, [i32; 2])> {
        let (mut found, mut done) = (vec![(face, at)], 0);
        while let Some(&(face, at)) = found.get(done) {
            for side in 0..4 {
                if let ([x, 0], Some(twin)) = (from_side(4 - side, size, at), self.twin(4 * face + side)) {
                    let alias = (twin / 4, from_side(twin, size, [size - x, 0]));
                    if !found.contains(&alias) {
                        found.push(alias);
                    }
                }
            }
            done += 1;
        }
        found
    }

    /// The node at an offset from a cell's lowest corner.
    pub fn node(&self, Square { face, level, at }: Square, offset: [i32; 2]) -> Node {
        let (size, at) = (1 << level, [0, 1].map(|a| at[a] + offset[a]));
        let (face, at) = if at.iter().all(|&x| x != 0 && x != size) {
            (face, at)
        } else if let Some(corner) = CORNERS.iter().position(|corner| corner.map(|x| x * size) == at) {
            let edge = self.leaving(self.faces[face as usize][corner]);
            (edge / 4, from_side(edge, size, [0; 2]))
        } else {
            self.aliases(face, size, at).into_iter().fold((face, at), Ord::min)
        };
        Node { face, level, at }
    }

    /// The cells that have the point `offset / ratio` of `cell`, each with the point's offset in it.
    pub fn sharing(&self, cell: Square, ratio: i32, offset: [i32; 2]) -> Vec<(Square, [i32; 2])> {
        let (level, last) = (cell.level, (1 << cell.level) - 1);
        let point = [0, 1].map(|a| ratio * cell.at[a] + offset[a]);
        let range = |x: i32| ((x - 1) / ratio).clamp(0, last)..=(x / ratio).clamp(0, last);
        let mut cells = Vec::with_capacity(4);
        for (face, [x, y]) in self.aliases(cell.face, ratio << level, point) {
            for j in range(y) {
                cells.extend(range(x).map(|i| (Square { face, level, at: [i, j] }, [x - ratio * i, y - ratio * j])));
            }
        }
        cells
    }

    /// The cells of a node's own level, or of the one before if `is_coarser`, that have it.
    pub fn around(&self, Node { face, level, at }: Node, is_coarser: bool) -> Vec<(Square, [i32; 2])> {
        let steps = u32::from(is_coarser);
        self.sharing(Square { face, level: level - steps, at: [0; 2] }, 1 << steps, at)
    }

    /// The cells that touch one corner of a cell.
    pub fn touching(&self, cell: Square, corner: [i32; 2]) -> impl Iterator<Item = Square> + use<> {
        self.sharing(cell, 1, corner).into_iter().map(|pair| pair.0)
    }

    /// The cells on which a node's B-spline does not vanish, some of them more than once.
    pub fn support(&self, node: Node) -> impl Iterator<Item = Square> {
        self.around(node, false).into_iter().flat_map(move |(cell, offset)| {
            let is_reached = move |corner: &[i32; 2]| (0..2).all(|a| (corner[a] - offset[a]).abs() < 2);
            CORNERS.into_iter().filter(is_reached).flat_map(move |corner| self.touching(cell, corner))
        })
    }

    /// Whether a cell's lower and upper end along an axis are on the boundary.
    pub fn open_ends(&self, Square { face, level, at }: Square, axis: usize) -> [bool; 2] {
        let [lower, upper] = [[3, 1], [0, 2]][axis].map(|side| self.twin(4 * face + side).is_none());
        [lower && at[axis] == 0, upper && at[axis] + 1 == 1 << level]
    }

    /// The corner of a cell that is an extraordinary point, and that vertex.
    pub fn extraordinary_corner(&self, cell: Square) -> Option<(u32, u32)> {
        let is_its = |&(corner, vertex): &(u32, u32)| {
            cell.at == from_side(corner, (1 << cell.level) - 1, [0; 2]) && self.is_extraordinary(vertex)
        };
        (0..).zip(self.faces[cell.face as usize]).find(is_its)
    }

    /// The cells around a vertex, anticlockwise, each with its corner there.
    pub fn ring(&self, vertex: u32, level: u32) -> impl Iterator<Item = (Square, u32)> {
        let at = move |edge: u32| from_side(edge, (1 << level) - 1, [0; 2]);
        self.fan(vertex).map(move |edge| (Square { face: edge / 4, level, at: at(edge) }, edge % 4))
    }

    /// For each boundary side, the rim point at its start. At a corner, the two that come before it follow.
    pub fn rim(&self) -> Vec<Node> {
        let nodes = |edge: u32| {
            let count = if self.twin(previous(edge)).is_none() { 3 } else { 1 };
            let node = move |at| self.node(Square::whole(edge / 4), from_side(edge, 1, at));
            [[0, -1], [-1, -1], [-1, 0]].into_iter().take(count).map(node)
        };
        self.boundary().flat_map(nodes).collect()
    }
}
