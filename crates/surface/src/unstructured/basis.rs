//! The functions before smoothing: a truncated hierarchy of vertex functions, and the analysis space's face points.
//!
//! A node has its own function if its B-spline lies within the cells of its level. Any other node is the sum of its
//! parents, and so a coarse function loses exactly the children that are functions themselves.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lattice::{CORNERS, Node, Square};
use super::{Unstructured, masks};

/// What a function belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Dof {
    Node(Node),
    /// One of a cell's four inner Bézier points, at thirds of the cell.
    Face(Square, [i32; 2]),
}

/// Numbers the functions as they are met.
pub struct Basis<'a> {
    surface: &'a Unstructured,
    /// Up to this level every cell exists.
    complete: u32,
    with_face_points: FxHashSet<Square>,
    sums: FxHashMap<Dof, Rc<[(u32, f64)]>>,
    pub dofs: Vec<Dof>,
}

impl<'a> Basis<'a> {
    pub fn new(surface: &'a Unstructured, leaves: &[Square]) -> Self {
        let complete = leaves.iter().map(|leaf| leaf.level).min().unwrap_or(0);
        let with_face_points =
            if surface.has_face_points() { irregular(surface, complete) } else { Default::default() };
        Self { surface, complete, with_face_points, sums: FxHashMap::default(), dofs: Vec::new() }
    }

    /// The cubic Bézier coefficients of each function on a leaf.
    pub fn rows(&mut self, leaf: Square) -> BTreeMap<u32, [f64; 16]> {
        let (quads, mut rows) = (&self.surface.quads, BTreeMap::new());
        for n in 0..16 {
            let cells = quads.sharing(leaf, 3, [n % 4, n / 4]);
            let mut add = |sum: &[(u32, f64)], weight: f64| {
                for &(function, share) in sum {
                    rows.entry(function).or_insert([0.0; 16])[n as usize] += share * weight / cells.len() as f64;
                }
            };
            for &(cell, at) in &cells {
                if self.with_face_points.contains(&cell) {
                    add(&self.sum(Dof::Face(cell, at.map(|x| x.clamp(1, 2)))), 1.0);
                } else {
                    masks::product(quads, cell, masks::bezier, at)
                        .for_each(|(at, weight)| add(&self.sum(Dof::Node(quads.node(cell, at))), weight));
                }
            }
        }
        rows
    }

    /// The coefficient that each function has at a node or face point.
    fn sum(&mut self, dof: Dof) -> Rc<[(u32, f64)]> {
        if let Some(sum) = self.sums.get(&dof) {
            return sum.clone();
        }
        let Unstructured { quads, hierarchy, .. } = self.surface;
        let sum: Rc<[_]> = match dof {
            Dof::Node(node) if node.level > self.complete && !quads.support(node).all(|cell| hierarchy.has(cell)) => {
                let mut sum = BTreeMap::new();
                for (parent, weight) in masks::parents(quads, node) {
                    self.sum(Dof::Node(parent)).iter().for_each(|&(n, x)| *sum.entry(n).or_insert(0.0) += weight * x);
                }
                sum.into_iter().collect()
            }
            _ => {
                self.dofs.push(dof);
                Rc::new([(self.dofs.len() as u32 - 1, 1.0)])
            }
        };
        self.sums.insert(dof, sum.clone());
        sum
    }
}

/// The cells of a level that have face points: first the rings, and then all where the level before is not C2.
fn irregular(Unstructured { quads, hierarchy, points, .. }: &Unstructured, level: u32) -> FxHashSet<Square> {
    let centres = (0..points.len() as u32).filter(|&vertex| quads.is_extraordinary(vertex));
    let rings = centres.flat_map(|vertex| quads.ring(vertex, hierarchy.first)).map(|pair| pair.0).collect();
    let finer = |cell: Square| CORNERS.into_iter().flat_map(move |at| quads.touching(cell.child(0), at.map(|x| 2 * x)));
    (hierarchy.first..level).fold(rings, |cells: FxHashSet<_>, _| cells.into_iter().flat_map(finer).collect())
}
