//! Which conditions act on which faces, and what they prescribe there.

use tsolid_base::{bounds, coordinates};
use tsolid_bezier::{Face, Point, SubFace};

use crate::Error;
use crate::problem::{Condition, Problem};
use crate::space::lattice::Lattice;
use crate::space::mesh::Mesh;

/// The conditions on each boundary face of the spline. Its parts inherit them, so that refining keeps the problem.
#[derive(Clone)]
pub struct BoundarySets(Vec<Vec<usize>>);

/// The conditions that act on one face, with their numbers.
pub struct Acting<'a> {
    pub face: Face,
    pub conditions: Vec<(usize, &'a Condition)>,
}

impl BoundarySets {
    /// `mesh` is not refined yet.
    pub fn new(problem: &Problem, mesh: &Mesh) -> Result<Self, Error> {
        let centre = |&(face, _): &(Face, usize)| {
            let sample = &Lattice::point(SubFace::whole(face).at([0.5; 2])).samples(mesh, face.element)[0];
            (sample.position, sample.facet(face.side).0)
        };
        Self::among(problem, &mesh.boundary.iter().map(centre).collect::<Vec<_>>(), "faces")
    }

    /// Selects from the `pieces` of a boundary, given the centre and the outward normal of each.
    pub fn among(problem: &Problem, centres: &[(Point, Point)], pieces: &str) -> Result<Self, Error> {
        let mut sets = vec![Vec::new(); centres.len()];
        for (number, condition) in problem.conditions.iter().enumerate() {
            for (set, &(centre, normal)) in sets.iter_mut().zip(centres) {
                set.extend((condition.place.value(centre, normal)? != 0.0).then_some(number));
            }
            if !sets.iter().any(|set| set.contains(&number)) {
                let (low, high) = bounds(centres.iter().map(|centre| centre.0));
                let (count, low, high) = (centres.len(), coordinates(low), coordinates(high));
                let cause =
                    format!("it picks none of the {count} boundary {pieces}, whose centres lie from {low} to {high}");
                return Err(Error::at(&condition.place.key, format!("{cause}; widen it")));
            }
        }
        Ok(Self(sets))
    }

    /// The conditions on a `face` that is a part of piece `origin`.
    pub fn acting<'a>(&self, problem: &'a Problem, face: Face, origin: usize) -> Acting<'a> {
        Acting { face, conditions: self.0[origin].iter().map(|&n| (n, &problem.conditions[n])).collect() }
    }
}

impl Acting<'_> {
    /// The prescribed components, as a set.
    pub fn prescribed_components(&self) -> u8 {
        self.conditions.iter().fold(0, |mask, (_, condition)| mask | condition.prescribed.given())
    }

    /// The last condition that prescribes a component, which overrides the others.
    pub fn support(&self, component: usize) -> Option<(usize, &Condition)> {
        self.conditions.iter().copied().rfind(|(_, condition)| condition.prescribed.0[component].is_some())
    }

    pub fn prescribed_value(&self, at: Point, normal: Point) -> Result<Point, Error> {
        let expression = |c: usize| self.support(c).and_then(|(_, condition)| condition.prescribed.0[c].as_ref());
        let value = |c: usize| expression(c).map_or(Ok(0.0), |expression| expression.value(at, normal));
        Ok(Point::new(value(0)?, value(1)?, value(2)?))
    }

    pub fn fixes_rotation(&self) -> bool {
        self.conditions.iter().any(|(_, condition)| condition.fixes_rotation)
    }

    pub fn is_loaded(&self) -> bool {
        self.conditions.iter().any(|(_, c)| !c.load.is_zero() || c.pressure.is_some() || c.convection.is_some())
    }

    /// `g` and `h` in the natural condition `F n = g - h u`.
    pub fn natural(&self, at: Point, normal: Point) -> Result<(Point, f64), Error> {
        let (mut load, mut film) = (Point::zeros(), 0.0);
        for (_, condition) in &self.conditions {
            load += condition.load.value(at, normal)?;
            if let Some(pressure) = &condition.pressure {
                load -= normal * pressure.value(at, normal)?;
            }
            if let Some([coefficient, ambient]) = &condition.convection {
                let value = coefficient.value(at, normal)?;
                if value < 0.0 {
                    let cause = format!("it is negative at {}, so heat would flow uphill; correct it", coordinates(at));
                    return Err(Error::at(&coefficient.key, cause));
                }
                load.x += value * ambient.value(at, normal)?;
                film += value;
            }
        }
        Ok((load, film))
    }
}
