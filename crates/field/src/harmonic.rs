//! The harmonic field between chosen extreme points.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};
use tsolid_mesh::{Rings, Surface};

use crate::{Error, Extremes, Kind, Laplacian, critical_points};

/// The least difference between two values, which leaves room for contours between any two.
const LEAST_GAP: f64 = 1e-9;
/// Each pair of sweeps removes nearly all false extrema; two pairs are rarely needed.
const MOST_SWEEPS: usize = 16;

/// A scalar on the vertices of a surface. No two values are equal, and its only extrema are the chosen ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Field {
    /// Where the field is prescribed as 0 and as 1.
    pub extremes: Extremes,
    /// One value for each vertex.
    pub values: Vec<f64>,
}

impl Field {
    /// Whether this is a field on `surface` as promised above, as it may not be in an edited file.
    pub fn suits(&self, surface: &Surface) -> bool {
        let mut sorted = self.values.clone();
        sorted.sort_by(f64::total_cmp);
        // Parting equal values takes the largest a little past 1.
        let is_bounded = sorted.iter().all(|value| (-1.0..=2.0).contains(value));
        let is_parted = sorted.is_sorted_by(|low, high| high - low > LEAST_GAP / 2.0);
        if !(is_bounded && is_parted && sorted.len() == surface.vertices().len() && surface.components() == 1) {
            return false;
        }
        let points = critical_points(&Rings::new(sorted.len(), surface.triangles()), &self.values);
        points.iter().all(|point| match point.kind {
            Kind::Minimum => self.extremes.minima.contains(&point.vertex),
            Kind::Maximum => self.extremes.maxima.contains(&point.vertex),
            Kind::Saddle(_) => true,
        })
    }
}

/// Solves the Laplace equation with 0 at the minima and 1 at the maxima (Wang et al. 2012, equations 1 and 2).
pub fn harmonic_field(surface: &Surface, extremes: &Extremes) -> Result<Field, Error> {
    if surface.components() != 1 {
        return Err(Error::Shells(surface.components()));
    }
    let count = surface.vertices().len();
    let rings = Rings::new(count, surface.triangles());
    let mut fixed = vec![None; count];
    for (poles, value) in [(&extremes.minima, 0.0), (&extremes.maxima, 1.0)] {
        let taken = |fixed: &[Option<[f64; 1]>], v: u32| fixed[v as usize].is_some();
        for &v in poles {
            if v as usize >= count || taken(&fixed, v) || rings.of(v).iter().any(|&u| taken(&fixed, u)) {
                return Err(Error::Extremes);
            }
            fixed[v as usize] = Some([value]);
        }
        if poles.is_empty() {
            return Err(Error::Extremes);
        }
    }
    let solution = Laplacian::new(surface.vertices(), surface.triangles()).solve(&fixed, |_, _| [0.0])?;
    let mut exact = solution.into_flattened();
    extremes.minima.iter().for_each(|&v| exact[v as usize] = -LEAST_GAP);
    extremes.maxima.iter().for_each(|&v| exact[v as usize] = 1.0 + LEAST_GAP);
    Ok(Field { extremes: extremes.clone(), values: without_false_extrema(&exact, &rings, extremes)? })
}

/// Breaks ties, and cancels the extrema that rounding leaves where the field is nearly constant.
///
/// Flooding the surface from the true minima orders the vertices so that no other minimum remains, and likewise from
/// the maxima (Tierny and Pascucci 2012). The sorted values are then dealt out in that order.
fn without_false_extrema(exact: &[f64], rings: &Rings, extremes: &Extremes) -> Result<Vec<f64>, Error> {
    let mut order: Vec<u32> = (0..exact.len() as u32).collect();
    order.sort_by(|&a, &b| exact[a as usize].total_cmp(&exact[b as usize]));
    let sorted: Vec<f64> = order.iter().map(|&v| exact[v as usize]).collect();
    for _ in 0..MOST_SWEEPS {
        let before = order.clone();
        let mut rising = flood(&order, rings, &extremes.minima);
        let settled = rising == before;
        rising.reverse();
        order = flood(&rising, rings, &extremes.maxima);
        order.reverse();
        if settled && order == before {
            let (mut values, mut last) = (vec![0.0; exact.len()], f64::NEG_INFINITY);
            for (&v, value) in order.iter().zip(sorted) {
                last = value.max(last + LEAST_GAP);
                values[v as usize] = last;
            }
            return Ok(values);
        }
    }
    Err(Error::Singular)
}

/// The vertices as a flood from `sources` meets them, always taking the earliest in `order` next.
fn flood(order: &[u32], rings: &Rings, sources: &[u32]) -> Vec<u32> {
    let mut rank = vec![0; order.len()];
    order.iter().enumerate().for_each(|(n, &v)| rank[v as usize] = n);
    let mut seen = vec![false; order.len()];
    sources.iter().for_each(|&v| seen[v as usize] = true);
    let mut front: BinaryHeap<_> = sources.iter().map(|&v| Reverse(rank[v as usize])).collect();
    let mut met = Vec::with_capacity(order.len());
    while let Some(Reverse(n)) = front.pop() {
        met.push(order[n]);
        for &u in rings.of(order[n]) {
            if !std::mem::replace(&mut seen[u as usize], true) {
                front.push(Reverse(rank[u as usize]));
            }
        }
    }
    met
}
