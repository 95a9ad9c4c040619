//! Whole builds, held to the geometry and topology of their solids.

use serde_json::Value;
use tsolid_bezier::Spline;
use tsolid_fixtures::{Mesh, fork, random_solid, torus, tripod};

use crate::Sandbox;

/// The volume by Gauss quadrature of det J.
pub fn volume(spline: &Spline) -> f64 {
    // Five points integrate det J of a polynomial element exactly.
    let spread = 2.0 * (10.0_f64 / 7.0).sqrt();
    let pair = |sign: f64| ((5.0 + sign * spread).sqrt() / 6.0, (322.0 - sign * 13.0 * 70_f64.sqrt()) / 1800.0);
    let [(near, heavy), (far, light)] = [-1.0, 1.0].map(pair);
    let rule = [(0.5 - far, light), (0.5 - near, heavy), (0.5, 64.0 / 225.0), (0.5 + near, heavy), (0.5 + far, light)];
    let of_element = |element: usize| {
        let net = spline.net(element);
        let points = (0..125).map(|n| [rule[n % 5], rule[n / 5 % 5], rule[n / 25]]);
        points.map(|p| net.jet(p.map(|p| p.0)).1.determinant() * p[0].1 * p[1].1 * p[2].1).sum::<f64>()
    };
    (0..spline.elements().len()).map(of_element).sum()
}

/// Builds, and checks what follows from a certificate. Returns the report.
#[track_caller]
pub fn certify(sandbox: &Sandbox, mesh: &str, flags: &str) -> Value {
    sandbox.expect(0, format!("build {mesh} -o out {flags}").trim());
    let report = sandbox.json("out/report.json");
    let surface = tsolid::inspect(&sandbox.path(mesh)).unwrap().surface.unwrap();
    let number = |key: &str| report[key].as_f64().unwrap();
    assert_eq!(report["status"], "certified");
    assert!(number("hausdorff") <= number("tolerance") && number("jacobian_min_gauss") >= 0.15, "{mesh}: {report}");

    let spline = sandbox.spline("out");
    assert_eq!(report["elements"], spline.elements().len());
    let shell = (0.5 * number("hausdorff") + 1e-12) * surface.frame().size * surface.area();
    assert!((volume(&spline) - surface.volume()).abs() < shell, "{mesh}");
    let tmesh: tsolid_tmesh::TMesh =
        serde_json::from_value(sandbox.json("out/fit.json")["result"]["tmesh"].take()).unwrap();
    assert_eq!(tmesh.roots().boundary_euler(), surface.euler());
    report
}

#[test]
fn the_harmonic_method_certifies_the_fixtures() {
    let sandbox = Sandbox::new();
    sandbox.write("fork.off", fork().to_off());
    sandbox.write("tripod.off", tripod().to_off());
    let meshes =
        "ball.off torus.off genus2.off genus3.off branching.off box.stl plate_with_hole.obj fork.off tripod.off";
    for mesh in meshes.split(' ') {
        assert_eq!(certify(&sandbox, mesh, "--method harmonic")["method"], "harmonic");
    }
}

#[test]
fn the_voxel_method_certifies_handles_and_long_slivers() {
    let sandbox = Sandbox::new();
    for mesh in ["genus2.off", "plate_with_hole.obj"] {
        assert_eq!(certify(&sandbox, mesh, "--method voxel --sharp-angle off")["method"], "voxel");
    }
}

#[test]
fn auto_finds_a_method_for_cavities_and_separate_bodies() {
    let sandbox = Sandbox::new();
    for mesh in ["hollow_ball.ply", "two_bodies.off"] {
        sandbox.says(4, &format!("build {mesh} -o out --method harmonic"), &["2 shells"]);
        assert_eq!(sandbox.json("out/report.json")["status"], "failed");
        certify(&sandbox, mesh, "");
        certify(&sandbox, mesh, "--method voxel");
    }
}

#[test]
fn auto_says_what_became_of_each_candidate() {
    let report = certify(&Sandbox::new(), "genus2.off", "");
    let candidates = report["candidates"].as_array().unwrap();
    let outcome = |candidate: &Value| candidate["outcome"].as_str().unwrap().to_owned();
    let chosen: Vec<_> = candidates.iter().filter(|candidate| outcome(candidate).starts_with("chosen")).collect();
    assert_eq!((chosen.len(), &chosen[0]["method"]), (1, &report["method"]));
    let has = |method: &str| candidates.iter().any(|candidate| candidate["method"] == method);
    assert!(has("harmonic") && has("voxel"));
}

#[test]
fn random_smooth_solids_of_every_genus_are_certified() {
    let sandbox = Sandbox::new();
    for (seed, genus) in (0..12).map(|seed| (seed, seed as usize % 6)) {
        let name = format!("random_{seed}_genus_{genus}.off");
        sandbox.write(&name, random_solid(seed, genus).to_off());
        certify(&sandbox, &name, if seed < 6 { "" } else { "--method voxel" });
    }
}

#[test]
fn orientation_scale_and_offset_do_not_matter() {
    let (sandbox, Mesh { vertices, triangles }) = (Sandbox::new(), torus());
    for (scale, method) in [(1e-3, "harmonic"), (1e3, "voxel")] {
        let moved = |&[x, y, z]: &[f64; 3]| {
            [2.0 * x - y + 2.0 * z, 2.0 * x + 2.0 * y - z, 2.0 * (y + z) - x].map(|c| scale * (c / 3.0 + 3e3))
        };
        let lines = vertices.iter().map(moved).map(|[x, y, z]| format!("v {x} {y} {z}\n"));
        let faces = triangles.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
        sandbox.write("moved.obj", lines.chain(faces).collect::<String>());
        certify(&sandbox, "moved.obj", &format!("--method {method}"));
    }
}

#[test]
fn a_tight_tolerance_is_met_by_local_refinement() {
    let report = certify(&Sandbox::new(), "box.stl", "--method harmonic --sharp-angle off --tolerance 0.002");
    assert!(["edge_junctions", "face_junctions"].iter().all(|kind| report["nodes"][kind].as_u64().unwrap() > 0));
}

#[test]
fn the_polynomial_bases_need_no_weights_even_where_they_are_refined() {
    let sandbox = Sandbox::new();
    for basis in ["weighted", "truncated"] {
        let report = certify(
            &sandbox,
            "box.stl",
            &format!("--method harmonic --sharp-angle off --tolerance 0.002 --basis {basis}"),
        );
        assert!(report["basis"] == basis && report["nodes"]["face_junctions"].as_u64().unwrap() > 0);
        let spline = sandbox.spline("out");
        let mut points = (0..spline.elements().len()).flat_map(|element| spline.net(element).points());
        assert!(points.all(|point| (point[3] - 1.0).abs() < 1e-13));
    }
}

#[test]
fn the_element_limit_leaves_the_best_result_and_names_the_place() {
    let sandbox = Sandbox::new();
    let line = "build box.stl -o out --tolerance 0.001 --max-elements 600 --sharp-angle off";
    sandbox.says(4, line, &["--max-elements", " near ("]);
    let report = sandbox.json("out/report.json");
    assert_eq!(report["status"], "failed");
    assert!((1..=600).contains(&report["elements"].as_u64().unwrap()) && report["faults"][0]["place"].is_array());
    assert_eq!(report["elements"], sandbox.json("out/spline.json")["elements"].as_array().unwrap().len());
    assert!(sandbox.path("out/bezier.vtu").exists() && !sandbox.path("out/.tsolid-work").exists());
    sandbox.expect(4, "check out");
}

#[test]
fn the_time_limit_leaves_the_best_result() {
    let sandbox = Sandbox::new();
    for method in ["harmonic", "voxel", "auto"] {
        let line = format!("build box.stl -o out --method {method} --time-limit 1e-9 --sharp-angle off");
        sandbox.says(4, &line, &["--time-limit"]);
        assert!(sandbox.path("out/spline.json").exists());
    }
}
