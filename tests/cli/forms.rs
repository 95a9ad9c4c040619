//! Files as exporters and editors leave them, by name and on standard input.

use std::fs::File;

use serde_json::Value;

use crate::Sandbox;

const CORNERS: &str = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n0 0 2\n1 0 2\n1 1 2\n0 1 2\n";
const QUADS: [[usize; 4]; 6] = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]];
const PROBLEM: &str = "{\n\"physics\": \"poisson\",\n\"source\": -0.5,\n\
    \"boundary\": [{\"where\": \"all\", \"value\": \"x - 1\"}]\n}\n";

/// The faces of a box, each written from its corners.
fn faces(write: impl Fn([usize; 4]) -> String) -> String {
    QUADS.map(write).concat()
}

fn text_stl() -> String {
    let corners: Vec<&str> = CORNERS.lines().collect();
    let facet = |triangle: [usize; 3]| {
        let vertices = triangle.map(|v| format!("vertex {}\n", corners[v])).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    format!("solid box\n{}endsolid box\n", faces(|[a, b, c, d]| facet([a, b, c]) + &facet([a, c, d])))
}

#[test]
fn every_format_gives_the_same_solid_on_standard_input() {
    let sandbox = Sandbox::new();
    let vertices: String = CORNERS.lines().map(|corner| format!("v {corner}\n")).collect();
    let lists = faces(|[a, b, c, d]| format!("4 {a} {b} {c} {d}\n"));
    let ply = "ply\nformat ascii 1.0\nelement vertex 8\nproperty float x\nproperty float y\nproperty float z\n\
        element face 6\nproperty list uchar int vertex_indices\nend_header\n";
    for file in [
        vertices + &faces(|quad| format!("f{}\n", quad.map(|v| format!(" {}", v + 1)).concat())),
        format!("8 6 0\n{CORNERS}{lists}"),
        format!("{ply}{CORNERS}{lists}"),
        text_stl(),
        // So large that it is read in several parts.
        text_stl().replace('\n', &format!("{}\r", " ".repeat(9000))),
    ] {
        sandbox.write("mesh", &file);
        let output = sandbox.command("inspect - --json").stdin(File::open(sandbox.path("mesh")).unwrap()).output();
        let found: Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
        assert_eq!(["solid", "triangles", "volume"].map(|key| found[key].to_string()), ["true", "12", "2.0"]);
    }
}

#[test]
fn lines_are_counted_through_a_large_file() {
    let sandbox = Sandbox::new();
    // The odd length of the first line puts a CR at the end of every part that is read.
    sandbox.write("a.stl", format!("solid{}vertex 0,5 0 0\r\n", "\r\n".repeat(400_000)));
    sandbox.says(3, "inspect a.stl", &["line 400001: the comma"]);
}

#[test]
fn a_problem_saved_on_windows_reads_like_a_clean_one() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "build box.stl -o out");
    let solve = |file: &[u8]| {
        sandbox.write("problem.json", file);
        sandbox.expect(0, "solve out --problem problem.json");
        sandbox.json("out/solution.json")["probes"].clone()
    };
    let text = PROBLEM.replace("\n}", ", \"probes\": [[0.1, 0.1, 0.1]]}");
    let clean = solve(text.as_bytes());
    assert!(clean[0]["value"][0].is_number());
    let text = text.replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{text}\x1A").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let code_page = text.bytes().map(|byte| if byte == b' ' { 0xA0 } else { byte }).collect();
    for file in [utf16, code_page, format!("\u{feff}{}", text.replace('-', "–").replace(' ', "\t")).into()] {
        assert_eq!(solve(&file), clean);
    }
    for (file, advice) in [
        (PROBLEM.replace("\"source\"", "“source”").replace('\n', "\r"), "line 3 column 1; replace the curly quotes"),
        (PROBLEM.replace("0.5", "0,5"), "not a decimal comma"),
        (PROBLEM.replace("0.5", ".5"), "put a zero"),
        (format!("// heat\n{PROBLEM}"), "delete the comment"),
        ("[".repeat(200), "128 deep"),
        (" ".repeat(9 << 20), "beyond the limit"),
    ] {
        sandbox.write("problem.json", &file);
        sandbox.says(3, "solve out --problem problem.json", &[advice]);
    }
}
