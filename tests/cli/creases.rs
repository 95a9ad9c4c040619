//! Sharp features, and the Boolean method.

use serde_json::{Value, json};
use tsolid_extraction::TSpline;

use crate::Sandbox;
use crate::build::{certify, volume};

#[track_caller]
fn assert_is_the_box(sandbox: &Sandbox) {
    let spline = sandbox.spline("out");
    for face in spline.boundary() {
        let (low, high) = spline.net(face.element).patch(face.side).bounds();
        let is_on = |axis: usize, plane: f64| (low[axis] - plane).abs().max((high[axis] - plane).abs()) < 1e-12;
        assert!((0..3).any(|axis| is_on(axis, 0.0) || is_on(axis, [2.0, 1.0, 0.5][axis])));
    }
}

fn counts(sandbox: &Sandbox, arguments: &str) -> [u64; 3] {
    sandbox.expect(0, &format!("mesh {arguments} -o found"));
    ["corners", "curves", "patches"].map(|key| sandbox.json("found/mesh.json")["summary"][key].as_u64().unwrap())
}

fn kinds(tree: &Value) -> Vec<String> {
    let operands = tree["operands"].as_array().into_iter().flatten().flat_map(kinds);
    tree["kind"].as_str().map(String::from).into_iter().chain(operands).collect()
}

#[test]
fn creases_are_found_on_machined_parts_alone() {
    let sandbox = Sandbox::new();
    assert_eq!(counts(&sandbox, "box.stl"), [8, 12, 6]);
    assert_eq!(counts(&sandbox, "plate_with_hole.obj"), [8, 14, 7]);
    for smooth in ["ball.off", "branching.off", "box.stl --sharp-angle off", "box.stl --sharp-angle 95"] {
        assert_eq!(counts(&sandbox, smooth), [0; 3], "{smooth}");
    }
    // The bore's 48 facets meet at 7.5°.
    assert_eq!(counts(&sandbox, "plate_with_hole.obj --sharp-angle 5"), [8 + 96, 12 + 144, 6 + 48]);
    sandbox.expect(2, "mesh box.stl -o found --sharp-angle -3");
}

#[test]
fn a_file_of_lines_chooses_the_creases() {
    let sandbox = Sandbox::new();
    let corners = "v 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\nv 1 1 0.25\n";
    sandbox.write("rim.obj", format!("{corners}l 1 2 3 4 1\n"));
    assert_eq!(counts(&sandbox, "box.stl --creases rim.obj"), [4, 4, 2]);
    for (lines, cause) in [("l 1 5", "from (0, 0, 0) to (1, 1, 0.25)"), ("l 1 9", "line 6"), ("", "no line")] {
        sandbox.write("bad.obj", format!("{corners}{lines}\n"));
        sandbox.says(3, "mesh box.stl -o found --creases bad.obj", &["bad.obj", cause]);
    }
}

#[test]
fn a_box_is_reproduced_exactly_in_every_basis() {
    let sandbox = Sandbox::new();
    for flags in ["", "--method boolean --basis weighted", "--method voxel --basis truncated"] {
        let report = certify(&sandbox, "box.stl", flags);
        assert_eq!(report["creases"], json!({"found": 12, "length_kept": 1.0, "lost": []}));
        assert_is_the_box(&sandbox);
        assert!((volume(&sandbox.spline("out")) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn a_hole_is_a_virtual_cube_that_is_subtracted() {
    let sandbox = Sandbox::new();
    assert_eq!(certify(&sandbox, "plate_with_hole.obj", "--method boolean")["creases"]["length_kept"], 1.0);
    let tree = sandbox.json("out/polycube.json")["result"]["tree"].take();
    assert_eq!(kinds(&tree), ["difference", "union", "cube", "virtual"]);
    assert_eq!(tree["operands"][1]["difference_curves"].as_array().unwrap().len(), 2);
}

#[test]
fn rings_have_the_fewest_extraordinary_points() {
    let sandbox = Sandbox::new();
    for (mesh, genus) in [("torus.off", 1), ("genus2.off", 2)] {
        assert_eq!(certify(&sandbox, mesh, "--method boolean")["nodes"]["extraordinary_boundary"], 8 * (genus - 1));
        let tree = sandbox.json("out/polycube.json")["result"]["tree"].take();
        assert!(kinds(&tree).iter().filter(|kind| *kind == "torus").count() >= genus);
    }
}

#[test]
fn creases_that_are_rounded_are_named() {
    let sandbox = Sandbox::new();
    let line = "build plate_with_hole.obj -o out --method harmonic --tolerance 0.02 --sharp-angle 5";
    sandbox.says(0, line, &["warning: 156 of 156 sharp curves"]);
    assert_eq!(sandbox.json("out/report.json")["creases"]["lost"][0]["length"], 4.0);
}

#[test]
fn creases_stay_sharp_and_faces_flat_across_t_junctions() {
    let sandbox = Sandbox::new();
    for basis in ["rational", "weighted", "truncated"] {
        sandbox.expect(0, &format!("build box.stl -o out --tolerance 0.03 --basis {basis} --until extract"));
        let mut file = sandbox.json("out/extract.json");
        let coarse: TSpline = serde_json::from_value(file["result"].take()).unwrap();
        let marked: Vec<usize> = coarse.boundary().iter().step_by(23).map(|face| face.element).collect();
        file["result"] = serde_json::to_value(coarse.carried_to(coarse.finer_tmesh(&marked)).unwrap()).unwrap();
        sandbox.write("out/extract.json", file.to_string());
        sandbox.expect(0, "fit out");
        let report = sandbox.json("out/report.json");
        assert!(report["nodes"]["edge_junctions"].as_u64().unwrap() > 0 && report["creases"]["length_kept"] == 1.0);
        assert_is_the_box(&sandbox);
    }
}
