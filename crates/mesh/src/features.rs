//! Sharp curves, the corners where they end and the patches between them (Liu 2015, §3.2).

use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_base::{CornerId, PatchId, arc_lengths};

use crate::sharp::Hinge;
use crate::triangle::nearest_fraction;
use crate::{Point, Surface};

/// A curve that turns by more than this many degrees at a vertex has a corner there.
const CORNER_DEGREES: f64 = 50.0;
/// A curve with a loose end is noise unless it is longer than this share of the solid's size.
const SHORTEST_LOOSE: f64 = 0.03;

/// A chain of sharp edges.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve {
    /// Its vertices. A closed curve repeats the first at the end.
    pub points: Vec<Point>,
    /// Their numbers on the surface, if it runs along its edges.
    pub vertices: Vec<u32>,
    /// For each segment, the normals to its left and to its right.
    pub normals: Vec<[Point; 2]>,
    /// The corners at its start and its end, unless it is a loop without any.
    pub ends: Option<[CornerId; 2]>,
    /// The patches to its left and to its right.
    pub patches: [PatchId; 2],
    /// The arc length at each point.
    along: Vec<f64>,
}

/// The point of a curve that is nearest to another.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Foot {
    /// Its position.
    pub point: Point,
    /// Its arc length.
    pub along: f64,
    /// The segment that it lies on.
    pub segment: usize,
}

impl Curve {
    /// A curve across which the surface is smooth, from at least two points and the normal at each.
    pub fn smooth(points: Vec<Point>, normals: &[Point]) -> Self {
        Self {
            normals: normals[1..].iter().map(|&normal| [normal; 2]).collect(),
            ends: (points.first() != points.last()).then_some([0, 1].map(CornerId)),
            patches: Default::default(),
            vertices: Vec::new(),
            along: arc_lengths(&points),
            points,
        }
    }

    /// The lowest and the highest corner of its bounding box.
    pub fn bounds(&self) -> (Point, Point) {
        tsolid_base::bounds(&self.points)
    }

    /// The arc length at one of its points.
    pub fn arc_length(&self, point: usize) -> f64 {
        self.along[point]
    }

    /// The point at an arc length, which wraps round a closed curve and stops at the ends of another.
    pub fn at(&self, along: f64) -> Foot {
        let along = if self.is_closed() { along.rem_euclid(self.length()) } else { along.min(self.length()).max(0.0) };
        let segment = self.along.partition_point(|&start| start <= along).clamp(1, self.normals.len()) - 1;
        let length = (self.along[segment + 1] - self.along[segment]).max(f64::MIN_POSITIVE);
        self.foot(segment, (along - self.along[segment]) / length)
    }

    /// Its length.
    pub fn length(&self) -> f64 {
        self.along[self.along.len() - 1]
    }

    /// Whether it ends where it starts.
    pub fn is_closed(&self) -> bool {
        self.ends.is_none_or(|[start, end]| start == end)
    }

    /// The direction of a segment.
    pub fn tangent(&self, segment: usize) -> Point {
        (self.points[segment + 1] - self.points[segment]).try_normalize(0.0).unwrap_or_default()
    }

    fn foot(&self, segment: usize, share: f64) -> Foot {
        let along = self.along[segment] + share * (self.along[segment + 1] - self.along[segment]);
        Foot { point: self.points[segment].lerp(&self.points[segment + 1], share), along, segment }
    }

    /// Its nearest point.
    pub fn nearest(&self, point: Point) -> Foot {
        let (count, distance) = (self.normals.len(), |n: usize| (self.points[n] - point).norm());
        let mut bound = (0..count).step_by(count.isqrt().max(1)).map(distance).fold(f64::INFINITY, f64::min);
        let (mut best, mut n) = ((f64::INFINITY, 0, 0.0), 0);
        while n < count {
            let [a, b] = [self.points[n], self.points[n + 1]];
            let share = nearest_fraction(a, b, point);
            let own = (a.lerp(&b, share) - point).norm();
            (best, bound) = (if own < best.0 { (own, n, share) } else { best }, bound.min(own));
            // The curve cannot come nearer than the bound before it has run the difference.
            let clear = self.along[n + 1] + 0.99 * (distance(n + 1) - bound);
            n += 1 + self.along[n + 2..].partition_point(|&end| end < clear);
        }
        self.foot(best.1, best.2)
    }

    /// The middles of equal pieces that are no longer than `spacing`.
    pub fn samples(&self, spacing: f64) -> impl Iterator<Item = Foot> + '_ {
        let count = (self.length() / spacing).ceil().clamp(1.0, 1e5);
        (0..count as usize).map(move |n| self.at((n as f64 + 0.5) / count * self.length()))
    }
}

/// The sharp features of a surface.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Features {
    /// Where curves meet, end or turn sharply.
    pub corners: Vec<Point>,
    /// The curves.
    pub curves: Vec<Curve>,
    /// For each triangle, its patch.
    pub patches: Vec<PatchId>,
}

/// A chain of hinges, each turned to run along it.
type Chain = Vec<Hinge>;

fn chains(surface: &Surface, sharp: &[Hinge]) -> (Vec<Chain>, FxHashSet<u32>) {
    let mut leaving: FxHashMap<u32, Vec<Hinge>> = FxHashMap::default();
    for &hinge @ Hinge { ends: [a, b], sides: [left, right] } in sharp {
        leaving.entry(a).or_default().push(hinge);
        leaving.entry(b).or_default().push(Hinge { ends: [b, a], sides: [right, left] });
    }
    let direction =
        |&Hinge { ends: [a, b], .. }: &Hinge| surface.vertices()[b as usize] - surface.vertices()[a as usize];
    let is_corner = |hinges: &[Hinge]| !matches!(hinges, [a, b] if direction(a).angle(&-direction(b)).to_degrees() <= CORNER_DEGREES);
    let corners = FxHashSet::from_iter(leaving.iter().filter(|(_, own)| is_corner(own)).map(|(&vertex, _)| vertex));
    let mut starts: Vec<Hinge> = leaving.values().flatten().copied().collect();
    starts.sort_by_key(|hinge| (!corners.contains(&hinge.ends[0]), hinge.ends));
    let (mut chains, mut used) = (Vec::new(), FxHashSet::default());
    for start in starts {
        let next = |last: &Hinge| {
            let onward = leaving[&last.ends[1]].iter().find(|hinge| hinge.ends[1] != last.ends[0]);
            onward.copied().filter(|_| !corners.contains(&last.ends[1]))
        };
        let is_new = |&Hinge { ends: [a, b], .. }: &Hinge| used.insert([a.min(b), a.max(b)]);
        let chain: Chain = std::iter::successors(Some(start), next).take_while(is_new).collect();
        chains.extend((!chain.is_empty()).then_some(chain));
    }
    (chains, corners)
}

impl Features {
    /// Joins the `sharp` edges, given by their vertices in increasing order, into curves. Other pairs are ignored.
    pub fn new(surface: &Surface, sharp: &[[u32; 2]]) -> Self {
        if sharp.is_empty() {
            return Self::default();
        }
        let (hinges, x) = (surface.hinges(), surface.vertices());
        let mut sharp = FxHashSet::from_iter(sharp.iter().copied());
        let chosen = |sharp: &FxHashSet<_>| Vec::from_iter(hinges.iter().filter(|h| sharp.contains(&h.ends)).copied());
        let mut degrees: FxHashMap<u32, usize> = FxHashMap::default();
        sharp.iter().flatten().for_each(|&vertex| *degrees.entry(vertex).or_default() += 1);
        let shortest = SHORTEST_LOOSE * surface.frame().size;
        for chain in chains(surface, &chosen(&sharp)).0 {
            let is_loose = [chain[0].ends[0], chain[chain.len() - 1].ends[1]].iter().any(|end| degrees[end] == 1);
            if is_loose && chain.iter().map(|hinge| surface.length(hinge)).sum::<f64>() < shortest {
                chain.iter().for_each(|&Hinge { ends: [a, b], .. }| _ = sharp.remove(&[a.min(b), a.max(b)]));
            }
        }

        let (_, patches) = surface.patches(hinges.iter().filter(|hinge| !sharp.contains(&hinge.ends)));
        let patches: Vec<PatchId> = patches.into_iter().map(|patch| PatchId(patch as u32)).collect();
        let ((chains, corners), normals) = (chains(surface, &chosen(&sharp)), surface.completed_normals(&hinges));
        let mut corners: Vec<u32> = corners.into_iter().collect();
        corners.sort_unstable();
        let curve = |chain: &Chain| {
            let [start, end] = [chain[0].ends[0], chain[chain.len() - 1].ends[1]];
            let corner = |vertex: u32| corners.binary_search(&vertex).ok().map(|n| CornerId(n as u32));
            let vertices = Vec::from_iter([start].into_iter().chain(chain.iter().map(|hinge| hinge.ends[1])));
            let points: Vec<Point> = vertices.iter().map(|&v| x[v as usize]).collect();
            Curve {
                normals: chain.iter().map(|hinge| hinge.sides.map(|t| normals[t as usize])).collect(),
                ends: corner(start).zip(corner(end)).map(Into::into),
                patches: chain[0].sides.map(|t| patches[t as usize]),
                along: arc_lengths(&points),
                points,
                vertices,
            }
        };
        let curves = chains.iter().map(curve).collect();
        Self { curves, corners: corners.iter().map(|&v| x[v as usize]).collect(), patches }
    }

    /// How many patches there are.
    pub fn patch_count(&self) -> usize {
        self.patches.iter().max().map_or(0, |&last| last.index() + 1)
    }

    /// The total length of the curves.
    pub fn length(&self) -> f64 {
        self.curves.iter().map(Curve::length).sum()
    }
}
