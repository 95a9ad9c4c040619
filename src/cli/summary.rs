//! `summary.json`: what `batch` writes and `compare` reads.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tsolid_io::json::{self, VERSION};

use super::failure::{Failure, cannot};

/// What became of a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Certified,
    /// The stages up to `--until` ran.
    Done,
    Failed,
    Refused,
    Error,
    Crashed,
    Timeout,
    /// Its shard has not reached it.
    #[default]
    Pending,
}

impl Status {
    pub fn is_good(self) -> bool {
        matches!(self, Self::Certified | Self::Done)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One mesh. The figures are those of `report.json`, and absent without a spline.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Entry {
    /// The subdirectory.
    pub name: String,
    /// The path as it was given.
    pub mesh: String,
    pub status: Status,
    pub method: Option<String>,
    pub tolerance: Option<f64>,
    pub elements: Option<u64>,
    pub control_points: Option<u64>,
    pub hausdorff: Option<f64>,
    pub distance: Option<f64>,
    pub faithful: Option<bool>,
    pub volume_error: Option<f64>,
    pub wall_error: Option<f64>,
    pub bore_error: Option<f64>,
    pub jacobian_min_gauss: Option<f64>,
    pub creases_kept: Option<f64>,
    pub seconds: Option<f64>,
    /// Whether the figures are against a part whose small details were left out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub simplified: bool,
    /// Why the status is not good.
    pub message: Option<String>,
    #[serde(default)]
    pub warnings: Vec<String>,
    /// Whether the result is from an earlier run.
    #[serde(default)]
    pub skipped: bool,
}

impl Entry {
    /// The figures of a report, without a name.
    pub fn from_report(report: &Value) -> Self {
        Self {
            status: Status::deserialize(&report["status"]).unwrap_or_default(),
            method: report["method"].as_str().map(String::from),
            tolerance: report["tolerance"].as_f64(),
            elements: report["elements"].as_u64(),
            control_points: report["control_points"].as_u64(),
            hausdorff: report["hausdorff"].as_f64(),
            distance: report["distance"].as_f64(),
            faithful: report["faithful"].as_bool(),
            volume_error: report["volume_error"].as_f64(),
            wall_error: report["wall_error"].as_f64(),
            bore_error: report["bore_error"].as_f64(),
            jacobian_min_gauss: report["jacobian_min_gauss"].as_f64(),
            creases_kept: report["creases"]["length_kept"].as_f64(),
            seconds: report["seconds"].as_object().map(|stages| stages.values().filter_map(Value::as_f64).sum()),
            simplified: report["ignored"]["details"][0].is_object(),
            ..Self::default()
        }
    }

    pub fn without_result(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: Some(message.into()), ..Self::default() }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Summary {
    #[serde(skip_deserializing)]
    pub counts: BTreeMap<Status, usize>,
    pub meshes: Vec<Entry>,
}

impl Summary {
    pub fn new(meshes: Vec<Entry>) -> Self {
        let mut counts = BTreeMap::new();
        meshes.iter().for_each(|entry| *counts.entry(entry.status).or_default() += 1);
        Self { counts, meshes }
    }
}

/// Reads a document of one of the formats `tsolid-KIND`.
pub fn read_document(path: &Path, kinds: &[&str]) -> Result<Value> {
    let file = File::open(path).with_context(cannot("read", path))?;
    let refuse = |cause: &str| Failure::refused(path, format!("this is not a tsolid {}: {cause}", kinds.join(" or ")));
    let document: Value = match serde_json::from_reader(BufReader::new(file)) {
        Err(error) if !error.is_io() => bail!(refuse(&error.to_string())),
        read => read.with_context(cannot("read", path))?,
    };
    let (format, version) = (&document["format"], &document["version"]);
    if !kinds.iter().any(|kind| *format == json::format(kind)) {
        bail!(refuse(&format!("its format is {format}")));
    }
    if *version != VERSION {
        let reason = format!("the file has version {version}, and this tsolid reads version {VERSION}; upgrade tsolid");
        bail!(Failure::refused(path, reason));
    }
    Ok(document)
}
