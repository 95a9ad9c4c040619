//! Numbers the nodes of all cells, and ties those that hang to the face that they hang on.

use rustc_hash::FxHashMap;
use tsolid_bezier::{Face, side_nodes};

use crate::Error;
use crate::atlas::{Atlas, Site};
use crate::cells::Cells;
use crate::shape::{STRIDE, Shape, indices, parameters};

/// Each round of substitution doubles the length of the chains that are resolved.
const MOST_ROUNDS: usize = 8;
/// The weights are short fractions, so a smaller one is rounding.
const NOISE: f64 = 1e-14;

/// A sum of nodes, in increasing order.
pub type Terms = Vec<(u32, f64)>;

/// Two cells that share a whole face.
pub struct Joint {
    pub faces: [Face; 2],
    /// The slots that are the same node, the face's centre at index 4.
    pub slots: [[usize; 2]; 9],
}

impl Joint {
    /// The slots one step inside each cell.
    pub fn behind(&self, slots: [usize; 2]) -> [usize; 2] {
        [0, 1].map(|n| {
            let (side, stride) = (self.faces[n].side, STRIDE[self.faces[n].side / 2]);
            if side % 2 == 0 { slots[n] + stride } else { slots[n] - stride }
        })
    }
}

pub struct Lattice {
    /// The node in each slot that the shape has.
    pub nodes: Vec<[u32; 27]>,
    /// For each node, a cell and a slot that hold it.
    pub homes: Vec<(usize, usize)>,
    /// For each node, the sum that it equals; empty if it is free.
    pub rules: Vec<Terms>,
    /// The cell that each hanging node hangs on.
    masters: FxHashMap<u32, usize>,
}

/// A cell that holds `site` without having a node there, and the weights of its slots.
fn master(cells: &Cells, shape: Shape, site: &Site) -> Option<(usize, [f64; 27])> {
    cells.holding(site.element, site.at).find_map(|number| {
        let cell = &cells.all[number];
        let at = [0, 1, 2].map(|a| (site.at[a] - cell.low[a]) / cell.size[a]);
        let reach = [0, 1, 2].map(|a| site.reach[a] / cell.size[a]);
        let is_inside = (0..3).all(|a| reach[a] <= at[a].min(1.0 - at[a]));
        let is_corner = at.iter().all(|&t| t == 0.0 || t == 1.0);
        let weights = (is_inside && !is_corner).then(|| shape.weights(at, reach))?;
        (weights.iter().filter(|&&weight| weight != 0.0).count() > 1).then_some((number, weights))
    })
}

impl Lattice {
    pub fn new(atlas: &Atlas, cells: &Cells, shape: Shape) -> Self {
        let (mut known, mut homes, mut hanging) = (FxHashMap::default(), Vec::new(), Vec::new());
        let mut nodes = vec![[u32::MAX; 27]; cells.all.len()];
        for (number, cell) in cells.all.iter().enumerate() {
            for &slot in shape.slots() {
                let spans = |a: usize| shape == Shape::Bernstein && indices(slot)[a] == 1;
                let reach = [0, 1, 2].map(|a| if spans(a) { cell.size[a] / 2.0 } else { 0.0 });
                let site = Site { element: cell.element, at: cell.at(parameters(slot)), reach };
                nodes[number][slot] = known.get(&site.key()).copied().unwrap_or_else(|| {
                    let (node, images) = (homes.len() as u32, atlas.images(site));
                    known.extend(images.iter().map(|image| (image.key(), node)));
                    hanging.extend(images.iter().find_map(|image| master(cells, shape, image)).map(|on| (node, on)));
                    homes.push((number, slot));
                    node
                });
            }
        }
        let mut rules = vec![Terms::new(); homes.len()];
        for (node, (cell, weights)) in &hanging {
            rules[*node as usize] = merged(nodes[*cell].into_iter().zip(*weights).collect());
        }
        Self { nodes, homes, rules, masters: hanging.into_iter().map(|(node, (cell, _))| (node, cell)).collect() }
    }

    pub fn hangs(&self, node: u32) -> bool {
        self.masters.contains_key(&node)
    }

    /// The rule of `node`, or the node alone if it is free.
    pub fn terms(&self, node: u32) -> impl Iterator<Item = (u32, f64)> {
        let rule = &self.rules[node as usize];
        rule.iter().copied().chain(rule.is_empty().then_some((node, 1.0)))
    }

    /// A sum with each node replaced by its rule.
    pub fn substituted(&self, sum: &[(u32, f64)]) -> Terms {
        merged(sum.iter().flat_map(|&(node, x)| self.terms(node).map(move |(source, y)| (source, x * y))).collect())
    }

    /// Rewrites the rules in free nodes alone.
    pub fn resolve(&mut self) -> Result<(), Error> {
        for _ in 0..MOST_ROUNDS {
            let mut is_resolved = true;
            for node in 0..self.rules.len() {
                if self.rules[node].iter().any(|term| !self.rules[term.0 as usize].is_empty()) {
                    (self.rules[node], is_resolved) = (self.substituted(&self.rules[node]), false);
                }
            }
            if is_resolved {
                return Ok(());
            }
        }
        Err(Error::Spline("hanging nodes hang on each other in a circle; use --hanging cut".into()))
    }

    /// These cells, and all whose faces their nodes take their places from.
    pub fn with_masters(&self, mut cells: Vec<usize>) -> Vec<usize> {
        let (mut is_taken, mut taken) = (vec![false; self.nodes.len()], Vec::new());
        while let Some(cell) = cells.pop() {
            if !std::mem::replace(&mut is_taken[cell], true) {
                taken.push(cell);
                cells.extend(self.nodes[cell].iter().filter_map(|node| self.masters.get(node)));
            }
        }
        taken
    }

    /// The whole faces between cells of the shape [`Shape::Bernstein`].
    pub fn joints(&self) -> Vec<Joint> {
        let mut open = FxHashMap::default();
        let joint = |second: Face| {
            let theirs = side_nodes::<9>(second.side);
            let first: Face = open.insert(self.nodes[second.element][theirs[4]], second)?;
            let mut slots = side_nodes::<9>(first.side).map(|slot| [slot; 2]);
            for pair in &mut slots {
                let node = self.nodes[first.element][pair[0]];
                pair[1] = theirs.into_iter().find(|&slot| self.nodes[second.element][slot] == node)?;
            }
            Some(Joint { faces: [first, second], slots })
        };
        (0..6 * self.nodes.len()).map(|n| Face { element: n / 6, side: n % 6 }).filter_map(joint).collect()
    }
}

fn merged(mut terms: Terms) -> Terms {
    terms.sort_by_key(|term| term.0);
    let total = |same: &[(u32, f64)]| (same[0].0, same.iter().map(|term| term.1).sum::<f64>());
    terms.chunk_by(|a, b| a.0 == b.0).map(total).filter(|term| term.1.abs() > NOISE).collect()
}
