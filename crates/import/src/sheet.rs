//! Rhino's IGA for a surface.

use tsolid_bezier::MOST_DEGREE;
use tsolid_bezier::sheet::{Builder, Sheet};
use tsolid_formats::ReadError;

use crate::builder::{MOST_ELEMENTS, MOST_FUNCTIONS, MOST_POINTS};
use crate::elementwise::{row, skip_sets};
use crate::words::{CORRECT, Words};

const TYPES: [&str; 3] = ["plane", "surface", "quad"];

/// Whether `text` begins as an IGA file of a surface does.
pub fn is_sheet(text: &str) -> bool {
    let mut words = Words::new(text);
    words.keyword("", &["type"]).and_then(|_| words.keyword("", &TYPES)).is_ok()
}

/// Parses an IGA file of a surface.
pub fn parse_sheet(text: &str) -> Result<Sheet, ReadError> {
    let (mut words, mut builder) = (Words::new(text), Builder::default());
    words.keyword("`type`", &["type"])?;
    words.keyword("the type `plane` or `surface`", &TYPES)?;
    words.keyword("`nodeN`", &["nodeN"])?;
    let count = words.whole("the number of points", 1..=MOST_POINTS)?;
    words.keyword("`elemN`", &["elemN"])?;
    let elements = words.whole("the number of elements", 1..=MOST_ELEMENTS)?;
    let points = words
        .list(count, |words| words.keyword("another point", &["node", "gnode"]).and_then(|_| words.point(true)))?;
    for _ in 0..elements {
        words.keyword("another element, as `belem`", &["belem"])?;
        let own = words.whole("the number of an element's points", 1..=MOST_FUNCTIONS)?;
        let degree = [words.whole("a degree", 1..=MOST_DEGREE)?, words.whole("a degree", 1..=MOST_DEGREE)?];
        words.end_line()?;
        let functions = words.list(own, |words| Ok(words.whole("a point's number", 0..=count - 1)? as u32))?;
        words.end_line()?;
        let rows = words.list(own, |words| row(words, (degree[0] + 1) * (degree[1] + 1)))?;
        builder.push(degree, functions.into_iter().zip(rows));
    }
    skip_sets(&mut words, elements)?;
    builder.finish(points).map_err(|error| words.refuse(error.to_string(), CORRECT))
}
