//! Builds a bar from its triangles and pulls it, with no file at all: `cargo run --release --example in_memory`.

use tsolid::{AnalysisOptions, Error, ExportOptions, Format, Options, Solid};

/// Steel under 100 MPa, in millimetres. Three faces may slide, so the stress is the same everywhere.
const PROBLEM: &str = r#"{
    "physics": "elasticity",
    "material": {"young": 200e3, "poisson": 0.3},
    "boundary": [
        {"where": "nx < -0.9", "displacement": [0, null, null]},
        {"where": "ny < -0.9", "displacement": [null, 0, null]},
        {"where": "nz < -0.9", "displacement": [null, null, 0]},
        {"where": "nx > 0.9", "traction": [100, 0, 0]}
    ],
    "probes": [[40, 10, 5]]
}"#;

fn main() -> Result<(), Error> {
    let vertices = [0, 1, 2, 3, 4, 5, 6, 7].map(|n| [40 * (n & 1), 20 * (n >> 1 & 1), 10 * (n >> 2)].map(f64::from));
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles = faces.map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);

    let solid = Solid::build(&vertices, triangles.as_flattened(), &Options::default())?;
    println!("{} elements, faithful: {}", solid.report().elements, solid.report().accuracy.faithful);

    let stretch = solid.solve(PROBLEM, &AnalysisOptions::default())?.probes[0].value[0];
    println!("the bar stretches by {stretch:.6} mm, and Hooke's law gives 0.02");
    assert!((stretch - 0.02).abs() < 1e-6);

    let mut iga = Vec::new();
    solid.export(Format::Iga, ExportOptions::default()).to_writer(&mut iga)?;
    println!("as IGA it takes {} bytes", iga.len());
    Ok(())
}

#[test]
fn the_example_runs() {
    main().unwrap();
}
