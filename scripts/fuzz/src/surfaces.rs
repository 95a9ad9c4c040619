//! Surfaces in every format, which are then extracted, measured and refined.

use tsolid_io::to_text;
use tsolid_surface::unstructured::{Smoothness, Space, Unstructured};
use tsolid_surface::{Refinement, Scheme, Selection, SplineSurface, Survey, TSpline, untrim};

use crate::{Target, accepted};

pub const IGES: Target = Target {
    name: "iges",
    run: iges,
    seeds: || (0..4).map(|corners| tsolid_fixtures::iges::trimmed(corners).into_bytes()).collect(),
    keywords: "100|102|110|120|122|124|126|128|141|142|143|144|1H,|1H;|D-1|,,|;",
};

pub const RHINO: Target = Target {
    name: "rhino",
    run: rhino,
    seeds: || vec![tsm().into(), IGA.into()],
    keywords: "\nf |\ne |\nv |\nl |\n0m gvp |\n0m gv |\n0m cg |\n0g |EAST|NORTH|WEST|SOUTH|belem |node |\nset |domain|#",
};

pub const SURFACE: Target = Target {
    name: "surface",
    run: surface,
    seeds: stored,
    keywords: "\"segments\":|\"kept\":|\"raised\":|\"truncated\"|\"weighted\"|\"c0\"|\"g1\"|\"c1\"|\"design\"|null|.5|[]",
};

const IGA: &str = "type plane\nnodeN 4\nelemN 1\nnode 0 0 0 1\nnode 1 0 0 1\nnode 0 1 0 1\nnode 1 1 0 1\n\
                   belem 4 1 1\n0 1 2 3\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n";
const SHELL: &str = r#"{"physics": "shell", "thickness": 0.1, "material": {"young": 1, "poisson": 0.3}, "pressure": "nz",
  "boundary": [{"where": "all", "displacement": [0, 0], "rotation": 0}], "points": [{"at": [0, 0], "force": [0, 0, 1]}]}"#;
/// A file may ask for any amount of honest work. These limits tell that from a hang.
const MOST_ELEMENTS: usize = 100;
const MOST_POINTS: usize = 200;

/// One square face.
fn tsm() -> String {
    let links = (0..4).map(|n| {
        let (next, direction) = ((n + 1) % 4, ["EAST", "NORTH", "WEST", "SOUTH"][n]);
        // Each edge has an inner and an outer link.
        let [inner, inner_before, inner_next] = [n, (n + 3) % 4, next].map(|edge| 2 * edge);
        let [outer, outer_before, outer_next] = [inner, inner_before, inner_next].map(|link| link + 1);
        format!(
            "e {inner} 1\nv {inner} {direction}\nl {inner_before} {inner_next} {outer} {n} 0 {n} 0\n\
             l {outer_next} {outer_before} {inner} {next} -1 {n} 2\n0m gvp {n}\n"
        )
    });
    let extras =
        "0m cg 0 4 1 0 0 1 4 5 6\n0m cg 1 4 1 1 0 0 7 8 9\n0m cg 2 4 0 1 1 0 10 11 12\n0m cg 3 4 0 0 1 1 13 14 15\n";
    let grips = [0, 3, 15, 12, 4, 1, 5, 7, 6, 2, 14, 10, 11, 8, 9, 13].map(|n| format!("0g {} {} 0 1\n", n % 4, n / 4));
    format!("#TS0200\ndegree 3\nf 0 0\n{}{extras}{}", links.collect::<String>(), grips.concat())
}

/// A small surface of each kind, and a problem for one.
fn stored() -> Vec<Vec<u8>> {
    let points: Vec<_> = (0..9).map(|n| [n % 3, n / 3, n % 2].map(f64::from)).collect();
    let faces = [0, 1, 3, 4].map(|n| [n, n + 1, n + 4, n + 3]);
    let refined = |(degree, scheme)| {
        let (spline, mut how) = (TSpline::from_grid(&points, &faces, degree).unwrap().unwrap(), Refinement::default());
        how.scheme = Some(scheme);
        SplineSurface::TSpline(spline).refined(&Selection::Elements(vec![0, 3]), &how).unwrap()
    };
    let fan = |smoothness| {
        let faces = vec![[4, 1, 2, 5], [4, 5, 8, 6], [4, 6, 0, 1]];
        SplineSurface::Unstructured(Unstructured::new(points.clone(), faces, smoothness, Space::Analysis).unwrap())
    };
    let splines = [(3, Scheme::Truncated), (2, Scheme::Weighted), (4, Scheme::AnalysisSuitable)].map(refined);
    let extracted = SplineSurface::Extracted(tsolid_io::extraction::parse_surface(IGA).unwrap());
    let others = [fan(Smoothness::G1), fan(Smoothness::C1), extracted];
    splines.iter().chain(&others).map(|surface| serde_json::to_vec(surface).unwrap()).chain([SHELL.into()]).collect()
}

fn examine(surface: &SplineSurface) -> bool {
    let Some(bezier) = accepted(surface.extract()) else { return false };
    if bezier.elements().len() <= MOST_ELEMENTS {
        assert!(Survey::new(surface, &bezier).boundary_sides <= 4 * bezier.elements().len());
        let finer = accepted(surface.refined(&Selection::Elements(vec![0]), &Refinement::default()));
        finer.and_then(|finer| accepted(finer.extract()));
    }
    true
}

fn iges(bytes: &[u8]) -> bool {
    let Some(faces) = accepted(tsolid_io::iges::parse(&to_text(bytes))) else { return false };
    let mut options = untrim::Options::default();
    (options.tolerance, options.max_points) = (0.05, MOST_POINTS);
    let Some(face) = faces.iter().flatten().next() else { return false };
    assert!(accepted(untrim::untrim(face, &options)).is_none_or(|result| result.error <= options.tolerance));
    true
}

fn rhino(bytes: &[u8]) -> bool {
    let text = to_text(bytes);
    let bezier = || tsolid_io::extraction::parse_surface(&text).map(SplineSurface::Extracted);
    accepted(if tsolid_io::extraction::is_surface(&text) { bezier() } else { tsolid_io::tsm::parse(&text) })
        .is_some_and(|own| examine(&own))
}

fn surface(bytes: &[u8]) -> bool {
    let text = to_text(bytes);
    accepted(tsolid_solver::Problem::from_surface_json(&text)).is_some()
        || accepted(serde_json::from_str(&text)).is_some_and(|surface| examine(&surface))
}
