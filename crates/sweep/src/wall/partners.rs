//! The point on the back of a wall that belongs to each node on its front.

use tsolid_mesh::{Curve, Features, Point, TriangleTree};

use super::net::Net;
use super::sides::{FRONT, RIM};
use crate::axis::NOISE;

/// A crease or a corner of the back is the partner of one on the front within this many times the wall's thickness.
const REACH: f64 = 2.5;
/// The rounds in which the slant of the rims and the mitres spreads to the nodes near them.
const SWEEPS: usize = 6;
/// A step goes straight through the wall if the foot of its middle is within this share of its length from its start.
const SLANT: f64 = 0.1;

/// Where a partner may be.
#[derive(Clone)]
enum Seat<'a> {
    Face,
    Curves(Vec<&'a Curve>),
    Corner(Point),
}

impl Seat<'_> {
    fn dimension(&self) -> usize {
        match self {
            Self::Face => 2,
            Self::Curves(_) => 1,
            Self::Corner(_) => 0,
        }
    }

    fn nearest(&self, back: &TriangleTree, point: Point) -> Point {
        let nearest = match self {
            Self::Face => back.closest(point).map(|hit| hit.point),
            Self::Curves(curves) => nearest(curves.iter().map(|curve| curve.nearest(point).point), point),
            Self::Corner(corner) => Some(*corner),
        };
        nearest.unwrap_or(point)
    }
}

fn nearest(points: impl Iterator<Item = Point>, to: Point) -> Option<Point> {
    points.min_by_key(|point| (point - to).norm().to_bits())
}

fn seats<'a>(net: &Net, back: &TriangleTree, features: &'a Features) -> Vec<Seat<'a>> {
    let gap = |point: Point| back.closest(point).map_or(f64::INFINITY, |hit| hit.distance);
    let curves = Vec::from_iter(features.curves.iter().filter(|curve| curve.points.iter().all(|&p| gap(p) < NOISE)));
    let rims = net.seams.iter().map(|(seam, _)| seam.tiles[1]).filter(|tile| tile.piece == RIM);
    let rims = Vec::from_iter(rims.filter_map(|tile| features.patches.get(tile.source)));
    let mut seats = vec![Seat::Face; net.nodes.len()];
    // Rims come last, since they decide where a crease meets one.
    for is_rim in [false, true] {
        for (seam, row) in &net.seams {
            let [own, other] = seam.tiles.map(|tile| features.patches.get(tile.source));
            let is_wanted =
                if is_rim { seam.tiles[1].piece == RIM } else { seam.tiles[1].piece >= FRONT && own != other };
            let is_partner = |curve: &&Curve| match is_rim {
                true => curve.patches.iter().any(|patch| Some(patch) == other),
                false => curve.patches.iter().all(|patch| !rims.contains(&patch)),
            };
            let seat = Seat::Curves(curves.iter().copied().filter(is_partner).collect());
            for &node in row.iter().filter(|_| is_wanted) {
                let point = net.nodes[node as usize];
                let distance = (seat.nearest(back, point) - point).norm();
                if distance > 0.0 && (is_rim || distance < REACH * gap(point)) {
                    seats[node as usize] = seat.clone();
                }
            }
        }
    }
    let ends = |curve: &Curve| curve.ends.map(|ends| ends.map(|corner| features.corners[corner]));
    for (seat, &point) in seats.iter_mut().zip(&net.nodes).filter(|(seat, _)| seat.dimension() == 1) {
        let is_here = |corner: Point| (corner - point).norm() < NOISE;
        if features.corners.iter().any(|&corner| is_here(corner)) {
            let joined = features.curves.iter().filter_map(ends).flat_map(|[a, b]| [[a, b], [b, a]]);
            let across = joined.filter(|&[from, to]| is_here(from) && gap(to) < NOISE).map(|[_, to]| to);
            let beside = nearest(curves.iter().filter_map(|curve| ends(curve)).flatten(), point);
            let corner =
                nearest(across, point).or(beside.filter(|corner| (corner - point).norm() < REACH * gap(point)));
            corner.into_iter().for_each(|corner| *seat = Seat::Corner(corner));
        }
    }
    seats
}

/// The partners: corners for corners, points of creases for those on creases, and between them an even slant.
pub fn partners(net: &Net, back: &TriangleTree, features: &Features) -> Vec<Point> {
    let (seats, neighbours) = (seats(net, back, features), net.neighbours());
    let mut steps = Vec::from_iter(net.nodes.iter().zip(&seats).map(|(&node, seat)| seat.nearest(back, node) - node));
    for node in (0..SWEEPS).flat_map(|_| 0..net.nodes.len()) {
        let (point, seat, mut sum, mut total) = (net.nodes[node], &seats[node], Point::zeros(), 0.0);
        for other in neighbours[node].iter().map(|&other| other as usize) {
            let weight =
                f64::from(seats[other].dimension() <= seat.dimension()) / (net.nodes[other] - point).norm().max(NOISE);
            (sum, total) = (sum + weight * steps[other], total + weight);
        }
        // The length is the node's own, so that a wall may taper.
        if let Some(direction) = sum.try_normalize(0.0).filter(|_| total > 0.0) {
            steps[node] = seat.nearest(back, point + steps[node].norm() * direction) - point;
        }
    }
    net.nodes.iter().zip(steps).map(|(node, step)| node + step).collect()
}

/// On a rounding the nearest point of the back is on the edge, so nodes there step in the direction of one further in.
pub fn straighten(net: &Net, partners: &mut [Point], [front, back]: &[TriangleTree; 2]) {
    let steps = Vec::from_iter(net.nodes.iter().zip(&*partners).map(|(node, partner)| partner - node));
    let is_straight = |&node: &usize| {
        let (point, step) = (net.nodes[node], steps[node]);

        front.closest(point + step / 2.0).is_some_and(|hit| (point - hit.point).norm() < SLANT * step.norm())
    };
    let (straight, slanted): (Vec<usize>, Vec<usize>) = (0..net.nodes.len()).partition(is_straight);
    for node in slanted {
        let point = net.nodes[node];
        let guide = straight.iter().min_by_key(|&&other| (net.nodes[other] - point).norm().to_bits());
        let hit = guide.and_then(|&guide| back.ray(point, steps[guide], REACH * steps[guide].norm()));
        hit.into_iter().for_each(|hit| partners[node] = hit.point);
    }
}
