//! A bilinearly blended Coons map between four sides of the loop, whose control net is untangled if it folds.

use super::fit::{Chart, fit};
use super::outline::Outline;
use super::rails::{Rails, greville, knot_vector};
use super::region::Region;
use super::untangle::untangle;
use super::{DEGREE, Method, Options, Point, Untrimmed, corners};
use crate::nurbs::Surface;
use crate::{Error, TMesh};

/// The choices of corners that are tried.
const MOST_CHOICES: usize = 4;
/// The intervals along the longer side of the nets that are tried. A finer net can bend more sharply.
const INTERVALS: [f64; 3] = [4.0, 12.0, 32.0];
/// Maps that do not fold but then miss the tolerance, which takes long to find out.
const MOST_FITS: usize = 3;
/// A piece of a side has at least this share of the parameter, so that a tiny edge starts no sliver across the face.
const LEAST_SHARE: f64 = 0.04;
/// Kinks of opposite sides share a knot line if their parameters are nearer than this.
const SHARED_KINK: f64 = 0.03;
/// Steps across each element in the search for a fold of the map.
const FOLD_STEPS: usize = 4;

/// One side as pairs of a parameter and an arc length: its ends and its kinks.
struct Side(Vec<[f64; 2]>);

impl Side {
    fn new(outline: &Outline, [start, end]: [f64; 2]) -> Self {
        let mut arcs = outline.kinks_between([start.min(end), start.max(end)]);
        if start > end {
            arcs.reverse();
        }
        let mut stops = vec![[0.0, start]];
        for arc in arcs.into_iter().chain([end]) {
            let [t, last] = stops[stops.len() - 1];
            stops.push([t + ((arc - last) / (end - start)).max(LEAST_SHARE), arc]);
        }
        let total = stops[stops.len() - 1][0];
        Self(stops.into_iter().map(|[t, arc]| [t / total, arc]).collect())
    }

    fn length(&self) -> f64 {
        (self.0[self.0.len() - 1][1] - self.0[0][1]).abs()
    }

    /// Moves each kink to the parameter of a kink of `other`, if the two are near and each other's nearest.
    fn align(&mut self, other: &Self) {
        let nearest = |side: &Self, t: f64| {
            let next = side.0.partition_point(|stop| stop[0] < t).clamp(1, side.0.len() - 1);
            next - usize::from(t - side.0[next - 1][0] < side.0[next][0] - t)
        };
        for n in 1..self.0.len() - 1 {
            let t = other.0[nearest(other, self.0[n][0])][0];
            if (t - self.0[n][0]).abs() < SHARED_KINK && nearest(self, t) == n {
                self.0[n][0] = t;
            }
        }
    }

    fn arc(&self, t: f64) -> f64 {
        let next = self.0.partition_point(|stop| stop[0] < t).clamp(1, self.0.len() - 1);
        let [low, high] = [self.0[next - 1], self.0[next]];
        low[1] + (high[1] - low[1]) * (t - low[0]) / (high[0] - low[0])
    }
}

pub(super) fn convert(region: &Region, options: &Options) -> Result<Untrimmed, Error> {
    let choices = corners::choices(region);
    let attempts =
        INTERVALS.into_iter().flat_map(|count| choices.iter().take(MOST_CHOICES).map(move |&set| (set, count)));
    let charts = attempts.filter_map(|(corners, intervals)| chart(&region.outline, corners, intervals).transpose());
    let mut failure = None;
    for chart in charts.take(MOST_FITS) {
        match chart.and_then(|chart| fit(region, chart, options)) {
            Ok(untrimmed) => return Ok(untrimmed),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    let cause = "every map of a rectangle onto the face that was tried folds";
    Err(failure
        .unwrap_or_else(|| Error::FellShort(format!("{cause}; split the face, or repair a loop that crosses itself"))))
}

/// The Coons sum at `[s, t]` of the sides that run along `s`, the sides that run along `t`, and the corners.
fn blend([s, t]: [f64; 2], along: [[Point; 2]; 2], corners: [[Point; 2]; 2]) -> Point {
    let mix = |[start, end]: [Point; 2], share: f64| start.lerp(&end, share);
    mix(along[0], t) + mix(along[1], s) - mix(corners.map(|ends| mix(ends, t)), s)
}

/// The map with these corners, unless it folds.
fn chart(
    outline: &Outline,
    [a, b, c, d]: [f64; 4],
    intervals: f64,
) -> Result<Option<Chart<impl Fn([f64; 2]) -> Point + Sync>>, Error> {
    let mut sides =
        [[[a, b], [d, c]], [[a + outline.length, d], [b, c]]].map(|pair| pair.map(|arcs| Side::new(outline, arcs)));
    sides.iter_mut().for_each(|[first, second]| second.align(first));
    let lengths = sides.each_ref().map(|pair| pair[0].length().midpoint(pair[1].length()));
    let knots = [0, 1].map(|axis| {
        let mut breaks: Vec<_> = sides[axis].iter().flat_map(|side| &side.0).map(|stop| (stop[0], DEGREE)).collect();
        breaks.sort_by(|a, b| a.0.total_cmp(&b.0));
        breaks.dedup();
        knot_vector(&breaks, lengths[0].max(lengths[1]) / lengths[axis] / intervals)
    });
    let exact = move |axis: usize, t: f64| sides[axis].each_ref().map(|side| outline.at(side.arc(t)));
    let follow = |axis: usize| Rails::following(knots[axis].clone(), |t| exact(axis, t));
    let rails = [follow(0)?, follow(1)?];

    let (sites, corners) = (rails.each_ref().map(|rails| greville(&rails.knots)), [exact(0, 0.0), exact(0, 1.0)]);
    let indices = (0..sites[1].len()).flat_map(|j| (0..sites[0].len()).map(move |i| (i, j)));
    let point =
        |(i, j): (usize, usize)| blend([sites[0][i], sites[1][j]], [rails[0].points[i], rails[1].points[j]], corners);
    let mut net: Vec<_> = indices.map(point).collect();
    let spacing = [0, 1].map(|axis| sites[axis].iter().map(|site| site * lengths[axis]).collect());
    if !untangle(&mut net, &spacing, outline.area()) {
        return Ok(None);
    }

    let mesh = TMesh::grid(DEGREE, [&rails[0].knots, &rails[1].knots])?;
    let points = net.iter().map(|point| [point.x, point.y, 0.0, 1.0]).collect();
    let plane = Surface::new([DEGREE; 2], rails.each_ref().map(|rails| rails.knots.clone()), points)?;
    let map = move |at: [f64; 2]| {
        let missing = [0, 1].map(|axis| {
            let (wanted, found) = (exact(axis, at[axis]), rails[axis].at(at[axis]));
            [wanted[0] - found[0], wanted[1] - found[1]]
        });
        Point::from_row_slice(&plane.at(at)[..2]) + blend(at, missing, [[Point::zeros(); 2]; 2])
    };
    Ok((!folds(&mesh, &map)).then_some(Chart { method: Method::Coons, mesh, map }))
}

/// Whether a fine grid, mapped, has a corner that turns the wrong way. The loop decides the rectangle's own corners.
fn folds(mesh: &TMesh, map: &impl Fn([f64; 2]) -> Point) -> bool {
    let [s, t] = mesh.knots().map(|knots| {
        let spans = knots.windows(2).filter(|span| span[0] < span[1]);
        let steps = spans
            .flat_map(|span| (0..FOLD_STEPS).map(|k| span[0] + (span[1] - span[0]) * k as f64 / FOLD_STEPS as f64));
        steps.chain([1.0]).collect::<Vec<_>>()
    });
    let grid: Vec<_> = t.iter().flat_map(|&t| s.iter().map(move |&s| map([s, t]))).collect();
    super::untangle::corners([s.len(), t.len()])
        .any(|[own, next, last]| (grid[next] - grid[own]).perp(&(grid[last] - grid[own])) <= 0.0)
}
