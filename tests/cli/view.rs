//! The page and the pictures. `.ci/browser` uses the page in a browser.

use serde_json::Value;

use crate::Sandbox;

const CUBE: &str = "# vtk DataFile Version 2.0\ncube\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 8 float\n\
    0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1\nCELLS 1 9\n8 0 1 2 3 4 5 6 7\nCELL_TYPES 1\n12\n";

/// The scene that a page holds.
fn data(sandbox: &Sandbox, page: &str) -> Value {
    let page = sandbox.read(page);
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn stages(data: &Value) -> Vec<&str> {
    data["scene"]["layers"].as_array().unwrap().iter().map(|layer| layer["name"].as_str().unwrap()).collect()
}

#[test]
fn the_page_shows_what_is_there_and_goes_when_that_changes() {
    let sandbox = Sandbox::new();
    let has_page = || sandbox.path("out/report.html").exists();
    sandbox.write("cube.vtk", CUBE);
    sandbox.expect(0, "build cube.vtk -o out --tolerance 0.05 --until polycube");
    sandbox.expect(0, "view out");
    let early = data(&sandbox, "out/report.html");
    assert_eq!(stages(&early), ["mesh", "polycube"]);
    assert!(early["scene"]["verdict"] == "unfinished" && early["scene"]["seconds"][0][0] == "mesh");
    for stage in ["tmesh", "optimize", "extract", "fit"] {
        sandbox.expect(0, &format!("{stage} out"));
        assert!(!has_page());
        sandbox.expect(0, "view out");
    }
    sandbox.write("heat.json", r#"{"physics": "poisson", "source": 1, "boundary": [{"where": "all", "value": 0}]}"#);
    sandbox.expect(0, "solve out --problem heat.json");
    assert!(!has_page());

    sandbox.expect(0, "view out --threads 1");
    sandbox.expect(0, "view out -o copy.html --threads 3");
    assert!(sandbox.read("copy.html") == sandbox.read("out/report.html"));
    let last = data(&sandbox, "copy.html");
    assert!(last["format"] == "tsolid-view" && last["scene"]["verdict"] == "certified");
    assert!(stages(&last).ends_with(&["fit", "bezier", "solution"]));
    let jacobians = &last["scene"]["layers"][stages(&last).len() - 2]["colourings"][0];
    let counted: u64 = jacobians["histogram"].as_array().unwrap().iter().filter_map(Value::as_u64).sum();
    assert!(jacobians["name"] == "jacobian" && sandbox.json("out/report.json")["elements"] == counted);

    sandbox.expect(0, "view out --png a.png --colour jacobian --cut y=0.4 --direction -1,2,1 --size 96x64");
    assert_eq!(std::fs::read(sandbox.path("a.png")).unwrap()[12..24], *b"IHDR\0\0\0\x60\0\0\0\x40");
    sandbox.write("out/bezier.vtu", &sandbox.read("out/bezier.vtu")[..2000]);
    sandbox.says(3, "view out --png a.png --stage bezier", &["bezier.vtu: the file is damaged"]);
    sandbox.says(0, "view out", &["left out"]);
    assert!(stages(&data(&sandbox, "out/report.html")).ends_with(&["fit", "solution"]));
}

#[test]
fn files_of_others_are_kept_and_wrong_wishes_are_explained() {
    let sandbox = Sandbox::new();
    let theirs = r#"<html><script>const report = {"format": "tsolid-report"}</script>"#;
    sandbox.expect(0, "mesh box.stl -o out");
    sandbox.write("out/report.html", theirs);
    for line in ["view out", "view out -o out/report.html", "view out --png out/report.html"] {
        sandbox.says(1, line, &["move that away"]);
    }
    sandbox.expect(0, "mesh box.stl -o out");
    assert_eq!(sandbox.read("out/report.html"), theirs);

    assert!(sandbox.expect(3, "view nowhere").stderr.contains("no stage") && !sandbox.path("nowhere").exists());
    for (flags, complaint) in [
        ("--stage bezier", "choose from: mesh"),
        ("--colour stress", "choose from: plain, face, kind, none"),
        ("--size 99999x100", "4096"),
        ("--direction 0,0,0", "not zero"),
        ("--up nan,0,1", "finite"),
        ("--cut x=2", "from 0 to 1"),
        ("--cut w", "x, y or z"),
    ] {
        sandbox.says(2, &format!("view out --png a.png {flags}"), &[complaint]);
    }
    assert!(!sandbox.path("a.png").exists());
}

#[test]
fn a_refused_mesh_opens_on_its_defect() {
    let sandbox = Sandbox::new();
    sandbox.write("open.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\n");
    sandbox.expect(3, "build open.obj -o out");
    sandbox.expect(0, "view out");
    let data = data(&sandbox, "out/report.html");
    assert!(stages(&data) == ["defects"] && data["scene"]["verdict"] == "refused");
    // A corner of the missing triangle, which spans the unit cube.
    let marker: [f64; 3] = serde_json::from_value(data["opening"]["marker"].clone()).unwrap();
    assert!(marker.iter().all(|x| x.abs() == 0.5) && marker.iter().sum::<f64>() == -0.5);
    sandbox.expect(0, "view out --png a.png --size 64x64");
}
