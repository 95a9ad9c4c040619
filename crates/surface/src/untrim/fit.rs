//! Interpolates the surface composed with a map, and refines locally until the result is good.

use nalgebra::Vector3;

use super::measure::{Measures, edges, measure, shortest_edge};
use super::region::Region;
use super::{Method, Options, Point, Untrimmed};
use crate::rectangles::within;
use crate::{Error, Rectangle, Segment, TMesh, TSpline};

/// Rounds of refinement. An element that still fails is tiny, and lies on a crease or a cusp.
const MOST_ROUNDS: usize = 14;
/// Doubtful elements that multiply through this many rounds lie on a fold of the map, which no refinement removes.
const GROWING_FOLD: usize = 4;
/// The ratio of edges from which halving an element one way leaves it squarer.
const OBLONG: f64 = 2.0;
/// The cosine of the angle, 177°, from which a corner counts as flat.
const FLAT: f64 = -0.9986;
/// The share of the tolerance by which a flat corner is pulled outward.
const PULL: f64 = 0.25;

/// Fits the surface under `map`, which takes the domain of `mesh` onto the region and has its kinks on triple knots.
pub(super) fn fit(
    region: &Region,
    method: Method,
    mut mesh: TMesh,
    map: impl Fn([f64; 2]) -> Point + Sync,
    options: &Options,
) -> Result<Untrimmed, Error> {
    let mut shortfall = String::new();
    let (mut is_subdivided, mut folds) = (false, Vec::new());
    for _ in 0..MOST_ROUNDS {
        if mesh.anchors().len() > options.max_points {
            let cause = format!("more than {} control points are needed", options.max_points);
            return fell_short!("{cause}; raise the tolerance or split the face");
        }
        let pulled = pulled_corners(region, &mesh, &map, options.tolerance);
        let target = |at: [f64; 2]| match pulled.iter().find(|(corner, _)| (Point::from(at) - corner).amax() < 1e-12) {
            Some((_, point)) => point.push(1.0).into(),
            // Where the map is the identity, the surface's own weights reproduce it.
            None if method == Method::Extension => region.surface.at(region.frame.parameters(map(at))),
            None => region.lifted(map(at)).push(1.0).into(),
        };
        let spline = TSpline::interpolating(mesh.clone(), options.scheme, target)?;
        let measures = measure(region, &spline, &map)?;
        let is_bad =
            |own: &&Measures| !(own.error <= options.tolerance && own.trim_error <= options.tolerance) || own.may_fold;
        let bad: Vec<_> = measures.iter().filter(is_bad).collect();
        let [error, trim_error] =
            measures.iter().fold([0.0_f64; 2], |[a, b], own| [a.max(own.error), b.max(own.trim_error)]);
        let Some(first) = bad.first() else {
            return Ok(Untrimmed { spline, method, corners_cut: region.corners_cut, error, trim_error });
        };
        let [u, v] = region.frame.parameters(map(within(&first.cell, [0.5; 2])));
        let fault = if first.may_fold { "may fold" } else { "misses the tolerance" };
        shortfall = format!("the T-spline still {fault} near the parameters ({u:.6}, {v:.6})");

        folds.push(bad.iter().filter(|own| own.may_fold).count());
        if folds.last_chunk::<GROWING_FOLD>().is_some_and(|last| last[0] > 0 && last.is_sorted_by(|a, b| a < b)) {
            break;
        }
        let lines: Vec<_> =
            bad.iter().filter_map(|own| whole_line(&own.cell, method, |at| region.lifted(map(at)))).collect();
        if !is_subdivided && !lines.is_empty() {
            mesh = with_lines(&mesh, &lines)?;
        } else if mesh.subdivide_all(bad.iter().map(|own| within(&own.cell, [0.5; 2]))) {
            is_subdivided = true;
            mesh.prepare(options.scheme)?;
        } else {
            break;
        }
    }
    fell_short!("{shortfall}; split the face there or raise the tolerance")
}

/// The axis and knot of a line that halves `cell` better than subdivision, which would keep an oblong element oblong and
/// make two of a degenerate one. A column through extended intervals would make slivers.
fn whole_line(cell: &Rectangle, method: Method, position: impl Fn([f64; 2]) -> Vector3<f64>) -> Option<(usize, f64)> {
    let [bottom, right, top, left] = edges(cell, position);
    let axis = if left.max(right) > OBLONG * bottom.min(top) && left.min(right) > bottom.min(top) {
        1
    } else if bottom.max(top) > OBLONG * left.min(right) && method == Method::Coons {
        0
    } else {
        return None;
    };
    Some((axis, cell[axis][0].midpoint(cell[axis][1])))
}

/// A mesh that has not been subdivided, with new knots whose lines cross all of it.
fn with_lines(mesh: &TMesh, lines: &[(usize, f64)]) -> Result<TMesh, Error> {
    let new = [0, 1].map(|axis| {
        let mut new: Vec<_> = lines.iter().filter(|line| line.0 == axis).map(|line| line.1).collect();
        new.sort_by(f64::total_cmp);
        new.dedup();
        new
    });
    let mut knots = [0, 1].map(|axis| [mesh.knots()[axis], &new[axis]].concat());
    knots.iter_mut().for_each(|knots| knots.sort_by(f64::total_cmp));
    let moved = |axis: usize, n: f64| n + new[axis].partition_point(|&t| t < mesh.knots()[axis][n as usize]) as f64;
    let shifted = |Segment { axis, line, span }| Segment {
        axis,
        line: moved(axis, line),
        span: span.map(|n| moved(1 - axis, n)),
    };
    let old = mesh.segments().map(shifted);
    let whole = |&(axis, knot): &(usize, f64)| {
        let line = knots[axis].partition_point(|&t| t < knot) as f64;
        Segment { axis, line, span: [0.0, knots[1 - axis].len() as f64 - 1.0] }
    };
    TMesh::from_segments(mesh.degree(), [&knots[0], &knots[1]], old.chain(lines.iter().map(whole)))
}

/// Where a corner lies on a smooth part of the loop, the least error could make it reflex. Pulled outward, it is convex.
fn pulled_corners(
    region: &Region,
    mesh: &TMesh,
    map: &impl Fn([f64; 2]) -> Point,
    tolerance: f64,
) -> Vec<(Point, Vector3<f64>)> {
    let (cells, domain) = (mesh.cells(), mesh.domain());
    let pulled = |[i, j]: [usize; 2]| {
        let cell = cells.iter().find(|cell| cell[0][i] == domain[0][i] && cell[1][j] == domain[1][j])?;
        let inward = |s: f64, t: f64| region.lifted(map(within(cell, [(i as f64 - s).abs(), (j as f64 - t).abs()])));
        let corner = inward(0.0, 0.0);
        let [a, b] = [inward(1e-3, 0.0), inward(0.0, 1e-3)].map(|point| (point - corner).normalize());
        let (diagonal, edge) = (inward(1.0, 1.0) - corner, shortest_edge(cell, |at| region.lifted(map(at))));
        let outward = (a * a.dot(&diagonal) - diagonal).try_normalize(0.0)?;
        let pulled = corner + outward * (PULL * tolerance * edge);
        (a.dot(&b) < FLAT).then_some((Point::new(domain[0][i], domain[1][j]), pulled))
    };
    [[0, 0], [1, 0], [0, 1], [1, 1]].into_iter().filter_map(pulled).collect()
}
