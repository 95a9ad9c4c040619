//! Carries the layout of a rod's first section on to the others.
//!
//! An affine map follows the outline from each section to the next, by closest points (Besl and McKay 1992). What it
//! misses on the outline is spread over the inside.

use nalgebra::{Matrix2x3, Matrix3, Rotation2};
use tsolid_mesh::Point;

use super::section::Section;
use crate::layout::{Layout, Outline, Point2, nearest_share};

const MOST_ROUNDS: usize = 30;
/// The map has settled when no node moves by this share of the radius.
const SETTLED: f64 = 5e-4;
/// A corner cannot slide, so it says this many times more about the map than another node.
const CORNER: f64 = 20.0;
/// A node finds its corner within this share of the radius.
const CORNER_REACH: f64 = 0.3;
/// The map may miss the outline by this share of the radius. A section that changes more needs another layout.
const MOST_MISS: f64 = 0.35;

/// From the plane of the first section, with a third coordinate of 1, to that of another.
pub type Map = Matrix2x3<f64>;

pub struct Carrier<'a> {
    layout: &'a Layout,
    /// The nodes on the outline, and whether each is a corner.
    border: Vec<(Point2, bool)>,
}

fn corners(outlines: &[Outline]) -> impl Iterator<Item = Point2> + '_ {
    outlines.iter().flat_map(|own| own.points.iter().zip(&own.corners)).filter(|own| *own.1).map(|own| *own.0)
}

fn nearest(points: impl Iterator<Item = Point2>, to: Point2) -> Option<Point2> {
    points.min_by_key(|point| (point - to).norm_squared().to_bits())
}

impl<'a> Carrier<'a> {
    pub fn new(layout: &'a Layout, first: &[Outline], tolerance: f64) -> Self {
        let border = layout.nodes.iter().zip(&layout.outlines).filter(|own| own.1.is_some());
        let is_corner = |node: &Point2| corners(first).any(|corner| (corner - node).norm() < tolerance);
        Self { layout, border: border.map(|(node, _)| (*node, is_corner(node))).collect() }
    }

    /// For each node of the border, the way from where `map` takes it to the `outlines`.
    fn misses(&self, map: &Map, outlines: &[Outline], radius: f64) -> Vec<Point2> {
        let miss = |&(node, is_corner): &(Point2, bool)| {
            let point = map * node.push(1.0);
            let corner = nearest(corners(outlines).filter(|_| is_corner), point);
            let feet = outlines.iter().flat_map(Outline::chords).map(|[a, b]| a.lerp(&b, nearest_share([a, b], point)));
            let corner = corner.filter(|corner| (corner - point).norm() < CORNER_REACH * radius);
            corner.or_else(|| nearest(feet, point)).unwrap_or(point) - point
        };
        self.border.iter().map(miss).collect()
    }

    /// The map to each of the `sections`. A round section is also turned by the `twist` that each step is given.
    pub fn maps(&self, sections: &[Section], twist: impl Fn(usize) -> f64) -> Option<Vec<Map>> {
        let weighted =
            || self.border.iter().map(|&(node, is_corner)| (node.push(1.0), if is_corner { CORNER } else { 1.0 }));
        let inverse =
            weighted().map(|(node, weight)| weight * node * node.transpose()).sum::<Matrix3<f64>>().try_inverse()?;
        let mut maps = vec![Map::identity()];
        for (step, pair) in sections.windows(2).enumerate() {
            let (outlines, radius) = (pair[1].outlines(), pair[1].radius);
            let mut map = Rotation2::new(twist(step)).matrix() * maps[step] * (pair[1].area / pair[0].area).sqrt();
            for _ in 0..MOST_ROUNDS {
                let misses = self.misses(&map, &outlines, radius);
                misses.iter().all(|miss| miss.norm() < MOST_MISS * radius).then_some(())?;
                let change =
                    weighted().zip(misses).map(|((node, weight), miss)| weight * miss * node.transpose()).sum::<Map>()
                        * inverse;
                map += change;
                if weighted().all(|(node, _)| (change * node).norm() < SETTLED * radius) {
                    break;
                }
            }
            maps.push(map);
        }
        Some(maps)
    }

    /// The nodes of the layout on a section, which has this `map`.
    pub fn nodes(&self, section: &Section, map: &Map) -> Vec<Point> {
        let misses = self.misses(map, &section.outlines(), section.radius);
        let place = |node: &Point2| {
            let weights = self
                .border
                .iter()
                .map(|(other, _)| 1.0 / ((other - node).norm_squared().powi(2) + f64::EPSILON.powi(3)));
            let add =
                |(sum, total): (Point2, f64), (weight, miss): (f64, &Point2)| (sum + weight * miss, total + weight);
            let (sum, total) = weights.zip(&misses).fold((Point2::zeros(), 0.0), add);
            section.axis.point(map * node.push(1.0) + sum / total, 0.0)
        };
        self.layout.nodes.iter().map(place).collect()
    }
}
