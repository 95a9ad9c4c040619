//! A hexahedral mesh as the input.

use crate::Sandbox;

/// A legacy VTK file of unit cubes at `cells`, each with its own copy of its corners, and every other one left-handed.
fn cubes(cells: &[[i32; 3]]) -> String {
    let order = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    let count = cells.len();
    let mut text =
        format!("# vtk DataFile Version 3.0\ncubes\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {} float\n", 8 * count);
    for [x, y, z] in cells {
        text.extend(order.map(|[i, j, k]| format!("{} {} {}\n", x + i, y + j, z + k)));
    }
    text += &format!("CELLS {count} {}\n", 9 * count);
    for cell in 0..count {
        let corners: String = (0..8).map(|corner| format!(" {}", 8 * cell + (corner ^ (4 * (cell % 2))))).collect();
        text += &format!("8{corners}\n");
    }
    text + &format!("CELL_TYPES {count}\n{}", "12\n".repeat(count))
}

#[test]
fn the_given_cells_are_the_blocks_and_the_stages_give_the_same_bytes() {
    let sandbox = Sandbox::new();
    let ring: Vec<[i32; 3]> = (0..9).filter(|&n| n != 4).map(|n| [n % 3, n / 3, 0]).collect();
    sandbox.write("ring.vtk", cubes(&ring));
    let found = sandbox.report(0, "inspect ring.vtk");
    assert!(found["genus"] == 1 && (found["volume"].as_f64().unwrap() - 8.0).abs() < 1e-12, "{found}");

    sandbox.expect(0, "build ring.vtk -o out");
    let report = sandbox.json("out/report.json");
    assert_eq!((&report["method"], &report["creases"]["length_kept"]), (&"hexahedra".into(), &1.0.into()));
    assert_eq!(sandbox.json("out/polycube.json")["summary"]["blocks"], 8);

    sandbox.expect(0, "mesh ring.vtk -o staged --method hexahedra");
    for stage in ["polycube", "tmesh", "optimize", "extract", "fit"] {
        sandbox.expect(0, &format!("{stage} staged"));
    }
    assert!(sandbox.read("out/spline.json") == sandbox.read("staged/spline.json"));
}

#[test]
fn cells_that_form_no_solid_are_refused_with_their_place() {
    let sandbox = Sandbox::new();
    sandbox.write("twice.vtk", cubes(&[[0, 0, 0], [1, 0, 0], [1, 0, 0]]));
    sandbox.says(3, "build twice.vtk -o out", &["hexahedron 2", "(1.5, 0.5, 0.5)"]);
    sandbox.write("hinged.vtk", cubes(&[[0, 0, 0], [1, 1, 0]]));
    sandbox.says(3, "build hinged.vtk -o out", &["(1, 1, 0.5)"]);
    sandbox.says(2, "build box.stl -o out --method hexahedra", &["hexahedral"]);
}
