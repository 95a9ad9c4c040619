//! Truncated T-splines (Wei et al. 2016, §3.2).

use rayon::prelude::*;

use super::{Basis, integral};

/// What is left of a coefficient that cancels, over the coefficient.
const CANCELLED: f64 = 1e-11;

impl Basis {
    /// Takes from each function its children among the others, without counting any twice (equations 5, 12 and 13).
    pub(super) fn truncate(&mut self) {
        let size = |n: usize| integral(&self.functions[n].bspline);
        let others = |n: usize| {
            let mut children = self.children(&self.functions[n].bspline);
            children.retain(|child| child.0 != n);
            children
        };
        let children: Vec<_> = (0..self.functions.len()).into_par_iter().map(others).collect();
        let discarded = |own: &Vec<(usize, f64)>| {
            // A child is smaller than its parent, so in this order its remainder is final when it is reached.
            let (mut order, mut remainders): (Vec<_>, Vec<_>) =
                ((0..own.len()).collect(), own.iter().map(|c| c.1).collect());
            order.sort_by(|&a, &b| size(own[b].0).total_cmp(&size(own[a].0)));
            let mut terms = Vec::new();
            for n in order {
                let ((child, whole), remainder) = (own[n], remainders[n]);
                if remainder.abs() > CANCELLED * whole {
                    terms.push((-remainder, self.functions[child].bspline));
                    for (grandchild, share) in &children[child] {
                        let Ok(m) = own.binary_search_by_key(grandchild, |c| c.0) else { continue };
                        remainders[m] -= remainder * share;
                    }
                }
            }
            terms
        };
        let terms: Vec<_> = children.par_iter().map(discarded).collect();
        self.functions.iter_mut().zip(terms).for_each(|(function, terms)| function.children = terms);
    }
}
