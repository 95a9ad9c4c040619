//! The files of a batch: summaries and reports, which are then compared, and lists of meshes.
//!
//! Their readers belong to the binary and not to the library, so their sources are compiled here again.

#![allow(dead_code)]

#[path = "../../../src/cli/compare/mod.rs"]
mod compare;
#[path = "../../../src/cli/failure.rs"]
mod failure;
#[path = "../../../src/cli/batch/list.rs"]
mod list;
#[path = "../../../src/cli/output.rs"]
mod output;
#[path = "../../../src/cli/summary.rs"]
mod summary;
#[path = "../../../src/cli/table.rs"]
mod table;

/// There is no progress bar here to keep out of the way.
mod progress {
    pub fn start() {}
    pub fn clear() {}
    pub fn aside(write: impl FnOnce()) {
        write();
    }
}

use std::path::Path;

use clap::{Args, Command, FromArgMatches};

use self::failure::Failure;
use crate::Target;

pub const BATCH: Target = Target {
    name: "batch",
    run,
    seeds: || vec![SUMMARY.into(), REPORT.into()],
    keywords: "null|[]|{}|certified|done|failed|refused|error|crashed|timeout|pending|\"warnings\":[\"\"],|\\u001b|e300",
};

const SUMMARY: &str = r#"{"format": "tsolid-summary", "version": 1, "meshes": [
{"name": "a", "mesh": "a.off", "status": "certified", "method": "voxel", "tolerance": 0.01, "elements": 90,
"control_points": 120, "hausdorff": 0.008, "jacobian_min_gauss": 0.4, "creases_kept": 1.0, "seconds": 2.5},
{"name": "b", "mesh": "b.stl", "status": "refused", "message": "open", "skipped": true}]}"#;

const REPORT: &str = r#"{"format": "tsolid-report", "version": 1, "status": "certified", "tolerance": 0.01, "elements": 90,
"hausdorff": 0.008, "jacobian_min_gauss": 0.4, "creases": {"length_kept": 1.0}, "seconds": {"mesh": 0.1, "fit": 2.0}}"#;

fn exit_code(baseline: &Path, current: &Path) -> u8 {
    let words = compare::Arguments::augment_args(Command::new("compare"));
    let words = words.get_matches_from([Path::new("compare"), baseline, current]);
    compare::run(&compare::Arguments::from_arg_matches(&words).unwrap())
        .map_or_else(|error| Failure::from(error).exit_code, |()| 0)
}

fn run(bytes: &[u8]) -> bool {
    // With --json, nothing is printed until the command ends.
    output::start(true, true);
    let directory = tempfile::tempdir().unwrap();
    let [given, sound] = ["given.json", "sound.json"].map(|name| directory.path().join(name));
    std::fs::write(&given, bytes).unwrap();
    std::fs::write(&sound, SUMMARY).unwrap();
    _ = list::gather(Vec::new(), Some(&given));
    let codes = [exit_code(&given, &sound), exit_code(&sound, &given)];
    let is_accepted = codes != [Failure::REFUSED; 2];
    assert!(!is_accepted || codes.iter().all(|code| [0, Failure::FELL_SHORT].contains(code)), "{codes:?}");
    is_accepted
}
