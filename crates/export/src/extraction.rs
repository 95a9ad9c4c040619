//! LS-DYNA's BEXT and Rhino's `.iga`, which hold the spline's own control points, weights and rows.

use rayon::prelude::*;
use tsolid_bezier::Spline;

use crate::text::{Exact, exact, spaced};
use crate::{Document, Figures};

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

fn listing<'a>(spline: &'a Spline, head: &'a str, node: &'a str, line: fn(&[f64; 64]) -> String) -> Document<'a> {
    let (points, elements) = (spline.points().len(), spline.elements().len());
    let document = Document::new(Figures { elements, points, ..Figures::default() }, move |out| {
        writeln!(out, "{head}\nnodeN {points}\nelemN {elements}")?;
        spline.points().iter().try_for_each(|point| writeln!(out, "{node} {}", exact(point)))?;
        let lines: Vec<String> = spline.rows().par_iter().map(|row| line(&row.dense())).collect();
        for element in spline.elements() {
            writeln!(out, "belem {} 3 3 3\n{}", element.functions.len(), spaced(&element.functions))?;
            element.rows.iter().try_for_each(|&row| writeln!(out, "{}", lines[row as usize]))?;
        }
        Ok(())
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
