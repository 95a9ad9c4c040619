//! Cross sections of a solid made of rings, from two harmonic fields in turn (Liu 2015, §3.3.1).
//!
//! The first field's contours between its saddles cut the rings. The second is fixed at 1 on one cut and at 0 on the
//! others, so that its contours follow the ring round the bends where the first one ran into a pole.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tsolid_base::DisjointSets;
use tsolid_field::{Field, Kind, Laplacian, contour, critical_points};
use tsolid_mesh::{Point, Rings, Surface, triangle_edges};

use crate::Error;

/// Each cut costs one more solve.
const MOST_CUTS: usize = 32;
/// The contours that are examined from a cut to the next.
const LEVELS: usize = 64;
/// An arm ends where it has become this much wider than at its narrowest, since it then merges with others.
const WIDENING: f64 = 1.12;

/// A contour, anticlockwise as seen from the direction of travel.
#[derive(Clone)]
pub struct Section {
    pub points: Vec<Point>,
    pub centre: Point,
    pub girth: f64,
}

impl Section {
    fn new(points: Vec<Point>) -> Self {
        let sides = || points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| ((a + b) / 2.0, (b - a).norm()));
        let girth: f64 = sides().map(|side| side.1).sum();
        Self { centre: sides().map(|(middle, length)| middle * length).sum::<Point>() / girth, girth, points }
    }

    /// The direction of travel.
    pub fn normal(&self) -> Point {
        let sides = self.points.iter().zip(self.points.iter().cycle().skip(1));
        sides.map(|(a, b)| (a - self.centre).cross(&(b - self.centre))).sum::<Point>().normalize()
    }

    pub fn reversed(&self) -> Self {
        Self { points: self.points.iter().rev().copied().collect(), ..*self }
    }
}

/// The sections from a cut into the piece on one side of it. Arms `2n` and `2n + 1` start at cut `n`.
pub struct Arm {
    pub piece: usize,
    pub sections: Vec<Section>,
}

fn edges(surface: &Surface) -> impl Iterator<Item = [u32; 2]> + '_ {
    surface.triangles().iter().copied().flat_map(triangle_edges)
}

/// For each vertex, its piece once the edges of `cuts` are gone.
fn pieces(surface: &Surface, cuts: &[Vec<[u32; 2]>]) -> Vec<usize> {
    let cut: FxHashSet<[u32; 2]> = cuts.iter().flatten().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    let uncut = edges(surface).filter(|edge| !cut.contains(edge)).map(|edge| edge.map(|v| v as usize));
    DisjointSets::joining(surface.vertices().len(), uncut).labels().1
}

/// The contours halfway between saddles that cut a ring open, as the edges that they cross.
fn cuts(surface: &Surface, rings: &Rings, values: &[f64]) -> Result<Vec<Vec<[u32; 2]>>, Error> {
    let saddles = critical_points(rings, values).into_iter().filter(|point| matches!(point.kind, Kind::Saddle(_)));
    let mut levels: Vec<f64> = saddles.map(|point| values[point.vertex as usize]).collect();
    levels.sort_by(f64::total_cmp);
    if levels.len() > MOST_CUTS {
        return Err(Error::Primitives("there are too many rings"));
    }
    let (mut cuts, mut touched) = (Vec::new(), FxHashSet::default());
    for level in levels.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0) {
        let mut seen = FxHashSet::default();
        for start in edges(surface).filter(|&[a, b]| values[a as usize] <= level && level < values[b as usize]) {
            if seen.contains(&start) {
                continue;
            }
            let cut = contour(rings, values, level, start);
            seen.extend(cut.iter().copied());
            let pieces = pieces(surface, std::slice::from_ref(&cut));
            let opens_ring = pieces[start[0] as usize] == pieces[start[1] as usize];
            if opens_ring && !cut.as_flattened().iter().any(|v| touched.contains(v)) {
                touched.extend(cut.as_flattened().iter().copied());
                cuts.push(cut);
            }
        }
    }
    let is_usable = (2..=MOST_CUTS).contains(&cuts.len());
    is_usable.then_some(cuts).ok_or(Error::Primitives("the field cuts no ring twice, or too many"))
}

pub fn arms(surface: &Surface, field: &Field) -> Result<Vec<Arm>, Error> {
    let (x, rings) = (surface.vertices(), Rings::new(surface.vertices().len(), surface.triangles()));
    let cuts = cuts(surface, &rings, &field.values)?;
    let (pieces, laplacian) = (pieces(surface, &cuts), Laplacian::new(x, surface.triangles()));
    let ends: Vec<usize> = cuts.iter().flat_map(|cut| cut[0].map(|v| pieces[v as usize])).collect();
    let from_cut = |own: usize| {
        let mut fixed = vec![None; x.len()];
        for (n, cut) in cuts.iter().enumerate() {
            cut.as_flattened().iter().for_each(|&v| fixed[v as usize] = Some([f64::from(n == own)]));
        }
        let values = laplacian.solve(&fixed, |_, _| [0.0])?.into_flattened();
        Ok([ends[2 * own], ends[2 * own + 1]].map(|piece| {
            let rises = |&[a, b]: &[u32; 2]| pieces[a as usize] == piece && values[a as usize] < values[b as usize];
            let rising: Vec<[u32; 2]> = edges(surface).filter(rises).collect();
            let section = |n: usize| {
                let level = 1.0 - (n as f64 + 0.5) / LEVELS as f64;
                let crosses = |&&[a, b]: &&[u32; 2]| values[a as usize] <= level && level < values[b as usize];
                let crossed = contour(&rings, &values, level, *rising.iter().find(crosses)?);
                let point = |edge: &[u32; 2]| {
                    let [a, b] = edge.map(|v| v as usize);
                    x[a].lerp(&x[b], (level - values[a]) / (values[b] - values[a]))
                };
                // The contour has the cut on its left, so it is anticlockwise as seen from there.
                (crossed.len() == rising.iter().filter(crosses).count())
                    .then(|| Section::new(crossed.iter().rev().map(point).collect()))
            };
            // Two arms share a tube, and meet in its middle.
            let (is_tube, mut narrowest) = (ends.iter().filter(|&&end| end == piece).count() == 2, f64::INFINITY);
            let is_slender = |section: &Section| {
                narrowest = narrowest.min(section.girth);
                is_tube || section.girth < WIDENING * narrowest
            };
            let levels = 0..if is_tube { LEVELS / 2 } else { LEVELS };
            Arm { piece, sections: levels.map_while(section).take_while(is_slender).collect() }
        }))
    };
    let arms = (0..cuts.len()).into_par_iter().map(from_cut).collect::<Result<Vec<_>, Error>>()?.into_flattened();
    let is_usable = arms.iter().all(|arm| !arm.sections.is_empty());
    is_usable.then_some(arms).ok_or(Error::Primitives("a ring has no cross section"))
}
