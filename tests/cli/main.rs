//! The command line, as a script would use it.

mod batch;
mod build;
mod compare;
mod creases;
mod export;
mod external;
mod fidelity;
mod forms;
mod g1;
mod hexahedra;
mod import;
mod refusals;
mod safety;
mod skeleton;
mod solve;
mod stages;
mod surface;
mod sweep;
#[cfg(target_os = "linux")]
mod unix;
mod view;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A scratch directory in which `tsolid` runs.
struct Sandbox(TempDir);

#[derive(Debug)]
struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    /// A directory with a copy of each fixture.
    fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for entry in
            std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures")).unwrap().map(Result::unwrap)
        {
            std::fs::copy(entry.path(), sandbox.0.path().join(entry.file_name())).unwrap();
        }
        sandbox
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, content: &str) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Runs `tsolid` with the words of `line`, and expects the exit `code`.
    #[track_caller]
    fn expect(&self, code: i32, line: &str) -> Outcome {
        let output = Command::new(env!("CARGO_BIN_EXE_tsolid"))
            .args(line.split(' '))
            .current_dir(self.0.path())
            .output()
            .unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let outcome = Outcome { code: output.status.code().unwrap(), stdout, stderr };
        assert_eq!(outcome.code, code, "tsolid {line}: {outcome:?}");
        outcome
    }
}
