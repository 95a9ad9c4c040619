//! A surface of any kind, as `surface.json` holds it, and its refinement.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{BezierSurface, Net};

use crate::rectangles::within;
use crate::unstructured::Unstructured;
use crate::{Error, Rectangle, Scheme, Selection, TSpline};

/// A surface, and what is known of its structure.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SplineSurface {
    /// A T-spline over a rectangle.
    TSpline(TSpline),
    /// A cubic spline on a quad mesh, which may have extraordinary points.
    Unstructured(Unstructured),
    /// Bézier elements without their mesh, which cannot be refined.
    Extracted(BezierSurface),
}

/// How to refine the selected elements.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refinement {
    /// By default, the one that the surface has.
    pub scheme: Option<Scheme>,
    /// How often a region or a curve selects elements and has them subdivided.
    pub levels: u32,
    /// Whether a region or a curve is given in parameters, as `u, v, 0`.
    pub is_parametric: bool,
    /// Raise the degree by one, and subdivide nothing.
    pub raises_degree: bool,
    /// The most cells, or Bézier elements where there are no cells.
    pub max_elements: usize,
}

impl Default for Refinement {
    fn default() -> Self {
        Self { scheme: None, levels: 1, is_parametric: false, raises_degree: false, max_elements: 1_000_000 }
    }
}

impl Refinement {
    /// Refuses to go on with no marked element, or with too many.
    fn allow(&self, elements: usize, marked: usize) -> Result<(), Error> {
        match elements + 3 * marked {
            _ if marked == 0 => invalid!("no element is selected; give a region or a curve that lies on the surface"),
            least if least <= self.max_elements => Ok(()),
            least => fell_short!("there would be at least {least} elements; refine less, or raise the limit"),
        }
    }
}

fn listed(numbers: &[usize], count: usize) -> Result<Vec<bool>, Error> {
    let mut marked = vec![false; count];
    for &n in numbers {
        let missing = || Error::Invalid(format!("there is no element {n}; they are numbered from 0 to {}", count - 1));
        *marked.get_mut(n).ok_or_else(missing)? = true;
    }
    Ok(marked)
}

impl TSpline {
    fn refined_at(&self, selection: &Selection, how: &Refinement) -> Result<Self, Error> {
        let (evaluator, mut mesh) = (self.evaluator()?, self.mesh.clone());
        let position = |[u, v]: [f64; 2]| {
            if how.is_parametric { Point::new(u, v, 0.0) } else { Point::from_row_slice(&evaluator.at([u, v])[..3]) }
        };
        let meets = |own: &Rectangle| selection.meets(|at| position(within(own, at)));
        let among = |all: Vec<Rectangle>| match selection {
            Selection::Elements(numbers) => {
                Ok(all.iter().zip(listed(numbers, all.len())?).filter(|pair| pair.1).map(|pair| *pair.0).collect())
            }
            Selection::All => Ok(all),
            _ => Ok::<Vec<_>, Error>(all.into_par_iter().filter(meets).collect()),
        };
        if how.raises_degree {
            let (marked, mut raised) = (among(evaluator.basis.elements(mesh.cells()))?, self.clone());
            how.allow(0, marked.len().min(1))?;
            raised.raise(marked);
            return Ok(raised);
        }
        let is_list = matches!(selection, Selection::Elements(_));
        for _ in 0..if is_list { 1 } else { how.levels } {
            let cells = mesh.cells();
            let (count, marked) = (cells.len(), among(if is_list { evaluator.basis.elements(cells) } else { cells })?);
            how.allow(count, marked.len().min(count))?;
            if !mesh.subdivide_all(marked.iter().map(|own| within(own, [0.5; 2]))) {
                return fell_short!("the selected elements are too small to be halved; refine less");
            }
        }
        self.refined(mesh, how.scheme.unwrap_or(self.scheme))
    }
}

impl Unstructured {
    fn refined_at(&self, selection: &Selection, how: &Refinement) -> Result<Self, Error> {
        if how.raises_degree || how.is_parametric || how.scheme.is_some_and(|scheme| scheme != Scheme::Truncated) {
            let cause = "a surface on a quad mesh is cubic, has no parameter plane and is refined by truncation";
            return invalid!("{cause}; leave out --raise, --parametric and --scheme");
        }
        let mut spline = self.clone();
        for _ in 0..if matches!(selection, Selection::Elements(_)) { 1 } else { how.levels } {
            let bezier = spline.extract()?;
            let (count, meets) = (bezier.elements().len(), |net: Net| selection.meets(|at| net.jet(at)[0]));
            let marked = match selection {
                Selection::Elements(numbers) => listed(numbers, count)?,
                _ => (0..count).into_par_iter().map(|element| meets(bezier.net(element))).collect(),
            };
            how.allow(count, marked.iter().filter(|&&is| is).count())?;
            spline = spline.refined(&marked)?;
        }
        Ok(spline)
    }
}

impl SplineSurface {
    /// The Bézier elements.
    pub fn extract(&self) -> Result<BezierSurface, Error> {
        match self {
            Self::TSpline(spline) => Ok(spline.extract()?.bezier),
            Self::Unstructured(spline) => spline.extract(),
            Self::Extracted(bezier) => Ok(bezier.clone()),
        }
    }

    /// The surface with the selected elements refined.
    pub fn refined(&self, selection: &Selection, how: &Refinement) -> Result<Self, Error> {
        match self {
            Self::TSpline(spline) => spline.refined_at(selection, how).map(Self::TSpline),
            Self::Unstructured(spline) => spline.refined_at(selection, how).map(Self::Unstructured),
            Self::Extracted(_) => {
                invalid!("the surface is only an extraction, with no T-mesh to refine; refine it where it was made")
            }
        }
    }
}
