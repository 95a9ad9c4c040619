//! The G1 constraints round an extraordinary point, and the least change that meets them.
//!
//! Along a spoke, with `u` from 0 to 1, the two derivatives that leave it must sum to `a (1 - u)²` times the one along
//! it, where `a = 2 cos(2π / valence)`. The factor is the same for all functions, so every rational combination of them
//! is G1, and it joins the C1 surface beyond. Let `c, t, p, e` be the spoke's Bernstein coefficients, and `w` those
//! diagonally next to `c`. If the function is C1 at `e`, a bicubic meets the condition just when
//!
//! ```text
//! t[i - 1] + t[i + 1] - 2 c = a (t[i] - c)
//! w[i - 1] + w[i] - 2 t[i]  = a (e[i] - p[i]) / 3
//! e[i] - 3 p[i] + 3 t[i] - c = 0
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use tsolid_tmesh::{Cell, SIDE, Site, TMesh};

use super::fan::{Fan, Jet, Jets};
use super::pieces::Pieces;

/// The bump at a spoke's end moves four coefficients for each of its two unknowns, so these count twice in the norm.
const END_WEIGHT: f64 = 2.0;
/// A constraint that leaves less than this when the earlier ones are taken out follows from them.
const DEPENDENT: f64 = 1e-8;

/// An extraordinary point that is on no crease.
pub struct Cap {
    fan: Fan,
    /// The longest spokes whose bumps, which reach twice as far, keep clear of creases and of other caps' spokes.
    longest: i32,
}

pub fn find(tmesh: &TMesh) -> Vec<Cap> {
    let corners = |(root, side): (u32, usize)| {
        tsolid_polycube::side_corners(side).map(|corner| tmesh.canonical(Cell::root(root).corner(corner)))
    };
    let sites: BTreeSet<Site> = tmesh.roots().boundary().flat_map(corners).collect();
    let fans: BTreeMap<Site, Fan> = sites.into_iter().filter_map(|site| Some((site, Fan::new(tmesh, site)?))).collect();
    let is_extraordinary = |site: &Site| fans.get(site).is_some_and(|fan| fan.valence() != 4);
    let neighbours = |fan: &Fan| (0..fan.valence()).map(|i| fan.along(tmesh, i, SIDE)).collect::<Vec<_>>();
    let longest = |end: Site| match fans.get(&end) {
        Some(fan) if fan.valence() != 4 => SIDE / 4,
        Some(fan) if neighbours(fan).into_iter().filter(is_extraordinary).count() == 1 => SIDE,
        _ => SIDE / 2,
    };
    let cap =
        |fan: &Fan| Cap { fan: fan.clone(), longest: neighbours(fan).into_iter().map(longest).fold(SIDE, i32::min) };
    fans.values().filter(|fan| fan.valence() != 4).map(cap).collect()
}

impl Cap {
    /// Halves the longest spokes, unless all are equal and short enough. Says whether it did.
    pub fn equalise_spokes(&self, pieces: &mut Pieces) -> bool {
        let lengths = pieces.lengths(&self.fan);
        let most = lengths.iter().copied().fold(0, i32::max);
        let is_crowded = most > self.longest || lengths.iter().any(|&length| length < most);
        if is_crowded {
            pieces.cut_round(&self.fan, &lengths.iter().map(|&length| length.min(most / 2)).collect::<Vec<_>>());
        }
        is_crowded
    }

    /// The bumps at the point and at the ends of its spokes, each with its length.
    pub fn bumps(&self, tmesh: &TMesh, pieces: &Pieces) -> Vec<(Fan, i32, Jets)> {
        let (n, length) = (self.fan.valence(), pieces.lengths(&self.fan)[0]);
        let end = |i: usize| {
            let (fan, behind) =
                (Fan::new(tmesh, self.fan.along(tmesh, i, length))?, self.fan.along(tmesh, i, length - 1));
            let back = (0..fan.valence()).find(|&j| fan.along(tmesh, j, 1) == behind)?;
            Some((pieces.jets(&fan), back, fan))
        };
        let Some(ends) = (0..n).map(end).collect::<Option<Vec<_>>>() else { return Vec::new() };
        let (centre, constraints) = (pieces.jets(&self.fan), constraints(n));
        let functions: BTreeSet<u32> = ends.iter().flat_map(|end| end.0.keys()).chain(centre.keys()).copied().collect();
        let (third, zero) = (f64::from(length) / 3.0, Jet::zero(n.max(4)));
        let mut bumps: Vec<_> =
            ends.iter().map(|end| &end.2).chain([&self.fan]).map(|fan| (fan.clone(), length, Jets::new())).collect();
        for function in functions {
            let mut x = vec![0.0; 4 * n + 1];
            for (i, (jets, back, _)) in ends.iter().enumerate() {
                let [c, t, _, w] = centre.get(&function).unwrap_or(&zero).corner(i, [length; 2]);
                let end = jets.get(&function).unwrap_or(&zero);
                let [p, q] = [third, -third].map(|step| END_WEIGHT * (end.value + step * end.slopes[*back]));
                x[4 * i..4 * i + 4].copy_from_slice(&[t, w, p, q]);
                x[4 * n] = c;
            }
            let change: Vec<f64> =
                projected(x.clone(), &constraints).iter().zip(x).map(|(new, old)| new - old).collect();
            let mut own = Jet { value: change[4 * n], ..Jet::zero(n) };
            for (i, &[t, w, p, q]) in change.as_chunks().0.iter().enumerate() {
                own.slopes[i] = (t - own.value) / third;
                own.twists[i] = (w - t - change[4 * ((i + 1) % n)] + own.value) / (third * third);
                let mut end = Jet { value: (p + q) / (2.0 * END_WEIGHT), ..Jet::zero(4) };
                let (back, slope) = (ends[i].1, (p - q) / (2.0 * END_WEIGHT * third));
                (end.slopes[back], end.slopes[back ^ 2]) = (slope, -slope);
                bumps[i].2.insert(function, end);
            }
            bumps[n].2.insert(function, own);
        }
        bumps
    }
}

/// An orthonormal basis of the constraints. The unknowns are `t, w, p, q` for each spoke and then `c`,
/// where `q` is the coefficient beyond `e = (p + q) / 2`, and `p` and `q` are multiplied by [`END_WEIGHT`].
fn constraints(n: usize) -> Vec<Vec<f64>> {
    let (a, half, mut basis) = (2.0 * (TAU / n as f64).cos(), 0.5 / END_WEIGHT, Vec::new());
    for i in 0..n {
        let [t, w, p, q] = [0, 1, 2, 3].map(|k| 4 * i + k);
        let (c, before, after) = (4 * n, 4 * ((i + n - 1) % n), 4 * ((i + 1) % n));
        let equations: [&[(usize, f64)]; 3] = [
            &[(before, 1.0), (after, 1.0), (t, -a), (c, a - 2.0)],
            &[(before + 1, 1.0), (w, 1.0), (t, -2.0), (p, a * half / 3.0), (q, -a * half / 3.0)],
            &[(q, half), (p, -5.0 * half), (t, 3.0), (c, -1.0)],
        ];
        for terms in equations {
            let mut row = vec![0.0; 4 * n + 1];
            terms.iter().for_each(|&(unknown, factor)| row[unknown] += factor);
            // The second pass removes what rounding left of the first.
            let row = projected(projected(row, &basis), &basis);
            let norm = dot(&row, &row).sqrt();
            basis.extend((norm > DEPENDENT).then(|| row.iter().map(|x| x / norm).collect()));
        }
    }
    basis
}

/// `x` without its parts along an orthonormal `basis`.
fn projected(mut x: Vec<f64>, basis: &[Vec<f64>]) -> Vec<f64> {
    for direction in basis {
        let part = dot(&x, direction);
        x.iter_mut().zip(direction).for_each(|(x, d)| *x -= part * d);
    }
    x
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
