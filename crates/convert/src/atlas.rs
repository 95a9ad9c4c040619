//! Names a point of the solid in every element that holds it. Parameters are dyadic, so this is exact.

use rayon::prelude::*;
use tsolid_bezier::{Face, Net, Point, Spline, SubFace};

use crate::Error;

/// Every parameter that is used is a multiple of one over this.
const GRID: f64 = (1 << 24) as f64;
/// No real vertex has this many elements round it.
const MOST_IMAGES: usize = 1024;

/// A point of an element, or the middle of an edge, face or box that extends by `reach` to either side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub element: usize,
    pub at: [f64; 3],
    pub reach: [f64; 3],
}

pub type Key = (u32, [u32; 3], [u32; 3]);

impl Site {
    /// The point with the coordinates `at` on the patch of `face`.
    pub fn on_face(face: Face, at: [f64; 2]) -> Self {
        Self { element: face.element, at: SubFace::whole(face).at(at), reach: [0.0; 3] }
    }

    pub fn key(&self) -> Key {
        (self.element as u32, self.at.map(|t| (t * GRID) as u32), self.reach.map(|t| (t * GRID) as u32))
    }

    /// Its coordinates in a sub-face of its element, if it lies there.
    fn within(&self, sub_face: &SubFace) -> Option<[f64; 2]> {
        let across = sub_face.face.side / 2;
        if self.at[across] != sub_face.origin[across] || self.reach[across] != 0.0 {
            return None;
        }
        let at = [0, 1].map(|k| (self.at[sub_face.axes[k]] - sub_face.origin[sub_face.axes[k]]) / sub_face.lengths[k]);
        at.iter().all(|t| (0.0..=1.0).contains(t)).then_some(at)
    }

    fn carried(&self, [ours, theirs]: &[SubFace; 2]) -> Option<Self> {
        let (at, mut reach) = (theirs.at(self.within(ours)?), [0.0; 3]);
        for k in 0..2 {
            reach[theirs.axes[k]] = self.reach[ours.axes[k]] * (theirs.lengths[k] / ours.lengths[k]).abs();
        }
        Some(Self { element: theirs.face.element, at, reach })
    }
}

/// The elements, and how they meet.
pub struct Atlas {
    pub nets: Vec<Net>,
    /// Each element's contacts, with its own sub-face first.
    pub contacts: Vec<Vec<[SubFace; 2]>>,
    /// In increasing order.
    pub boundary: Vec<Face>,
    /// The longest edge of the box round the elements' corners.
    pub size: f64,
}

impl Atlas {
    pub fn new(spline: &Spline) -> Result<Self, Error> {
        let nets: Vec<Net> = (0..spline.elements().len()).into_par_iter().map(|e| spline.net(e)).collect();
        let (mut low, mut high) = (Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY));
        for (element, points) in nets.iter().map(Net::points).enumerate() {
            if !points.iter().all(|point| point[3] > 0.0 && point.iter().all(|x| x.is_finite())) {
                let cause = format!("element {element} has a Bézier weight that is not positive");
                return Err(Error::Spline(cause + "; build the spline again"));
            }
            for corner in [0, 3, 12, 15, 48, 51, 60, 63].map(|n| Point::from_row_slice(&points[n][..3])) {
                (low, high) = (low.inf(&corner), high.sup(&corner));
            }
        }
        let (pairs, boundary) = spline.contacts().map_err(|error| Error::Spline(error.to_string()))?;
        let mut contacts = vec![Vec::new(); nets.len()];
        for pair in pairs.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            contacts[pair[0].face.element].push(pair);
        }
        Ok(Self { nets, contacts, boundary, size: (high - low).max() })
    }

    /// `site`, and then its names in the other elements.
    pub fn images(&self, site: Site) -> Vec<Site> {
        let mut images = vec![site];
        for next in 0..MOST_IMAGES {
            let Some(&site) = images.get(next) else { break };
            for image in self.contacts[site.element].iter().filter_map(|contact| site.carried(contact)) {
                if !images.contains(&image) {
                    images.push(image);
                }
            }
        }
        images
    }

    /// The boundary faces of the site's element that hold it: their numbers, and where on their patches.
    pub fn on_boundary(&self, site: Site) -> impl Iterator<Item = (usize, [f64; 2])> {
        let first = self.boundary.partition_point(|face| face.element < site.element);
        let faces = (first..).zip(&self.boundary[first..]).take_while(move |(_, face)| face.element == site.element);
        faces.filter_map(move |(number, &face)| Some((number, site.within(&SubFace::whole(face))?)))
    }
}
