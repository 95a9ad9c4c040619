//! The library's path without files, beside the command line, and a directory from the first release.

use tsolid::{Error, ExportOptions, Format, Options, Solid};

use crate::Sandbox;

#[test]
fn a_solid_in_memory_is_the_one_that_a_build_stores() {
    let (sandbox, mut options, mut iga) = (Sandbox::new(), Options::default(), Vec::new());
    sandbox.expect(0, "build ball.off -o out --tolerance 0.02");
    sandbox.expect(0, "export out -o out.iga");
    let soup = tsolid_io::read_mesh(&sandbox.path("ball.off")).unwrap();
    let vertices = Vec::from_iter(soup.vertices.iter().map(|&vertex| vertex.into()));
    options.tolerance = 0.02;
    let solid = Solid::build(&vertices, &soup.triangles, &options).unwrap();
    solid.export(Format::Iga, ExportOptions::default()).to_writer(&mut iga).unwrap();
    assert!(iga == sandbox.read("out.iga").as_bytes());
    let quadratic = solid.export(Format::Bext2, ExportOptions::default()).to_writer(Vec::new()).unwrap();
    assert!(quadratic.hausdorff < Some(0.02));

    assert_eq!(solid.certify(0.02).unwrap().hausdorff, solid.report().hausdorff);
    assert!(matches!(solid.certify(1e-5), Err(Error::NotCertified(_))));
    let [before, at, after] = [0.499, 0.5, 0.501].map(|v| solid.evaluate(0, [0.3, v, 0.7]).unwrap());
    assert!((0..3).all(|c| ((after.position[c] - before.position[c]) / 0.002 - at.tangents[1][c]).abs() < 1e-5));
    assert_eq!(solid.evaluate(solid.report().elements, [0.5; 3]), None);
    assert_eq!(solid.evaluate(0, [0.5, 0.5, f64::NAN]), None);

    let refusal =
        |triangles: &[[u32; 3]]| Solid::build(&vertices, triangles, &options).err().map(|error| error.exit_code());
    assert_eq!([refusal(&soup.triangles[1..]), refusal(&[[0, 1, 9999]]), refusal(&[])], [Some(3); 3]);
    assert!(matches!(solid.solve("{}", &Default::default()), Err(Error::Invalid(_))));
}

#[test]
fn a_directory_of_the_first_release_is_checked_viewed_exported_solved_and_resumed() {
    let sandbox = Sandbox::new();
    sandbox.write("heat.json", r#"{"physics": "poisson", "source": 1, "boundary": [{"where": "all", "value": 0}]}"#);
    sandbox.copy_fixtures("first_release");
    for line in [
        "check #",
        "view #",
        "view # --png a.png",
        "export # -o a.bext",
        "export # -o a.bxt",
        "solve # --problem heat.json",
    ] {
        sandbox.expect(0, &line.replace('#', "first_release"));
    }
    for stage in ["fit", "extract", "optimize", "tmesh", "polycube", "skeleton", "field"] {
        sandbox.copy_fixtures("first_release");
        sandbox.expect(0, &format!("{stage} first_release"));
    }
    // Its fingerprints still tell a file that has been changed.
    sandbox.copy_fixtures("first_release");
    sandbox.write("first_release/tmesh.json", sandbox.read("first_release/tmesh.json").replacen("0.", "0.0", 1));
    sandbox.says(3, "fit first_release", &["stale"]);
}
