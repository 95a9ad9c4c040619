//! `tsolid surface merge`.

use std::path::PathBuf;

use anyhow::Result;
use tsolid::{MergeOptions, SurfaceJob};

use super::{Smoothing, show};

#[derive(clap::Args)]
pub struct Arguments {
    /// The IGES file, with untrimmed patches
    #[arg(value_name = "FILE")]
    source: PathBuf,
    /// Where surface.json goes
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The widest gap to close, over the model's size
    #[arg(long, value_name = "G", default_value_t = MergeOptions::default().gap)]
    gap: f64,
    /// How far the result may be from the patches, over the model's size
    #[arg(long, value_name = "T", default_value_t = MergeOptions::default().tolerance)]
    tolerance: f64,
    #[command(flatten)]
    smoothing: Smoothing,
}

pub fn run(Arguments { source, output, gap, tolerance, smoothing }: Arguments) -> Result<()> {
    let mut options = MergeOptions::default();
    (options.gap, options.tolerance) = (gap, tolerance);
    (options.smoothness, options.space) =
        (smoothing.smooth.unwrap_or(options.smoothness), smoothing.space.unwrap_or(options.space));
    show("merged", &SurfaceJob::new(&output).merge(&source, &options)?, &output)
}
