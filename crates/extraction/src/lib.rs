//! From a T-mesh to blending functions and Bézier elements (Wang et al. 2012, §6).
//!
//! Each blending function is a sum of *children*: the vertex functions of a uniformly refined level of the forest.
//! Children are continuous on any block complex, so the spline has no gaps, whatever T-junctions lie beside singular
//! edges. Away from those edges the sum is exactly the B-spline on the function's local knot vectors.

mod averaging;
mod elements;
mod rational;
mod transfer;

use serde::{Deserialize, Serialize};
use tsolid_bezier::{Face, InvalidSpline, Spline};
use tsolid_tmesh::{ControlMesh, TMesh};

/// The parametric box of a Bézier element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Span {
    /// The root that it lies in.
    pub root: u32,
    /// Its lowest corner.
    pub low: [i32; 3],
    /// Its highest corner.
    pub high: [i32; 3],
}

/// A spline with the T-mesh that it came from. Control point `n` belongs to node `n`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TSpline {
    /// The parametric mesh.
    pub tmesh: TMesh,
    /// Where each element lies in it.
    pub spans: Vec<Span>,
    /// The extracted spline.
    pub spline: Spline,
}

/// The rational tricubic T-spline whose control points are the nodes of `mesh`.
pub fn rational_tspline(mesh: &ControlMesh) -> Result<TSpline, InvalidSpline> {
    let children = rational::children(mesh.tmesh(), mesh.nodes());
    let (spans, rows, elements) = elements::extract(mesh.tmesh(), &children);
    let mut spline = Spline::new(mesh.positions().iter().map(|p| [p.x, p.y, p.z, 1.0]).collect(), rows, elements)?;
    spline.even_out_weights();
    Ok(TSpline { tmesh: mesh.tmesh().clone(), spans, spline })
}

impl TSpline {
    /// The element faces on the solid's boundary.
    pub fn boundary(&self) -> Vec<Face> {
        let faces = |(element, span): (usize, &Span)| {
            self.tmesh.boundary_sides(span.root, span.low, span.high).map(move |side| Face { element, side })
        };
        self.spans.iter().enumerate().flat_map(faces).collect()
    }

    /// The lengths in space that each element's edges should have.
    pub fn nominal_sizes(&self) -> Vec<[f64; 3]> {
        self.spans
            .iter()
            .map(|span| self.tmesh.nominal_size(span.root, [0, 1, 2].map(|a| span.high[a] - span.low[a])))
            .collect()
    }

    /// Whether the parts refer to each other properly, as they may not in an edited file.
    pub fn is_consistent(&self) -> bool {
        let exists = |span: &Span| {
            (span.root as usize) < self.tmesh.roots().cells().len()
                && (0..3).all(|a| 0 <= span.low[a] && span.low[a] < span.high[a] && span.high[a] <= tsolid_tmesh::SIDE)
        };
        self.spans.len() == self.spline.elements().len()
            && self.spans.iter().all(exists)
            && self.tmesh.nodes().sites().len() == self.spline.points().len()
    }
}
