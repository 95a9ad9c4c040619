//! Shares the surface out between junction regions and tubes, including parts that are out of sight of their centres.

use tsolid_base::DisjointSets;
use tsolid_mesh::{Point, Soup, Surface, adjacency, nearest_first};

use super::regions::JunctionRegion;
use super::tube::LONGEST_RAY;
use crate::probe::{Probe, across, fan};
use crate::profile::{Profile, Section};

/// A piece of the surface.
#[derive(Clone, Copy)]
pub struct Patch {
    pub point: Point,
    pub normal: Point,
    pub area: f64,
}

pub struct Partition {
    surface: Surface,
    /// For each vertex, its region, or none if it is on a tube.
    owners: Vec<Option<usize>>,
}

/// Points of the surface round a section that has been moved by `offset` along its tangent.
fn perimeter<'a>(section: &'a Section, offset: f64, probe: &'a Probe) -> impl Iterator<Item = Point> + 'a {
    let centre = section.centre + section.tangent * offset;
    let rays = fan(section.tangent, across(section.tangent), 16).filter_map(move |d| Some(d * probe.exit(centre, d)?));
    rays.filter(|ray| ray.norm() < LONGEST_RAY * section.radius).map(move |ray| centre + ray)
}

impl Partition {
    /// Each vertex goes to the region or the tube that sees the point nearest to it along the surface.
    pub fn new(
        surface: &Surface,
        regions: &[JunctionRegion],
        profiles: &[Profile],
        probe: &Probe,
        spacing: f64,
    ) -> Self {
        let of_regions = regions.iter().enumerate().flat_map(|(n, region)| {
            let behind_sections = region
                .cross_sections
                .iter()
                .flat_map(|section| perimeter(section, -spacing.min(0.5 * section.radius), probe));
            region.seen.iter().copied().chain(behind_sections).map(move |point| (point, Some(n)))
        });
        let of_tubes =
            profiles.iter().flat_map(Profile::tube_sections).flat_map(|section| perimeter(section, 0.0, probe));
        let surface = surface.bisected(2.0 * spacing);
        let (x, tree, mut seeds) = (surface.vertices(), surface.tree(), Vec::new());
        for (seed, owner) in of_regions.chain(of_tubes.map(|point| (point, None))) {
            let corners = tree.closest(seed).into_iter().flat_map(|hit| surface.triangles()[hit.triangle as usize]);
            seeds.extend(corners.map(|v| ((x[v as usize] - seed).norm(), v, owner)));
        }
        let (reached, mut owners) =
            (nearest_first(x, &adjacency(x.len(), surface.triangles()), seeds), vec![None; x.len()]);
        reached.into_iter().for_each(|(_, v, owner)| owners[v as usize] = owner);
        Self { surface, owners }
    }

    /// The triangles with at least so many `corners` in a region.
    fn triangles(&self, region: usize, corners: usize) -> impl Iterator<Item = [u32; 3]> + '_ {
        let inside =
            move |triangle: &[u32; 3]| triangle.iter().filter(|&&v| self.owners[v as usize] == Some(region)).count();
        self.surface.triangles().iter().copied().filter(move |triangle| inside(triangle) >= corners)
    }

    /// At most `count` patches of equal area that stand for the surface of a region.
    pub fn patches(&self, region: usize, count: usize) -> Vec<Patch> {
        let patch = |triangle: [u32; 3]| {
            let [a, b, c] = triangle.map(|v| self.surface.vertices()[v as usize]);
            let twice = (b - a).cross(&(c - a));
            Some(Patch { point: (a + b + c) / 3.0, normal: twice.try_normalize(0.0)?, area: twice.norm() / 2.0 })
        };
        let all: Vec<Patch> = self.triangles(region, 2).filter_map(patch).collect();
        let (share, mut gathered) = (all.iter().map(|patch| patch.area).sum::<f64>() / count as f64, 0.0);
        let thin = |patch: Patch| {
            gathered += patch.area;
            (gathered >= share).then(|| Patch { area: std::mem::take(&mut gathered), ..patch })
        };
        all.into_iter().filter_map(thin).collect()
    }

    /// The largest connected part of those triangles: the surface of a region, open where its branches leave.
    pub fn boundary(&self, region: usize, corners: usize) -> Soup {
        let (mut triangles, vertices) =
            (self.triangles(region, corners).collect::<Vec<_>>(), self.surface.vertices().to_vec());
        let (mut parts, mut sizes) = (DisjointSets::new(vertices.len()), vec![0; vertices.len()]);
        triangles.iter().for_each(|t| (1..3).for_each(|n| parts.join(t[0] as usize, t[n] as usize)));
        triangles.iter().for_each(|t| sizes[parts.root(t[0] as usize)] += 1);
        let largest = (0..sizes.len()).max_by_key(|&part| sizes[part]);
        triangles.retain(|t| Some(parts.root(t[0] as usize)) == largest);
        Soup { vertices, triangles }
    }
}
