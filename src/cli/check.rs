//! `tsolid check`.

use std::path::PathBuf;

use tsolid::{Error, Job};

use super::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory of a build
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The tolerance to hold the spline to [default: the one recorded]
    #[arg(long, value_name = "T")]
    tolerance: Option<f64>,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let mut job = Job::resume(&arguments.directory)?;
    job.options_mut().tolerance = arguments.tolerance.unwrap_or(job.options_mut().tolerance);
    Terminal::default().conclude(job.check().map(Some), &arguments.directory)
}
