//! `tsolid compare`: holds a run against a baseline.

mod thresholds;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use serde::Serialize;
use serde_json::json;
use thresholds::{Change, Thresholds};

use super::failure::Failure;
use super::output;
use super::summary::{Entry, Status, Summary, read_document};
use super::table::table;

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory of a build or a batch, or its report.json or summary.json
    baseline: PathBuf,
    /// The run to judge, in any of those forms
    current: PathBuf,
    #[command(flatten)]
    thresholds: Thresholds,
}

/// One mesh in both runs. A status is absent where the mesh is.
#[derive(Serialize)]
struct Pair {
    name: String,
    baseline: Option<Status>,
    current: Option<Status>,
    /// In the baseline and in the current run.
    faithful: [Option<bool>; 2],
    figures: Vec<Change>,
    regressions: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (baseline, current) = (load(&arguments.baseline)?, load(&arguments.current)?);
    let judge = |(old, new)| Pair::judge(old, new, &arguments.thresholds);
    let pairs: Vec<Pair> = match_up(&baseline, &current).into_iter().map(judge).collect();
    let regressed = pairs.iter().filter(|pair| !pair.regressions.is_empty()).count();

    let heads = [
        "name", "verdict", "status", "faithful", "elements", "jacobian", "distance", "volume", "wall", "bore",
        "creases", "time",
    ];
    let mut lines = vec![table(heads, pairs.iter().map(|pair| heads.map(|head| pair.cell(head))))];
    for pair in &pairs {
        lines.extend(pair.regressions.iter().map(|regression| format!("regression: {}: {regression}", pair.name)));
    }
    lines.extend((regressed == 0).then(|| "no regression".into()));
    let body = json!({"regressed": regressed, "thresholds": arguments.thresholds, "meshes": pairs});
    output::show("comparison", &body, &lines.join("\n"));
    match regressed {
        0 => Ok(()),
        _ => bail!(Failure::fell_short(format!("{regressed} of {} meshes regressed", baseline.len()))),
    }
}

/// The meshes of a run. That of a single build has no path, and is named after its directory.
fn load(path: &Path) -> Result<Vec<Entry>> {
    let inside = ["summary.json", "report.json"].map(|name| path.join(name)).into_iter().find(|file| file.is_file());
    let empty =
        || Failure::refused(path, "there is no summary.json or report.json here; run `tsolid batch` or `build`");
    let file = if path.is_dir() { inside.ok_or_else(empty)? } else { path.to_owned() };
    let document = read_document(&file, &["report", "summary"])?;
    let damaged = |cause: &str| Failure::refused(&file, format!("the file is damaged: {cause}; write it again"));
    let entries = if document["format"] == "tsolid-summary" {
        serde_json::from_value::<Summary>(document).map_err(|error| damaged(&error.to_string()))?.meshes
    } else {
        let whole = file.canonicalize().unwrap_or_else(|_| file.clone());
        let name =
            if whole.ends_with("report.json") { whole.parent().and_then(Path::file_name) } else { file.file_stem() };
        let entry = Entry { name: name.unwrap_or_default().to_string_lossy().into(), ..Entry::from_report(&document) };
        (entry.status != Status::Pending).then(|| vec![entry]).ok_or_else(|| damaged("it has no status"))?
    };
    // A baseline without these would let anything pass.
    let has_figures =
        |entry: &Entry| entry.elements.is_some() && entry.hausdorff.and(entry.jacobian_min_gauss).is_some();
    match entries.iter().find(|entry| entry.status == Status::Certified && !has_figures(entry)) {
        Some(entry) => bail!(damaged(&format!("{} lacks its figures", entry.name))),
        None if entries.is_empty() => {
            bail!(Failure::refused(&file, "it lists no mesh; give the summary of a whole batch"))
        }
        None => Ok(entries),
    }
}

/// Each mesh of the baseline with its counterpart, and then the new ones.
fn match_up<'a>(baseline: &'a [Entry], current: &'a [Entry]) -> Vec<(Option<&'a Entry>, Option<&'a Entry>)> {
    if let ([old], [new]) = (baseline, current)
        && (old.mesh.is_empty() || new.mesh.is_empty())
    {
        return vec![(Some(old), Some(new))];
    }
    let index = |key: fn(&Entry) -> &String| current.iter().map(|new| (key(new), new)).collect::<BTreeMap<_, _>>();
    // The path comes first because a name changes when a mesh of the same stem joins the batch.
    let (by_path, by_name) = (index(|entry| &entry.mesh), index(|entry| &entry.name));
    let counterpart = |old: &Entry| by_path.get(&old.mesh).or_else(|| by_name.get(&old.name)).copied();
    let mut pairs: Vec<_> = baseline.iter().map(|old| (Some(old), counterpart(old))).collect();
    let taken: BTreeSet<&String> = pairs.iter().filter_map(|&(_, new)| Some(&new?.name)).collect();
    pairs.extend(current.iter().filter(|new| !taken.contains(&new.name)).map(|new| (None, Some(new))));
    pairs
}

impl Pair {
    fn judge(old: Option<&Entry>, new: Option<&Entry>, thresholds: &Thresholds) -> Self {
        let (mut figures, mut regressions) = (Vec::new(), Vec::new());
        match (old, new.filter(|new| new.status != Status::Pending)) {
            (Some(_), None) => regressions.push("the mesh is missing".into()),
            (Some(old), Some(new)) if old.status.is_good() && new.status > old.status => {
                regressions.push(format!("it was {}, and its status is now {}", old.status, new.status));
            }
            (Some(old), Some(new)) if old.status == Status::Certified => figures = thresholds.changes(old, new),
            _ => {}
        }
        let faithful = [old, new].map(|entry| entry?.faithful);
        if faithful == [Some(true), Some(false)] && regressions.is_empty() && thresholds.holds_fidelity() {
            regressions.push("it was faithful, and is no longer".into());
        }
        regressions.extend(figures.iter().filter(|change| change.regressed).map(|change| {
            let (limit, digits) = (change.limit.unwrap_or_default(), change.digits + 1);
            format!("{} {}, and the limit is {limit:.digits$}", change.figure, movement(change))
        }));
        let name = new.or(old).map(|entry| entry.name.clone()).unwrap_or_default();
        let [baseline, current] = [old, new].map(|entry| entry.map(|entry| entry.status));
        Self { name, baseline, current, faithful, figures, regressions }
    }

    fn cell(&self, head: &str) -> String {
        let status = |status: Option<Status>| status.map_or("absent".into(), |status| status.to_string());
        match head {
            "name" => self.name.clone(),
            "verdict" => if self.regressions.is_empty() { "ok" } else { "REGRESSED" }.into(),
            "status" => arrow(status(self.baseline), status(self.current)),
            "faithful" => {
                let [old, new] = self.faithful.map(|known| known.map_or("-", |is| if is { "yes" } else { "no" }));
                arrow(old.into(), new.into())
            }
            _ => self.figures.iter().find(|change| change.figure == head).map_or("-".into(), movement),
        }
    }
}

fn movement(change: &Change) -> String {
    let text = |value: f64| format!("{value:.0$}", change.digits);
    arrow(text(change.baseline), change.current.map_or("absent".into(), text))
}

fn arrow(from: String, to: String) -> String {
    if from == to { from } else { format!("{from} -> {to}") }
}
