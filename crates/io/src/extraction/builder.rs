//! Gathers the elements of a file into a right-handed tricubic spline.

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tsolid_bezier::bernstein::elevate;
use tsolid_bezier::{Element, Row, Spline};

use super::{Dialect, Imported, Source};
use crate::Parsed;
use crate::limits::Limit;
use crate::text::{CORRECT, refuse_at};

pub const MOST_POINTS: usize = 50_000_000;
pub const MOST_ELEMENTS: usize = 5_000_000;
/// On one element.
pub const MOST_FUNCTIONS: usize = 4096;
/// Distinct ones, which take 4 GiB.
pub const MOST_ROWS: usize = 8_000_000;

/// All the digits of a double.
const FULL: usize = 17;
/// No program prints fewer digits, so shorter coefficients are exact.
const FEWEST: usize = 4;
/// A multiple of this is a fraction such as 3/64, and not the rounding of another number.
const DYADIC: f64 = 1.0 / 65536.0;
/// What computing the coefficients in doubles may have cost their sum.
const NOISE: f64 = 1e-12;
/// Rounding parts two faces by up to so many last digits of their size, for a function spans several elements.
const PARTING: f64 = 50.0;
/// However few the digits, faces that are further apart than this share of their size do not meet.
const LOOSEST: f64 = 1e-3;

/// The length of a row.
pub fn columns(degrees: [usize; 3]) -> usize {
    degrees.iter().map(|degree| degree + 1).product()
}

/// The significant digits of the shortest decimal that gives `value`.
fn digits(value: f64) -> usize {
    format!("{value:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
}

#[derive(Default)]
pub struct Builder {
    points: Vec<[f64; 4]>,
    rows: Vec<Row>,
    /// Rows by their hash. A collision only stores a row twice.
    known: FxHashMap<u64, u32>,
    elements: Vec<Element>,
    degree: [usize; 3],
    /// The most digits of a coefficient that may have been rounded.
    digits: Option<usize>,
    /// The largest distance from 1 of a sum of coefficients, and the most terms in such a sum.
    partition: (f64, usize),
}

impl Builder {
    pub fn new(points: Vec<[f64; 4]>) -> Self {
        Self { points, ..Self::default() }
    }

    fn store(&mut self, row: [f64; 64]) -> Parsed<u32> {
        let hash = FxBuildHasher.hash_one(row.map(f64::to_bits));
        if let Some(&number) = self.known.get(&hash).filter(|&&number| self.rows[number as usize].dense() == row) {
            return Ok(number);
        }
        let limit = Limit { most: MOST_ROWS as u64, things: "distinct rows", remedy: "export a coarser spline" };
        limit.check(self.rows.len() + 1)?;
        let number = self.rows.len() as u32;
        self.known.insert(hash, number);
        self.rows.push(Row::Dense(row.to_vec()));
        Ok(number)
    }

    /// The number of the row with these coefficients.
    pub fn row(&mut self, coefficients: &[f64], degrees: [usize; 3]) -> Parsed<u32> {
        self.degree = [0, 1, 2].map(|a| self.degree[a].max(degrees[a]));
        let (before, number) = (self.rows.len(), self.store(elevate(coefficients, degrees))?);
        if self.rows.len() > before && self.digits != Some(FULL) {
            let rounded = coefficients.iter().filter(|&&value| (value / DYADIC).fract() != 0.0);
            self.digits = self.digits.max(rounded.map(|&value| digits(value)).max());
        }
        Ok(number)
    }

    /// Adds the element that the file has at `line`.
    pub fn element(&mut self, line: usize, functions: Vec<u32>, rows: Vec<u32>) -> Parsed<()> {
        let (mut sums, mut denominator) = ([0.0; 64], [0.0; 64]);
        for (&function, &row) in functions.iter().zip(&rows) {
            let (weight, row) = (self.points[function as usize][3], self.rows[row as usize].dense());
            for n in 0..64 {
                sums[n] += row[n];
                denominator[n] += weight * row[n];
            }
        }
        if denominator.iter().any(|&weight| weight <= 0.0) {
            let cause = "a Bézier point of this element has no positive weight, so a row is missing or wrong";
            return Err(refuse_at(line, cause, CORRECT));
        }
        let worst = sums.iter().map(|sum| (sum - 1.0).abs()).fold(self.partition.0, f64::max);
        self.partition = (worst, self.partition.1.max(rows.len()));
        self.elements.push(Element::tricubic(functions, rows));
        Ok(())
    }

    fn spline(&self) -> Parsed<Spline> {
        Spline::new(self.points.clone(), self.rows.clone(), self.elements.clone())
            .map_err(|error| refuse_at(1, error.to_string(), CORRECT))
    }

    pub fn finish(mut self, dialect: Dialect) -> Parsed<Imported> {
        let mut spline = self.spline()?;
        let is_left_handed = |&element: &usize| spline.net(element).gauss_jacobians().iter().sum::<f64>() < 0.0;
        let left_handed: Vec<usize> = (0..self.elements.len()).into_par_iter().filter(is_left_handed).collect();
        for &element in &left_handed {
            for n in 0..self.elements[element].rows.len() {
                let row = self.rows[self.elements[element].rows[n] as usize].dense();
                self.elements[element].rows[n] = self.store(std::array::from_fn(|column| row[column ^ 3]))?;
            }
        }
        if !left_handed.is_empty() {
            spline = self.spline()?;
        }
        let (digits, (partition_of_unity, terms)) =
            (self.digits.filter(|&digits| digits >= FEWEST).unwrap_or(FULL), self.partition);
        let last_digit = 0.1_f64.powi(digits as i32);
        let source = Source {
            dialect,
            degree: self.degree,
            mirrored: left_handed.len(),
            digits,
            partition_of_unity,
            // Each term may be off by half a last digit, and one above 1 by five.
            sums_to_one: partition_of_unity <= NOISE + last_digit * (5.0 + 0.5 * terms as f64),
        };
        Ok(Imported { spline: spline.with_closeness((PARTING * last_digit).min(LOOSEST)), source })
    }
}
