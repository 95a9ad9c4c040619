//! The surface that a spline is judged against.

use std::sync::OnceLock;

use rayon::prelude::*;
use tsolid_base::cached;
use tsolid_bezier::{Face, Patch};
use tsolid_mesh::{Frame, Point, Surface, TriangleTree, Widths, nearest_fraction};

use crate::{Fidelity, Flaw, Limits};

/// The points at which the width is measured. The wall error leaves out 400 of them, give or take a twentieth.
const GAUGES: usize = 40_000;
/// The straight pieces that stand for an element edge when it is measured.
const PIECES: usize = 8;
/// Corners of faces that are this near, over the tolerance, are one.
const SAME_CORNER: f64 = 1e-6;

/// A surface and its features, in the coordinates of the spline.
pub struct Reference {
    /// The surface.
    pub surface: Surface,
    /// Its centre and its size.
    pub frame: Frame,
    /// Its edges that should be creases, where the boundary need not be G1.
    pub sharp: Vec<[u32; 2]>,
    /// Points that the edges of elements must pass.
    pub curve_points: Vec<Point>,
    /// Places at which so many boundary faces must meet.
    pub singular_points: Vec<(Point, usize)>,
    tree: OnceLock<TriangleTree>,
    widths: OnceLock<Widths>,
}

impl Reference {
    /// A surface without features.
    pub fn new(surface: Surface) -> Self {
        let (sharp, curve_points, singular_points, tree, widths) = Default::default();
        Self { frame: surface.frame(), surface, sharp, curve_points, singular_points, tree, widths }
    }

    pub(crate) fn tree(&self) -> &TriangleTree {
        cached(&self.tree, || TriangleTree::new(self.surface.vertices(), self.surface.triangles()))
    }

    /// The widths of its walls, gaps and bores.
    pub fn widths(&self) -> &Widths {
        cached(&self.widths, || Widths::new(&self.surface, self.tree(), GAUGES))
    }

    pub(crate) fn fidelity(&self, patches: &[(Face, Patch)], tolerance: f64) -> Fidelity {
        Fidelity::measure(patches, &self.surface, self.widths(), tolerance * self.frame.size)
    }

    /// The places that keep the walls and the bores from being faithful, without the rest of a certificate.
    pub fn misses(&self, patches: &[(Face, Patch)], tolerance: f64) -> Vec<Flaw> {
        self.fidelity(patches, tolerance).misses(Limits::new(tolerance))
    }

    /// The places of the curves that no element edge passes within `allowed`, and the points that lack their corner.
    pub(crate) fn astray(&self, patches: &[(Face, Patch)], allowed: f64) -> Vec<Flaw> {
        if self.curve_points.is_empty() && self.singular_points.is_empty() {
            return Vec::new();
        }
        let outline = |(face, patch): &(Face, Patch)| {
            let at = |n: usize| {
                let t = (n % PIECES) as f64 / PIECES as f64;
                patch.at([[t, 0.0], [1.0, t], [1.0 - t, 1.0], [0.0, 1.0 - t]][n / PIECES % 4])
            };
            (face.element, (0..=4 * PIECES).map(at).collect::<Vec<Point>>())
        };
        let outlines: Vec<(usize, Vec<Point>)> = patches.par_iter().map(outline).collect();
        let nearest = |place: Point| {
            let gap = |a: Point, b: Point| (a.lerp(&b, nearest_fraction(a, b, place)) - place).norm();
            let least =
                |line: &[Point]| line.windows(2).map(|ends| gap(ends[0], ends[1])).fold(f64::INFINITY, f64::min);
            let gaps = outlines.iter().map(|(element, outline)| (least(outline), *element));
            let (gap, element) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            (gap, Flaw { element, place })
        };
        let found = self.curve_points.par_iter().map(|&place| nearest(place));
        let mut flaws: Vec<Flaw> = found.filter(|miss| miss.0 > allowed).map(|miss| miss.1).collect();
        for &(at, wanted) in &self.singular_points {
            let corners = outlines.iter().flat_map(|(_, outline)| outline[1..].iter().skip(PIECES - 1).step_by(PIECES));
            let near: Vec<&Point> = corners.filter(|corner| (*corner - at).norm() <= allowed).collect();
            let valence =
                |corner: &Point| near.iter().filter(|other| (**other - corner).norm() <= SAME_CORNER * allowed).count();
            if !near.iter().any(|corner| valence(corner) == wanted) {
                flaws.push(nearest(at).1);
            }
        }
        flaws
    }
}
