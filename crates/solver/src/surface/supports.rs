//! Prescribed values on sides and at points: which coefficients they fix, to what, and with what force.

use faer::Mat;
use tsolid_bezier::{Face, Point};

use super::assembly::blocks;
use super::domain::{Domain, Sample};
use super::model::Model;
use super::ties::Ties;
use crate::constraints::{Constraints, Terms};
use crate::linear::{Solver, Symmetric, System, Vector};
use crate::{Error, Reaction};

/// One component that is prescribed at one point, which may be a Gauss point of a side.
pub struct Hold {
    pub element: usize,
    pub position: Point,
    pub component: usize,
    value: f64,
    weight: f64,
    /// The values of the element's functions.
    basis: Terms,
    /// The index in `boundary`, and on from there in `points`.
    holder: usize,
}

pub struct Supports<const C: usize> {
    pub holds: Vec<Hold>,
    /// For each function, the set of its components that are no unknowns.
    pub fixed: Vec<u8>,
    pub ties: Ties,
    /// `∮ u v` over the holds.
    mass: Symmetric<C>,
    /// The components that the holds do not determine.
    others: Vec<u8>,
}

/// The Bernstein coefficients on a side, each as a sum of the field's coefficients whose factors add up to 1.
fn trace(domain: &Domain, Face { element, side }: Face) -> impl Iterator<Item = Terms> {
    let (sheet, [p, q]) = (domain.sheet, domain.net(element).degree());
    (0..=if side < 2 { q } else { p }).map(move |n| {
        let column = if side < 2 { side * p + n * (p + 1) } else { n + (side - 2) * q * (p + 1) };
        let weighted = || sheet.rows(element).map(|(a, row)| (a, row[column] * sheet.points()[a as usize][3]));
        let total: f64 = weighted().map(|term| term.1.abs()).sum();
        weighted().map(|(a, x)| (a, x / total)).collect()
    })
}

/// The holds of one component, and the relations that they put between its coefficients.
fn hold_component(model: &Model, component: usize) -> Result<(Vec<Hold>, Constraints), Error> {
    let domain = &model.domain;
    let (mut holds, mut constraints) = (Vec::new(), Constraints::new(domain.sheet.points().len()));
    let hold = |element: usize, sample: &Sample, value: Point, holder: usize| Hold {
        element,
        position: sample.frame.position,
        component,
        value: value[component],
        weight: sample.weight,
        basis: domain.functions(element).iter().zip(&sample.jets).map(|(&a, jet)| (a, jet[0])).collect(),
        holder,
    };
    let mut sides: Vec<_> = model.boundary.iter().filter_map(|side| Some((side, side.holder(component)?.0))).collect();
    // Large elements go first, because on a small one the functions of its large neighbours are nearly dependent.
    sides.sort_by(|a, b| domain.diameter(b.0.face.element).total_cmp(&domain.diameter(a.0.face.element)));
    for (acting, holder) in sides {
        trace(domain, acting.face).for_each(|sum| constraints.annul(&sum));
        for sample in domain.along(acting.face) {
            let value = acting.prescribed(sample.frame.position, sample.frame.outward(acting.face.side))?;
            holds.push(hold(acting.face.element, &sample, value, holder));
        }
    }
    let points = model.surface.points.iter().zip(&model.points).enumerate().rev();
    for (n, (point, found)) in points.filter(|(_, (point, _))| point.held.0[component].is_some()) {
        let sample = Sample { weight: domain.diameter(found.element), ..domain.point(found.element, found.at) };
        let value = point.held.value(sample.frame.position, Point::zeros())?;
        let hold = hold(found.element, &sample, value, model.problem.conditions.len() + n);
        if !constraints.implies(&hold.basis) {
            constraints.annul(&hold.basis);
            holds.push(hold);
        }
    }
    Ok((holds, constraints))
}

impl<const C: usize> Supports<C> {
    pub fn new(model: &Model) -> Result<Self, Error> {
        let (domain, count) = (&model.domain, model.domain.sheet.points().len());
        let (mut holds, mut ties, mut held) = (Vec::new(), Ties::default(), vec![0_u8; count]);
        for c in 0..C {
            let (own, mut constraints) = hold_component(model, c)?;
            holds.extend(own);
            for a in 0..count as u32 {
                if !constraints.is_free(a) {
                    held[a as usize] |= 1 << c;
                    let leaders = constraints.resolve(&[(a, 1.0)]);
                    ties.0.extend((!leaders.is_empty()).then_some(((a, c), leaders)));
                }
            }
        }
        // A control point that no element uses has no equation.
        let mut fixed = vec![(1 << C) - 1; count];
        for &a in domain.sheet.elements().iter().flat_map(|element| &element.functions) {
            fixed[a as usize] = held[a as usize];
        }
        let groups = || holds.chunk_by(|a: &Hold, b| a.element == b.element);
        let cliques: Vec<Vec<u32>> = groups().map(|group| domain.functions(group[0].element).to_vec()).collect();
        let mut mass = Symmetric::new(count, &cliques);
        for (group, functions) in groups().zip(&cliques) {
            let entry = |hold: &Hold, n: usize| {
                if n % C == hold.component { hold.basis[n / C].1 * hold.weight.sqrt() } else { 0.0 }
            };
            mass.add(functions, &blocks(&Mat::from_fn(group.len(), C * functions.len(), |q, n| entry(&group[q], n))));
        }
        Ok(Self { holds, fixed, ties, mass, others: held.iter().map(|held| !held).collect() })
    }

    /// The field on the supports that has these integrals against the fixed functions.
    fn with_moments(&self, moments: &[[f64; C]]) -> Result<Vector<C>, Error> {
        let mut field = vec![[0.0; C]; moments.len()];
        let solver = Solver::direct(System { matrix: &self.mass, fixed: &self.others });
        solver.and_then(|solver| solver.solve(moments, &mut field, &|_| true)).map_err(|_| {
            let cause = "the supports are nearly dependent, or their values overflow";
            Error::FellShort(format!("{cause}; keep `points` about an element apart, or use other units"))
        })?;
        Ok(field)
    }

    /// The fixed coefficients that follow the prescribed values best, in the least-squares sense.
    pub fn lift(&self) -> Result<Vector<C>, Error> {
        let mut moments = vec![[0.0; C]; self.fixed.len()];
        for hold in &self.holds {
            hold.basis.iter().for_each(|&(a, x)| moments[a as usize][hold.component] += hold.weight * hold.value * x);
        }
        self.with_moments(&moments)
    }

    /// The total force of each support, from the `forces` on the fixed coefficients.
    pub fn reactions(&self, model: &Model, forces: &[[f64; C]]) -> Result<Vec<Reaction>, Error> {
        let conditions = model.problem.conditions.iter().map(|condition| &condition.held);
        let given: Vec<u8> =
            conditions.chain(model.surface.points.iter().map(|p| &p.held)).map(|h| h.given()).collect();
        let mut totals = vec![vec![0.0; model.problem.physics.components()]; given.len()];
        let density = self.with_moments(forces)?;
        for &Hold { holder, component, weight, ref basis, .. } in &self.holds {
            totals[holder][component] +=
                weight * basis.iter().map(|&(a, x)| x * density[a as usize][component]).sum::<f64>();
        }
        let supports = totals.into_iter().enumerate().filter(|&(n, _)| given[n] != 0);
        Ok(supports.map(|(boundary, value)| Reaction { boundary, value }).collect())
    }
}
