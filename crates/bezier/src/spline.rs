//! A spline given by Bézier extraction: the one form that every basis ends in.

use std::sync::Arc;

use rayon::prelude::*;
use serde::ser::{SerializeSeq, SerializeStruct};
use serde::{Deserialize, Serialize, Serializer};

use crate::{Net, Point};

/// The closeness of a spline whose rows have all their digits.
const SAME_POINT: f64 = 1e-7;

/// A blending function on one element, in the Bernstein basis of the unit cube.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Row {
    /// Every coefficient.
    Dense(#[serde(serialize_with = "briefly")] Vec<f64>),
    /// Three factors whose outer product is the row.
    Product([Vec<f64>; 3]),
}

/// Writes zeros, which are many, without a fraction.
fn briefly<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    let mut list = serializer.serialize_seq(Some(values.len()))?;
    values
        .iter()
        .try_for_each(|x| if *x == 0.0 { list.serialize_element(&0_u8) } else { list.serialize_element(x) })?;
    list.end()
}

#[inline(always)]
fn outer_product(u: &[f64; 4], v: &[f64; 4], w: &[f64; 4]) -> [f64; 64] {
    let (mut plane, mut out) = ([0.0; 16], [0.0; 64]);
    for n in 0..16 {
        plane[n] = u[n % 4] * v[n / 4];
    }
    for k in 0..4 {
        for n in 0..16 {
            out[16 * k + n] = plane[n] * w[k];
        }
    }
    out
}

impl Row {
    /// Stores `coefficients` as three factors if they are an outer product to within `noise`.
    pub fn compact(coefficients: &[f64; 64], noise: f64) -> Self {
        let mut most = [0.0; 8];
        for (n, x) in coefficients.iter().enumerate() {
            most[n % 8] = if x.abs() > most[n % 8] { x.abs() } else { most[n % 8] };
        }
        let most = most.into_iter().fold(0.0, f64::max);
        let peak = coefficients.iter().position(|x| x.abs() == most).unwrap_or(0);
        let factor = |stride: usize, scale: f64| {
            let start = peak - peak / stride % 4 * stride;
            [0, 1, 2, 3].map(|i| coefficients[start + i * stride] / scale)
        };
        let [u, v, w] = [factor(1, 1.0), factor(4, coefficients[peak]), factor(16, coefficients[peak])];
        let exact = outer_product(&u, &v, &w).iter().zip(coefficients).all(|(a, b)| (a - b).abs() <= noise);
        if exact { Self::Product([u, v, w].map(Vec::from)) } else { Self::Dense(coefficients.to_vec()) }
    }

    /// The 64 coefficients of a tricubic row. Any other gives zeros.
    #[inline(always)]
    pub fn dense(&self) -> [f64; 64] {
        match self {
            Self::Dense(values) => *values.first_chunk().unwrap_or(&[0.0; 64]),
            Self::Product([u, v, w]) => match (u.first_chunk(), v.first_chunk(), w.first_chunk()) {
                (Some(u), Some(v), Some(w)) => outer_product(u, v, w),
                _ => [0.0; 64],
            },
        }
    }

    fn is_tricubic(&self) -> bool {
        let holds =
            |values: &Vec<f64>, count| values.len() == count && values.iter().fold(true, |all, v| all & v.is_finite());
        match self {
            Self::Dense(values) => holds(values, 64),
            Self::Product(factors) => factors.iter().all(|f| holds(f, 4)),
        }
    }
}

/// One Bézier element: function `functions[n]` is row `rows[n]` on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Element {
    /// The degree along each parameter.
    pub degree: [u8; 3],
    /// The control points whose functions do not vanish here.
    pub functions: Vec<u32>,
    /// For each of them, an index into the spline's rows.
    pub rows: Vec<u32>,
}

impl Element {
    /// An element of degree 3.
    pub fn tricubic(functions: Vec<u32>, rows: Vec<u32>) -> Self {
        Self { degree: [3; 3], functions, rows }
    }
}

/// One side of one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Face {
    /// The element's index.
    pub element: usize,
    /// `2 * axis`, plus 1 at the upper end.
    pub side: usize,
}

/// Why some arrays are not a spline.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidSpline(pub(crate) String);

/// A rational tricubic spline with the basis `R_A = w_A N_A / sum(w_B N_B)`.
///
/// A clone shares the rows and the elements.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Arrays")]
pub struct Spline {
    points: Vec<[f64; 4]>,
    rows: Arc<Vec<Row>>,
    elements: Arc<Vec<Element>>,
    closeness: f64,
}

impl Serialize for Spline {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut arrays = serializer.serialize_struct("Spline", 3)?;
        arrays.serialize_field("points", self.points())?;
        arrays.serialize_field("rows", self.rows())?;
        arrays.serialize_field("elements", self.elements())?;
        arrays.end()
    }
}

#[derive(Deserialize)]
struct Arrays {
    points: Vec<[f64; 4]>,
    rows: Vec<Row>,
    elements: Vec<Element>,
}

impl TryFrom<Arrays> for Spline {
    type Error = InvalidSpline;

    fn try_from(arrays: Arrays) -> Result<Self, InvalidSpline> {
        Self::new(arrays.points, arrays.rows, arrays.elements)
    }
}

impl Spline {
    /// Checks that the arrays refer to each other properly. `points` are `x, y, z, w`, with `w` not multiplied in.
    pub fn new(points: Vec<[f64; 4]>, rows: Vec<Row>, elements: Vec<Element>) -> Result<Self, InvalidSpline> {
        let refuse = |what: &str, n: usize, why: &str| Err(InvalidSpline(format!("{what} {n} {why}")));
        if elements.is_empty() {
            return Err(InvalidSpline("the spline has no element".into()));
        }
        if let Some(n) = points.iter().position(|p| !p.iter().all(|x| x.is_finite()) || p[3] <= 0.0) {
            return refuse("control point", n, "is not finite or its weight is not positive");
        }
        if let Some(n) = rows.par_iter().with_min_len(1024).position_first(|row| !row.is_tricubic()) {
            return refuse("row", n, "is neither 64 numbers nor three factors of 4");
        }
        let within = |indices: &[u32], count: usize| indices.iter().all(|&i| (i as usize) < count);
        for (n, element) in elements.iter().enumerate() {
            if element.degree != [3; 3] {
                return refuse("element", n, "is not tricubic");
            }
            if element.functions.is_empty() || element.functions.len() != element.rows.len() {
                return refuse("element", n, "needs one row for each of its functions");
            }
            if !within(&element.functions, points.len()) || !within(&element.rows, rows.len()) {
                return refuse("element", n, "refers to a control point or row that does not exist");
            }
        }
        Ok(Self { points, rows: rows.into(), elements: elements.into(), closeness: SAME_POINT })
    }

    /// The same control points under other functions, which must refer to them properly.
    pub(crate) fn with_elements(&self, rows: Vec<Row>, elements: Vec<Element>) -> Self {
        Self { rows: rows.into(), elements: elements.into(), ..self.clone() }
    }

    /// Lets faces meet that are apart by this share of their size, as they are if the rows were rounded. It is not stored.
    pub fn with_closeness(self, share: f64) -> Self {
        Self { closeness: share.max(SAME_POINT), ..self }
    }

    /// Points closer than this share of a face's size are the same point.
    pub fn closeness(&self) -> f64 {
        self.closeness
    }

    /// The control points as `x, y, z, w`.
    pub fn points(&self) -> &[[f64; 4]] {
        &self.points
    }

    /// The distinct rows.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The Bézier elements.
    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// The control points without their weights.
    pub fn positions(&self) -> Vec<Point> {
        self.points.iter().map(|p| Point::new(p[0], p[1], p[2])).collect()
    }

    /// Moves the control points, in order, to `positions`.
    pub fn set_positions(&mut self, positions: impl IntoIterator<Item = Point>) {
        for (point, x) in self.points.iter_mut().zip(positions) {
            *point = [x.x, x.y, x.z, point[3]];
        }
    }

    pub(crate) fn set_weights(&mut self, weights: impl IntoIterator<Item = f64>) {
        self.points.iter_mut().zip(weights).for_each(|(point, w)| point[3] = w);
    }

    /// The geometry of one element.
    pub fn net(&self, element: usize) -> Net {
        let element = &self.elements[element];
        let first = self.points[element.functions[0] as usize];
        let mut components = [[0.0; 64]; 4];
        tsolid_base::vectorised(
            #[inline(always)]
            || {
                // Four rows at a time are fetched side by side, and spare the sums most of their stores.
                let mut rows = [[0.0; 64]; 4];
                for (functions, numbers) in element.functions.chunks(4).zip(element.rows.chunks(4)) {
                    let mut factors = [[0.0; 4]; 4];
                    for (k, (&function, &row)) in functions.iter().zip(numbers).enumerate() {
                        let p = self.points[function as usize];
                        factors[k] =
                            [(p[0] - first[0]) * p[3], (p[1] - first[1]) * p[3], (p[2] - first[2]) * p[3], p[3]];
                        rows[k] = self.rows[row as usize].dense();
                    }
                    for c in 0..4 {
                        for n in 0..64 {
                            let term = |k: usize| factors[k][c] * rows[k][n];
                            components[c][n] += (term(0) + term(1)) + (term(2) + term(3));
                        }
                    }
                }
            },
        );
        Net { origin: Point::new(first[0], first[1], first[2]), components }
    }
}
