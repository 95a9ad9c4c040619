//! Solid splines from surfaces (Liu 2015, §5.6).

mod cube;
mod fill;
mod path;
mod sweep;

use rustc_hash::FxHashMap;
use tsolid_bezier::bivariate::BezierSurface;
use tsolid_bezier::{Element, Knots, Row, Spline};

pub use self::fill::{Filled, fill};
pub use self::sweep::sweep;
use crate::Error;

/// The most elements of a solid.
const MOST_ELEMENTS: usize = 300_000;

fn allow(elements: f64) -> Result<(), Error> {
    if elements > MOST_ELEMENTS as f64 {
        return fell_short!("the solid would have {elements:.0} elements, over {MOST_ELEMENTS}; use a coarser surface");
    }
    Ok(())
}

/// The cubic B-splines on `spans` unit intervals from 0. Numbers `n` to `n + 3` are those on interval `n`.
fn bsplines(spans: usize, is_clamped: bool) -> Vec<Knots> {
    let knot = |n: usize| if is_clamped { (n as f64 - 3.0).clamp(0.0, spans as f64) } else { n as f64 - 3.0 };
    (0..spans + 3).map(|first| Knots::new((first..first + 5).map(knot))).collect()
}

/// The Bernstein coefficients of a cubic B-spline from one parameter to another, which may be lower.
fn piece(knots: &Knots, from: f64, to: f64) -> [f64; 4] {
    let coefficients = knots.bezier([from.min(to), from.max(to)], 3);
    std::array::from_fn(|n| coefficients[if from < to { n } else { 3 - n }])
}

/// The functions of one bicubic element, with their coefficients.
type Rows = Vec<(u32, [f64; 16])>;

/// The rows of each element of a surface as bicubic ones.
fn bicubic(bezier: &BezierSurface) -> Result<Vec<Rows>, Error> {
    const ELEVATIONS: [[[f64; 4]; 4]; 3] = [
        [[3.0, 2.0, 1.0, 0.0], [0.0, 1.0, 2.0, 3.0], [0.0; 4], [0.0; 4]],
        [[3.0, 1.0, 0.0, 0.0], [0.0, 2.0, 2.0, 0.0], [0.0, 0.0, 1.0, 3.0], [0.0; 4]],
        [[3.0, 0.0, 0.0, 0.0], [0.0, 3.0, 0.0, 0.0], [0.0, 0.0, 3.0, 0.0], [0.0, 0.0, 0.0, 3.0]],
    ];
    let element = |(n, element): (usize, &tsolid_bezier::bivariate::Element)| {
        let [p, q] = element.degree;
        let (u, v) = ELEVATIONS.get(p - 1).zip(ELEVATIONS.get(q - 1)).ok_or_else(|| {
            let remedy = "use a cubic surface; for a quad mesh, import it with --smooth c0";
            Error::Invalid(format!("element {n} has degree {}, and solids are cubic; {remedy}", p.max(q)))
        })?;
        let share = |from: usize, to: usize| u[from % (p + 1)][to % 4] * v[from / (p + 1)][to / 4] / 9.0;
        let raised =
            |row: &[f64]| std::array::from_fn(|to| row.iter().enumerate().map(|(from, x)| x * share(from, to)).sum());
        Ok(bezier.rows(n).map(|(function, row)| (function, raised(row))).collect())
    };
    bezier.elements().iter().enumerate().map(element).collect()
}

/// Collects the elements of a solid, and stores equal rows once.
#[derive(Default)]
struct Builder {
    rows: Vec<Row>,
    numbers: FxHashMap<[u64; 20], u32>,
    elements: Vec<Element>,
}

impl Builder {
    /// Each function is a bicubic of the first two parameters times a cubic of the third.
    fn push(&mut self, functions: impl Iterator<Item = (u32, [f64; 16], [f64; 4])>) {
        let row = |(function, plane, line): (u32, [f64; 16], [f64; 4])| {
            let key = std::array::from_fn(|n| if n < 16 { plane[n] } else { line[n - 16] }.to_bits());
            let number = *self.numbers.entry(key).or_insert_with(|| {
                self.rows.push(Row::compact(&std::array::from_fn(|n| plane[n % 16] * line[n / 16]), 1e-16));
                self.rows.len() as u32 - 1
            });
            (function, number)
        };
        let (functions, rows) = functions.map(row).unzip();
        self.elements.push(Element::tricubic(functions, rows));
    }

    fn finish(self, points: Vec<[f64; 4]>) -> Result<Spline, Error> {
        Ok(Spline::new(points, self.rows, self.elements)?)
    }
}
