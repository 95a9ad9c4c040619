//! `tsolid surface untrim`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use serde_json::json;
use tsolid::{Scheme, SurfaceJob, UntrimMethod, UntrimOptions, UntrimmedFace};

use super::{Failure, SCHEMES, name, named, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// The IGES file
    #[arg(value_name = "FILE")]
    source: PathBuf,
    /// Where the surface goes; several go to face-1, face-2 and so on inside
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// How the trimmed region becomes a rectangle
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = named::<UntrimMethod>(&["auto", "extension", "coons"]))]
    method: UntrimMethod,
    /// How the blending functions come to sum to one
    #[arg(long, value_name = "NAME", default_value = "weighted", value_parser = named::<Scheme>(SCHEMES))]
    scheme: Scheme,
    /// The largest distance from the face, over the shortest edge of each element
    #[arg(long, value_name = "T", default_value_t = UntrimOptions::default().tolerance)]
    tolerance: f64,
    /// Give a face up before it has more control points
    #[arg(long, value_name = "N", default_value_t = UntrimOptions::default().max_points)]
    max_points: usize,
}

pub fn run(Arguments { source, output, method, scheme, tolerance, max_points }: Arguments) -> Result<()> {
    let mut options = UntrimOptions::default();
    (options.method, options.scheme, options.tolerance, options.max_points) = (method, scheme, tolerance, max_points);
    let faces = SurfaceJob::new(&output).untrim(&source, &options)?;
    let line = |(number, face): (usize, &UntrimmedFace)| {
        let error = 100.0 * face.error.unwrap_or(0.0).max(face.trim_error.unwrap_or(0.0));
        let figures = || {
            format!("{}, {} control points, within {error:.2}%", name(face.method), face.control_points.unwrap_or(0))
        };
        format!("\n  face {number} ({}): {}", face.name, face.reason.clone().unwrap_or_else(figures))
    };
    let failed: Vec<_> = (1..).zip(&faces).filter(|(_, face)| face.reason.is_some()).collect();
    let (converted, body) = (faces.len() - failed.len(), (1..).zip(&faces).map(line).collect::<String>());
    let text = format!("converted {converted} of {} faces: {}{body}", faces.len(), output.display());
    output::show("untrim", &json!({"converted": converted, "faces": faces}), &text);
    match failed.into_iter().map(line).collect::<String>() {
        none if none.is_empty() => Ok(()),
        reasons => bail!(Failure::fell_short(format!("not converted:{reasons}"))),
    }
}
