//! The box that stands for the part of the solid between the mouths of some tubes.

use nalgebra::{Matrix3, Rotation3};
use tsolid_mesh::Point;

use crate::course::Section;
use crate::probe::{Probe, spiral};

const RAYS: usize = 300;
/// How much the directions of the tubes count in turning the box, beside the normals of the surface.
const MOUTH_WEIGHT: f64 = 2.0;

pub struct Junction {
    pub centre: Point,
    /// The directions of its edges, as columns.
    pub axes: Matrix3<f64>,
    /// The coordinate of each side along its axis, from the centre.
    pub extents: [f64; 6],
    /// The side that each tube stands on.
    pub sides: Vec<usize>,
}

/// The side of a box towards which a direction in its coordinates points most.
fn side_towards(direction: Point) -> usize {
    2 * direction.iamax() + usize::from(direction[direction.iamax()] > 0.0)
}

pub fn outward(side: usize) -> Point {
    Point::ith(side / 2, [-1.0, 1.0][side % 2])
}

/// The rotation whose axes lie nearest to the weighted `directions`, by ascent from several starts.
fn best_axes(directions: &[(Point, f64)]) -> Matrix3<f64> {
    let ascend = |start: Point| {
        let mut axes = Rotation3::new(0.8 * start);
        for _ in 0..40 {
            let torque = |&(direction, weight): &(Point, f64)| {
                let local = axes.inverse() * direction;
                local.map(|x| x * x * x).cross(&local) * weight
            };
            axes *= Rotation3::new(directions.iter().map(torque).sum::<Point>());
        }
        let merit =
            |&(direction, weight): &(Point, f64)| weight * (axes.inverse() * direction).map(|x| x.powi(4)).sum();
        (directions.iter().map(merit).sum::<f64>(), axes.into_inner())
    };
    spiral(8).map(ascend).max_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(Matrix3::identity, |best| best.1)
}

impl Junction {
    pub fn new(centre: Point, mouths: &[Section], probe: &Probe) -> Self {
        // Where each ray ends, on the surface or in a mouth, with the normal there and the area that it stands for.
        let sample = |direction: Point| {
            let through = |mouth: &Section| {
                let distance = (mouth.centre - centre).dot(&mouth.tangent) / direction.dot(&mouth.tangent);
                let is_inside = distance > 0.0 && (centre + direction * distance - mouth.centre).norm() < mouth.reach;
                is_inside.then_some((distance, mouth.tangent))
            };
            let ends = probe.exit(centre, direction).into_iter().chain(mouths.iter().filter_map(through));
            let (distance, normal) = ends.min_by(|a, b| a.0.total_cmp(&b.0))?;
            Some((direction * distance, normal, distance * distance / normal.dot(&direction).max(0.3)))
        };
        let samples: Vec<(Point, Point, f64)> = spiral(RAYS).filter_map(sample).collect();
        let area = samples.iter().map(|sample| sample.2).sum::<f64>() + f64::MIN_POSITIVE;
        let girths: f64 = mouths.iter().map(|mouth| mouth.radius).sum();
        let heading = |mouth: &Section| {
            let offset = (mouth.centre - centre).try_normalize(0.0).unwrap_or_default();
            (mouth.tangent + 0.5 * offset).normalize()
        };
        let normals = samples.iter().map(|&(_, normal, share)| (normal, share / area));
        let headings = mouths.iter().map(|mouth| (heading(mouth), MOUTH_WEIGHT * mouth.radius / girths));
        let directions: Vec<(Point, f64)> =
            normals.chain(headings).map(|(d, w)| (d, w / (1.0 + MOUTH_WEIGHT))).collect();
        let axes = best_axes(&directions);

        let depth = probe.depth(centre);
        let extent = |side: usize| {
            let facing = samples.iter().filter(|sample| side_towards(axes.tr_mul(&sample.1)) == side);
            let moments = facing.map(|&(offset, _, share)| (share * offset.dot(&(axes * outward(side))), share));
            let (moment, weight) = moments.fold((1e-3 * area * depth, 1e-3 * area), |a, b| (a.0 + b.0, a.1 + b.1));
            (moment / weight).max(0.5 * depth) * [-1.0, 1.0][side % 2]
        };
        let sides = mouths.iter().map(|mouth| side_towards(axes.tr_mul(&heading(mouth)))).collect();
        Self { centre, axes, extents: std::array::from_fn(extent), sides }
    }

    pub fn length(&self, axis: usize) -> f64 {
        self.extents[2 * axis + 1] - self.extents[2 * axis]
    }

    /// The point at `shares` of the box's edges.
    pub fn at(&self, shares: [f64; 3]) -> Point {
        self.centre + self.axes * Point::from_fn(|a, _| self.extents[2 * a] + shares[a] * self.length(a))
    }

    /// The inverse of [`Junction::at`].
    pub fn shares(&self, point: Point) -> [f64; 3] {
        let local = self.axes.tr_mul(&(point - self.centre));
        [0, 1, 2].map(|a| (local[a] - self.extents[2 * a]) / self.length(a))
    }
}
