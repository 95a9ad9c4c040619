//! A bilinearly blended Coons map between four sides of the loop, whose control net is untangled if it folds.

use super::fit::fit;
use super::outline::Outline;
use super::region::Region;
use super::samples::{Grid, Samples};
use super::side_curves::{SideCurves, greville, knot_vector};
use super::untangle::untangle;
use super::{DEGREE, Method, Options, Point, Untrimmed, corners};
use crate::nurbs::NurbsSurface;
use crate::{Error, TMesh};

/// The choices of corners that are tried.
const MOST_CHOICES: usize = 4;
/// The intervals along the longer side of the first net.
const INTERVALS: f64 = 4.0;
/// How often a net that folds is refined, and up to how many points. Beyond that, other corners are the better hope.
const MOST_REFINEMENTS: usize = 4;
const MOST_POINTS: usize = 1500;
/// Untangling a larger net would take minutes.
const MOST_NET: usize = 5000;
/// Maps that do not fold but then miss the tolerance, which takes long to find out.
const MOST_FITS: usize = 3;
/// A piece of a side has at least this share of the parameter, so that a tiny edge starts no sliver across the face.
const LEAST_SHARE: f64 = 0.04;
/// Kinks of opposite sides share a knot line if their parameters are nearer than this.
const SHARED_KINK: f64 = 0.03;

/// One side as pairs of a parameter and an arc length: its ends and its kinks.
#[derive(Clone)]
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
    let choices = corners::choices(region).into_iter().take(MOST_CHOICES);
    let mut failure = None;
    for patch in choices.filter_map(|corners| Patch::unfolded(&region.outline, corners).transpose()).take(MOST_FITS) {
        let fitted = patch.and_then(|patch| {
            let mesh = TMesh::grid(DEGREE, [&patch.curves[0].knots, &patch.curves[1].knots])?;
            fit(region, Method::Coons, mesh, |at| patch.at(at), options)
        });
        match fitted {
            Ok(untrimmed) => return Ok(untrimmed),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    let cause = "every map of a rectangle onto the face that was tried folds";
    Err(failure.unwrap_or_else(|| Error::FellShort(format!("{cause}; split the face"))))
}

/// The Coons sum at `[s, t]` of the sides that run along `s`, the sides that run along `t`, and the corners.
fn blend([s, t]: [f64; 2], along: [[Point; 2]; 2], corners: [[Point; 2]; 2]) -> Point {
    let mix = |[start, end]: [Point; 2], share: f64| start.lerp(&end, share);
    mix(along[0], t) + mix(along[1], s) - mix(corners.map(|ends| mix(ends, t)), s)
}

/// The two sides that run along each parameter.
#[derive(Clone)]
struct Border<'a> {
    outline: &'a Outline,
    sides: [[Side; 2]; 2],
}

impl Border<'_> {
    fn at(&self, axis: usize, t: f64) -> [Point; 2] {
        self.sides[axis].each_ref().map(|side| self.outline.at(side.arc(t)))
    }

    /// What `curves` miss of the sides.
    fn missing(&self, curves: &[SideCurves; 2], axis: usize, t: f64) -> [Point; 2] {
        let (wanted, found) = (self.at(axis, t), curves[axis].at(t));
        [wanted[0] - found[0], wanted[1] - found[1]]
    }

    fn lengths(&self) -> [f64; 2] {
        self.sides.each_ref().map(|pair| pair[0].length().midpoint(pair[1].length()))
    }

    fn first_knots(&self, axis: usize) -> Vec<f64> {
        let mut breaks: Vec<_> =
            self.sides[axis].iter().flat_map(|side| &side.0).map(|stop| (stop[0], DEGREE)).collect();
        breaks.sort_by(|a, b| a.0.total_cmp(&b.0));
        breaks.dedup();
        let lengths = self.lengths();
        knot_vector(&breaks, lengths[0].max(lengths[1]) / lengths[axis] / INTERVALS)
    }
}

/// A map of the unit square onto the region: a spline, plus a blend of what that misses of the border.
struct Patch<'a> {
    border: Border<'a>,
    curves: [SideCurves; 2],
    spline: NurbsSurface,
    /// The middles of the knot intervals in which it folds.
    folded: [Vec<f64>; 2],
}

impl<'a> Patch<'a> {
    /// A map with these corners, refined where it folds until it does not.
    fn unfolded(outline: &'a Outline, [a, b, c, d]: [f64; 4]) -> Result<Option<Self>, Error> {
        let arcs = [[[a, b], [d, c]], [[a + outline.length, d], [b, c]]];
        let mut sides = arcs.map(|pair| pair.map(|arcs| Side::new(outline, arcs)));
        sides.iter_mut().for_each(|[first, second]| second.align(first));
        let border = Border { outline, sides };
        let (mut knots, mut coarser) = ([0, 1].map(|axis| border.first_knots(axis)), None);
        for _ in 0..MOST_REFINEMENTS {
            let patch = Self::new(border.clone(), knots, coarser.as_ref())?;
            let middles = &patch.folded;
            if middles[0].is_empty() {
                return Ok(Some(patch));
            }
            knots = [0, 1].map(|axis| [&patch.curves[axis].knots[..], &middles[axis]].concat());
            knots.iter_mut().for_each(|knots| knots.sort_by(f64::total_cmp));
            if knots[0].len() * knots[1].len() > MOST_POINTS {
                break;
            }
            coarser = Some(patch);
        }
        Ok(None)
    }

    fn new(border: Border<'a>, [s, t]: [Vec<f64>; 2], coarser: Option<&Self>) -> Result<Self, Error> {
        let curves = [SideCurves::following(s, |s| border.at(0, s))?, SideCurves::following(t, |t| border.at(1, t))?];
        let sites = curves.each_ref().map(|curves| greville(&curves.knots));
        let ([width, height], corners) = ([sites[0].len(), sites[1].len()], [border.at(0, 0.0), border.at(0, 1.0)]);
        if width * height > MOST_NET {
            let cause = format!("the kinks and bends of the loop need a net of over {MOST_NET} points");
            return fell_short!("{cause}; smooth the loop or split the face");
        }
        let point = |(i, j): (usize, usize)| match coarser {
            Some(coarser) if (1..width - 1).contains(&i) && (1..height - 1).contains(&j) => {
                coarser.at([sites[0][i], sites[1][j]])
            }
            _ => blend([sites[0][i], sites[1][j]], [curves[0].points[i], curves[1].points[j]], corners),
        };
        let mut net: Vec<_> = (0..width * height).map(|n| point((n % width, n / width))).collect();
        let samples = curves.each_ref().map(|curves| Samples::new(&curves.knots));
        let [s, t] =
            [0, 1].map(|axis| samples[axis].at.iter().map(|&t| border.missing(&curves, axis, t)).collect::<Vec<_>>());
        let offset = |i: usize, j: usize| blend([samples[0].at[i], samples[1].at[j]], [s[i], t[j]], Default::default());
        let offsets = (0..s.len() * t.len()).map(|n| offset(n % s.len(), n / s.len())).collect();
        let grid = Grid { samples, offsets };
        untangle(&mut net, &grid, border.lengths(), border.outline.area());
        let points = net.iter().map(|point| [point.x, point.y, 0.0, 1.0]).collect();
        let spline = NurbsSurface::new([DEGREE; 2], curves.each_ref().map(|curves| curves.knots.clone()), points)?;
        Ok(Self { folded: grid.folded_intervals(&net), border, curves, spline })
    }

    fn at(&self, at: [f64; 2]) -> Point {
        let missing = [0, 1].map(|axis| self.border.missing(&self.curves, axis, at[axis]));
        Point::from_row_slice(&self.spline.at(at)[..2]) + blend(at, missing, Default::default())
    }
}
