//! Bézier extractions as other programs keep them: LS-DYNA's BEXT and BEXT 2.0, and Rhino's IGA.
//!
//! A solid of degrees 1 to 3 is elevated exactly to a tricubic [`Spline`].

mod bext2;
mod builder;
mod iga;
mod write;

use serde::Serialize;
use tsolid_bezier::Spline;

pub use self::bext2::export as bext2;
pub use self::iga::{is_surface, parse_surface};
pub use self::write::{bext, iga, iga_of_surface};
use crate::text::Fields;
use crate::{Parsed, ReadError};

/// The longest file that is read.
pub const MOST_BYTES: u64 = 4 << 30;

/// The formats that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dialect {
    /// LS-DYNA's BEXT, with the rows written out in each element.
    Bext,
    /// BEXT 2.0, with a table of rows.
    Bext2,
    /// The `.iga` of Rhino's T-splines, for volumes.
    Iga,
}

/// How a file gives its spline.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Source {
    /// The format.
    pub dialect: Dialect,
    /// The highest degree along each parameter.
    pub degree: [usize; 3],
    /// The left-handed elements, whose first parameter has been reversed.
    pub mirrored: usize,
    /// The most significant digits of any coefficient; 17 if none seems rounded.
    pub digits: usize,
    /// A bound on how far the sum of the functions, without weights, is from 1 anywhere.
    pub partition_of_unity: f64,
    /// Whether rounding to `digits` accounts for that.
    pub sums_to_one: bool,
}

/// The content of a file.
#[derive(Clone, Debug)]
pub struct Imported {
    /// The spline, with the file's numbering of points and elements, but from 0.
    pub spline: Spline,
    /// How the file gave it.
    pub source: Source,
}

/// Parses a file of any [`Dialect`], which its first line decides.
pub fn parse(text: &str) -> Parsed<Imported> {
    let mut words = Fields::new(text);
    let heading: String = words.clone().line().take(8).collect::<String>().to_ascii_uppercase();
    match heading.as_str() {
        _ if heading.starts_with("TYPE") => iga::read(words, Dialect::Iga),
        "BEXT" | "BEXT2" | "BEXT2.0" => {
            words.line().for_each(drop);
            if heading == "BEXT" { iga::read(words, Dialect::Bext) } else { bext2::read(words) }
        }
        _ if text.starts_with("version https://git-lfs") => Err(ReadError::LfsPointer),
        "" => Err(ReadError::OtherFormat { format: "empty", remedy: "export the spline again" }),
        _ => Err(ReadError::OtherFormat {
            format: "not BEXT, BEXT 2.0 or IGA, which begin with `B E X T`, `B E X T 2.0` and `type`",
            remedy: "name such a file, or the directory of a build",
        }),
    }
}
