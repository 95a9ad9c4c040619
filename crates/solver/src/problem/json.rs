//! The text of a problem file as JSON, with advice on what editors and habits put there.

use serde_json::Value;

use super::Problem;
use crate::Error;

pub fn parse(text: &str) -> Result<Value, Error> {
    if text.len() as u64 > Problem::MOST_BYTES {
        let cause = format!("the file is beyond the limit of {} bytes; use fewer probes", Problem::MOST_BYTES);
        return Err(Error::Problem(cause));
    }
    // serde_json counts lines by LF alone, and refuses a tab in a formula.
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n").replace('\t', " ");
    if text.trim().is_empty() {
        return Err(Error::Problem("the file is empty; write the problem in it as JSON".into()));
    }
    serde_json::from_str(&text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        Error::Problem(format!("this is not JSON: {error}; {}", remedy(&error, line)))
    })
}

fn remedy(error: &serde_json::Error, line: &str) -> &'static str {
    let (before, from) = line.as_bytes().split_at(error.column().saturating_sub(1).min(line.len()));
    match (before, from) {
        _ if error.to_string().starts_with("recursion limit") => "nest lists and objects fewer than 128 deep",
        _ if line.contains(['“', '”', '„', '‘', '’', '«', '»']) => {
            "replace the curly quotes by straight ones (\")"
        }
        (_, [b'\'', ..]) => "use double quotes (\")",
        ([.., b'0'..=b'9', b','], [b'0'..=b'9', ..]) => "write a decimal point, not a decimal comma",
        (_, [b'/', b'/' | b'*', ..] | [b'#', ..]) => "delete the comment, since JSON has none",
        ([] | [.., b' ' | b':' | b',' | b'[' | b'-'], [b'.', ..]) => "put a zero before the decimal point",
        _ => "correct it",
    }
}
