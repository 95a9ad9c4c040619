//! The junctions as parts of the solid: each is a room, closed by the mouths of its tubes.

use rayon::prelude::*;
use tsolid_mesh::Point;

use crate::course::{Course, Section};
use crate::limbs::Limbs;
use crate::probe::{Probe, spiral};
use crate::tidying::simplify;

const RAYS: usize = 200;
const CENTRING_STEPS: usize = 2;

/// A junction, or a body without limbs.
pub struct Room {
    /// The limbs that end there, and with which end.
    pub star: Vec<(usize, usize)>,
    /// The section where each leaves, facing away.
    pub mouths: Vec<Section>,
    pub centre: Point,
    /// Points of the surface in sight of the centre.
    pub seen: Vec<Point>,
}

/// The rays from `centre` to the surface or to a mouth, and whether each reaches the surface.
fn survey(centre: Point, mouths: &[Section], probe: &Probe) -> Vec<(Point, bool)> {
    let ray = |direction: Point| {
        let through = |mouth: &Section| {
            let distance = (mouth.centre - centre).dot(&mouth.tangent) / direction.dot(&mouth.tangent);
            let is_inside = distance > 0.0 && (centre + direction * distance - mouth.centre).norm() < 1.2 * mouth.reach;
            (is_inside && direction.dot(&mouth.tangent) > 0.0).then_some((distance, false))
        };
        let ends =
            probe.exit(centre, direction).map(|exit| (exit, true)).into_iter().chain(mouths.iter().filter_map(through));
        ends.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(distance, is_surface)| (direction * distance, is_surface))
    };
    spiral(RAYS).filter_map(ray).collect()
}

impl Room {
    /// Moves the `centre` towards the centroid of what it sees.
    fn new(mut centre: Point, star: Vec<(usize, usize)>, courses: &[Course], probe: &Probe) -> Self {
        let mouth = |&(limb, end): &(usize, usize)| {
            let sections = courses[limb].tube_sections();
            let mut section = sections[end * (sections.len() - 1)];
            section.tangent *= [1.0, -1.0][end];
            section
        };
        let mouths: Vec<Section> = star.iter().map(mouth).collect();
        let mut rays = survey(centre, &mouths, probe);
        for _ in 0..CENTRING_STEPS {
            let cones = || rays.iter().map(|(ray, _)| (ray * 0.75, ray.norm().powi(3)));
            let moved = centre
                + cones().map(|(at, volume)| at * volume).sum::<Point>() / cones().map(|cone| cone.1).sum::<f64>();
            let is_in_sight = moved.sum().is_finite() && probe.between(centre, moved).is_none();
            if is_in_sight && probe.depth(moved) > 0.7 * probe.depth(centre) {
                (centre, rays) = (moved, survey(moved, &mouths, probe));
            }
        }
        Self { star, mouths, centre, seen: rays.into_iter().filter(|ray| ray.1).map(|ray| centre + ray.0).collect() }
    }

    /// The rooms of `graph`, once junctions that turn out to be in one room have been merged.
    pub fn all(graph: &mut Limbs, courses: &mut Vec<Course>, probe: &Probe) -> Vec<Self> {
        // Each turn removes a limb, or is the last.
        loop {
            let junction = |star: Vec<(usize, usize)>| {
                let &(limb, end) = star.first().filter(|&&(limb, end)| courses[limb].is_joined[end])?;
                Some((courses[limb].sections[end * (courses[limb].sections.len() - 1)].centre, star))
            };
            let lumps = graph.lumps.iter().map(|&centre| (centre, Vec::new()));
            let joints: Vec<_> = graph.stars().into_iter().filter_map(junction).chain(lumps).collect();
            let rooms: Vec<Self> =
                joints.into_par_iter().map(|(point, star)| Self::new(point, star, courses, probe)).collect();

            let mut centres = vec![[None; 2]; graph.limbs.len()];
            for room in &rooms {
                room.star.iter().for_each(|&(limb, end)| centres[limb][end] = Some(room.centre));
            }
            let apart = |[a, b]: [Option<Point>; 2]| Some((a? - b?).norm() / probe.depth(a?).max(probe.depth(b?)));
            if !simplify(graph, &centres.into_iter().map(|ends| apart(ends).unwrap_or(1.0)).collect::<Vec<_>>()) {
                return rooms;
            }
            *courses = Course::all(graph, probe);
        }
    }
}
