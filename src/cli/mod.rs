//! The command line: one file for each command.

/// The end of a command's help.
macro_rules! examples {
    ($($line:literal),+) => { concat!("Examples:", $("\n  ", $line),+) };
}

mod batch;
mod build;
mod check;
mod compare;
mod export;
mod failure;
mod flags;
mod inspect;
mod manual;
mod output;
mod progress;
mod solve;
mod stage;
mod summary;
mod surface;
mod table;
mod terminal;
mod view;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use tsolid::Stage;

/// Turns a closed triangle mesh into a certified solid T-spline for isogeometric analysis.
#[derive(Parser)]
#[command(name = "tsolid", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, help_heading = "General", display_order = 900, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print one JSON document on standard output, also on failure
    #[arg(long, global = true, help_heading = "General", display_order = 900)]
    json: bool,
    /// Print no progress and no warnings
    #[arg(short, long, global = true, help_heading = "General", display_order = 900)]
    quiet: bool,
}

const AFTER_HELP: &str = "Examples:
  tsolid build part.stl -o out --tolerance 0.005
  tsolid inspect part.stl
  tsolid solve out --problem load.json --adapt 0.02
  tsolid batch parts/*.stl -o runs
  tsolid compare baseline.json runs

Exit codes: 0 done (for build, certified), 1 I/O error, 2 wrong usage, 3 input refused, 4 fell short";

#[derive(Subcommand)]
enum Command {
    /// Run the whole pipeline on a mesh
    #[command(after_help = examples!(
        "tsolid build part.stl -o out",
        "tsolid build part.stl -o out --tolerance 0.002 --time-limit 600",
        "tsolid build scan.ply -o out --sharp-angle off --json"
    ))]
    Build(build::Arguments),
    /// Say whether a mesh is a solid, and if not, why and where
    #[command(after_help = examples!("tsolid inspect part.stl", "tsolid inspect part.stl --json"))]
    Inspect(inspect::Arguments),
    /// Measure a stored spline again, or one in a BEXT file
    #[command(after_help = examples!("tsolid check out", "tsolid check out --tolerance 0.005", "tsolid check part.bext --mesh part.stl"))]
    Check(check::Arguments),
    /// Analyse a stored spline or surface: elasticity, shells, vibration, heat or Poisson's equation
    #[command(after_help = examples!(
        "tsolid solve out --problem load.json",
        "tsolid solve out --problem load.json --adapt 0.02",
        "tsolid solve part.bext --problem load.json -o out",
        "tsolid solve out --problem load.json --write-system system.petsc"
    ))]
    Solve(solve::Arguments),
    /// Write a stored spline for another solver, a mesher or CAD
    #[command(after_help = examples!(
        "tsolid export out -o part.bext",
        "tsolid export out -o part.inp --nodes 8 --refine 1",
        "tsolid export out --format iga -o - | gzip > part.iga.gz"
    ))]
    Export(export::Arguments),
    /// Write a page that shows every stage in 3D, or draw a picture
    #[command(after_help = examples!(
        "tsolid view out",
        "tsolid view out --png inside.png --cut y --colour jacobian",
        "tsolid view out --png graph.png --stage singular --direction 0,-1,1 --size 1600x900"
    ))]
    View(view::Arguments),
    /// Build many meshes in parallel, and summarise them
    #[command(after_help = examples!(
        "tsolid batch parts/*.stl -o runs --jobs 4 --tolerance 0.005",
        "find parts -name '*.stl' -print0 | tsolid batch --from - -o runs",
        "tsolid batch --from meshes.txt -o runs --shard $SLURM_ARRAY_TASK_ID/20"
    ))]
    Batch(batch::Arguments),
    /// Hold a build or a batch against a baseline; exit 4 on a regression
    #[command(after_help = examples!(
        "tsolid compare baseline.json runs",
        "tsolid compare before after --elements 25 --jacobian 0.1 --time 50"
    ))]
    Compare(compare::Arguments),
    /// Surface T-splines: import, check, refine, untrim and merge them, or make solids of them
    #[command(subcommand, after_help = examples!(
        "tsolid surface import plate.json -o plate",
        "tsolid surface refine plate --region '0,0 1,1' --levels 2",
        "tsolid solve plate --problem load.json"
    ))]
    Surface(surface::Command),
    /// Stage 1: read, weld, orient and check a mesh
    #[command(after_help = examples!("tsolid mesh part.stl -o out --sharp-angle 40"))]
    Mesh(build::Source),
    /// Stage 2: solve for harmonic fields and find their critical points
    #[command(after_help = examples!("tsolid field out", "tsolid field out --minimum 0,0,-1 --maximum 0,0,1"))]
    Field(stage::Arguments),
    /// Stage 3: shrink the surface to its curve skeleton
    #[command(after_help = examples!("tsolid skeleton out", "tsolid skeleton out --skeleton centre_lines.obj"))]
    Skeleton(stage::Arguments),
    /// Stage 4: cut the solid into blocks
    #[command(after_help = examples!("tsolid polycube out --method harmonic"))]
    Polycube(stage::Arguments),
    /// Stage 5: grow balanced octrees in the blocks
    #[command(after_help = examples!("tsolid tmesh out"))]
    Tmesh(stage::Arguments),
    /// Stage 6: pillow, untangle and smooth the T-mesh
    #[command(after_help = examples!("tsolid optimize out"))]
    Optimize(stage::Arguments),
    /// Stage 7: build the blending functions and Bézier elements
    #[command(after_help = examples!("tsolid extract out --basis truncated"))]
    Extract(stage::Arguments),
    /// Stage 8: fit, refine and certify the spline
    #[command(after_help = examples!("tsolid fit out --tolerance 0.005"))]
    Fit(stage::Arguments),
    /// Print the completions for a shell
    #[command(after_help = examples!(
        "tsolid completions bash > ~/.local/share/bash-completion/completions/tsolid",
        "tsolid completions fish > ~/.config/fish/completions/tsolid.fish"
    ))]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = examples!("tsolid man | man -l -"))]
    Man,
}

pub fn main() -> ExitCode {
    let words = manual::grouped(Arguments::command()).try_get_matches();
    let Arguments { command, threads, json, quiet } = match words.and_then(|own| Arguments::from_arg_matches(&own)) {
        Ok(arguments) => arguments,
        Err(answer) => return output::answer_instead(&answer),
    };
    output::start(json, quiet);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build_global();
    // Running on the pool spares every parallel loop a hand-over from this thread.
    let result = pool.map_err(|error| anyhow!("cannot start the threads: {error}; lower --threads")).and_then(|()| {
        catch_unwind(AssertUnwindSafe(|| rayon::scope(|_| run(command, threads)))).unwrap_or_else(|panic| {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
            Err(anyhow!("a bug in tsolid: {}", cause.unwrap_or("no cause is known")))
        })
    });
    output::finish(result.map_err(Into::into))
}

fn run(command: Command, threads: Option<u16>) -> Result<()> {
    match command {
        Command::Build(arguments) => build::run(arguments.source, arguments.until)?,
        Command::Inspect(arguments) => inspect::run(&arguments)?,
        Command::Check(arguments) => check::run(arguments)?,
        Command::Solve(arguments) => solve::run(arguments)?,
        Command::Export(arguments) => export::run(arguments)?,
        Command::View(arguments) => view::run(arguments)?,
        Command::Surface(command) => surface::run(command)?,
        Command::Mesh(source) => build::run(source, Stage::Mesh)?,
        Command::Field(arguments) => stage::run(Stage::Field, arguments)?,
        Command::Skeleton(arguments) => stage::run(Stage::Skeleton, arguments)?,
        Command::Polycube(arguments) => stage::run(Stage::Polycube, arguments)?,
        Command::Tmesh(arguments) => stage::run(Stage::Tmesh, arguments)?,
        Command::Optimize(arguments) => stage::run(Stage::Optimize, arguments)?,
        Command::Extract(arguments) => stage::run(Stage::Extract, arguments)?,
        Command::Fit(arguments) => stage::run(Stage::Fit, arguments)?,
        Command::Batch(arguments) => batch::run(arguments, threads)?,
        Command::Compare(arguments) => compare::run(&arguments)?,
        Command::Completions { shell } => manual::completions(Arguments::command(), shell),
        Command::Man => manual::page(Arguments::command())?,
    }
    Ok(())
}
