//! Blending functions, each a sum of tensor-product B-splines.

mod bezier;
mod hybrid;
#[cfg(test)]
mod tests;
mod truncated;
mod weighted;

use tsolid_bezier::Knots;

pub use self::bezier::Extraction;
use crate::mesh::Local;
use crate::rectangles::Tree;
use crate::{Error, Rectangle, Scheme};

pub type Bspline = [Knots; 2];

pub fn support(bspline: &Bspline) -> Rectangle {
    [bspline[0].support(), bspline[1].support()]
}

pub fn integral(bspline: &Bspline) -> f64 {
    bspline[0].integral() * bspline[1].integral()
}

/// The same for equal B-splines.
pub fn key(bspline: &Bspline) -> [[u64; 8]; 2] {
    bspline.map(|knots| std::array::from_fn(|n| knots.get(n).map_or(u64::MAX, |knot| knot.to_bits())))
}

/// The coefficient of `child` when its knots are inserted into `parent`.
pub fn coefficient(parent: &Bspline, child: &Bspline) -> f64 {
    let along = parent[0].child(&child[0]);
    if along == 0.0 { 0.0 } else { along * parent[1].child(&child[1]) }
}

/// An anchor's B-spline plus multiples of some of its children.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub bspline: Bspline,
    pub children: Vec<(f64, Bspline)>,
}

impl Function {
    pub fn new(bspline: Bspline) -> Self {
        Self { bspline, children: Vec::new() }
    }

    pub fn terms(&self) -> impl Iterator<Item = (f64, &Bspline)> {
        std::iter::once((1.0, &self.bspline)).chain(self.children.iter().map(|(factor, child)| (*factor, child)))
    }

    /// Applies a linear functional.
    pub fn sum(&self, functional: impl Fn(&Bspline) -> f64) -> f64 {
        self.terms().map(|(factor, term)| factor * functional(term)).sum()
    }
}

/// The functions of a mesh.
pub struct Basis {
    pub functions: Vec<Function>,
    /// The supports of the anchors' B-splines.
    pub tree: Tree,
    domain: Rectangle,
}

impl Basis {
    pub fn of(functions: Vec<Function>, domain: Rectangle) -> Self {
        Self { tree: Tree::new(functions.iter().map(|function| support(&function.bspline))), functions, domain }
    }

    pub fn plain(locals: &[Local], domain: Rectangle) -> Self {
        Self::of(locals.iter().map(|local| Function::new(local.knots)).collect(), domain)
    }

    pub fn new(mesh: &crate::TMesh, locals: &[Local], scheme: Scheme) -> Result<Self, Error> {
        let mut basis = Self::plain(locals, mesh.domain());
        match scheme {
            Scheme::AnalysisSuitable => {}
            Scheme::Truncated => basis.truncate(),
            Scheme::Weighted => basis.weigh(mesh, locals)?,
        }
        Ok(basis)
    }

    /// The anchors' B-splines that are children of `parent`, itself included, with their coefficients.
    pub fn children(&self, parent: &Bspline) -> Vec<(usize, f64)> {
        let near = self.tree.overlapping(&support(parent)).into_iter();
        near.map(|n| (n, coefficient(parent, &self.functions[n].bspline))).filter(|child| child.1 != 0.0).collect()
    }

    /// The functions that do not vanish at a point, with their values.
    pub fn values(&self, at: [f64; 2]) -> Vec<(usize, f64)> {
        let at = [0, 1].map(|axis| at[axis].clamp(self.domain[axis][0], self.domain[axis][1]));
        let near = self.tree.overlapping(&at.map(|t| [t.next_down(), t.next_up()]));
        let value = |term: &Bspline| term[0].value(at[0], self.domain[0][1]) * term[1].value(at[1], self.domain[1][1]);
        near.into_iter().map(|n| (n, self.functions[n].sum(value))).filter(|pair| pair.1 != 0.0).collect()
    }
}
