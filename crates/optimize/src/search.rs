//! Closest points on triangles in single precision, sixteen triangles or boxes at a time.
//!
//! This guides the optimiser. The certificate measures with the slower tree of the mesh crate.

use pulp::Simd;
use rayon::prelude::*;

use crate::lanes::{Lanes, Single, Sixteen, Vectors, WIDTH};
use crate::lanes::{accumulate, cross, difference, dot, load, pieces, scaled, splat, store};

/// A triangle that is longer than this many heights counts as its edges, since rounding would blur its inside.
const SLIVER: f32 = 3e4;
/// Each of the at most seven levels leaves fifteen boxes waiting.
const STACK: usize = 7 * WIDTH;
/// A hint that names no triangle.
pub const NO_HINT: u32 = u32::MAX;

/// A point on a triangle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hit {
    pub triangle: u32,
    pub point: Single,
    /// The triangle's, or zero if it has none.
    pub normal: Single,
    /// The point's weights on the second and the third corner.
    pub at: [f32; 2],
    pub distance: f32,
}

/// Sixteen triangles.
#[derive(Clone, Copy, Default)]
struct Leaf {
    corner: [Sixteen; 3],
    edges: [[Sixteen; 3]; 2],
    normal: [Sixteen; 3],
    /// Their dot products with an offset from the corner are its weights on the edges. Zero for a sliver.
    duals: [[Sixteen; 3]; 2],
    /// One over the squared lengths of the two edges, and of the third.
    inverse_squares: [Sixteen; 3],
}

/// The lowest and the highest corners of sixteen boxes.
type Boxes = [[Sixteen; 3]; 2];

/// A tree over triangles in the order given, which should be a [`crate::order::spatial_order`].
#[derive(Default)]
pub struct Tree {
    count: usize,
    leaves: Vec<Leaf>,
    /// The boxes of the leaves, then those of sixteen leaves each, up to one node.
    levels: Vec<Vec<Boxes>>,
}

struct Prepare<'a>(&'a [[Sixteen; 3]; 3], &'a mut Leaf);

impl pulp::WithSimd for Prepare<'_> {
    type Output = [Single; 2];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(corners, leaf) = self;
        let (zero, one, tiny) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0), 1e-30);
        let mut bounds = [Single::repeat(f32::INFINITY), Single::repeat(f32::NEG_INFINITY)];
        for piece in 0..pieces::<S>() {
            let [a, b, c] =
                [load(simd, &corners[0], piece), load(simd, &corners[1], piece), load(simd, &corners[2], piece)];
            let (ab, ac, bc) = (difference(&b, &a), difference(&c, &a), difference(&c, &b));
            let (squares, normal) =
                ([dot(&ab, &ab) + tiny, dot(&ac, &ac) + tiny, dot(&bc, &bc) + tiny], cross(&ab, &ac));
            let area = (dot(&normal, &normal) + tiny).sqrt();
            let (normal, longest) = (scaled(&normal, one / area), squares[0].max(squares[1]).max(squares[2]));
            let scale = (area * SLIVER - longest).select(one / area, zero);
            store(&mut leaf.corner, piece, &a);
            store(&mut leaf.edges[0], piece, &ab);
            store(&mut leaf.edges[1], piece, &ac);
            store(&mut leaf.normal, piece, &normal);
            store(&mut leaf.duals[0], piece, &scaled(&cross(&ac, &normal), scale));
            store(&mut leaf.duals[1], piece, &scaled(&cross(&normal, &ab), scale));
            store(&mut leaf.inverse_squares, piece, &[one / squares[0], one / squares[1], one / squares[2]]);
            for n in 0..3 {
                bounds[0][n] = bounds[0][n].min(a[n].min(b[n]).min(c[n]).least());
                bounds[1][n] = bounds[1][n].max(-(zero - a[n].max(b[n]).max(c[n])).least());
            }
        }
        bounds
    }
}

impl Tree {
    /// Makes this the tree over `count` triangles with these `corners`, in the memory that it has.
    pub fn refill(&mut self, count: usize, corners: impl Fn(usize) -> [Single; 3] + Sync) {
        self.count = count;
        self.leaves.resize(count.div_ceil(WIDTH), Leaf::default());
        let prepare = |(number, leaf): (usize, &mut Leaf)| {
            let mut points = [[Sixteen::default(); 3]; 3];
            for lane in 0..WIDTH {
                let corners = corners((number * WIDTH + lane).min(count - 1));
                (0..9).for_each(|n| points[n / 3][n % 3].0[lane] = corners[n / 3][n % 3]);
            }
            pulp::Arch::new().dispatch(Prepare(&points, leaf))
        };
        let mut bounds: Vec<[Single; 2]> =
            self.leaves.par_iter_mut().enumerate().with_min_len(32).map(prepare).collect();
        self.levels.clear();
        while bounds.len() > usize::from(!self.levels.is_empty()) {
            let node = |children: &[[Single; 2]]| {
                let mut boxes = [f32::INFINITY, f32::NEG_INFINITY].map(|x| [Sixteen([x; WIDTH]); 3]);
                for (lane, child) in children.iter().enumerate() {
                    (0..6).for_each(|n| boxes[n / 3][n % 3].0[lane] = child[n / 3][n % 3]);
                }
                (boxes, children.iter().fold(children[0], |[low, high], [l, h]| [low.inf(l), high.sup(h)]))
            };
            let level;
            (level, bounds) = bounds.chunks(WIDTH).map(node).unzip();
            self.levels.push(level);
        }
    }

    /// The closest point to `point`, sought first beside the triangle `hint`.
    ///
    /// A foot inside a triangle there is taken without further search if it is nearer than `enough`.
    pub fn closest(&self, point: Single, hint: u32, enough: f32) -> Option<Hit> {
        let query = Query { tree: self, point, reach: f32::MAX.sqrt(), hint, enough, kind: QueryKind::Closest };
        pulp::Arch::new().dispatch(query)
    }

    /// The closest point within `reach` on the triangles whose normal has at least this cosine with `direction`.
    pub fn closest_facing(&self, point: Single, direction: Single, cosine: f32, reach: f32) -> Option<Hit> {
        let kind = QueryKind::Facing(direction, cosine);
        pulp::Arch::new().dispatch(Query { tree: self, point, reach, hint: NO_HINT, enough: 0.0, kind })
    }

    /// How far the ray along the unit `direction` runs to a triangle that faces it with at least this cosine.
    pub fn ray(&self, origin: Single, direction: Single, cosine: f32, length: f32) -> Option<f32> {
        let (point, reach) = (origin + direction * (0.5 * length), 0.5 * length);
        let kind = QueryKind::Ray(direction, cosine);
        let hit = pulp::Arch::new().dispatch(Query { tree: self, point, reach, hint: NO_HINT, enough: 0.0, kind });
        hit.map(|hit| hit.distance)
    }
}

#[derive(Clone, Copy)]
enum QueryKind {
    Closest,
    Facing(Single, f32),
    /// The ray is the diameter of the query's ball.
    Ray(Single, f32),
}

struct Query<'a> {
    tree: &'a Tree,
    point: Single,
    reach: f32,
    hint: u32,
    enough: f32,
    kind: QueryKind,
}

/// The nearest point on each triangle of one piece of a leaf.
struct Feet<S: Simd> {
    squares: Lanes<S>,
    /// From there to the query point.
    offset: Vectors<S>,
    at: [Lanes<S>; 2],
    /// Positive if it is inside the triangle.
    depth: Lanes<S>,
}

impl<S: Simd> Feet<S> {
    /// Takes the nearest point of an edge where that is nearer. The weights are `base + t * slope` along the edge.
    #[inline(always)]
    fn try_edge(&mut self, from: &Vectors<S>, edge: &Vectors<S>, inverse_square: Lanes<S>, base: f32, slope: [f32; 2]) {
        let simd = self.squares.1;
        let t = dot(from, edge) * inverse_square;
        let (t, mut offset) = (t.max(Lanes::splat(simd, 0.0)).min(Lanes::splat(simd, 1.0)), *from);
        accumulate(&mut offset, edge, t * -1.0);
        let squares = dot(&offset, &offset);
        let gain = self.squares - squares;
        for c in 0..3 {
            self.offset[c] = gain.select(offset[c], self.offset[c]);
        }
        self.at = [gain.select(t * slope[0] + base, self.at[0]), gain.select(t * slope[1], self.at[1])];
        self.squares = self.squares.min(squares);
    }
}

impl Leaf {
    /// The weights of an offset from the corner, and the least of the three.
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, piece: usize, offset: &Vectors<S>) -> ([Lanes<S>; 2], Lanes<S>) {
        let (u, v) = (dot(offset, &load(simd, &self.duals[0], piece)), dot(offset, &load(simd, &self.duals[1], piece)));
        ([u, v], u.min(v).min(Lanes::splat(simd, 1.0) - u - v))
    }

    #[inline(always)]
    fn feet<S: Simd>(&self, simd: S, piece: usize, point: Single) -> Feet<S> {
        let from = difference(&splat(simd, &point.data.0[0]), &load(simd, &self.corner, piece));
        let (normal, ab, ac) =
            (load(simd, &self.normal, piece), load(simd, &self.edges[0], piece), load(simd, &self.edges[1], piece));
        let ((at, depth), height) = (self.weights(simd, piece, &from), dot(&from, &normal));
        let squares = depth.select(height * height, Lanes::splat(simd, f32::MAX));
        let mut feet = Feet { squares, offset: scaled(&normal, height), at, depth };
        let inverse = load(simd, &self.inverse_squares, piece);
        feet.try_edge(&from, &ab, inverse[0], 0.0, [1.0, 0.0]);
        feet.try_edge(&from, &ac, inverse[1], 0.0, [0.0, 1.0]);
        feet.try_edge(&difference(&from, &ab), &difference(&ac, &ab), inverse[2], 1.0, [-1.0, 1.0]);
        feet
    }

    /// How far the ray runs to each triangle that faces it, and else the largest number.
    #[inline(always)]
    fn ray_hits<S: Simd>(&self, simd: S, piece: usize, origin: Single, direction: Single, cosine: f32) -> Lanes<S> {
        let mut from = difference(&splat(simd, &origin.data.0[0]), &load(simd, &self.corner, piece));
        let (normal, direction) = (load(simd, &self.normal, piece), splat(simd, &direction.data.0[0]));
        let approach = dot(&normal, &direction) * -1.0;
        let t = dot(&from, &normal) / approach.max(Lanes::splat(simd, cosine));
        accumulate(&mut from, &direction, t);
        self.weights(simd, piece, &from).1.min(t).min(approach - cosine).select(t, Lanes::splat(simd, f32::MAX))
    }
}

impl pulp::WithSimd for Query<'_> {
    type Output = Option<Hit>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<Hit> {
        let Self { tree, point, reach, hint, enough, kind } = self;
        // Such a point would seem to lie in the boxes of empty lanes.
        if !point.sum().is_finite() {
            return None;
        }
        let (mut limit, mut best, hinted) = (reach * reach, None::<Hit>, hint / WIDTH as u32);
        // Each entry is a squared distance, and a level over 28 bits of a number. Level 0 has the leaves.
        let (mut stack, mut top) = ([(0.0_f32, 0_u32); STACK], usize::from(tree.count > 0));
        stack[0].1 = (tree.levels.len() as u32) << 28;
        let mut is_first = (hint as usize) < tree.count;
        if is_first {
            (stack[1].1, top) = (hinted, 2);
        }
        while top > 0 {
            top -= 1;
            let (bound, entry) = stack[top];
            let (level, number) = (entry >> 28, entry & 0x0fff_ffff);
            if bound >= limit || (entry == hinted && !is_first) {
                continue;
            }
            if level > 0 {
                let [low, high] = &tree.levels[level as usize - 1][number as usize];
                let (p, mut squares) = (splat(simd, &point.data.0[0]), Sixteen::default());
                let mut least = Lanes::splat(simd, f32::INFINITY);
                for piece in 0..pieces::<S>() {
                    let mut gaps = load(simd, low, piece);
                    for c in 0..3 {
                        gaps[c] = (gaps[c] - p[c]).max(p[c] - high[c].get(simd, piece)).max(Lanes::splat(simd, 0.0));
                    }
                    squares.set(piece, dot(&gaps, &gaps));
                    least = least.min(dot(&gaps, &gaps));
                }
                let (near, nearest) = (squares.at_most(limit), squares.at_most(least.least()));
                // The nearest go on top, since they tighten the limit soonest.
                for mut lanes in [near & !nearest, near & nearest] {
                    while lanes != 0 && top < STACK {
                        let lane = lanes.trailing_zeros() % WIDTH as u32;
                        stack[top] = (squares.0[lane as usize], (level - 1) << 28 | (number * WIDTH as u32 + lane));
                        (top, lanes) = (top + 1, lanes & (lanes - 1));
                    }
                }
                continue;
            }
            let leaf = &tree.leaves[number as usize];
            // The hint's own piece comes first.
            for n in 0..pieces::<S>() {
                let piece = (hint as usize / S::F32_LANES + n) % pieces::<S>();
                if let QueryKind::Ray(direction, cosine) = kind {
                    let distance = leaf.ray_hits(simd, piece, point - direction * reach, direction, cosine).least();
                    if distance < best.map_or(2.0 * reach, |best| best.distance) {
                        best = Some(Hit { distance, ..Hit::default() });
                    }
                    continue;
                }
                let mut feet = leaf.feet(simd, piece, point);
                if let QueryKind::Facing(direction, cosine) = kind {
                    let agreement = dot(&load(simd, &leaf.normal, piece), &splat(simd, &direction.data.0[0]));
                    feet.squares = (agreement - cosine).select(feet.squares, Lanes::splat(simd, f32::MAX));
                }
                let least = feet.squares.least();
                if least < limit {
                    let lane = feet.squares.numbers().at_most(least).trailing_zeros() as usize % S::F32_LANES;
                    let (of, place) = (|lanes: Lanes<S>| lanes.numbers().0[lane], piece * S::F32_LANES + lane);
                    limit = least;
                    best = Some(Hit {
                        triangle: (number as usize * WIDTH + place).min(tree.count - 1) as u32,
                        point: point - Single::new(of(feet.offset[0]), of(feet.offset[1]), of(feet.offset[2])),
                        normal: Single::new(leaf.normal[0].0[place], leaf.normal[1].0[place], leaf.normal[2].0[place]),
                        at: [of(feet.at[0]), of(feet.at[1])],
                        distance: least.sqrt(),
                    });
                    if is_first && least < enough * enough && of(feet.depth) > 0.0 {
                        return best;
                    }
                }
            }
            is_first = false;
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use tsolid_mesh::{Point, TriangleTree};

    use super::*;

    #[test]
    fn queries_agree_with_the_tree_in_double_precision() {
        let mesh = tsolid_fixtures::torus();
        let vertices: Vec<Point> = mesh.vertices.into_iter().map(Point::from).collect();
        let (exact, mut tree) = (TriangleTree::new(&vertices, &mesh.triangles), Tree::default());
        tree.refill(mesh.triangles.len(), |t| mesh.triangles[t].map(|v| vertices[v as usize].cast()));
        let (mut random, mut pierced) = ((0..).map(|n| (f64::from(n).powi(2) * 12.9898).sin()), 0);
        for n in 0..500 {
            let mut draw = || Point::from_fn(|_, _| random.next().unwrap());
            let (point, direction) = (draw() * 1.5, draw().normalize());
            let hit = tree.closest(point.cast(), if n % 2 == 0 { n } else { NO_HINT }, 0.0).unwrap();
            assert!((f64::from(hit.distance) - exact.closest(point).unwrap().distance).abs() < 1e-5);
            let [a, b, c] = mesh.triangles[hit.triangle as usize].map(|v| vertices[v as usize].cast::<f32>());
            assert!((a + (b - a) * hit.at[0] + (c - a) * hit.at[1] - hit.point).norm() < 1e-5);

            let facing = tree.closest_facing(point.cast(), direction.cast(), 0.3, 9.0).unwrap();
            let expected = exact.closest_facing(point, direction, 0.3, 9.0).unwrap();
            assert!((f64::from(facing.distance) - expected.distance).abs() < 1e-5);

            let Some(first) = exact.ray(point, direction, 1.0) else { continue };
            let [a, b, c] = mesh.triangles[first.triangle as usize].map(|v| vertices[v as usize]);
            if (b - a).cross(&(c - a)).normalize().dot(&direction) < -0.3 {
                let distance = tree.ray(point.cast(), direction.cast(), 0.2, 1.0).unwrap();
                assert!((f64::from(distance) - first.distance).abs() < 1e-5);
                pierced += 1;
            }
        }
        assert!(pierced > 10);
        assert!([f32::NAN, f32::INFINITY].iter().all(|&x| tree.closest(Single::repeat(x), NO_HINT, 0.0).is_none()));
    }
}
