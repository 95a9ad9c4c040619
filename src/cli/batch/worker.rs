//! One build in a child process, so that a crash, a lack of memory or a hang costs one mesh.
//!
//! The child is `tsolid build --supervised --json`. It reads a line of options from a pipe and ends when that pipe
//! closes, which the system sees to however the batch dies.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;
use tsolid::{Error, Options, Stage};

use crate::cli::failure::{Failure, cannot};
use crate::cli::summary::{Entry, Status};

/// The child's side: the options that the batch sends.
pub fn receive_options() -> Result<Options> {
    let misuse = |error: io::Error| Error::Usage(format!("--supervised is for `tsolid batch`: {error}"));
    let mut line = String::new();
    io::stdin().read_line(&mut line).map_err(misuse)?;
    let options = serde_json::from_str(&line).map_err(|error| misuse(error.into()))?;
    let follow = || {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(Failure::INTERNAL.into())
    };
    thread::Builder::new().spawn(follow).map_err(misuse)?;
    Ok(options)
}

pub struct Worker {
    program: PathBuf,
    options: String,
    flags: [String; 2],
    kill_after: Duration,
}

impl Worker {
    pub fn new(options: &Options, until: Stage, threads: usize, kill_after: Duration) -> Result<Self> {
        Ok(Self {
            program: std::env::current_exe().with_context(cannot("find", "tsolid".as_ref()))?,
            options: serde_json::to_string(options).map_err(|error| Failure::usage(error.to_string()))? + "\n",
            flags: [format!("--until={until}"), format!("--threads={threads}")],
            kill_after,
        })
    }

    pub fn build(&self, mesh: &Path, directory: &Path) -> Entry {
        self.run(mesh, directory).unwrap_or_else(|error| {
            Entry::without_result(Status::Error, format!("cannot run {}: {error}", self.program.display()))
        })
    }

    fn run(&self, mesh: &Path, directory: &Path) -> io::Result<Entry> {
        let mut output = std::ffi::OsString::from("--output=");
        output.push(directory);
        let mut command = Command::new(&self.program);
        command.args(["build", "--supervised", "--json", "--quiet"]).args(&self.flags).arg(output).arg("--").arg(mesh);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // Held here because waiting would close it, and so end the child before it has its exit code out.
        let mut stdin = child.stdin.take();
        let heard = self.listen(&mut child, stdin.as_mut());
        if !matches!(heard, Ok(Some(_))) {
            child.kill()?;
        }
        let status = child.wait()?;
        let Some([stdout, stderr]) = heard? else {
            let message = format!("killed after {} s; raise --kill-after", self.kill_after.as_secs_f64());
            return Ok(Entry::without_result(Status::Timeout, message));
        };
        Ok(interpret(status, &stdout, &stderr))
    }

    /// The child's standard output and error, unless it takes too long.
    fn listen(&self, child: &mut Child, stdin: Option<&mut impl Write>) -> io::Result<Option<[Vec<u8>; 2]>> {
        let (stdout, stderr) = (drain(child.stdout.take())?, drain(child.stderr.take())?);
        // A child that has died already says why by its status.
        _ = stdin.map(|pipe| pipe.write_all(self.options.as_bytes()));
        let heard = |stream: Receiver<Vec<u8>>| stream.recv_timeout(self.kill_after).ok();
        Ok(heard(stdout).and_then(|stdout| Some([stdout, heard(stderr)?])))
    }
}

/// Reads to the end on another thread, so that the child never waits at a full pipe.
fn drain(stream: Option<impl Read + Send + 'static>) -> io::Result<Receiver<Vec<u8>>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        _ = stream.map(|mut stream| stream.read_to_end(&mut bytes));
        _ = sender.send(bytes);
    })?;
    Ok(receiver)
}

fn interpret(exit: ExitStatus, stdout: &[u8], stderr: &[u8]) -> Entry {
    let (Some(_), Ok(document)) = (exit.code(), serde_json::from_slice::<Value>(stdout)) else {
        let stderr = String::from_utf8_lossy(stderr);
        let cause = stderr.lines().find(|line| !line.is_empty()).unwrap_or("if memory ran out, lower --jobs");
        return Entry::without_result(Status::Crashed, format!("the build ended with {exit}; {cause}"));
    };
    let (entry, failure) = (Entry::from_report(&document), Failure::deserialize(&document["error"]).ok());
    let status = match failure.as_ref().map(|failure| failure.exit_code) {
        None if entry.status == Status::Certified => Status::Certified,
        None => Status::Done,
        Some(Failure::FELL_SHORT) => Status::Failed,
        Some(Failure::REFUSED) => Status::Refused,
        Some(_) => Status::Error,
    };
    let warnings = Vec::deserialize(&document["warnings"]).unwrap_or_default();
    Entry { status, message: failure.map(|failure| failure.message), warnings, ..entry }
}
