//! From coefficients to what an engineer reads: values, stresses, reactions, energy and errors.

use nalgebra::{Matrix3, Vector5};
use tsolid_bezier::Point;

use crate::linear::Vector;
use crate::{Error, Errors, Peak, Physics, Picture, Probe, Problem, Reaction, Solution, Step};

/// The spline only approximates the mesh that a probe was placed on, so it may lie outside by this share of the size.
pub const PROBE_REACH: f64 = 0.02;

/// The coefficients of a solution or of a mode.
pub struct Field<const C: usize> {
    pub coefficients: Vector<C>,
    /// `ρ ω²` for a mode, and none for a static solution.
    pub eigenvalue: Option<f64>,
}

/// What solving the equations gave.
pub struct Outcome<const C: usize> {
    pub fields: Vec<Field<C>>,
    pub reactions: Vec<Reaction>,
    pub free_motions: usize,
    pub solver: &'static str,
    pub iterations: usize,
}

pub fn six(stress: &Matrix3<f64>) -> [f64; 6] {
    [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|at| stress[at])
}

pub fn von_mises(stress: &Matrix3<f64>) -> f64 {
    1.5_f64.sqrt() * (stress - Matrix3::identity() * (stress.trace() / 3.0)).norm()
}

/// The total of each support, from the `parts` of its force: its number, a component and an amount.
pub fn reactions(problem: &Problem, parts: impl Iterator<Item = (usize, usize, f64)>) -> Vec<Reaction> {
    let points = problem.surface.iter().flat_map(|surface| &surface.points).map(|point| &point.prescribed);
    let given =
        Vec::from_iter(problem.conditions.iter().map(|own| &own.prescribed).chain(points).map(|own| own.given()));
    let mut totals = vec![vec![0.0; problem.physics.components()]; given.len()];
    parts.for_each(|(support, component, amount)| totals[support][component] += amount);
    let supports = totals.into_iter().enumerate().filter(|&(n, _)| given[n] != 0);
    supports.map(|(boundary, value)| Reaction { boundary, value }).collect()
}

/// One field at one point.
pub struct Reading {
    pub value: Point,
    /// The stress, or in the first column a scalar's gradient.
    pub tensor: Matrix3<f64>,
}

/// A probe, from the reading of each field.
pub fn probe(physics: Physics, at: Point, distance: f64, readings: &[Reading]) -> Probe {
    let stress = matches!(physics, Physics::Elasticity | Physics::Shell).then_some(&readings[0].tensor);
    Probe {
        at: at.into(),
        distance,
        value: values(physics, readings),
        stress: stress.map(six),
        von_mises: stress.map(von_mises),
        gradient: (physics.components() == 1).then(|| readings[0].tensor.column(0).into()),
    }
}

fn values(physics: Physics, readings: &[Reading]) -> Vec<f64> {
    readings.iter().flat_map(|reading| reading.value.iter().take(physics.components())).copied().collect()
}

/// The arrays of a picture, from the readings of field `number` at its points.
pub fn arrays(problem: &Problem, number: usize, readings: &[Reading]) -> Vec<(String, Vec<f64>)> {
    let (values, tensors) = (values(problem.physics, readings), || readings.iter().map(|reading| &reading.tensor));
    let along = |factor: f64| tensors().flat_map(|tensor| [0, 1, 2].map(|a| factor * tensor[(a, 0)])).collect();
    match problem.physics {
        Physics::Elasticity | Physics::Shell => vec![
            ("displacement".into(), values),
            ("stress".into(), tensors().flat_map(six).collect()),
            ("von_mises".into(), tensors().map(von_mises).collect()),
        ],
        Physics::Poisson => vec![("value".into(), values), ("gradient".into(), along(1.0))],
        Physics::Heat => vec![("temperature".into(), values), ("heat_flux".into(), along(-problem.material.modulus()))],
        Physics::Modes => vec![(format!("mode_{}", number + 1), values)],
    }
}

impl Picture {
    /// The largest magnitude of the first of the named arrays that exists.
    fn peak(&self, names: &[&str]) -> Option<Peak> {
        let (_, values) = self.point_data.iter().find(|(name, _)| names.contains(&&name[..]))?;
        let norms =
            values.chunks(values.len() / self.points.len()).map(|x| x.iter().map(|x| x * x).sum::<f64>().sqrt());
        norms.zip(&self.points).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(value, &at)| Peak { value, at })
    }
}

/// What was read off the fields of an [`Outcome`].
pub struct Findings {
    /// Of a static field: the energy, and the squared error and the exact solution's square in L2 and then in H1.
    pub integrals: Option<Vector5<f64>>,
    pub probes: Vec<Probe>,
    pub picture: Picture,
    pub geometry_drift: f64,
    /// For each element, its estimated squared error over the solution's squared energy norm.
    pub squared_errors: Vec<f64>,
}

/// One solve, and where its error lies.
#[derive(Clone, Debug)]
pub struct Estimated {
    /// The figures.
    pub solution: Solution,
    /// For each element, its estimated squared error over the solution's squared energy norm.
    pub squared_errors: Vec<f64>,
}

impl<const C: usize> Outcome<C> {
    pub fn conclude(self, problem: &Problem, unknowns: usize, findings: Findings) -> Result<Estimated, Error> {
        let Findings { integrals, probes, mut picture, geometry_drift, squared_errors } = findings;
        let relative =
            |sums: Vector5<f64>, n: usize| if sums[n + 1] > 0.0 { sums[n] / sums[n + 1] } else { sums[n] }.sqrt();
        let error = integrals
            .filter(|_| problem.exact.is_some())
            .map(|sums| Errors { l2: relative(sums, 1), h1: relative(sums, 3) });
        let hertz = |eigenvalue: f64| (eigenvalue / problem.density).sqrt() / std::f64::consts::TAU;
        let estimate = squared_errors.iter().sum::<f64>().sqrt();
        picture.cell_data.insert(0, ("estimate".into(), squared_errors.iter().map(|square| square.sqrt()).collect()));
        let solution = Solution {
            physics: problem.physics,
            unknowns,
            elements: squared_errors.len(),
            probes,
            frequencies: self.fields.iter().filter_map(|field| field.eigenvalue.map(hertz)).collect(),
            energy: integrals.map(|sums| sums[0]),
            reactions: self.reactions,
            value_max: picture.peak(&["displacement", "value", "temperature"]),
            von_mises_max: picture.peak(&["von_mises"]),
            error,
            estimate,
            free_motions: self.free_motions,
            geometry_drift,
            steps: vec![Step { unknowns, estimate, error, solver: self.solver, iterations: self.iterations }],
            shortfall: None,
            picture,
        };
        solution.check_finite().map(|()| Estimated { solution, squared_errors })
    }
}
