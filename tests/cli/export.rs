//! From a solid to the files of other programs. `.ci/readers` gives them to those programs.

use crate::Sandbox;

#[test]
fn every_format_is_written_and_the_same_on_any_threads() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build ball.off -o out --tolerance 0.03 --method harmonic");
    let names = ["bext", "iga", "bext2", "gismo", "vtu", "abaqus", "gmsh", "stl", "obj", "iges"];
    for (name, extension) in names.into_iter().zip("bext iga bxt xml vtu inp msh stl obj IGS".split(' ')) {
        let result = sandbox.report(0, &format!("export out -o a.{extension} --threads 3"));
        assert!(result["format"] == "tsolid-export" && result["file_format"] == name, "{result}");
        sandbox.expect(0, &format!("export out --format {name} -o again --threads 1"));
        let [first, second] = [&format!("a.{extension}"), "again"].map(|file| std::fs::read(sandbox.path(file)));
        assert!(first.unwrap() == second.unwrap(), "{name}");
    }
    let piped = sandbox.expect(0, "export out --format iga -o -");
    assert!(piped.stdout == sandbox.read("a.iga") && piped.stderr.contains("exported"));
    for file in ["a.stl", "a.obj"] {
        let inspection = sandbox.report(0, &format!("inspect {file}"));
        // STL repeats its vertices, so welding them is the one repair that it needs.
        let repairs = inspection["repairs"].as_array().unwrap().len();
        assert!(inspection["genus"] == 0 && repairs == usize::from(file == "a.stl"), "{inspection}");
    }
    sandbox.expect(0, "check a.bxt");

    assert!(sandbox.report(0, "export out -o b.bxt")["hausdorff"].as_f64().unwrap() <= 0.03);
    let [loose, tight] = ["0.1", "0.004"].map(|t| sandbox.report(0, &format!("export a.iga -o b.bxt --tolerance {t}")));
    assert!(tight["hausdorff"].as_f64().unwrap() <= 0.004 && tight["elements"].as_u64() >= loose["elements"].as_u64());

    sandbox.write("kept", "earlier");
    for (flags, cause) in [
        ("bext2 --tolerance 0.002", "not certified"),
        ("vtu --refine 4000000000", "lower --refine"),
        ("obj --chord 1e-9 --max-elements 2000", "raise --chord"),
    ] {
        sandbox.says(4, &format!("export out -o kept --format {flags}"), &[cause]);
    }
    assert_eq!(sandbox.read("kept"), "earlier");
    sandbox.says(2, "export out -o out/bezier.vtu", &["a file of the build"]);
    sandbox.expect(2, "export out -o b.inp --nodes 27");
    sandbox.expect(1, "export out -o nowhere/a.iga");
    sandbox.write("out/report.json", sandbox.read("out/report.json").replace("\"certified\"", "\"failed\""));
    sandbox.says(0, "export out -o b.iga", &["not certified"]);
}

#[test]
fn wrong_usage_is_told_before_anything_is_read() {
    let sandbox = Sandbox::new();
    for (flags, remedy) in [
        ("-o a.txt", "--format"),
        ("-o -", "--format"),
        ("-o - --format obj --json", "write to a file"),
        ("-o a.bext --refine 1", "leave it out"),
        ("-o a.vtu --nodes 10", "8, 20 or 27"),
        ("-o a.stl --chord NaN", "above 0"),
        ("-o a.stl --max-elements 0", "from 1"),
    ] {
        sandbox.says(2, &format!("export out {flags}"), &[remedy]);
    }
    sandbox.says(3, "export out -o a.stl", &["spline.json"]);
}
