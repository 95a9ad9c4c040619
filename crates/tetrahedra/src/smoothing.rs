//! Moves one vertex to where the simplices round it have less energy.

use tsolid_base::Random;
use tsolid_mesh::Point;

use crate::edits::Demand;
use crate::geometry::Node;
use crate::mesh::{Mesh, Seat};
use crate::quality::{straight_energy, triangle_energy};

/// The lengths of the steps that are tried, over the vertex's shortest edge.
const STEPS: [f64; 4] = [0.6, 0.25, 0.1, 0.03];
/// The step of the differences that give the gradient, likewise.
const DIFFERENCE: f64 = 1e-5;
/// A vertex that is further from its seat, in tolerances, moves back even if that multiplies its energy by this much.
const ADRIFT: f64 = 0.05;
const RESEATING: f64 = 8.0;

impl Mesh<'_> {
    /// The energy of the straight simplices round a vertex, if it were at `point`.
    fn energy_with(&self, vertex: u32, point: Point) -> f64 {
        let place = |own: u32| if own == vertex { point } else { self.point(own) };
        match self.is_filled() {
            true => self.tetrahedra.star(vertex).iter().map(|own| straight_energy(own.vertices.map(place))).sum(),
            false => self.triangles.star(vertex).iter().map(|own| triangle_energy(own.vertices.map(place))).sum(),
        }
    }

    /// The unit vector nearest to a `direction` along which a vertex may move.
    fn along_seat(&self, vertex: u32, direction: Point) -> Option<Point> {
        let along = match (self.seat(vertex), self.creases.star(vertex)) {
            (Seat::Fixed, _) => return None,
            (Seat::Curve(_), creases) => {
                let tangent: Point = creases.iter().map(|own| self.points(own.vertices)).map(|[a, b]| b - a).sum();
                tangent * tangent.dot(&direction)
            }
            (Seat::Patch(_), _) => {
                let corners = self.triangles.star(vertex).iter().map(|own| self.points(own.vertices));
                let normal = corners.map(|[a, b, c]| (b - a).cross(&(c - a))).sum::<Point>().try_normalize(0.0)?;
                direction - normal * normal.dot(&direction)
            }
            (Seat::Inside, _) => direction,
        };
        along.try_normalize(0.0).filter(|along| along.iter().all(|x| x.is_finite()))
    }

    fn shortest_edge(&self, vertex: u32) -> f64 {
        self.neighbours(vertex).into_iter().map(|other| self.length([vertex, other])).fold(f64::INFINITY, f64::min)
    }

    /// Moves a vertex to the point of its seat that is nearest to `point`, if that gains. Gives its new number.
    fn move_to(&mut self, vertex: u32, point: Point) -> Option<u32> {
        let (point, is_loose) = match self.seat(vertex) {
            Seat::Curve(curve) => (self.geometry.on_curve(curve, point), self.nodes[vertex as usize].is_loose),
            Seat::Patch(patch) => (self.geometry.on_patch(patch, point)[0], false),
            _ => (point, false),
        };
        self.insert(&[vertex], Node { point, is_loose }, Demand::Gain)
    }

    /// Moves a loose vertex towards its curve or patch, as far as the simplices round it allow.
    pub fn reseat(&mut self, vertex: u32) -> Option<u32> {
        let Node { point, is_loose: true } = self.nodes[vertex as usize] else { return None };
        let seated = match self.seat(vertex) {
            Seat::Curve(curve) => self.geometry.on_curve(curve, point),
            Seat::Patch(patch) => self.geometry.on_patch(patch, point)[0],
            _ => return None,
        };
        ((seated - point).norm() > ADRIFT * self.geometry.sizes.tolerance).then_some(())?;
        let most = RESEATING * self.energy_with(vertex, point);
        let steps = [1.0, 0.5, 0.25].map(|share| point.lerp(&seated, share));
        let point = steps.into_iter().find(|&step| self.energy_with(vertex, step) < most)?;
        self.insert(&[vertex], Node { point, is_loose: true }, Demand::Validity)
    }

    /// Takes one step down the gradient of the straight simplices' energy.
    pub fn smooth(&mut self, vertex: u32) -> Option<u32> {
        (self.seat(vertex) != Seat::Fixed).then_some(())?;
        let (point, length) = (self.point(vertex), self.shortest_edge(vertex));
        let energy = self.energy_with(vertex, point);
        let slope = |axis: usize| energy - self.energy_with(vertex, point + Point::ith(axis, DIFFERENCE * length));
        let downhill = self.along_seat(vertex, Point::from_fn(|axis, _| slope(axis)))?;
        let trials =
            STEPS.map(|step| point + downhill * (step * length)).map(|own| (self.energy_with(vertex, own), own));
        let best = trials.into_iter().filter(|trial| trial.0 < energy).min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.move_to(vertex, best.1).or_else(|| self.move_to(vertex, point.lerp(&best.1, 0.4)))
    }

    /// Tries some steps at random, which may mend what only curving spoils.
    pub fn shake(&mut self, vertex: u32, tries: usize, random: &mut Random) -> Option<u32> {
        let (point, length) = (self.point(vertex), self.shortest_edge(vertex));
        (0..tries).find_map(|_| {
            let direction = self.along_seat(vertex, Point::from_fn(|_, _| random.signed()))?;
            self.move_to(vertex, point + direction * (random.fraction() * STEPS[0] * length))
        })
    }
}
