//! Points spread over a surface.

use crate::triangle::{longest_edge_first, nearest_fraction};
use crate::{Point, Surface};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Step between candidates, over the spacing. Every point is within √3 / 2 steps of a candidate.
const STEP: f64 = 0.4;
/// A candidate this near a sample, over the spacing, is dropped. With the above, the gaps stay below one spacing.
const REACH: f64 = 0.65;

/// A point of a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// Its position.
    pub point: Point,
    /// A triangle that it lies on.
    pub triangle: u32,
}

impl Surface {
    /// The vertices in order, then points on edges and in triangles, so that no point of the surface is further than
    /// `spacing` from a sample. There are O(vertices + area / spacing²), slivers or not.
    ///
    /// A `spacing` that is not positive gives the vertices; one that would add over ten million points is raised.
    pub fn samples(&self, spacing: f64) -> Vec<Sample> {
        let mut samples: Vec<_> = self.vertices().iter().map(|&point| Sample { point, triangle: 0 }).collect();
        let mut has_normal = vec![false; samples.len()];
        for (t, triangle) in self.triangles().iter().enumerate() {
            for v in triangle.map(|v| v as usize) {
                if !has_normal[v] {
                    (samples[v].triangle, has_normal[v]) = (t as u32, self.normal(t) != Point::zeros());
                }
            }
        }
        let Some(spacing) = self.affordable(spacing) else { return samples };
        let all = self.faces().enumerate().map(|(t, x)| (t as u32, longest_edge_first(&x), facing(self.normal(t))));
        let large: Vec<(u32, [Point; 3], usize)> = all.filter(|(_, [a, b, _], _)| (b - a).norm() > spacing).collect();

        // The two sides of a thin wall each get their own samples.
        let facing_one_way = |way: usize| {
            let (mut cover, mut samples) = (Cover::new(self.vertices()[0], REACH * spacing), Vec::new());
            let large = || large.iter().filter(|triangle| triangle.2 == way);
            large().flat_map(|triangle| triangle.1).for_each(|p| _ = cover.claim(p));
            // Edges go first, so that creases get samples on them and not only beside them.
            for candidates in [on_edges, in_interior] {
                for &(triangle, corners, _) in large() {
                    candidates(corners, STEP * spacing, &mut |point| {
                        if cover.claim(point) {
                            samples.push(Sample { point, triangle });
                        }
                    });
                }
            }
            samples
        };
        samples.par_extend((0..6).into_par_iter().flat_map_iter(facing_one_way));
        samples
    }
}

/// Which of the six axis directions `normal` is nearest to.
fn facing(normal: Point) -> usize {
    2 * normal.iamax() + usize::from(normal[normal.iamax()] < 0.0)
}

/// The points that divide a segment evenly into pieces no longer than `step`.
pub(crate) fn between(a: Point, b: Point, step: f64) -> impl Iterator<Item = Point> {
    let pieces = ((b - a).norm() / step).ceil() as usize;
    (1..pieces).map(move |i| a + (b - a) * (i as f64 / pieces as f64))
}

fn on_edges([a, b, c]: [Point; 3], step: f64, offer: &mut dyn FnMut(Point)) {
    between(a, b, step).chain(between(b, c, step)).chain(between(c, a, step)).for_each(offer);
}

/// Columns that stand on the longest edge, `ab`.
fn in_interior([a, b, c]: [Point; 3], step: f64, offer: &mut dyn FnMut(Point)) {
    let peak = nearest_fraction(a, b, c);
    let altitude = c - a - (b - a) * peak;
    for base in between(a, b, step) {
        let t = nearest_fraction(a, b, base);
        let height = f64::min(t / peak, (1.0 - t) / (1.0 - peak));
        between(base, base + altitude * height, step).for_each(&mut *offer);
    }
}

/// The samples so far, in units of their reach.
struct Cover {
    origin: Point,
    reach: f64,
    /// Each with the one before it in its cell.
    points: Vec<(Point, usize)>,
    /// The last point of each cell.
    cells: FxHashMap<[i64; 3], usize>,
    /// The one that covered the last candidate, and often covers the next.
    latest: usize,
}

impl Cover {
    fn new(origin: Point, reach: f64) -> Self {
        Self { origin, reach, points: Vec::new(), cells: FxHashMap::default(), latest: usize::MAX }
    }

    /// Records `p` and returns true, unless a point is within reach.
    fn claim(&mut self, p: Point) -> bool {
        let p = (p - self.origin) / self.reach;
        let covers = |&n: &usize| self.points.get(n).is_some_and(|q| (q.0 - p).norm_squared() <= 1.0);
        if covers(&self.latest) {
            return false;
        }
        // Cells are two reaches wide, so the eight nearest hold everything within reach.
        let halves = p.data.0[0].map(|x| x.floor() as i64);
        let key =
            |octant: usize| [0, 1, 2].map(|a| (halves[a] >> 1) + (octant >> a & 1) as i64 * (2 * (halves[a] & 1) - 1));
        let cell =
            |octant| std::iter::successors(self.cells.get(&key(octant)).copied(), |&n| Some(self.points.get(n)?.1));
        let found = (0..8).find_map(|octant| cell(octant).find(covers));
        self.latest = found.unwrap_or(self.points.len());
        if found.is_none() {
            let before = self.cells.insert(key(0), self.latest);
            self.points.push((p, before.unwrap_or(usize::MAX)));
        }
        found.is_none()
    }
}
