//! The geometry of a surface as an analysis needs it: sample points, and the search for a position.

use rayon::prelude::*;
use tsolid_base::{bounds, coordinates, quadrature};
use tsolid_bezier::bivariate::{BezierSurface, Jet, Net, Seams, on_side};
use tsolid_bezier::{Face, Point};

use crate::Error;
use crate::space::frame::{Frame, Shape};
use crate::space::probe::Location;

/// A surface is plane if its heights differ by no more than this share of its size.
const PLANE: f64 = 1e-9;
/// A Jacobian below this share of that at the element's centre counts as zero.
const DEGENERATE: f64 = 1e-7;
/// Where it is zero, derivatives are taken this share of the way to the centre, where they still have some digits.
const INSET: f64 = 2e-3;
/// A point this near, over the surface's size, has been found.
const FOUND: f64 = 1e-14;

pub struct Domain<'a> {
    pub bezier: &'a BezierSurface,
    pub seams: Seams<'a>,
    /// A box around each element.
    pub boxes: Vec<[Point; 2]>,
    pub size: f64,
    /// The height, if the surface lies in a plane of constant z.
    pub height: Option<f64>,
}

/// An element's functions at one point.
pub struct Sample {
    pub at: [f64; 2],
    pub frame: Frame,
    pub jets: Vec<Jet<f64>>,
    /// The area or the length that the point stands for.
    pub weight: f64,
}

/// The 4×4 equally spaced points of an element.
pub fn lattice() -> impl Iterator<Item = [f64; 2]> {
    (0..16).map(|n| [n % 4, n / 4].map(|i| f64::from(i) / 3.0))
}

fn scaled_normal(net: &Net, at: [f64; 2]) -> Point {
    let [_, u, v, ..] = net.jet(at);
    u.cross(&v)
}

impl<'a> Domain<'a> {
    /// Refuses a surface with an element that has no area or, in a plane, is folded.
    pub fn new(bezier: &'a BezierSurface) -> Result<Self, Error> {
        let seams = Seams::new(bezier);
        let boxes: Vec<[Point; 2]> = seams.nets().par_iter().map(Net::bounds).collect();
        let (low, high) = bounds(boxes.as_flattened().iter().copied());
        let size = (high - low).norm();
        let height = (high.z - low.z <= PLANE * size).then_some(low.z);
        let domain = Self { bezier, seams, boxes, size, height };
        let fault = |element: usize| Some((element, domain.fault(element)?));
        match (0..domain.boxes.len()).into_par_iter().find_map_first(fault) {
            Some((element, at)) => Err(Error::Spline(format!(
                "element {element} is folded or has no area near {}; move the control points there",
                coordinates(domain.net(element).jet(at)[0])
            ))),
            None => Ok(domain),
        }
    }

    fn fault(&self, element: usize) -> Option<[f64; 2]> {
        let net = self.net(element);
        let centre = scaled_normal(net, [0.5; 2]);
        let share = |at: [f64; 2]| match self.height {
            Some(_) => scaled_normal(net, at).z / centre.z,
            None => scaled_normal(net, at).norm() / centre.norm(),
        };
        let is_positive = |share: f64| share > 0.0 && share.is_finite();
        let inside = quadrature::square(net.degree(), 1).map(|point| point.0).find(|&at| !is_positive(share(at)));
        inside.or_else(|| lattice().find(|&at| !is_positive(share(at) + INSET)))
    }

    pub fn net(&self, element: usize) -> &Net {
        &self.seams.nets()[element]
    }

    pub fn functions(&self, element: usize) -> &'a [u32] {
        &self.bezier.elements()[element].functions
    }

    /// The diagonal of an element's box.
    pub fn diameter(&self, element: usize) -> f64 {
        (self.boxes[element][1] - self.boxes[element][0]).norm()
    }

    fn sample(&self, element: usize, at: [f64; 2], weight: f64) -> Sample {
        let frame = Frame::new(&self.net(element).jet(at));
        Sample { at, jets: self.bezier.basis(element, at), weight: weight * frame.area, frame }
    }

    /// Any point of an element, even one where the Jacobian vanishes.
    pub fn point(&self, element: usize, at: [f64; 2]) -> Sample {
        let exact = self.sample(element, at, 1.0);
        if exact.frame.area > DEGENERATE * scaled_normal(self.net(element), [0.5; 2]).norm() {
            return exact;
        }
        let mut near = self.sample(element, at.map(|t| t + INSET * (0.5 - t)), 1.0);
        near.frame.position = exact.frame.position;
        near.jets.iter_mut().zip(exact.jets).for_each(|(near, exact)| near[0] = exact[0]);
        near
    }

    /// The Gauss points of an element, `extra` more than the degree along each parameter.
    pub fn inside(&self, element: usize, extra: usize) -> impl Iterator<Item = Sample> {
        quadrature::square(self.net(element).degree(), extra).map(move |(at, weight)| self.sample(element, at, weight))
    }

    /// The Gauss points of a side.
    pub fn along(&self, Face { element, side }: Face) -> impl Iterator<Item = Sample> {
        let (net, axis) = (self.net(element), usize::from(side < 2));
        quadrature::line(net.degree()[axis] + 2).iter().map(move |&(t, weight)| {
            let at = on_side(side, t);
            Sample { weight: weight * net.jet(at)[1 + axis].norm(), ..self.point(element, at) }
        })
    }

    /// Each component of a field at a sample of an element.
    pub fn evaluate<const C: usize>(&self, field: &[[f64; C]], element: usize, sample: &Sample) -> [Shape; C] {
        let mut sums = [[0.0; 6]; C];
        for (&function, jet) in self.functions(element).iter().zip(&sample.jets) {
            for (sum, coefficient) in sums.iter_mut().zip(field[function as usize]) {
                (0..6).for_each(|n| sum[n] += coefficient * jet[n]);
            }
        }
        sums.map(|jet| sample.frame.shape(&jet))
    }

    pub fn locate(&self, target: Point) -> Location<2> {
        Location::nearest(&self.boxes, target, FOUND * self.size, |element, best| {
            // The centre alone misleads on a strongly curved element, and the lattice alone at a degenerate corner.
            let net = self.net(element);
            let offsets = lattice().map(|at| (at, (net.jet(at)[0] - target).norm()));
            let nearest = offsets.min_by(|a, b| a.1.total_cmp(&b.1)).map(|pair| pair.0);
            for (at, distance) in nearest.into_iter().chain([[0.5; 2]]).map(|at| net.nearest(target, at, [true; 2])) {
                best.keep_nearer(element, at, distance);
            }
        })
    }
}
