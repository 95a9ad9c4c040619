//! Finds the crossings that are deeper than rounding, by cutting space into cells of a few triangles.
//!
//! Boxes cannot tell apart the slivers of a fan or of a tilted cylinder, so a tree of them takes quadratic time there.
//! A plane along a sliver can. The triangles are first shrunk to their cores, which parts neighbours and lets plain
//! floating point rule pairs out. Exact predicates decide the rest.

use rayon::prelude::*;
use tsolid_base::bounds;

use crate::crossing::{cross_beyond, inset};
use crate::triangle::{area_vector, longest_edge_first};
use crate::{Frame, Point, Soup, TriangleTree};

/// Single precision moves a vertex by a tenth of this, over the mesh's size, which can turn a sliver over.
/// A crossing that close to a triangle's edge is rounding.
pub(crate) const MARGIN: f64 = 1e-6;
/// A core this near a plane is on both sides of it: far above our own rounding, and far below the margin.
const SLACK: f64 = MARGIN / 100.0;
/// The search stops at this many pairs, so that a tangle cannot fill the memory.
const MOST_CROSSINGS: usize = 200_000;
/// In a cell this small, testing every pair is cheaper than cutting.
const SMALL_CELL: usize = 48;
/// Cells larger than this are searched in turn, so that the search can stop early at a place that threads do not change.
const LARGE_CELL: usize = 1 << 16;
/// A cut that leaves this share of the pairs is taken at once. One half is the least possible.
const GOOD_CUT: f64 = 0.7;
/// A cut that leaves more than this share is not made, which bounds the depth and the work.
const WORST_CUT: f64 = 0.92;

/// Two triangles, ascending, and a place near their crossing.
pub(crate) type Crossing = ([u32; 2], Point);

/// The crossings deeper than [`MARGIN`] that involve a triangle numbered `first` or higher, in ascending order.
pub(crate) fn deep_crossings(soup: &Soup, first: usize) -> Vec<Crossing> {
    let frame = Frame::around(&soup.vertices);
    let core = |t| inset(soup.corners(t).map(|p| frame.to_unit(p)), MARGIN).unwrap_or([Point::repeat(f64::NAN); 3]);
    let cores: Vec<[Point; 3]> = (0..soup.triangles.len()).into_par_iter().map(core).collect();
    let all = (0..cores.len() as u32).filter(|&t| !cores[t as usize][0].x.is_nan()).collect();
    Search { soup, cores, first: first as u32, margin: MARGIN * frame.size }.cell(all, MOST_CROSSINGS)
}

#[derive(Clone, Copy)]
struct Plane {
    normal: Point,
    offset: f64,
}

impl Plane {
    /// The plane that is `shift` beyond `p`, in the direction of `normal`.
    fn new(normal: Point, p: Point, shift: f64) -> Self {
        let normal = normal / normal.norm();
        Self { normal, offset: normal.dot(&p) + shift }
    }

    /// Whether `core` reaches below and above. Both hold if the plane is not finite.
    #[inline]
    fn sides(&self, core: &[Point; 3]) -> [bool; 2] {
        let height = |p: &Point| self.normal.dot(p) - self.offset;
        let (a, b, c) = (height(&core[0]), height(&core[1]), height(&core[2]));
        [!((a > SLACK) & (b > SLACK) & (c > SLACK)), !((a < -SLACK) & (b < -SLACK) & (c < -SLACK))]
    }

    /// Planes just outside the edges of `core`, upright on it, which have it below them.
    fn walls(core: &[Point; 3]) -> [Self; 3] {
        let (&[a, b, c], normal) = (core, area_vector(core));
        [(a, b), (b, c), (c, a)].map(|(from, to)| Self::new((to - from).cross(&normal), from, MARGIN / 2.0))
    }

    /// Planes that are likely to pass between the neighbours of `core`: along it, over and under it, and at its ends.
    fn round(core: &[Point; 3]) -> [Self; 5] {
        let ([a, b, _], normal) = (longest_edge_first(core), area_vector(core));
        [((b - a).cross(&normal), a), (normal, a), (-normal, a), (a - b, a), (b - a, b)]
            .map(|(normal, p)| Self::new(normal, p, MARGIN / 2.0))
    }
}

struct Search<'a> {
    soup: &'a Soup,
    /// What is left of each triangle without its margin, in unit coordinates.
    cores: Vec<[Point; 3]>,
    first: u32,
    margin: f64,
}

impl Search<'_> {
    /// Up to `limit` crossings among the triangles of `cell`, which are in ascending order.
    fn cell(&self, cell: Vec<u32>, limit: usize) -> Vec<Crossing> {
        if limit == 0 || cell.last().is_none_or(|&last| last < self.first) {
            return Vec::new();
        }
        let count = cell.len();
        // Most cells yield to a cut judged on few triangles.
        let mut efforts = [16, 64, 256].into_iter().filter(|&tries| count > SMALL_CELL.max(2 * tries));
        let mut found = match efforts.find_map(|tries| self.cut(&cell, tries)) {
            None if count <= 8 * SMALL_CELL => self.every_pair(&cell),
            None => self.by_boxes(&cell, limit),
            Some([below, above]) => {
                drop(cell);
                let (mut found, more) = if count > LARGE_CELL {
                    let found = self.cell(below, limit);
                    let left = limit - found.len();
                    (found, self.cell(above, left))
                } else {
                    rayon::join(|| self.cell(below, limit), || self.cell(above, limit))
                };
                found.extend(more);
                found
            }
        };
        found.sort_by_key(|crossing| crossing.0);
        found.dedup_by_key(|crossing| crossing.0);
        found.truncate(limit);
        found
    }

    /// The triangles that reach below and above a plane chosen on a sample of `tries`, if that saves enough pairs.
    fn cut(&self, cell: &[u32], tries: usize) -> Option<[Vec<u32>; 2]> {
        // Steps of the golden ratio do not fall in with any period in the file's order.
        let pick = |i: usize| (u64::from((i as u32).wrapping_mul(0x9E37_79B9)) * cell.len() as u64) >> 32;
        let sample: Vec<[Point; 3]> = (1..=tries).map(|i| self.cores[cell[pick(i) as usize] as usize]).collect();
        let share = |[below, above]: [usize; 2], of: usize| {
            ((below as f64).powi(2) + (above as f64).powi(2)) / (of as f64).powi(2)
        };
        let (low, high) = bounds(sample.as_flattened());
        let middle = sample.as_flattened().iter().sum::<Point>() / (3 * tries) as f64;
        let across = Plane::new(Point::ith((high - low).imax(), 1.0), middle, 0.0);
        let mut best = (f64::INFINITY, across);
        for plane in std::iter::once(across).chain(sample.iter().flat_map(Plane::round)) {
            let sides = sample.iter().map(|core| plane.sides(core).map(usize::from));
            let left = share(sides.fold([0; 2], |sum, side| [sum[0] + side[0], sum[1] + side[1]]), tries);
            if left < best.0 {
                best = (left, plane);
            }
            if left <= GOOD_CUT {
                break;
            }
        }
        let (mut halves, mut counts) = ([vec![0; cell.len()], vec![0; cell.len()]], [0; 2]);
        for &t in cell {
            // Written to both and counted where it belongs, since a branch here cannot be predicted.
            for (half, reaches) in best.1.sides(&self.cores[t as usize]).into_iter().enumerate() {
                halves[half][counts[half]] = t;
                counts[half] += usize::from(reaches);
            }
        }
        halves.iter_mut().zip(counts).for_each(|(half, count)| half.truncate(count));
        (share(counts, cell.len()) <= WORST_CUT).then_some(halves)
    }

    fn every_pair(&self, cell: &[u32]) -> Vec<Crossing> {
        let cores: Vec<[Point; 3]> = cell.iter().map(|&t| self.cores[t as usize]).collect();
        let boxes: Vec<_> = cores.iter().map(bounds).collect();
        let walls: Vec<_> = cores.iter().map(Plane::walls).collect();
        let shuts_out = |i: usize, j: usize| walls[i].iter().any(|wall| !wall.sides(&cores[j])[0]);
        let mut found = Vec::new();
        for j in (0..cell.len()).filter(|&j| cell[j] >= self.first) {
            let (low, high) = (boxes[j].0.add_scalar(-SLACK), boxes[j].1.add_scalar(SLACK));
            for (i, other) in boxes[..j].iter().enumerate() {
                let meet = (0..3).fold(true, |meet, a| meet & (other.0[a] <= high[a]) & (low[a] <= other.1[a]));
                if meet && !shuts_out(i, j) && !shuts_out(j, i) {
                    found.extend(self.crossing(cell[i], cell[j]));
                }
            }
        }
        found
    }

    /// For a cell that no plane divides, which is usually a tangle. Blocks keep the trees small if it is.
    fn by_boxes(&self, cell: &[u32], limit: usize) -> Vec<Crossing> {
        let mut found = Vec::new();
        for block in cell.chunks(LARGE_CELL) {
            let triangles: Vec<_> = block.iter().map(|&t| self.soup.triangles[t as usize]).collect();
            let tree = TriangleTree::new(&self.soup.vertices, &triangles);
            for &t in cell.iter().filter(|&&t| t >= self.first.max(block[0])) {
                tree.overlapping(bounds(self.soup.corners(t as usize)), |facet| {
                    let s = block[facet.index as usize];
                    found.extend((s < t).then(|| self.crossing(s, t)).flatten());
                });
                if found.len() >= limit {
                    return found;
                }
            }
        }
        found
    }

    fn crossing(&self, s: u32, t: u32) -> Option<Crossing> {
        Some(([s, t], cross_beyond(self.soup.corners(s as usize), self.soup.corners(t as usize), self.margin)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small triangles, slivers and fans, on a lattice so that many are coplanar or touch.
    #[test]
    fn cells_find_what_every_pair_does() {
        let mut numbers = tsolid_base::Random::new(1);
        let mut random = |reach: usize| Point::from_fn(|_, _| numbers.below(reach) as f64);
        for (spread, length, count) in [(12, 3, 1500), (40, 30, 1500), (1, 60, 600), (5, 60, 500)] {
            let triangle = |_| {
                let (start, arm) = (random(spread), random(length));
                [start, start + arm, start + arm + random(3)]
            };
            let vertices = (0..count).flat_map(triangle).collect();
            let soup = Soup { vertices, triangles: (0..count).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect() };
            let margin = MARGIN * Frame::around(&soup.vertices).size;
            let is_deep =
                |&[s, t]: &[u32; 2]| cross_beyond(soup.corners(s as _), soup.corners(t as _), margin).is_some();
            let mut expected = TriangleTree::new(&soup.vertices, &soup.triangles).crossings();
            expected.retain(is_deep);
            for first in [0, count - 100] {
                expected.retain(|pair| pair[1] >= first);
                assert!(!expected.is_empty());
                assert!(deep_crossings(&soup, first as usize).iter().map(|crossing| &crossing.0).eq(&expected));
            }
        }
    }
}
