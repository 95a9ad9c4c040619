//! The command line, as a script would use it.

mod batch;
mod build;
mod compare;
mod creases;
mod details;
mod economy;
mod export;
mod external;
mod fidelity;
mod forms;
mod g1;
mod hexahedra;
mod import;
mod library;
mod machined;
mod refusals;
mod safety;
mod skeleton;
mod solve;
mod stages;
mod surface;
mod sweep;
mod swept;
#[cfg(target_os = "linux")]
mod unix;
mod view;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use tsolid_bezier::Spline;

/// A scratch directory in which `tsolid` runs.
struct Sandbox(TempDir);

#[derive(Debug)]
struct Outcome {
    stdout: String,
    stderr: String,
}

impl Sandbox {
    /// A directory with a copy of each fixture.
    fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.copy_fixtures("");
        sandbox
    }

    /// Copies the files in one `folder` of the fixtures.
    fn copy_fixtures(&self, folder: &str) {
        std::fs::create_dir_all(self.path(folder)).unwrap();
        let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(folder).read_dir().unwrap();
        for entry in entries.map(Result::unwrap).filter(|entry| entry.path().is_file()) {
            std::fs::copy(entry.path(), self.path(folder).join(entry.file_name())).unwrap();
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    fn spline(&self, directory: &str) -> Spline {
        serde_json::from_str(&self.read(&format!("{directory}/spline.json"))).unwrap()
    }

    /// `tsolid` with the words of `line`.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tsolid"));
        command.args(line.split(' ')).current_dir(self.0.path());
        command
    }

    /// Runs `tsolid` with the words of `line`, and expects the exit `code`.
    #[track_caller]
    fn expect(&self, code: i32, line: &str) -> Outcome {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let outcome = Outcome { stdout, stderr };
        assert_eq!(output.status.code(), Some(code), "tsolid {line}: {outcome:?}");
        outcome
    }

    /// The same, and expects each of the `phrases` on standard error.
    #[track_caller]
    fn says(&self, code: i32, line: &str, phrases: &[&str]) {
        let stderr = self.expect(code, line).stderr;
        assert!(phrases.iter().all(|phrase| stderr.contains(phrase)), "tsolid {line}: no {phrases:?} in {stderr}");
    }

    /// The document that a command prints with `--json`.
    #[track_caller]
    fn report(&self, code: i32, line: &str) -> Value {
        serde_json::from_str(&self.expect(code, &format!("{line} --json")).stdout).unwrap()
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// `text` as Windows saves it, with a byte-order mark and CR LF.
fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}
