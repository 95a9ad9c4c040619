//! The errors of each element of a T-mesh (Liu 2015, §5.2.3).

use nalgebra::Vector3;
use rayon::prelude::*;

use super::fold::is_unfolded;
use super::region::Region;
use super::{Point, ROUNDING};
use crate::rectangles::{Tree, unit_grid, within};
use crate::selection::from_segment;
use crate::{Error, Extraction, Rectangle, TSpline};

/// Steps between samples across each Bézier element, and along its edges on the boundary.
const STEPS: usize = 6;
const BOUNDARY_STEPS: usize = 24;

pub(super) struct Measures {
    pub cell: Rectangle,
    pub error: f64,
    pub trim_error: f64,
    pub may_fold: bool,
}

/// The lengths of a cell's edges, anticlockwise from the bottom, each measured by two chords; 0 if it is collapsed.
pub(super) fn edges(cell: &Rectangle, position: impl Fn([f64; 2]) -> Vector3<f64>) -> [f64; 4] {
    let ring = [[0, 0], [1, 0], [2, 0], [2, 1], [2, 2], [1, 2], [0, 2], [0, 1]];
    let ring = ring.map(|halves| position(within(cell, halves.map(|n| f64::from(n) / 2.0))));
    let edges = [0, 2, 4, 6].map(|n| (ring[n + 1] - ring[n]).norm() + (ring[(n + 2) % 8] - ring[n + 1]).norm());
    let longest = edges.into_iter().fold(0.0, f64::max);
    edges.map(|edge| if edge > ROUNDING * longest { edge } else { 0.0 })
}

/// The shortest edge of a cell that is not collapsed.
pub(super) fn shortest_edge(cell: &Rectangle, position: impl Fn([f64; 2]) -> Vector3<f64>) -> f64 {
    edges(cell, position).into_iter().filter(|&edge| edge > 0.0).reduce(f64::min).unwrap_or(0.0)
}

/// The distance from `point` to the chords of `chain` that are within one element of sample `n`.
fn distance(point: Vector3<f64>, chain: &[Vector3<f64>], n: usize) -> f64 {
    let near = &chain[n.saturating_sub(BOUNDARY_STEPS)..chain.len().min(n + BOUNDARY_STEPS + 1)];
    near.windows(2).map(|ends| from_segment([ends[0], ends[1]], point).norm()).fold(f64::INFINITY, f64::min)
}

/// Compares `spline` with the surface, and its boundary with that of `map`, which is the loop.
pub(super) fn measure(
    region: &Region,
    spline: &TSpline,
    map: &(impl Fn([f64; 2]) -> Point + Sync),
) -> Result<Vec<Measures>, Error> {
    let (Extraction { bezier, rectangles, .. }, cells) = (spline.extract()?, spline.mesh().cells());
    let (tree, domain) = (Tree::new(cells.iter().copied()), spline.mesh().domain());
    let inside = |(n, rectangle): (usize, &Rectangle)| {
        let (net, parameters) = (bezier.net(n), |shares| region.frame.parameters(map(within(rectangle, shares))));
        let [a, b] = region.surface.frame(parameters([0.5; 2])).1;
        let gap = |shares: [f64; 2]| region.surface.closest(net.jet(shares)[0].into(), parameters(shares)).1;
        (unit_grid(STEPS).map(gap).fold(0.0, f64::max), !is_unfolded(&net, a, b))
    };
    let insides: Vec<_> = rectangles.par_iter().enumerate().map(inside).collect();

    let mut trim_gaps = vec![0.0_f64; rectangles.len()];
    for (axis, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let mut along: Vec<_> =
            (0..rectangles.len()).filter(|&n| rectangles[n][axis][end] == domain[axis][end]).collect();
        along.sort_by(|&a, &b| rectangles[a][1 - axis][0].total_cmp(&rectangles[b][1 - axis][0]));
        let (mut own, mut wanted) = (Vec::new(), Vec::new());
        for &n in &along {
            let net = bezier.net(n);
            for step in 0..=BOUNDARY_STEPS {
                let mut shares = [step as f64 / BOUNDARY_STEPS as f64; 2];
                shares[axis] = end as f64;
                own.push(net.jet(shares)[0]);
                wanted.push(region.lifted(map(within(&rectangles[n], shares))));
            }
        }
        for k in 0..own.len() {
            let gap = &mut trim_gaps[along[k / (BOUNDARY_STEPS + 1)]];
            *gap = gap.max(distance(own[k], &wanted, k)).max(distance(wanted[k], &own, k));
        }
    }

    let of_cell = |cell: &Rectangle| Measures { cell: *cell, error: 0.0, trim_error: 0.0, may_fold: false };
    let mut measures: Vec<_> = cells.iter().map(of_cell).collect();
    let edges: Vec<_> = cells.par_iter().map(|cell| shortest_edge(cell, |at| region.lifted(map(at)))).collect();
    for ((rectangle, (gap, may_fold)), trim_gap) in rectangles.iter().zip(insides).zip(trim_gaps) {
        for n in tree.overlapping(rectangle) {
            let own = &mut measures[n];
            (own.error, own.trim_error) = (own.error.max(gap / edges[n]), own.trim_error.max(trim_gap / edges[n]));
            own.may_fold |= may_fold;
        }
    }
    Ok(measures)
}
