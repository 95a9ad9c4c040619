//! The equations of a static problem. A free body whose loads balance gets the solution without any mean motion.

use super::{Motion, orthonormal, pin};
use crate::linear::{Solver, Symmetric, System, Vector, add_scaled, dot};
use crate::{Error, Progress};

pub struct Statics<const C: usize> {
    matrix: Symmetric<C>,
    /// The prescribed components, and one more for each free motion.
    fixed: Vec<u8>,
    /// Without any part that would drive a free motion.
    pub load: Vector<C>,
    /// The prescribed values.
    pub lifted: Vector<C>,
    /// Each free motion, and its product by the mass.
    pub motions: Vec<[Vector<C>; 2]>,
}

impl<const C: usize> Statics<C> {
    /// The `fixed` components have their `lifted` values. There must be a `mass` if any of the `motions` is free.
    pub fn new(
        matrix: Symmetric<C>,
        mass: Option<&Symmetric<1>>,
        [mut load, lifted]: [Vector<C>; 2],
        fixed: &[u8],
        motions: Vec<Motion<C>>,
    ) -> Result<Self, Error> {
        motions.iter().try_for_each(|motion| motion.check_balance(&load))?;
        let (motions, system) =
            (mass.map_or(Vec::new(), |mass| orthonormal(motions, mass)), System { matrix: &matrix, fixed });
        let mut fixed = fixed.to_vec();
        pin(motions.iter().map(|[motion, _]| system.clear(motion.clone())).collect(), &mut fixed);
        for [motion, inertia] in &motions {
            let imbalance = dot(motion, &load);
            add_scaled(&mut load, -imbalance, inertia);
        }
        Ok(Self { matrix, fixed, load, lifted, motions })
    }

    pub fn system(&self) -> System<'_, C> {
        System { matrix: &self.matrix, fixed: &self.fixed }
    }

    /// The coefficients, and the iterations that they took.
    pub fn solve(&self, solver: &Solver<C>, progress: Progress) -> Result<(Vector<C>, usize), Error> {
        let mut field = self.lifted.clone();
        solver.solve(&self.load, &mut field, &|share| progress("solving", share)).map(|iterations| (field, iterations))
    }

    /// What the supports exert on each coefficient.
    pub fn forces(&self, field: &[[f64; C]]) -> Vector<C> {
        let mut forces = self.matrix.apply(field);
        add_scaled(&mut forces, -1.0, &self.load);
        forces
    }

    pub fn remove_mean_motion(&self, field: &mut [[f64; C]]) {
        for [motion, inertia] in &self.motions {
            let mean = dot(inertia, field);
            add_scaled(field, -mean, motion);
        }
    }
}
