//! Follows a rod from section to section, in steps that shorten where it bends.

use std::f64::consts::PI;

use tsolid_mesh::Point;

use super::section::{Section, Slicer};
use crate::axis::{Axis, Facet};

/// A spring of fifty turns takes fewer tries.
const MOST_TRIES: usize = 4000;
/// Each try visits every triangle. This many visits take some seconds.
const MOST_VISITS: usize = 400_000_000;
/// The shortest step over the section's radius, and the longest in the unit frame.
const SHORTEST: f64 = 0.15;
const LONGEST: f64 = 0.04;
/// The degrees by which a step may turn, and one that cannot be shortened, as at a kink of a coarse mesh.
const TURN: [f64; 2] = [12.0, 36.0];
/// The factor by which the area may change in one step, and along the whole rod.
const SWELLING: [f64; 2] = [1.25, 10.0];
/// A section is sought within this many times the radius of the last.
const REACH: f64 = 1.6;
/// On the inside of a bend, a step keeps at least this share of its length.
const INSIDE: f64 = 0.15;
/// The planes that are tried for the first section of a ring, and how often the best is then set square.
const FIRST_PLANES: usize = 6;
const SQUARINGS: usize = 3;

fn is_within(ratio: f64, factor: f64) -> bool {
    (1.0 / factor..factor).contains(&ratio)
}

/// The section one `step` on from the `last`, as square to the rod as it can be without crossing that.
fn next(slicer: &Slicer, last: &Section, step: f64) -> Option<Section> {
    let slice = |origin: Point, tangent: Point| {
        let turn = tangent - last.axis.direction;
        let lag = last.points().map(|point| (point - last.axis.origin).dot(&turn)).fold(f64::MIN_POSITIVE, f64::max);
        let direction = last.axis.direction + turn * ((1.0 - INSIDE) * last.axis.height(origin) / lag).clamp(0.0, 1.0);
        slicer.slice(Axis::facing(origin, direction.try_normalize(0.0)?, last.axis.across[0]), REACH * last.radius)
    };
    let rough = slice(last.axis.origin + step * last.tangent, last.tangent)?;
    let section = slice(rough.axis.origin, rough.tangent)?;
    (section.holes() == last.holes() && is_within(section.area / last.area, SWELLING[0])).then_some(section)
}

/// The sections from the `first` to the `last`, which for a ring is the same.
pub fn march(slicer: &Slicer, first: Section, last: Section) -> Option<Vec<Section>> {
    let (mut step, mut sections) = (SHORTEST * first.radius, vec![first]);
    for _ in 0..MOST_TRIES.min(MOST_VISITS / slicer.triangles().max(1)) {
        let (own, first) = (&sections[sections.len() - 1], &sections[0]);
        let (shortest, gap) = (SHORTEST * own.radius, last.axis.origin - own.axis.origin);
        let is_ahead = gap.dot(&own.tangent) > 0.0 && gap.cross(&own.tangent).norm() < own.radius.max(0.2 * gap.norm());
        let is_near = is_ahead && own.tangent.dot(&last.tangent) > 0.5 && sections.len() > 1;
        let most = TURN[usize::from(step <= shortest)].to_radians();
        let found = next(slicer, own, step).filter(|next| next.tangent.angle(&own.tangent) < most);
        // A section that reaches the last plane has gone too far.
        let is_clear = |next: &Section| {
            !is_near
                || gap.norm() > 2.0 * (own.radius + step)
                || next.points().all(|p| last.axis.height(p) < -shortest / 2.0)
        };
        match found.filter(is_clear) {
            Some(next) if is_within(next.area / first.area, SWELLING[1]) => {
                step = (1.5 * step).min(LONGEST).max(shortest);
                sections.push(next);
            }
            _ if step > shortest => step = (step / 2.0).max(shortest),
            _ => {
                let is_end = is_near && gap.norm() < REACH * own.radius && own.holes() == last.holes();
                let last = last.after(own);
                sections.push(last);
                return is_end.then_some(sections);
            }
        }
    }
    None
}

/// The least section of a ring through a `facet`.
pub fn first_of_ring(slicer: &Slicer, facet: &Facet) -> Option<Section> {
    let round = Axis::new(facet.centre(), facet.normal);
    let slice = |n: usize| {
        let (sine, cosine) = (PI * n as f64 / FIRST_PLANES as f64).sin_cos();
        slicer.slice(Axis::new(round.origin, cosine * round.across[0] + sine * round.across[1]), f64::INFINITY)
    };
    let least = (0..FIRST_PLANES).filter_map(slice).min_by(|a, b| a.radius.total_cmp(&b.radius))?;
    (0..SQUARINGS).try_fold(least, |own, _| slicer.slice(Axis::new(own.axis.origin, own.tangent), REACH * own.radius))
}
