//! Finds the lines round which a surface may have been turned, and by what angle.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Vector3};
use tsolid_mesh::{Curve, Features, Point, Surface};

use crate::axis::{Axis, Facet, GLANCE, NOISE, facets, share};

/// The sine of the angle by which a facet's normal may miss the axis. That of a twelve-sided cylinder is up to 15° off.
const ASKEW: f64 = 0.3;
/// The cosine of the angle within which an end face looks along the turn.
const END: f64 = 0.99;
/// The share of the area that may be neither turned nor an end face. Facets at the axis may look anywhere.
const STRAY: f64 = 0.01;
/// The longest sharp curves that are asked for an axis.
const CURVES: usize = 6;

/// An axis whose first direction across is in the middle of the turn.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub axis: Axis,
    /// `None` for a whole turn.
    pub angle: Option<f64>,
}

/// The axis of a curve that is an arc of a circle, or the line of a straight one.
fn axis_of(curve: &Curve) -> Option<Axis> {
    let count = curve.points.len() - usize::from(curve.is_closed());
    let [a, b, c] = [0, count / 2, if curve.is_closed() { 3 * count / 4 } else { count - 1 }].map(|n| curve.points[n]);
    if !curve.is_closed() && curve.length() < (c - a).norm() + NOISE {
        return Some(Axis::new(a, (c - a).try_normalize(0.0)?));
    }
    let (u, v) = (b - a, c - a);
    let normal = u.cross(&v);
    let centre = a + (u.norm_squared() * v - v.norm_squared() * u).cross(&normal) / (2.0 * normal.norm_squared());
    Some(Axis::new(centre, normal.try_normalize(0.0)?))
}

/// The line that the normals of `facets` come nearest to meeting (Pottmann and Randrup 1998).
fn met_by_normals(facets: impl Iterator<Item = Facet>) -> Option<Axis> {
    let [mut normals, mut mixed, mut moments] = [Matrix3::<f64>::zeros(); 3];
    for facet in facets {
        let (normal, moment) = (facet.normal, facet.centre().cross(&facet.normal));
        normals += facet.area * normal * normal.transpose();
        mixed += facet.area * normal * moment.transpose();
        moments += facet.area * moment * moment.transpose();
    }
    // A line's moment follows linearly from its direction. The small term picks one where the normals leave it open.
    let to_moment = -(normals + Matrix3::identity() * 1e-9 * normals.trace()).try_inverse()? * mixed;
    let eigen = (moments + mixed.transpose() * to_moment).try_symmetric_eigen(f64::EPSILON, 100)?;
    let direction: Vector3<f64> = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
    Some(Axis::new(direction.cross(&(to_moment * direction)), direction))
}

/// How far a facet looks along the turn, from -1 to 1.
fn advance(axis: &Axis, facet: &Facet) -> f64 {
    let tangent = axis.direction.cross(&(facet.centre() - axis.origin));
    tangent.try_normalize(NOISE).map_or(0.0, |tangent| tangent.dot(&facet.normal))
}

fn suits(axis: &Axis, facets: impl Iterator<Item = Facet>) -> bool {
    share(facets, |facet| (ASKEW..END).contains(&advance(axis, facet).abs())) < STRAY
}

/// The turn between the end faces, if there are any.
fn turn(surface: &Surface, axis: Axis) -> Turn {
    let (mut ends, mut area) = ([Point::zeros(); 2], 0.0);
    for facet in facets(surface, usize::MAX) {
        let advance = advance(&axis, &facet);
        ends[usize::from(advance > 0.0)] += facet.normal * facet.area * f64::from(advance.abs() >= END);
        area += facet.area;
    }
    let [first, last] = [axis.direction.cross(&ends[0]), ends[1].cross(&axis.direction)];
    if first.norm().min(last.norm()) <= NOISE * NOISE * area {
        // A slice just beside a vertex has nearly the full radius of the facets.
        let vertices = surface.vertices().iter().map(|&vertex| axis.plan(vertex));
        let farthest = vertices.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default();
        let side = axis.point(farthest, 0.0) - axis.origin;
        return Turn { axis: Axis::facing(axis.origin, axis.direction, side), angle: None };
    }
    let angle = first.cross(&last).dot(&axis.direction).atan2(first.dot(&last)).rem_euclid(TAU);
    let middle = first * (angle / 2.0).cos() + axis.direction.cross(&first) * (angle / 2.0).sin();
    Turn { axis: Axis::facing(axis.origin, axis.direction, middle), angle: Some(angle) }
}

/// Whether a curve runs round the axis or lies in an end face, to within `slack` times its radius.
fn is_turned(curve: &Curve, Turn { axis, angle }: &Turn, slack: f64) -> bool {
    let first = axis.meridian(curve.points[0]);
    let is_round = |&point: &Point| (axis.meridian(point) - first).norm() < 10.0 * NOISE + slack * first.x;
    let is_at_end = |&point: &Point| {
        let (plan, half) = (axis.plan(point), angle.unwrap_or(0.0) / 2.0);
        (plan.y.abs() * half.cos() - plan.x * half.sin()).abs() < 10.0 * NOISE + slack * plan.norm()
    };
    curve.points.iter().all(is_round) || (angle.is_some() && curve.points.iter().all(is_at_end))
}

/// The turns that suit the normals and the sharp curves of `surface`.
pub fn turns<'a>(surface: &'a Surface, features: &'a Features, slack: f64) -> impl Iterator<Item = Turn> + 'a {
    let mut curves = Vec::from_iter(&features.curves);
    curves.sort_by(|a, b| b.is_closed().cmp(&a.is_closed()).then(b.length().total_cmp(&a.length())));
    let glance = Vec::from_iter(facets(surface, GLANCE));
    let rough = met_by_normals(glance.iter().copied());
    // End faces spoil the fit, so a part with sharp curves is also tried patch by patch.
    let is_like = |patch| move |facet: &Facet| features.patches.get(facet.number) == Some(patch);
    let patches = curves.iter().take(1).flat_map(|curve| &curve.patches);
    let of_patches = patches.filter_map(|patch| {
        met_by_normals(glance.iter().copied().filter(is_like(patch)))
            .filter(|axis| suits(axis, glance.iter().copied()))?;
        met_by_normals(facets(surface, usize::MAX).filter(is_like(patch)))
    });
    let whole = rough
        .filter(|axis| suits(axis, glance.iter().copied()))
        .and_then(|_| met_by_normals(facets(surface, usize::MAX)));
    let axes = curves.iter().take(CURVES).filter_map(|curve| axis_of(curve)).chain(whole).chain(of_patches);
    let axes = Vec::from_iter(axes.filter(|axis| suits(axis, glance.iter().copied())));
    let turns = axes.into_iter().map(|axis| turn(surface, axis));
    turns.filter(move |turn| features.curves.iter().all(|curve| is_turned(curve, turn, slack)))
}
