//! The weak form: find `u` with `∫ strain(u) · moduli · strain(v) + ∮ h u v + ∮ k θ(u) θ(v) = ∫ f · v + ∮ g · v + Σ F · v`
//! for all `v` that vanish where `u` is prescribed. `θ = n · ∂u/∂ν` is the rotation about an edge, and `k` a penalty.

use faer::Mat;
use rayon::prelude::*;
use tsolid_bezier::Point;

use super::{Model, Ties, strain, strains};
use crate::Error;
use crate::linear::{Block, Proceed, Symmetric, Vector};
use crate::physics::{Acting, add_local, each_element, gram, triangle};
use crate::space::domain::Sample;

/// An edge whose rotation is fixed is this many times as stiff as the whole shell, so it yields by about the inverse.
/// A penalty that grew as elements shrink would cost the digits of a graded mesh.
const PENALTY: f64 = 1e6;

pub struct Assembly<const C: usize> {
    /// In the basis of the [`Ties`].
    pub matrix: Symmetric<C>,
    /// `∫ u v`, in the surface's own basis.
    pub mass: Symmetric<1>,
    /// In the surface's own basis.
    pub load: Vector<C>,
}

/// The lower triangle, by rows, of `tableᵀ table`, where the `C` columns of each function are together.
pub fn blocks<const C: usize>(table: &Mat<f64>) -> Vec<Block<C>> {
    let products = gram(table);
    let entry = |m: usize, n: usize| products[(m.min(n), m.max(n))];
    triangle(table.ncols() / C, |a, b| std::array::from_fn(|i| std::array::from_fn(|k| entry(C * a + i, C * b + k))))
}

/// Adds to each of an element's functions its value at `sample` times `amount`.
pub fn spread<const C: usize>(sums: &mut [[f64; C]], sample: &Sample, amount: &[f64]) {
    for (sum, jet) in sums.iter_mut().zip(&sample.jets) {
        (0..C).for_each(|c| sum[c] += jet[0] * sample.weight * amount[c]);
    }
}

/// The root of an element's stiffness, that of its mass, and its load.
fn interior<const C: usize>(model: &Model, element: usize) -> Result<(Mat<f64>, Mat<f64>, Vector<C>), Error> {
    let (samples, count) = (Vec::from_iter(model.domain.inside(element, 1)), model.domain.functions(element).len());
    let (mut table, mut load) = (Mat::zeros(strains(C) * samples.len(), C * count), vec![[0.0; C]; count]);
    for (q, sample) in samples.iter().enumerate() {
        spread(&mut load, sample, model.source(&sample.frame)?.as_slice());
        let roots = model.law.moduli.map(|modulus| (modulus * sample.weight).sqrt());
        for (a, shape) in sample.jets.iter().map(|jet| sample.frame.shape(jet)).enumerate() {
            for c in 0..C {
                let strain = strain::<C>(&sample.frame, &shape, c);
                (0..strains(C)).for_each(|k| table[(strains(C) * q + k, C * a + c)] = roots[k] * strain[k]);
            }
        }
    }
    Ok((table, Mat::from_fn(samples.len(), count, |q, a| samples[q].jets[a][0] * samples[q].weight.sqrt()), load))
}

/// The root of what convection or a prescribed rotation adds to the stiffness on a side, and the side's load.
fn side<const C: usize>(model: &Model, acting: &Acting) -> Result<(Mat<f64>, Vector<C>), Error> {
    let samples: Vec<Sample> = model.domain.along(acting.face).collect();
    let count = model.domain.functions(acting.face.element).len();
    let (mut table, mut load) = (Mat::zeros(samples.len(), C * count), vec![[0.0; C]; count]);
    for (q, sample @ Sample { frame, jets, weight, .. }) in samples.iter().enumerate() {
        let outward = frame.outward(acting.face.side);
        let (traction, film) = acting.natural(frame.position, outward)?;
        spread(&mut load, sample, (traction * model.load_depth()).as_slice());
        for (a, jet) in jets.iter().enumerate() {
            let root = if acting.fixes_rotation() {
                let slope = frame.in_space(frame.shape(jet).gradient).dot(&outward);
                frame.normal * (slope * (PENALTY * model.law.bending_stiffness() * weight / model.domain.size).sqrt())
            } else {
                Point::x() * (jet[0] * (film * weight).sqrt())
            };
            (0..C).for_each(|c| table[(q, C * a + c)] = root[c]);
        }
    }
    Ok((table, load))
}

impl<const C: usize> Assembly<C> {
    pub fn new(model: &Model, ties: &Ties, proceed: Proceed) -> Result<Self, Error> {
        let (domain, count) = (&model.domain, model.domain.bezier.points().len());
        let own: Vec<Vec<u32>> = domain.bezier.elements().iter().map(|element| element.functions.clone()).collect();
        let extended: Vec<Vec<u32>> = own.par_iter().map(|functions| ties.extended(functions)).collect();
        let (mut matrix, mut mass) = (Symmetric::new(count, &extended), Symmetric::new(count, &own));
        let mut load = vec![[0.0; C]; count];
        let stiffness = |element: usize, root: Mat<f64>| blocks::<C>(&ties.table::<C>(&own[element], root));
        let integrate = |element: usize| {
            let (root, values, load) = interior::<C>(model, element)?;
            Ok((stiffness(element, root), blocks::<1>(&values), load))
        };
        each_element(model.domain.boxes.len(), proceed, integrate, |element, local| {
            matrix.add(&extended[element], &local.0);
            mass.add(&own[element], &local.1);
            add_local(&mut load, &own[element], &local.2);
        })?;
        for acting in model.boundary.iter().filter(|acting| acting.is_loaded() || acting.fixes_rotation()) {
            let (element, (root, local)) = (acting.face.element, side::<C>(model, acting)?);
            matrix.add(&extended[element], &stiffness(element, root));
            add_local(&mut load, &own[element], &local);
        }
        for (point, found) in model.surface.points.iter().zip(&model.points) {
            let sample = Sample { weight: 1.0, ..domain.point(found.element, found.at) };
            let mut local = vec![[0.0; C]; sample.jets.len()];
            spread(&mut local, &sample, point.force.value(sample.frame.position, Point::zeros())?.as_slice());
            add_local(&mut load, &own[found.element], &local);
        }
        Ok(Self { matrix, mass, load })
    }
}
