//! What a batch keeps in its directory: a record for each mesh, and the summary of those records.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tsolid::Stage;
use tsolid_io::write_atomically;

use super::csv;
use super::names::Mesh;
use crate::cli::failure::{Failure, cannot};
use crate::cli::output;
use crate::cli::summary::{Entry, Status, Summary, read_document};

pub const SUMMARIES: [&str; 2] = ["summary.json", "summary.csv"];
const RECORDS: &str = ".tsolid-batch";

/// How the last attempt at a mesh ended, with digests of what went in and what came out.
#[derive(Serialize, Deserialize)]
pub struct Record {
    source: String,
    /// Empty if the mesh could not be read.
    content: String,
    options: String,
    results: Vec<Option<String>>,
    pub entry: Entry,
}

impl Record {
    /// Another mesh of the same name that still exists, and whose result a build of `mesh` would replace.
    pub fn rival(&self, mesh: &Mesh, content: &str) -> Option<&str> {
        let is_other = self.content != content && self.source != mesh.source.to_string_lossy();
        (is_other && self.entry.status.is_good() && Path::new(&self.source).exists()).then_some(&self.source)
    }
}

pub struct Ledger {
    directory: PathBuf,
    options: String,
    until: Stage,
}

impl Ledger {
    pub fn open(directory: PathBuf, settings: &str, until: Stage) -> Result<Self> {
        let ledger = Self { directory, options: format!("{settings} until {until}"), until };
        ledger.claim_summaries()?;
        let records = ledger.directory.join(RECORDS);
        fs::create_dir_all(&records).with_context(cannot("create", &records))?;
        Ok(ledger)
    }

    pub fn directory_of(&self, mesh: &Mesh) -> PathBuf {
        self.directory.join(&mesh.name)
    }

    fn record_of(&self, mesh: &Mesh) -> PathBuf {
        self.directory.join(RECORDS).join(format!("{}.json", mesh.name))
    }

    fn results(&self, mesh: &Mesh) -> Vec<Option<String>> {
        let names = [&format!("{}.json", self.until), "spline.json", "bezier.vtu", "report.json"];
        names.map(|name| digest(&self.directory_of(mesh).join(name)).ok()).into()
    }

    /// A record that is damaged counts as none, which only costs a build.
    pub fn recall(&self, mesh: &Mesh) -> Option<Record> {
        serde_json::from_value(read_document(&self.record_of(mesh), &["record"]).ok()?).ok()
    }

    /// Whether `record` is for this content and these options, and the files are as the build left them.
    pub fn is_current(&self, record: &Record, mesh: &Mesh, content: &str) -> bool {
        // A solid from before fidelity was measured may be swollen.
        let is_judged = record.entry.status != Status::Certified || record.entry.faithful.is_some();
        is_judged && record.content == content && record.options == self.options && record.results == self.results(mesh)
    }

    pub fn record(&self, mesh: &Mesh, content: &str, entry: Entry) -> Result<Entry> {
        let record = Record {
            source: mesh.source.to_string_lossy().into(),
            content: content.into(),
            options: self.options.clone(),
            results: self.results(mesh),
            entry: mesh.label(entry),
        };
        write(&self.record_of(mesh), format!("{:#}\n", output::document("record", &record)))?;
        Ok(record.entry)
    }

    /// What is on record for `mesh`. Every shard asks this of every mesh, so a mesh is read only if it may have changed.
    fn entry(&self, mesh: &Mesh) -> Entry {
        let time = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
        let is_unchanged = |record: &Record| {
            record.source == mesh.source.to_string_lossy() && time(&mesh.path) < time(&self.record_of(mesh))
                || digest(&mesh.path).unwrap_or_default() == record.content
        };
        let record = self.recall(mesh).filter(|record| record.options == self.options && is_unchanged(record));
        mesh.label(record.map(|record| record.entry).unwrap_or_default())
    }

    /// Writes the summaries of all `meshes`, from `own` or else from the records, and gives the path of the JSON one.
    ///
    /// Shards take turns, and each reads the records in its turn, so the last one leaves the whole truth.
    pub fn summarise(&self, meshes: &[Mesh], own: &[Entry]) -> Result<PathBuf> {
        let path = self.directory.join(RECORDS).join("lock");
        let turn = File::options().append(true).create(true).open(&path);
        let turn = turn.with_context(cannot("create", &path))?;
        // Some cluster file systems have no locks. The files are still whole there, and one more run completes them.
        _ = turn.lock();
        let own: BTreeMap<&str, &Entry> = own.iter().map(|entry| (entry.name.as_str(), entry)).collect();
        let entry = |mesh: &Mesh| own.get(mesh.name.as_str()).map_or_else(|| self.entry(mesh), |&entry| entry.clone());
        let summary = Summary::new(meshes.iter().map(entry).collect());
        let [json, csv] = self.claim_summaries()?;
        write(&csv, csv::render(&summary)?)?;
        write(&json, format!("{:#}\n", output::document("summary", &summary)))?;
        Ok(json)
    }

    /// The paths of the summaries, unless someone else's file lies there.
    fn claim_summaries(&self) -> Result<[PathBuf; 2]> {
        let [json, csv] = SUMMARIES.map(|name| self.directory.join(name));
        let is_our_json: fn(&Path) -> bool = |path| read_document(path, &["summary"]).is_ok();
        for (path, is_ours) in [(&json, is_our_json), (&csv, has_our_heads)] {
            if path.symlink_metadata().is_ok() && !(path.is_file() && is_ours(path)) {
                bail!(Failure::refused(path, "this tsolid did not write the file; move it, or choose another -o"));
            }
        }
        Ok([json, csv])
    }
}

fn has_our_heads(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(2 * csv::HEADS.len() as u64).read_to_end(&mut start));
    read.is_ok() && String::from_utf8_lossy(&start).trim_start_matches(csv::MARK).starts_with(csv::HEADS)
}

fn write(path: &Path, text: impl AsRef<[u8]>) -> Result<()> {
    write_atomically(path, |out| out.write_all(text.as_ref())).with_context(cannot("write", path))
}

/// The SHA-256 of a regular file. A pipe could be read only once, and might never end.
pub fn digest(path: &Path) -> io::Result<String> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut digest = Sha256::new();
    io::copy(&mut File::open(path)?, &mut digest)?;
    Ok(format!("{:x}", digest.finalize()))
}
