//! Writes LS-DYNA's BEXT and Rhino's `.iga`, which hold the spline's own control points, weights and rows.

use std::io::{self, Write};

use rayon::prelude::*;
use tsolid_bezier::Spline;
use tsolid_bezier::bivariate::BezierSurface;
use tsolid_convert::counted;

use crate::Document;
use crate::text::{Exact, exact, spaced};

/// BEXT stores a row with more non-zeros than this in full.
const MOST_SPARSE: usize = 20;
/// Functions whose sum is closer than this to 1 are a partition of unity, perhaps read from a file of six digits.
const UNITY: f64 = 1e-5;

/// The spline as BEXT, exactly.
pub fn bext(spline: &Spline) -> Document<'_> {
    listing(spline, "B E X T\ntype hex", "gnode", |row| {
        let entries = row.iter().enumerate().filter(|(_, value)| **value != 0.0);
        match entries.clone().count() {
            0 => "s 0".into(),
            count @ ..=MOST_SPARSE => {
                format!("s {count} {}", spaced(entries.map(|(column, &value)| format!("{column} {}", Exact(value)))))
            }
            _ => format!("d {}", exact(row)),
        }
    })
}

/// The spline as `.iga`, exactly.
pub fn iga(spline: &Spline) -> Document<'_> {
    listing(spline, "type volume", "node", |row| exact(row))
}

/// A surface as `.iga`, exactly.
pub fn iga_of_surface(bezier: &BezierSurface) -> Document<'_> {
    let head = if bezier.points().iter().all(|point| point[2] == 0.0) { "type plane" } else { "type surface" };
    Document::new(counted(bezier.elements().len(), bezier.points().len()), move |out| {
        let element = |(n, element): (usize, &'_ tsolid_bezier::bivariate::Element)| {
            (spaced(element.degree), element.functions.clone(), bezier.rows(n).map(|(_, row)| exact(row)))
        };
        write([head, "node"], bezier.points(), bezier.elements().iter().enumerate().map(element), out)
    })
}

/// Each of the `elements` is its degrees, its functions and a line for each of those.
fn write(
    [head, node]: [&str; 2],
    points: &[[f64; 4]],
    elements: impl ExactSizeIterator<Item = (String, Vec<u32>, impl Iterator<Item: AsRef<str>>)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{head}\nnodeN {}\nelemN {}", points.len(), elements.len())?;
    points.iter().try_for_each(|point| writeln!(out, "{node} {}", exact(point)))?;
    for (degrees, functions, mut rows) in elements {
        writeln!(out, "belem {} {degrees}\n{}", functions.len(), spaced(functions))?;
        rows.try_for_each(|row| writeln!(out, "{}", row.as_ref()))?;
    }
    Ok(())
}

fn listing<'a>(spline: &'a Spline, head: &'a str, node: &'a str, line: fn(&[f64; 64]) -> String) -> Document<'a> {
    let document = Document::new(counted(spline.elements().len(), spline.points().len()), move |out| {
        let lines: Vec<String> = spline.rows().par_iter().map(|row| line(&row.dense())).collect();
        let elements = spline.elements().iter().map(|element| {
            (spaced([3; 3]), element.functions.clone(), element.rows.iter().map(|&row| &lines[row as usize]))
        });
        write([head, node], spline.points(), elements, out)
    });
    document.warning(lacks_unity(spline).then(|| {
        "the functions do not sum to one, so a reader must divide by their weighted sum and cannot take the Bézier \
         weights for 1; for one that does not, build with --basis truncated"
            .into()
    }))
}

/// Whether the rows of some element miss 1 by more than rounding. Weights alone are no surprise to a reader.
fn lacks_unity(spline: &Spline) -> bool {
    spline.elements().par_iter().any(|element| {
        let mut sums = [0.0; 64];
        for &row in &element.rows {
            sums.iter_mut().zip(spline.rows()[row as usize].dense()).for_each(|(sum, value)| *sum += value);
        }
        sums.iter().any(|sum| (sum - 1.0).abs() > UNITY)
    })
}
