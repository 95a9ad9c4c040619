//! A Delaunay mesh of points that are inserted one by one, by the Bowyer-Watson algorithm with exact predicates.

use robust::{Coord3D, insphere, orient3d};
use rustc_hash::FxHashMap;
use tsolid_mesh::Point;

/// The corners of the tetrahedron round everything are this far away, in the unit frame.
const FAR: f64 = 1e3;
/// The name of those corners, and the neighbour beyond them.
pub const OUTSIDE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Tetrahedron {
    vertices: [u32; 4],
    /// The one opposite each vertex.
    neighbours: [u32; 4],
    is_alive: bool,
}

pub struct Delaunay {
    points: Vec<Coord3D<f64>>,
    /// The caller's name for each point.
    names: Vec<u32>,
    tetrahedra: Vec<Tetrahedron>,
    /// Places in `tetrahedra` that are free.
    vacant: Vec<u32>,
    latest: u32,
}

impl Delaunay {
    pub fn new() -> Self {
        let corners = [[-1.0, -1.0, -1.0], [1.0, 1.0, -1.0], [-1.0, 1.0, 1.0], [1.0, -1.0, 1.0]];
        let points = corners.map(|[x, y, z]| Coord3D { x: FAR * x, y: FAR * y, z: FAR * z }).into();
        let whole = Tetrahedron { vertices: [0, 1, 2, 3], neighbours: [OUTSIDE; 4], is_alive: true };
        Self { points, names: vec![OUTSIDE; 4], tetrahedra: vec![whole], vacant: Vec::new(), latest: 0 }
    }

    /// The predicates count the other order as positive.
    fn corners(&self, [a, b, c, d]: [u32; 4]) -> [Coord3D<f64>; 4] {
        [b, a, c, d].map(|vertex| self.points[vertex as usize])
    }

    fn encloses(&self, tetrahedron: u32, vertex: u32) -> bool {
        let [a, b, c, d] = self.corners(self.tetrahedra[tetrahedron as usize].vertices);
        insphere(a, b, c, d, self.points[vertex as usize]) > 0.0
    }

    /// A tetrahedron whose sphere encloses a vertex, unless another vertex is in the same place.
    fn locate(&self, vertex: u32) -> Option<u32> {
        let onward = |&present: &u32| {
            let Tetrahedron { mut vertices, neighbours, .. } = self.tetrahedra[present as usize];
            let is_beyond = |&side: &usize| {
                let own = std::mem::replace(&mut vertices[side], vertex);
                let [a, b, c, d] = self.corners(vertices);
                vertices[side] = own;
                orient3d(a, b, c, d) < 0.0
            };
            (0..4).find(is_beyond).map(|side| neighbours[side]).filter(|&next| next != OUTSIDE)
        };
        // In a Delaunay mesh such a walk visits no tetrahedron twice.
        let walk = std::iter::successors(Some(self.latest), onward).take(self.tetrahedra.len());
        walk.last().filter(|&last| self.encloses(last, vertex))
    }

    /// Adds a point by this `name`, and says whether its place was free.
    pub fn insert(&mut self, name: u32, point: Point) -> bool {
        let vertex = self.points.len() as u32;
        self.points.push(Coord3D { x: point.x, y: point.y, z: point.z });
        self.names.push(name);
        let Some(first) = self.locate(vertex) else { return false };
        let (mut cavity, mut border, mut done) = (vec![first], Vec::new(), 0);
        self.tetrahedra[first as usize].is_alive = false;
        while let Some(&present) = cavity.get(done) {
            let Tetrahedron { vertices, neighbours, .. } = self.tetrahedra[present as usize];
            for (side, other) in neighbours.into_iter().enumerate() {
                if other == OUTSIDE || (self.tetrahedra[other as usize].is_alive && !self.encloses(other, vertex)) {
                    border.push((vertices, side, other, present));
                } else if std::mem::take(&mut self.tetrahedra[other as usize].is_alive) {
                    cavity.push(other);
                }
            }
            done += 1;
        }
        let mut open: FxHashMap<[u32; 2], (u32, usize)> = FxHashMap::default();
        for (mut vertices, side, outer, old) in border {
            vertices[side] = vertex;
            let mut new = Tetrahedron { vertices, neighbours: [outer; 4], is_alive: true };
            self.latest = self.vacant.pop().unwrap_or(self.tetrahedra.len() as u32);
            if let Some(outer) = self.tetrahedra.get_mut(outer as usize) {
                outer.neighbours.iter_mut().filter(|own| **own == old).for_each(|own| *own = self.latest);
            }
            for opposite in (0..4).filter(|&n| n != side) {
                let mut ends = (0..4).filter(|&n| n != side && n != opposite).map(|n| vertices[n]);
                let [a, b] = [(); 2].map(|()| ends.next().unwrap_or(OUTSIDE));
                if let Some((other, theirs)) = open.insert([a.min(b), a.max(b)], (self.latest, opposite)) {
                    (new.neighbours[opposite], self.tetrahedra[other as usize].neighbours[theirs]) =
                        (other, self.latest);
                }
            }
            self.tetrahedra.resize(self.tetrahedra.len().max(self.latest as usize + 1), new);
            self.tetrahedra[self.latest as usize] = new;
        }
        self.vacant.extend(cavity);
        true
    }

    fn named(&self, tetrahedron: &Tetrahedron) -> [u32; 4] {
        tetrahedron.vertices.map(|vertex| self.names[vertex as usize])
    }

    /// The names of the vertices of each tetrahedron, in a positive order.
    pub fn all(&self) -> impl Iterator<Item = [u32; 4]> {
        self.tetrahedra.iter().filter(|own| own.is_alive).map(|own| self.named(own))
    }

    /// Those that are reached from outside through an odd number of the triangles for which `is_wall` holds.
    pub fn enclosed(&self, is_wall: impl Fn([u32; 3]) -> bool) -> Vec<[u32; 4]> {
        let is_outer = |own: &Tetrahedron| own.is_alive && own.vertices.contains(&0);
        let mut pending = Vec::from_iter(self.tetrahedra.iter().position(is_outer).map(|first| (first, false)));
        let (mut is_seen, mut inside) = (vec![false; self.tetrahedra.len()], Vec::new());
        while let Some((present, is_inside)) = pending.pop() {
            if std::mem::replace(&mut is_seen[present], true) {
                continue;
            }
            let (names, neighbours) = (self.named(&self.tetrahedra[present]), self.tetrahedra[present].neighbours);
            inside.extend(is_inside.then_some(names));
            for side in (0..4).filter(|&side| neighbours[side] != OUTSIDE && !is_seen[neighbours[side] as usize]) {
                pending
                    .push((neighbours[side] as usize, is_inside != is_wall([1, 2, 3].map(|n| names[(side + n) % 4]))));
            }
        }
        inside
    }
}

#[cfg(test)]
mod tests {
    use tsolid_base::Random;

    use super::*;

    /// A lattice has many points on one sphere.
    #[test]
    fn the_tetrahedra_fill_the_hull_and_have_empty_spheres() {
        let mut random = Random::new(1);
        let mut points =
            Vec::from_iter((0..27).map(|n| Point::new((n % 3) as f64, (n / 3 % 3) as f64, (n / 9) as f64) / 2.0));
        points.extend((0..40).map(|_| Point::from_fn(|_, _| 0.5 + 0.3 * random.signed())));
        let mut delaunay = Delaunay::new();
        assert!((0..).zip(&points).all(|(name, &point)| delaunay.insert(name, point)));
        assert!(!delaunay.insert(99, points[30]));
        let inner = delaunay.all().filter(|names| !names.contains(&OUTSIDE));
        let volume = |[a, b, c, d]: [Point; 4]| (b - a).cross(&(c - a)).dot(&(d - a)) / 6.0;
        let volumes = Vec::from_iter(inner.map(|names| volume(names.map(|name| points[name as usize]))));
        assert!(volumes.iter().all(|&volume| volume > 0.0) && (volumes.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        let alive = (0..delaunay.tetrahedra.len() as u32).filter(|&n| delaunay.tetrahedra[n as usize].is_alive);
        assert!(
            alive.into_iter().all(|n| (0..delaunay.points.len() as u32).all(|vertex| !delaunay.encloses(n, vertex)))
        );
    }
}
