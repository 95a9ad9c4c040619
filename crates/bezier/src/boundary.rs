//! Finds the boundary of a spline from positions alone, so that a stored result is judged without its T-mesh.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Face, Patch, Point, Spline};

/// A place on a face that no dyadic subdivision puts on an edge.
pub(crate) const PROBE: [f64; 2] = [0.414, 0.293];

/// The faces whose centre is no other's, with their patches and boxes, in the order of their least x.
pub(crate) struct UnpairedFaces {
    patches: Vec<(Face, Patch, (Point, Point))>,
    widest: f64,
    pub closeness: f64,
}

impl UnpairedFaces {
    fn new(spline: &Spline, sides: &[[Patch; 6]], faces: &[Face]) -> Self {
        let boxed = |&face: &Face| {
            let patch = sides[face.element][face.side].clone();
            let (low, high) = patch.bounds();
            let margin = Point::repeat(spline.closeness() * (high - low).norm());
            (face, patch, (low - margin, high + margin))
        };
        let mut patches: Vec<(Face, Patch, (Point, Point))> = faces.par_iter().map(boxed).collect();
        patches.sort_by(|a, b| a.2.0.x.total_cmp(&b.2.0.x));
        let widest = patches.iter().map(|(_, _, (low, high))| high.x - low.x).fold(0.0, f64::max);
        Self { patches, widest, closeness: spline.closeness() }
    }

    /// A face of another element that holds `probe`, and where on its patch.
    pub fn covering(&self, face: Face, probe: Point) -> Option<(Face, &Patch, [f64; 2])> {
        let start = self.patches.partition_point(|other| other.2.0.x < probe.x - self.widest);
        let mut near = self.patches[start..].iter().take_while(|other| other.2.0.x <= probe.x);
        near.find_map(|(other, patch, (low, high))| {
            let may_hold = (0..3).all(|a| low[a] <= probe[a] && probe[a] <= high[a]) && other.element != face.element;
            let at = may_hold.then(|| patch.nearest(probe))?;
            ((patch.at(at) - probe).norm() <= self.closeness * (high - low).norm()).then_some((*other, patch, at))
        })
    }

    /// A result for each face, in the order of the faces.
    pub fn map<T: Send>(&self, examine: impl Fn(Face, &Patch) -> T + Sync) -> Vec<(Face, T)> {
        let mut results: Vec<_> =
            self.patches.par_iter().map(|(face, patch, _)| (*face, examine(*face, patch))).collect();
        results.sort_unstable_by_key(|result| result.0);
        results
    }
}

impl Spline {
    /// The patches on the six sides of each element.
    pub fn sides(&self) -> Vec<[Patch; 6]> {
        let nets = (0..self.elements().len()).into_par_iter().map(|element| self.net(element));
        nets.map(|net| std::array::from_fn(|side| net.patch(side))).collect()
    }

    /// The faces that meet no other element, whole or hanging. The two sides of a gap count as boundary.
    pub fn boundary(&self) -> Vec<Face> {
        self.boundary_patches().into_iter().map(|(face, _)| face).collect()
    }

    /// The same with their patches.
    pub fn boundary_patches(&self) -> Vec<(Face, Patch)> {
        let unpaired = self.pair_faces(&self.sides()).1;
        let outer =
            unpaired.map(|face, patch| unpaired.covering(face, patch.at(PROBE)).is_none().then(|| patch.clone()));
        outer.into_iter().filter_map(|(face, patch)| Some((face, patch?))).collect()
    }

    /// Pairs the faces that share their centre, which is nearly all of them. A pair that rounding parts stays unpaired.
    pub(crate) fn pair_faces(&self, sides: &[[Patch; 6]]) -> (Vec<[Face; 2]>, UnpairedFaces) {
        let centres: Vec<[Point; 6]> =
            sides.par_iter().map(|own| own.each_ref().map(|patch| patch.at([0.5; 2]))).collect();
        let first = centres[0][0];
        let extent = centres.iter().flatten().map(|c| (c - first).amax()).fold(0.0, f64::max);
        let (mut pairs, mut open) = (Vec::new(), FxHashMap::default());
        for (element, centres) in centres.iter().enumerate() {
            for (side, centre) in centres.iter().enumerate() {
                let key: [i64; 3] = ((centre - first) * (1e9 / extent)).map(|x| x.round() as i64).into();
                match open.remove(&key) {
                    Some(other) => pairs.push([other, Face { element, side }]),
                    None => _ = open.insert(key, Face { element, side }),
                }
            }
        }
        let mut faces: Vec<Face> = open.into_values().collect();
        faces.sort_unstable();
        (pairs, UnpairedFaces::new(self, sides, &faces))
    }
}
