//! Splines in other programs' files.

use crate::{Sandbox, utf16};

pub const HEATED: &str =
    r#"{"physics": "poisson", "source": -2, "exact": "x^2", "boundary": [{"where": "all", "value": "x^2"}]}"#;

/// Two trilinear cubes along x as IGA, with each point moved by `change`.
pub fn bar(change: impl Fn([f64; 3]) -> [f64; 3]) -> String {
    let points = (0..12).map(|n| change([n / 4, n % 2, n / 2 % 2].map(f64::from)));
    let points: String = points.map(|[x, y, z]| format!("node {x} {y} {z} 1\n")).collect();
    let rows: String = (0..8).map(|n| format!("{}1{}\n", "0 ".repeat(n), " 0".repeat(7 - n))).collect();
    let elements = ["0 4 1 5 2 6 3 7", "4 8 5 9 6 10 7 11"].map(|own| format!("belem 8 1 1 1\n{own}\n{rows}"));
    format!("type volume\nnodeN 12\nelemN 2\n{points}{}", elements.concat())
}

#[test]
fn a_left_handed_file_in_utf16_is_certified_solved_and_exported() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.txt", utf16(&bar(|[x, y, z]| [-x, y, z])));
    let report = sandbox.report(0, "check bar.txt");
    assert!(report["format"] == "tsolid-check" && report["status"] == "certified" && report["mirrored"] == 2);
    assert!(report["partition_of_unity"].as_f64().unwrap() < 1e-15 && report["hausdorff"].is_null());

    sandbox.write("heated.json", HEATED);
    sandbox.says(2, "solve bar.txt --problem heated.json", &["-o DIR"]);
    sandbox.says(0, "solve bar.txt --problem heated.json -o out", &["left-handed"]);
    assert!(sandbox.json("out/solution.json")["error"]["h1"].as_f64().unwrap() < 1e-10);
    sandbox.write("out/spline.json", "{}");
    sandbox.says(2, "solve bar.txt --problem heated.json -o out", &["holds a build"]);

    sandbox.expect(0, "export bar.txt -o first.bext");
    assert_eq!(sandbox.expect(0, "export first.bext -o second.bext").stderr, "");
    assert_eq!(sandbox.read("first.bext"), sandbox.read("second.bext"));
    sandbox.expect(2, "export first.bext -o first.bext");
}

#[test]
fn the_distance_to_a_mesh_is_held_to_the_tolerance() {
    let sandbox = Sandbox::new();
    let corners: String = (0..8).map(|n| format!("{} {} {}\n", 2 * (n % 2), n / 2 % 2, n / 4)).collect();
    let faces = "4 0 2 3 1\n4 4 5 7 6\n4 0 1 5 4\n4 2 6 7 3\n4 0 4 6 2\n4 1 3 7 5\n";
    sandbox.write("bar.off", format!("OFF\n8 6 0\n{corners}{faces}"));
    sandbox.write("bar.iga", bar(|[x, y, z]| [x, y, 1.1 * z]));
    assert!(sandbox.expect(0, "check bar.iga --mesh bar.off --tolerance 0.06").stdout.contains("0.05000"));
    sandbox.says(4, "check bar.iga --mesh bar.off --tolerance 0.04", &["distance"]);
    sandbox.expect(2, "check bar.iga --tolerance 0.06");
    sandbox.expect(2, "check . --mesh bar.off");
}

#[test]
fn a_degenerate_corner_is_solved_but_not_certified_and_an_overlap_is_neither() {
    let sandbox = Sandbox::new();
    sandbox.write("heated.json", HEATED);
    let dented = |depth: f64| bar(|[x, y, z]| if x + y == 0.0 { [depth, depth, z] } else { [x, y, z] });
    sandbox.write("flat.iga", dented(0.5));
    sandbox.says(4, "check flat.iga", &["det J is 0 on the border of 1 of 2 elements"]);
    sandbox.says(0, "solve flat.iga --problem heated.json -o out", &["not certified"]);
    assert!(sandbox.json("out/solution.json")["error"]["h1"].as_f64().unwrap() < 1e-8);

    sandbox.write("dented.iga", dented(0.7));
    sandbox.says(4, "check dented.iga", &["not proven on 1 of 2"]);
    sandbox.says(3, "solve dented.iga --problem heated.json -o out", &["inverted"]);

    sandbox.write("folded.iga", bar(|[x, y, z]| [x % 1.5, y, z]));
    sandbox.says(4, "check folded.iga", &["overlap"]);
    sandbox.says(3, "solve folded.iga --problem heated.json -o out", &["overlap"]);

    sandbox.write("quartic.iga", bar(|point| point).replace("8 1 1 1", "8 4 1 1"));
    sandbox.says(3, "check quartic.iga", &["quartic.iga: unreadable at line 16"]);
    sandbox.expect(1, "check missing.bext");
}
