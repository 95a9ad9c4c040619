//! Analysis on surfaces, against mathematics. `--nocapture` prints the figures of `docs/results.md`.

mod membranes;
mod patch;
mod refusals;
mod shells;

use serde_json::Value;
use tsolid_bezier::bivariate::{BezierSurface, Builder};
use tsolid_solver::{Error, Estimated, Problem, Settings, Solution, solve_surface};

fn attempt(surface: &BezierSurface, problem: &Value, settings: &Settings) -> Result<Estimated, Error> {
    solve_surface(surface, &Problem::from_surface_json(&problem.to_string())?, settings, &|_, _| true)
}

fn solve(surface: &BezierSurface, problem: &Value) -> Solution {
    attempt(surface, problem, &Settings::default()).unwrap().solution
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not {expected}");
}

/// Bézier elements of one degree, each with the numbers of its points.
fn from_elements(degree: usize, elements: &[Vec<u32>], points: Vec<[f64; 4]>) -> BezierSurface {
    let mut builder = Builder::default();
    for numbers in elements {
        let unit = |n: usize| (0..numbers.len()).map(|m| f64::from(m == n)).collect::<Vec<_>>();
        builder.push([degree; 2], numbers.iter().enumerate().map(|(n, &number)| (number, unit(n))));
    }
    builder.finish(points).unwrap()
}
