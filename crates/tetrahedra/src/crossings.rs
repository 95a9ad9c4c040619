//! Keeps the surface from passing through itself, where an edit moves it across a narrow gap or a thin wall.

use tsolid_base::bounds;
use tsolid_mesh::{Point, TriangleTree, interiors_meet};

use crate::mesh::{Face, Mesh};
use crate::simplices::{Change, Simplex};

/// The tree is built again once the triangles outside it are this many times the root of those in it.
const STALE: usize = 10;

type Bounds = (Point, Point);

/// Finds the triangles near a place, and some that are gone.
pub struct Index {
    tree: TriangleTree,
    listed: Vec<[u32; 3]>,
    /// Those that were made since the tree was.
    recent: Vec<([u32; 3], Bounds)>,
}

impl Index {
    pub fn new(listed: Vec<[u32; 3]>, point: impl Fn(u32) -> Point) -> Self {
        let corners = Vec::from_iter(listed.as_flattened().iter().map(|&vertex| point(vertex)));
        let triangles = Vec::from_iter((0..listed.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]));
        Self { tree: TriangleTree::new(&corners, &triangles), listed, recent: Vec::new() }
    }

    fn any_within(&self, within @ (low, high): Bounds, is_wanted: impl Fn([u32; 3]) -> bool) -> bool {
        let meets = |own: &Bounds| (0..3).fold(true, |meets, a| meets & (own.0[a] <= high[a]) & (low[a] <= own.1[a]));
        self.recent.iter().any(|(vertices, own)| meets(own) && is_wanted(*vertices))
            || self.tree.any_within(within, |t| is_wanted(self.listed[t as usize]))
    }
}

impl Mesh<'_> {
    /// Whether the new triangles of a change that has just been made cross an older one.
    pub fn would_cross(&self, Change { removed, added }: &Change<3, Face>) -> bool {
        let is_within_plane = |patch| {
            let is_on = |own: &Simplex<3, Face>| {
                own.label.patch == patch && !own.vertices.iter().any(|&v| self.nodes[v as usize].is_loose)
            };
            self.geometry.is_flat(patch) && removed.iter().all(is_on)
        };
        if added.first().is_none_or(|own| is_within_plane(own.label.patch)) {
            return false;
        }
        let corners = Vec::from_iter(added.iter().map(|own| self.points(own.vertices)));
        let boxes = Vec::from_iter(corners.iter().map(bounds));
        let crosses = |vertices: [u32; 3]| {
            let Some(other) = self.triangles.holding(&vertices).next() else { return false };
            let (theirs, is_flat) = (self.points(vertices), self.geometry.is_flat(other.label.patch));
            let (low, high) = bounds(theirs);
            added.iter().zip(&corners).zip(&boxes).any(|((own, &corners), ours)| {
                (0..3).all(|a| ours.0[a] <= high[a] && low[a] <= ours.1[a])
                    && !(is_flat && own.label.patch == other.label.patch)
                    && vertices.iter().filter(|&&vertex| own.has(vertex)).count() < 2
                    && interiors_meet(corners, theirs)
            })
        };
        self.index.any_within(bounds(corners.as_flattened()), crosses)
    }

    pub fn add_to_index(&mut self, added: &[Simplex<3, Face>]) {
        let boxed = Vec::from_iter(added.iter().map(|own| (own.vertices, bounds(self.points(own.vertices)))));
        self.index.recent.extend(boxed);
        if self.index.recent.len() > STALE * self.triangles.len().isqrt() {
            self.index =
                Index::new(self.triangles.all().map(|own| own.vertices).collect(), |vertex| self.point(vertex));
        }
    }
}
