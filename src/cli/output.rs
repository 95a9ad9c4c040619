//! Everything that is printed: results on standard output, notes, warnings and errors on standard error.
//!
//! A command calls [`show`] once and returns. `--json`, `--quiet` and streams that fail are dealt with here.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde_json::{Value, json};
use tsolid_io::json::{VERSION, format};

use super::failure::Failure;
use super::progress;

#[derive(Default)]
struct State {
    is_json: bool,
    is_quiet: bool,
    has_printed: bool,
    /// Held back until the end, so that it can carry the error.
    document: Option<Value>,
    warnings: Vec<String>,
    broken: Option<io::Error>,
}

fn state() -> MutexGuard<'static, State> {
    static STATE: LazyLock<Mutex<State>> = LazyLock::new(Mutex::default);
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn start(is_json: bool, is_quiet: bool) {
    let mut state = state();
    (state.is_json, state.is_quiet) = (is_json, is_quiet);
    if !is_quiet {
        progress::start();
    }
}

pub fn is_json() -> bool {
    state().is_json
}

/// The fields of `body` as a document of the format `tsolid-KIND`.
pub fn document(kind: &str, body: &impl Serialize) -> Value {
    let mut document = serde_json::to_value(body).ok().filter(Value::is_object).unwrap_or_default();
    (document["format"], document["version"]) = (format(kind).into(), VERSION.into());
    document
}

/// Gives a command's result: `text`, or with `--json` the [`document`] of `kind` and `body`.
pub fn show(kind: &str, body: &impl Serialize, text: &str) {
    if is_json() {
        state().document = Some(document(kind, body));
    } else {
        print(&without_controls(text));
    }
}

/// Prints `text` as the whole result, with or without `--json`.
pub fn print(text: &str) {
    progress::clear();
    let mut out = io::stdout().lock();
    printed(writeln!(out, "{text}").and_then(|()| out.flush()));
}

fn printed(result: io::Result<()>) {
    let mut state = state();
    state.has_printed = true;
    // A reader that has gone away is no reason to fail.
    state.broken = state.broken.take().or(result.err().filter(|error| error.kind() != ErrorKind::BrokenPipe));
}

/// Prints a line of progress, unless `--quiet`.
pub fn note(text: &str) {
    if !state().is_quiet {
        to_standard_error(text);
    }
}

pub fn warn(message: &str) {
    state().warnings.push(message.to_owned());
    note(&format!("warning: {message}"));
}

fn to_standard_error(text: &str) {
    // One write keeps the line whole in a log that several processes share.
    progress::aside(|| _ = io::stderr().write_all((without_controls(text) + "\n").as_bytes()));
}

/// Keeps control characters in a file's name or content away from the terminal.
fn without_controls(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), "\u{fffd}")
}

/// Prints what is left to print, and gives the exit code.
pub fn finish(result: Result<(), Failure>) -> ExitCode {
    progress::clear();
    let failure = result.err();
    failure.iter().for_each(|failure| to_standard_error(&format!("error: {}", failure.message)));
    conclude(failure)
}

/// Ends a run in which the parser has the last word, with help or with a complaint.
pub fn answer_instead(answer: &clap::Error) -> ExitCode {
    if !answer.use_stderr() {
        printed(answer.print().and_then(|()| io::stdout().flush()));
        return conclude(None);
    }
    _ = answer.print();
    state().is_json = std::env::args_os().take_while(|word| word != "--").any(|word| word == "--json");
    conclude(Some(Failure::usage(answer.to_string().trim_start_matches("error: ").trim_end())))
}

fn conclude(failure: Option<Failure>) -> ExitCode {
    if is_json() && !state().has_printed {
        let kind = if failure.is_some() { "error" } else { "done" };
        let mut document = state().document.take().unwrap_or_else(|| document(kind, &json!({})));
        document["warnings"] = json!(state().warnings);
        failure.iter().for_each(|failure| document["error"] = json!(failure));
        print(&format!("{document:#}"));
    }
    let broken = state().broken.take();
    if let Some(error) = broken {
        to_standard_error(&format!("error: cannot write to standard output: {error}"));
        return Failure::INTERNAL.into();
    }
    failure.map_or(0, |failure| failure.exit_code).into()
}
