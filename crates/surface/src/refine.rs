//! Carries a T-spline over to a subdivided mesh.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::basis::{Basis, key};
use crate::interpolation::interpolate;
use crate::mesh::Graph;
use crate::spline::unweighted;
use crate::{Error, Scheme, TMesh, TSpline};

impl TMesh {
    /// Inserts the edges that `scheme` needs.
    pub fn prepare(&mut self, scheme: Scheme) -> Result<(), Error> {
        self.kept.clear();
        if scheme == Scheme::AnalysisSuitable {
            Graph::new(self, None).resolve();
        } else if scheme == Scheme::Truncated {
            let mut mesh = self.outline();
            mesh.adopt(self, 0);
            mesh.prepare(Scheme::AnalysisSuitable)?;
            let points = vec![[0.0, 0.0, 0.0, 1.0]; mesh.anchors().len()];
            *self = TSpline::new(mesh, scheme, points)?.refined(self.clone(), scheme)?.mesh;
        }
        Ok(())
    }
}

impl TSpline {
    /// The surface on `mesh`, which is a subdivision of its own, after the edges that `scheme` needs have been added.
    ///
    /// Only [`Scheme::Weighted`] moves the surface, and no other scheme can follow it.
    pub fn refined(&self, mut mesh: TMesh, scheme: Scheme) -> Result<Self, Error> {
        let old = self.evaluator()?;
        let points = if scheme == Scheme::Weighted {
            mesh.kept.clear();
            let basis = Basis::new(&mesh, &mesh.locals(), scheme)?;
            let numbers: FxHashMap<_, _> =
                old.basis.functions.iter().map(|function| key(&function.bspline)).zip(0..).collect();
            let same = |new: &crate::basis::Function| {
                numbers.get(&key(&new.bspline)).copied().filter(|&n: &usize| old.basis.functions[n] == *new)
            };
            let known: Vec<_> = basis.functions.par_iter().map(|new| same(new).map(|n| old.points[n])).collect();
            interpolate(&basis, &known, |at| old.weighted(at))
        } else if self.scheme == Scheme::Weighted && old.basis.functions.iter().any(|own| !own.children.is_empty()) {
            let cause = "weighted functions are not sums of another scheme's";
            return invalid!("{cause}; go on with --scheme weighted, or start from the coarse surface");
        } else {
            // Truncation takes a basis that sums to one a single level further, so any coarser edges come first.
            let lacks_unity = self.scheme != Scheme::Truncated && self.mesh.junctions().1 > 0;
            if scheme == Scheme::Truncated && (lacks_unity || mesh.depth() > self.mesh.depth() + 1) {
                // Those of the whole analysis-suitable mesh are fewer than those that the coarser levels would ask for.
                let (mut between, mut suitable) = (self.mesh.clone(), mesh.clone());
                Graph::new(&mut suitable, Some(&self.mesh)).resolve();
                between.adopt(&suitable, mesh.depth().saturating_sub(1));
                let old = between.nest(&self.mesh, &old, Scheme::AnalysisSuitable)?;
                mesh.adopt(&between, u32::MAX);
                mesh.nest(&between, &old, scheme)?.points
            } else {
                mesh.nest(&self.mesh, &old, scheme)?.points
            }
        };
        if points.iter().any(|point| point.w <= 0.0) {
            return fell_short!("a new weight is not positive; use another --scheme");
        }
        let spline = Self::new(mesh, scheme, points.into_iter().map(unweighted).collect())?;
        Ok(Self { raised: self.raised.clone(), ..spline })
    }
}
