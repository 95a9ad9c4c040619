//! `tsolid export`.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use tsolid::{Error, Export, ExportOptions, Exported, Format, Hanging};

use super::terminal::Terminal;
use super::{output, table};

const CELLS: &str = "Cells (bext2, gismo, vtu, abaqus, gmsh)";

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory of a build or a surface, or another program's BEXT or IGA file
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The format [default: the one that the extension of FILE stands for]
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Exit 4 unless the solid is certified and faithful
    #[arg(long)]
    strict: bool,
    /// Halve every element this often along each axis [default: 0]
    #[arg(long, value_name = "N", help_heading = CELLS)]
    refine: Option<u32>,
    /// What becomes of hanging faces [default: keep for abaqus, otherwise cut]
    #[arg(long, value_name = "HOW", help_heading = CELLS)]
    hanging: Option<Hanging>,
    /// The nodes of a hexahedron in vtu, abaqus and gmsh: 8, 20 or 27 [default: 20]
    #[arg(long, value_name = "N", help_heading = CELLS)]
    nodes: Option<u8>,
    /// How far stl and obj may stray from the spline, over the solid's longest edge [default: 0.001]
    #[arg(long, value_name = "E", help_heading = "Accuracy")]
    chord: Option<f64>,
    /// The tolerance to hold bext2 to [default: the one recorded]
    #[arg(long, value_name = "T", help_heading = "Accuracy")]
    tolerance: Option<f64>,
    /// Stop before there are more cells or triangles [default: 1000000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_elements: Option<usize>,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let (file, terminal) = (&arguments.output, Terminal::default());
    let format = arguments.format.or_else(|| Format::of_path(file)).ok_or_else(|| {
        Error::Usage(format!("the name {:?} does not tell the format; give it with --format", file.display()))
    })?;
    let mut options = ExportOptions::default();
    (options.refine, options.hanging, options.nodes) = (arguments.refine, arguments.hanging, arguments.nodes);
    (options.chord, options.tolerance) = (arguments.chord, arguments.tolerance);
    (options.max_elements, options.strict) = (arguments.max_elements, arguments.strict);
    let export = Export::new(&arguments.directory, format, options).observed_by(&terminal);
    if file.as_os_str() != "-" {
        let exported = export.to_file(file)?;
        output::show("export", &exported, &summary(&exported, &file.display().to_string()));
        return Ok(());
    }
    if output::is_json() {
        return Err(Error::Usage("--json and `-o -` both need standard output; write to a file".into()));
    }
    match export.to_writer(io::stdout().lock()) {
        // A reader that has gone away is no reason to fail.
        Err(Error::Io { error, .. }) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.map(|exported| output::note(&summary(&exported, "standard output"))),
    }
}

fn summary(Exported { figures, hausdorff, .. }: &Exported, name: &str) -> String {
    let lines = [
        ("elements", Some(format!("{} ({} points)", figures.elements, figures.points))),
        ("hanging nodes", figures.constraints.map(|count| count.to_string())),
        ("boundary regions", figures.regions.map(|count| count.to_string())),
        ("distance", hausdorff.map(|distance| format!("{distance:.5} from the input, certified"))),
        ("deviation", figures.deviation.map(|distance| format!("{distance:.2e} from the spline"))),
        ("scaled Jacobian", figures.jacobian_min_gauss.map(|least| format!("{least:.2} worst"))),
        ("continuity", figures.smooth_faces.map(|share| format!("C1 across {:.0}% of inner faces", 100.0 * share))),
    ];
    table::figures(format!("exported: {name}"), lines.into_iter().filter_map(|(name, text)| Some((name, text?))))
}
