//! The analysis space: continuous piecewise tricubics that are as smooth across each whole face as the spline is.
//!
//! It holds the spline, and so its geometry. It is richer wherever the spline's own functions tie values together that
//! smoothness does not: at singular edges, at T-junctions and at the boundary.

use rayon::prelude::*;
use tsolid_bezier::{Face, Point, SubFace};

use crate::linear::clique;
use crate::space::constraints::{Constraints, Terms};
use crate::space::mesh::{AnalysisCell, Mesh};
use crate::space::slots::{behind, from_bernstein, restricted, to_bernstein};

/// The values of the continuity probe are about 1, so a smaller jump in its differences is rounding.
const SMOOTH: f64 = 1e-12;

/// One of the space's functions.
pub struct Function {
    /// A cell on which it is the only one in some slot.
    pub home: usize,
    /// Its coefficient in `w (x - centre)`.
    pub moment: Point,
    /// Its coefficient in `w`.
    pub weight: f64,
}

/// A field is the sum of its coefficients times the functions, divided by the geometry's denominator `w`.
pub struct Space {
    pub functions: Vec<Function>,
    /// For each cell, the functions that do not vanish on it, in increasing order.
    pub supported: Vec<Vec<u32>>,
    /// For each slot of each cell, an index into `sums`.
    slots: Vec<[u32; 64]>,
    sums: Vec<Terms>,
}

fn number(sub_face: &SubFace, slot: usize) -> u32 {
    (64 * sub_face.face.element + slot) as u32
}

/// How the continuity probe joins across a contact of whole faces.
#[derive(Clone, Copy, PartialEq)]
enum Joint {
    Continuous,
    /// C1, with the second cell this many times as deep as the first.
    Tangent(f64),
    /// C2, between cells of equal depth.
    Curvature,
}

fn joint(mesh: &Mesh, pair: &[SubFace; 2]) -> Joint {
    let rise = |side: usize, n: usize, depth: usize| {
        let probe = &mesh.cells[pair[side].face.element].continuity_probe;
        probe[behind(&pair[side], n, depth)] - probe[behind(&pair[side], n, 0)]
    };
    let [a, b] = [0, 1].map(|side| (0..16).map(|n| rise(side, n, 1).abs()).sum::<f64>());
    let ratio = (b / a).log2().round().exp2();
    let bend = |side: usize, n: usize| rise(side, n, 2) - 2.0 * rise(side, n, 1);
    if !(0..16).all(|n| (rise(0, n, 1) * ratio + rise(1, n, 1)).abs() < SMOOTH) {
        Joint::Continuous
    } else if ratio == 1.0 && (0..16).all(|n| (bend(0, n) - bend(1, n)).abs() < SMOOTH) {
        Joint::Curvature
    } else {
        Joint::Tangent(ratio)
    }
}

/// The relations between the slots of all cells. Only those for continuity are needed; the others save unknowns.
fn constrain(mesh: &Mesh, prescribed: &[(Face, u8)]) -> Constraints {
    let mut constraints = Constraints::new(64 * mesh.cells.len());
    let (whole, hanging): (Vec<&[SubFace; 2]>, Vec<_>) =
        mesh.contacts.iter().partition(|pair| pair.iter().all(SubFace::is_whole));
    let slot = |sub_face: &SubFace, n: usize, depth: usize| number(sub_face, behind(sub_face, n, depth));
    for ([a, b], n) in whole.iter().flat_map(|&pair| (0..16).map(move |n| (pair, n))) {
        constraints.equate(slot(a, n, 0), slot(b, n, 0));
    }
    for ([a, b], n) in hanging.iter().flat_map(|&pair| (0..16).map(move |n| (pair, n))) {
        let side =
            |sub_face, sign: f64| restricted(sub_face, n).map(move |(slot, x)| (number(sub_face, slot), sign * x));
        constraints.annul(&side(a, 1.0).chain(side(b, -1.0)).collect::<Terms>());
    }

    // Smoothness must not carry a support beyond its edge, so only slots with the same prescribed components are tied.
    let mut masks = vec![0_u8; 64 * mesh.cells.len()];
    for &(face, mask) in prescribed {
        for n in 0..16 {
            let sum = constraints.resolve(&[(slot(&SubFace::whole(face), n, 0), 1.0)]);
            sum.into_iter().for_each(|(class, _)| masks[class as usize] |= mask);
        }
    }
    let joints: Vec<Joint> = whole.par_iter().map(|pair| joint(mesh, pair)).collect();
    for (pair, _) in whole.iter().zip(&joints).filter(|(_, joint)| **joint == Joint::Curvature) {
        for n in 0..16 {
            let [a, b] = pair.map(|sub_face| constraints.class(slot(&sub_face, n, 1)));
            if constraints.is_free(a) && constraints.is_free(b) && masks[a as usize] == masks[b as usize] {
                constraints.equate(a, b);
            }
        }
    }
    // A hanging slot on the right could close a cycle. Without them, each rule leads to slots further inside a cell.
    let hangs: Vec<bool> = (0..masks.len() as u32).map(|class| !constraints.is_free(class)).collect();
    for (&[a, b], joint) in whole.iter().zip(joints) {
        let share = match joint {
            Joint::Continuous => continue,
            Joint::Tangent(ratio) => ratio / (1.0 + ratio),
            Joint::Curvature => 0.5,
        };
        for n in 0..16 {
            let class = constraints.class(slot(a, n, 0));
            let sum = [(a, 1, 2.0 * share), (a, 2, share), (b, 1, 2.0 - 2.0 * share), (b, 2, 1.0 - share)]
                .map(|(sub_face, depth, thirds)| (constraints.class(slot(sub_face, n, depth)), thirds / 3.0));
            let fits =
                |term: &(u32, f64)| !hangs[term.0 as usize] && masks[class as usize] & !masks[term.0 as usize] == 0;
            if constraints.is_free(class) && sum.iter().all(fits) {
                constraints.define(class, sum.to_vec());
            }
        }
    }
    constraints
}

impl Space {
    /// `prescribed` gives the faces on which some components are prescribed, with those components as a set.
    pub fn new(mesh: &Mesh, prescribed: &[(Face, u8)]) -> Self {
        let mut constraints = constrain(mesh, prescribed);
        let (mut functions, mut sums) = (Vec::new(), Vec::new());
        let (mut slots, mut numbers) = (vec![[0; 64]; mesh.cells.len()], vec![0; 64 * mesh.cells.len()]);
        for (home, cell) in mesh.cells.iter().enumerate() {
            let [x, y, z, w] = cell.net.map(from_bernstein);
            for n in 0..64 {
                let class = constraints.class((64 * home + n) as u32);
                if class as usize != 64 * home + n {
                    slots[home][n] = slots.as_flattened()[class as usize];
                    continue;
                }
                slots[home][n] = sums.len() as u32;
                sums.push(constraints.resolve(&[(class, 1.0)]));
                if constraints.is_free(class) {
                    numbers[class as usize] = functions.len() as u32;
                    functions.push(Function { home, moment: Point::new(x[n], y[n], z[n]), weight: w[n] });
                }
            }
        }
        sums.iter_mut().flatten().for_each(|term| term.0 = numbers[term.0 as usize]);
        let mut space = Self { functions, supported: Vec::new(), slots, sums };
        space.supported = (0..mesh.cells.len()).into_par_iter().map(|cell| space.present(cell, 0..64)).collect();
        space
    }

    fn sum(&self, cell: usize, slot: usize) -> &Terms {
        &self.sums[self.slots[cell][slot] as usize]
    }

    fn present(&self, cell: usize, slots: impl Iterator<Item = usize>) -> Vec<u32> {
        clique(slots.flat_map(|slot| self.sum(cell, slot)).map(|term| term.0))
    }

    /// The functions that do not vanish on a face, in increasing order.
    pub fn on_face(&self, face: Face) -> Vec<u32> {
        self.present(face.element, (0..16).map(|n| behind(&SubFace::whole(face), n, 0)))
    }

    /// The Bernstein coefficients on `cell` of some `functions`, which are in increasing order.
    pub fn rows(&self, cell: usize, functions: &[u32]) -> Vec<[f64; 64]> {
        let mut rows = vec![[0.0; 64]; functions.len()];
        for slot in 0..64 {
            for (function, x) in self.sum(cell, slot) {
                functions.binary_search(function).into_iter().for_each(|n| rows[n][slot] = *x);
            }
        }
        rows.into_iter().map(to_bernstein).collect()
    }

    /// The Bernstein coefficients on `cell` of the sum of the functions times `coefficients`.
    pub fn combine<const C: usize>(&self, cell: usize, coefficients: &[[f64; C]]) -> [[f64; 64]; C] {
        let value = |c: usize, slot| self.sum(cell, slot).iter().map(|&(a, x)| x * coefficients[a as usize][c]).sum();
        std::array::from_fn(|c| to_bernstein(std::array::from_fn(|slot| value(c, slot))))
    }

    /// How far any Bézier point of the geometry moves when it is written in this space, over the solid's size.
    pub fn geometry_drift(&self, mesh: &Mesh) -> f64 {
        let points: Vec<[f64; 4]> = self.functions.iter().map(|f| f.moment.push(f.weight).into()).collect();
        let drift = |(cell, given): (usize, &AnalysisCell)| {
            let (ours, theirs) = (self.combine(cell, &points), &given.net);
            let shift = |n: usize| Point::from_fn(|c, _| ours[c][n] / ours[3][n] - theirs[c][n] / theirs[3][n]).norm();
            (0..64).map(shift).fold(0.0, f64::max)
        };
        mesh.cells.par_iter().enumerate().map(drift).reduce(|| 0.0, f64::max) / mesh.size
    }
}
