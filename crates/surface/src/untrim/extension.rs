//! Edge interval extension (Liu 2015, §5.2.1).
//!
//! Rows of elements run along one parameter, `x`, from a left to a right side of the loop. Each keeps the columns that
//! are inside the loop, and its end intervals are extended to the sides of the rectangle. Every row of anchors then has
//! a whole univariate basis, and its control points ascend, so the map `x = Σ N_j(η) x_j(ξ)`, `y = η` cannot fold.

use std::collections::BTreeSet;

use super::fit::fit;
use super::region::Region;
use super::side_curves::{SideCurves, greville, knot_vector};
use super::{DEGREE, Method, Options, Point, ROUNDING, Untrimmed};
use crate::{Error, Scheme, Segment, TMesh, TSpline};

/// The sine of the least angle, 10°, at which the trim may cross the rows. Elements beside it are sheared that much.
const LEAST_CROSSING: f64 = 0.17;
/// The longest interval before extension, in a loop of size 1.
const LONGEST_INTERVAL: f64 = 1.0 / 7.0;
/// A knot of the surface that is nearer than this to a side, a kink or another knot would leave a sliver.
const LEAST_INTERVAL: f64 = 2e-3;
/// An element that the trim leaves less of than this is removed, and its neighbour extended.
const LEAST_SHARE: f64 = 0.3;
/// Bisections of a side in the search for a row, before one secant step.
const BISECTIONS: usize = 26;

/// The loop as two sides that every row crosses once.
struct Rows<'a> {
    region: &'a Region<'a>,
    /// The parameter along the rows.
    axis: usize,
    /// The arc lengths at the bottom and the top of the left and the right side.
    sides: [[f64; 2]; 2],
    bounds: [Point; 2],
    /// The furthest that a row is extended.
    reach: f64,
}

/// Turns the plane so that `axis` becomes `x`.
fn turned(axis: usize, at: Point) -> Point {
    if axis == 0 { at } else { Point::new(at.y, -at.x) }
}

pub(super) fn convert(region: &Region, options: &Options) -> Result<Untrimmed, Error> {
    if region.seam.is_some() {
        return fell_short!("edge interval extension cannot make a hole; use --method coons");
    }
    // Remark 4.1: the direction with the shortest extension distorts least.
    let rows = (0..2).filter_map(|axis| Rows::new(region, axis)).min_by(|a, b| a.reach.total_cmp(&b.reach));
    let cause = "no family of parameter lines runs from an edge of the face and crosses the trim at 10° or more";
    let Some(rows) = rows else { return fell_short!("{cause}; use --method coons") };
    rows.convert(options)
}

impl<'a> Rows<'a> {
    fn new(region: &'a Region, axis: usize) -> Option<Self> {
        let outline = &region.outline;
        let samples: Vec<_> = outline.samples().into_iter().map(|(arc, at)| (arc, turned(axis, at))).collect();
        let corners = outline.bounds().map(|corner| turned(axis, corner));
        let bounds = [corners[0].inf(&corners[1]), corners[0].sup(&corners[1])];
        // The first and last kink of the bottom and of the top, anticlockwise.
        let edge = |end: usize| {
            let kinks = outline.kinks.iter().map(|kink| (kink.at, turned(axis, outline.at(kink.at))));
            let level = kinks.filter(move |(_, at)| (at.y - bounds[end].y).abs() <= ROUNDING);
            let order = |a: &(f64, Point), b: &(f64, Point)| (a.1.x - b.1.x).total_cmp(&0.0);
            Some([level.clone().min_by(order)?.0, level.max_by(order)?.0])
        };
        let (bottom, top) = (edge(0)?, edge(1)?);
        let onward = |arc: f64| bottom[0] + (arc - bottom[0]).rem_euclid(outline.length);
        let sides = [[bottom[0] + outline.length, onward(top[0])], [onward(bottom[1]), onward(top[1])]];
        let mut reach = 0.0_f64;
        for (&(arc, at), &(_, next)) in samples.iter().zip(samples.iter().cycle().skip(1)) {
            let (step, middle) = (next - at, onward(arc + (next - at).norm() / 2.0));
            let is_regular = match [sides[1][0], sides[1][1], sides[0][1]].iter().filter(|&&end| end < middle).count() {
                0 => at.y - bounds[0].y <= ROUNDING,
                2 => bounds[1].y - at.y <= ROUNDING,
                part => {
                    reach = reach.max((bounds[usize::from(part == 1)].x - at.x).abs());
                    step.y * (2.0 - part as f64) >= LEAST_CROSSING * step.norm()
                }
            };
            if !is_regular {
                return None;
            }
        }
        // Only one end may collapse to a point.
        (bottom[0] != bottom[1] || top[0] != top[1]).then_some(Self { region, axis, sides, bounds, reach })
    }

    fn at(&self, arc: f64) -> Point {
        turned(self.axis, self.region.outline.at(arc))
    }

    /// Where the row at `y` meets the left or the right side.
    fn end(&self, side: usize, y: f64) -> Point {
        let mut arcs = self.sides[side];
        for _ in 0..BISECTIONS {
            let middle = arcs[0].midpoint(arcs[1]);
            arcs[usize::from(self.at(middle).y > y)] = middle;
        }
        let [low, high] = arcs.map(|arc| self.at(arc));
        let share = if high.y > low.y { ((y - low.y) / (high.y - low.y)).clamp(0.0, 1.0) } else { 0.0 };
        Point::new(low.lerp(&high, share).x, y)
    }

    /// The knots along `x` or `y`: triple ones at `kinks`, and those of the surface with their continuity.
    fn knots(&self, direction: usize, kinks: Vec<f64>, longest: f64) -> Vec<f64> {
        let (surface, axis) = (self.region.surface, direction ^ self.axis);
        let [low, high] = self.bounds.map(|corner| corner[direction]);
        let own = surface.knots()[axis].chunk_by(|a, b| a == b).map(|run| {
            let repeats = (run.len() + DEGREE).saturating_sub(surface.degree()[axis]).clamp(1, DEGREE);
            (turned(self.axis, self.region.frame.plane([run[0]; 2]))[direction], repeats, LEAST_INTERVAL)
        });
        let mut breaks = vec![(low, 0), (high, 0)];
        for (at, repeats, apart) in kinks.into_iter().map(|at| (at, DEGREE, ROUNDING)).chain(own) {
            let next = breaks.partition_point(|other| other.0 < at);
            if low < at && at < high && breaks[next - 1..=next].iter().all(|other| (other.0 - at).abs() > apart) {
                breaks.insert(next, (at, repeats));
            }
        }
        knot_vector(&breaks, longest)
    }

    fn convert(&self, options: &Options) -> Result<Untrimmed, Error> {
        let ([left, right], outline) = (self.sides, &self.region.outline);
        let kinks = [[left[1], left[0]], right].into_iter().flat_map(|arcs| outline.kinks_between(arcs));
        let rows = self.knots(1, kinks.map(|arc| self.at(arc).y).collect(), LONGEST_INTERVAL);
        let curves = SideCurves::following(rows, |y| [0, 1].map(|side| self.end(side, y)))?;
        let columns = self.knots(0, Vec::new(), LONGEST_INTERVAL);
        let (mesh, kept) = extended(&columns, &curves)?;

        // The second and third coordinate are the functions of the left and the right side.
        let mut points = Vec::new();
        for (ends, inner) in curves.points.iter().zip(kept) {
            let row = greville(&[&[ends[0].x; DEGREE + 1], &inner[..], &[ends[1].x; DEGREE + 1]].concat());
            let point = |n: usize| [row[n], f64::from(n == 0), f64::from(n + 1 == row.len()), 1.0];
            points.extend((0..row.len()).map(point));
        }
        let plane = TSpline::new(mesh.clone(), Scheme::AnalysisSuitable, points)?.evaluator()?;
        let map = move |[xi, y]: [f64; 2]| {
            let [x, shares @ .., _] = plane.at([xi, y]);
            let near = (0..2).filter(|&side| shares[side] != 0.0);
            let x = x + near.map(|side| shares[side] * (self.end(side, y).x - curves.at(y)[side].x)).sum::<f64>();
            if self.axis == 0 { Point::new(x, y) } else { Point::new(-y, x) }
        };
        fit(self.region, Method::Extension, mesh, map, options)
    }
}

/// The mesh without the edges of removed elements, and the inner knots that each row of anchors keeps.
fn extended(columns: &[f64], curves: &SideCurves) -> Result<(TMesh, Vec<Vec<f64>>), Error> {
    let (rows, count) = (&curves.knots, curves.points.len());
    let whole = [0.0, columns.len() as f64 - 1.0];
    let mut segments: Vec<_> = (0..rows.len()).map(|n| Segment { axis: 1, line: n as f64, span: whole }).collect();
    let mut kept = vec![BTreeSet::new(); count];
    for band in rows.windows(2).filter(|band| band[0] < band[1]) {
        let span = [rows.partition_point(|&y| y < band[0]), rows.partition_point(|&y| y <= band[1]) - 1];
        // The anchors of function `n` lie on knot `n + 2`.
        let anchors = span[0].saturating_sub(2)..(span[1] - 1).min(count);
        let left = curves.points[anchors.clone()].iter().map(|ends| ends[0].x).fold(f64::NEG_INFINITY, f64::max);
        let right = curves.points[anchors.clone()].iter().map(|ends| ends[1].x).fold(f64::INFINITY, f64::min);
        for (n, &x) in columns.iter().enumerate().take(columns.len() - DEGREE - 1).skip(DEGREE + 1) {
            let before = columns[columns.partition_point(|&other| other < x) - 1];
            let after = columns[columns.partition_point(|&other| other <= x)];
            if x - left > LEAST_SHARE * (x - before) && right - x > LEAST_SHARE * (after - x) {
                segments.push(Segment { axis: 0, line: n as f64, span: span.map(|end| end as f64) });
                kept[anchors.clone()].iter_mut().for_each(|row| _ = row.insert(n));
            }
        }
    }
    let knots = |row: BTreeSet<usize>| row.into_iter().map(|n| columns[n]).collect();
    Ok((TMesh::from_segments(DEGREE, [columns, rows], segments)?, kept.into_iter().map(knots).collect()))
}
