//! What every crate needs once: points and their boxes, typed indices, disjoint sets, quadrature, random numbers and L-BFGS.

mod index;
pub mod lbfgs;
mod lists;
pub mod quadrature;
mod random;
mod sets;

use std::borrow::Borrow;
use std::sync::OnceLock;

pub use index::{CornerId, CurveId, LineId, PatchId, RegionId};
pub use lists::{arc_lengths, intern, mean_of, running_sums, sorted_unique};
pub use random::Random;
pub use sets::DisjointSets;

/// A position or a direction in space.
pub type Point = nalgebra::Vector3<f64>;

/// A position as messages give it, in single precision.
pub fn coordinates(point: impl Into<[f64; 3]>) -> String {
    let [x, y, z] = point.into().map(|x| x as f32);
    format!("({x}, {y}, {z})")
}

/// Lowest and highest corner of the box around `points`; inside out when there are none.
#[inline]
pub fn bounds(points: impl IntoIterator<Item: Borrow<Point>>) -> (Point, Point) {
    let empty = (Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY));
    // Comparisons take one instruction, unlike `f64::min`, and skip NaN just the same.
    let (lower, higher) = (|a: f64, b: f64| if b < a { b } else { a }, |a: f64, b: f64| if b > a { b } else { a });
    points.into_iter().fold(empty, |(low, high), p| (low.zip_map(p.borrow(), lower), high.zip_map(p.borrow(), higher)))
}

/// Runs `work`, which must be `#[inline(always)]`, with the widest vector instructions that the machine has.
///
/// They add and multiply as the narrow ones do, so no result changes.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// The content of `cell`, made if need be. It takes no lock meanwhile, on which a thread that helps could wait.
pub fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}
