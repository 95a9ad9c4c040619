//! The connectivity of an oriented, manifold quad mesh.
//!
//! Half-edge `4f + s` is side `s` of face `f`, which runs from its corner `s` to the next.

use rustc_hash::FxHashMap;

use crate::Error;

/// The most faces and elements. Extracting this many takes about a minute.
pub const MOST_FACES: usize = 2_000_000;
/// The cost of a cap grows with the cube of the valence.
const MOST_VALENCE: u32 = 32;
/// Far enough below the limit of a Bézier extraction that no sum of control points exceeds that.
const LARGEST: f64 = 1e40;

#[derive(Clone, Debug)]
pub struct Quads {
    pub faces: Vec<[u32; 4]>,
    twins: Vec<Option<u32>>,
    /// A half-edge that leaves each vertex: the one on the boundary, if there is one.
    leaving: Vec<u32>,
    /// The number of faces at each vertex.
    valences: Vec<u32>,
}

/// The side before `edge` in its face.
pub fn previous(edge: u32) -> u32 {
    edge & !3 | (edge + 3) & 3
}

/// The vertices that a half-edge leaves and reaches.
pub fn ends(faces: &[[u32; 4]], edge: u32) -> [u32; 2] {
    [edge, edge + 1].map(|corner| faces[edge as usize / 4][corner as usize % 4])
}

/// Names a vertex in a message.
pub fn place(points: &[[f64; 3]], vertex: u32) -> String {
    format!("vertex {vertex} at {}", tsolid_base::coordinates(points[vertex as usize]))
}

pub fn check_points(points: &[[f64; 3]], name: &str) -> Result<(), Error> {
    match points.iter().position(|point| !point.iter().all(|x| x.abs() <= LARGEST)) {
        Some(n) => invalid!("{name} {n} has a coordinate that is no number within 1e40; correct it"),
        None => Ok(()),
    }
}

/// Checks what needs no connectivity.
pub fn check_arrays(points: &[[f64; 3]], faces: &[[u32; 4]]) -> Result<(), Error> {
    if faces.is_empty() {
        return invalid!("the mesh has no face; give a mesh of quadrilaterals");
    }
    if faces.len() > MOST_FACES || points.len() > 4 * MOST_FACES {
        return invalid!("the mesh is beyond the limit of {MOST_FACES} faces; use a coarser one");
    }
    check_points(points, "vertex")?;
    for (n, face) in faces.iter().enumerate() {
        if let Some(vertex) = face.iter().find(|&&vertex| vertex as usize >= points.len()) {
            return invalid!("face {n} has vertex {vertex}, which does not exist; correct it");
        }
        if let Some(corner) = (1..4).find(|&corner| face[..corner].contains(&face[corner])) {
            let place = place(points, face[corner]);
            return invalid!("face {n} has {place} twice; give it four different corners");
        }
    }
    Ok(())
}

impl Quads {
    /// Connects faces that have passed [`check_arrays`].
    pub fn new(points: &[[f64; 3]], faces: Vec<[u32; 4]>) -> Result<Self, Error> {
        let edges = 0..4 * faces.len() as u32;
        let mut numbers = FxHashMap::default();
        for edge in edges.clone() {
            if let Some(other) = numbers.insert(ends(&faces, edge), edge) {
                let (a, b, place) = (other / 4, edge / 4, place(points, ends(&faces, edge)[0]));
                let remedy = "wind all faces alike, at most two to an edge";
                return invalid!("faces {a} and {b} leave {place} along the same edge; {remedy}");
            }
        }
        let twin = |[from, to]: [u32; 2]| numbers.get(&[to, from]).copied();
        let twins: Vec<_> = edges.clone().map(|edge| twin(ends(&faces, edge))).collect();
        let (mut leaving, mut valences) = (vec![0; points.len()], vec![0; points.len()]);
        for edge in edges {
            let vertex = ends(&faces, edge)[0] as usize;
            if valences[vertex] == 0 || twins[edge as usize].is_none() {
                leaving[vertex] = edge;
            }
            valences[vertex] += 1;
        }
        let quads = Self { faces, twins, leaving, valences };
        match (0..points.len() as u32).find(|&vertex| quads.fan(vertex).count() != quads.valence(vertex) as usize) {
            Some(vertex) => {
                invalid!("parts of the mesh touch only at {}; give each its own vertex", place(points, vertex))
            }
            None => Ok(quads),
        }
    }

    /// Refuses the vertices that no construction covers.
    pub fn check_valences(&self, points: &[[f64; 3]]) -> Result<(), Error> {
        for vertex in (0..points.len() as u32).filter(|&vertex| self.valence(vertex) > 0) {
            let count = self.valence(vertex);
            let (kind, least, most) =
                if self.is_on_boundary(vertex) { ("a boundary", 1, 2) } else { ("an inner", 3, MOST_VALENCE) };
            if !(least..=most).contains(&count) {
                let place = place(points, vertex);
                let cause = format!("{place} has {count} faces, but {kind} vertex needs {least} to {most}");
                return invalid!("{cause}; mesh that place again");
            }
        }
        Ok(())
    }

    pub fn twin(&self, edge: u32) -> Option<u32> {
        self.twins[edge as usize]
    }

    pub fn valence(&self, vertex: u32) -> u32 {
        self.valences[vertex as usize]
    }

    pub fn leaving(&self, vertex: u32) -> u32 {
        self.leaving[vertex as usize]
    }

    /// The half-edges that leave a vertex, anticlockwise.
    pub fn fan(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let first = self.leaving(vertex);
        let next = move |&edge: &u32| self.twin(previous(edge)).filter(|&next| next != first);
        std::iter::successors(Some(first), next).take(self.valence(vertex) as usize)
    }

    /// The half-edges without a twin, in increasing order.
    pub fn boundary(&self) -> impl Iterator<Item = u32> {
        (0..self.twins.len() as u32).filter(|&edge| self.twin(edge).is_none())
    }

    pub fn is_on_boundary(&self, vertex: u32) -> bool {
        self.valence(vertex) > 0 && self.twin(self.leaving(vertex)).is_none()
    }

    pub fn is_extraordinary(&self, vertex: u32) -> bool {
        !matches!(self.valence(vertex), 0 | 4) && !self.is_on_boundary(vertex)
    }
}
