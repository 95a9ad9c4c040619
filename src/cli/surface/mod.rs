//! `tsolid surface`.

mod merge;
mod refine;
mod untrim;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tsolid::{Smoothness, Space, SurfaceImport, SurfaceJob, SurfaceReport, check_surface};

use super::failure::Failure;
use super::output;
use super::table::figures;
use super::terminal::Terminal;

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
    /// Join the NURBS patches of an IGES file into one watertight surface
    #[command(after_help = examples!("tsolid surface merge pipes.igs -o pipes", "tsolid surface merge pipes.igs -o pipes --gap 0.005 --smooth g1"))]
    Merge(merge::Arguments),
    /// Move a plane surface along a NURBS path, to a certified solid
    #[command(after_help = examples!("tsolid surface sweep section --path circle.json -o ring"))]
    Sweep {
        /// The section, in a plane of constant z: the directory of a surface, or a file that `import` takes
        #[arg(value_name = "DIR|FILE")]
        source: PathBuf,
        /// The curve that the section's origin follows, as JSON
        #[arg(long, value_name = "FILE")]
        path: PathBuf,
        /// Where the solid goes
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
        /// The elements along the path [default: enough to follow it]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        spans: Option<u32>,
    },
    /// Build the certified solid inside a closed surface with eight extraordinary points
    #[command(after_help = examples!("tsolid surface fill hull -o solid"))]
    Fill {
        /// The directory of a cubic surface, or a file that `import` takes
        #[arg(value_name = "DIR|FILE")]
        source: PathBuf,
        /// Where the solid goes
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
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
    #[command(flatten)]
    smoothing: Smoothing,
}

#[derive(clap::Args)]
struct Smoothing {
    /// The continuity at extraordinary points [default: g1 for import, c1 for merge]
    #[arg(long, value_name = "HOW", value_parser = named::<Smoothness>(&["c0", "g1", "c1"]))]
    smooth: Option<Smoothness>,
    /// The functions of a C1 surface [default: analysis]
    #[arg(long, value_name = "NAME", value_parser = named::<Space>(&["design", "analysis"]))]
    space: Option<Space>,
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

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Import(Import { source, output, degree, face, smoothing }) => {
            let mut options = SurfaceImport::default();
            (options.degree, options.face) = (degree.map(usize::from), face);
            (options.smoothness, options.space) = (smoothing.smooth, smoothing.space);
            show("stored", &SurfaceJob::new(&output).import(&source, &options)?, &output)
        }
        Command::Check { source } => show("checked", &check_surface(&source)?, &source),
        Command::Refine(arguments) => refine::run(arguments),
        Command::Untrim(arguments) => untrim::run(arguments),
        Command::Merge(arguments) => merge::run(arguments),
        Command::Sweep { source, path, output, spans } => {
            let report = SurfaceJob::new(&output).sweep(&source, &path, spans.map(|spans| spans as usize));
            Ok(Terminal::default().conclude(report.map(Some), &output)?)
        }
        Command::Fill { source, output } => {
            Ok(Terminal::default().conclude(SurfaceJob::new(&output).fill(&source).map(Some), &output)?)
        }
    }
}

fn show(verb: &str, report: &SurfaceReport, place: &Path) -> Result<()> {
    let [low, high] = report.degree;
    let degree = if low == high { low.to_string() } else { format!("{low} to {high}") };
    let mut lines = vec![
        ("kind", report.scheme.map_or(report.kind.into(), |scheme| format!("T-spline, {} scheme", name(scheme)))),
        ("elements", format!("{} of degree {degree} ({} control points)", report.elements, report.control_points)),
    ];
    lines.extend(report.extraordinary_points.map(|count| ("extraordinary", format!("{count} points"))));
    lines.extend(report.deviation.map(|distance| ("distance", format!("{distance:.1e} from the patches"))));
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
    output::show("surface-report", report, &figures(format!("{verb}: {}", place.display()), lines));
    match report.survey.as_ref().filter(|survey| !survey.faults.is_empty()) {
        Some(survey) => bail!(Failure::fell_short(format!("not fit for analysis: {}", survey.faults.join("; ")))),
        None => Ok(()),
    }
}
