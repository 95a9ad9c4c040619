//! Analysis on surfaces with extraordinary points. `--nocapture` prints the figures of `docs/results.md`.

use std::f64::consts::TAU;

use serde_json::{Value, json};
use tsolid_solver::{Error, Problem, Settings, Solution, solve_surface};
use tsolid_surface::merge::{Merged, Options, merge};
use tsolid_surface::nurbs::NurbsSurface;
use tsolid_surface::unstructured::{Smoothness, Space, Unstructured};

const KINDS: [(Smoothness, Space); 4] = [
    (Smoothness::C0, Space::Design),
    (Smoothness::G1, Space::Design),
    (Smoothness::C1, Space::Design),
    (Smoothness::C1, Space::Analysis),
];

fn solve(surface: &Unstructured, problem: &Value) -> Result<Solution, Error> {
    let problem = Problem::from_surface_json(&problem.to_string())?;
    Ok(solve_surface(&surface.extract().unwrap(), &problem, &Settings::default(), &|_, _| true)?.solution)
}

fn refined(surface: &Unstructured, is_marked: impl Fn(usize) -> bool) -> Unstructured {
    surface.refined(&(0..surface.extract().unwrap().elements().len()).map(is_marked).collect::<Vec<_>>()).unwrap()
}

/// Plane sectors of three by three faces around one point.
fn star(valence: u32, (smoothness, space): (Smoothness, Space)) -> Unstructured {
    let point = |n: u32| {
        let ([a, b], u, v) = ([0, 1].map(|k| TAU * f64::from(n / 12 + k) / f64::from(valence)), 1 + n % 3, n / 3 % 4);
        let (u, v) = (f64::from(u) / 3.0, f64::from(v) / 3.0);
        let (x, y) = (u * a.cos() + v * b.cos(), u * a.sin() + v * b.sin());
        [x + 0.1 * y * y, y + 0.05 * x * y, 0.0]
    };
    let vertex = |sector: u32, [i, j]: [u32; 2]| match [i, j] {
        [0, 0] => 0,
        [0, _] => 12 * ((sector + 1) % valence) + j,
        _ => 12 * sector + 3 * j + i,
    };
    let face = |n: u32| [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| vertex(n / 9, [n % 3 + i, n / 3 % 3 + j]));
    let points = [[0.0; 3]].into_iter().chain((0..12 * valence).map(point)).collect();
    Unstructured::new(points, (0..9 * valence).map(face).collect(), smoothness, space).unwrap()
}

#[test]
fn every_construction_passes_the_patch_test() {
    let field = "1 + 2*x - 3*y";
    let problem = json!({"physics": "poisson", "exact": field, "boundary": [{"where": "all", "value": field}]});
    for kind in KINDS {
        let errors = |valence: u32| {
            let coarse = star(valence, kind);
            [refined(&coarse, |n| n == 0), coarse].map(|surface| solve(&surface, &problem).unwrap().error.unwrap().h1)
        };
        let worst = (3..=8).flat_map(errors).fold(0.0, f64::max);
        println!("{kind:?}: patch test {worst:.1e}");
        assert!(worst < 1e-10);
    }
}

#[test]
fn the_analysis_space_gains_an_order_of_convergence() {
    let field = "sin(3*x + 1) * cos(2*y)";
    let problem = json!({"physics": "poisson", "exact": field, "source": format!("13 * {field}"),
        "boundary": [{"where": "all", "value": field}]});
    for kind in KINDS {
        let coarse = refined(&refined(&star(5, kind), |_| true), |_| true);
        let [fine, coarse] =
            [refined(&coarse, |_| true), coarse].map(|own| solve(&own, &problem).unwrap().error.unwrap());
        let (l2, h1) = ((coarse.l2 / fine.l2).log2(), (coarse.h1 / fine.h1).log2());
        println!("{kind:?}: order {l2:.2} in L2, {h1:.2} in H1");
        assert!(h1 > if kind.1 == Space::Analysis { 2.5 } else { 1.5 });
    }
}

/// Exactly the part of a cylinder over a quadrilateral of the unit square, on which `x` is a tangent of half the angle.
fn cylinder_patch([radius, degrees, length]: [f64; 3], corners: [[f64; 2]; 4]) -> NurbsSurface {
    const FROM_THIRDS: [[f64; 4]; 4] =
        [[6.0, 0.0, 0.0, 0.0], [-5.0, 18.0, -9.0, 2.0], [2.0, -9.0, 18.0, -5.0], [0.0, 0.0, 0.0, 6.0]];
    let homogeneous = |n: usize| {
        let [u, v] = [n % 4, n / 4].map(|i| i as f64 / 3.0);
        let shares = [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
        let [x, y] = [0, 1].map(|c| (0..4).map(|n| shares[n] * corners[n][c]).sum::<f64>());
        let t = x * (degrees.to_radians() / 2.0).tan();
        [2.0 * t * radius, y * length * (1.0 + t * t), (1.0 - t * t) * radius, 1.0 + t * t]
    };
    let point = |n: usize| {
        let term = |m: usize, c: usize| FROM_THIRDS[n % 4][m % 4] * FROM_THIRDS[n / 4][m / 4] * homogeneous(m)[c];
        let [x, y, z, w] = [0, 1, 2, 3].map(|c| (0..16).map(|m| term(m, c)).sum::<f64>());
        [x / w, y / w, z / w, w / 36.0]
    };
    NurbsSurface::new([3; 2], [(); 2].map(|()| [[0.0; 4], [1.0; 4]].concat()), (0..16).map(point).collect()).unwrap()
}

/// Three by three patches, of which the middle one is five. That makes four points each of valence 3 and 5.
fn cylinder(shape: [f64; 3], smoothness: Smoothness, space: Space) -> Unstructured {
    let square = |[x, y]: [f64; 2], size: f64| [[x, y], [x + size, y], [x + size, y + size], [x, y + size]];
    let (outer, inner) = (square([1.0; 2], 1.0), square([1.3; 2], 0.4));
    let around = (0..9).filter(|&n| n != 4).map(|n| square([n % 3, n / 3].map(f64::from), 1.0));
    let between = (0..4).map(|n| [outer[n], outer[(n + 1) % 4], inner[(n + 1) % 4], inner[n]]);
    let quads = around.chain(between).chain([inner]).map(|quad| quad.map(|at| at.map(|x| x / 3.0)));
    let mut options = Options::default();
    (options.tolerance, options.smoothness, options.space) = (2e-4, smoothness, space);
    let surface = merge(&quads.map(|quad| cylinder_patch(shape, quad)).collect::<Vec<_>>(), &options).unwrap().surface;
    assert_eq!(surface.extraordinary_points(), 8);
    surface
}

/// Checks the sag at the probe for each smooth construction.
fn assert_sags(shape: [f64; 3], problem: &Value, reference: f64) {
    for &(smoothness, space) in &KINDS[1..] {
        let surface = refined(&cylinder(shape, smoothness, space), |_| true);
        let Solution { probes, elements, .. } = solve(&surface, problem).unwrap();
        let sag = -probes[0].value[2];
        println!("{smoothness:?} {space:?}: {sag:.4e} for {reference:e} on {elements} elements");
        assert!((sag / reference - 1.0).abs() < 0.01);
    }
}

#[test]
fn the_scordelis_lo_roof_sags_by_its_reference() {
    let tip = [25.0 * 40_f64.to_radians().sin(), 25.0, 25.0 * 40_f64.to_radians().cos()];
    let problem = json!({"physics": "shell", "thickness": 0.25, "material": {"young": 4.32e8, "poisson": 0},
        "body_force": [0, 0, -90], "probes": [tip], "boundary": [
            {"where": "ny < -0.9", "displacement": [0, null, 0]},
            {"where": "ny > 0.9", "displacement": [null, 0, null], "rotation": 0},
            {"where": "x < 1e-6", "displacement": [0, null, null], "rotation": 0}]});
    assert_sags([25.0, 40.0, 25.0], &problem, 0.3006);
    assert!(solve(&cylinder([25.0, 40.0, 25.0], Smoothness::C0, Space::Design), &problem).is_err());
}

#[test]
fn the_pinched_cylinder_yields_by_its_reference() {
    let problem = json!({"physics": "shell", "thickness": 3, "material": {"young": 3e6, "poisson": 0.3},
        "points": [{"at": [0, 0, 300], "force": [0, 0, -0.25]}], "probes": [[0, 0, 300]], "boundary": [
            {"where": "ny > 0.9", "displacement": [0, null, 0]},
            {"where": "ny < -0.9", "displacement": [null, 0, null], "rotation": 0},
            {"where": "x < 1e-6", "displacement": [0, null, null], "rotation": 0},
            {"where": "z < 1e-6", "displacement": [null, null, 0], "rotation": 0}]});
    assert_sags([300.0, 90.0, 300.0], &problem, 1.8248e-5);
}

fn merged(name: &str) -> Merged {
    let text = std::fs::read_to_string(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let faces = tsolid_io::iges::parse(&text).unwrap().into_iter();
    let merged = merge(&faces.map(|face| face.ok().unwrap().surface).collect::<Vec<_>>(), &Options::default()).unwrap();
    println!("{name}: gap {:.1e}, deviation {:.1e}", merged.gap, merged.deviation);
    assert!(merged.gap > 1e-6 && merged.deviation <= 1e-3);
    merged
}

/// Checks that the sag at the probe hardly changes under refinement.
fn assert_settles(surface: &Unstructured, problem: &Value) {
    let [coarse, fine] = [surface, &refined(surface, |_| true)].map(|surface| solve(surface, problem).unwrap());
    let sags = [&coarse, &fine].map(|solution| -solution.probes[0].value[2]);
    println!("{:.4e} on {} elements, {:.4e} on {}", sags[0], coarse.elements, sags[1], fine.elements);
    assert!(sags[0] > 0.0 && (sags[0] / sags[1] - 1.0).abs() < 0.03 && fine.free_motions == 0);
}

#[test]
fn the_table_merges_and_bears_its_weight() {
    let Merged { surface, seams, .. } = merged("table.igs");
    assert_eq!((seams, surface.extraordinary_points()), (8, 4));
    let problem = json!({"physics": "shell", "thickness": 0.03, "material": {"young": 3e11, "poisson": 0.3},
        "body_force": [0, 0, -1], "probes": [[0, 0, 0.8]], "boundary": [{"where": "all", "displacement": [0, 0, 0]}]});
    assert_settles(&surface, &problem);
}

#[test]
fn the_y_pipe_merges_and_bears_a_force() {
    let Merged { surface, seams, .. } = merged("y_pipe.igs");
    assert_eq!((seams, surface.extraordinary_points()), (8, 2));
    let tip = [2.1, 0.0, 2.37];
    let problem = json!({"physics": "shell", "thickness": 0.04, "material": {"young": 6.825e7, "poisson": 0.3},
        "points": [{"at": tip, "force": [0, 0, -1]}], "probes": [tip],
        "boundary": [{"where": "z < -2.99", "displacement": [0, 0, 0]}]});
    // The mesh that holds the shape is too coarse for the dent under the force.
    assert_settles(&refined(&surface, |_| true), &problem);
}
