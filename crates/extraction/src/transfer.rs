//! Local refinement of a T-spline, which keeps its shape as nearly as the new functions allow.

use std::sync::OnceLock;

use tsolid_bezier::{InvalidSpline, Net, Point};
use tsolid_tmesh::{ControlMesh, TMesh};

use crate::{Span, TSpline, rational_tspline};

/// Evaluates a T-spline at parametric points.
struct Evaluator<'a> {
    tspline: &'a TSpline,
    by_root: Vec<Vec<usize>>,
    nets: Vec<OnceLock<Box<Net>>>,
}

impl<'a> Evaluator<'a> {
    fn new(tspline: &'a TSpline) -> Self {
        let mut by_root = vec![Vec::new(); tspline.tmesh.roots().cells().len()];
        tspline.spans.iter().enumerate().for_each(|(element, span)| by_root[span.root as usize].push(element));
        Self { tspline, by_root, nets: tspline.spans.iter().map(|_| OnceLock::new()).collect() }
    }

    /// The positions at `points`, which all lie in `span`.
    fn at<const N: usize>(&self, span: Span, points: [[f64; 3]; N]) -> [Point; N] {
        let spans = &self.tspline.spans;
        let meets = |e: &usize| (0..3).all(|a| spans[*e].low[a] <= span.high[a] && span.low[a] <= spans[*e].high[a]);
        let near: Vec<usize> = self.by_root[span.root as usize].iter().copied().filter(meets).collect();
        points.map(|point| {
            let within = |e: usize| {
                [0, 1, 2]
                    .map(|a| (point[a] - f64::from(spans[e].low[a])) / f64::from(spans[e].high[a] - spans[e].low[a]))
            };
            let holder = near.iter().copied().find(|&e| within(e).iter().all(|t| (0.0..=1.0).contains(t)));
            holder.map_or(Point::zeros(), |e| {
                self.nets[e].get_or_init(|| Box::new(self.tspline.spline.net(e))).jet(within(e)).0
            })
        })
    }
}

impl TSpline {
    /// The T-mesh with the leaves that hold these elements split.
    pub fn finer_tmesh(&self, elements: &[usize]) -> TMesh {
        let mut finer = self.tmesh.clone();
        elements.iter().map(|&e| self.spans[e]).for_each(|span| finer.split(self.tmesh.leaf_at(span.root, span.low)));
        finer
    }

    /// The T-spline on a refinement of this one's T-mesh that comes closest to it.
    ///
    /// Rational T-spline spaces are not nested, so the shape moves a little.
    pub fn carried_to(&self, finer: TMesh) -> Result<Self, InvalidSpline> {
        let (old, old_nodes, old_positions) = (Evaluator::new(self), self.tmesh.nodes(), self.spline.positions());
        let mesh = ControlMesh::new(finer, |_, site| match old_nodes.at(site) {
            Some(node) => old_positions[node as usize],
            None => old.at(Span { root: site.cell, low: site.at, high: site.at }, [site.at.map(f64::from)])[0],
        });
        let mut new = rational_tspline(&mesh)?;
        let is_new: Vec<bool> = mesh.nodes().sites().iter().map(|&site| old_nodes.at(site).is_none()).collect();
        let mut free = vec![false; is_new.len()];
        for element in
            new.spline.elements().iter().filter(|element| element.functions.iter().any(|&a| is_new[a as usize]))
        {
            element.functions.iter().for_each(|&a| free[a as usize] = true);
        }
        new.spline.approximate(&free, |element| {
            let span = new.spans[element];
            let third = |a: usize, i: i32| f64::from(span.low[a] * (3 - i) + span.high[a] * i) / 3.0;
            old.at(span, std::array::from_fn(|n| [0, 1, 2].map(|a| third(a, n as i32 >> (2 * a) & 3))))
        });
        Ok(new)
    }
}
