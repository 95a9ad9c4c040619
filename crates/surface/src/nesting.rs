//! The refinement operator: writes a coarse mesh's functions in a finer one's (Scott et al. 2011, §4.3; Wei et al. 2016, §3.3).

use nalgebra::Vector4;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::basis::{Basis, Bspline, coefficient, integral, key, support};
use crate::independence::dependent;
use crate::mesh::{Extent, Graph, Local};
use crate::rectangles::Tree;
use crate::spline::Evaluator;
use crate::{Error, Rectangle, Scheme, TMesh};

/// A function whose children hold its integral to this share is their sum, and a sum this near to 1 is 1.
const EXACT: f64 = 1e-12;
/// Rounds of repair, each of which inserts edges wherever they are missing.
const MOST_ROUNDS: usize = 200;

/// Whether `parent` is a sum of its children among the `candidates`, which `may_nest` unless the mesh is analysis-suitable.
fn is_fully_refined<'a>(parent: &Bspline, candidates: impl Iterator<Item = &'a Bspline>, may_nest: bool) -> bool {
    let mut children: Vec<_> =
        candidates.map(|child| (coefficient(parent, child), child)).filter(|c| c.0 != 0.0).collect();
    // A child's own children are smaller, and what it holds of them must not count twice.
    children.sort_by(|a, b| integral(b.1).total_cmp(&integral(a.1)));
    let mut total = 0.0;
    for n in 0..children.len() {
        let (share, child) = children[n];
        let later = if may_nest { &mut children[n + 1..] } else { &mut [] };
        later.iter_mut().for_each(|later| later.0 -= share * coefficient(child, later.1));
        total += share * integral(child);
    }
    (total / integral(parent) - 1.0).abs() <= EXACT
}

impl Evaluator {
    /// The coefficients of the anchors' B-splines in the surface, as weighted points, and in the functions' sum.
    fn in_bsplines(&self) -> Vec<(Vector4<f64>, f64)> {
        let functions = &self.basis.functions;
        let numbers: FxHashMap<_, usize> = functions.iter().map(|function| key(&function.bspline)).zip(0..).collect();
        let mut sums = vec![(Vector4::zeros(), 0.0); functions.len()];
        for (function, point) in functions.iter().zip(&self.points) {
            for (factor, term) in function.terms() {
                let sum = &mut sums[numbers[&key(term)]];
                *sum = (sum.0 + point * factor, sum.1 + factor);
            }
        }
        sums
    }
}

impl Basis {
    /// The functions that truncation has made negative, zero or dependent on the others.
    fn faulty(&self, mesh: &TMesh, locals: &[Local]) -> Result<Vec<usize>, Error> {
        let is_truncated =
            |n: usize| !self.functions[n].children.is_empty() || mesh.kept.contains_key(&locals[n].anchor);
        let is_reached = |cell: &Rectangle| self.tree.overlapping(cell).into_iter().any(is_truncated);
        let cells: Vec<_> = mesh.cells().into_par_iter().filter(is_reached).collect();
        if cells.is_empty() {
            return Ok(Vec::new());
        }
        let bezier = self.extract(self.elements(cells), vec![[0.0, 0.0, 0.0, 1.0]; locals.len()])?.bezier;
        let (mut is_negative, mut is_seen) = (vec![false; locals.len()], vec![false; locals.len()]);
        for (n, row) in (0..bezier.elements().len()).flat_map(|element| bezier.rows(element)) {
            is_negative[n as usize] |= row.iter().any(|&x| x < -EXACT);
            is_seen[n as usize] = true;
        }
        let free = dependent(&bezier);
        let is_dependent = |n: usize| free.as_ref().map_or(is_truncated(n), |free| free[n]);
        let is_faulty = |&n: &usize| is_negative[n] || is_dependent(n) || (is_truncated(n) && !is_seen[n]);
        Ok((0..locals.len()).filter(is_faulty).collect())
    }
}

impl TMesh {
    /// Inserts edges until `scheme` is satisfied and the mesh holds the `old` surface, which it returns.
    ///
    /// Truncation is tried with the fewest edges first. Where that gives no basis, all crossings are made to count.
    pub(crate) fn nest(&mut self, coarse: &TMesh, old: &Evaluator, scheme: Scheme) -> Result<Evaluator, Error> {
        let (parents, sums, is_truncated) = (coarse.locals(), old.in_bsplines(), scheme == Scheme::Truncated);
        let (mut start, mut strict, mut last) = (self.clone(), Vec::new(), Vec::new());
        for _ in 0..MOST_ROUNDS {
            start.kept.clear();
            *self = start.clone();
            let graph = Graph::new(self, Some(coarse));
            if is_truncated { graph.relaxed(&strict) } else { graph }.resolve();
            let (locals, mut faults) = self.anchor_bsplines(coarse, &parents, is_truncated);
            if faults.is_empty() {
                let basis = Basis::new(self, &locals, scheme)?;
                let operator: Vec<_> = parents.par_iter().map(|parent| basis.children(&parent.knots)).collect();
                let (mut points, mut unity) = (vec![Vector4::zeros(); locals.len()], vec![0.0; locals.len()]);
                for (children, &(point, factor)) in operator.iter().zip(&sums) {
                    for &(n, share) in children {
                        (points[n], unity[n]) = (points[n] + point * share, unity[n] + factor * share);
                    }
                }
                let mut wrong: Vec<_> =
                    (0..locals.len()).filter(|&n| is_truncated && (unity[n] - 1.0).abs() > EXACT).collect();
                if is_truncated && wrong.is_empty() {
                    wrong = basis.faulty(self, &locals)?;
                }
                if wrong.is_empty() {
                    return Ok(Evaluator { basis, points });
                }
                faults = wrong.into_iter().map(|n| locals[n].support).collect();
            }
            if is_truncated && faults != last {
                strict.extend(&faults);
                last = faults;
            } else if Graph::new(self, Some(coarse)).insert_within(&faults) {
                start = self.clone();
            } else {
                break;
            }
        }
        fell_short!("no edges were found that keep the surface; use --scheme weighted")
    }

    /// The B-spline of each anchor, and the supports of the `parents` that are not sums of them.
    ///
    /// Under truncation such a partially refined function stays at its anchor, if that is still there (Wei et al. 2016, §3.2).
    fn anchor_bsplines(&mut self, coarse: &TMesh, parents: &[Local], may_keep: bool) -> (Vec<Local>, Vec<Extent>) {
        let mut locals = self.locals();
        let numbers: FxHashMap<Extent, usize> = locals.iter().map(|local| local.anchor).zip(0..).collect();
        let same_anchor: Vec<_> = parents.iter().map(|parent| numbers.get(&parent.anchor).copied()).collect();
        // An anchor's B-spline is within its parent's support, so one tree serves whichever it ends up with.
        let mut supports: Vec<_> = locals.iter().map(|local| support(&local.knots)).collect();
        for (parent, same) in parents.iter().zip(&same_anchor) {
            same.iter().for_each(|&n| supports[n] = support(&parent.knots));
        }
        let (fine, old) = (Tree::new(supports), Tree::new(parents.iter().map(|parent| support(&parent.knots))));

        let (mut pending, mut is_lost): (Vec<_>, _) = ((0..parents.len()).collect(), vec![false; parents.len()]);
        // Every round but the last keeps another parent.
        while !pending.is_empty() {
            let is_spanned = |&a: &usize| {
                let near = || fine.overlapping(&support(&parents[a].knots)).into_iter().map(|n| &locals[n].knots);
                same_anchor[a].is_some_and(|n| locals[n].knots == parents[a].knots)
                    || is_fully_refined(&parents[a].knots, near(), may_keep)
            };
            let (verdicts, mut next): (Vec<_>, _) = (pending.par_iter().map(is_spanned).collect(), Vec::new());
            for (a, is_spanned) in pending.into_iter().zip(verdicts) {
                is_lost[a] = !is_spanned;
                if let Some(n) = same_anchor[a].filter(|_| !is_spanned && may_keep) {
                    self.kept.insert(parents[a].anchor, coarse.coordinates(parents[a].anchor));
                    locals[n] = parents[a];
                    next.extend(old.overlapping(&support(&parents[a].knots)));
                }
            }
            next.sort_unstable();
            next.dedup();
            pending = next;
        }
        (locals, parents.iter().zip(is_lost).filter(|pair| pair.1).map(|pair| pair.0.support).collect())
    }
}
