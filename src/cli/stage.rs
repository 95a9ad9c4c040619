//! One later stage, from the files in a directory.

use std::path::PathBuf;

use tsolid::{Error, Job, Stage};

use super::flags::Flags;
use super::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory of the earlier stages, whose recorded options hold unless a flag is given
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(stage: Stage, arguments: Arguments) -> Result<(), Error> {
    let terminal = Terminal::default();
    let mut job = Job::resume(&arguments.directory)?.observed_by(&terminal);
    arguments.flags.apply(job.options_mut(), stage)?;
    terminal.conclude(job.run_stage(stage), &arguments.directory)
}
