//! Finds the boundary of a spline from positions alone, so that a stored result is judged without its T-mesh.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Face, Patch, Point, Spline};

/// Points closer than this share of a face's size are the same point.
const SAME_POINT: f64 = 1e-7;
/// A place on a face that no dyadic subdivision puts on an edge.
const PROBE: [f64; 2] = [0.414, 0.293];

impl Spline {
    /// The faces that meet no other element, whole or hanging. The two sides of a gap count as boundary.
    pub fn boundary(&self) -> Vec<Face> {
        let unpaired = self.unpaired_faces();
        let mut patches: Vec<(Face, Patch, (Point, Point))> = unpaired
            .par_iter()
            .map(|&face| {
                let patch = self.net(face.element).patch(face.side);
                let (low, high) = patch.bounds();
                let margin = Point::repeat(SAME_POINT * (high - low).norm());
                (face, patch, (low - margin, high + margin))
            })
            .collect();
        patches.sort_by(|a, b| a.2.0.x.total_cmp(&b.2.0.x));
        let widest = patches.iter().map(|(_, _, (low, high))| high.x - low.x).fold(0.0, f64::max);
        let covered = |face: Face, probe: Point| {
            let start = patches.partition_point(|other| other.2.0.x < probe.x - widest);
            patches[start..].iter().take_while(|other| other.2.0.x <= probe.x).any(|(other, patch, (low, high))| {
                (0..3).all(|a| low[a] <= probe[a] && probe[a] <= high[a])
                    && other.element != face.element
                    && patch.distance(probe) <= SAME_POINT * (high - low).norm()
            })
        };
        let mut boundary: Vec<Face> =
            patches.par_iter().filter(|(face, patch, _)| !covered(*face, patch.at(PROBE))).map(|p| p.0).collect();
        boundary.sort_unstable();
        boundary
    }

    /// Drops the faces whose centre is another's, which is nearly all of them. A pair that rounding parts stays.
    fn unpaired_faces(&self) -> Vec<Face> {
        let centres: Vec<[Point; 6]> = (0..self.elements().len())
            .into_par_iter()
            .map(|e| {
                let net = self.net(e);
                std::array::from_fn(|side| net.patch(side).at([0.5; 2]))
            })
            .collect();
        let Some(&[first, ..]) = centres.first() else { return Vec::new() };
        let extent = centres.iter().flatten().map(|c| (c - first).amax()).fold(0.0, f64::max);
        let mut open = FxHashMap::default();
        for (element, centres) in centres.iter().enumerate() {
            for (side, centre) in centres.iter().enumerate() {
                let key: [i64; 3] = ((centre - first) * (1e9 / extent)).map(|x| x.round() as i64).into();
                if open.remove(&key).is_none() {
                    open.insert(key, Face { element, side });
                }
            }
        }
        let mut faces: Vec<Face> = open.into_values().collect();
        faces.sort_unstable();
        faces
    }
}
