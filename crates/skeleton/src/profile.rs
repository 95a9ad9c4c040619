//! Cross sections along a limb, and the stretch of it that is a tube of its own and not a part of a junction.

use std::ops::Range;

use rayon::prelude::*;
use tsolid_base::arc_lengths;
use tsolid_mesh::Point;

use crate::limbs::{Limb, Limbs};
use crate::probe::{Probe, across, fan};

/// Rays in a section. Fewer would miss the opening of a thin limb.
const RAYS: usize = 32;
/// A limb is still leaving its junction while its sections narrow faster than this.
const FLARE: f64 = 0.7;
/// A section is open if its longest ray has this many radii, and meets the surface at a smaller cosine than this.
const OPEN: (f64, f64) = (2.5, 0.65);
/// A tube is at least this long, over its radius.
const SHORTEST_TUBE: f64 = 0.5;
/// A waist is thinner than this share of the bodies that it joins.
pub const WAIST: f64 = 0.8;
/// The direction is that of a chord this many depths to either side, which evens out kinks.
const CHORD: f64 = 0.8;

#[derive(Clone, Copy)]
pub struct Section {
    pub centre: Point,
    pub tangent: Point,
    /// The arc length.
    pub along: f64,
    pub depth: f64,
    /// The longest ray.
    pub reach: f64,
    /// The median one.
    pub radius: f64,
    /// Whether it goes on out of sight, as in a curved wall.
    is_open: bool,
}

/// The place and direction of a section at each point of a limb.
pub fn axis(limb: &Limb, probe: &Probe) -> Vec<Section> {
    let (along, at) = (arc_lengths(&limb.points), limb.walker());
    let step = along[along.len() - 1] / (along.len() - 1) as f64;
    let section = |(&centre, &along): (&Point, &f64)| {
        let depth = probe.depth(centre);
        let half = (CHORD * depth).max(1.5 * step).min(0.25 * step * limb.points.len() as f64);
        let tangent = (at(along + half) - at(along - half)).try_normalize(0.0).unwrap_or(Point::z());
        Section { centre, tangent, along, depth, reach: depth, radius: depth, is_open: false }
    };
    limb.points.iter().zip(&along).map(section).collect()
}

impl Section {
    pub fn measured(self, probe: &Probe) -> Self {
        let ray = |direction: Point| (probe.reach(self.centre, direction), direction);
        let mut rays: Vec<(f64, Point)> = fan(self.tangent, across(self.tangent), RAYS).map(ray).collect();
        rays.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [radius, reach] = [RAYS / 2, RAYS - 1].map(|n| rays[n].0.max(self.depth));
        let is_open = reach > OPEN.0 * radius && probe.incidence(self.centre, rays[RAYS - 1].1) < OPEN.1;
        Self { reach, radius, is_open, ..self }
    }

    /// Whether `limb` passes through this section.
    fn holds(&self, limb: &Limb, probe: &Probe) -> bool {
        limb.points.windows(2).any(|pair| {
            let [a, b] = [0, 1].map(|n| (pair[n] - self.centre).dot(&self.tangent));
            let crossing = pair[0].lerp(&pair[1], a / (a - b));
            let is_within = a * b <= 0.0 && (crossing - self.centre).norm() < self.reach;
            is_within && probe.between(self.centre, crossing).is_none()
        })
    }
}

pub struct Profile {
    pub sections: Vec<Section>,
    /// The sections of the tube. There may be none.
    pub tube: Range<usize>,
    /// Whether each end is at a junction.
    pub is_joined: [bool; 2],
    /// Whether it is clearly thinner somewhere than at both ends.
    pub has_waist: bool,
}

/// How many of `sections`, which lead away from a junction, still belong to it.
fn in_junction(junction: &Section, sections: &[Section]) -> usize {
    let is_clear = |n: usize| {
        let own = &sections[n];
        let ahead = sections[n..].iter().map(|other| (other, (other.along - own.along).abs()));
        let mut near = ahead.take_while(|(_, distance)| *distance < own.reach);
        (own.centre - junction.centre).norm() >= 0.9 * junction.depth
            && near.all(|(other, distance)| other.reach > 0.85 * own.reach - FLARE * distance)
    };
    (0..sections.len()).position(is_clear).unwrap_or(sections.len())
}

impl Profile {
    pub fn all(graph: &Limbs, probe: &Probe) -> Vec<Self> {
        (0..graph.limbs.len()).into_par_iter().map(|limb| Self::of(graph, limb, probe)).collect()
    }

    fn of(graph: &Limbs, number: usize, probe: &Probe) -> Self {
        let (stars, is_joined, limb) = (graph.stars(), graph.joined()[number], &graph.limbs[number]);
        let sections: Vec<Section> = axis(limb, probe).into_par_iter().map(|section| section.measured(probe)).collect();
        let neighbours =
            || limb.ends.into_iter().flatten().flat_map(|joint| &stars[joint]).filter(|end| end.0 != number);
        let is_shared = |section: &Section| {
            section.is_open || neighbours().any(|&(other, _)| section.holds(&graph.limbs[other], probe))
        };
        // A tube ends at its tip, and otherwise is the longest stretch of closed sections that hold no other limb.
        let (count, shared): (_, Vec<usize>) =
            (sections.len(), (0..sections.len()).filter(|&n| is_shared(&sections[n])).collect());
        let starts = [0].into_iter().chain(shared.iter().map(|n| n + 1));
        let stretches = starts.zip(shared.iter().copied().chain([count])).map(|(start, end)| start..end);
        let mut tube = stretches.max_by_key(Range::len).unwrap_or(0..count);
        tube = (if is_joined[0] { tube.start } else { 0 })..(if is_joined[1] { tube.end } else { count });
        if is_joined[0] {
            tube.start += in_junction(&sections[0], &sections[tube.clone()]);
        }
        if is_joined[1] {
            let backwards: Vec<Section> = sections[tube.clone()].iter().rev().copied().collect();
            tube.end -= in_junction(&sections[count - 1], &backwards);
        }
        let narrows = |size: fn(&Section) -> f64| {
            sections.iter().map(size).fold(f64::INFINITY, f64::min)
                < WAIST * size(&sections[0]).min(size(&sections[count - 1]))
        };
        let has_waist = narrows(|section| section.depth) || narrows(|section| section.radius);
        Self { sections, tube, is_joined, has_waist }
    }

    /// The sections of the tube. A limb that has hardly any, as a neck or a tight loop, takes some round its narrowest.
    pub fn tube_sections(&self) -> &[Section] {
        let (sections, count) = (&self.sections, self.sections.len());
        let among = if self.tube.is_empty() { count / 5..count - count / 5 } else { self.tube.clone() };
        let middle = among.min_by(|&a, &b| sections[a].reach.total_cmp(&sections[b].reach)).unwrap_or(0);
        let half = SHORTEST_TUBE / 2.0 * sections[middle].radius * count as f64 / sections[count - 1].along;
        let half = (half as usize).min(count / 6).max(1);
        // The junctions keep some space behind the ends of their tubes.
        let middle = middle.min(count - 1 - count / 4 - half).max(count / 4 + half);
        match self.tube.len() > 2 * half {
            true => &sections[self.tube.clone()],
            false => &sections[middle.saturating_sub(half)..(middle + half + 1).min(count)],
        }
    }

    /// The length of the tube, as far as the surface at a tip, over its radius.
    pub fn slenderness(&self, probe: &Probe) -> f64 {
        let tube = &self.sections[self.tube.clone()];
        let (Some(first), Some(last)) = (tube.first(), tube.last()) else { return 0.0 };
        // Between junctions, a section that is wide in any direction may be cutting through one body that they share.
        let girth = |section: &Section| if self.is_joined == [true; 2] { section.reach } else { section.radius };
        let caps = [(first, -1.0), (last, 1.0)].into_iter().zip(self.is_joined).filter(|(_, is_joined)| !is_joined);
        let caps: f64 =
            caps.map(|((end, sign), _)| probe.reach(end.centre, end.tangent * sign).min(2.0 * end.radius)).sum();
        (last.along - first.along + caps) * tube.len() as f64 / tube.iter().map(girth).sum::<f64>()
    }
}
