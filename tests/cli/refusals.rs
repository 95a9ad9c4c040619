//! Bad input gets its exit code, its cause and its place.

use crate::Sandbox;

const OPEN_TETRAHEDRON: &str = "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 0 0 2\nf 1 3 2\nf 1 2 4\nf 1 4 3\n";

#[test]
fn inspect_describes_a_solid() {
    let found = Sandbox::new().report(0, "inspect box.stl");
    let fields = ["solid", "vertices", "triangles", "components", "genus", "volume", "problems"]
        .map(|key| found[key].to_string());
    assert_eq!(fields, ["true", "8", "12", "1", "0", "1.0", "[]"]);
}

#[test]
fn an_open_mesh_is_refused_with_its_place_and_a_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("open.obj", OPEN_TETRAHEDRON);
    sandbox.says(3, "build open.obj -o out", &["open.obj: the mesh is open: 3 edges", "near ("]);
    assert_eq!(std::fs::read_dir(sandbox.path("out")).unwrap().count(), 1);
    assert!(sandbox.read("out/defects.vtu").contains("NumberOfCells=\"3\""));
    let found = sandbox.report(3, "inspect open.obj");
    assert_eq!((&found["solid"], &found["problems"][0]["kind"]), (&false.into(), &"open".into()));
}

#[test]
fn holes_are_filled_on_request_and_that_is_said() {
    let sandbox = Sandbox::new();
    sandbox.write("open.obj", OPEN_TETRAHEDRON);
    sandbox.says(3, "mesh open.obj -o out", &["--fill-holes"]);
    sandbox.says(0, "mesh open.obj -o out --fill-holes", &["1 hole"]);
    assert!(!sandbox.path("out/defects.vtu").exists());
    let found = sandbox.report(0, "inspect open.obj --fill-holes");
    assert!((found["volume"].as_f64().unwrap() - 8.0 / 6.0).abs() < 1e-12);
}

#[test]
fn inspect_draws_crossing_triangles() {
    let sandbox = Sandbox::new();
    let faces = "f -4 -2 -3\nf -4 -3 -1\nf -4 -1 -2\nf -3 -2 -1\n";
    let corners = ["v 0 0 0\nv 2 0 0\nv 0 2 0\nv 0 0 2\n", "v .5 .5 .5\nv 3 .5 .5\nv .5 3 .5\nv .5 .5 3\n"];
    sandbox.write("two.obj", corners.map(|corners| format!("{corners}{faces}")).concat());
    sandbox.says(3, "inspect two.obj --defects crossing.vtu", &["near ("]);
    // The slanted face of the first cuts the three upright ones of the second.
    assert!(sandbox.read("crossing.vtu").contains("NumberOfCells=\"4\""));
}

#[test]
fn an_unreadable_mesh_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.obj", OPEN_TETRAHEDRON.replace("v 0 2 0", "v 0 two 0"));
    sandbox.says(3, "build bad.obj -o out", &["line 3"]);
    assert!(sandbox.expect(3, "inspect bad.obj --json").stdout.contains("\"unreadable\""));
    sandbox.says(1, "build missing.obj -o out", &["missing.obj"]);
}

#[test]
fn wrong_usage_exits_2() {
    let sandbox = Sandbox::new();
    for flags in [
        "--tolerance 0",
        "--tolerance nan",
        "--threads 0",
        "--method guess",
        "--minimum 1,2",
        "--minimum 1,2,3",
        "--time-limit 0",
    ] {
        sandbox.expect(2, &format!("build ball.off -o out {flags}"));
    }
    sandbox.expect(0, "mesh ball.off -o out");
    sandbox.says(2, "fit out --method voxel", &["polycube stage"]);
}

#[test]
fn damaged_and_newer_stage_files_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build ball.off -o out --tolerance 0.03 --until tmesh");
    let good = sandbox.read("out/tmesh.json");
    let damaged = [
        (good[..good.len() / 2].to_owned(), "damaged"),
        (good.replace("\"version\":1", "\"version\":2"), "upgrade"),
        (good.replace("\"roots\":[[0,", "\"roots\":[[4000000000,"), "damaged"),
        (good.replace("\"split\":[]", "\"split\":[{\"root\":0,\"level\":200,\"low\":[0,0,0]}]"), "damaged"),
        (sandbox.read("out/mesh.json"), "tsolid-mesh"),
    ];
    for (content, cause) in damaged {
        sandbox.write("out/tmesh.json", &content);
        sandbox.says(3, "optimize out", &[cause]);
    }
}
