//! The junctions as parts of the solid: each is a region bounded by the cross-sections of its branches.

use rayon::prelude::*;
use tsolid_mesh::Point;

use crate::limbs::Limbs;
use crate::probe::{Probe, spiral};
use crate::profile::{Profile, Section};
use crate::tidying::simplify;

const RAYS: usize = 200;
const CENTRING_STEPS: usize = 2;

/// A junction, or a body without limbs.
pub struct JunctionRegion {
    /// The limbs that end there, and with which end.
    pub star: Vec<(usize, usize)>,
    /// The section where each leaves, facing away.
    pub cross_sections: Vec<Section>,
    pub centre: Point,
    /// Points of the surface in sight of the centre.
    pub seen: Vec<Point>,
}

/// The rays from `centre` to the surface or to a cross-section, and whether each reaches the surface.
fn cast_rays(centre: Point, cross_sections: &[Section], probe: &Probe) -> Vec<(Point, bool)> {
    let ray = |direction: Point| {
        let through = |section: &Section| {
            let distance = (section.centre - centre).dot(&section.tangent) / direction.dot(&section.tangent);
            let is_inside =
                distance > 0.0 && (centre + direction * distance - section.centre).norm() < 1.2 * section.reach;
            (is_inside && direction.dot(&section.tangent) > 0.0).then_some((distance, false))
        };
        let to_surface = probe.exit(centre, direction).map(|exit| (exit, true));
        let ends = to_surface.into_iter().chain(cross_sections.iter().filter_map(through));
        ends.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(distance, is_surface)| (direction * distance, is_surface))
    };
    spiral(RAYS).filter_map(ray).collect()
}

impl JunctionRegion {
    /// Moves the `centre` towards the centroid of what it sees.
    fn new(mut centre: Point, star: Vec<(usize, usize)>, profiles: &[Profile], probe: &Probe) -> Self {
        let end_section = |&(limb, end): &(usize, usize)| {
            let sections = profiles[limb].tube_sections();
            let mut section = sections[end * (sections.len() - 1)];
            section.tangent *= [1.0, -1.0][end];
            section
        };
        let cross_sections: Vec<Section> = star.iter().map(end_section).collect();
        let mut rays = cast_rays(centre, &cross_sections, probe);
        for _ in 0..CENTRING_STEPS {
            let cones = || rays.iter().map(|(ray, _)| (ray * 0.75, ray.norm().powi(3)));
            let moved = centre
                + cones().map(|(at, volume)| at * volume).sum::<Point>() / cones().map(|cone| cone.1).sum::<f64>();
            let is_in_sight = moved.sum().is_finite() && probe.between(centre, moved).is_none();
            if is_in_sight && probe.depth(moved) > 0.7 * probe.depth(centre) {
                (centre, rays) = (moved, cast_rays(moved, &cross_sections, probe));
            }
        }
        let seen = rays.into_iter().filter(|ray| ray.1).map(|ray| centre + ray.0).collect();
        Self { star, cross_sections, centre, seen }
    }

    /// The junction regions of `graph`, once junctions that turn out to be in one region have been merged.
    pub fn all(graph: &mut Limbs, profiles: &mut Vec<Profile>, probe: &Probe) -> Vec<Self> {
        // Each turn removes a limb, or is the last.
        loop {
            let junction = |star: Vec<(usize, usize)>| {
                let &(limb, end) = star.first().filter(|&&(limb, end)| profiles[limb].is_joined[end])?;
                Some((profiles[limb].sections[end * (profiles[limb].sections.len() - 1)].centre, star))
            };
            let lone_nodes = graph.lone_nodes.iter().map(|&centre| (centre, Vec::new()));
            let joints: Vec<_> = graph.stars().into_iter().filter_map(junction).chain(lone_nodes).collect();
            let regions: Vec<Self> =
                joints.into_par_iter().map(|(point, star)| Self::new(point, star, profiles, probe)).collect();

            let mut centres = vec![[None; 2]; graph.limbs.len()];
            for region in &regions {
                region.star.iter().for_each(|&(limb, end)| centres[limb][end] = Some(region.centre));
            }
            let apart = |[a, b]: [Option<Point>; 2]| Some((a? - b?).norm() / probe.depth(a?).max(probe.depth(b?)));
            if !simplify(graph, &centres.into_iter().map(|ends| apart(ends).unwrap_or(1.0)).collect::<Vec<_>>()) {
                return regions;
            }
            *profiles = Profile::all(graph, probe);
        }
    }
}
