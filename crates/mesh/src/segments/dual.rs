//! The triangles of a surface as a graph, in which regions grow.

use rayon::prelude::*;

use crate::sharp::{CREASE_DEGREES, Hinge};
use crate::triangle::area_vector;
use crate::{Point, Surface};

/// The label of a triangle that is in no region.
pub const NONE: u32 = u32::MAX;

/// An edge, seen from one of its triangles.
#[derive(Clone, Copy, Default)]
pub struct Link {
    /// The triangle beyond it.
    pub to: u32,
    pub is_sharp: bool,
    pub length: f32,
}

pub struct Dual<'a> {
    pub surface: &'a Surface,
    /// The longest edge of the bounding box.
    pub size: f64,
    pub normals: Vec<Point>,
    pub areas: Vec<f64>,
    pub total_area: f64,
    pub links: Vec<[Link; 3]>,
    /// The triangles, the largest first, since its normal is the surest.
    pub seeds: Vec<u32>,
}

impl<'a> Dual<'a> {
    pub fn new(surface: &'a Surface, hinges: &[Hinge]) -> Self {
        let (normals, count) = (surface.completed_normals(hinges), surface.triangles().len());
        let areas: Vec<f64> = surface.faces().map(|corners| area_vector(&corners).norm()).collect();
        let (mut links, mut filled) = (vec![[Link::default(); 3]; count], vec![0_u8; count]);
        let least_cosine = CREASE_DEGREES.to_radians().cos();
        for hinge in hinges {
            let [a, b] = hinge.sides.map(|t| t as usize);
            let (is_sharp, length) = (normals[a].dot(&normals[b]) < least_cosine, surface.length(hinge));
            for (from, to) in [(a, b), (b, a)] {
                links[from][usize::from(filled[from] % 3)] = Link { to: to as u32, is_sharp, length: length as f32 };
                filled[from] += 1;
            }
        }
        let mut seeds: Vec<u32> = (0..count as u32).collect();
        seeds.par_sort_by(|&a, &b| areas[b as usize].total_cmp(&areas[a as usize]));
        Self { surface, size: surface.frame().size, normals, total_area: areas.iter().sum(), areas, links, seeds }
    }

    pub fn corners(&self, triangle: u32) -> [Point; 3] {
        self.surface.soup().corners(triangle as usize)
    }

    pub fn area(&self, region: &[u32]) -> f64 {
        region.iter().map(|&t| self.areas[t as usize]).sum()
    }

    /// The mean of the normals by area. It is the shorter the more the region curves.
    pub fn mean_normal(&self, region: &[u32]) -> Point {
        let sum: Point = region.iter().map(|&t| self.normals[t as usize] * self.areas[t as usize]).sum();
        sum / self.area(region).max(f64::MIN_POSITIVE)
    }

    /// Gives `label` to `seed` and to the unlabelled triangles that `fit` and are reached from it over smooth edges.
    pub fn grow(&self, labels: &mut [u32], seed: u32, label: u32, mut fits: impl FnMut(u32) -> bool) -> Vec<u32> {
        let (mut region, mut next) = (vec![seed], 0);
        labels[seed as usize] = label;
        while let Some(&triangle) = region.get(next) {
            for link in self.links[triangle as usize] {
                if !link.is_sharp && labels[link.to as usize] == NONE && fits(link.to) {
                    labels[link.to as usize] = label;
                    region.push(link.to);
                }
            }
            next += 1;
        }
        region
    }

    /// The edges that lead out of a region whose triangles share a label.
    pub fn rim<'b>(&'b self, labels: &'b [u32], region: &'b [u32]) -> impl Iterator<Item = Link> + 'b {
        let links = region.iter().flat_map(|&t| self.links[t as usize]);
        links.filter(|link| labels[link.to as usize] != labels[region[0] as usize])
    }

    /// The share of a region's rim, by length, that is sharp.
    pub fn sharp_share(&self, labels: &[u32], region: &[u32]) -> f64 {
        let sharp = length(self.rim(labels, region).filter(|link| link.is_sharp));
        sharp / length(self.rim(labels, region)).max(f64::MIN_POSITIVE)
    }
}

pub fn length(links: impl Iterator<Item = Link>) -> f64 {
    links.map(|link| f64::from(link.length)).sum()
}

pub fn relabel(labels: &mut [u32], region: &[u32], label: u32) {
    region.iter().for_each(|&t| labels[t as usize] = label);
}
