//! Surfaces and their solutions as triangles, with the outline of each element.

use rayon::prelude::*;
use tsolid_bezier::bivariate::BezierSurface;
use tsolid_io::vtk::{CellKind, Grid};
use tsolid_solver::Picture;

/// The elements are cut into about this many quadrilaterals in all, but each into at most 12×12.
const QUADRILATERALS: usize = 60_000;
/// Normals are taken this far inside an element, since a corner may have none.
const INSIDE: f64 = 1e-4;

/// A grid of `side`² points for each element in turn.
fn grid(points: Vec<[f64; 3]>, side: u32) -> Grid {
    let (count, mut grid, last) = (points.len() as u32, Grid::new(points), side - 1);
    let mut owners = Vec::new();
    for (element, first) in (0..count).step_by((side * side) as usize).enumerate() {
        for corner in (0..last * last).map(|n| first + n / last * side + n % last) {
            grid.cell(CellKind::Triangle, &[corner, corner + 1, corner + side + 1]);
            grid.cell(CellKind::Triangle, &[corner, corner + side + 1, corner + side]);
        }
        let edges = |n: u32| [n, last + n * side, side * side - 1 - n, (last - n) * side];
        let outline: Vec<u32> = (0..=4 * last).map(|n| first + edges(n % last)[(n / last % 4) as usize]).collect();
        grid.cell(CellKind::PolyLine, &outline);
        owners.extend(std::iter::repeat_n(element as f64, (2 * last * last + 1) as usize));
    }
    grid.cell_data("element", owners);
    grid
}

/// The elements of a surface, with their normals.
pub fn surface_elements(bezier: &BezierSurface) -> Grid {
    let steps = (QUADRILATERALS / bezier.elements().len()).isqrt().clamp(1, 12);
    let size = (steps + 1) * (steps + 1);
    let samples = |element: usize| {
        let net = bezier.net(element);
        (0..size).map(move |n| {
            let at = [n % (steps + 1), n / (steps + 1)].map(|step| step as f64 / steps as f64);
            let [_, u, v, ..] = net.jet(at.map(|t| t.clamp(INSIDE, 1.0 - INSIDE)));
            let normal = u.cross(&v).try_normalize(0.0).unwrap_or_default();
            (<[f64; 3]>::from(net.jet(at)[0]), <[f64; 3]>::from(normal))
        })
    };
    let (points, normals): (Vec<_>, Vec<_>) =
        (0..bezier.elements().len()).into_par_iter().flat_map_iter(samples).unzip();
    let mut grid = grid(points, steps as u32 + 1);
    let degrees: Vec<f64> =
        bezier.elements().iter().map(|element| element.degree[0].max(element.degree[1]) as f64).collect();
    if degrees.iter().any(|&degree| degree != degrees[0]) {
        grid.point_data("degree", degrees.iter().flat_map(|&degree| vec![degree; size]).collect());
    }
    grid.point_data("Normals", normals.into_flattened());
    grid
}

/// The fields of an analysis on a surface.
pub fn surface_solution(picture: Picture) -> Grid {
    let mut grid = grid(picture.points, 4);
    let spread =
        |(name, values): (String, Vec<f64>)| (name, values.into_iter().flat_map(|value| [value; 16]).collect());
    let arrays = picture.point_data.into_iter().chain(picture.cell_data.into_iter().map(spread));
    arrays.for_each(|(name, values)| _ = grid.point_data(name, values));
    grid
}
