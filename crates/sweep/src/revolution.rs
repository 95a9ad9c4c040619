//! Solids of revolution, whole or in part.
//!
//! The profile's layout is turned round the axis. Where the part holds the axis, the nodes on it move outwards to make room
//! for a core of squares, one for each quarter turn.

use std::f64::consts::{FRAC_PI_2, TAU};

use tsolid_mesh::{Features, Point, Surface};
use tsolid_polycube::Polycube;

use crate::Error;
use crate::axis::{Axis, GLANCE, diameter, facets, tolerance};
use crate::cells::{ALONG_RUN, Cells};
use crate::layout::{Layout, Outline, Point2, distance, encloses};
use crate::profile::profile;
use crate::turning::{Turn, turns};

/// The share of its radius by which a vertex may miss the profile. A remeshed part has vertices on its facets.
const SLACK: f64 = 0.012;
/// The share by which the volume may fall short of that of the turned profile. A twelve-sided cylinder lacks 4.5%.
const VOLUME: f64 = 0.06;
/// The widest step round the axis, in degrees. The margin keeps a quarter turn at three steps.
const STEP: f64 = 30.5;
/// A smooth wall misses facets by a little less than their sagitta.
const RIPPLE: f64 = 1.1;
/// A profile has at least this many cells along its diagonal.
const ACROSS_PROFILE: f64 = 2.5;
/// How far the middle and the corner of a side of the core are from the axis, as shares of the first cell.
const CORE: [f64; 2] = [0.5, 0.6];

/// A part that is made by turning a profile round an axis.
#[derive(Clone, Debug)]
pub struct Revolution {
    turn: Turn,
    profile: Vec<Outline>,
    euler: i64,
    /// The angle that the widest facets span.
    facet: f64,
    /// How far their middles are inside the true surface, over the mean thickness of the part.
    ripple: f64,
}

/// A node of the layout, and its place round the axis.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    /// After so many steps.
    Ring(u32, usize),
    /// In the square of one sector, so far along its first side and its last.
    Core(u32, usize, [usize; 2]),
}

impl Revolution {
    /// A way in which `surface` is a solid of revolution.
    pub fn find(surface: &Surface, features: &Features) -> Option<Self> {
        turns(surface, features, SLACK).find_map(|turn| Self::round(surface, features, turn))
    }

    fn round(surface: &Surface, features: &Features, turn @ Turn { axis, angle }: Turn) -> Option<Self> {
        let corners = Vec::from_iter(facets(surface, GLANCE).map(|facet| facet.corners.map(|p| axis.meridian(p))));
        let tolerance = tolerance(diameter(corners.iter().flatten().copied()));
        let profile = profile(surface, features, &axis, tolerance);
        let profile = Vec::from_iter(profile.iter().map(|outline| outline.simplified(tolerance / 2.0)));
        let chords = Vec::from_iter(profile.iter().flat_map(Outline::chords));
        let is_on = |&point: &Point2| {
            let is_near = |&chord: &[Point2; 2]| distance(chord, point) < 3.0 * tolerance + SLACK * point.x;
            chords.iter().any(is_near) || (angle.is_some() && encloses(chords.iter().copied(), point))
        };
        // Pappus's rule, to which the axis adds nothing.
        let moment: f64 = chords.iter().map(|[a, b]| (b.y - a.y) * (a.x * a.x + a.x * b.x + b.x * b.x) / 6.0).sum();
        let is_whole = || (surface.volume() / (moment.abs() * angle.unwrap_or(TAU)) - 1.0).abs() < VOLUME;
        (corners.iter().flatten().all(is_on) && is_whole()).then_some(())?;
        let (sagitta, facet) = coarseness(surface, &axis);
        Some(Self {
            turn,
            profile,
            euler: surface.euler(),
            facet,
            ripple: sagitta * surface.area() / (2.0 * surface.volume()),
        })
    }

    /// Whether its walls are so thin that a smooth one would miss the facets by more than this `share` of their thickness.
    pub fn shows_facets(&self, share: f64) -> bool {
        self.ripple > RIPPLE * share
    }

    /// Its blocks, with no edge much over `longest`. Those that follow the facets have two steps for each.
    pub fn blocks(&self, longest: f64, follows_facets: bool) -> Result<Polycube, Error> {
        let points = || self.profile.iter().flat_map(|outline| outline.points.iter().copied());
        let (width, radius) = (diameter(points()), points().map(|point| point.x).fold(0.0, f64::max));
        let size = longest.min((width / ACROSS_PROFILE).min(radius).max(width / ALONG_RUN));
        let (angle, chords) = (self.turn.angle.unwrap_or(TAU), || self.profile.iter().flat_map(Outline::chords));
        let area: f64 = chords().map(|[a, b]| (b.y - a.y) * (a.x + b.x) / 2.0).sum();
        Cells::<()>::new(area.abs() / size.powi(2) * (angle * radius / longest).max(1.0))?;
        let layout = Layout::new(&self.profile, tolerance(width), &|point| encloses(chords(), point), &|_| size)?;
        let outward = outward(&layout, tolerance(width));
        let needed =
            (angle * radius / longest).max(if follows_facets { 2.0 * (angle / self.facet).round() } else { 0.0 });
        let steps = (angle.to_degrees() / STEP).max(needed).ceil() as usize;
        let sectors =
            if outward.iter().any(Option::is_some) { (angle / FRAC_PI_2).round().max(1.0) as usize } else { 0 };
        let side = if sectors > 0 {
            (steps / (2 * sectors)).max((needed / (2 * sectors) as f64).ceil() as usize).max(1)
        } else {
            0
        };
        let steps = if sectors > 0 { 2 * side * sectors } else { steps };
        let lathe =
            Lathe { axis: self.turn.axis, angle, is_whole: self.turn.angle.is_none(), steps, side, layout, outward };
        lathe.cells()?.finish(self.euler)
    }
}

/// The most by which an edge falls inside the surface of revolution through its ends, and the angle that this edge spans.
fn coarseness(surface: &Surface, axis: &Axis) -> (f64, f64) {
    let walls = facets(surface, GLANCE)
        .map(|facet| (facet.corners.map(|p| axis.plan(p)), facet.normal.cross(&axis.direction).norm()));
    let edges = walls.flat_map(|([a, b, c], lean)| [(a, b, lean), (b, c, lean), (c, a, lean)]);
    let sagittas = edges.map(|(a, b, lean)| (lean * (a.norm() + b.norm() - (a + b).norm()) / 2.0, a.angle(&b)));
    sagittas.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}

/// For each node on the axis, where the first cell beside it ends.
fn outward(layout: &Layout, tolerance: f64) -> Vec<Option<Point2>> {
    let (mut sums, node) = (vec![(Point2::zeros(), 0.0); layout.nodes.len()], |node: u32| layout.nodes[node as usize]);
    let edges = Vec::from_iter(layout.quads.iter().flat_map(|quad| [0, 1, 2, 3].map(|n| [quad[n], quad[(n + 1) % 4]])));
    let leaving =
        Vec::from_iter(edges.iter().filter(|edge| (node(edge[0]).x < tolerance) != (node(edge[1]).x < tolerance)));
    for &&[a, b] in &leaving {
        let (own, other) = if node(a).x < tolerance { (a, b) } else { (b, a) };
        // A pole must move along its outline.
        let weight = if leaving.contains(&&[b, a]) { f64::EPSILON } else { 1.0 };
        sums[own as usize] = (sums[own as usize].0 + weight * node(other), sums[own as usize].1 + weight);
    }
    sums.into_iter().map(|(sum, weight)| (weight > 0.0).then(|| sum / weight)).collect()
}

struct Lathe {
    axis: Axis,
    angle: f64,
    is_whole: bool,
    steps: usize,
    /// The cells along a square of the core, which spans twice as many steps.
    side: usize,
    layout: Layout,
    outward: Vec<Option<Point2>>,
}

impl Lathe {
    fn ring(&self, node: u32, step: usize) -> Place {
        Place::Ring(node, if self.is_whole { step % self.steps } else { step })
    }

    fn core(&self, node: u32, sector: usize, at: [usize; 2]) -> Place {
        let (side, first) = (self.side, 2 * self.side * sector);
        match at {
            [0, 0] => Place::Core(node, 0, at),
            [i, j] if i == side => self.ring(node, first + j),
            [i, j] if j == side => self.ring(node, first + 2 * side - i),
            [0, j] => Place::Core(node, if self.is_whole { (sector + 1) % 4 } else { sector + 1 }, [j, 0]),
            _ => Place::Core(node, sector, at),
        }
    }

    fn position(&self, place: Place) -> Point {
        let (node, step, reach) = match place {
            Place::Ring(node, step) => (node as usize, step as f64, 1.0),
            Place::Core(node, sector, [i, j]) => {
                let (side, far) = (self.side as f64, i.max(j).max(1) as f64);
                let step = if i >= j { j as f64 / far } else { 2.0 - i as f64 / far };
                (node as usize, side * (2.0 * sector as f64 + step), i.max(j) as f64 / side)
            }
        };
        let mut point = self.layout.nodes[node];
        if let Some(outward) = self.outward[node] {
            let cornerness = 1.0 - ((step / self.side as f64) % 2.0 - 1.0).abs();
            point = point.lerp(&outward, reach * (CORE[0] + (CORE[1] - CORE[0]) * cornerness.powi(2)));
        }
        let (sine, cosine) = (self.angle * (step / self.steps as f64 - 0.5)).sin_cos();
        self.axis.point(point.x * Point2::new(cosine, sine), point.y)
    }

    fn cells(&self) -> Result<Cells<Place>, Error> {
        let mut cells = Cells::new(self.layout.quads.len() as f64 * self.steps as f64)?;
        for quad in &self.layout.quads {
            // Radius, height and angle are left-handed.
            for step in 0..self.steps {
                cells.add([step + 1, step].map(|step| quad.map(|node| self.ring(node, step))), |at| self.position(at));
            }
            let edges = (0..4).map(|n| [quad[(n + 1) % 4], quad[n]]);
            for rising in edges.filter(|edge| edge.iter().all(|&node| self.outward[node as usize].is_some())) {
                for n in 0..self.steps / 2 * self.side {
                    let (sector, i, j) = (n / self.side.pow(2), n / self.side % self.side, n % self.side);
                    let square = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
                    cells.add(rising.map(|node| square.map(|at| self.core(node, sector, at))), |at| self.position(at));
                }
            }
        }
        Ok(cells)
    }
}
