//! `tsolid surface`, and analysis on its results.

use serde_json::{Value, json};

use crate::{Sandbox, number};

impl Sandbox {
    /// A bent grid of 4×4 quads over the unit square, in `grid.off`.
    fn write_grid(&self) {
        let point = |n: u32| [n % 5, n / 5].map(|i| f64::from(i) / 4.0);
        let line = |[x, y]: [f64; 2]| format!("{} {} 0\n", x + 0.3 * x * (1.0 - x) * y, y + 0.1 * (3.0 * x).sin());
        let points = (0..25).map(point).map(line);
        let faces = (0..16).map(|n| n + n / 4).map(|n| format!("4 {n} {} {} {}\n", n + 1, n + 6, n + 5));
        self.write("grid.off", format!("OFF\n25 16 0\n{}", points.chain(faces).collect::<String>()));
    }
}

#[test]
fn patch_tests_hold_for_every_scheme_and_degree_and_for_hybrid_degree() {
    let sandbox = Sandbox::new();
    sandbox.write_grid();
    let field = json!(["0.1 + 0.2*x - 0.3*y", "0.4*x + 0.1*y"]);
    let problem = json!({"physics": "elasticity", "material": {"young": 1, "poisson": 0.3}, "exact": field,
        "boundary": [{"where": "all", "displacement": field}]});
    sandbox.write("patch.json", problem.to_string());
    let schemes = ["analysis-suitable", "truncated", "weighted"];
    for (degree, scheme) in (2..=5).flat_map(|degree| schemes.map(|scheme| (degree, scheme))) {
        sandbox.expect(0, &format!("surface import grid.off -o s --degree {degree}"));
        for step in [format!("--elements 5,10 --scheme {scheme}"), "--region 0,0;4,3 --parametric --raise".into()] {
            let refined = sandbox.report(0, &format!("surface refine s {step}"));
            assert_eq!(refined["degree"], json!([degree, degree + usize::from(step.ends_with("raise"))]), "{scheme}");
            let (check, solution) =
                (sandbox.report(0, "surface check s"), sandbox.report(0, "solve s --problem patch.json"));
            assert!(check["independent"] == true && number(&check["partition_of_unity"]) < 1e-12, "{check}");
            assert!(number(&solution["error"]["h1"]) < 1e-10, "{degree} {step}: {}", solution["error"]);
        }
    }
}

#[test]
fn the_plate_with_a_hole_converges_at_the_optimal_rate_to_a_stress_concentration_of_3() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "surface import quarter_plate.json -o plate");
    let [coarse, fine] =
        [4, 5].map(|n| sandbox.report(0, &format!("solve plate --problem quarter_plate_problem.json --refine {n}")));
    let order = |norm: &str| (number(&coarse["error"][norm]) / number(&fine["error"][norm])).log2();
    assert!(order("h1") > 2.8 && order("l2") > 3.75, "{} {}", order("h1"), order("l2"));
    assert!((number(&fine["probes"][0]["stress"][0]) - 3.0).abs() < 2e-3);
}

#[test]
fn adaptive_refinement_recovers_the_optimal_rate_on_the_l_shaped_domain() {
    let sandbox = Sandbox::new();
    // The error falls as a power of the unknowns: 1/3 under uniform refinement, and 3/2 at best for a cubic.
    let rate = |steps: [&Value; 2]| {
        let [unknowns, errors] =
            [steps.map(|step| &step["unknowns"]), steps.map(|step| &step["error"]["h1"])].map(|pair| pair.map(number));
        (errors[0] / errors[1]).ln() / (unknowns[1] / unknowns[0]).ln()
    };
    for scheme in ["analysis-suitable", "truncated"] {
        sandbox.expect(0, &format!("surface refine l_shape.json -o l --all --scheme {scheme}"));
        let solution = sandbox.report(0, "solve l --problem l_shape_problem.json --adapt 2e-4");
        let steps = solution["steps"].as_array().unwrap();
        assert!(rate([&steps[steps.len() - 6], &steps[steps.len() - 1]]) > 1.45, "{scheme}: {steps:?}");
    }
    let [coarse, fine] =
        [2, 3].map(|n| sandbox.report(0, &format!("solve l --problem l_shape_problem.json --refine {n}")));
    assert!(rate([&coarse, &fine]) < 0.5);

    sandbox.expect(0, "surface refine l --estimate l_shape_problem.json --levels 5");
    assert!(!sandbox.path("l/solution.json").exists());
    let adapted = sandbox.report(0, "solve l --problem l_shape_problem.json");
    assert!(number(&adapted["unknowns"]) < number(&fine["unknowns"]));
    assert!(number(&adapted["error"]["h1"]) < number(&fine["error"]["h1"]));
}

#[test]
fn a_surface_is_exported_drawn_and_read_again() {
    let sandbox = Sandbox::new();
    let refined =
        sandbox.report(0, "surface refine quarter_plate.json -o s --curve 1,1;3,3 --levels 3 --scheme truncated");
    ["iga", "igs", "obj", "stl"].into_iter().for_each(|kind| _ = sandbox.expect(0, &format!("export s -o s.{kind}")));
    let again = sandbox.report(0, "surface check s.iga");
    assert_eq!([&again["elements"], &again["control_points"]], [&refined["elements"], &refined["control_points"]]);
    let [stored, exported] = ["s", "s.iga -o e"]
        .map(|source| sandbox.report(0, &format!("solve {source} --problem quarter_plate_problem.json")));
    assert!((number(&stored["energy"]) / number(&exported["energy"]) - 1.0).abs() < 1e-10);
    assert_eq!(sandbox.report(0, "surface import s.igs -o patch --face 2 --degree 5")["control_points"], 36);

    let [plain, striped] = ["none", "zebra"].map(|colour| {
        sandbox.expect(0, "surface import bean.off -o bean");
        sandbox.expect(0, &format!("view bean --png {colour}.png --colour {colour} --size 200x200"));
        std::fs::read(sandbox.path(&format!("{colour}.png"))).unwrap()
    });
    assert_ne!(plain, striped);
    sandbox.expect(0, "view s");
    assert!(sandbox.read("s/report.html").contains("edge of an element"));
}

#[test]
fn a_trimmed_face_becomes_a_surface_or_is_named() {
    let sandbox = Sandbox::new();
    let face = &sandbox.report(0, "surface untrim trimmed_one.igs -o face --method extension")["faces"][0];
    assert!(face["corners_cut"] == 1 && number(&face["error"]) <= 0.005, "{face}");
    assert_eq!(sandbox.report(0, "surface check face")["control_points"], face["control_points"]);
    sandbox.says(4, "surface untrim trimmed_one.igs -o face --max-points 20", &["face 1 (entity"]);
    sandbox.expect(0, "surface check face");
}

#[test]
fn what_cannot_be_done_is_refused_and_costs_nothing() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "surface import l_shape.json -o l");
    sandbox.expect(0, "surface refine l --elements 0 --scheme weighted --max-elements 9");
    sandbox.expect(0, "surface refine l --all -o weighted");
    sandbox.expect(0, "surface refine weighted --elements 9");
    sandbox.expect(0, "export l -o l.iga");
    let stored = sandbox.read("l/surface.json");
    sandbox.write("later.json", stored.replace("\"version\":1", "\"version\":2"));
    sandbox.write("loose.json", stored.replace("\"segments\":[", "\"segments\":[[0,6.5,3.25,4],"));
    let refusals = [
        (3, "surface refine l --elements 99", "no element 99"),
        (3, "surface refine l --region 7,7;8,8", "no element is selected"),
        (2, "surface refine l --region 1,2", "two corners"),
        (4, "surface refine l --all --levels 9 --max-elements 100", "at least"),
        (3, "surface refine weighted --all --scheme truncated", "--scheme weighted"),
        (3, "surface refine l.iga -o l --all", "only an extraction"),
        (3, "surface import later.json -o l", "upgrade"),
        (3, "surface import loose.json -o l", "extend it to an edge"),
        (3, "surface import ball.off -o l", "quads"),
        (3, "surface import trimmed_one.igs -o l", "untrim"),
        (2, "surface import l_shape.json -o l --degree 4", "--degree"),
        (2, "export l -o l.inp", "iga, iges"),
        (2, "solve l --problem l_shape_problem.json --write-system s", "solid"),
        (3, "surface fill l -o solid", "valence 3"),
        (2, "surface sweep l --path straight_path.json -o l", "holds a surface"),
    ];
    for (code, line, words) in refusals {
        sandbox.says(code, line, &[words]);
    }
    assert_eq!(sandbox.read("l/surface.json"), stored);
}
