//! Handing a system to another solver. `.ci/petsc` does the same with PETSc itself.

use crate::Sandbox;
use crate::import::{HEATED, bar};

const SOLVE: &str = "solve bar.iga --problem problem.json";

#[test]
fn a_system_is_written_and_only_its_answer_replaces_the_solution() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.iga", bar(|point| point));
    // Without a load, the answer is zero.
    sandbox.write("problem.json", r#"{"physics": "poisson", "boundary": [{"where": "all", "value": 0}]}"#);
    let rows = sandbox.report(0, &format!("{SOLVE} --write-system system"))["rows"].as_u64().unwrap() as usize;
    let zeros = |count: usize| [[1_211_214, count as u32].map(u32::to_be_bytes).concat(), vec![0; 8 * count]].concat();
    for (name, bytes) in [("zeros", &zeros(rows)[..]), ("other", &zeros(rows + 1)), ("cut", &zeros(rows)[..99])] {
        sandbox.write(name, bytes);
    }
    sandbox.expect(0, &format!("{SOLVE} -o out --read-solution zeros"));
    assert!(sandbox.json("out/solution.json")["steps"][0]["solver"] == "external");
    let solution = ["out/solution.json", "out/solution.vtu"].map(|name| sandbox.read(name));

    sandbox.write("problem.json", HEATED);
    for (name, reason) in [
        ("zeros", "residual is 1.0e0"),
        ("other", "another system"),
        ("cut", "truncated"),
        ("system", "not its solution"),
    ] {
        let message = sandbox.expect(3, &format!("{SOLVE} -o out --read-solution {name}")).stderr;
        assert!(message.starts_with(&format!("error: {name}: ")) && message.contains(reason), "{message}");
    }
    assert!(["out/solution.json", "out/solution.vtu"].map(|name| sandbox.read(name)) == solution);
}

#[test]
fn what_is_not_one_linear_system_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.iga", bar(|point| point));
    let modes = r#"{"physics": "modes", "count": 1, "material": {"young": 1, "poisson": 0, "density": 1}}"#;
    sandbox.write("problem.json", modes);
    sandbox.says(3, &format!("{SOLVE} --write-system system"), &["no linear system"]);
    for flags in ["system --adapt 0.1", "system --read-solution answer", "problem.json", "./bar.iga"] {
        sandbox.expect(2, &format!("{SOLVE} --write-system {flags}"));
    }
    assert!(!sandbox.path("system").exists());
}

#[cfg(unix)]
#[test]
fn an_endless_problem_file_is_refused() {
    Sandbox::new().says(3, "solve out --problem /dev/zero", &["beyond the limit"]);
}
