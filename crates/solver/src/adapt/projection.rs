//! An estimate of the error in the energy norm that needs no edge terms.
//!
//! Its main part is the distance of the strain from its L2 projection onto the basis, in Cartesian components. That is
//! blind where the basis holds the strain exactly, as on a single element, so the residual against bubbles is added.

use nalgebra::Matrix3;
use rayon::prelude::*;
use tsolid_base::quadrature;
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::Jet;

use crate::Error;
use crate::linear::{Proceed, Symmetric, System, Vector};
use crate::physics::results::six;
use crate::physics::surface::{Model, Strain, solver, spread, strain, tensors, total_strain};
use crate::physics::{add_local, each_element};
use crate::space::frame::Frame;

/// The entries of two symmetric tensors.
const ENTRIES: usize = 12;
/// A rigid motion has no energy, so its rounding is measured against this share of what such a displacement could have.
const LEAST_ENERGY: f64 = 1e-12;

fn to_cartesian<const C: usize>(frame: &Frame, strain: &Strain) -> [f64; ENTRIES] {
    if C == 1 {
        let gradient = frame.in_space(strain.xy());
        return std::array::from_fn(|n| if n < 3 { gradient[n] } else { 0.0 });
    }
    let tensors = tensors(frame);
    let parts = [0, 3].map(|first| six(&(0..3).map(|k| tensors[k] * (strain[first + k] / 2.0)).sum()));
    std::array::from_fn(|n| parts[n / 6][n % 6])
}

fn from_cartesian<const C: usize>(frame: &Frame, x: &[f64; ENTRIES]) -> Strain {
    if C == 1 {
        let [a, b] = frame.tangents.map(|tangent| tangent.dot(&Point::new(x[0], x[1], x[2])));
        return Strain::new(a, b, 0.0, 0.0, 0.0, 0.0);
    }
    let parts = [&x[..6], &x[6..]].map(|x| Matrix3::new(x[0], x[3], x[5], x[3], x[1], x[4], x[5], x[4], x[2]));
    let tensors = tensors(frame);
    Strain::from_fn(|k, _| parts[k / 3].dot(&tensors[k % 3]))
}

/// The coefficients of the projected strain.
fn recover<const C: usize>(
    model: &Model,
    field: &[[f64; C]],
    mass: &Symmetric<1>,
    proceed: Proceed,
) -> Result<Vector<ENTRIES>, Error> {
    let (domain, mut moments) = (&model.domain, vec![[0.0; ENTRIES]; field.len()]);
    let integrate = |element: usize| {
        let mut local = vec![[0.0; ENTRIES]; domain.functions(element).len()];
        for sample in domain.inside(element, 1) {
            let strain = total_strain(&sample.frame, &domain.evaluate(field, element, &sample));
            spread(&mut local, &sample, &to_cartesian::<C>(&sample.frame, &strain));
        }
        Ok(local)
    };
    each_element(domain.boxes.len(), proceed, integrate, |n, own| add_local(&mut moments, domain.functions(n), &own))?;
    let unused: Vec<u8> = (0..field.len()).map(|a| u8::from(mass.diagonal(a) == [0.0])).collect();
    let solver = solver(model, System { matrix: mass, fixed: &unused })?;
    let project = |n: usize| {
        let (right, mut x) = (Vec::from_iter(moments.iter().map(|own| [own[n]])), vec![[0.0]; field.len()]);
        solver.solve(&right, &mut x, proceed).map(|_| x)
    };
    let entries: Vec<_> = (0..ENTRIES).into_par_iter().map(project).collect();
    let entries = entries.into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok((0..field.len()).map(|a| std::array::from_fn(|n| entries[n][a][0])).collect())
}

/// Polynomials one and two degrees above the element's along each parameter, which vanish to `order` on its sides.
fn bubbles(degree: [usize; 2], order: usize, at: [f64; 2]) -> [Jet<f64>; 4] {
    let factor = |axis: usize, waves: usize| {
        let roots = (0..2 * order).map(|n| (n % 2) as f64).chain(quadrature::line(waves).iter().map(|point| point.0));
        let times = |[f, slope, bend]: [f64; 3], x: f64| [f * x, slope * x + f, bend * x + 2.0 * slope];
        roots.map(|root| at[axis] - root).fold([1.0, 0.0, 0.0], times)
    };
    [(0, 1), (0, 2), (1, 1), (1, 2)].map(|(raised, by)| {
        let [u, v] =
            [0, 1].map(|a| factor(a, if a == raised { (degree[a] + by).saturating_sub(2 * order) } else { 0 }));
        [u[0] * v[0], u[1] * v[0], u[0] * v[1], u[2] * v[0], u[1] * v[1], u[0] * v[2]]
    })
}

fn squared_error<const C: usize>(
    model: &Model,
    field: &[[f64; C]],
    recovered: &[[f64; ENTRIES]],
    element: usize,
) -> Result<f64, Error> {
    let Model { domain, law, .. } = model;
    let (mut distance, mut residuals, mut energies) = (0.0, [[0.0; C]; 4], [[0.0; C]; 4]);
    for sample in domain.inside(element, 2) {
        let (frame, mut smooth) = (&sample.frame, [0.0; ENTRIES]);
        for (&a, jet) in domain.functions(element).iter().zip(&sample.jets) {
            (0..ENTRIES).for_each(|n| smooth[n] += jet[0] * recovered[a as usize][n]);
        }
        let (own, source) = (total_strain(frame, &domain.evaluate(field, element, &sample)), model.source(frame)?);
        let difference = from_cartesian::<C>(frame, &smooth) - own;
        distance += law.product(&difference, &difference) * sample.weight;
        let bubbles = bubbles(domain.net(element).degree(), if C == 3 { 2 } else { 1 }, sample.at);
        for (n, bubble) in bubbles.iter().map(|jet| frame.shape(jet)).enumerate() {
            for c in 0..C {
                let test = strain::<C>(frame, &bubble, c);
                residuals[n][c] += (source[c] * bubble.value - law.product(&own, &test)) * sample.weight;
                energies[n][c] += law.product(&test, &test) * sample.weight;
            }
        }
    }
    let pairs = residuals.as_flattened().iter().zip(energies.as_flattened());
    Ok(distance + pairs.map(|(residual, energy)| residual * (residual / energy)).sum::<f64>())
}

/// For each element, its squared error over the squared energy norm of the `field`, which is twice its `energy`.
pub fn squared_errors<const C: usize>(
    model: &Model,
    field: &[[f64; C]],
    mass: &Symmetric<1>,
    energy: f64,
    proceed: Proceed,
) -> Result<Vec<f64>, Error> {
    let (recovered, mut squares) = (recover(model, field, mass, proceed)?, Vec::new());
    let integrate = |element: usize| squared_error(model, field, &recovered, element);
    each_element(model.domain.boxes.len(), proceed, integrate, |_, square| squares.push(square))?;
    let largest = field.as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    // Too coarse a basis may give no solution at all, and then all of it is error.
    let norm = (2.0 * energy).max(LEAST_ENERGY * model.law.moduli[1] * largest * largest).max(squares.iter().sum());
    Ok(squares.into_iter().map(|square| if square == 0.0 { 0.0 } else { square / norm }).collect())
}
