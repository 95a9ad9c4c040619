//! From a mesh to a stress field.

use crate::{Sandbox, utf16};

const HEAT: &str = r#"{"physics": "heat", "material": {"conductivity": 2}, "source": 12,
    "boundary": [{"where": "z < 0", "temperature": 0}], "probes": [[0, 0, 0.5]]}"#;

#[test]
fn the_example_of_the_readme_concentrates_stress_at_the_hole() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build plate_with_hole.obj -o out --tolerance 0.002");
    assert!(sandbox.expect(0, "solve out --problem plate_in_tension.json").stdout.contains("von Mises"));
    let solution = sandbox.json("out/solution.json");
    let number = |pointer: &str| solution.pointer(pointer).unwrap().as_f64().unwrap();
    assert!(solution["format"] == "tsolid-solution" && solution["status"] == "solved");
    assert!((number("/reactions/0/value/0") / -0.56e6 - 1.0).abs() < 1e-3);
    assert!((4.0e6..4.7e6).contains(&number("/probes/0/stress/0")), "{solution}");
    let picture = sandbox.read("out/solution.vtu");
    assert!(["displacement", "stress", "von_mises"].iter().all(|name| picture.contains(&format!("Name=\"{name}\""))));

    // Without lateral contraction a thick plate is in plane stress, for which the factor is tabulated.
    sandbox.write("plane.json", sandbox.read("plate_in_tension.json").replace("0.3}", "0}"));
    sandbox.expect(0, "solve out --problem plane.json");
    let factor = sandbox.json("out/solution.json")["probes"][0]["stress"][0].as_f64().unwrap() / 2e6;
    // Roark's Formulas for Stress and Strain, table 17.1, for a hole of half the width and the stress on the net section.
    let handbook = 3.0 - 3.13 / 2.0 + 3.66 / 4.0 - 1.53 / 8.0;
    assert!((factor / handbook - 1.0).abs() < 0.02, "{factor}");
}

#[test]
fn threads_and_encodings_do_not_change_a_solution() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build ball.off -o out --tolerance 0.03");
    sandbox.write("plain.json", HEAT);
    sandbox.write("wide.json", utf16(HEAT));
    let [first, second] = ["plain.json --threads 1", "wide.json --threads 3"].map(|rest| {
        sandbox.expect(0, &format!("solve out --adapt 0.15 --problem {rest}"));
        sandbox.read("out/solution.vtu")
    });
    assert!(first == second);
}

#[test]
fn a_solid_is_refined_unless_told_otherwise_and_a_limit_is_only_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.iga", crate::import::bar(|point| point));
    let wavy = r#"{"physics": "poisson", "source": "sin(9 * x)", "boundary": [{"where": "all", "value": 0}]}"#;
    sandbox.write("wavy.json", wavy);
    let solve = "solve bar.iga -o out --problem wavy.json";
    let [own, none] = ["", " --refine 0"].map(|flag| sandbox.report(0, &format!("{solve}{flag}")));
    assert!(own["estimate"].as_f64() < Some(0.05) && none["estimate"].as_f64() > Some(0.05));
    assert_eq!(none["steps"].as_array().map(Vec::len), Some(1));
    sandbox.says(0, &format!("{solve} --max-unknowns 100"), &["automatic refinement", "--adapt"]);
}

#[test]
fn exit_codes_tell_a_bad_problem_from_a_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("heat.json", HEAT);
    sandbox.says(3, "solve out --problem heat.json", &["spline.json"]);
    sandbox.expect(0, "build ball.off -o out --tolerance 0.03");
    sandbox.expect(1, "solve out --problem absent.json");
    sandbox.expect(2, "solve out --problem heat.json --adapt 2");

    sandbox.says(4, "solve out --problem heat.json --adapt 1e-6 --max-unknowns 3000", &["near ("]);
    assert_eq!(sandbox.json("out/solution.json")["status"], "failed");
    for (text, cause) in [(HEAT.replace("z < 0", "z < -7"), "picks none"), (HEAT.replace("12,", "12"), "line 2")] {
        sandbox.write("bad.json", &text);
        sandbox.says(3, "solve out --problem bad.json", &["bad.json", cause]);
        assert!(sandbox.path("out/solution.json").exists());
    }
    sandbox.expect(4, "solve out --problem heat.json --time-limit 1e-9");
    assert!(!sandbox.path("out/solution.json").exists());

    sandbox.expect(0, "solve out --problem heat.json");
    sandbox.expect(0, "fit out");
    assert!(!sandbox.path("out/solution.json").exists() && !sandbox.path("out/solution.vtu").exists());
}
