//! Weighted T-splines (Liu 2015, §5.1 and §5.6): each child is shared out among its functions so that they sum to one.

use rayon::prelude::*;
use tsolid_tmesh::{Cell, Nodes, TMesh};

use crate::averaging::Terms;
use crate::hierarchy::{Hierarchy, merged};
use crate::rational::Functions;

/// The T-spline functions of `tmesh`, weighted by equations 5.10 and 5.11.
pub fn weighted(tmesh: &TMesh, nodes: &Nodes) -> Hierarchy {
    let (functions, mut forest) = (Functions::new(tmesh, nodes), tmesh.clone());
    let mut parents: Vec<Cell> = functions.parents.iter().copied().collect();
    parents.sort_unstable();
    parents.into_iter().for_each(|cell| forest.split(cell));
    let mut hierarchy = Hierarchy::new(forest);
    // The functions before weighting, as far as their children are of the present level or coarser.
    let mut plain: Vec<Terms> = Vec::new();
    for level in 0..hierarchy.levels.len() as u8 {
        let sites = hierarchy.levels[usize::from(level)].sites().to_vec();
        let children =
            |vertex: usize| functions.levels.get(usize::from(level)).map_or(&[][..], |l| l.terms_at(sites[vertex]));
        let coarser = |vertex: usize| match level {
            0 => Vec::new(),
            _ => hierarchy.subdivided(level, sites[vertex], |v| &plain[v as usize]),
        };
        plain = (0..sites.len()).into_par_iter().map(|v| merged([&coarser(v)[..], children(v)].concat())).collect();
        hierarchy.fill(level, |vertex| {
            if children(vertex).is_empty() {
                // A root's corner stands in for its own function, until finer levels take over.
                return nodes.at(sites[vertex]).filter(|_| level == 0).map(|node| vec![(node, 1.0)]);
            }
            let total: f64 = plain[vertex].iter().map(|term| term.1).sum();
            Some(plain[vertex].iter().map(|&(function, share)| (function, share / total)).collect())
        });
    }
    hierarchy
}
