//! Prescribed values on sides and at points: which coefficients they fix, to what, and with what force.

use faer::Mat;
use tsolid_bezier::{Face, Point};

use super::{Model, Ties, blocks};
use crate::linear::{Solver, Symmetric, System, Vector};
use crate::physics::results::reactions;
use crate::space::constraints::{Constraints, Terms};
use crate::space::domain::{Domain, Sample};
use crate::{Error, Reaction};

/// One component that is prescribed at one point, which may be a Gauss point of a side.
pub struct SupportPoint {
    pub element: usize,
    pub position: Point,
    pub component: usize,
    value: f64,
    weight: f64,
    /// The values of the element's functions.
    basis: Terms,
    /// The index of its condition in `boundary`, and on from there in `points`.
    condition: usize,
}

pub struct Supports<const C: usize> {
    pub points: Vec<SupportPoint>,
    /// For each function, the set of its components that are no unknowns.
    pub fixed: Vec<u8>,
    pub ties: Ties,
    /// `∮ u v` over the supports.
    mass: Symmetric<C>,
    /// The components that the supports do not determine.
    others: Vec<u8>,
}

/// The Bernstein coefficients on a side, each as a sum of the field's coefficients whose factors add up to 1.
fn trace(domain: &Domain, Face { element, side }: Face) -> impl Iterator<Item = Terms> {
    let (bezier, [p, q]) = (domain.bezier, domain.net(element).degree());
    (0..=if side < 2 { q } else { p }).map(move |n| {
        let column = if side < 2 { side * p + n * (p + 1) } else { n + (side - 2) * q * (p + 1) };
        let weighted = || bezier.rows(element).map(|(a, row)| (a, row[column] * bezier.points()[a as usize][3]));
        let total: f64 = weighted().map(|term| term.1.abs()).sum();
        weighted().map(|(a, x)| (a, x / total)).collect()
    })
}

/// Where one component is prescribed, and the relations that this puts between its coefficients.
fn prescribe_component(model: &Model, component: usize) -> Result<(Vec<SupportPoint>, Constraints), Error> {
    let domain = &model.domain;
    let (mut points, mut constraints) = (Vec::new(), Constraints::new(domain.bezier.points().len()));
    let support_point = |element: usize, sample: &Sample, value: Point, condition: usize| SupportPoint {
        element,
        position: sample.frame.position,
        component,
        value: value[component],
        weight: sample.weight,
        basis: domain.functions(element).iter().zip(&sample.jets).map(|(&a, jet)| (a, jet[0])).collect(),
        condition,
    };
    let mut sides: Vec<_> = model.boundary.iter().filter_map(|side| Some((side, side.support(component)?.0))).collect();
    // Large elements go first, because on a small one the functions of its large neighbours are nearly dependent.
    sides.sort_by(|a, b| domain.diameter(b.0.face.element).total_cmp(&domain.diameter(a.0.face.element)));
    for (acting, condition) in sides {
        trace(domain, acting.face).for_each(|sum| constraints.annul(&sum));
        for sample in domain.along(acting.face) {
            let value = acting.prescribed_value(sample.frame.position, sample.frame.outward(acting.face.side))?;
            points.push(support_point(acting.face.element, &sample, value, condition));
        }
    }
    let given = model.surface.points.iter().zip(&model.points).enumerate().rev();
    for (n, (point, found)) in given.filter(|(_, (point, _))| point.prescribed.0[component].is_some()) {
        let sample = Sample { weight: domain.diameter(found.element), ..domain.point(found.element, found.at) };
        let value = point.prescribed.value(sample.frame.position, Point::zeros())?;
        let own = support_point(found.element, &sample, value, model.problem.conditions.len() + n);
        if !constraints.implies(&own.basis) {
            constraints.annul(&own.basis);
            points.push(own);
        }
    }
    Ok((points, constraints))
}

impl<const C: usize> Supports<C> {
    pub fn new(model: &Model) -> Result<Self, Error> {
        let (domain, count) = (&model.domain, model.domain.bezier.points().len());
        let (mut points, mut ties, mut prescribed) = (Vec::new(), Ties::default(), vec![0_u8; count]);
        for c in 0..C {
            let (own, mut constraints) = prescribe_component(model, c)?;
            points.extend(own);
            for a in 0..count as u32 {
                if !constraints.is_free(a) {
                    prescribed[a as usize] |= 1 << c;
                    let leaders = constraints.resolve(&[(a, 1.0)]);
                    ties.0.extend((!leaders.is_empty()).then_some(((a, c), leaders)));
                }
            }
        }
        // A control point that no element uses has no equation.
        let mut fixed = vec![(1 << C) - 1; count];
        for &a in domain.bezier.elements().iter().flat_map(|element| &element.functions) {
            fixed[a as usize] = prescribed[a as usize];
        }
        let groups = || points.chunk_by(|a: &SupportPoint, b| a.element == b.element);
        let cliques: Vec<Vec<u32>> = groups().map(|group| domain.functions(group[0].element).to_vec()).collect();
        let mut mass = Symmetric::new(count, &cliques);
        for (group, functions) in groups().zip(&cliques) {
            let entry = |&SupportPoint { component, weight, ref basis, .. }: &SupportPoint, n: usize| {
                if n % C == component { basis[n / C].1 * weight.sqrt() } else { 0.0 }
            };
            mass.add(functions, &blocks(&Mat::from_fn(group.len(), C * functions.len(), |q, n| entry(&group[q], n))));
        }
        Ok(Self { points, fixed, ties, mass, others: prescribed.iter().map(|prescribed| !prescribed).collect() })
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
        for &SupportPoint { component, value, weight, ref basis, .. } in &self.points {
            basis.iter().for_each(|&(a, x)| moments[a as usize][component] += weight * value * x);
        }
        self.with_moments(&moments)
    }

    /// The total force of each support, from the `forces` on the fixed coefficients.
    pub fn reactions(&self, model: &Model, forces: &[[f64; C]]) -> Result<Vec<Reaction>, Error> {
        let density = self.with_moments(forces)?;
        let part = |&SupportPoint { condition, component, weight, ref basis, .. }: &SupportPoint| {
            let at_point: f64 = basis.iter().map(|&(a, x)| x * density[a as usize][component]).sum();
            (condition, component, weight * at_point)
        };
        Ok(reactions(model.problem, self.points.iter().map(part)))
    }
}
