//! Proposes where the field should have its minima and maxima, which the paper leaves to the user.

use std::collections::BTreeSet;

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};
use tsolid_mesh::{Point, Surface, adjacency, nearest_first};

/// Vertices within this share of the extent from the far end count as equally far, so a flat end gives its centre.
const FLAT_END: f64 = 0.01;
/// A limb gets an extreme point of its own if it stands out by this share of the longest geodesic.
const LIMB_LENGTH: f64 = 0.12;
/// Proposals whose points all lie within this share of the longest geodesic of each other are the same.
const SAME_PLACE: f64 = 0.04;

/// The vertices at which a field is prescribed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Extremes {
    /// Prescribed as 0.
    pub minima: Vec<u32>,
    /// Prescribed as 1.
    pub maxima: Vec<u32>,
}

impl Extremes {
    /// The vertices of `surface` that are nearest to the given points.
    pub fn nearest(surface: &Surface, minima: &[Point], maxima: &[Point]) -> Self {
        let nearest = |p: &Point| least(surface, |v| (surface.vertices()[v] - p).norm());
        let snap = |points: &[Point]| Vec::from_iter(points.iter().map(nearest).collect::<BTreeSet<_>>());
        Self { minima: snap(minima), maxima: snap(maxima) }
    }
}

fn least(surface: &Surface, cost: impl Fn(usize) -> f64) -> u32 {
    let costs = (0..surface.vertices().len()).map(|v| (cost(v), v));
    costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1 as u32)
}

/// Several choices worth trying: the ends of each principal axis, the two points farthest apart, and the limb tips.
pub fn suggest_extremes(surface: &Surface) -> Vec<Extremes> {
    let x = surface.vertices();
    let (neighbours, tree) = (adjacency(x.len(), surface.triangles()), surface.tree());
    let (centre, axes) = principal_axes(surface);
    let mut proposals = Vec::new();
    for axis in axes {
        let ends = [-axis, axis].map(|direction| far_end(surface, direction));
        proposals.push(Extremes::nearest(surface, &ends[..1], &ends[1..]));
        let reach = 2.0 * (ends[1] - ends[0]).norm();
        let pierce =
            |direction: Point| tree.ray(centre + direction * reach, -direction, 2.0 * reach).map(|hit| hit.point);
        if let (Some(low), Some(high)) = (pierce(-axis), pierce(axis)) {
            proposals.push(Extremes::nearest(surface, &[low], &[high]));
        }
    }
    let farthest = |distance: &[f64]| least(surface, |v| -distance[v]);
    let start = farthest(&geodesic(x, &neighbours, proposals[0].maxima[0]));
    let from_start = geodesic(x, &neighbours, start);
    let end = farthest(&from_start);
    let length = from_start[end as usize];
    proposals.push(Extremes { minima: vec![start], maxima: vec![end] });
    proposals.push(with_limbs(x, &neighbours, &proposals[0], LIMB_LENGTH * length));

    let poles = |e: &Extremes| e.minima.iter().chain(&e.maxima).map(|&v| x[v as usize]).collect::<Vec<_>>();
    let covers = |a: &[Point], b: &[Point]| b.iter().all(|q| a.iter().any(|p| (p - q).norm() < SAME_PLACE * length));
    let mut distinct: Vec<Extremes> = Vec::new();
    for proposal in proposals {
        if !distinct.iter().any(|earlier| covers(&poles(earlier), &poles(&proposal))) {
            distinct.push(proposal);
        }
    }
    distinct
}

/// The centroid of the surface and its axes of inertia, the longest first.
pub fn principal_axes(surface: &Surface) -> (Point, [Point; 3]) {
    let (mut area, mut first, mut second) = (0.0, Point::zeros(), Matrix3::zeros());
    for [a, b, c] in surface.faces() {
        let weight = (b - a).cross(&(c - a)).norm();
        // The edge midpoints integrate quadratics exactly.
        for middle in [a + b, b + c, c + a].map(|sum| sum / 2.0) {
            area += weight;
            first += middle * weight;
            second += middle * middle.transpose() * weight;
        }
    }
    let centre = first / area;
    let eigen = (second / area - centre * centre.transpose()).symmetric_eigen();
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    (centre, order.map(|n| eigen.eigenvectors.column(n).into()))
}

fn far_end(surface: &Surface, direction: Point) -> Point {
    let heights = || surface.vertices().iter().map(|p| p.dot(&direction));
    let (low, high) = (heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max));
    let end: Vec<Point> =
        surface.vertices().iter().copied().filter(|p| p.dot(&direction) >= high - FLAT_END * (high - low)).collect();
    let middle = end.iter().sum::<Point>() / end.len() as f64;
    end.into_iter().min_by(|a, b| (a - middle).norm().total_cmp(&(b - middle).norm())).unwrap_or(middle)
}

/// Distances along edges from `source`.
fn geodesic(x: &[Point], neighbours: &[Vec<u32>], source: u32) -> Vec<f64> {
    let (mut distances, reached) = (vec![f64::INFINITY; x.len()], nearest_first(x, neighbours, [(0.0, source, ())]));
    reached.into_iter().for_each(|(distance, v, ())| distances[v as usize] = distance);
    distances
}

/// Adds to one minimum and one maximum the tip of each limb, as a maximum if it points the way the field rises.
fn with_limbs(x: &[Point], neighbours: &[Vec<u32>], trunk: &Extremes, limb_length: f64) -> Extremes {
    let mut extremes = trunk.clone();
    let (bottom, top) = (trunk.minima[0], trunk.maxima[0]);
    for source in [bottom, top] {
        for (tip, base) in persistent_maxima(neighbours, &geodesic(x, neighbours, source), limb_length) {
            let is_new = |v: &u32| (x[*v as usize] - x[tip as usize]).norm() > limb_length;
            if extremes.minima.iter().chain(&extremes.maxima).all(is_new) {
                let rises = (x[tip as usize] - x[base as usize]).dot(&(x[top as usize] - x[bottom as usize])) > 0.0;
                if rises { &mut extremes.maxima } else { &mut extremes.minima }.push(tip);
            }
        }
    }
    extremes
}

/// The local maxima of `height` that stand `least` above the pass to a higher one, each with that pass.
fn persistent_maxima(neighbours: &[Vec<u32>], height: &[f64], least: f64) -> Vec<(u32, u32)> {
    let mut order: Vec<u32> = (0..height.len() as u32).collect();
    order.sort_by(|&a, &b| height[b as usize].total_cmp(&height[a as usize]));
    let mut towards_peak: Vec<Option<u32>> = vec![None; height.len()];
    let mut found = Vec::new();
    for v in order {
        let peak = |u: u32| {
            std::iter::successors(towards_peak[u as usize], |&p| towards_peak[p as usize].filter(|&q| q != p)).last()
        };
        let mut peaks: Vec<u32> = neighbours[v as usize].iter().filter_map(|&u| peak(u)).collect();
        peaks.sort_by(|&a, &b| height[b as usize].total_cmp(&height[a as usize]).then(a.cmp(&b)));
        peaks.dedup();
        let highest = peaks.first().copied().unwrap_or(v);
        towards_peak[v as usize] = Some(highest);
        for &lower in peaks.iter().skip(1) {
            towards_peak[lower as usize] = Some(highest);
            if height[lower as usize] - height[v as usize] > least {
                found.push((lower, v));
            }
        }
    }
    found
}
