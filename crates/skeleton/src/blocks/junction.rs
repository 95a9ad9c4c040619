//! The box that stands for the part of the solid between the end sections of some tubes.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Rotation3};
use tsolid_mesh::Point;

use super::partition::Patch;
use crate::probe::{Probe, spiral};
use crate::profile::Section;

/// How much the directions of the tubes and the principal directions count in turning the box, beside the surface's normals.
const BRANCH_WEIGHT: f64 = 1.5;
const PRINCIPAL_WEIGHT: f64 = 1.5;

pub struct Junction {
    /// A point inside the solid.
    pub centre: Point,
    /// The directions of its edges, as columns.
    pub axes: Matrix3<f64>,
    /// The coordinate of each side along its axis, from the centre.
    extents: [f64; 6],
    /// The side that each tube stands on.
    pub sides: Vec<usize>,
    /// How much longer than the box's edges their images on the surface are.
    pub stretch: f64,
    /// Whether its columns fill their sides, with no gap between them.
    pub is_fork: bool,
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
    let total: f64 = directions.iter().map(|direction| direction.1).sum::<f64>() + f64::MIN_POSITIVE;
    let ascend = |start: Point| {
        let mut axes = Rotation3::new(0.8 * start);
        for _ in 0..30 {
            let torque = |&(direction, weight): &(Point, f64)| {
                let local = axes.inverse() * direction;
                local.map(|x| x * x * x).cross(&local) * weight
            };
            axes *= Rotation3::new(directions.iter().map(torque).sum::<Point>() * (1.5 / total));
        }
        let merit =
            |&(direction, weight): &(Point, f64)| weight * (axes.inverse() * direction).map(|x| x.powi(4)).sum();
        (directions.iter().map(merit).sum::<f64>(), axes.into_inner())
    };
    spiral(6).map(ascend).max_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(Matrix3::identity, |best| best.1)
}

/// The principal directions of the patches, each weighted by how clearly it stands out.
fn principal_directions(patches: &[Patch], middle: Point) -> Vec<(Point, f64)> {
    let moments: Matrix3<f64> =
        patches.iter().map(|patch| (patch.point - middle) * (patch.point - middle).transpose() * patch.area).sum();
    let Some(eigen) = moments.try_symmetric_eigen(1e-12, 100).filter(|eigen| eigen.eigenvalues.min() > 0.0) else {
        return Vec::new();
    };
    let values = eigen.eigenvalues;
    let gap =
        |n: usize| [1, 2].map(|k| values[(n + k) % 3]).map(|other| (values[n] - other).abs() / (values[n] + other));
    (0..3).map(|n| (eigen.eigenvectors.column(n).into_owned(), PRINCIPAL_WEIGHT * gap(n)[0].min(gap(n)[1]))).collect()
}

/// The first axis leads from the thickest of the `sections` to the others, and the second from one of those to the furthest.
fn fork_axes(sections: &[Section], heading: &dyn Fn(&Section) -> Point) -> Option<Matrix3<f64>> {
    let mut sorted = sections.to_vec();
    sorted.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    let (trunk, branches) = sorted.split_first()?;
    let along =
        (branches.iter().map(heading).sum::<Point>().try_normalize(1e-9)? - heading(trunk)).try_normalize(1e-9)?;
    let offsets = branches.iter().map(|branch| along.cross(&(branch.centre - branches[0].centre)));
    let third = offsets.max_by(|a, b| a.norm().total_cmp(&b.norm()))?.try_normalize(1e-9)?;
    Some(Matrix3::from_columns(&[along, third.cross(&along), third]))
}

impl Junction {
    /// The box that suits a junction's `boundary` round `centre`, and the `sections` at which its branches leave.
    ///
    /// If it `forks`, the branches stand opposite the thickest one, or beside it if they run that way.
    pub fn new(centre: Point, sections: &[Section], boundary: &[Patch], probe: &Probe, forks: bool) -> Self {
        let cap = |end: &Section| Patch { point: end.centre, normal: end.tangent, area: PI * end.radius.powi(2) };
        let patches: Vec<Patch> = boundary.iter().copied().chain(sections.iter().map(cap)).collect();
        let area = patches.iter().map(|patch| patch.area).sum::<f64>() + f64::MIN_POSITIVE;
        let middle = centre + patches.iter().map(|patch| (patch.point - centre) * patch.area).sum::<Point>() / area;

        let heading = |section: &Section| {
            (section.tangent + 0.5 * (section.centre - middle).try_normalize(0.0).unwrap_or_default()).normalize()
        };
        // Thin tubes bend easily, and do not turn a large box.
        let caps: f64 = sections.iter().map(|section| cap(section).area).sum::<f64>().max(0.25 * area);
        let normals = patches.iter().map(|patch| (patch.normal, patch.area / area));
        let headings = sections.iter().map(|section| (heading(section), BRANCH_WEIGHT * cap(section).area / caps));
        let fork = (forks && sections.len() > 2).then(|| fork_axes(sections, &heading)).flatten();
        let axes = fork.unwrap_or_else(|| {
            best_axes(&normals.chain(headings).chain(principal_directions(&patches, middle)).collect::<Vec<_>>())
        });

        let depth = probe.depth(centre);
        let extent = |side: usize| {
            let direction = axes * outward(side);
            let is_on = |patch: &&Patch| {
                side_towards(axes.tr_mul(&patch.normal)) == side && (patch.point - centre).dot(&direction) > 0.0
            };
            let moment = |patch: &Patch| (patch.area * (patch.point - centre).dot(&direction), patch.area);
            let moments = patches.iter().filter(is_on).map(moment);
            let (moment, weight) = moments.fold((1e-3 * area * depth, 1e-3 * area), |a, b| (a.0 + b.0, a.1 + b.1));
            (moment / weight).max(0.5 * depth).max(1e-9) * [-1.0, 1.0][side % 2]
        };
        let side = |local: Point| if fork.is_some() { usize::from(local.x > 0.0) } else { side_towards(local) };
        let sides = sections.iter().map(|section| side(axes.tr_mul(&heading(section)))).collect();
        let mut this =
            Self { centre, axes, extents: std::array::from_fn(extent), sides, stretch: 1.0, is_fork: fork.is_some() };
        let box_area: f64 = (0..3).map(|a| 2.0 * this.length(a) * this.length((a + 1) % 3)).sum();
        this.stretch = (area / box_area).sqrt().clamp(0.8, 2.0);
        this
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
