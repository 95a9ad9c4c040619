//! The triangulation of least weight over a loop (Barequet and Sharir 1995; Liepa 2003).

use super::islands::Hole;
use super::outline::View;
use super::rims::Corner;
use crate::Point;
use crate::cells::MARGIN;
use crate::topology::{Edges, ends};
use crate::triangle::{area_vector, unit_normal};
use rustc_hash::FxHashSet;
use tsolid_base::running_sums;

/// Triangulating a loop takes cubic time. Loops are cut down until the cubes of their lengths sum to about this,
const WORK: usize = 200_000_000;
/// but no further than to this length.
const SHORT_LOOP: usize = 12;
/// A loop that is patched alone may be one of hundreds, so it is cut down to this length, which takes milliseconds.
const LONE_LOOP: usize = 96;
/// Vertices of a long loop from which a cut is sought.
const CUT_TRIES: usize = 32;
/// Bends are compared in steps of this much of a cosine, so that rounding does not outweigh area.
const BEND_STEP: f64 = 1e-3;
/// All tilings of a flat hole have one area. This much of the squared edges is added, to prefer plump triangles.
const PLUMPNESS: f64 = 1e-3;

/// What a patch minimises.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weight {
    /// The sharpest bend between neighbouring triangles, and then the area.
    AngleThenArea,
    Area,
}

/// The best triangulation of the corners from one to another, closed by the edge between those two.
#[derive(Clone, Copy)]
struct Span {
    /// The sharpest bend and the area.
    weight: (u32, f64),
    /// The third corner and the normal of the triangle on the closing edge.
    middle: usize,
    normal: Point,
}

/// Makes patches that use no edge of the mesh or of each other.
pub(super) struct Patcher<'a> {
    points: &'a [Point],
    taken: FxHashSet<[u32; 2]>,
    longest: usize,
}

fn edge(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// The triangles that bend least over one loop, wound like it.
///
/// The first half of the `points` are its corners in the unit frame. The second are the apexes beyond its edges.
pub(crate) fn taut_patch(points: &[Point]) -> Option<Vec<[usize; 3]>> {
    let n = points.len() as u32 / 2;
    let hole = Hole::without_islands((0..n).map(|vertex| Corner { vertex, apex: Some(n + vertex) }).collect());
    let mut patcher = Patcher { points, taken: FxHashSet::default(), longest: LONE_LOOP };
    let patch = patcher.patch(&hole, Weight::AngleThenArea)?;
    let is_alike = (0..3 * patch.len()).any(|h| ends(&patch, h) == [0, 1]);
    Some(patch.iter().map(|&[a, b, c]| if is_alike { [a, b, c] } else { [a, c, b] }.map(|v| v as usize)).collect())
}

impl<'a> Patcher<'a> {
    pub(super) fn new(points: &'a [Point], edges: &Edges, holes: &[Hole]) -> Self {
        let mut on_rim = vec![false; points.len()];
        holes.iter().flat_map(Hole::vertices).for_each(|v| on_rim[v] = true);
        let taken = edges.with_degree(|_| true).filter(|ends| ends.iter().all(|&v| on_rim[v as usize])).collect();
        let corners = holes.iter().flat_map(Hole::vertices).count();
        Self { points, taken, longest: (WORK / corners.max(1)).isqrt().max(SHORT_LOOP) }
    }

    fn is_free(&self, a: u32, b: u32) -> bool {
        a != b && !self.taken.contains(&edge(a, b))
    }

    fn at(&self, corner: Corner) -> Point {
        self.points[corner.vertex as usize]
    }

    /// Triangles that close `hole` and keep every edge manifold. They may cross.
    pub(super) fn patch(&mut self, hole: &Hole, weight: Weight) -> Option<Vec<[u32; 3]>> {
        let mut pending = vec![hole.bridged(self.points, |a, b| self.is_free(a, b))?];
        let mut patch = Vec::new();
        while let Some(mut corners) = pending.pop() {
            // Bridges and cuts are edges too.
            let n = corners.len();
            self.taken.extend((0..n).map(|i| edge(corners[i].vertex, corners[(i + 1) % n].vertex)));
            if n <= self.longest {
                let triangles = self.triangulate(&corners, weight)?;
                self.taken.extend((0..3 * triangles.len()).map(|h| ends(&triangles, h)).map(|[a, b]| edge(a, b)));
                patch.extend(triangles);
            } else {
                let [i, j] = self.cut(&corners)?;
                let [start, end] = [i, j].map(|i| Corner { apex: None, ..corners[i] });
                let part = corners.splice(i..j, [start]).chain([end]).collect();
                pending.extend([corners, part]);
            }
        }
        // Where a loop passes through a vertex twice, two diagonals can be the same edge.
        let mut half_edges = FxHashSet::default();
        (0..3 * patch.len()).all(|h| half_edges.insert(ends(&patch, h))).then_some(patch)
    }

    /// Two corners, ascending, that are near in space for their distance along the loop, and see each other if any do.
    fn cut(&self, corners: &[Corner]) -> Option<[usize; 2]> {
        let n = corners.len();
        let outline = View::of(corners, self.points).outline(corners, self.points);
        let along = running_sums((0..n).map(|i| (self.at(corners[i]) - self.at(corners[(i + 1) % n])).norm()));
        let narrowness = |&[i, j]: &[usize; 2]| {
            let arc = along[j] - along[i];
            (self.at(corners[i]) - self.at(corners[j])).norm_squared() / arc.min(along[n] - arc).powi(2)
        };
        // The ends of a long edge are few, and may be all that the other corners see.
        let longest = (0..n).max_by(|&i, &j| (along[i + 1] - along[i]).total_cmp(&(along[j + 1] - along[j])))?;
        let starts: Vec<usize> = (0..n).step_by(n.div_ceil(CUT_TRIES)).chain([longest, (longest + 1) % n]).collect();
        // Each part gets at least a fixed share of the corners, which bounds the depth. The best end in each
        // stretch of the loop is tried.
        [(4, 1, true), (64, 16, true), (4, 1, false)].into_iter().find_map(|(share, stretches, in_sight)| {
            let least = (n / share).max(2);
            let best_from = |&i: &usize| {
                let mut best: Vec<Option<(f64, [usize; 2])>> = vec![None; stretches];
                for gap in least..=n - least {
                    let (j, best) = ((i + gap) % n, &mut best[gap * stretches / n]);
                    let pair = [i.min(j), i.max(j)];
                    let ratio = narrowness(&pair);
                    if best.is_none_or(|(least, _)| ratio < least)
                        && (!in_sight || (outline.faces(i, outline.0[j]) && outline.faces(j, outline.0[i])))
                        && self.is_free(corners[i].vertex, corners[j].vertex)
                    {
                        *best = Some((ratio, pair));
                    }
                }
                best
            };
            let mut cuts: Vec<_> = starts.iter().flat_map(best_from).flatten().collect();
            cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
            cuts.into_iter().map(|cut| cut.1).find(|&[i, j]| !in_sight || outline.is_clear(outline.0[i], outline.0[j]))
        })
    }

    fn triangulate(&self, corners: &[Corner], weight: Weight) -> Option<Vec<[u32; 3]>> {
        let n = corners.len();
        let points: Vec<Point> = corners.iter().map(|&corner| self.at(corner)).collect();
        let beyond = |i: usize| {
            let normal = |apex: u32| unit_normal(&[points[(i + 1) % n], points[i], self.points[apex as usize]]);
            corners[i].apex.map(normal).unwrap_or_default()
        };
        let bend = |a: Point, b: Point| if b == Point::zeros() { 0 } else { ((1.0 - a.dot(&b)) / BEND_STEP) as u32 };
        let mut spans: Vec<Option<Span>> = vec![None; n * n];
        for i in 0..n - 1 {
            spans[i * n + i + 1] = Some(Span { weight: (0, 0.0), middle: i, normal: beyond(i) });
        }
        for (i, j) in (2..n).flat_map(|gap| (0..n - gap).map(move |i| (i, i + gap))) {
            let is_last = j - i == n - 1;
            if !is_last && !self.is_free(corners[i].vertex, corners[j].vertex) {
                continue;
            }
            let outside = if is_last { beyond(j) } else { Point::zeros() };
            let mut best: Option<Span> = None;
            for middle in i + 1..j {
                let (Some(left), Some(right)) = (&spans[i * n + middle], &spans[middle * n + j]) else { continue };
                let mut sharpest = left.weight.0.max(right.weight.0);
                if best.is_some_and(|best| best.weight < (sharpest, left.weight.1 + right.weight.1)) {
                    continue;
                }
                let [a, b, c] = [points[i], points[middle], points[j]];
                let (normal, squares) = (area_vector(&[a, b, c]), [b - a, c - b, a - c].map(|e| e.norm_squared()));
                let (area, squares) = (normal.norm(), squares.iter().sum::<f64>());
                // Three corners in a line, as far as rounding can tell, have no normal and are a last resort.
                let is_flat = area * area <= MARGIN * MARGIN * squares / 100.0;
                let normal = if is_flat { Point::zeros() } else { normal / area };
                if is_flat {
                    sharpest = u32::MAX;
                } else if weight == Weight::AngleThenArea {
                    sharpest =
                        [left.normal, right.normal, outside].iter().fold(sharpest, |s, &n| s.max(bend(normal, n)));
                }
                let weight = (sharpest, left.weight.1 + right.weight.1 + area + PLUMPNESS * squares);
                if best.is_none_or(|best| weight < best.weight) {
                    best = Some(Span { weight, middle, normal });
                }
            }
            spans[i * n + j] = best;
        }
        let (mut triangles, mut pending) = (Vec::new(), vec![(0, n - 1)]);
        while let Some((i, j)) = pending.pop() {
            if j - i > 1 {
                let middle = spans[i * n + j]?.middle;
                triangles.push([i, middle, j].map(|i| corners[i].vertex));
                pending.extend([(i, middle), (middle, j)]);
            }
        }
        Some(triangles)
    }
}
