//! The mesh that is being improved: creases, triangles, and once it is filled tetrahedra.

use rustc_hash::FxHashMap;
use tsolid_base::{CornerId, CurveId, PatchId, sorted_unique};
use tsolid_mesh::Point;

use crate::crossings::Index;
use crate::geometry::{Arc, Geometry, Node};
use crate::simplices::{Simplex, Simplices};

/// An edge on a sharp curve, which runs the same way.
#[derive(Clone, Copy, Debug)]
pub struct Crease {
    pub curve: CurveId,
    pub arc: Arc,
}

/// A triangle on a patch.
#[derive(Clone, Copy, Debug)]
pub struct Face {
    pub patch: PatchId,
    /// From each corner to the next, as if none were a crease.
    pub arcs: [Arc; 3],
    /// That of its inside.
    pub misfit: f64,
}

impl Face {
    pub fn worst_misfit(&self) -> f64 {
        self.arcs.iter().map(|arc| arc.misfit).fold(self.misfit, f64::max)
    }
}

/// What a vertex lies on, from the freest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Seat {
    Inside,
    Patch(PatchId),
    Curve(CurveId),
    /// A corner, or a place where what is left of several curves meets.
    Fixed,
}

pub struct Mesh<'a> {
    pub geometry: &'a Geometry<'a>,
    /// A vertex never moves: a new one takes its place.
    pub nodes: Vec<Node>,
    pub corners: FxHashMap<u32, CornerId>,
    pub creases: Simplices<2, Crease>,
    pub triangles: Simplices<3, Face>,
    pub index: Index,
    /// Each with its energy.
    pub tetrahedra: Simplices<4, f64>,
    /// For each vertex, the number of the last edit round it.
    pub stamps: Vec<u32>,
    pub edits: u32,
}

impl<'a> Mesh<'a> {
    /// The surface as it is given, which has no misfit but its long edges.
    pub fn new(geometry: &'a Geometry) -> Self {
        let (surface, features) = (geometry.surface, geometry.features);
        let nodes = Vec::from_iter(surface.vertices().iter().map(|&point| Node { point, is_loose: false }));
        let (mut creases, mut triangles, mut corners) = (Simplices::new(), Simplices::new(), FxHashMap::default());
        for (t, &vertices) in surface.triangles().iter().enumerate() {
            let length =
                |n: usize| (nodes[vertices[n] as usize].point - nodes[vertices[(n + 1) % 3] as usize].point).norm();
            let patch = geometry.patch_of(t);
            let arcs = [0, 1, 2]
                .map(|n| Arc { bulge: Point::zeros(), misfit: length(n) / geometry.longest(!geometry.is_flat(patch)) });
            triangles.insert(Simplex { vertices, label: Face { patch, arcs, misfit: 0.0 } });
        }
        for (curve, own) in CurveId::all().zip(&features.curves) {
            let label = Crease { curve, arc: Arc::default() };
            own.vertices.windows(2).for_each(|pair| creases.insert(Simplex { vertices: [pair[0], pair[1]], label }));
            let ends = [own.vertices.first(), own.vertices.last()].into_iter().flatten().copied();
            corners.extend(ends.zip(own.ends.into_iter().flatten()));
        }
        let stamps = vec![1; nodes.len()];
        let index = Index::new(surface.triangles().to_vec(), |vertex| nodes[vertex as usize].point);
        Self { geometry, nodes, corners, creases, triangles, index, tetrahedra: Simplices::new(), stamps, edits: 1 }
    }

    pub fn is_filled(&self) -> bool {
        self.tetrahedra.len() > 0
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> Point {
        self.nodes[vertex as usize].point
    }

    #[inline]
    pub fn points<const K: usize>(&self, vertices: [u32; K]) -> [Point; K] {
        vertices.map(|vertex| self.point(vertex))
    }

    pub fn length(&self, [a, b]: [u32; 2]) -> f64 {
        (self.point(b) - self.point(a)).norm()
    }

    pub fn seat(&self, vertex: u32) -> Seat {
        match (self.creases.star(vertex), self.triangles.star(vertex)) {
            (_, []) => Seat::Inside,
            ([], [first, ..]) => Seat::Patch(first.label.patch),
            ([a, b], _) if a.label.curve == b.label.curve && !self.corners.contains_key(&vertex) => {
                Seat::Curve(a.label.curve)
            }
            _ => Seat::Fixed,
        }
    }

    /// The bulge of an edge, if it is on the surface.
    pub fn bulge(&self, edge @ [from, to]: [u32; 2]) -> Option<Point> {
        let along = |face: &Simplex<3, Face>| {
            let n = face.place_of(from);
            (face.vertices[(n + 1) % 3] == to).then_some(face.label.arcs[n].bulge)
        };
        let crease = self.creases.holding(&edge).next().map(|crease| crease.label.arc.bulge);
        crease.or_else(|| self.triangles.star(from).iter().find_map(along))
    }

    /// The vertices that an edge leads to.
    pub fn neighbours(&self, vertex: u32) -> Vec<u32> {
        let all = match self.is_filled() {
            true => sorted_unique(self.tetrahedra.star(vertex).iter().flat_map(|own| own.vertices)),
            false => sorted_unique(self.triangles.star(vertex).iter().flat_map(|own| own.vertices)),
        };
        all.into_iter().filter(|&other| other != vertex).collect()
    }

    /// The vertices in use.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (0..self.nodes.len() as u32).filter(|&v| self.triangles.holds(&[v]) || self.tetrahedra.holds(&[v]))
    }
}
