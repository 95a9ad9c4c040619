//! Moves a plane section along a path.

use tsolid_bezier::bivariate::{BezierSurface, bounds};
use tsolid_bezier::{Knots, Point, Spline};

use super::path::Path;
use super::{Builder, allow, bicubic, bsplines, piece};
use crate::Error;
use crate::nurbs::Curve;

/// How far the solid may be from the exact sweep, over the section's size.
const TOLERANCE: f64 = 3e-4;
/// Unless the path bends too much for that, elements are about this many times as long as they are wide.
const SLENDERNESS: f64 = 2.0;
/// Each sweep of Gauss and Seidel's method at least halves the error of the interpolation.
const SWEEPS: usize = 60;

/// A cubic spline through the path's frames at equal distances.
struct Spine {
    bsplines: Vec<Knots>,
    spans: usize,
    /// On a closed path, the last three B-splines have the first three again.
    frames: Vec<[Point; 3]>,
}

impl Spine {
    fn new(path: &Path, spans: usize) -> Self {
        let bsplines = bsplines(spans, !path.is_closed);
        let site = |knots: &Knots| if path.is_closed { knots[2].rem_euclid(spans as f64) } else { knots.greville() };
        let sites: Vec<f64> = bsplines.iter().take(if path.is_closed { spans } else { spans + 3 }).map(site).collect();
        let targets: Vec<_> = sites.iter().map(|site| path.frame(site / spans as f64)).collect();
        let mut spine = Self { bsplines, spans, frames: targets.clone() };
        for n in (0..SWEEPS).flat_map(|_| 0..sites.len()) {
            let found = spine.at(sites[n]);
            let own: f64 = spine.values(sites[n]).filter(|value| value.0 == n).map(|value| value.1).sum();
            (0..3).for_each(|k| spine.frames[n][k] += (targets[n][k] - found[k]) / own);
        }
        spine
    }

    fn values(&self, t: f64) -> impl Iterator<Item = (usize, f64)> {
        let first = (t as usize).min(self.spans - 1);
        (first..first + 4).map(move |n| (n % self.frames.len(), self.bsplines[n].value(t, self.spans as f64)))
    }

    fn at(&self, t: f64) -> [Point; 3] {
        [0, 1, 2].map(|k| self.values(t).map(|(n, value)| self.frames[n][k] * value).sum())
    }

    /// A bound at the samples on how far a point within `reach` of the path is from its place.
    fn error(&self, path: &Path, reach: f64) -> f64 {
        let error = |t: f64| {
            let (own, exact) = (self.at(t), path.frame(t / self.spans as f64));
            (own[0] - exact[0]).norm() + reach * (own[1] - exact[1]).norm().hypot((own[2] - exact[2]).norm())
        };
        (0..4 * self.spans).map(|n| error(n as f64 / 4.0)).fold(0.0, f64::max)
    }
}

/// The solid that a `section` in a plane of constant z passes through, with its origin on the `path` and z along it.
///
/// It has the given number of `spans` along the path, or else enough for the tolerance.
pub fn sweep(section: &BezierSurface, path: &Curve, spans: Option<usize>) -> Result<Spline, Error> {
    let (path, elements) = (Path::new(path)?, bicubic(section)?);
    let nets = section.nets();
    let [low, high] = bounds(&nets);
    let (size, reach) = ((high - low).max(), low.abs().sup(&high.abs()).xy().norm());
    if high.z - low.z > 1e-9 * size || size == 0.0 {
        return invalid!("the section does not lie in a plane of constant z; move it there");
    }
    let areas: Vec<f64> = nets.iter().map(|net| net.jet([0.5; 2])).map(|jet| jet[1].cross(&jet[2]).z).collect();
    let width = (areas.iter().map(|area| area.abs()).sum::<f64>() / areas.len() as f64).sqrt();
    let least = if path.is_closed { 4.0 } else { 1.0 };
    let mut count =
        spans.map_or((path.length / (SLENDERNESS * width)).ceil().min(64.0), |spans| spans as f64).max(least);
    let spine = loop {
        allow(count * elements.len() as f64)?;
        let spine = Spine::new(&path, count as usize);
        if spans.is_some() || spine.error(&path, reach) <= TOLERANCE * size {
            break spine;
        }
        count = (1.4 * count).ceil();
    };

    let (mut builder, layer) = (Builder::default(), section.points().len());
    for span in 0..spine.spans {
        for (rows, area) in elements.iter().zip(&areas) {
            // A clockwise element runs against the path, to be right-handed.
            let [from, to] = if *area > 0.0 { [span, span + 1] } else { [span + 1, span] }.map(|end| end as f64);
            let functions = |n: usize| {
                let (first, line) = ((n % spine.frames.len() * layer) as u32, piece(&spine.bsplines[n], from, to));
                rows.iter().map(move |&(function, plane)| (first + function, plane, line))
            };
            builder.push((span..span + 4).flat_map(functions));
        }
    }
    let placed = |&[origin, x, y]: &[Point; 3]| {
        section.points().iter().map(move |p| (origin + x * p[0] + y * p[1]).push(p[3]).into())
    };
    builder.finish(spine.frames.iter().flat_map(placed).collect())
}
