//! The clean-up that the thesis leaves to its user: twigs go, nearby junctions merge, and limbs reach their tips.

use rayon::prelude::*;
use tsolid_mesh::Point;

use crate::course::{Course, axis};
use crate::limbs::{Limb, Limbs};
use crate::probe::{Probe, across, fan, spiral};

/// A limb that stands out by fewer of its radii is a bump.
const BUMP: f64 = 1.8;
/// Two junctions with a shorter tube between them, over its radius, are one.
const BRIDGE: f64 = 0.3;
/// Each round changes every junction at most once.
const MOST_ROUNDS: usize = 60;
const CENTRING_SWEEPS: usize = 8;

/// Draws a limb to the middle of the solid and smooths it. Its junctions stay.
fn centre(limb: &mut Limb, is_joined: [bool; 2], probe: &Probe, spacing: f64) {
    for _ in 0..CENTRING_SWEEPS {
        *limb = limb.resampled(spacing);
        let (last, at) = (limb.points.len() - 1, limb.walker());
        let length = limb.length();
        let moved = |(n, section): (usize, crate::course::Section)| {
            if (n == 0 && is_joined[0]) || (n == last && is_joined[1]) {
                return section.centre;
            }
            let room = if limb.ends.is_some() { section.along.min(length - section.along) } else { length / 8.0 };
            let half = (0.5 * section.depth).max(spacing).min(room);
            let smooth = (at(section.along - half) + at(section.along + half) + section.centre) / 3.0;
            let point = probe.inside(smooth, 2.0 * spacing);
            let step = probe.centring(point, fan(section.tangent, across(section.tangent), 8));
            // Near a junction, sections run into the other limbs.
            let free = [section.along, length - section.along].into_iter().zip(is_joined).filter(|end| end.1);
            point + step * free.map(|(distance, _)| distance / (2.0 * section.depth + spacing)).fold(1.0, f64::min)
        };
        let mut points: Vec<Point> = axis(limb, probe).into_iter().enumerate().map(moved).collect();
        if limb.ends.is_none() {
            points[last] = points[0];
        }
        drop(at);
        limb.points = points;
    }
}

fn centre_all(graph: &mut Limbs, probe: &Probe, spacing: f64) {
    let stars = graph.stars();
    let settled =
        |point: Point| (0..3).fold(probe.inside(point, 2.0 * spacing), |p, _| p + probe.centring(p, spiral(40)));
    graph.lumps.iter_mut().for_each(|lump| *lump = settled(*lump));
    graph.limbs.par_iter_mut().for_each(|limb| {
        let is_joined = limb.ends.map_or([false; 2], |ends| ends.map(|joint| stars[joint].len() > 1));
        for n in [0, limb.points.len() - 1].into_iter().zip(is_joined).filter(|end| end.1).map(|end| end.0) {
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

/// Removes the limbs to a tip, and contracts those between junctions, whose `merits` are under 1. The worst go first.
fn simplify(graph: &mut Limbs, merits: &[f64]) -> bool {
    let stars = graph.stars();
    let is_twig = |n: usize| graph.limbs[n].ends.is_some_and(|ends| ends.iter().any(|&joint| stars[joint].len() == 1));
    let mut poor: Vec<usize> = (0..merits.len()).filter(|&n| merits[n] < 1.0).collect();
    poor.sort_by(|&a, &b| {
        merits[a].total_cmp(&merits[b]).then(graph.limbs[a].length().total_cmp(&graph.limbs[b].length()))
    });
    // A junction may vanish with its twig, so those go before any is merged.
    if poor.iter().any(|&n| is_twig(n)) {
        poor.retain(|&n| is_twig(n));
    }
    let (mut is_changed, mut is_gone) = (vec![false; stars.len()], vec![false; merits.len()]);
    for n in poor {
        let Some([a, b]) = graph.limbs[n].ends.filter(|&[a, b]| a != b && !is_changed[a] && !is_changed[b]) else {
            continue;
        };
        (is_changed[a], is_changed[b], is_gone[n]) = (true, true, true);
        let (points, degrees) = (graph.limbs[n].points.clone(), [a, b].map(|joint| stars[joint].len()));
        let middle = (points.len() - 1) * (degrees[1] - 1) / (degrees[0] + degrees[1] - 2).max(1);
        if degrees == [1, 1] {
            graph.lumps.push(points[points.len() / 2]);
        } else if !degrees.contains(&1) {
            let halves: [Vec<Point>; 2] =
                [points[..=middle].to_vec(), points[middle..].iter().rev().copied().collect()];
            for (joint, half) in [a, b].into_iter().zip(&halves) {
                for &(other, end) in stars[joint].iter().filter(|star| star.0 != n) {
                    let limb = &mut graph.limbs[other];
                    (end..1).for_each(|_| limb.reverse());
                    limb.points.extend(&half[1..]);
                    limb.ends.iter_mut().for_each(|ends| ends[1] = a);
                    (end..1).for_each(|_| limb.reverse());
                }
            }
        }
    }
    let mut fates = is_gone.iter();
    graph.limbs.retain(|_| fates.next() == Some(&false));
    graph.chain();
    is_gone.contains(&true)
}

pub fn tidy(mut graph: Limbs, probe: &Probe, spacing: f64) -> Limbs {
    // Most twigs and bridges of the raw graph are too short to have sections.
    for _ in 0..MOST_ROUNDS {
        let merits: Vec<f64> = graph.limbs.iter().map(|limb| limb.length() / (2.0 * spacing)).collect();
        if !simplify(&mut graph, &merits) {
            break;
        }
    }
    for round in 0..=MOST_ROUNDS {
        centre_all(&mut graph, probe, spacing);
        let merit =
            |course: &Course| course.slenderness(probe) / if course.is_joined == [true; 2] { BRIDGE } else { BUMP };
        let merits: Vec<f64> = Course::all(&graph, probe).iter().map(merit).collect();
        if round == MOST_ROUNDS || !simplify(&mut graph, &merits) {
            break;
        }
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
