//! Boxes for the places along a limb that no column can follow: elbows, and bodies that a thin limb leaves abruptly.

use crate::limbs::{Limb, Limbs};
use crate::probe::Probe;
use crate::profile::{Profile, Section, WAIST};
use crate::tidying::{merits, simplify};

/// Sections cut each other if a limb turns by more degrees within its radius to either side.
const ELBOW_DEGREES: f64 = 42.0;
/// A body is abrupt if the depth falls to this share of its own within this many of its depths.
const ABRUPT: (f64, f64) = (0.5, 1.6);
/// A ring needs two rounds, and shorter limbs may show a further place.
const MOST_ROUNDS: usize = 3;

/// How much section `n` needs a box: more than 1 if it does.
fn need(limb: &Limb, profile: &Profile, n: usize) -> f64 {
    let (own, at, length) = (profile.sections[n], limb.walker(), limb.length());
    let is_ring = limb.ends.is_none();
    let margin = if is_ring { length / 4.0 } else { own.along.min(length - own.along) };
    let [before, after] = [-1.0, 1.0].map(|sign| at(own.along + sign * own.radius.min(margin)) - own.centre);
    let turn = if margin > 0.5 * own.radius { (-before).angle(&after).to_degrees() } else { 0.0 };
    let apart = |other: &Section| {
        let along = (other.along - own.along).abs();
        if is_ring { along.min(length - along) } else { along }
    };
    let near = |depths: f64| profile.sections.iter().filter(move |other| apart(other) <= depths * own.depth);
    // A tip is thin too, but nothing leaves there.
    let is_passage = |other: &&Section| is_ring || other.along.min(length - other.along) > 3.0 * other.depth;
    let thinnest = near(ABRUPT.1).filter(is_passage).map(|other| other.depth).fold(own.depth, f64::min);
    let is_deepest = near(0.5).all(|other| other.depth <= own.depth);
    (turn / ELBOW_DEGREES).max(if is_deepest { ABRUPT.0 * own.depth / thinnest } else { 0.0 })
}

/// The points of a limb that need a box, each moved to the deepest place nearby, from its end to its start.
fn places(limb: &Limb, profile: &Profile) -> Vec<usize> {
    let (sections, last) = (&profile.sections, profile.sections.len() - 1);
    let apart = |a: usize, b: usize| (sections[a].along - sections[b].along).abs();
    let lies_beyond_waist = |n: usize| {
        let (end, between) = if n < profile.tube.start { (0, 0..n) } else { (last, n..last) };
        between.into_iter().any(|other| sections[other].depth < WAIST * sections[n].depth.min(sections[end].depth))
    };
    let candidates = (0..=last).filter(|n| profile.tube.contains(n) || lies_beyond_waist(*n));
    let mut needs: Vec<(f64, usize)> =
        candidates.clone().map(|n| (need(limb, profile, n), n)).filter(|need| need.0 > 1.0).collect();
    needs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut places: Vec<usize> = Vec::new();
    for (_, worst) in needs {
        let near = candidates.clone().filter(|&n| apart(n, worst) <= 0.5 * sections[worst].depth);
        let place = near.max_by(|&a, &b| sections[a].depth.total_cmp(&sections[b].depth)).unwrap_or(worst);
        if places.iter().all(|&other| apart(other, place) > 2.0 * sections[other].radius.max(sections[place].radius)) {
            places.push(place);
        }
    }
    // The first cut renumbers the points of a ring.
    places.truncate(if limb.ends.is_none() { 1 } else { last });
    places.sort_unstable_by(|a, b| b.cmp(a));
    places
}

/// Makes junctions of those places, and gives the profiles of the limbs that are left.
pub fn add_junctions(graph: &mut Limbs, probe: &Probe) -> Vec<Profile> {
    let mut profiles = Profile::all(graph, probe);
    for _ in 0..MOST_ROUNDS {
        let cuts =
            |limb: usize| places(&graph.limbs[limb], &profiles[limb]).into_iter().map(move |point| (limb, point));
        let places: Vec<(usize, usize)> = (0..profiles.len()).flat_map(cuts).collect();
        if places.is_empty() {
            break;
        }
        let given = graph.is_forced.len();
        places.into_iter().for_each(|(limb, point)| graph.cut(limb, point));
        // Each turn removes a limb. Those between the skeleton's own joints stay, since a user may have drawn them.
        loop {
            profiles = Profile::all(graph, probe);
            let mut merits = merits(&profiles, probe);
            let is_new = |limb: &Limb| limb.ends.is_some_and(|ends| ends.iter().any(|&joint| joint >= given));
            merits.iter_mut().zip(&graph.limbs).filter(|(_, limb)| !is_new(limb)).for_each(|(merit, _)| *merit = 1.0);
            if !simplify(graph, &merits) {
                break;
            }
        }
    }
    profiles
}
