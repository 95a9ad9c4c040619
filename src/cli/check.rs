//! `tsolid check`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tsolid::{FileReport, Job, Options, Status, check_file, is_spline_file};
use tsolid_certify::listed;

use super::failure::Failure;
use super::output;
use super::table::figures;
use super::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory of a build, or another program's BEXT or IGA file
    #[arg(value_name = "DIR|FILE")]
    spline: PathBuf,
    /// The tolerance to hold the spline to [default: the one recorded, or 0.01 for a file]
    #[arg(long, value_name = "T")]
    tolerance: Option<f64>,
    /// Measure the distance from the spline in FILE to this mesh
    #[arg(long, value_name = "MESH")]
    mesh: Option<PathBuf>,
    /// Exit 4 unless the solid is faithful: true to the mesh's volume, walls and bores
    #[arg(long)]
    strict: bool,
}

pub fn run(Arguments { spline, tolerance, mesh, strict }: Arguments) -> Result<()> {
    if is_spline_file(&spline) {
        return run_on_file(&spline, tolerance, mesh.as_deref(), strict);
    }
    if mesh.is_some() {
        bail!(Failure::usage("--mesh goes with a BEXT or IGA file; a build's directory holds its own mesh"));
    }
    let terminal = Terminal::default();
    let mut job = Job::resume(&spline)?.observed_by(&terminal);
    job.options_mut().strict |= strict;
    job.options_mut().tolerance = tolerance.unwrap_or(job.options_mut().tolerance);
    Ok(terminal.conclude(job.check().map(Some), &spline)?)
}

fn run_on_file(path: &Path, tolerance: Option<f64>, mesh: Option<&Path>, strict: bool) -> Result<()> {
    if tolerance.is_some() && mesh.is_none() {
        bail!(Failure::usage("--tolerance bounds the distance to a mesh; name it with --mesh"));
    }
    if strict && mesh.is_none() {
        bail!(Failure::usage("--strict holds the spline against a mesh; name it with --mesh"));
    }
    let mut options = Options::default();
    options.tolerance = tolerance.unwrap_or(options.tolerance);
    let report = check_file(path, mesh, &options, &Terminal::default())?;
    output::show("check", &report, &summary(&report, path));
    if !report.faults.is_empty() {
        bail!(Failure::fell_short(format!("not certified: {}", listed(&report.faults))));
    }
    let deviations = listed(&report.accuracy.unwrap_or_default().deviations);
    let complaint =
        format!("the solid is certified but not faithful: {deviations}; refine it in the program that made it");
    match deviations.is_empty() {
        false if strict => bail!(Failure::fell_short(complaint)),
        false => output::warn(&complaint),
        true => {}
    }
    Ok(())
}

fn summary(report: &FileReport, path: &Path) -> String {
    let (status, source) = (if report.status == Status::Certified { "certified" } else { "failed" }, &report.source);
    let ([p, q, r], verdict) = (source.degree, if source.sums_to_one { "within" } else { "beyond" });
    let against = match (&report.accuracy, report.hausdorff.zip(report.tolerance)) {
        (Some(accuracy), Some((hausdorff, tolerance))) => accuracy.lines(hausdorff, tolerance),
        _ => vec![("distance", "not measured; --mesh gives the surface".into())],
    };
    let (unity, digits) = (source.partition_of_unity, source.digits);
    let rows = [
        ("elements", format!("{} of degree {p}×{q}×{r} ({} control points)", report.elements, report.control_points)),
        ("sum of functions", format!("1 ± {unity:.1e}, {verdict} the rounding of {digits} digits")),
        ("scaled Jacobian", format!("{:.2} worst, {:.2} mean", report.jacobian_min_gauss, report.jacobian_mean)),
        ("widest gap", format!("{:.1e}", report.gap)),
    ];
    figures(format!("{status}: {}", path.display()), rows.into_iter().chain(against))
}
