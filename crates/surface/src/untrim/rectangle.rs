//! Faces whose loop is a rectangle of parameter lines, which need no approximation.

use super::measure::shortest_edge;
use super::region::Region;
use super::{DEGREE, Face, Method, Options, Point, ROUNDING, Untrimmed};
use crate::nurbs::NurbsSurface;
use crate::{Rectangle, TMesh, TSpline};

/// The parameter ranges of a region that is a rectangle, and each sample of its outline with its foot on that.
fn ranges(region: &Region) -> Option<(Rectangle, Vec<(Point, Point)>)> {
    let (surface, [low, high]) = (region.surface, region.outline.bounds());
    let onto_side = |at: Point| {
        let feet =
            [Point::new(low.x, at.y), Point::new(high.x, at.y), Point::new(at.x, low.y), Point::new(at.x, high.y)];
        feet.into_iter().fold(low, |best, foot| if (foot - at).norm() < (best - at).norm() { foot } else { best })
    };
    let samples: Vec<_> = region.outline.samples().into_iter().map(|(_, at)| (at, onto_side(at))).collect();
    let is_filled = (region.outline.area() - (high - low).product()).abs() <= ROUNDING * region.outline.length;
    if region.seam.is_some() || !is_filled || samples.iter().any(|(at, foot)| (at - foot).norm() > ROUNDING) {
        return None;
    }
    // A side that misses a knot by rounding would leave a sliver of an element.
    let snapped = |axis: usize, corner: Point| {
        let [first, last] = surface.domain()[axis];
        let is_near = |&knot: &f64| (region.frame.plane([knot; 2])[axis] - corner[axis]).abs() <= ROUNDING;
        let knot = surface.knots()[axis].iter().copied().find(is_near);
        knot.unwrap_or(region.frame.parameters(corner)[axis]).clamp(first, last)
    };
    Some(([0, 1].map(|axis| [snapped(axis, low), snapped(axis, high)]), samples))
}

impl Face {
    /// The face as a NURBS surface, if it is not trimmed or only to a rectangle of its parameters.
    pub fn patch(&self) -> Option<NurbsSurface> {
        if self.outer.is_none() && self.inner.is_empty() {
            return Some(self.surface.clone());
        }
        self.surface.restricted(ranges(&Region::new(self, Options::default().tolerance).ok()?)?.0).ok()
    }
}

/// The part of the surface inside the loop, if that is a rectangle and a T-spline can have the surface's degree.
pub(super) fn exact(region: &Region, options: &Options) -> Option<Untrimmed> {
    let (surface, [low, high], (ranges, samples)) = (region.surface, region.outline.bounds(), ranges(region)?);
    let degree = surface.degree().into_iter().fold(DEGREE, usize::max);
    let part = surface.restricted(ranges).ok()?.elevated(degree).ok()?;
    let mesh = TMesh::grid(degree, [&part.knots()[0], &part.knots()[1]]).ok()?;

    let [first, last] = [0, 1].map(|end| region.frame.plane(ranges.map(|range| range[end])));
    let coordinate = |a: usize, x: f64| match x {
        _ if x == low[a] => first[a],
        _ if x == high[a] => last[a],
        _ => x,
    };
    let moved = |foot: Point| Point::from_fn(|a, _| coordinate(a, foot[a]));
    let gap = samples.iter().map(|&(at, foot)| (region.lifted(at) - region.lifted(moved(foot))).norm());
    let edges = mesh.cells().into_iter().map(|cell| shortest_edge(&cell, |at| region.lifted(region.frame.plane(at))));
    let trim_error = gap.fold(0.0, f64::max) / edges.fold(f64::INFINITY, f64::min);

    let spline = TSpline::new(mesh, options.scheme, part.points().to_vec()).ok()?;
    let method = if options.method == Method::Auto { Method::Extension } else { options.method };
    let is_allowed = trim_error <= options.tolerance && spline.points().len() <= options.max_points;
    is_allowed.then_some(Untrimmed { spline, method, corners_cut: region.corners_cut, error: 0.0, trim_error })
}
