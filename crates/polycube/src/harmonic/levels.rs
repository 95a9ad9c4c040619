//! Cuts the surface beside each saddle and round each extreme point (Wang et al. 2012, figure 5).

use rustc_hash::FxHashSet;
use tsolid_field::{Kind, contour, critical_points, descend, wedges};
use tsolid_mesh::{Rings, triangle_edges};

use super::cutting::CutMesh;
use crate::Error;

/// A saddle's rim takes at most this share of the way to the next critical level, which may need room for its own.
const RIM_ROOM: f64 = 0.45;
/// A cap is this much larger than the square with its tube's mean girth, as the face of a cube is on a ball.
const CAP_TO_SECTION: f64 = 1.3;
/// The most of its limb's area that a cap takes.
const LARGEST_CAP: f64 = 0.33;

/// What lies beyond the end of a tube.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Joint {
    Cap,
    /// The saddle with this number, where the tube is the trunk.
    Trunk(usize),
    /// The saddle with this number, where the tube is its first or second branch.
    Branch(usize, usize),
}

/// A closed cut that ends a tube, with the higher ground on its left.
#[derive(Clone, Debug)]
pub struct Rim {
    pub vertices: Vec<u32>,
    /// At a saddle the rim is two paths, which meet at its first vertex and at this one. A branch's first path is the
    /// crotch, and a trunk's is the one it shares with its second branch.
    pub second_path: usize,
    pub joint: Joint,
    /// Whether the tube lies above.
    pub is_bottom: bool,
}

impl Rim {
    fn from_paths(first: &[u32], second: &[u32], joint: Joint, is_bottom: bool) -> Self {
        let vertices = [&first[..first.len() - 1], &second[..second.len() - 1]].concat();
        Self { vertices, second_path: first.len() - 1, joint, is_bottom }
    }

    /// The edge from the last vertex to the first, directed so that the tube is on its left.
    pub fn closing_edge(&self) -> [u32; 2] {
        let (first, last) = (self.vertices[0], self.vertices[self.vertices.len() - 1]);
        if self.is_bottom { [last, first] } else { [first, last] }
    }
}

/// The field as it is, or upside down, so that one routine serves splitting and merging saddles, minima and maxima.
struct View {
    sign: f64,
    values: Vec<f64>,
    rings: Rings,
}

impl View {
    fn new(mesh: &CutMesh, sign: f64) -> Self {
        Self { sign, values: mesh.values.iter().map(|value| sign * value).collect(), rings: mesh.rings() }
    }

    fn value(&self, vertex: u32) -> f64 {
        self.values[vertex as usize]
    }

    fn girth(&self, mesh: &CutMesh, level: f64, start: [u32; 2]) -> f64 {
        let share = |edge: [u32; 2]| mesh.crossing(edge, self.sign * level);
        let at = |&edge: &[u32; 2]| mesh.position(edge[0]).lerp(&mesh.position(edge[1]), share(edge));
        let points: Vec<_> = contour(&self.rings, &self.values, level, start).iter().map(at).collect();
        (0..points.len()).map(|n| (points[(n + 1) % points.len()] - points[n]).norm()).sum()
    }

    /// The edges of the contour through `start`, directed by the true field.
    fn crossed(&self, level: f64, start: [u32; 2]) -> Vec<[u32; 2]> {
        let mut edges = contour(&self.rings, &self.values, level, start);
        if self.sign < 0.0 {
            edges.reverse();
        }
        edges
    }

    /// The steepest way down along edges, from `vertex` through one of `wedge`, to the first vertex not above `level`.
    fn steepest_path(&self, mesh: &CutMesh, vertex: u32, wedge: &[u32], level: f64) -> Vec<u32> {
        let steepest = |from: u32, among: &[u32]| {
            let slope =
                |to: u32| (self.value(from) - self.value(to)) / (mesh.position(from) - mesh.position(to)).norm();
            let lower = among.iter().copied().filter(|&to| self.value(to) < self.value(from));
            lower.max_by(|&a, &b| slope(a).total_cmp(&slope(b)))
        };
        let next = |&v: &u32| steepest(v, self.rings.of(v)).filter(|_| self.value(v) > level);
        std::iter::once(vertex).chain(std::iter::successors(steepest(vertex, wedge), next)).collect()
    }

    /// The value of the first critical point that the contour below `saddle` meets as it sinks.
    fn next_critical_level(&self, saddle: u32, below: &[[u32; 2]], critical: &FxHashSet<u32>) -> f64 {
        let mut seen: FxHashSet<u32> = below.iter().map(|edge| edge[0]).collect();
        // Values differ from the saddle's by positive amounts, whose bits sort as they do.
        let entry = |v: u32| std::cmp::Reverse(((self.value(saddle) - self.value(v)).to_bits(), v));
        let mut front: std::collections::BinaryHeap<_> = seen.iter().map(|&v| entry(v)).collect();
        while let Some(std::cmp::Reverse((_, v))) = front.pop() {
            if critical.contains(&v) {
                return self.value(v);
            }
            let lower = self.rings.of(v).iter().filter(|&&u| self.value(u) < self.value(v) && seen.insert(u));
            front.extend(lower.map(|&u| entry(u)));
        }
        self.value(saddle) - 1.0
    }
}

/// Makes all the cuts, and returns the two rims of every tube.
pub fn cut_at_critical_levels(mesh: &mut CutMesh) -> Result<Vec<Rim>, Error> {
    mesh.unfold_saddles();
    let points = critical_points(&mesh.rings(), &mesh.values);
    let critical: FxHashSet<u32> = points.iter().map(|point| point.vertex).collect();
    let mut rims = Vec::new();
    for (number, saddle) in points.iter().filter(|point| matches!(point.kind, Kind::Saddle(_))).enumerate() {
        rims.extend(cut_saddle(mesh, saddle.vertex, number, &critical)?);
    }
    for point in &points {
        match point.kind {
            Kind::Minimum => rims.push(cut_cap(mesh, point.vertex, 1.0, &critical)?),
            Kind::Maximum => rims.push(cut_cap(mesh, point.vertex, -1.0, &critical)?),
            _ => {}
        }
    }
    mesh.split_shortcuts();
    Ok(rims)
}

/// Cuts round the trunk, and from that rim over the saddle and back to it: the paper's line from Q0 to Q1.
fn cut_saddle(mesh: &mut CutMesh, saddle: u32, number: usize, critical: &FxHashSet<u32>) -> Result<[Rim; 3], Error> {
    let from_trunk = |sign: f64| {
        let view = View::new(mesh, sign);
        let [up, down, other_up, other_down] = <[_; 4]>::try_from(wedges(&view.rings, &view.values, saddle)).ok()?;
        let below = contour(&view.rings, &view.values, view.value(saddle).next_down(), [down.vertices[0], saddle]);
        below.contains(&[other_down.vertices[0], saddle]).then_some((view, [up, other_up], [down, other_down], below))
    };
    let (view, upper, lower, below) =
        from_trunk(1.0).or_else(|| from_trunk(-1.0)).ok_or(Error::Layout("a saddle is degenerate"))?;
    let top = view.value(saddle);

    // The crotch is one side of each branch's section, so each half of it should be an eighth of their girth.
    let reach =
        upper.iter().map(|wedge| view.girth(mesh, top, [saddle, wedge.vertices[0]])).product::<f64>().sqrt() / 8.0;
    let level_at_reach = |wedge: &[u32]| {
        let line = descend(&mesh.vertices, &view.rings, &view.values, saddle, wedge);
        let mut left = reach;
        for pair in line.windows(2) {
            let length = (pair[1].0 - pair[0].0).norm();
            if length > left {
                return pair[0].1 + left / length * (pair[1].1 - pair[0].1);
            }
            left -= length;
        }
        line.last().map_or(top, |end| end.1)
    };
    let wanted = lower.iter().map(|wedge| level_at_reach(&wedge.vertices)).sum::<f64>() / 2.0;
    let room = top - view.next_critical_level(saddle, &below, critical);
    let mut level = top - (top - wanted).clamp(1e-3 * RIM_ROOM * room, RIM_ROOM * room);
    let paths_to = |level: f64| [0, 1].map(|n| view.steepest_path(mesh, saddle, &lower[n].vertices, level));
    let [one, other] = paths_to(level);
    if let Some(&shared) = one[1..].iter().find(|v| other.contains(v)).filter(|&&v| view.value(v) > level) {
        let before = one.iter().chain(&other).map(|&v| view.value(v)).filter(|&value| value > view.value(shared));
        level = 0.5 * (view.value(shared) + before.fold(top, f64::min));
    }
    let [one, other] = paths_to(level);

    let last_edge = |path: &[u32]| [path[path.len() - 1], path[path.len() - 2]];
    let mut crossed = view.crossed(level, last_edge(&one));
    let find = |edges: &[[u32; 2]], path: &[u32]| {
        edges.iter().position(|edge| *edge == last_edge(path)).ok_or(Error::Layout("a crotch misses its rim"))
    };
    let start = find(&crossed, &one)?;
    crossed.rotate_left(start);
    let end = find(&crossed, &other)?;
    let ring = mesh.cut_contour(&crossed, view.sign * level);
    let over = one[1..one.len() - 1].iter().rev().chain(&other[..other.len() - 1]);
    let crotch: Vec<u32> = ring[..1].iter().chain(over).chain([&ring[end]]).copied().collect();
    mesh.cut_path(&crotch);

    let back: Vec<u32> = crotch.iter().rev().copied().collect();
    let (right, left) = (&ring[..=end], &[&ring[end..], &ring[..1]].concat());
    let splits = view.sign > 0.0;
    Ok([
        Rim::from_paths(right, left, Joint::Trunk(number), !splits),
        Rim::from_paths(&crotch, left, Joint::Branch(number, 0), splits),
        Rim::from_paths(&back, right, Joint::Branch(number, 1), splits),
    ])
}

/// Cuts off a disc round an extreme point, about as large as the section of the tube that it closes.
fn cut_cap(mesh: &mut CutMesh, pole: u32, sign: f64, critical: &FxHashSet<u32>) -> Result<Rim, Error> {
    let view = View::new(mesh, sign);
    let region = mesh.region([pole, view.rings.of(pole)[0]])?;
    let triangles = || region.iter().map(|&(index, _)| mesh.triangles[index]);
    // Contours are whole circles of the region up to its rim or the next critical point.
    let ends =
        triangles().flatten().filter(|&v| v != pole && (critical.contains(&v) || mesh.is_on_cut(v, &view.rings)));
    let ceiling = ends.map(|v| view.value(v)).fold(f64::INFINITY, f64::min);
    let weigh = |triangle: [u32; 3]| {
        let [a, b, c] = triangle.map(|v| mesh.position(v));
        (triangle.map(|v| view.value(v)).iter().sum::<f64>() / 3.0, 0.5 * (b - a).cross(&(c - a)).norm())
    };
    let mut by_level: Vec<(f64, f64)> = triangles().map(weigh).collect();
    by_level.sort_by(|a, b| a.0.total_cmp(&b.0));
    (1..by_level.len()).for_each(|n| by_level[n].1 += by_level[n - 1].1);
    let area = by_level[by_level.len() - 1].1;
    let highest = ceiling - 0.05 * (ceiling - view.value(pole));
    let level_for =
        |area: f64| by_level[by_level.partition_point(|entry| entry.1 < area).min(by_level.len() - 1)].0.min(highest);
    let start = |level: f64| {
        let edge = triangles().flat_map(triangle_edges).find(|&[a, b]| view.value(a) <= level && view.value(b) > level);
        edge.ok_or(Error::Layout("an extreme point has no contour"))
    };
    // The girth near this end counts: the far end of the region may be another cap's.
    let mut girth = 0.0;
    for share in [0.1, 0.2, 0.3, 0.4] {
        let level = level_for(share * area);
        girth += view.girth(mesh, level, start(level)?) / 4.0;
    }
    let level = level_for((CAP_TO_SECTION * (girth / 4.0).powi(2)).min(LARGEST_CAP * area));
    let vertices = mesh.cut_contour(&view.crossed(level, start(level)?), sign * level);
    Ok(Rim { vertices, second_path: 0, joint: Joint::Cap, is_bottom: sign > 0.0 })
}
