//! `summary.csv`, by RFC 4180 and safe to open in a spreadsheet.

use std::path::Path;

use crate::cli::summary::{Entry, Summary};

/// The columns that every release has written. Later ones follow them, so that none moves.
pub const HEADS: &str =
    "mesh,directory,status,method,elements,control_points,hausdorff,jacobian_min_gauss,creases_kept,seconds,message";
const LATER_HEADS: &str = "faithful,volume_error,wall_error,bore_error,distance";
/// Without a byte-order mark, Excel reads UTF-8 in the local code page.
pub const MARK: char = '\u{feff}';

pub fn render(summary: &Summary) -> String {
    let text: String = [format!("{HEADS},{LATER_HEADS}")]
        .into_iter()
        .chain(summary.meshes.iter().map(row))
        .map(|row| row + "\r\n")
        .collect();
    if text.is_ascii() { text } else { format!("{MARK}{text}") }
}

fn row(entry: &Entry) -> String {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    [
        path(&entry.mesh),
        path(&entry.name),
        entry.status.to_string(),
        cell(entry.method.as_ref()),
        cell(entry.elements),
        cell(entry.control_points),
        cell(entry.hausdorff),
        cell(entry.jacobian_min_gauss),
        cell(entry.creases_kept),
        cell(entry.seconds.map(|seconds| format!("{seconds:.3}"))),
        // A message may begin with a file's name.
        cell(entry.message.as_ref().map(|message| quoted(&format!("{}: {message}", entry.status)))),
        cell(entry.faithful),
        cell(entry.volume_error),
        cell(entry.wall_error),
        cell(entry.bore_error),
        cell(entry.distance),
    ]
    .join(",")
}

/// Quotes do not stop a spreadsheet from taking `=1+1`, `007` or `1-2` for a formula, a number or a date.
/// A leading `./` does, and unlike an apostrophe it leaves a path that scripts can open.
fn path(text: &str) -> String {
    quoted(&if Path::new(text).has_root() || text.starts_with("./") { text.into() } else { format!("./{text}") })
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
