//! `tsolid batch`: many builds, each in a process and a subdirectory of its own.

mod csv;
mod ledger;
mod list;
mod names;
mod worker;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use ledger::Ledger;
use list::Shard;
use names::Mesh;
use rayon::prelude::*;
use tsolid::{Options, Stage};
use worker::Worker;

use super::failure::Failure;
use super::flags::Flags;
use super::summary::{Entry, Status, Summary};
use super::table::table;
use super::{output, progress};
pub use worker::receive_options;

/// A build finishes its first result even past the time limit, so it is taken to hang only well after that:
/// at twice the limit and these seconds.
const GRACE: f64 = 60.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// The meshes
    #[arg(value_name = "MESH", required_unless_present = "from")]
    meshes: Vec<PathBuf>,
    /// The directory for the summary, and for a subdirectory for each mesh
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Read the meshes' paths from this file, or - for standard input; one a line, or ended by NUL
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Builds to run at once, each with --threads threads [default: the cores over --threads, or all cores]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Build only the Ith of N shares; I counts from 1
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// Build again what is up to date
    #[arg(long)]
    force: bool,
    /// Build again what fell short before
    #[arg(long)]
    retry: bool,
    /// Stop each build after this stage
    #[arg(long, value_name = "STAGE", default_value = "fit")]
    until: Stage,
    #[command(flatten)]
    flags: Flags,
    /// Kill a build that runs this long [default: twice --time-limit, plus 60]
    #[arg(long, value_name = "SECONDS", help_heading = "Limits")]
    kill_after: Option<f64>,
}

struct Batch {
    ledger: Ledger,
    worker: Worker,
    force: bool,
    retry: bool,
}

pub fn run(arguments: Arguments, threads: Option<u16>) -> Result<()> {
    let Arguments { meshes, output, from, jobs, shard, force, retry, until, flags, kill_after } = arguments;
    let mut options = Options::default();
    flags.apply(&mut options, Stage::Mesh)?;
    let settings = options.digest()?;
    let seconds = kill_after.unwrap_or(2.0 * options.time_limit + GRACE);
    if seconds.is_nan() || seconds <= 0.0 {
        bail!(Failure::usage("--kill-after must be a positive number of seconds"));
    }
    let meshes = names::assign(list::gather(meshes, from.as_deref())?);
    let share: Vec<&Mesh> = shard.of(&meshes).collect();

    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let jobs = jobs.map_or(cores / usize::from(threads.unwrap_or(1)), usize::from).min(share.len()).max(1);
    let threads = threads.map_or((cores / jobs).clamp(1, 1024), usize::from);
    let worker = Worker::new(&options, until, threads, Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))?;
    let batch = Batch { ledger: Ledger::open(output, &settings, until)?, worker, force, retry };

    // An interrupted batch must not leave the summary of an earlier one standing.
    batch.ledger.summarise(&meshes, &[])?;
    let own = Summary::new(batch.settle_all(&share, jobs)?);
    let path = batch.ledger.summarise(&meshes, &own.meshes)?;
    output::show("summary", &own, &format!("{}\nsummary: {}", overview(&own), path.display()));
    match own.meshes.iter().filter(|entry| !entry.status.is_good()).count() {
        0 => Ok(()),
        bad => bail!(Failure::fell_short(format!("{bad} of {} meshes fell short; the summary says why", share.len()))),
    }
}

impl Batch {
    fn settle_all(&self, meshes: &[&Mesh], jobs: usize) -> Result<Vec<Entry>> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
        let pool = pool.map_err(|error| anyhow!("cannot start the jobs: {error}; lower --jobs"))?;
        let (done, total) = (AtomicUsize::new(0), meshes.len());
        let settle = |mesh: &&Mesh| {
            progress::draw("batch", &mesh.name, done.load(Relaxed) as f64 / total as f64);
            let entry = self.settle(mesh)?;
            let count = done.fetch_add(1, Relaxed) + 1;
            let cause = entry.message.as_ref().map(|message| format!(": {message}")).unwrap_or_default();
            output::note(&format!("[{count}/{total}] {}: {}{cause}", entry.name, verdict(&entry)));
            entry.warnings.iter().for_each(|warning| output::warn(&format!("{}: {warning}", entry.name)));
            Ok(entry)
        };
        pool.install(|| meshes.par_iter().with_max_len(1).map(settle).collect())
    }

    /// Builds `mesh` unless its earlier result stands. Only a record that cannot be written stops the batch.
    fn settle(&self, mesh: &Mesh) -> Result<Entry> {
        let content = match ledger::digest(&mesh.path) {
            Ok(content) => content,
            Err(error) => {
                let message = format!("cannot read {}: {error}", mesh.path.display());
                return self.ledger.record(mesh, "", Entry::without_result(Status::Error, message));
            }
        };
        let directory = self.ledger.directory_of(mesh);
        if let Some(record) = self.ledger.recall(mesh).filter(|_| !self.force) {
            if let Some(other) = record.rival(mesh, &content) {
                let remedy = "give both meshes to one batch, or replace it with --force";
                let message = format!("{} holds the result for {other}; {remedy}", directory.display());
                return Ok(mesh.label(Entry::without_result(Status::Error, message)));
            }
            // Other outcomes cost little to find again, or may be the machine's fault.
            let is_final = record.entry.status.is_good() || record.entry.status == Status::Failed && !self.retry;
            if is_final && self.ledger.is_current(&record, mesh, &content) {
                return Ok(Entry { skipped: true, ..mesh.label(record.entry) });
            }
        }
        self.ledger.record(mesh, &content, self.worker.build(&mesh.path, &directory))
    }
}

fn verdict(entry: &Entry) -> String {
    let notes = [(entry.simplified, " (simplified)"), (entry.skipped, " (skipped)")];
    notes.iter().filter(|(holds, _)| *holds).fold(entry.status.to_string(), |text, (_, note)| text + note)
}

fn overview(summary: &Summary) -> String {
    let figure = |value: Option<f64>, digits: usize| value.map_or("-".into(), |value| format!("{value:.digits$}"));
    let percent = |share: Option<f64>| share.map_or("-".into(), |share| format!("{:.2}%", 100.0 * share));
    let row = |entry: &Entry| {
        [
            entry.name.clone(),
            verdict(entry),
            figure(entry.elements.map(|count| count as f64), 0),
            figure(entry.hausdorff, 5),
            percent(entry.volume_error),
            percent(entry.wall_error),
            percent(entry.bore_error),
            entry.faithful.map_or("-", |faithful| if faithful { "yes" } else { "no" }).into(),
            figure(entry.jacobian_min_gauss, 2),
            figure(entry.seconds, 1),
        ]
    };
    let heads = ["name", "status", "elements", "distance", "volume", "wall", "bore", "faithful", "Jacobian", "seconds"];
    let rows = table(heads, summary.meshes.iter().map(row));
    let counts: Vec<String> = summary.counts.iter().map(|(status, count)| format!("{count} {status}")).collect();
    if counts.is_empty() { "this shard has no meshes".into() } else { format!("{rows}\n{}", counts.join(", ")) }
}
