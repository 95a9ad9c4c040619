//! The clean-up that the thesis leaves to its user: spurs go, nearby junctions merge, and limbs reach their tips.

use rayon::prelude::*;
use tsolid_mesh::Point;

use crate::limbs::{Limb, Limbs};
use crate::probe::{Probe, across, fan, spiral};
use crate::profile::{Profile, Section, axis};

/// A limb that stands out by fewer of its radii is a bump.
const BUMP: f64 = 1.8;
/// Two junctions with a shorter tube between them, over its radius, are one.
const BRIDGE: f64 = 0.4;
/// Each round changes every junction at most once.
const MOST_ROUNDS: usize = 60;
const CENTRING_SWEEPS: usize = 5;

/// Moves each point of a limb, but for its junctions, to where `moved` says.
fn shift(limb: &mut Limb, is_joined: [bool; 2], moved: Vec<Point>) {
    let last = moved.len() - 1;
    let ends = [0, last].map(|n| limb.points[n]);
    limb.points = moved;
    (0..2).filter(|&end| is_joined[end]).for_each(|end| limb.points[end * last] = ends[end]);
    if limb.ends.is_none() {
        limb.points[last] = limb.points[0];
    }
}

/// Draws a limb to the middle of the solid, and smooths it on the scale of its depth.
fn centre(limb: &mut Limb, is_joined: [bool; 2], probe: &Probe, spacing: f64) {
    for sweep in 0..2 * CENTRING_SWEEPS + 1 {
        *limb = limb.resampled(spacing);
        let (at, length) = (limb.walker(), limb.length());
        let smoothed = |section: Section| {
            let margin = if limb.ends.is_some() { section.along.min(length - section.along) } else { length / 8.0 };
            let half = (0.6 * section.depth).max(1.5 * spacing).min(margin);
            let sum: Point = (-4..=4).map(|n| at(section.along + half * f64::from(n) / 4.0)).sum();
            probe.inside(sum / 9.0, 2.0 * spacing)
        };
        let centred = |section: Section| {
            let step = probe.centring(section.centre, fan(section.tangent, across(section.tangent), 8));
            // Near a junction, sections run into the other limbs.
            let free = [section.along, length - section.along].into_iter().zip(is_joined).filter(|end| end.1);
            let share = free.map(|(distance, _)| distance / (2.0 * section.depth + spacing)).fold(1.0, f64::min);
            section.centre + step.cap_magnitude(0.15 * section.depth + 0.3 * spacing) * share
        };
        let sections = axis(limb, probe).into_iter();
        let moved = if sweep % 2 == 0 { sections.map(smoothed).collect() } else { sections.map(centred).collect() };
        drop(at);
        shift(limb, is_joined, moved);
    }
}

fn centre_all(graph: &mut Limbs, probe: &Probe, spacing: f64) {
    let settled =
        |point: Point| (0..3).fold(probe.inside(point, 2.0 * spacing), |p, _| p + probe.centring(p, spiral(40)));
    graph.lone_nodes.iter_mut().for_each(|node| *node = settled(*node));
    let joined = graph.joined();
    graph.limbs.par_iter_mut().zip(joined).for_each(|(limb, is_joined)| {
        for n in [0, limb.points.len() - 1] {
            limb.points[n] = probe.inside(limb.points[n], 2.0 * spacing);
        }
        centre(limb, is_joined, probe, spacing);
    });
}

/// The flow draws tips back. This walks the last one on, from section to section, until the surface is a radius ahead.
fn extend(limb: &mut Limb, probe: &Probe, spacing: f64) {
    let Some(mut section) = axis(limb, probe).pop() else { return };
    let (mut length, most) = (0.0, 4.0 * section.measured(probe).radius);
    while length < most && probe.reach(section.centre, section.tangent) > section.measured(probe).radius + spacing {
        let ahead = section.centre + section.tangent * spacing;
        let step = probe.centring(ahead, fan(section.tangent, across(section.tangent), 8)).cap_magnitude(0.5 * spacing);
        let depth = probe.depth(ahead + step);
        section.tangent = (section.tangent * depth.max(spacing) + step).normalize();
        (section.centre, section.depth, length) = (ahead + step, depth, length + spacing);
        limb.points.push(section.centre);
    }
}

/// How well each limb deserves to stay: 1 is just enough.
pub fn merits(profiles: &[Profile], probe: &Probe) -> Vec<f64> {
    let merit = |profile: &Profile| match profile.is_joined {
        [true, true] if profile.has_waist => f64::INFINITY,
        [true, true] => profile.slenderness(probe) / BRIDGE,
        _ => profile.slenderness(probe) / BUMP,
    };
    profiles.iter().map(merit).collect()
}

/// Removes the limbs to a tip, and contracts those between junctions, whose `merits` are under 1. The worst go first.
pub fn simplify(graph: &mut Limbs, merits: &[f64]) -> bool {
    let (stars, joined) = (graph.stars(), graph.joined());
    let is_spur = |n: usize| joined[n].contains(&false) && graph.limbs[n].ends.is_some();
    let mut poor: Vec<usize> = (0..merits.len()).filter(|&n| merits[n] < 1.0).collect();
    let length = |n: usize| graph.limbs[n].length();
    poor.sort_by(|&a, &b| merits[a].total_cmp(&merits[b]).then(length(a).total_cmp(&length(b))));
    // A junction may vanish with its spur, so those go before any is merged.
    if poor.iter().any(|&n| is_spur(n)) {
        poor.retain(|&n| is_spur(n));
    }
    let (mut is_changed, mut is_gone) = (vec![false; stars.len()], vec![false; merits.len()]);
    for n in poor {
        let Some([a, b]) = graph.limbs[n].ends.filter(|&[a, b]| a != b && !is_changed[a] && !is_changed[b]) else {
            continue;
        };
        (is_changed[a], is_changed[b], is_gone[n]) = (true, true, true);
        let (points, degrees) = (graph.limbs[n].points.clone(), [a, b].map(|joint| stars[joint].len()));
        // Two junctions meet nearer to the one with more branches.
        let pulls = degrees.map(|degree| degree.saturating_sub(2) * 8 + 1);
        let middle = (points.len() - 1) * pulls[1] / (pulls[0] + pulls[1]);
        if degrees == [1, 1] {
            graph.lone_nodes.push(points[points.len() / 2]);
        } else if joined[n] == [true; 2] {
            graph.is_forced[a.min(b)] = graph.is_forced[a] || graph.is_forced[b];
            let halves = [points[..=middle].to_vec(), points[middle..].iter().rev().copied().collect()];
            for (joint, half) in [a, b].into_iter().zip(&halves) {
                for &(other, end) in stars[joint].iter().filter(|star| star.0 != n) {
                    let limb = &mut graph.limbs[other];
                    (end..1).for_each(|_| limb.reverse());
                    limb.points.extend(&half[1..]);
                    limb.ends.iter_mut().for_each(|ends| ends[1] = a.min(b));
                    (end..1).for_each(|_| limb.reverse());
                }
            }
        }
    }
    let mut removals = is_gone.iter();
    graph.limbs.retain(|_| removals.next() == Some(&false));
    is_gone.contains(&true)
}

pub fn tidy(mut graph: Limbs, probe: &Probe, spacing: f64) -> Limbs {
    // Most spurs and bridges of the raw graph are too short to have sections.
    for _ in 0..MOST_ROUNDS {
        let merits: Vec<f64> = graph.limbs.iter().map(|limb| limb.length() / (2.0 * spacing)).collect();
        if !simplify(&mut graph, &merits) {
            break;
        }
        graph.chain();
    }
    for round in 0..=MOST_ROUNDS {
        centre_all(&mut graph, probe, spacing);
        let merits = merits(&Profile::all(&graph, probe), probe);
        if round == MOST_ROUNDS || !simplify(&mut graph, &merits) {
            break;
        }
        graph.chain();
    }
    let stars = graph.stars();
    for limb in &mut graph.limbs {
        for _ in 0..2 {
            if limb.ends.is_some_and(|ends| stars[ends[1]].len() == 1) {
                extend(limb, probe, spacing);
            }
            limb.reverse();
        }
    }
    graph
}
