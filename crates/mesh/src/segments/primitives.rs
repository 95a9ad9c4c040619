//! Regions that lie on a plane or a cone. A CAD system puts its vertices on the faces, however coarse the facets are.

use super::FaceKind;
use super::cone::Cone;
use super::dual::{Dual, Link, NONE, length, relabel};

/// A vertex this near a primitive, over the solid's size, is on it. Six printed digits suffice.
const ON_PRIMITIVE: f64 = 1e-5;
/// A face of its own is this many times as wide as the facets beside it. Facets of one curved face are alike.
const WIDER: f64 = 2.5;
/// Smaller shares of the area fit some primitive on any fine mesh.
const SIGNIFICANT: f64 = 0.004;
/// A rim with this share of sharp edges encloses a face, in spite of a few gaps.
pub const ENCLOSED: f64 = 0.8;
/// Triangles in the seed of a cone: twice as many vertices as it has parameters.
const SEED: usize = 10;
/// A scan fails at every seed, and the largest triangles have been tried by then.
const MOST_FAILURES: usize = 1000;
/// A cone is fitted again at most this often as it grows.
const REFITS: usize = 6;
/// A cone whose radius changes less than this along its axis is a cylinder. Drafts begin at half a degree.
const LEAST_SLOPE: f64 = 2e-3;
/// The normals of a rough cut stay within this many degrees of their mean.
const ROUGH_DEGREES: f64 = 20.0;
/// Their mean is at least this long, which a dome that fills those degrees does not reach.
const ROUGH_FLATNESS: f64 = 0.99;
/// Fewer triangles than this are nearly flat by chance on a coarse mesh.
const FEWEST_ROUGH: usize = 32;
/// Beside a cut, the surface falls away by this many degrees. The sides of a coarse round limb meet at less.
const STEEP_DEGREES: f64 = 60.0;

/// The faces that have been found so far.
pub struct Search<'a> {
    pub dual: &'a Dual<'a>,
    /// For each triangle, an index into `faces`, or `NONE`.
    pub labels: Vec<u32>,
    pub faces: Vec<(FaceKind, Vec<u32>)>,
    /// For each triangle, the area over the perimeter of the flat facet that it is a part of.
    widths: Vec<f64>,
}

impl<'a> Search<'a> {
    /// Finds the planes.
    pub fn planes(dual: &'a Dual<'a>) -> Self {
        let (count, reach) = (dual.areas.len(), ON_PRIMITIVE * dual.size);
        let (mut facets, mut widths, mut candidates) = (vec![NONE; count], vec![0.0; count], Vec::new());
        for &seed in &dual.seeds {
            if facets[seed as usize] != NONE {
                continue;
            }
            // The plane follows the region, since a small seed's normal is too inexact for distant vertices.
            let (origin, mut sum) = (dual.corners(seed)[0], dual.normals[seed as usize] * dual.areas[seed as usize]);
            let facet = dual.grow(&mut facets, seed, seed, |t| {
                let fits = dual.corners(t).iter().all(|p| (p - origin).dot(&sum).abs() <= reach * sum.norm());
                sum += dual.normals[t as usize] * if fits { dual.areas[t as usize] } else { 0.0 };
                fits
            });
            let width = dual.area(&facet) / length(dual.rim(&facets, &facet));
            facet.iter().for_each(|&t| widths[t as usize] = width);
            candidates.extend(
                (facet.len() > 1 || dual.links[seed as usize].iter().all(|link| link.is_sharp)).then_some(facet),
            );
        }
        let mut search = Self { dual, labels: vec![NONE; count], faces: Vec::new(), widths };
        candidates.into_iter().for_each(|facet| _ = search.offer(FaceKind::Plane, facet, Self::is_face));
        search
    }

    pub fn next_label(&self) -> u32 {
        self.faces.len() as u32
    }

    /// Makes a face of `region` if it passes the `test`, and leaves it unlabelled otherwise.
    fn offer(&mut self, kind: FaceKind, region: Vec<u32>, test: impl Fn(&Self, &[u32]) -> bool) -> bool {
        let label = self.next_label();
        relabel(&mut self.labels, &region, label);
        let passes = test(self, &region);
        match passes {
            true => self.faces.push((kind, region)),
            false => relabel(&mut self.labels, &region, NONE),
        }
        passes
    }

    /// Whether a region on a primitive is more than a facet or a ring of facets of some other surface.
    fn is_face(&self, region: &[u32]) -> bool {
        let (dual, rim) = (self.dual, || self.dual.rim(&self.labels, region));
        let (area, smooth) = (dual.area(region), || rim().filter(|link| !link.is_sharp));
        let width = area / length(rim());
        let beyond =
            |link: &Link| self.widths[link.to as usize].max(dual.areas[link.to as usize] / f64::from(link.length));
        let narrower = length(smooth().filter(|link| WIDER * beyond(link) < width));
        // A strip has as many edges on its rim as it has triangles, or more.
        let is_broad = rim().count() < region.len();
        let is_significant = area > SIGNIFICANT * dual.total_area;
        (dual.sharp_share(&self.labels, region) > ENCLOSED && (is_significant || smooth().count() == 0))
            || (is_broad && is_significant)
            || (narrower > 0.5 * length(smooth()) && (is_significant || !is_broad))
    }

    /// A few unlabelled triangles, gathered over the longest edges, which run along a cylinder and not across its ends.
    fn neighbourhood(&self, seed: u32) -> Vec<u32> {
        let mut region = vec![seed];
        for _ in 1..SEED {
            let links = region.iter().flat_map(|&t| self.dual.links[t as usize]);
            let open = links.filter(|link| !link.is_sharp && self.labels[link.to as usize] == NONE);
            let longest = open.filter(|link| !region.contains(&link.to)).max_by(|a, b| a.length.total_cmp(&b.length));
            region.extend(longest.map(|link| link.to));
        }
        region
    }

    /// The cone through `start`, and all the unlabelled triangles round it that lie on that cone.
    fn cone_from(&mut self, start: &[u32]) -> Option<(Cone, Vec<u32>)> {
        let (dual, label) = (self.dual, self.next_label());
        let is_on = |cone: &Cone, t: u32| dual.corners(t).iter().all(|&p| cone.distance(p) <= ON_PRIMITIVE * dual.size);
        let mut cone = (start.len() >= SEED)
            .then(|| Cone::fit(dual, start))?
            .filter(|cone| start.iter().all(|&t| is_on(cone, t)))?;
        let mut best = (cone, start.to_vec());
        for _ in 0..REFITS {
            let region = dual.grow(&mut self.labels, start[0], label, |t| is_on(&cone, t));
            relabel(&mut self.labels, &region, NONE);
            if region.len() <= best.1.len() {
                break;
            }
            cone = Cone::fit(dual, &region).unwrap_or(cone);
            best = (cone, region);
        }
        Some(best)
    }

    /// Makes a face of the cone through `start` if there is one, and marks all that was looked at as `tried`.
    fn try_cone(&mut self, start: &[u32], tried: &mut [u32]) -> bool {
        relabel(tried, start, 0);
        self.cone_from(start).is_some_and(|(cone, region)| {
            relabel(tried, &region, 0);
            let kind = if cone.slope.abs() < LEAST_SLOPE { FaceKind::Cylinder } else { FaceKind::Cone };
            self.offer(kind, region, Self::is_face)
        })
    }

    /// Finds the cylinders and cones: first those that fill the room between planes and sharp edges, then those within it.
    pub fn add_cones(&mut self) {
        let mut tried = self.labels.clone();
        for &seed in &self.dual.seeds {
            if tried[seed as usize] == NONE {
                self.try_cone(&self.dual.grow(&mut tried, seed, 0, |_| true), &mut tried);
            }
        }
        let (mut tried, mut failures) = (self.labels.clone(), 0);
        for &seed in &self.dual.seeds {
            if failures < MOST_FAILURES && tried[seed as usize] == NONE {
                failures += usize::from(!self.try_cone(&self.neighbourhood(seed), &mut tried));
            }
        }
    }

    /// The mean angle between a flat region and the triangles round it.
    fn rim_degrees(&self, region: &[u32]) -> f64 {
        let (normal, rim) = (self.dual.mean_normal(region), || self.dual.rim(&self.labels, region));
        let angles = rim().map(|link| f64::from(link.length) * self.dual.normals[link.to as usize].angle(&normal));
        (angles.sum::<f64>() / length(rim())).to_degrees()
    }

    /// Finds what is only nearly flat but has a sharp rim: a scanned cut, or a hole that was capped.
    pub fn add_cuts(&mut self) {
        let (dual, mut seen, least) = (self.dual, self.labels.clone(), ROUGH_DEGREES.to_radians().cos());
        for &seed in &dual.seeds {
            if seen[seed as usize] != NONE {
                continue;
            }
            let mut sum = dual.normals[seed as usize] * dual.areas[seed as usize];
            let region = dual.grow(&mut seen, seed, 0, |t| {
                let fits = dual.normals[t as usize].dot(&sum) >= least * sum.norm();
                sum += dual.normals[t as usize] * if fits { dual.areas[t as usize] } else { 0.0 };
                fits
            });
            self.offer(FaceKind::Plane, region, |search, region| {
                region.len() >= FEWEST_ROUGH
                    && dual.area(region) > SIGNIFICANT * dual.total_area
                    && dual.mean_normal(region).norm() > ROUGH_FLATNESS
                    && dual.sharp_share(&search.labels, region) > ENCLOSED
                    && search.rim_degrees(region) > STEEP_DEGREES
            });
        }
    }
}
