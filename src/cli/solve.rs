//! `tsolid solve`.

use std::path::{Path, PathBuf};

use serde_json::json;
use tsolid::{Analysis, AnalysisOptions, Error, LinearSystem, Solution, is_spline_file};

use super::output;
use super::table::figures;
use super::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory of a build or a surface, or another program's BEXT or IGA file
    #[arg(value_name = "DIR|FILE")]
    spline: PathBuf,
    /// Where the solution on a FILE goes
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The physics, material, supports and loads, as JSON
    #[arg(long, value_name = "FILE")]
    problem: PathBuf,
    /// Exit 4 unless the solid is certified and faithful
    #[arg(long)]
    strict: bool,
    /// Halve every element this often along each axis. Without this or --adapt, a solid is refined for a few seconds'
    /// work, until the estimated error is under 5%; 0 turns that off
    #[arg(long, value_name = "N", help_heading = "Accuracy")]
    refine: Option<u32>,
    /// Refine locally until the estimated relative error in the energy norm is within TOL
    #[arg(long, value_name = "TOL", help_heading = "Accuracy")]
    adapt: Option<f64>,
    /// Write the matrix, right-hand side and rigid-body modes in PETSc's binary format, and do not solve
    #[arg(long, value_name = "FILE", conflicts_with = "read_solution", help_heading = "Another solver")]
    write_system: Option<PathBuf>,
    /// Take the solution of that system from a PETSc vector
    #[arg(long, value_name = "FILE", help_heading = "Another solver")]
    read_solution: Option<PathBuf>,
    /// Stop before a system has more unknowns; the default grows to 100 for each element of a solid
    #[arg(long, value_name = "N", default_value_t = AnalysisOptions::default().max_unknowns, help_heading = "Limits")]
    max_unknowns: usize,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", default_value_t = AnalysisOptions::default().time_limit, help_heading = "Limits")]
    time_limit: f64,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let (mut options, terminal) = (AnalysisOptions::default(), Terminal::default());
    (options.refine, options.automatic) = (arguments.refine.unwrap_or(0), arguments.refine.is_none());
    (options.adapt, options.strict) = (arguments.adapt, arguments.strict);
    (options.max_unknowns, options.time_limit) = (arguments.max_unknowns, arguments.time_limit);
    let (is_file, problem) = (is_spline_file(&arguments.spline), &arguments.problem);
    let directory = match (is_file, &arguments.output) {
        (true, Some(output)) => output,
        (true, None) if arguments.write_system.is_none() => {
            let cause = "is not the directory of a build; for a BEXT or IGA file, give -o DIR to receive the solution";
            return Err(Error::Usage(format!("{} {cause}", arguments.spline.display())));
        }
        (false, Some(_)) => {
            let complaint = "-o goes with a BEXT or IGA file; a build's solution stays in its directory";
            return Err(Error::Usage(complaint.into()));
        }
        (_, None) => &arguments.spline,
    };
    let analysis = Analysis::new(directory, options).observed_by(&terminal);
    let analysis = if is_file { analysis.of_file(&arguments.spline) } else { analysis };
    if let Some(target) = &arguments.write_system {
        let LinearSystem { rows, entries, block_size, free_motions, .. } = analysis.write_system(problem, target)?;
        let body = json!({"rows": rows, "entries": entries, "block_size": block_size, "free_motions": free_motions});
        let text = format!("written: {}\n  {rows} rows in blocks of {block_size}, {entries} entries", target.display());
        output::show("system", &body, &text);
        return Ok(());
    }
    let solution = match &arguments.read_solution {
        Some(answer) => analysis.read_solution(problem, answer)?,
        None => analysis.solve(problem)?,
    };
    output::show("solution", &solution, &summary(&solution, directory));
    Ok(())
}

fn summary(solution: &Solution, directory: &Path) -> String {
    let list = |values: &[f64]| values.iter().map(|value| format!("{value:.4e}")).collect::<Vec<_>>().join(", ");
    let place = |at: [f64; 3]| format!("({:.4}, {:.4}, {:.4})", at[0], at[1], at[2]);
    let mut lines = vec![
        ("unknowns".to_owned(), format!("{} on {} elements", solution.unknowns, solution.elements)),
        ("estimated error".into(), format!("{:.2e} in the energy norm", solution.estimate)),
    ];
    let errors = solution.error.map(|error| format!("{:.2e} in L2, {:.2e} in H1", error.l2, error.h1));
    lines.extend(errors.map(|errors| ("true error".into(), errors)));
    for (name, peak) in [("largest value", solution.value_max), ("von Mises stress", solution.von_mises_max)] {
        lines.extend(peak.map(|peak| (name.into(), format!("{:.4e} at {}", peak.value, place(peak.at)))));
    }
    lines.extend(solution.energy.map(|energy| ("energy".into(), format!("{energy:.4e}"))));
    lines.extend(solution.reactions.iter().map(|own| (format!("reaction {}", own.boundary), list(&own.value))));
    lines.extend((1..).zip(&solution.frequencies).map(|(n, hertz)| (format!("mode {n}"), format!("{hertz:.5e} Hz"))));
    if solution.frequencies.is_empty() {
        lines.extend(solution.probes.iter().enumerate().map(|(n, probe)| (format!("probe {n}"), list(&probe.value))));
        let removed = format!("{}, whose mean is set to zero", solution.free_motions);
        lines.extend((solution.free_motions > 0).then(|| ("free motions".into(), removed)));
    }
    figures(format!("solved: {}", directory.join("solution.json").display()), lines)
}
