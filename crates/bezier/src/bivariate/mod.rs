//! A surface given by Bézier extraction: the one form that every bivariate basis ends in.
//!
//! An element of degrees `[p, q]` has `(p + 1)(q + 1)` coefficients, numbered `i + (p + 1) j`. Its side `2a + s` is
//! the edge where parameter `a` equals `s`, and runs with the other parameter.

mod net;
mod seams;

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

pub use self::net::{Jet, Net, bounds, on_side};
pub use self::seams::{Seams, SidePoint};
use crate::{InvalidSpline, MOST_DEGREE};

/// Rows are shared when they agree to this many binary places.
const SHARED_PLACES: i32 = 49;

/// One Bézier element: function `functions[n]` is row `rows[n]` on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Element {
    /// The degree along each parameter.
    pub degree: [usize; 2],
    /// The control points whose functions do not vanish here, in increasing order.
    pub functions: Vec<u32>,
    /// For each of them, an index into the surface's rows.
    pub rows: Vec<u32>,
}

impl Element {
    /// The number of coefficients in each row.
    pub fn columns(&self) -> usize {
        (self.degree[0] + 1) * (self.degree[1] + 1)
    }
}

/// A rational spline surface with the basis `R_A = w_A N_A / sum(w_B N_B)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Arrays")]
pub struct BezierSurface {
    points: Vec<[f64; 4]>,
    rows: Vec<Vec<f64>>,
    elements: Vec<Element>,
}

#[derive(Deserialize)]
struct Arrays {
    points: Vec<[f64; 4]>,
    rows: Vec<Vec<f64>>,
    elements: Vec<Element>,
}

impl TryFrom<Arrays> for BezierSurface {
    type Error = InvalidSpline;

    fn try_from(Arrays { points, rows, elements }: Arrays) -> Result<Self, InvalidSpline> {
        let refuse = |what: &str, n: usize, why: &str| Err(InvalidSpline(format!("{what} {n} {why}")));
        // Products of several numbers of this size are still finite.
        let is_moderate = |values: &[f64]| values.iter().all(|x| x.abs() <= 1e50);
        if elements.is_empty() {
            return Err(InvalidSpline("the surface has no element".into()));
        }
        if let Some(n) = points.iter().position(|p| !is_moderate(p) || p[3] < 1e-50) {
            return refuse("control point", n, "is beyond 1e50 or its weight is not positive");
        }
        if let Some(n) = rows.iter().position(|row| !is_moderate(row)) {
            return refuse("row", n, "has a coefficient beyond 1e50");
        }
        for (n, element) in elements.iter().enumerate() {
            if !element.degree.iter().all(|degree| (1..=MOST_DEGREE).contains(degree)) {
                return refuse("element", n, &format!("has a degree that is not from 1 to {MOST_DEGREE}"));
            }
            let fits = |&row: &u32| rows.get(row as usize).is_some_and(|row| row.len() == element.columns());
            if element.functions.len() != element.rows.len() || !element.rows.iter().all(fits) {
                return refuse("element", n, "needs one row of its degree for each of its functions");
            }
            let is_known = element.functions.last().is_some_and(|&last| (last as usize) < points.len());
            if !is_known || !element.functions.is_sorted_by(|a, b| a < b) {
                return refuse("element", n, "must list control points that exist, each once and in increasing order");
            }
        }
        Ok(Self { points, rows, elements })
    }
}

/// Collects elements, and stores equal rows once.
#[derive(Default)]
pub struct Builder {
    rows: Vec<Vec<f64>>,
    numbers: FxHashMap<u64, u32>,
    elements: Vec<Element>,
}

impl Builder {
    /// Adds an element with a row for each function, in any order. Rows of zeros are left out.
    pub fn push<R: AsRef<[f64]>>(&mut self, degree: [usize; 2], rows: impl IntoIterator<Item = (u32, R)>) {
        let rows = rows.into_iter().filter(|(_, row)| row.as_ref().iter().any(|&x| x != 0.0));
        let mut pairs: Vec<_> = rows.map(|(function, row)| (function, self.number(row.as_ref()))).collect();
        pairs.sort_unstable();
        let (functions, rows) = pairs.into_iter().unzip();
        self.elements.push(Element { degree, functions, rows });
    }

    fn number(&mut self, row: &[f64]) -> u32 {
        // Adding `rounder` rounds to the shared places, and `nudge` keeps common values off the ties.
        let (nudge, rounder) = (0.37 / (1_u64 << SHARED_PLACES) as f64, (3 << (51 - SHARED_PLACES)) as f64);
        // Zeros stay apart from small numbers, since they say which functions reach an edge.
        let word = |&x: &f64| if x == 0.0 { 1 } else { (x + nudge + rounder).to_bits() };
        let next = self.rows.len() as u32;
        let known = *self.numbers.entry(FxBuildHasher.hash_one(Vec::from_iter(row.iter().map(word)))).or_insert(next);
        if self.rows.get(known as usize).is_some_and(|own| own.iter().map(word).eq(row.iter().map(word))) {
            return known;
        }
        self.rows.push(row.to_vec());
        next
    }

    /// Checks that all refers to each other properly. `points` are `x, y, z, w`, with `w` not multiplied in.
    pub fn finish(self, points: Vec<[f64; 4]>) -> Result<BezierSurface, InvalidSpline> {
        Arrays { points, rows: self.rows, elements: self.elements }.try_into()
    }
}

impl BezierSurface {
    /// The Bézier net of every element.
    pub fn nets(&self) -> Vec<Net> {
        (0..self.elements.len()).into_par_iter().map(|element| self.net(element)).collect()
    }

    /// The control points as `x, y, z, w`.
    pub fn points(&self) -> &[[f64; 4]] {
        &self.points
    }

    /// The Bézier elements.
    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// The functions `N_A` of one element, with their Bernstein coefficients.
    pub fn rows(&self, element: usize) -> impl ExactSizeIterator<Item = (u32, &[f64])> + Clone {
        let Element { functions, rows, .. } = &self.elements[element];
        functions.iter().zip(rows).map(|(&function, &row)| (function, &self.rows[row as usize][..]))
    }

    /// The elements of each function, in increasing order.
    pub fn supports(&self) -> Vec<Vec<usize>> {
        let mut supports = vec![Vec::new(); self.points.len()];
        for (n, element) in self.elements.iter().enumerate() {
            element.functions.iter().for_each(|&function| supports[function as usize].push(n));
        }
        supports
    }
}
