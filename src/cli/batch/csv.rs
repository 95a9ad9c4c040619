//! `summary.csv`, by RFC 4180 and safe to open in a spreadsheet.

use std::path::Path;

use csv::{QuoteStyle, Terminator, WriterBuilder};

use crate::cli::summary::{Entry, Summary};

/// The columns that every release has written. Later ones follow them, so that none moves.
pub const HEADS: &str =
    "mesh,directory,status,method,elements,control_points,hausdorff,jacobian_min_gauss,creases_kept,seconds,message";
const LATER_HEADS: &str = "faithful,volume_error,wall_error,bore_error,distance";
/// Without a byte-order mark, Excel reads UTF-8 in the local code page.
pub const MARK: char = '\u{feff}';

pub fn render(summary: &Summary) -> csv::Result<Vec<u8>> {
    let mut text = format!("{HEADS},{LATER_HEADS}\r\n").into_bytes();
    summary.meshes.iter().try_for_each(|entry| row(entry, &mut text))?;
    Ok(if text.is_ascii() { text } else { [MARK.to_string().into_bytes(), text].concat() })
}

/// Free text is always quoted, since a spreadsheet may split at semicolons and tabs too.
fn row(entry: &Entry, out: &mut Vec<u8>) -> csv::Result<()> {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let mut write = |cells: &[String], style: QuoteStyle, end: Terminator| {
        WriterBuilder::new().quote_style(style).terminator(end).from_writer(&mut *out).write_record(cells)
    };
    let (comma, status) = (Terminator::Any(b','), entry.status);
    write(&[path(&entry.mesh), path(&entry.name)], QuoteStyle::Always, comma)?;
    let mut figures =
        vec![status.to_string(), cell(entry.method.as_ref()), cell(entry.elements), cell(entry.control_points)];
    figures.extend([entry.hausdorff, entry.jacobian_min_gauss, entry.creases_kept].map(cell));
    figures.push(cell(entry.seconds.map(|seconds| format!("{seconds:.3}"))));
    figures.extend(entry.message.is_none().then(String::new));
    write(&figures, QuoteStyle::Necessary, comma)?;
    // A message may begin with a file's name.
    entry.message.iter().try_for_each(|message| write(&[format!("{status}: {message}")], QuoteStyle::Always, comma))?;
    let errors = [entry.volume_error, entry.wall_error, entry.bore_error, entry.distance].map(cell);
    write(&[&[cell(entry.faithful)], &errors[..]].concat(), QuoteStyle::Necessary, Terminator::CRLF)
}

/// Quotes do not stop a spreadsheet from taking `=1+1`, `007` or `1-2` for a formula, a number or a date.
/// A leading `./` does, and unlike an apostrophe it leaves a path that scripts can open.
fn path(text: &str) -> String {
    if Path::new(text).has_root() || text.starts_with("./") { text.into() } else { format!("./{text}") }
}
