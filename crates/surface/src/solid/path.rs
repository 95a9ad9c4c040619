//! A path by arc length, with a frame that does not twist (Wang et al. 2008, the double reflection method).

use nalgebra::{Rotation3, Unit};
use tsolid_bezier::Point;

use crate::Error;
use crate::nurbs::Curve;

/// The path is sampled about this often in all, and at least a few times in each knot span.
const SAMPLES: usize = 8192;
/// Ends closer than this share of the length are joined.
const CLOSED: f64 = 1e-7;
/// The cosine of the sharpest turn between two samples, 10 degrees.
const STRAIGHT: f64 = 0.985;

#[derive(Clone, Copy)]
struct Station {
    parameter: f64,
    length: f64,
    position: Point,
    tangent: Point,
    normal: Point,
}

impl Station {
    fn next(&self, curve: &Curve, parameter: f64) -> Self {
        let ([x, y, z, _], tangent) = curve.with_tangent(parameter);
        let (position, tangent) =
            (Point::new(x, y, z), Point::from(tangent).try_normalize(0.0).unwrap_or(self.tangent));
        let reflected =
            |x: Point, mirror: Point| mirror.try_normalize(0.0).map_or(x, |unit| x - unit * (2.0 * unit.dot(&x)));
        let chord = position - self.position;
        let step = if chord.dot(&self.tangent) > 0.9 * chord.norm() { chord } else { self.tangent };
        let normal = reflected(reflected(self.normal, step), tangent - reflected(self.tangent, step));
        Self { parameter, length: self.length + chord.norm(), position, tangent, normal }
    }
}

pub struct Path<'a> {
    curve: &'a Curve,
    stations: Vec<Station>,
    pub length: f64,
    pub is_closed: bool,
    /// The angle by which the frame must turn along a closed path to meet itself.
    twist: f64,
}

impl<'a> Path<'a> {
    /// The first frame is the axes after the least rotation that takes z to the tangent.
    pub fn new(curve: &'a Curve) -> Result<Self, Error> {
        let ([start, _], breaks) = (curve.domain(), curve.breaks());
        let steps = (SAMPLES / breaks.len()).max(16);
        let within = |from: f64, to: f64| (1..=steps).map(move |n| from + (to - from) * n as f64 / steps as f64);
        let ([x, y, z, _], tangent) = curve.with_tangent(start);
        let tangent = Point::from(tangent).try_normalize(0.0).ok_or_else(|| {
            Error::Invalid("the path has no direction at its start; move its first two control points apart".into())
        })?;
        let normal = Rotation3::rotation_between(&Point::z(), &tangent).map_or(Point::x(), |turn| turn * Point::x());
        let first = Station { parameter: start, length: 0.0, position: Point::new(x, y, z), tangent, normal };
        let mut stations = vec![first];
        for parameter in breaks.windows(2).flat_map(|span| within(span[0], span[1])) {
            stations.push(stations[stations.len() - 1].next(curve, parameter));
        }

        let last = stations[stations.len() - 1];
        let is_closed = (last.position - first.position).norm() <= CLOSED * last.length;
        let mut joints = stations.windows(2).map(|pair| [pair[0], pair[1]]).chain(is_closed.then_some([last, first]));
        if let Some([at, _]) = joints.find(|[a, b]| a.tangent.dot(&b.tangent) < STRAIGHT) {
            return invalid!("the path has a corner near {}; round it", tsolid_base::coordinates(at.position));
        }
        let twist = last.normal.cross(&first.normal).dot(&tangent).atan2(last.normal.dot(&first.normal));
        Ok(Self { curve, stations, length: last.length, is_closed, twist: if is_closed { twist } else { 0.0 } })
    }

    /// The position at a share of the length, and the directions that a section's x and y take there.
    pub fn frame(&self, share: f64) -> [Point; 3] {
        let length = share * self.length;
        let next = self.stations.partition_point(|station| station.length < length).clamp(1, self.stations.len() - 1);
        let [from, to] = [self.stations[next - 1], self.stations[next]];
        let part = ((length - from.length) / (to.length - from.length).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let Station { position, tangent, normal, .. } =
            from.next(self.curve, from.parameter + part * (to.parameter - from.parameter));
        let normal = Rotation3::from_axis_angle(&Unit::new_unchecked(tangent), share * self.twist) * normal;
        [position, normal, tangent.cross(&normal)]
    }
}
