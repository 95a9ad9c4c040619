//! `tsolid surface`.

mod refine;
mod untrim;

use std::path::{Path, PathBuf};

use tsolid::{SurfaceImport, SurfaceJob, SurfaceReport, check_surface};

use super::failure::Failure;
use super::output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Store a surface from our JSON, a quad mesh, an IGES NURBS surface, a Rhino .tsm or an .iga file
    #[command(after_help = examples!("tsolid surface import plate.json -o plate", "tsolid surface import hull.igs -o hull --face 2 --degree 4"))]
    Import(Import),
    /// Measure analysis-suitability, partition of unity, independence and smoothness
    #[command(after_help = examples!("tsolid surface check plate", "tsolid surface check shell.iga --json"))]
    Check {
        /// The directory of a surface, or a file that `import` takes
        #[arg(value_name = "DIR|FILE")]
        source: PathBuf,
    },
    /// Subdivide some elements, or raise their degree
    #[command(after_help = examples!(
        "tsolid surface refine plate --curve '0,0 4,4' --levels 3 --scheme truncated",
        "tsolid surface refine plate --region '0,0 1,1' --raise -o hybrid",
        "tsolid surface refine plate --estimate load.json --levels 5"
    ))]
    Refine(refine::Arguments),
    /// Turn the trimmed NURBS faces of an IGES file into untrimmed T-splines
    #[command(after_help = examples!("tsolid surface untrim part.igs -o faces", "tsolid surface untrim part.igs -o faces --method extension"))]
    Untrim(untrim::Arguments),
}

#[derive(clap::Args)]
pub struct Import {
    /// The file, or - for standard input
    #[arg(value_name = "FILE")]
    source: PathBuf,
    /// Where surface.json goes
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The degree, for a grid of quads or a NURBS surface [default: 3, or the surface's own]
    #[arg(long, value_name = "P", value_parser = clap::value_parser!(u8).range(2..=5))]
    degree: Option<u8>,
    /// Which face of an IGES file, from 1
    #[arg(long, value_name = "N")]
    face: Option<usize>,
}

/// Parses one of the `names`, which are those of a type in JSON.
fn named<T>(names: &'static [&'static str]) -> impl clap::builder::TypedValueParser<Value = T>
where
    T: serde::de::DeserializeOwned + Clone + Send + Sync + 'static,
{
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(names).try_map(|name| serde_json::from_value(name.into()))
}

const SCHEMES: &[&str] = &["analysis-suitable", "truncated", "weighted"];

/// A value's name in JSON.
fn name(value: impl serde::Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().into()
}

pub fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Import(Import { source, output, degree, face }) => {
            let mut options = SurfaceImport::default();
            (options.degree, options.face) = (degree.map(usize::from), face);
            show("stored", &SurfaceJob::new(&output).import(&source, &options)?, &output)
        }
        Command::Check { source } => show("checked", &check_surface(&source)?, &source),
        Command::Refine(arguments) => refine::run(arguments),
        Command::Untrim(arguments) => untrim::run(arguments),
    }
}

fn show(verb: &str, report: &SurfaceReport, place: &Path) -> Result<(), Failure> {
    let [low, high] = report.degree;
    let degree = if low == high { low.to_string() } else { format!("{low} to {high}") };
    let mut lines = vec![
        ("kind", report.scheme.map_or(report.kind.into(), |scheme| format!("T-spline, {} scheme", name(scheme)))),
        ("elements", format!("{} of degree {degree} ({} control points)", report.elements, report.control_points)),
    ];
    if let Some(survey) = &report.survey {
        let suitability = |(junctions, crossings)| match crossings {
            0 => format!("{junctions}, analysis-suitable"),
            _ => format!("{junctions}, not analysis-suitable: their extensions cross {crossings} times"),
        };
        lines.extend(survey.t_junctions.zip(survey.crossings).map(|counts| ("T-junctions", suitability(counts))));
        lines.extend([
            ("sum of functions", format!("1 ± {:.1e}", survey.partition_of_unity)),
            ("independent", survey.independent.map_or("undecided", |is| if is { "yes" } else { "no" }).into()),
            ("boundary", format!("{} sides of elements", survey.boundary_sides)),
            ("widest gap", format!("{:.1e}", survey.gap)),
            ("sharpest kink", format!("{:.1e} degrees", survey.kink_max_degrees)),
        ]);
    }
    let body: String = lines.iter().map(|(name, text)| format!("\n  {name:16} {text}")).collect();
    output::show("surface-report", report, &format!("{verb}: {}{body}", place.display()));
    match report.survey.as_ref().filter(|survey| !survey.faults.is_empty()) {
        Some(survey) => Err(Failure::fell_short(format!("not fit for analysis: {}", survey.faults.join("; ")))),
        None => Ok(()),
    }
}
