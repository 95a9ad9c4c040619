//! A bounding volume hierarchy over triangles.

use std::ops::{ControlFlow, Range};

use rayon::prelude::*;
use tsolid_base::bounds;

use crate::Point;
use crate::triangle::{Facet, unit_normal};

/// Children of a node. Their boxes are stored by axis, so one pass of vector instructions tests them all.
const WIDTH: usize = 4;
/// Median splits give at most 16 levels over 2³² triangles, and each leaves three children waiting.
const STACK: usize = 3 * 16 + 1;
/// Fewer triangles are not worth a second thread.
const PARALLEL: usize = 2048;
/// Widens a ray's passage through a box by more than its rounding error.
const SLAB_PADDING: f64 = 1.0 + 1e-14;
/// Centres are sorted as whole numbers up to this, which is quicker.
const STEPS: f64 = 2e9;

/// The centre of a triangle, and its number.
type Item = [i32; 4];

/// A point on a triangle of a [`TriangleTree`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// Index into the triangles that the tree was built from.
    pub triangle: u32,
    /// The point itself.
    pub point: Point,
    /// Its weights on the triangle's three vertices.
    pub barycentric: [f64; 3],
    /// Its distance from the query point or the ray's origin.
    pub distance: f64,
}

/// A node, a single facet, or nothing.
#[derive(Clone, Copy, Debug)]
enum Child {
    Node(u32),
    Facet(u32),
    Vacant,
}

#[derive(Clone, Debug)]
struct Node {
    low: [[f64; WIDTH]; 3],
    high: [[f64; WIDTH]; 3],
    children: [Child; WIDTH],
    /// Where the facets of each child end.
    ends: [u32; WIDTH],
}

/// Distance, ray and crossing queries on triangles, which need not form a closed surface.
#[derive(Clone, Debug)]
pub struct TriangleTree {
    /// Children come before their parent, so the root is last.
    nodes: Vec<Node>,
    /// In the order of the leaves, so that neighbours in space are neighbours in memory.
    pub(crate) facets: Vec<Facet>,
}

/// The corners of `triangle`, if they exist and are finite.
pub(crate) fn sound_corners(vertices: &[Point], triangle: [u32; 3]) -> Option<[Point; 3]> {
    let [a, b, c] = triangle.map(|v| vertices.get(v as usize).filter(|p| p.iter().all(|x| x.is_finite())));
    Some([*a?, *b?, *c?])
}

impl TriangleTree {
    /// Builds the tree in O(n log n), leaving out triangles with a missing or non-finite vertex.
    pub fn new(vertices: &[Point], triangles: &[[u32; 3]]) -> Self {
        let centre = |(index, &triangle): (usize, &[u32; 3])| {
            let (low, high) = bounds(sound_corners(vertices, triangle)?);
            Some(((low + high) / 2.0, index as u32))
        };
        let centres: Vec<(Point, u32)> = triangles.iter().enumerate().filter_map(centre).collect();
        let (low, high) = bounds(centres.iter().map(|item| &item.0));
        let scale = STEPS / (high - low).max();
        let item = |(centre, index): (Point, u32)| {
            let steps = (centre - low) * scale;
            [steps.x as i32, steps.y as i32, steps.z as i32, index as i32]
        };
        let mut items: Vec<Item> = centres.into_iter().map(item).collect();
        arrange(&mut items);
        let facet = |[.., index]: Item| {
            let index = index as u32;
            let corners = triangles[index as usize].map(|v| vertices[v as usize]);
            Facet { corners, normal: unit_normal(&corners), index }
        };
        let facets: Vec<Facet> = items.into_par_iter().with_min_len(PARALLEL).map(facet).collect();
        let mut tree = Self { nodes: Vec::with_capacity(facets.len() / 2), facets };
        tree.add_node(0..tree.facets.len());
        tree
    }

    /// A tree for finding the boxes that overlap another. Each is held as a flat triangle along its diagonal.
    pub(crate) fn of_boxes(boxes: &[(Point, Point)]) -> Self {
        let vertices: Vec<Point> = boxes.iter().flat_map(|&(low, high)| [low, high]).collect();
        Self::new(&vertices, &(0..boxes.len() as u32).map(|i| [2 * i, 2 * i, 2 * i + 1]).collect::<Vec<_>>())
    }

    /// Adds a node over some facets, and returns it with its box.
    fn add_node(&mut self, facets: Range<usize>) -> (Child, (Point, Point)) {
        let (low, high) = ([[f64::INFINITY; WIDTH]; 3], [[f64::NEG_INFINITY; WIDTH]; 3]);
        let mut node = Node { low, high, children: [Child::Vacant; WIDTH], ends: [0; WIDTH] };
        for (lane, part) in halves(facets).into_iter().flat_map(halves).enumerate() {
            node.ends[lane] = part.end as u32;
            let (child, (low, high)) = match part.len() {
                0 => continue,
                1 => (Child::Facet(part.start as u32), bounds(self.facets[part.start].corners)),
                _ => self.add_node(part),
            };
            node.children[lane] = child;
            for axis in 0..3 {
                (node.low[axis][lane], node.high[axis][lane]) = (low[axis], high[axis]);
            }
        }
        let low = node.low.map(|lanes| lanes.into_iter().fold(f64::INFINITY, f64::min));
        let high = node.high.map(|lanes| lanes.into_iter().fold(f64::NEG_INFINITY, f64::max));
        self.nodes.push(node);
        (Child::Node(self.nodes.len() as u32 - 1), (low.into(), high.into()))
    }

    /// The nearest point to `p`. `None` if the tree is empty or `p` is not finite.
    pub fn closest(&self, p: Point) -> Option<Hit> {
        self.nearest(p, f64::INFINITY, |_| true).map(|(_, hit)| hit)
    }

    /// The nearest point to `p` that is nearer than `within`, on the triangles whose unit normal has a dot product
    /// of at least `min_cosine` with `direction`.
    pub fn closest_facing(&self, p: Point, direction: Point, min_cosine: f64, within: f64) -> Option<Hit> {
        self.nearest(p, within, |facet| facet.normal.dot(&direction) >= min_cosine).map(|(_, hit)| hit)
    }

    pub(crate) fn nearest(&self, p: Point, within: f64, admit: impl Fn(&Facet) -> bool) -> Option<(&Facet, Hit)> {
        if !p.iter().all(|x| x.is_finite()) {
            return None;
        }
        let to_boxes = |node: &Node| {
            let mut squared = [0.0; WIDTH];
            for axis in 0..3 {
                for lane in 0..WIDTH {
                    let gap = larger(larger(node.low[axis][lane] - p[axis], p[axis] - node.high[axis][lane]), 0.0);
                    squared[lane] += gap * gap;
                }
            }
            squared
        };
        let to_facet = |facet: &Facet, limit| if admit(facet) { facet.nearest(p, limit) } else { None };
        let (facet, squared, barycentric) = self.minimise(within * within.abs(), to_boxes, to_facet)?;
        let hit = Hit { triangle: facet.index, point: facet.at(barycentric), barycentric, distance: squared.sqrt() };
        Some((facet, hit))
    }

    /// The first point of the ray, on either side of a triangle, that is nearer than `within`.
    ///
    /// `direction` may have any length. A triangle through `origin` may be hit at distance zero.
    pub fn ray(&self, origin: Point, direction: Point, within: f64) -> Option<Hit> {
        let direction = direction.normalize();
        if !origin.iter().chain(&direction).all(|x| x.is_finite()) {
            return None;
        }
        let inverse = direction.map(f64::recip);
        let to_boxes = |node: &Node| {
            let (mut enter, mut leave) = ([0.0; WIDTH], [f64::INFINITY; WIDTH]);
            for axis in 0..3 {
                let (near, far) = if inverse[axis] > 0.0 { (&node.low, &node.high) } else { (&node.high, &node.low) };
                for lane in 0..WIDTH {
                    // A ray in the plane of a face gives NaN, which `max` and `min` rightly ignore.
                    enter[lane] = f64::max(enter[lane], (near[axis][lane] - origin[axis]) * inverse[axis]);
                    leave[lane] = f64::min(leave[lane], (far[axis][lane] - origin[axis]) * inverse[axis]);
                }
            }
            let is_hit = |lane: usize| enter[lane] <= leave[lane] * SLAB_PADDING;
            std::array::from_fn(|lane| if is_hit(lane) { enter[lane] } else { f64::INFINITY })
        };
        let to_facet = |facet: &Facet, limit| facet.pierce(origin, direction).filter(|hit| hit.0 < limit);
        let (facet, distance, barycentric) = self.minimise(within, to_boxes, to_facet)?;
        Some(Hit { triangle: facet.index, point: facet.at(barycentric), barycentric, distance })
    }

    /// The facet of least cost below `limit`, given a lower bound on the cost within each box.
    #[inline]
    fn minimise(
        &self,
        mut limit: f64,
        box_costs: impl Fn(&Node) -> [f64; WIDTH],
        facet_cost: impl Fn(&Facet, f64) -> Option<(f64, [f64; 3])>,
    ) -> Option<(&Facet, f64, [f64; 3])> {
        let mut best = None;
        let mut stack = [(0.0, Child::Vacant); STACK];
        stack[0].1 = Child::Node(self.nodes.len() as u32 - 1);
        let mut top = 1;
        while top > 0 {
            top -= 1;
            match stack[top] {
                (bound, Child::Node(n)) if bound < limit => {
                    let node = &self.nodes[n as usize];
                    let base = top;
                    for (cost, child) in box_costs(node).into_iter().zip(node.children).filter(|c| c.0 < limit) {
                        // Insertion keeps the cheapest on top: visiting it first tightens the limit soonest.
                        let mut slot = top;
                        while slot > base && stack[slot - 1].0 < cost {
                            stack[slot] = stack[slot - 1];
                            slot -= 1;
                        }
                        stack[slot] = (cost, child);
                        top += 1;
                    }
                }
                (bound, Child::Facet(f)) if bound < limit => {
                    let facet = &self.facets[f as usize];
                    if let Some((cost, barycentric)) = facet_cost(facet, limit) {
                        (limit, best) = (cost, Some((facet, cost, barycentric)));
                    }
                }
                _ => {}
            }
        }
        best
    }

    /// Visits the facets whose boxes meet the closed box `within`.
    pub(crate) fn overlapping(&self, within: (Point, Point), mut visit: impl FnMut(&Facet)) {
        self.overlapping_from(0, within, |facet| {
            visit(facet);
            ControlFlow::Continue(())
        });
    }

    /// The same for the facets from the `first` on, until `visit` breaks.
    pub(crate) fn overlapping_from(
        &self,
        first: usize,
        (low, high): (Point, Point),
        mut visit: impl FnMut(&Facet) -> ControlFlow<()>,
    ) {
        let mut stack = [0; STACK];
        stack[0] = self.nodes.len() as u32 - 1;
        let mut top = 1;
        while top > 0 {
            top -= 1;
            let node = &self.nodes[stack[top] as usize];
            // Without branches, the four tests run as one.
            let mut meets = node.ends.map(|end| end as usize > first);
            for a in 0..3 {
                (0..WIDTH)
                    .for_each(|lane| meets[lane] &= (node.low[a][lane] <= high[a]) & (low[a] <= node.high[a][lane]));
            }
            for lane in (0..WIDTH).filter(|&lane| meets[lane]) {
                match node.children[lane] {
                    Child::Node(n) => (stack[top], top) = (n, top + 1),
                    Child::Facet(f) if visit(&self.facets[f as usize]).is_break() => return,
                    _ => {}
                }
            }
        }
    }
}

/// One instruction, unlike `f64::max`, which must handle NaN.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

fn halves(range: Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start + range.len() / 2;
    [range.start..middle, middle..range.end]
}

/// Splits centres at their median along the axis on which they spread most, and so on in each half.
fn arrange(items: &mut [Item]) {
    if items.len() <= 2 {
        return;
    }
    let (mut low, mut high) = (items[0], items[0]);
    for item in &*items {
        (0..4).for_each(|a| (low[a], high[a]) = (low[a].min(item[a]), high[a].max(item[a])));
    }
    let (axis, middle) = ((0..3).rev().max_by_key(|&a| high[a] - low[a]).unwrap_or(0), items.len() / 2);
    items.select_nth_unstable_by_key(middle, |item| item[axis % 4]);
    let (lower, upper) = items.split_at_mut(middle);
    if middle >= PARALLEL {
        rayon::join(|| arrange(lower), || arrange(upper));
    } else {
        arrange(lower);
        arrange(upper);
    }
}
