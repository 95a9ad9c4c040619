//! The boundary of a complex as a mesh of quadrilaterals.

use rustc_hash::FxHashMap;
use tsolid_mesh::Point;

use crate::Complex;

/// The boundary faces of a [`Complex`], and how they meet. An edge is given by its two vertices, and has a direction.
pub struct Skin {
    /// Each face's cell and side.
    pub faces: Vec<(u32, usize)>,
    /// Each face's vertices, anticlockwise from outside.
    pub outlines: Vec<[u32; 4]>,
    /// For each vertex, those that a boundary edge leads to; none for an inner vertex.
    pub neighbours: Vec<Vec<u32>>,
    lefts: FxHashMap<[u32; 2], usize>,
}

impl Skin {
    /// The boundary of `cells`.
    pub fn new(cells: &Complex) -> Self {
        let faces: Vec<(u32, usize)> = cells.boundary().collect();
        let outlines: Vec<[u32; 4]> = faces.iter().map(|&(cell, side)| cells.outline(cell, side)).collect();
        let (mut neighbours, mut lefts) = (vec![Vec::new(); cells.vertex_count()], FxHashMap::default());
        for (face, outline) in outlines.iter().enumerate() {
            for [from, to] in (0..4).map(|n| [outline[n], outline[(n + 1) % 4]]) {
                neighbours[from as usize].push(to);
                lefts.insert([from, to], face);
            }
        }
        Self { faces, outlines, neighbours, lefts }
    }

    /// The vertices on the boundary.
    pub fn vertices(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.neighbours.len() as u32).filter(|&v| self.valence(v) > 0)
    }

    /// Every edge, in both directions.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        self.outlines.iter().flat_map(|outline| (0..4).map(|n| [outline[n], outline[(n + 1) % 4]]))
    }

    /// The number of faces round a vertex.
    pub fn valence(&self, vertex: u32) -> usize {
        self.neighbours[vertex as usize].len()
    }

    /// Whether each edge has one face to its left, and the faces round each vertex form one fan.
    pub fn is_manifold(&self) -> bool {
        let is_fan = |vertex: u32| {
            let first = self.neighbours[vertex as usize][0];
            let next = |&to: &u32| Some(self.left_of([vertex, to])[3]).filter(|&to| to != first);
            std::iter::successors(Some(first), next).take(self.valence(vertex) + 1).count() == self.valence(vertex)
        };
        self.lefts.len() == 4 * self.faces.len() && self.vertices().all(is_fan)
    }

    /// The faces to the left and to the right of an edge.
    pub fn sides(&self, [from, to]: [u32; 2]) -> [usize; 2] {
        [[from, to], [to, from]].map(|edge| self.lefts.get(&edge).copied().unwrap_or(0))
    }

    /// The outline of the face to the left of an edge, which begins with that edge.
    pub fn left_of(&self, edge: [u32; 2]) -> [u32; 4] {
        let mut outline = self.outlines[self.lefts.get(&edge).copied().unwrap_or(0)];
        let start = outline.iter().position(|&v| v == edge[0]).unwrap_or(0);
        outline.rotate_left(start);
        outline
    }

    /// The next vertex on the parameter line through an edge, unless the edge ends in an extraordinary point.
    pub fn ahead(&self, edge: [u32; 2]) -> Option<u32> {
        (self.valence(edge[1]) == 4).then(|| self.left_of([self.left_of(edge)[2], edge[1]])[2])
    }

    /// The vertices, by rows, of the rectangle of `[wide, high]` faces to the left of `first`, if the skin is a plain grid there.
    pub fn rectangle(&self, first: [u32; 2], [wide, high]: [usize; 2]) -> Option<Vec<Vec<u32>>> {
        let beside = |&edge: &[u32; 2]| Some([edge[1], self.left_of([self.left_of(edge)[2], edge[1]])[2]]);
        let mut rows = vec![vec![first[0]]];
        rows[0].extend(std::iter::successors(Some(first), beside).take(wide).map(|edge| edge[1]));
        for row in 0..high {
            let above: Vec<[u32; 4]> = rows[row].windows(2).map(|pair| self.left_of([pair[0], pair[1]])).collect();
            above.windows(2).all(|pair| pair[0][2] == pair[1][3]).then_some(())?;
            rows.push([above.first()?[3]].into_iter().chain(above.iter().map(|face| face[2])).collect());
        }
        let mut all = rows.concat();
        all.sort_unstable();
        all.is_sorted_by(|a, b| a < b).then_some(rows)
    }

    /// The faces of a [`Skin::rectangle`].
    pub fn faces_of<'a>(&'a self, rows: &'a [Vec<u32>]) -> impl Iterator<Item = usize> + 'a {
        rows[..rows.len() - 1].iter().flat_map(|row| row.windows(2)).map(|pair| self.sides([pair[0], pair[1]])[0])
    }

    /// The edges that leave the `count` vertices nearest to `point`.
    pub fn edges_near(&self, point: Point, count: usize, points: &[Point]) -> Vec<[u32; 2]> {
        let (mut starts, distance) =
            (self.vertices().collect::<Vec<_>>(), |v: &u32| (points[*v as usize] - point).norm());
        starts.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let leaving = |&from: &u32| self.neighbours[from as usize].iter().map(move |&to| [from, to]);
        starts.iter().take(count).flat_map(leaving).collect()
    }

    /// The unit normal of a face, or zero.
    pub fn normal(&self, face: usize, points: &[Point]) -> Point {
        let [a, b, c, d] = self.outlines[face].map(|v| points[v as usize]);
        (c - a).cross(&(d - b)).try_normalize(0.0).unwrap_or_default()
    }

    /// The mean unit normal of the faces round a vertex, or zero.
    pub fn vertex_normal(&self, vertex: u32, points: &[Point]) -> Point {
        let faces = self.neighbours[vertex as usize].iter().filter_map(|&to| self.lefts.get(&[vertex, to]));
        faces.map(|&face| self.normal(face, points)).sum::<Point>().try_normalize(0.0).unwrap_or_default()
    }
}

impl Complex {
    /// How many vertices of the boundary have other than four faces round them.
    pub fn extraordinary_points(&self) -> usize {
        let mut valences = vec![0_u8; self.vertex_count()];
        self.boundary().flat_map(|(cell, side)| self.face(cell, side)).for_each(|v| valences[v as usize] += 1);
        valences.into_iter().filter(|valence| ![0, 4].contains(valence)).count()
    }

    /// The singular graph: each edge that has other than four cells round it, or two on the boundary, with their number.
    pub fn singular_edges(&self) -> Vec<([u32; 2], usize)> {
        let (skin, mut singular) = (Skin::new(self), Vec::new());
        for from in 0..self.vertex_count() as u32 {
            let mut ends = self.adjacent(from);
            ends.sort_unstable();
            for cells in ends.chunk_by(|a, b| a == b).filter(|cells| from < cells[0]) {
                let regular = if skin.neighbours[from as usize].contains(&cells[0]) { 2 } else { 4 };
                singular.extend((cells.len() != regular).then_some(([from, cells[0]], cells.len())));
            }
        }
        singular
    }
}
