//! `tsolid build`, and `tsolid mesh`, which is its first stage.

use std::path::PathBuf;

use tsolid::{Job, Options, Stage};

use super::flags::Flags;
use super::terminal::Terminal;

#[derive(clap::Args)]
pub struct Source {
    /// A closed mesh (OBJ, PLY, STL, OFF) or a hexahedral one (VTK); - for standard input
    mesh: PathBuf,
    /// The directory to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    flags: Flags,
    /// Work for `batch`: take the options from standard input, and end when that closes
    #[arg(long, hide = true)]
    supervised: bool,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Stop after this stage
    #[arg(long, value_name = "STAGE", default_value = "fit")]
    pub until: Stage,
    #[command(flatten)]
    pub source: Source,
}

pub fn run(source: Source, last: Stage) -> anyhow::Result<()> {
    let (mut options, terminal) = (Options::default(), Terminal::default());
    source.flags.apply(&mut options, Stage::Mesh)?;
    if source.supervised {
        options = super::batch::receive_options()?;
    }
    let result = Job::new(&source.output, options).observed_by(&terminal).build_until(&source.mesh, last);
    Ok(terminal.conclude(result, &source.output)?)
}
