//! Weighted T-splines (Liu 2015, §5.1.1).
//!
//! The thesis writes all functions in the uniform B-splines of the finest level, and divides each such child by the sum
//! of its coefficients (equations 5.10 to 5.12). Here that is done level by level, so the work follows the mesh.

use rayon::prelude::*;
use tsolid_bezier::Knots;

use super::{Basis, Bspline, coefficient, support};
use crate::mesh::{Axis, Extent, Local, MOST_ANCHORS};
use crate::{Error, TMesh};

/// Coefficients whose sum is this near to 1 need no weight.
const UNITY: f64 = 1e-13;
/// A level may have this many children for each function. A balanced quadtree has under twenty.
const CHILDREN: usize = 200;

/// The uniform B-splines of one level, each known by the coordinates of its first knots.
struct Level<'a> {
    mesh: &'a TMesh,
    level: u32,
    /// The most that may be visited.
    most: usize,
}

enum Outcome {
    /// The children to add to some functions.
    Weights(Vec<(usize, (f64, Bspline))>),
    /// Finer functions may make up what is missing on this support.
    Deferred(Extent),
    Uncovered([f64; 2]),
}

impl Level<'_> {
    fn knots(&self, axis: &Axis, first: i64) -> impl Iterator<Item = i64> {
        std::iter::successors(Some(first), move |&knot| Some(axis.next(knot, self.level)))
    }

    /// Those whose support is inside `cell`.
    fn inside(&self, cell: Extent) -> impl Iterator<Item = [i64; 2]> + use<> {
        let [u, v] = [0, 1].map(|a| {
            let knots = self.knots(&self.mesh.axes[a], cell[a][0]).take_while(|&at| at <= cell[a][1]);
            let mut knots: Vec<_> = knots.take(2 * self.most).collect();
            knots.truncate(knots.len().saturating_sub(self.mesh.degree + 1));
            knots
        });
        (0..u.len() * v.len()).map(move |n| [u[n % u.len()], v[n / u.len()]])
    }

    fn weigh(&self, basis: &Basis, locals: &[Local], first: [i64; 2]) -> Outcome {
        let knots = |a: usize| self.knots(&self.mesh.axes[a], first[a]).take(self.mesh.degree + 2);
        let child = [0, 1].map(|a| Knots::new(knots(a).map(|at| self.mesh.axes[a].value(at))));
        let (coarse, fine): (Vec<_>, Vec<_>) =
            basis.tree.overlapping(&support(&child)).into_iter().partition(|&n| locals[n].level <= self.level);
        let share = |n: usize| match coefficient(&basis.functions[n].bspline, &child) {
            0.0 => None,
            _ => Some((n, basis.functions[n].sum(|term| coefficient(term, &child)))),
        };
        let shares: Vec<_> = coarse.into_iter().filter_map(share).collect();
        match shares.iter().map(|share| share.1).sum::<f64>() {
            sum if (sum - 1.0).abs() <= UNITY => Outcome::Weights(Vec::new()),
            sum if sum < 1.0 && !fine.is_empty() => {
                Outcome::Deferred([0, 1].map(|a| [first[a], knots(a).last().unwrap_or(0)]))
            }
            sum if sum <= UNITY => Outcome::Uncovered(child.map(|knots| knots.greville())),
            sum => Outcome::Weights(shares.into_iter().map(|(n, share)| (n, (share / sum - share, child))).collect()),
        }
    }
}

impl Basis {
    /// Scales children so that the functions sum to one.
    pub(super) fn weigh(&mut self, mesh: &TMesh, locals: &[Local]) -> Result<(), Error> {
        let mut deferred = vec![[0, 1].map(|a| [0, mesh.axes[a].end()])];
        for level in 0..=locals.iter().map(|local| local.level).max().unwrap_or(0) {
            let uniform = Level { mesh, level, most: (CHILDREN * locals.len()).min(2 * MOST_ANCHORS) };
            let own = locals.iter().filter(|local| level > 0 && local.level == level).map(|local| local.support);
            let mut children = rustc_hash::FxHashSet::default();
            for cell in deferred.drain(..).chain(own) {
                children.extend(uniform.inside(cell).take(uniform.most));
                if children.len() >= uniform.most {
                    let cause = "the mesh is graded too steeply for weighted functions";
                    return fell_short!("{cause}; use --scheme truncated");
                }
            }
            let mut children: Vec<_> = children.into_iter().collect();
            children.par_sort_unstable();
            let outcomes: Vec<_> = children.into_par_iter().map(|first| uniform.weigh(self, locals, first)).collect();
            for outcome in outcomes {
                match outcome {
                    Outcome::Weights(terms) => {
                        terms.into_iter().for_each(|(n, term)| self.functions[n].children.push(term))
                    }
                    Outcome::Deferred(cell) => deferred.push(cell),
                    Outcome::Uncovered([u, v]) => {
                        let cause = format!("no function has the child at the parameters ({u}, {v})");
                        return fell_short!("{cause}, so no weights make them sum to one; use --scheme truncated");
                    }
                }
            }
        }
        Ok(())
    }
}
