//! A closed triangle mesh that stays well shaped, and of one genus, while it shrinks.

use rayon::prelude::*;

use crate::{Point, Rings, Soup, Surface};

/// Each pass removes a share of the short edges that are left.
const MOST_PASSES: usize = 40;

/// A surface whose vertices may be moved, and whose edges may then be collapsed and turned.
#[non_exhaustive]
pub struct Shrinking {
    /// The vertices.
    pub points: Vec<Point>,
    /// The neighbours of each vertex, anticlockwise. A vertex that has been merged away has none.
    rings: Vec<Vec<u32>>,
    /// Whether the surface has become a curve there.
    pub pinned: Vec<bool>,
}

impl Surface {
    /// About the same shape, of the same genus, with few edges shorter than `shortest`. It may touch or cross itself.
    pub fn coarsened(&self, shortest: f64) -> Self {
        let mut mesh = Shrinking::new(self);
        mesh.collapse_under(shortest);
        mesh.compact();
        Self::unchecked(Soup { triangles: mesh.triangles(), vertices: mesh.points })
    }
}

impl Shrinking {
    /// A copy of `surface` with no vertex pinned.
    pub fn new(surface: &Surface) -> Self {
        let count = surface.vertices().len();
        let rings = Rings::new(count, surface.triangles()).0;
        Self { points: surface.vertices().to_vec(), rings, pinned: vec![false; count] }
    }

    fn ring(&self, vertex: u32) -> &[u32] {
        &self.rings[vertex as usize]
    }

    fn length(&self, a: u32, b: u32) -> f64 {
        (self.points[a as usize] - self.points[b as usize]).norm()
    }

    /// Every edge, with its lower vertex first.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        (0..).zip(&self.rings).flat_map(|(a, ring)| ring.iter().filter(move |&&b| a < b).map(move |&b| [a, b]))
    }

    /// The third vertices of the triangles to the left and to the right of an edge.
    pub fn wings(&self, a: u32, b: u32) -> Option<[u32; 2]> {
        let ring = self.ring(a);
        ring.iter().position(|&v| v == b).map(|n| [n + 1, n + ring.len() - 1].map(|n| ring[n % ring.len()]))
    }

    /// The sum of the cotangents of the angles opposite an edge.
    pub fn cotangents(&self, a: u32, b: u32, wings: [u32; 2]) -> f64 {
        let cotangent = |wing: u32| {
            let [u, v] = [a, b].map(|end| self.points[end as usize] - self.points[wing as usize]);
            u.dot(&v) / u.cross(&v).norm().max(1e-4 * u.norm() * v.norm() + f64::MIN_POSITIVE)
        };
        cotangent(wings[0]) + cotangent(wings[1])
    }

    /// The vertices that close a loop of three edges with this one, and not a triangle.
    fn waists(&self, a: u32, b: u32, wings: [u32; 2]) -> impl Iterator<Item = u32> + '_ {
        self.ring(a).iter().copied().filter(move |v| !wings.contains(v) && self.ring(b).contains(v))
    }

    fn unlink(&mut self, from: u32, to: u32) {
        self.rings[from as usize].retain(|&v| v != to);
    }

    /// Merges `b` into `a`, unless that would change the topology.
    fn collapse(&mut self, a: u32, b: u32) -> bool {
        let Some(wings) = self.wings(a, b) else { return false };
        if self.waists(a, b, wings).next().is_some() || wings.iter().any(|&wing| self.ring(wing).len() <= 3) {
            return false;
        }
        let mut theirs = std::mem::take(&mut self.rings[b as usize]);
        let start = theirs.iter().position(|&v| v == a).unwrap_or(0);
        theirs.rotate_left(start);
        let gained = &theirs[2..theirs.len() - 1];
        wings.into_iter().for_each(|wing| self.unlink(wing, b));
        for &other in gained {
            self.rings[other as usize].iter_mut().filter(|v| **v == b).for_each(|v| *v = a);
        }
        let at = self.ring(a).iter().position(|&v| v == b).unwrap_or(0);
        self.rings[a as usize].splice(at..=at, gained.iter().copied());
        let [a, b] = [a as usize, b as usize];
        let share = 0.5 + 0.5 * (f64::from(self.pinned[b]) - f64::from(self.pinned[a]));
        self.points[a] = self.points[a].lerp(&self.points[b], share);
        self.pinned[a] |= self.pinned[b];
        true
    }

    /// Turns an edge whose opposite angles add up to more than 180°, so that its weight is positive.
    fn flip(&mut self, a: u32, b: u32) -> bool {
        let Some(wings @ [left, right]) = self.wings(a, b) else { return false };
        if self.cotangents(a, b, wings) >= -1e-6 || self.ring(left).contains(&right) {
            return false;
        }
        for (end, other, wing, far) in [(a, b, left, right), (b, a, right, left)] {
            self.unlink(end, other);
            let at = self.ring(wing).iter().position(|&v| v == other).unwrap_or(0);
            self.rings[wing as usize].insert(at, far);
        }
        true
    }

    fn collapse_under(&mut self, shortest: f64) {
        for _ in 0..MOST_PASSES {
            let lengths = self.edges().map(|[a, b]| (self.length(a, b), a, b));
            let mut short: Vec<(f64, u32, u32)> = lengths.filter(|edge| edge.0 < shortest).collect();
            short.par_sort_unstable_by(|x, y| x.0.total_cmp(&y.0).then((x.1, x.2).cmp(&(y.1, y.2))));
            let mut is_done = |&&(length, a, b): &&(f64, u32, u32)| self.length(a, b) <= length && self.collapse(a, b);
            if short.iter().filter(&mut is_done).count() == 0 {
                break;
            }
        }
    }

    /// Collapses the edges under `shortest`, flips the others, and pins the waists that are left of thin tubes.
    pub fn remesh(&mut self, shortest: f64) {
        self.collapse_under(shortest);
        for _ in 0..3 {
            let edges: Vec<[u32; 2]> = self.edges().collect();
            if edges.into_iter().filter(|&[a, b]| self.flip(a, b)).count() == 0 {
                break;
            }
        }
        let is_short = |a: u32, b: u32| self.length(a, b) < 1.5 * shortest;
        let is_waist = |&[a, b]: &[u32; 2]| {
            let mut thirds = self.wings(a, b).into_iter().flat_map(|wings| self.waists(a, b, wings));
            is_short(a, b) && thirds.any(|c| is_short(a, c) && is_short(b, c))
        };
        for vertex in self.edges().filter(is_waist).flatten().collect::<Vec<_>>() {
            self.pinned[vertex as usize] = true;
        }
    }

    /// Renumbers the vertices that are left.
    pub fn compact(&mut self) {
        let kept: Vec<usize> = (0..self.rings.len()).filter(|&v| !self.rings[v].is_empty()).collect();
        let mut numbers = vec![0; self.rings.len()];
        kept.iter().zip(0..).for_each(|(&v, n)| numbers[v] = n);
        *self = Self {
            points: kept.iter().map(|&v| self.points[v]).collect(),
            rings: kept.iter().map(|&v| self.rings[v].iter().map(|&u| numbers[u as usize]).collect()).collect(),
            pinned: kept.iter().map(|&v| self.pinned[v]).collect(),
        };
    }

    /// The triangles, anticlockwise.
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let sides = self.edges().filter_map(|[a, b]| Some([a, b, self.wings(a, b)?[0]]));
        sides.filter(|&[a, _, c]| a < c).collect()
    }
}
