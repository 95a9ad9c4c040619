//! How far the normal jumps across the edges of a boundary, with neighbours found by position.

use rayon::prelude::*;
use tsolid_bezier::bivariate::on_side;
use tsolid_bezier::{Face, Patch};
use tsolid_mesh::{Point, TriangleTree};

use crate::tessellation::{Bounds, are_near};
use crate::{Flaw, Reference};

/// Places along an edge. None is at a vertex of a finer neighbour, and the outer ones see a kink that peaks at an end.
const SAMPLES: [f64; 5] = [0.01, 0.27, 0.51, 0.73, 0.99];
/// Boxes grow by this share of their size, so that those of flat neighbours meet in spite of rounding.
const MARGIN: f64 = 1e-4;

/// The largest jump of the normal that was found on one edge of a face.
#[derive(Clone, Copy, Debug)]
pub struct Kink {
    /// The angle between the two normals.
    pub degrees: f64,
    /// Where it is.
    pub flaw: Flaw,
    /// The edge's start, middle and end.
    edge: [Point; 3],
}

fn normal(patch: &Patch, at: [f64; 2]) -> Point {
    let [s, t] = patch.tangents(at);
    s.normalize().cross(&t.normalize())
}

/// Four kinks for each face. An edge without a neighbour or without a normal has one of 180°.
fn kinks(patches: &[(Face, Patch)]) -> Vec<Kink> {
    let boxed = |(n, (_, patch)): (usize, &(Face, Patch))| {
        let (low, high) = patch.bounds();
        let margin = Point::repeat(MARGIN * (high - low).amax());
        (n, (low - margin, high + margin))
    };
    let mut boxes: Vec<(usize, Bounds)> = patches.iter().enumerate().map(boxed).collect();
    boxes.sort_by(|a, b| a.1.0.x.total_cmp(&b.1.0.x));
    let widest = boxes.iter().map(|(_, (low, high))| high.x - low.x).fold(0.0, f64::max);
    let of_face = |(n, bounds): &(usize, Bounds)| {
        let start = boxes.partition_point(|other| other.1.0.x < bounds.0.x - widest);
        let within = boxes[start..].iter().take_while(|other| other.1.0.x <= bounds.1.x);
        let near = within.filter(|(m, theirs)| m != n && are_near(bounds, theirs, 0.0));
        let near: Vec<_> = near.map(|(m, b)| (&patches[*m].1, b)).collect();
        [0, 1, 2, 3].map(|edge| kink(&patches[*n], edge, &near))
    };
    boxes.par_iter().flat_map_iter(of_face).collect()
}

fn kink((face, patch): &(Face, Patch), edge: usize, near: &[(&Patch, &Bounds)]) -> Kink {
    let along = |t: f64| on_side(edge, t);
    let jump = |t: f64| {
        let (place, ours) = (patch.at(along(t)), normal(patch, along(t)));
        let feet = near.iter().filter(|other| are_near(other.1, &(place, place), 0.0)).map(|(other, _)| {
            let at = other.nearest(place);
            ((other.at(at) - place).norm(), normal(other, at))
        });
        let angle = |(_, theirs): (f64, Point)| ours.cross(&theirs).norm().atan2(ours.dot(&theirs)).to_degrees();
        (feet.min_by(|a, b| a.0.total_cmp(&b.0)).map(angle).filter(|x| x.is_finite()).unwrap_or(180.0), place)
    };
    let (degrees, place) = SAMPLES.map(jump).into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    Kink { degrees, flaw: Flaw { element: face.element, place }, edge: [0.0, 0.5, 1.0].map(|t| patch.at(along(t))) }
}

/// The largest kink on the edges that touch no crease, and on those that end on one. The creases themselves are left out.
pub fn largest_kinks(patches: &[(Face, Patch)], reference: &Reference, reach: f64) -> [Option<Kink>; 2] {
    let segments: Vec<[u32; 3]> = reference.sharp.iter().map(|&[a, b]| [a, b, b]).collect();
    let sharp = TriangleTree::new(reference.surface.vertices(), &segments);
    let [mut clear, mut at_creases]: [Option<Kink>; 2] = [None; 2];
    for kink in kinks(patches) {
        let slot = match kink.edge.map(|point| sharp.closest(point).is_some_and(|hit| hit.distance <= reach)) {
            [true, true, true] => continue,
            [false, _, false] => &mut clear,
            _ => &mut at_creases,
        };
        *slot = slot.filter(|known| known.degrees >= kink.degrees).or(Some(kink));
    }
    [clear, at_creases]
}
