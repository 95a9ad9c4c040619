//! Kills, failed writes, other people's files and stale stages.

use std::collections::BTreeMap;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::Sandbox;

const PROBLEM: &str = r#"{"physics": "poisson", "source": 1, "boundary": [{"where": "all", "value": 0}]}"#;

/// The content of everything in `out`, and none for a directory.
fn contents(sandbox: &Sandbox) -> BTreeMap<String, Option<Vec<u8>>> {
    let entries = std::fs::read_dir(sandbox.path("out")).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).ok())).collect()
}

/// Starts a long build, and returns once it has written its first file.
fn start_building(sandbox: &Sandbox) -> Child {
    let mut child =
        sandbox.command("build genus3.off -o out --tolerance 0.0005").stdout(Stdio::null()).spawn().unwrap();
    while !sandbox.path("out/.tsolid-work/mesh.json").exists() {
        assert!(child.try_wait().unwrap().is_none(), "the build ended before it wrote a file");
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
}

#[test]
fn a_killed_build_leaves_no_verdict_and_costs_no_earlier_result() {
    let sandbox = Sandbox::new();
    kill(start_building(&sandbox));
    assert_eq!(contents(&sandbox).into_keys().collect::<Vec<_>>(), [".tsolid-work"]);
    sandbox.expect(3, "check out");

    sandbox.expect(0, "build box.stl -o out --tolerance 0.05");
    let good = contents(&sandbox);
    assert!(!good.contains_key(".tsolid-work"));
    let child = start_building(&sandbox);
    sandbox.says(1, "build box.stl -o out", &["another tsolid is working there"]);
    kill(child);
    let mut left = contents(&sandbox);
    left.remove(".tsolid-work");
    assert!(left == good);
    sandbox.expect(0, "check out");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.json", PROBLEM);
    sandbox.expect(0, "build box.stl -o out --tolerance 0.05");
    sandbox.expect(0, "solve out --problem problem.json");
    let good = contents(&sandbox);
    // A limit on the size of files makes writes fail as a full disk does: the first one, or only a late one.
    for blocks in [0, good["bezier.vtu"].as_ref().unwrap().len() / 1024 - 1] {
        for line in ["build box.stl -o out --tolerance 0.04", "fit out", "solve out --problem problem.json --refine 1"]
        {
            let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {line}");
            let words = ["-c", &script, env!("CARGO_BIN_EXE_tsolid")];
            let output = Command::new("sh").args(words).current_dir(sandbox.path("")).output().unwrap();
            let complaint = String::from_utf8(output.stderr).unwrap();
            assert!(output.status.code() == Some(1) && complaint.contains("cannot write"), "{line}: {complaint}");
            assert!(contents(&sandbox) == good, "{line}");
        }
    }
}

#[test]
fn files_of_others_are_never_touched_even_under_our_names() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("out")).unwrap();
    let theirs = ["out/mesh.vtu", "out/report.json", "out/solution.json", "out/defects.vtu"];
    theirs.iter().for_each(|name| sandbox.write(name, "mine"));
    for name in &theirs[..2] {
        sandbox.says(1, "build box.stl -o out --tolerance 0.05", &[&name[4..], "did not write"]);
        assert_eq!(sandbox.read(name), "mine");
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.expect(0, "build box.stl -o out --tolerance 0.05");
    sandbox.write("problem.json", PROBLEM);
    sandbox.expect(1, "solve out --problem problem.json");
    sandbox.write("open.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    sandbox.says(3, "build open.obj -o out", &["no picture of the defects"]);
    assert!(theirs[2..].iter().all(|name| sandbox.read(name) == "mine"));
}

#[test]
fn a_stage_file_from_another_run_is_stale_and_a_reformatted_one_is_not() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build box.stl -o out --tolerance 0.05 --until tmesh");
    let reformatted = sandbox.read("out/polycube.json").replace(",\"", ",\r\n \"");
    sandbox.write("out/polycube.json", format!("\u{feff}{reformatted}"));
    sandbox.expect(0, "optimize out");

    let old = sandbox.read("out/tmesh.json");
    sandbox.expect(0, "polycube out --method voxel");
    sandbox.write("out/tmesh.json", &old);
    sandbox.says(3, "optimize out", &["stale", "`tsolid tmesh`"]);

    sandbox.expect(0, "mesh ball.off -o out");
    sandbox.write("out/tmesh.json", &old);
    sandbox.says(3, "optimize out", &["another mesh.json"]);
}
