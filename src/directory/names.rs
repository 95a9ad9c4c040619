//! Which files of an output directory are ours.

use std::fs;
use std::path::Path;

use tsolid_io::json::format;
use tsolid_pipeline::STAGES;

use crate::Stage;

/// What an analysis writes, the verdict last.
pub const SOLUTION: [&str; 2] = ["solution.vtu", "solution.json"];
/// What holds a surface.
pub const SURFACE: [&str; 2] = ["surface.vtu", "surface.json"];
/// The defects of the mesh last refused.
pub const DEFECTS: &str = "defects.vtu";
/// The page that shows all the other files.
pub const PAGE: &str = "report.html";

/// Our files name their format within this many bytes, unless another program has reordered their fields.
pub const HEAD: u64 = 1024;

/// What one stage writes.
pub fn of_stage(stage: Stage) -> Vec<String> {
    let results: &[&str] = match stage {
        Stage::Optimize => &["singular.vtu"],
        Stage::Fit => &["bezier.vtu", "spline.json"],
        _ => &[],
    };
    let results = results.iter().map(ToString::to_string);
    ["vtu", "json"].map(|extension| format!("{stage}.{extension}")).into_iter().chain(results).collect()
}

/// Everything that running `stage` outdates, the verdicts last.
pub fn outdated_by(stage: Stage) -> Vec<String> {
    let stages = STAGES.into_iter().filter(|&later| later >= stage).flat_map(of_stage);
    let first = ["options.json", DEFECTS, PAGE].map(String::from).into_iter();
    first.chain(stages).chain(SOLUTION.into_iter().chain(["report.json"]).map(String::from)).collect()
}

/// Every file of a build or a surface, the verdicts last.
pub fn all() -> Vec<String> {
    SURFACE.map(String::from).into_iter().chain(outdated_by(Stage::Mesh)).collect()
}

/// Whether there is something at `path` that tsolid did not write.
pub fn is_foreign(path: &Path) -> bool {
    // Someone else's page may well quote report.json.
    if path.ends_with(PAGE) {
        return lacks_mark(path, tsolid_view::PAGE_MARK.as_bytes(), HEAD);
    }
    let mark = format!("\"{}\"", format(&path.file_stem().unwrap_or_default().to_string_lossy()));
    lacks_mark(path, mark.as_bytes(), super::LARGEST_FILE)
}

/// Whether there is something at `path` other than an empty file or one with `mark` in its first `most` bytes.
pub fn lacks_mark(path: &Path, mark: &[u8], most: u64) -> bool {
    let Ok(metadata) = fs::metadata(path) else { return path.is_symlink() };
    let has_mark = |bytes: Vec<u8>| bytes.windows(mark.len()).any(|window| window == mark);
    let is_marked = |length: u64| super::read_up_to(path, length).is_ok_and(has_mark);
    !(metadata.is_file() && (metadata.len() == 0 || is_marked(HEAD.min(most)) || is_marked(most)))
}
