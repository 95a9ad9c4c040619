//! A triangle mesh with a field, which gains vertices and edges wherever it is cut.

use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_field::{Field, Kind, critical_points, wedges};
use tsolid_mesh::{Point, Rings, Surface, triangle_edges};

use crate::Error;

/// A cut stays this share of an edge away from its ends, so that it leaves no slivers. The field follows the vertex.
const END_MARGIN: f64 = 0.1;

#[derive(Default)]
pub struct CutMesh {
    pub vertices: Vec<Point>,
    pub values: Vec<f64>,
    pub triangles: Vec<[u32; 3]>,
    /// The triangle on the left of each directed edge.
    left: FxHashMap<[u32; 2], usize>,
    /// The edges on cuts, in both directions.
    cuts: FxHashSet<[u32; 2]>,
}

impl CutMesh {
    pub fn new(surface: &Surface, field: &Field) -> Result<Self, Error> {
        if field.values.len() != surface.vertices().len() {
            return Err(Error::Layout("the field belongs to another surface"));
        }
        let (vertices, values) = (surface.vertices().to_vec(), field.values.clone());
        let mut mesh = Self { vertices, values, ..Self::default() };
        surface.triangles().iter().for_each(|&triangle| mesh.put(mesh.triangles.len(), triangle));
        Ok(mesh)
    }

    fn put(&mut self, index: usize, triangle: [u32; 3]) {
        match self.triangles.get_mut(index) {
            Some(slot) => *slot = triangle,
            None => self.triangles.push(triangle),
        }
        self.left.extend(triangle_edges(triangle).map(|edge| (edge, index)));
    }

    fn add_vertex(&mut self, position: Point, value: f64) -> u32 {
        self.vertices.push(position);
        self.values.push(value);
        self.vertices.len() as u32 - 1
    }

    pub fn rings(&self) -> Rings {
        Rings::new(self.vertices.len(), &self.triangles)
    }

    pub fn position(&self, vertex: u32) -> Point {
        self.vertices[vertex as usize]
    }

    pub fn left_of(&self, edge: [u32; 2]) -> Result<usize, Error> {
        self.left.get(&edge).copied().ok_or(Error::Layout("a cut leaves the mesh's edges"))
    }

    /// Puts a new vertex `share` of the way along an edge.
    pub fn split(&mut self, [a, b]: [u32; 2], share: f64) -> u32 {
        let value = self.values[a as usize] + share * (self.values[b as usize] - self.values[a as usize]);
        let middle = self.add_vertex(self.position(a).lerp(&self.position(b), share), value);
        for [from, to] in [[a, b], [b, a]] {
            if let Some(index) = self.left.remove(&[from, to]) {
                let third = self.triangles[index].into_iter().find(|v| ![from, to].contains(v)).unwrap_or(from);
                self.put(index, [from, middle, third]);
                self.put(self.triangles.len(), [middle, to, third]);
            }
            if self.cuts.remove(&[from, to]) {
                self.cuts.extend([[from, middle], [middle, to]]);
            }
        }
        middle
    }

    /// Where the contour at `level` crosses an edge, as a share of it.
    pub fn crossing(&self, edge: [u32; 2], level: f64) -> f64 {
        let [from, to] = edge.map(|v| self.values[v as usize]);
        (level - from) / (to - from)
    }

    /// Cuts along a contour, given by the edges it crosses, and returns its new vertices in the same order.
    pub fn cut_contour(&mut self, crossed: &[[u32; 2]], level: f64) -> Vec<u32> {
        let mut ring = Vec::new();
        for &edge in crossed {
            let vertex = self.split(edge, self.crossing(edge, level).clamp(END_MARGIN, 1.0 - END_MARGIN));
            self.values[vertex as usize] = level;
            ring.push(vertex);
        }
        self.cut_path(&ring);
        self.cut_path(&[ring[ring.len() - 1], ring[0]]);
        ring
    }

    pub fn cut_path(&mut self, path: &[u32]) {
        self.cuts.extend(path.windows(2).flat_map(|pair| [[pair[0], pair[1]], [pair[1], pair[0]]]));
    }

    pub fn is_on_cut(&self, vertex: u32, rings: &Rings) -> bool {
        rings.of(vertex).iter().any(|&other| self.cuts.contains(&[vertex, other]))
    }

    /// Splits each edge that joins two cuts, which a chart with straight sides could flatten into its side.
    pub fn split_shortcuts(&mut self) {
        let on_cut: FxHashSet<u32> = self.cuts.iter().map(|edge| edge[0]).collect();
        let is_shortcut =
            |&[a, b]: &[u32; 2]| a < b && on_cut.contains(&a) && on_cut.contains(&b) && !self.cuts.contains(&[a, b]);
        for edge in Vec::from_iter(self.triangles.iter().copied().flat_map(triangle_edges).filter(is_shortcut)) {
            self.split(edge, 0.5);
        }
    }

    /// The triangles reached from `start` without crossing a cut, breadth first, each with the edge it was entered by.
    pub fn region(&self, start: [u32; 2]) -> Result<Vec<(usize, [u32; 2])>, Error> {
        let mut found = vec![(self.left_of(start)?, start)];
        let mut seen = FxHashSet::from_iter([found[0].0]);
        let mut next = 0;
        while let Some(&(index, _)) = found.get(next) {
            for [a, b] in triangle_edges(self.triangles[index]).into_iter().filter(|edge| !self.cuts.contains(edge)) {
                let across = self.left_of([b, a])?;
                if seen.insert(across) {
                    found.push((across, [b, a]));
                }
            }
            next += 1;
        }
        Ok(found)
    }

    /// Turns each saddle of multiplicity m into m Morse saddles, by giving one upper wedge at a time a new vertex.
    pub fn unfold_saddles(&mut self) {
        for critical in critical_points(&self.rings(), &self.values) {
            let Kind::Saddle(multiplicity) = critical.kind else { continue };
            for _ in 1..multiplicity {
                self.peel_wedge(critical.vertex);
            }
        }
    }

    fn peel_wedge(&mut self, saddle: u32) {
        let around = wedges(&self.rings(), &self.values, saddle);
        let [upper, after, .., before] = around.as_slice() else { return };
        let fan: Vec<u32> =
            before.vertices.last().into_iter().chain(&upper.vertices).chain(after.vertices.first()).copied().collect();
        let level = self.values[saddle as usize];
        let below = self.values.iter().copied().filter(|&value| value < level).fold(f64::NEG_INFINITY, f64::max);
        let towards = upper.vertices.iter().map(|&v| self.position(v)).sum::<Point>() / upper.vertices.len() as f64;
        let twin = self.add_vertex(self.position(saddle).lerp(&towards, 2.0 * END_MARGIN), 0.5 * (level + below));
        for pair in fan.windows(2) {
            if let Some(index) = self.left.remove(&[saddle, pair[0]]) {
                self.left.remove(&[pair[1], saddle]);
                self.put(index, [twin, pair[0], pair[1]]);
            }
        }
        self.put(self.triangles.len(), [saddle, fan[0], twin]);
        self.put(self.triangles.len(), [saddle, twin, fan[fan.len() - 1]]);
    }
}
