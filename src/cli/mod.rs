//! The command line: one file for each command.

mod build;
mod check;
mod flags;
mod inspect;
mod solve;
mod stage;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tsolid::{Error, Stage};

/// Turns a closed triangle mesh into a certified solid T-spline for isogeometric analysis.
#[derive(Parser)]
#[command(name = "tsolid", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

const AFTER_HELP: &str = "Examples:
  tsolid build part.stl -o out --tolerance 0.005
  tsolid inspect part.stl
  tsolid solve out --problem load.json --adapt 0.02

Exit codes: 0 done (for build, certified), 1 I/O error, 2 wrong usage, 3 input refused, 4 fell short";

#[derive(Subcommand)]
enum Command {
    /// Run the whole pipeline on a mesh
    Build(build::Arguments),
    /// Say whether a mesh is a solid, and if not, why and where
    Inspect(inspect::Arguments),
    /// Measure a stored spline again
    Check(check::Arguments),
    /// Analyse a stored spline: elasticity, vibration, heat or Poisson's equation
    Solve(solve::Arguments),
    /// Stage 1: read, weld, orient and check a mesh
    Mesh(build::Source),
    /// Stage 2: solve for harmonic fields and find their critical points
    Field(stage::Arguments),
    /// Stage 3: cut the solid into blocks
    Polycube(stage::Arguments),
    /// Stage 4: grow balanced octrees in the blocks
    Tmesh(stage::Arguments),
    /// Stage 5: pillow, untangle and smooth the T-mesh
    Optimize(stage::Arguments),
    /// Stage 6: build the blending functions and Bézier elements
    Extract(stage::Arguments),
    /// Stage 7: fit, refine and certify the spline
    Fit(stage::Arguments),
}

pub fn main() -> ExitCode {
    let Arguments { command, threads } = Arguments::parse();
    if let Err(error) = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build_global() {
        terminal::complain(&format!("cannot start the threads: {error}; lower --threads"));
        return ExitCode::FAILURE;
    }
    // Running on the pool spares every parallel loop a hand-over from this thread.
    match rayon::scope(|_| run(command)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::complain(&error.to_string());
            ExitCode::from(error.exit_code())
        }
    }
}

fn run(command: Command) -> Result<(), Error> {
    match command {
        Command::Build(arguments) => build::run(arguments.source, arguments.until),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Solve(arguments) => solve::run(arguments),
        Command::Mesh(source) => build::run(source, Stage::Mesh),
        Command::Field(arguments) => stage::run(Stage::Field, arguments),
        Command::Polycube(arguments) => stage::run(Stage::Polycube, arguments),
        Command::Tmesh(arguments) => stage::run(Stage::Tmesh, arguments),
        Command::Optimize(arguments) => stage::run(Stage::Optimize, arguments),
        Command::Extract(arguments) => stage::run(Stage::Extract, arguments),
        Command::Fit(arguments) => stage::run(Stage::Fit, arguments),
    }
}
