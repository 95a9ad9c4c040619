//! Streams, signals and child processes, and the help.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::Sandbox;
use crate::batch::column;

/// Flags under which a build outlasts any test.
const SLOW: &str = "--tolerance 0.00001 --threads 1";

fn tsolid(sandbox: &Sandbox, line: &str) -> Command {
    let mut command = sandbox.command(line);
    command.stdout(Stdio::null()).stderr(Stdio::null());
    command
}

fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let tries = (0..3000).find_map(|_| {
        std::thread::sleep(Duration::from_millis(10));
        look()
    });
    tries.unwrap_or_else(|| panic!("never saw {what}"))
}

/// The parent of a process that is still running.
fn parent_of(process: u32) -> Option<u32> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|&state| state != "Z")?;
    fields.next()?.parse().ok()
}

fn worker_of(batch: &Child, other_than: Option<u32>) -> u32 {
    eventually("a worker", || {
        let mut processes = std::fs::read_dir("/proc").ok()?.filter_map(|e| e.ok()?.file_name().to_str()?.parse().ok());
        processes.find(|&process| Some(process) != other_than && parent_of(process) == Some(batch.id()))
    })
}

fn signal(number: i32, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{number} {process}")]).status().unwrap().success());
}

#[test]
fn a_batch_goes_on_after_a_crash_and_after_a_hang() {
    let sandbox = Sandbox::new();
    let mut batch = tsolid(&sandbox, &format!("batch ball.off torus.off -o runs -j 1 {SLOW}")).spawn().unwrap();
    let first = worker_of(&batch, None);
    signal(9, first);
    signal(9, worker_of(&batch, Some(first)));
    assert_eq!(batch.wait().unwrap().code(), Some(4));
    assert_eq!(column(&sandbox.json("runs/summary.json"), "status"), "crashed crashed");
    sandbox.expect(4, &format!("batch ball.off torus.off -o runs -j 1 --kill-after 0.05 {SLOW}"));
    assert_eq!(column(&sandbox.json("runs/summary.json"), "status"), "timeout timeout");
}

#[test]
fn a_signal_ends_a_batch_and_its_workers() {
    let sandbox = Sandbox::new();
    for number in [15, 9] {
        let mut batch = tsolid(&sandbox, &format!("batch torus.off -o runs {SLOW}")).spawn().unwrap();
        let worker = worker_of(&batch, None);
        eventually("the worker's directory", || sandbox.path("runs/torus").exists().then_some(()));
        signal(number, batch.id());
        assert_eq!(batch.wait().unwrap().signal(), Some(number));
        eventually("the worker end", || parent_of(worker).is_none().then_some(()));
        assert_eq!(column(&sandbox.json("runs/summary.json"), "status"), "pending");
        std::fs::remove_dir_all(sandbox.path("runs")).unwrap();
    }
}

#[test]
fn a_closed_pipe_is_no_failure_but_a_full_device_is() {
    let sandbox = Sandbox::new();
    for line in ["inspect box.stl", "mesh ball.off -o out --json", "completions bash", "man", "--help"] {
        let closed = std::io::pipe().unwrap().1;
        let output = tsolid(&sandbox, line).stdout(closed).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{line}");
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        assert_eq!(tsolid(&sandbox, line).stdout(full).status().unwrap().code(), Some(1), "{line}");
    }
}

#[test]
fn json_is_one_document_whatever_happens() {
    let sandbox = Sandbox::new();
    for (code, line, kind) in [
        (0, "--json inspect box.stl", "inspection"),
        (0, "--json build ball.off -o out --method harmonic --tolerance 0.03", "report"),
        (4, "check out --tolerance 0.0005 --json", "report"),
        (0, "field out --json", "stage"),
        (0, "man --json", "text"),
        (1, "inspect missing.stl --json", "error"),
        (2, "build --json", "error"),
        (3, "check nowhere --json", "error"),
    ] {
        let document: Value = serde_json::from_str(&sandbox.expect(code, line).stdout).unwrap();
        assert_eq!((&document["format"], &document["version"]), (&format!("tsolid-{kind}").into(), &1.into()));
        assert_eq!(document["error"]["exit_code"].as_i64().unwrap_or(0), i64::from(code), "{line}");
    }
}

#[test]
fn quiet_leaves_results_and_errors_and_no_name_brings_an_escape_code() {
    let sandbox = Sandbox::new();
    let quiet = sandbox.expect(0, "batch box.stl -o runs --until mesh --quiet");
    assert!(quiet.stderr.is_empty() && quiet.stdout.contains("1 done"), "{quiet:?}");
    let complaint = sandbox.expect(1, "build \x1b[31m.stl -o out -q").stderr;
    assert!(complaint.starts_with("error: ") && !complaint.contains('\x1b'), "{complaint}");
}

#[test]
fn every_command_has_examples_a_manual_and_completions() {
    let sandbox = Sandbox::new();
    let [help, man, fish] = ["--help", "man", "completions fish"].map(|line| sandbox.expect(0, line).stdout);
    let listed = help.split_once("Commands:\n").unwrap().1.lines().map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = listed.filter(|&command| command != "help").collect();
    assert!(commands.contains(&"batch"));
    for command in commands {
        let help = sandbox.expect(0, &format!("{command} -h")).stdout;
        assert!(help.contains(&format!("Examples:\n  tsolid {command}")), "{help}");
        assert!(man.contains(&format!(".SH \"TSOLID {}\"", command.to_uppercase())), "{command}");
        assert!(fish.contains(&format!("-a \"{command}\"")), "{command}");
    }
}
