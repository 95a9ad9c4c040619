//! Carries a T-spline over to a subdivided mesh.

use nalgebra::Vector4;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::basis::{Basis, Bspline, integral};
use crate::interpolation::interpolate;
use crate::mesh::{Cell, Crossings, Graph};
use crate::rectangles::within;
use crate::spline::{Evaluator, unweighted};
use crate::{Error, Scheme, TMesh, TSpline};

/// A function whose children hold its integral to this share is their sum, and a sum this near to 1 is 1.
const EXACT: f64 = 1e-11;
/// Rounds of mending, each of which inserts edges wherever they are missing.
const MOST_ROUNDS: usize = 200;
/// Sums are tested at these shares of each cell, which are on no knot line.
const PROBE: [f64; 2] = [0.381_966_011_25, 0.585_786_437_63];

/// For each coarse B-spline, its children among the fine functions: the refinement operator.
type Operator = Vec<Vec<(usize, f64)>>;

impl TMesh {
    /// Inserts the edges that `scheme` needs.
    pub fn prepare(&mut self, scheme: Scheme) -> Result<(), Error> {
        if scheme == Scheme::Weighted { Ok(()) } else { self.nest(None, scheme).map(drop) }
    }

    /// Inserts edges until `scheme` is satisfied and every B-spline of the `coarse` mesh is a sum of its functions.
    fn nest(&mut self, coarse: Option<&TMesh>, scheme: Scheme) -> Result<Operator, Error> {
        let parents = coarse.map(TMesh::locals).unwrap_or_default();
        for _ in 0..MOST_ROUNDS {
            match scheme {
                Scheme::Truncated => Graph::new(self, None, Crossings::FaceFace).resolve(),
                _ => Graph::new(self, coarse, Crossings::All).resolve(),
            }
            let basis = Basis::new(self, &self.locals(), scheme)?;
            let operator: Operator = parents.par_iter().map(|parent| basis.children(&parent.knots)).collect();
            let integrals: Vec<f64> = basis.functions.iter().map(|function| function.sum(integral)).collect();
            let is_lost = |parent: &Bspline, children: &[(usize, f64)]| {
                (children.iter().map(|&(n, share)| share * integrals[n]).sum::<f64>() / integral(parent) - 1.0).abs()
                    > EXACT
            };
            let lost = parents.iter().zip(&operator).filter(|(parent, children)| is_lost(&parent.knots, children));
            let mut faults: Vec<Cell> = lost.map(|(parent, _)| parent.support).collect();
            if scheme == Scheme::Truncated {
                faults.splice(0..0, self.lacking_unity(&basis));
            }
            if std::env::var("DBG").is_ok() {
                eprintln!("faults {} of {}", faults.len(), basis.functions.len());
            }
            if faults.is_empty() {
                return Ok(operator);
            }
            if !Graph::new(self, coarse, Crossings::All).relieve(&faults) {
                break;
            }
        }
        Err(Error::FellShort("no edges were found that keep the surface; use --scheme weighted".into()))
    }

    /// The places around the cells on which the functions do not sum to one.
    fn lacking_unity(&self, basis: &Basis) -> Vec<Cell> {
        let fault = |cell| {
            let values = basis.values(within(&cell, PROBE));
            let is_off = (values.iter().map(|value| value.1).sum::<f64>() - 1.0).abs() > EXACT;
            is_off.then(|| [0, 1].map(|axis| cell[axis].map(|t| self.axes[axis].coordinate(t))))
        };
        self.cells().into_par_iter().filter_map(fault).collect()
    }
}

fn key(bspline: &Bspline) -> Vec<u64> {
    bspline.iter().flat_map(|knots| knots.iter().map(|knot| knot.to_bits())).collect()
}

impl Evaluator {
    /// The weighted points that give the same surface with the mothers alone.
    fn of_mothers(&self) -> Vec<Vector4<f64>> {
        let numbers: FxHashMap<_, _> =
            self.basis.functions.iter().map(|function| key(&function.mother)).zip(0..).collect();
        let mut points = self.points.clone();
        for (function, point) in self.basis.functions.iter().zip(&self.points) {
            function.children.iter().for_each(|(factor, child)| points[numbers[&key(child)]] += point * *factor);
        }
        points
    }
}

impl TSpline {
    /// The surface on `mesh`, which is a subdivision of its own, after the edges that `scheme` needs have been added.
    ///
    /// Only [`Scheme::Weighted`] moves the surface, and no other scheme can follow it.
    pub fn refined(&self, mut mesh: TMesh, scheme: Scheme) -> Result<Self, Error> {
        let old = self.evaluator()?;
        let points = if scheme == Scheme::Weighted {
            let basis = Basis::new(&mesh, &mesh.locals(), scheme)?;
            let numbers: FxHashMap<_, _> =
                old.basis.functions.iter().map(|function| key(&function.mother)).zip(0..).collect();
            let same = |new: &crate::basis::Function| {
                numbers.get(&key(&new.mother)).copied().filter(|&n: &usize| old.basis.functions[n] == *new)
            };
            let known: Vec<_> = basis.functions.par_iter().map(|new| same(new).map(|n| old.points[n])).collect();
            interpolate(&basis, &known, |at| old.weighted(at))
        } else if self.scheme == Scheme::Weighted
            && old.basis.functions.iter().any(|function| !function.children.is_empty())
        {
            let cause = "weighted functions are not sums of another scheme's";
            return Err(Error::Invalid(format!(
                "{cause}; go on with --scheme weighted, or start from the coarse surface"
            )));
        } else {
            let operator = mesh.nest(Some(&self.mesh), scheme)?;
            let mut points = vec![Vector4::zeros(); mesh.anchors().len()];
            for (children, point) in operator.iter().zip(old.of_mothers()) {
                children.iter().for_each(|&(n, share)| points[n] += point * share);
            }
            points
        };
        let spline = Self::new(mesh, scheme, points.into_iter().map(unweighted).collect());
        let spline =
            spline.map_err(|_| Error::FellShort("a new weight is not positive; use another --scheme".into()))?;
        Ok(Self { raised: self.raised.clone(), ..spline })
    }
}
