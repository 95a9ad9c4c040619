//! Cross-sections of a rod: its end caps, and slices between them.

use std::collections::BTreeMap;

use nalgebra::Matrix2;
use rustc_hash::FxHashSet;
use tsolid_base::PatchId;
use tsolid_mesh::{Features, Point, Surface};

use crate::axis::Axis;
use crate::layout::{Outline, Point2, encloses};

/// A point of a section's outline.
#[derive(Clone, Copy, Debug)]
struct Stop {
    point: Point,
    is_corner: bool,
    /// That of the rod's side, from here to the next stop.
    normal: Point,
}

/// A nearly plane cut across a rod.
#[derive(Clone, Debug)]
pub struct Section {
    /// Through the centre of its outer loop, and normal to its plane.
    pub axis: Axis,
    /// The direction in which the rod runs on.
    pub tangent: Point,
    pub area: f64,
    /// The distance from the centre to its farthest point.
    pub radius: f64,
    /// The outer one comes first and runs anticlockwise.
    loops: Vec<Vec<Stop>>,
}

fn outline(axis: &Axis, stops: &[Stop]) -> Outline {
    Outline::closed(stops.iter().map(|stop| (axis.plan(stop.point), stop.is_corner)))
}

/// The signed area of a loop, and its centre.
fn measure(axis: &Axis, stops: &[Stop]) -> (f64, Point2) {
    let add = |(area, moment): (f64, Point2), [a, b]: [Point2; 2]| {
        (area + a.perp(&b) / 2.0, moment + (a + b) * a.perp(&b) / 6.0)
    };
    let (area, moment) = outline(axis, stops).chords().fold((0.0, Point2::zeros()), add);
    (area, moment / area)
}

/// Joins steps, each from one key to another, and gives the chains that close.
fn closed<K: Ord + Copy, V>(mut steps: BTreeMap<K, (K, V)>) -> Vec<Vec<V>> {
    let mut loops = Vec::new();
    while let Some((start, first)) = steps.pop_first() {
        let chain = Vec::from_iter(std::iter::successors(Some(first), |(next, _)| steps.remove(next)));
        if chain.last().is_some_and(|last| last.0 == start) {
            loops.push(chain.into_iter().map(|step| step.1).collect());
        }
    }
    loops
}

impl Section {
    /// Of the `loops` in a `plane`, the outer one that is nearest to its origin, with the holes in that.
    fn new(plane: Axis, loops: Vec<Vec<Stop>>) -> Option<Self> {
        let measured = loops.into_iter().map(|stops| (measure(&plane, &stops), stops));
        let (outer, holes): (Vec<_>, Vec<_>) = measured.partition(|((area, _), _)| *area > 0.0);
        let ((area, centre), outer) = outer.into_iter().min_by_key(|((_, centre), _)| centre.norm().to_bits())?;
        let border = outline(&plane, &outer);
        let holes = holes.into_iter().filter(|(_, stops)| encloses(border.chords(), plane.plan(stops[0].point)));
        let (areas, holes): (Vec<f64>, Vec<_>) = holes.map(|((area, _), stops)| (area, stops)).unzip();
        let axis = Axis { origin: plane.point(centre, 0.0), ..plane };
        // The direction that is most nearly normal to all normals of the side.
        let (mut moments, mut slopes) = (Matrix2::zeros(), Point2::zeros());
        for (stop, [a, b]) in outer.iter().zip(border.chords()) {
            let across = axis.plan(axis.origin + stop.normal);
            moments += (b - a).norm() * across * across.transpose();
            slopes += (b - a).norm() * across * stop.normal.dot(&axis.direction);
        }
        let tangent = (axis.point(-moments.try_inverse()? * slopes, 1.0) - axis.origin).try_normalize(0.0)?;
        let radius = outer.iter().map(|stop| axis.plan(stop.point).norm()).fold(0.0, f64::max);
        let (area, loops) = (area + areas.iter().sum::<f64>(), [outer].into_iter().chain(holes).collect());
        (area > 0.0 && tangent.norm() > 0.0).then_some(Self { axis, tangent, area, radius, loops })
    }

    /// The rim of a `patch`, as seen by a rod that ends there or else begins there. `None` unless it is about flat.
    pub fn cap(features: &Features, patch: PatchId, is_end: bool) -> Option<Self> {
        let (mut steps, mut normal, mut centre) = (BTreeMap::new(), Point::zeros(), Point::zeros());
        for curve in &features.curves {
            let Some(side) = curve.patches.iter().position(|&own| own == patch) else { continue };
            for (ends, normals) in curve.points.windows(2).zip(&curve.normals) {
                let [from, to] = if (side == 0) == is_end { [ends[0], ends[1]] } else { [ends[1], ends[0]] };
                let stop = Stop { point: from, is_corner: features.corners.contains(&from), normal: normals[1 - side] };
                steps.insert(bits(from), (bits(to), stop));
                (normal, centre) = (normal + from.cross(&to), centre + from);
            }
        }
        let plane = Axis::new(centre / steps.len() as f64, normal.try_normalize(0.0)?);
        let loops = closed(steps);
        let count = loops.len();
        Self::new(plane, loops).filter(|cap| cap.loops.len() == count)
    }

    /// The same with axes that are turned as little as possible from those of the section `before`.
    pub fn after(mut self, before: &Self) -> Self {
        self.axis = Axis::facing(self.axis.origin, self.axis.direction, before.axis.across[0]);
        self
    }

    pub fn outlines(&self) -> Vec<Outline> {
        self.loops.iter().map(|stops| outline(&self.axis, stops)).collect()
    }

    pub fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.loops.iter().flatten().map(|stop| stop.point)
    }

    pub fn holes(&self) -> usize {
        self.loops.len() - 1
    }
}

fn bits(point: Point) -> [u64; 3] {
    point.map(f64::to_bits).into()
}

/// Cuts sections from the sides of a rod.
pub struct Slicer<'a> {
    surface: &'a Surface,
    sides: Vec<usize>,
    creases: FxHashSet<[[u64; 3]; 2]>,
}

impl<'a> Slicer<'a> {
    pub fn new(surface: &'a Surface, features: &Features, caps: &[PatchId]) -> Self {
        let is_side = |&triangle: &usize| features.patches.get(triangle).is_none_or(|patch| !caps.contains(patch));
        let segments = features.curves.iter().flat_map(|curve| curve.points.windows(2));
        let creases = segments.flat_map(|ends| [[ends[0], ends[1]], [ends[1], ends[0]]]).map(|ends| ends.map(bits));
        Self { surface, sides: (0..surface.triangles().len()).filter(is_side).collect(), creases: creases.collect() }
    }

    /// How many triangles the sides have.
    pub fn triangles(&self) -> usize {
        self.sides.len()
    }

    /// The section in a `plane` that lies within `reach` of its origin.
    pub fn slice(&self, plane: Axis, reach: f64) -> Option<Section> {
        let heights = Vec::from_iter(self.surface.vertices().iter().map(|&point| plane.height(point)));
        let mut steps = BTreeMap::new();
        for &triangle in &self.sides {
            let vertex = |n: usize| self.surface.triangles()[triangle][n % 3] as usize;
            let is_above = [0, 1, 2].map(|n| heights[vertex(n)] > 0.0);
            let edge =
                |is_rising: bool| (0..3).find(|&n| is_above[n] != is_rising && is_above[(n + 1) % 3] == is_rising);
            let (Some(falling), Some(rising)) = (edge(false), edge(true)) else { continue };
            let edge @ [above, below] = [vertex(falling), vertex(falling + 1)];
            let ends = edge.map(|vertex| self.surface.vertices()[vertex]);
            let point = ends[0].lerp(&ends[1], heights[above] / (heights[above] - heights[below]));
            if (point - plane.origin).norm() < reach {
                let stop = Stop {
                    point,
                    is_corner: self.creases.contains(&ends.map(bits)),
                    normal: self.surface.normal(triangle),
                };
                steps.insert(edge, ([vertex(rising + 1), vertex(rising)], stop));
            }
        }
        Section::new(plane, closed(steps))
    }
}
