//! A problem on one mesh, with its space and its supports.

use tsolid_bezier::Point;

use crate::linear::Aggregates;
use crate::physics::{Acting, BoundarySets};
use crate::problem::Problem;
use crate::space::enriched::{Function, Space};
use crate::space::lattice::{Jet, Lattice, Sample};
use crate::space::mesh::Mesh;

/// An aggregate has at least this many functions, or its twelve coarse fields would hardly be fewer.
const LEAST_AGGREGATE: usize = 48;
/// With no more aggregates than this, the coarse factor costs less to apply than the matrix.
const MOST_AGGREGATES: usize = 1200;

pub struct Model<'a> {
    pub problem: &'a Problem,
    pub mesh: &'a Mesh,
    pub boundary: Vec<Acting<'a>>,
    pub space: Space,
    /// For each function, the condition that prescribes each of its components.
    pub fixed_by: Vec<[Option<usize>; 3]>,
    /// The same components as a set.
    pub fixed: Vec<u8>,
}

impl<'a> Model<'a> {
    pub fn new(problem: &'a Problem, mesh: &'a Mesh, sets: &BoundarySets) -> Self {
        let boundary = Vec::from_iter(mesh.boundary.iter().map(|&(face, origin)| sets.acting(problem, face, origin)));
        let supports = || boundary.iter().filter(|acting| acting.prescribed_components() != 0);
        let prescribed = supports().map(|acting| (acting.face, acting.prescribed_components()));
        let space = Space::new(mesh, &Vec::from_iter(prescribed));
        let mut fixed_by = vec![[None; 3]; space.functions.len()];
        for acting in supports() {
            let own = [0, 1, 2].map(|c| acting.support(c).map(|(number, _)| number));
            for function in space.on_face(acting.face) {
                let known = &mut fixed_by[function as usize];
                *known = [0, 1, 2].map(|c| own[c].max(known[c]));
            }
        }
        let fixed = fixed_by.iter().map(|own| (0..3).map(|c| u8::from(own[c].is_some()) << c).sum()).collect();
        Self { problem, mesh, boundary, space, fixed_by, fixed }
    }

    pub fn unknowns(&self) -> usize {
        self.fixed.iter().map(|fixed| self.problem.physics.components() - fixed.count_ones() as usize).sum()
    }

    /// The geometry and a field on some points of a cell.
    pub fn evaluate<const C: usize>(&self, field: &[[f64; C]], cell: usize, lattice: &Lattice) -> Vec<(Sample, Jet)> {
        let samples = lattice.samples(self.mesh, cell);
        let jets = lattice.field(&samples, &self.space.combine(cell, field));
        samples.into_iter().zip(jets).collect()
    }

    /// For each function, its coefficients in 1 and in the position within its group of cells, which is scaled to about 1.
    pub fn linear_fields(&self, groups: &[usize]) -> Aggregates {
        let count = groups.iter().max().map_or(0, |last| last + 1);
        let mut boxes = vec![(Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY)); count];
        for (cell, &group) in self.mesh.cells.iter().zip(groups) {
            let [low, high] = cell.bounds();
            boxes[group] = (boxes[group].0.inf(&low), boxes[group].1.sup(&high));
        }
        let fields = |function: &Function| {
            let (low, high) = boxes[groups[function.home]];
            let offset = (function.moment - (low + high) * (function.weight / 2.0)) / (high - low).max();
            (groups[function.home] as u32, [function.weight, offset.x, offset.y, offset.z])
        };
        self.space.functions.iter().map(fields).collect()
    }

    pub fn aggregates(&self) -> Aggregates {
        let mut owned = vec![0; self.mesh.cells.len()];
        self.space.functions.iter().for_each(|function| owned[function.home] += 1);
        let size = (self.space.functions.len() / MOST_AGGREGATES).max(LEAST_AGGREGATE);
        self.linear_fields(&self.mesh.groups(|cell| owned[cell], size))
    }
}
