//! Refinement that nobody asked for, so that a coarse solid gives as good an answer as a fine one.

use tsolid_bezier::{Face, SubFace};

use super::Discretisation;
use super::solid::Task;
use crate::linear::factor_entries;
use crate::physics::BoundarySets;
use crate::physics::solid::model::Model;
use crate::space::lattice::Lattice;
use crate::space::mesh::{ALL_AXES, AnalysisCell, Mesh};
use crate::{AUTOMATIC_GOAL, Error, Estimated, Physics, Problem, Settings, Solution};

/// The work of all solves together, in entries of their factors. It takes a few seconds.
const BUDGET: usize = 50_000_000;
/// Assembling and estimating on a cell costs as much as this many entries, for each pair of components.
const CELL_WORK: usize = 1000;
/// Modes use their factor many times, which costs this many times the work.
const MODAL_WORK: usize = 2;
/// The residual estimator goes by a cell's thinnest direction, and misses bending along one this many times as long.
const SLENDER: f64 = 4.0;
/// Faces that the outline of a region crosses are halved until they are within this share of the size.
const OUTLINE: f64 = 1.0 / 16.0;
/// Such faces are found by points this share of the size apart. A strip of less than half that is left out.
const SAMPLING: f64 = 1.0 / 48.0;
/// Outlines are not followed on to more cells than this, whose solve would take the whole budget.
const MOST_OUTLINE_CELLS: usize = 600;
/// Each round halves the faces, so this many bring the longest within `OUTLINE`.
const OUTLINE_ROUNDS: usize = 6;

/// The axes of a cell that are longer than `limit`, as a set.
fn longer_than(cell: &AnalysisCell, limit: f64) -> u8 {
    (0..3).map(|axis| u8::from(cell.length(axis) > limit) << axis).sum()
}

/// Whether some condition holds on a part of the face only.
fn is_crossed(problem: &Problem, mesh: &Mesh, face: Face) -> bool {
    let (cell, whole) = (&mesh.cells[face.element], SubFace::whole(face));
    let [u, v, w] = [0, 1, 2].map(|axis| {
        let count = (cell.length(axis) / (SAMPLING * mesh.size)).ceil().clamp(1.0, 4.0 / SAMPLING);
        let middles = (0..count as usize).map(|n| ((n as f64 + 0.5) / count, 1.0));
        if whole.axes.contains(&axis) { middles.collect() } else { vec![(whole.origin[axis], 1.0)] }
    });
    let samples = Lattice::new([&u, &v, &w]).samples(mesh, face.element);
    problem.conditions.iter().any(|condition| {
        let values = samples.iter().filter_map(|at| condition.place.value(at.position, at.facet(face.side).0).ok());
        (1..samples.len()).contains(&values.filter(|&value| value != 0.0).count())
    })
}

/// The mesh on which to choose the problem's regions, which are as coarse as its faces, and with room for its modes.
pub fn prepared(problem: &Problem, mut mesh: Mesh, settings: &Settings) -> Mesh {
    // A cell beside finer ones has up to 27 functions of its own.
    let most = MOST_OUTLINE_CELLS.min(settings.max_unknowns / (27 * problem.physics.components()));
    for _ in 0..OUTLINE_ROUNDS {
        let mut axes = vec![0; mesh.cells.len()];
        for &(face, _) in mesh.boundary.iter().filter(|_| mesh.cells.len() < most) {
            let long = longer_than(&mesh.cells[face.element], OUTLINE * mesh.size);
            if long & !(1 << (face.side / 2)) != 0 && is_crossed(problem, &mesh, face) {
                axes[face.element] = long;
            }
        }
        if !(mesh.cells.len() + 1..=most).contains(&axes.iter().map(|own| 1 << own.count_ones()).sum()) {
            break;
        }
        mesh = mesh.halved(&axes);
    }
    while problem.physics == Physics::Modes && mesh.cells.len() < problem.count.min(most / 8) {
        mesh = mesh.halved(&vec![ALL_AXES; mesh.cells.len()]);
    }
    // The regions are chosen on these faces, so later parts inherit from them.
    mesh.boundary.iter_mut().enumerate().for_each(|(number, face)| face.1 = number);
    mesh
}

/// The work of one solve, unless it is more than `limit`.
fn work(problem: &Problem, mesh: &Mesh, sets: &BoundarySets, limit: usize) -> Option<usize> {
    let weight = problem.physics.components().pow(2) * if problem.physics == Physics::Modes { MODAL_WORK } else { 1 };
    let cells = Some(weight * CELL_WORK * mesh.cells.len()).filter(|&work| work <= limit)?;
    let space = Model::new(problem, mesh, sets).space;
    Some(cells + weight * factor_entries(space.functions.len(), &space.supported)?).filter(|&work| work <= limit)
}

/// The difference of two solutions in nested spaces, in the energy norm, which by Galerkin orthogonality their energies give.
fn change(coarse: &Solution, fine: &Solution) -> f64 {
    let energies = |own: &Solution| Vec::from_iter(own.frequencies.iter().map(|hertz| hertz * hertz).chain(own.energy));
    let shares = energies(coarse).into_iter().zip(energies(fine)).map(|(a, b)| (a - b).abs() / a.max(b));
    shares.fold(0.0, f64::max).sqrt()
}

/// The latest solve, and the work that is left.
pub struct Budgeted<'a> {
    pub task: Task<'a>,
    pub last: Estimated,
    left: usize,
}

impl<'a> Budgeted<'a> {
    pub fn new(task: Task<'a>) -> Result<Self, Error> {
        let last = task.solve()?;
        let left = work(task.problem, &task.mesh, &task.sets, BUDGET).map_or(0, |work| BUDGET - work);
        Ok(Self { task, last, left })
    }

    /// Solves again with each cell halved along some `axes`, and returns the change, unless that is out of reach.
    fn advance(&mut self, axes: &[u8]) -> Result<Option<f64>, Error> {
        if self.left == 0 || self.last.solution.steps.len() >= Task::MOST_STEPS || axes.iter().all(|&own| own == 0) {
            return Ok(None);
        }
        let Task { problem, progress, .. } = self.task;
        let (mesh, sets) = (self.task.mesh.halved(axes), self.task.sets.clone());
        let Some(work) = work(problem, &mesh, &sets, self.left) else { return Ok(None) };
        // Thin walls take conjugate gradients too long, and the budget has allowed for the factor.
        let finer = Task { mesh, sets, factor_entries: BUDGET, ..self.task };
        let mut next = match finer.solve() {
            Ok(next) => next,
            Err(Error::FellShort(_)) if progress("refining", 1.0) => return Ok(None),
            Err(error) => return Err(error),
        };
        let change = change(&self.last.solution, &next.solution);
        next.solution.steps.splice(0..0, std::mem::take(&mut self.last.solution.steps));
        (self.task.mesh, self.last, self.left) = (finer.mesh, next, self.left - work);
        Ok(Some(change))
    }

    /// Halves slender cells along their length until the solution stops changing. Returns the change if it has not stopped.
    pub fn shorten_cells(&mut self) -> Result<f64, Error> {
        let mut unsettled = 0.0;
        let long =
            |cell: &AnalysisCell| longer_than(cell, SLENDER * cell.length(0).min(cell.length(1)).min(cell.length(2)));
        loop {
            let axes: Vec<u8> = self.task.mesh.cells.iter().map(long).collect();
            match self.advance(&axes)? {
                Some(change) if change > AUTOMATIC_GOAL => unsettled = change,
                None if axes.iter().any(|&own| own != 0) => return Ok(unsettled),
                _ => return Ok(0.0),
            }
        }
    }

    /// Refines until the estimate is within the goal, or the budget is spent.
    pub fn finish(mut self) -> Result<Solution, Error> {
        let unsettled = self.shorten_cells()?;
        while self.last.solution.estimate > AUTOMATIC_GOAL {
            let axes = Vec::from_iter(self.last.marked(AUTOMATIC_GOAL).into_iter().map(|own| ALL_AXES * u8::from(own)));
            if self.advance(&axes)?.is_none() {
                break;
            }
        }
        // Halving the cells at least halves the error, so what remains is less than the last change.
        self.last.solution.estimate = self.last.solution.estimate.max(unsettled);
        Ok(self.last.solution)
    }
}
