//! From a T-mesh to blending functions and Bézier elements (Wang et al. 2012, §6).
//!
//! Each blending function is a sum of *children*: the vertex functions of a uniformly refined level of the forest.
//! Children are continuous on any block complex, so the spline has no gaps, whatever T-junctions lie beside singular
//! edges. Away from those edges the sum is exactly the B-spline on the function's local knot vectors.

mod averaging;
mod elements;
mod g1;
mod hierarchy;
mod rational;
mod rows;
mod table;
mod transfer;
mod truncated;
mod weighted;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tsolid_bezier::{Face, InvalidSpline, Point, Spline};
use tsolid_tmesh::{ControlMesh, Nodes, Site, TMesh};

use crate::truncated::{Anchor, split_around, truncated};

/// How the blending functions come to sum to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// One function for each node, divided by the sum of all.
    Rational,
    /// One function for each node, with its children weighted.
    Weighted,
    /// The vertex functions of several levels, each without the children that a finer level has.
    Truncated,
}

/// The parametric box of a Bézier element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    /// The root that it lies in.
    pub root: u32,
    /// Its lowest corner.
    pub low: [i32; 3],
    /// Its highest corner.
    pub high: [i32; 3],
}

/// A spline with the T-mesh that it came from. Unless the basis is truncated, control point `n` belongs to node `n`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TSpline {
    /// The blending functions.
    pub basis: Basis,
    /// The parametric mesh.
    pub tmesh: TMesh,
    /// Where each element lies in it.
    pub spans: Vec<Span>,
    /// The extracted spline.
    pub spline: Spline,
    /// Whether [`TSpline::with_g1`] has made the functions.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_g1: bool,
}

/// A node has one function, whatever the levels of its children.
fn node_anchors(nodes: &Nodes) -> Vec<Anchor> {
    nodes.sites().iter().map(|&site| (0, site)).collect()
}

impl TSpline {
    /// The tricubic T-spline whose control points lie on `mesh`, or which passes through its nodes if it is fitted.
    pub fn new(mesh: &ControlMesh, basis: Basis) -> Result<Self, InvalidSpline> {
        let mut tmesh = mesh.tmesh().clone();
        if basis == Basis::Truncated {
            mesh.tmesh().split_cells().into_iter().for_each(|cell| split_around(&mut tmesh, cell));
        }
        let place =
            |(_, site): Anchor| mesh.nodes().at(site).map_or_else(|| mesh.at(site), |n| mesh.positions()[n as usize]);
        let (tspline, anchors) = Self::placed(tmesh, basis, place)?;
        Ok(if mesh.is_fitted { tspline.interpolating(&anchors) } else { tspline })
    }

    /// The T-spline with its control points where `place` says, and their anchors.
    fn placed(
        tmesh: TMesh,
        basis: Basis,
        place: impl Fn(Anchor) -> Point + Sync,
    ) -> Result<(Self, Vec<Anchor>), InvalidSpline> {
        let nodes = tmesh.nodes();
        let (source, anchors): (Box<dyn elements::Source>, _) = match basis {
            Basis::Rational => (Box::new(rational::Functions::new(&tmesh, &nodes)), node_anchors(&nodes)),
            Basis::Weighted => (Box::new(weighted::weighted(&tmesh, &nodes)), node_anchors(&nodes)),
            Basis::Truncated => {
                let (functions, anchors) = truncated(&tmesh);
                (Box::new(functions), anchors)
            }
        };
        let (spans, rows, elements) = elements::extract(&tmesh, &*source);
        let points = anchors.par_iter().map(|&anchor| place(anchor).push(1.0).into()).collect();
        let mut spline = Spline::new(points, rows, elements)?;
        // Without T-junctions the functions sum to one.
        if basis == Basis::Rational && nodes.leaves().len() > tmesh.roots().cells().len() {
            spline.even_out_weights();
        }
        Ok((Self { basis, tmesh, spans, spline, is_g1: false }, anchors))
    }

    fn anchors(&self) -> Vec<Anchor> {
        if self.basis == Basis::Truncated { truncated(&self.tmesh).1 } else { node_anchors(&self.tmesh.nodes()) }
    }

    /// The parametric point that each control point belongs to.
    pub fn sites(&self) -> Vec<Site> {
        self.anchors().into_iter().map(|anchor| anchor.1).collect()
    }

    /// The element faces on the solid's boundary.
    pub fn boundary(&self) -> Vec<Face> {
        let faces = |(element, span): (usize, &Span)| {
            self.tmesh.boundary_sides(span.root, span.low, span.high).map(move |side| Face { element, side })
        };
        self.spans.iter().enumerate().flat_map(faces).collect()
    }

    /// The lengths in space that each element's edges should have.
    pub fn nominal_sizes(&self) -> Vec<[f64; 3]> {
        let lengths = |span: &Span| [0, 1, 2].map(|a| span.high[a] - span.low[a]);
        self.spans.iter().map(|span| self.tmesh.nominal_size(span.root, lengths(span))).collect()
    }

    /// Whether the parts refer to each other properly, as they may not in an edited file.
    pub fn is_consistent(&self) -> bool {
        let exists = |span: &Span| {
            (span.root as usize) < self.tmesh.roots().cells().len()
                && (0..3).all(|a| 0 <= span.low[a] && span.low[a] < span.high[a] && span.high[a] <= tsolid_tmesh::SIDE)
        };
        self.spans.len() == self.spline.elements().len()
            && self.spans.iter().all(exists)
            && self.anchors().len() == self.spline.points().len()
    }
}
