//! LS-DYNA's BEXT and Rhino's IGA, in which each element lists its points and then their rows.

use tsolid_bezier::MOST_DEGREE;
use tsolid_bezier::bivariate::{self, BezierSurface};

use super::builder::{Builder, MOST_ELEMENTS, MOST_FUNCTIONS, MOST_POINTS, columns};
use super::{Dialect, Imported};
use crate::Parsed;
use crate::text::{CORRECT, Fields};

const SURFACE_TYPES: [&str; 3] = ["plane", "surface", "quad"];

/// Reads from the `type` line on.
pub fn read(mut words: Fields, dialect: Dialect) -> Parsed<Imported> {
    words.keyword("`type`", &["type"])?;
    let types = ["hex", "volume", "solid", "plane", "surface", "quad", "curve"];
    let kind = words.keyword("the type `hex` or `volume`", &types)?;
    if kind > 2 {
        let cause = format!("the spline has the type `{}`, and is not a solid", types[kind]);
        return Err(words.refuse(cause, "export a trivariate spline, or open a surface with `tsolid surface import`"));
    }
    let (points, elements) = points_and_count(&mut words)?;
    let (points, mut builder) = (points.len(), Builder::new(points));
    for _ in 0..elements {
        words.keyword("another element, as `belem`", &["belem"])?;
        let line = words.line_number();
        let count = words.whole("the number of an element's points", 1..=MOST_FUNCTIONS)?;
        let degrees = words.degrees()?;
        let functions = words.list(count, |words| Ok(words.whole("a point's number", 0..=points - 1)? as u32))?;
        words.end_line()?;
        let rows = words.list(count, |words| builder.row(&row(words, columns(degrees))?, degrees))?;
        builder.element(line, functions, rows)?;
    }
    skip_sets(&mut words, elements)?;
    builder.finish(dialect)
}

/// The control points, and the number of elements.
fn points_and_count(words: &mut Fields) -> Parsed<(Vec<[f64; 4]>, usize)> {
    words.keyword("`nodeN`", &["nodeN"])?;
    let points = words.whole("the number of points", 1..=MOST_POINTS)?;
    words.keyword("`elemN`", &["elemN"])?;
    let elements = words.whole("the number of elements", 1..=MOST_ELEMENTS)?;
    let point = |words: &mut Fields| {
        words.keyword("another point, as `gnode` or `node`", &["gnode", "node"])?;
        words.point(true)
    };
    Ok((words.list(points, point)?, elements))
}

/// Whether `text` begins as an IGA file of a surface does.
pub fn is_surface(text: &str) -> bool {
    let mut words = Fields::new(text);
    words.keyword("", &["type"]).and_then(|_| words.keyword("", &SURFACE_TYPES)).is_ok()
}

/// Parses an IGA file of a surface.
pub fn parse_surface(text: &str) -> Parsed<BezierSurface> {
    let (mut words, mut builder) = (Fields::new(text), bivariate::Builder::default());
    words.keyword("`type`", &["type"])?;
    words.keyword("the type `plane` or `surface`", &SURFACE_TYPES)?;
    let (points, elements) = points_and_count(&mut words)?;
    for _ in 0..elements {
        words.keyword("another element, as `belem`", &["belem"])?;
        let own = words.whole("the number of an element's points", 1..=MOST_FUNCTIONS)?;
        let degree = [words.whole("a degree", 1..=MOST_DEGREE)?, words.whole("a degree", 1..=MOST_DEGREE)?];
        words.end_line()?;
        let functions = words.list(own, |words| Ok(words.whole("a point's number", 0..=points.len() - 1)? as u32))?;
        words.end_line()?;
        let rows = words.list(own, |words| row(words, (degree[0] + 1) * (degree[1] + 1)))?;
        builder.push(degree, functions.into_iter().zip(rows));
    }
    skip_sets(&mut words, elements)?;
    builder.finish(points).map_err(|error| words.refuse(error.to_string(), CORRECT))
}

/// Sets of points, elements and sides may follow. A problem file picks its faces by position instead.
fn skip_sets(words: &mut Fields, elements: usize) -> Parsed<()> {
    while let Some(word) = words.word() {
        // The blocks that divide the elements among processors come last.
        if word.eq_ignore_ascii_case("domain") {
            break;
        }
        if !word.eq_ignore_ascii_case("set") {
            return Err(words.unexpected(&format!("the end of the file after {elements} elements"), word));
        }
        while words.on_line().is_some() {}
    }
    Ok(())
}

/// All coefficients, perhaps after a `d`; or an `s`, a count, and pairs of column and coefficient.
fn row(words: &mut Fields, columns: usize) -> Parsed<Vec<f64>> {
    let mark = words.clone().word().filter(|word| matches!(*word, "d" | "D" | "s" | "S"));
    mark.and_then(|_| words.word());
    let row = if matches!(mark, Some("s" | "S")) {
        let mut row = vec![None; columns];
        for _ in 0..words.whole("the length of a sparse row", 0..=columns)? {
            let column = words.whole("a column", 0..=columns - 1)?;
            if row[column].replace(words.real("a coefficient")?).is_some() {
                return Err(words.refuse(format!("the row has column {column} twice"), CORRECT));
            }
        }
        row.into_iter().map(|value| value.unwrap_or(0.0)).collect()
    } else {
        words.list(columns, |words| words.real("a coefficient"))?
    };
    words.end_line().map(|()| row)
}
