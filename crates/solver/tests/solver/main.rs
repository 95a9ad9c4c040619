//! The solver against exact solutions, identities and orders of convergence.

mod automatic;
mod convergence;
mod external;
mod identities;
mod refusals;
mod theory;

use serde_json::{Value, json};
use tsolid_bezier::{Point, Spline};
use tsolid_extraction::{Basis, TSpline};
use tsolid_fixtures::Blocks;
use tsolid_polycube::{Complex, Polycube};
use tsolid_solver::{Error, Problem, Settings, Solution};
use tsolid_tmesh::{Cell, ControlMesh};

/// The spline that passes through the vertices of `blocks`, with some cells split afterwards.
fn solid(blocks: Blocks, split: &[Cell], basis: Basis) -> Spline {
    let vertices = blocks.vertices.into_iter().map(Point::from).collect();
    let mesh = ControlMesh::roots(&Polycube::new(Complex::try_from(blocks.cells).unwrap(), vertices, 1e3)).unwrap();
    let mut tspline = TSpline::new(&mesh, basis).unwrap();
    for _ in 0..12 {
        let old = tspline.spline.positions();
        let mut positions = old.clone();
        for (element, (_, corners)) in mesh.nodes().leaves().iter().enumerate() {
            let net = tspline.spline.net(element);
            for (corner, node) in corners.map(|node| node as usize).into_iter().enumerate() {
                let limit = net.jet([0, 1, 2].map(|a| (corner >> a & 1) as f64)).0;
                positions[node] = old[node] + mesh.positions()[node] - limit;
            }
        }
        tspline.spline.set_positions(positions);
    }
    let mut finer = tspline.tmesh.clone();
    split.iter().for_each(|&cell| finer.split(cell));
    tspline.carried_to(finer).unwrap().spline
}

fn ball(n: usize) -> Spline {
    solid(Blocks::ball(n).scrambled(3), &[], Basis::Weighted)
}

fn attempt(spline: &Spline, problem: &Value, settings: &Settings) -> Result<Solution, Error> {
    tsolid_solver::solve(spline, &Problem::from_json(&problem.to_string())?, settings, &|_, _| true)
}

fn solve(spline: &Spline, problem: &Value) -> Solution {
    attempt(spline, problem, &Settings::default()).unwrap()
}

/// Elasticity with both of Lamé's constants equal to 1.
fn elastic(boundary: Value) -> Value {
    json!({"physics": "elasticity", "material": {"young": 2.5, "poisson": 0.25}, "boundary": boundary})
}

fn with(mut problem: Value, key: &str, value: Value) -> Value {
    problem[key] = value;
    problem
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} against {expected}");
}
