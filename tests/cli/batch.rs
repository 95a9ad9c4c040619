//! `batch`. Most tests stop after the first stage, which takes no time.

use serde_json::Value;

use crate::Sandbox;

/// A field of every mesh in a summary, with spaces between.
pub fn column(summary: &Value, key: &str) -> String {
    let text = |mesh: &Value| mesh[key].as_str().map_or_else(|| mesh[key].to_string(), String::from);
    summary["meshes"].as_array().unwrap().iter().map(text).collect::<Vec<_>>().join(" ")
}

fn boxes(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in names {
        std::fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
        std::fs::copy(sandbox.path("box.stl"), sandbox.path(name)).unwrap();
    }
    sandbox
}

#[test]
fn a_batch_survives_bad_meshes_and_builds_what_build_does() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.obj", "v 0 two 0\n");
    let flags = "--tolerance 0.03 --method harmonic";
    sandbox.expect(4, &format!("batch missing.stl ball.off bad.obj -o runs -j 2 {flags}"));
    let summary = sandbox.json("runs/summary.json");
    assert_eq!(column(&summary, "name"), "bad ball missing");
    assert_eq!(column(&summary, "status"), "refused certified error");
    assert!(column(&summary, "message").contains("line 1"));
    sandbox.expect(0, &format!("build ball.off -o alone {flags}"));
    assert!(sandbox.read("alone/spline.json") == sandbox.read("runs/ball/spline.json"));
    assert_eq!(summary["meshes"][1]["elements"], sandbox.json("alone/report.json")["elements"]);
    sandbox.expect(0, "compare alone runs/ball --elements 0 --jacobian 0 --distance 0");
    sandbox.expect(0, "compare runs/ball/report.json runs");
}

#[test]
fn a_batch_skips_only_what_is_up_to_date() {
    let sandbox = boxes(&["a.stl", "b.stl"]);
    let skipped = |flags: &str| {
        sandbox.expect(0, &format!("batch a.stl b.stl -o runs --until mesh{flags}"));
        column(&sandbox.json("runs/summary.json"), "skipped")
    };
    assert_eq!(skipped(""), "false false");
    assert_eq!(skipped(" --threads 1"), "true true");
    sandbox.write("a.stl", &(sandbox.read("a.stl") + "\n"));
    assert_eq!(skipped(""), "false true");
    std::fs::remove_file(sandbox.path("runs/b/mesh.json")).unwrap();
    assert_eq!(skipped(""), "true false");
    assert_eq!(skipped(" --force"), "false false");
    assert_eq!(skipped(" --tolerance 0.02"), "false false");
}

#[test]
fn a_shortfall_stands_until_a_retry_is_asked_for() {
    let sandbox = Sandbox::new();
    for (flag, skipped) in [("", "false"), ("", "true"), (" --retry", "false")] {
        sandbox.expect(4, &format!("batch box.stl -o runs --method harmonic --max-elements 1{flag}"));
        let summary = sandbox.json("runs/summary.json");
        assert_eq!([column(&summary, "status"), column(&summary, "skipped")], ["failed", skipped]);
    }
}

#[test]
fn shards_share_out_the_meshes_and_leave_one_summary() {
    let names = ["a/p.stl", "b/p.stl", "q.stl", "r.stl", "s.stl"];
    let sandbox = boxes(&names);
    sandbox.write("list", format!("\u{feff}{}\r\n\r\n", names.join("\r\n")));
    let shard = |meshes: &str, n: u32| sandbox.report(0, &format!("batch {meshes} -o runs --until mesh --shard {n}/3"));
    assert_eq!(shard("s.stl r.stl q.stl b/p.stl a/p.stl", 1)["counts"]["done"], 2);
    assert_eq!(column(&sandbox.json("runs/summary.json"), "status"), "done pending pending done pending");
    let counts = std::thread::scope(|scope| {
        let runs = [2, 3].map(|n| scope.spawn(move || shard("--from list", n)));
        runs.map(|run| run.join().unwrap()["counts"]["done"].clone())
    });
    assert_eq!(counts, [2, 1]);
    let summary = sandbox.json("runs/summary.json");
    assert_eq!(summary["counts"]["done"], 5);
    assert!(column(&summary, "name").split(' ').all(|name| sandbox.path(&format!("runs/{name}/mesh.json")).exists()));
}

#[cfg(unix)]
#[test]
fn odd_names_are_built_and_stay_text_in_the_csv() {
    let cases = [
        ("=1+1.stl", r#""./=1+1.stl","./_1_1",done"#),
        ("-x", r#""./-x","./_x",done"#),
        ("007", r#""./007","./007",done"#),
        ("a,\"b\"\né.stl", "\"./a,\"\"b\"\"\né.stl\",\"./a__b__é\",done"),
    ];
    let sandbox = boxes(&cases.map(|(name, _)| name));
    let latin = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"caf\xe9.stl");
    let takes_latin = std::fs::copy(sandbox.path("box.stl"), sandbox.path("").join(latin)).is_ok();
    let mut list = (cases.map(|(name, _)| name).join("\0") + "\0@gone\0").into_bytes();
    list.extend(latin.as_encoded_bytes());
    sandbox.write("list", list);
    for _ in 0..2 {
        sandbox.expect(4, "batch --from list -o runs --until mesh");
    }
    let csv = sandbox.read("runs/summary.csv");
    assert!(csv.starts_with("\u{feff}mesh,") && csv.contains(",\"error: cannot read @gone"), "{csv}");
    assert!(cases.iter().all(|(_, row)| csv.contains(&format!("\r\n{row},"))), "{csv}");
    assert_eq!(sandbox.path("runs/caf_/mesh.json").exists(), takes_latin);
}

#[test]
fn nothing_of_another_is_replaced() {
    let sandbox = boxes(&["a/p.stl"]);
    for name in ["summary.json", "summary.csv"] {
        sandbox.write(name, "{}");
        sandbox.says(3, "batch box.stl -o .", &[name]);
        assert_eq!(sandbox.read(name), "{}");
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.write("p.off", sandbox.read("ball.off"));
    sandbox.expect(0, "batch a/p.stl -o runs --until mesh");
    let first = sandbox.read("runs/p/mesh.json");
    sandbox.says(4, "batch p.off -o runs --until mesh", &["--force"]);
    assert_eq!(sandbox.read("runs/p/mesh.json"), first);
}

#[test]
fn wrong_usage_stops_a_batch_before_it_writes() {
    let sandbox = Sandbox::new();
    for words in ["--shard 0/2", "--shard 3/2", "--jobs 0", "--tolerance 0", "--kill-after nan", "-"] {
        sandbox.expect(2, &format!("batch box.stl -o runs {words}"));
    }
    sandbox.expect(2, "batch --from - -o runs");
    assert!(!sandbox.path("runs").exists());
}
