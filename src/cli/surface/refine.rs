//! `tsolid surface refine`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use tsolid::{Refinement, Scheme, Selection, SurfaceJob};

use super::{Failure, SCHEMES, named, show};

const WHERE: &str = "Where (one of)";

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("where").required(true))]
pub struct Arguments {
    /// The directory of a surface, or a file that `import` takes
    #[arg(value_name = "DIR|FILE")]
    source: PathBuf,
    /// Where the result goes [default: DIR]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// How the blending functions come to sum to one [default: the surface's own]
    #[arg(long, value_name = "NAME", value_parser = named::<Scheme>(SCHEMES))]
    scheme: Option<Scheme>,
    /// Select and subdivide this often
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=100), conflicts_with_all = ["elements", "raise"])]
    levels: u32,
    /// Raise the degree there by one, and subdivide nothing
    #[arg(long, conflicts_with = "scheme")]
    raise: bool,
    /// The region or the curve is given in parameters, as u,v
    #[arg(long, conflicts_with_all = ["all", "elements", "estimate"])]
    parametric: bool,
    /// Stop before there are more elements
    #[arg(long, value_name = "N", default_value_t = Refinement::default().max_elements)]
    max_elements: usize,
    /// Everywhere
    #[arg(long, group = "where", help_heading = WHERE)]
    all: bool,
    /// In the box between two corners, as 'x,y,z x,y,z'; without z, at any height
    #[arg(long, value_name = "CORNERS", group = "where", allow_hyphen_values = true, help_heading = WHERE)]
    region: Option<String>,
    /// Along the line through some points, as 'x,y,z x,y,z ...', or along the lines of an OBJ file
    #[arg(long, value_name = "POINTS|FILE", group = "where", allow_hyphen_values = true, help_heading = WHERE)]
    curve: Option<String>,
    /// These Bézier elements, numbered from 0 as in surface.vtu
    #[arg(long, value_name = "N,N", value_delimiter = ',', group = "where", help_heading = WHERE)]
    elements: Option<Vec<usize>>,
    /// Where the estimated error of this problem is largest
    #[arg(long, value_name = "PROBLEM", group = "where", help_heading = WHERE)]
    estimate: Option<PathBuf>,
}

/// Points of two or three coordinates. `height` gives the missing one of each.
fn points(flag: &str, text: &str, height: impl Fn(usize) -> f64) -> Result<Vec<[f64; 3]>, Failure> {
    let remedy = "write x,y or x,y,z, with spaces between points";
    let point = |(n, word): (usize, &str)| {
        let numbers: Option<Vec<f64>> =
            word.split(',').map(|x| x.parse().ok().filter(|x: &f64| x.abs() <= 1e50)).collect();
        match numbers.as_deref() {
            Some(&[x, y]) => Ok([x, y, height(n)]),
            Some(&[x, y, z]) => Ok([x, y, z]),
            _ => Err(Failure::usage(format!("--{flag}: {word:?} is not a point; {remedy}"))),
        }
    };
    text.split([' ', ';']).filter(|word| !word.is_empty()).enumerate().map(point).collect()
}

fn curve(text: &str) -> Result<Vec<[[f64; 3]; 2]>> {
    if Path::new(text).is_file() {
        let segments =
            tsolid_io::read_segments(text.as_ref()).map_err(|error| Failure::refused(text.as_ref(), error))?;
        return Ok(segments.into_iter().map(|ends| ends.map(Into::into)).collect());
    }
    let points = points("curve", text, |_| 0.0)?;
    Ok((0..points.len()).map(|n| [points[n.saturating_sub(1)], points[n]]).collect())
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Arguments { source, output, region, elements, .. } = &arguments;
    let missing =
        || Failure::usage(format!("{} is not the directory of a surface; for a file, give -o DIR", source.display()));
    let directory = output.as_ref().or(source.is_dir().then_some(source)).ok_or_else(missing)?;
    let (job, mut how) = (SurfaceJob::new(directory), Refinement::default());
    (how.scheme, how.levels, how.raises_degree) = (arguments.scheme, arguments.levels, arguments.raise);
    (how.is_parametric, how.max_elements) = (arguments.parametric, arguments.max_elements);
    let selection = match (region, &arguments.curve, elements) {
        (Some(text), ..) => {
            let corners = points("region", text, |n| if n == 0 { -1e50 } else { 1e50 })?.try_into();
            Selection::Region(corners.map_err(|_| Failure::usage("--region takes two corners, as 'x,y,z x,y,z'"))?)
        }
        (_, Some(text), _) => Selection::Curve(curve(text)?),
        (.., Some(numbers)) => Selection::Elements(numbers.clone()),
        _ => Selection::All,
    };
    let report = match &arguments.estimate {
        Some(problem) => job.refine_by_estimate(source, problem, &how),
        None => job.refine(source, &selection, &how),
    };
    show("refined", &report?, directory)
}
