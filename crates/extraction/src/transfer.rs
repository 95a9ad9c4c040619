//! Local refinement of a T-spline, which keeps its shape as nearly as the new functions allow.

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_bezier::{InvalidSpline, Net, Point, Verdict};
use tsolid_tmesh::{ControlMesh, Site, TMesh};

use crate::truncated::{Anchor, split_around};
use crate::{Basis, Span, TSpline};

/// Each step leaves about a tenth of the gap on a circle of eight cells, and hardly excites ripples.
const INTERPOLATING_STEPS: usize = 3;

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

    fn at_site(&self, site: Site) -> Point {
        self.at(Span { root: site.cell, low: site.at, high: site.at }, [site.at.map(f64::from)])[0]
    }

    /// The positions at `points`, which all lie in `span`.
    fn at<const N: usize>(&self, span: Span, points: [[f64; 3]; N]) -> [Point; N] {
        let spans = &self.tspline.spans;
        let meets = |e: &usize| (0..3).all(|a| spans[*e].low[a] <= span.high[a] && span.low[a] <= spans[*e].high[a]);
        let near: Vec<usize> = self.by_root[span.root as usize].iter().copied().filter(meets).collect();
        let net = |e: usize| self.nets[e].get_or_init(|| Box::new(self.tspline.spline.net(e)));
        points.map(|point| {
            let share =
                |span: &Span, a: usize| (point[a] - f64::from(span.low[a])) / f64::from(span.high[a] - span.low[a]);
            let within = |e: usize| [0, 1, 2].map(|a| share(&spans[e], a));
            let element = near.iter().copied().find(|&e| within(e).iter().all(|t| (0.0..=1.0).contains(t)));
            element.map_or(Point::zeros(), |e| net(e).jet(within(e)).0)
        })
    }
}

impl TSpline {
    /// The T-spline that passes through this one's control points, unless that would fold it.
    ///
    /// This is progressive iterative approximation (Lin, Bao and Wang 2005).
    pub(crate) fn interpolating(mut self, anchors: &[Anchor]) -> Self {
        let nodes = self.spline.positions();
        let folds = |own: &Self| {
            (0..own.spans.len()).into_par_iter().filter(|&e| own.spline.net(e).prove() != Verdict::Positive).count()
        };
        let (plain, mut moved) = (folds(&self), nodes.clone());
        for _ in 0..INTERPOLATING_STEPS {
            let spline = Evaluator::new(&self);
            let points = moved.par_iter_mut().zip(&nodes).zip(anchors);
            points.for_each(|((point, node), anchor)| *point += node - spline.at_site(anchor.1));
            self.spline.set_positions(moved.iter().copied());
        }
        if folds(&self) > plain {
            self.spline.set_positions(nodes);
        }
        self
    }

    /// The T-mesh with the leaves that hold these elements split.
    pub fn finer_tmesh(&self, elements: &[usize]) -> TMesh {
        let mut finer = self.tmesh.clone();
        let split = if self.basis == Basis::Truncated { split_around } else { TMesh::split };
        let leaves = elements.iter().map(|&e| self.tmesh.leaf_at(self.spans[e].root, self.spans[e].low));
        leaves.for_each(|leaf| split(&mut finer, leaf));
        finer
    }

    /// The T-mesh with each node at its control point, or on the spline if it has none.
    pub fn control_mesh(&self) -> ControlMesh {
        let points: FxHashMap<Site, Point> = self.sites().into_iter().zip(self.spline.positions()).collect();
        let spline = Evaluator::new(self);
        let place = |site: Site| points.get(&site).copied().unwrap_or_else(|| spline.at_site(site));
        ControlMesh::new(self.tmesh.clone(), |_, site| place(site))
    }

    /// The T-spline on a refinement of this one's T-mesh that comes closest to it.
    ///
    /// The spaces are not quite nested, so the shape moves a little.
    pub fn carried_to(&self, finer: TMesh) -> Result<Self, InvalidSpline> {
        let points: FxHashMap<Anchor, Point> = self.anchors().into_iter().zip(self.spline.positions()).collect();
        let old = Evaluator::new(self);
        let place = |anchor: Anchor| points.get(&anchor).copied().unwrap_or_else(|| old.at_site(anchor.1));
        let (mut new, anchors) = Self::placed(finer, self.basis, place)?;
        if self.is_g1 {
            new = new.with_g1()?;
        }
        let is_new: Vec<bool> = anchors.iter().map(|anchor| !points.contains_key(anchor)).collect();
        let mut free = vec![false; is_new.len()];
        let changed = new.spline.elements().iter().filter(|own| own.functions.iter().any(|&a| is_new[a as usize]));
        changed.flat_map(|element| &element.functions).for_each(|&a| free[a as usize] = true);
        new.spline.approximate(&free, |element| {
            let span = new.spans[element];
            let third = |a: usize, i: i32| f64::from(span.low[a] * (3 - i) + span.high[a] * i) / 3.0;
            old.at(span, std::array::from_fn(|n| [0, 1, 2].map(|a| third(a, n as i32 >> (2 * a) & 3))))
        });
        Ok(new)
    }
}
