//! From coefficients to what an engineer reads: values, stresses, energy and errors.

use nalgebra::{Matrix3, Vector5};
use rayon::prelude::*;
use tsolid_bezier::Point;

use super::assembly::each_element;
use super::domain::{Location, lattice};
use super::law::total_strain;
use super::model::Model;
use crate::linear::Proceed;
use crate::problem::Site;
use crate::recovery::{six, von_mises};
use crate::{Error, Errors, Physics, Picture, Probe};

/// The energy, and the errors if the exact solution is known.
pub fn integrals<const C: usize>(
    model: &Model,
    field: &[[f64; C]],
    proceed: Proceed,
) -> Result<(f64, Option<Errors>), Error> {
    let (exact, mut sums) = (model.problem.exact.as_ref(), Vector5::<f64>::zeros());
    let integrate = |element: usize| {
        let mut sums = Vector5::zeros();
        // The points of the stiffness would miss the leading term of the error.
        for sample in model.domain.inside(element, if exact.is_some() { 2 } else { 1 }) {
            let (frame, shapes) = (&sample.frame, model.domain.evaluate(field, element, &sample));
            let strain = total_strain(frame, &shapes);
            sums[0] += 0.5 * model.law.product(&strain, &strain) * sample.weight;
            for (shape, formula) in shapes.iter().zip(exact.iter().flat_map(|exact| &exact.0)) {
                let (value, gradient) =
                    formula.as_ref().map(|f| f.jet(frame.position)).transpose()?.unwrap_or_default();
                let gradient = gradient - frame.normal * gradient.dot(&frame.normal);
                let (l2, h1) =
                    ((shape.value - value).powi(2), (frame.in_space(shape.gradient) - gradient).norm_squared());
                sums += Vector5::new(0.0, l2, value * value, h1, gradient.norm_squared()) * sample.weight;
            }
        }
        Ok(sums)
    };
    each_element(model, proceed, integrate, |_, own| sums += own)?;
    let relative = |n: usize| if sums[n + 1] > 0.0 { sums[n] / sums[n + 1] } else { sums[n] }.sqrt();
    Ok((sums[0], exact.map(|_| Errors { l2: relative(1), h1: relative(3) })))
}

/// The solution at one point.
struct Reading {
    position: Point,
    value: [f64; 3],
    /// The stress, or in the first column a scalar's gradient.
    tensor: Matrix3<f64>,
}

impl Reading {
    fn new<const C: usize>(model: &Model, field: &[[f64; C]], element: usize, at: [f64; 2]) -> Self {
        let sample = model.domain.point(element, at);
        let (frame, shapes) = (&sample.frame, model.domain.evaluate(field, element, &sample));
        let tensor = match C {
            1 => frame.in_space(shapes[0].gradient) * Point::x().transpose(),
            _ => model.law.stress(frame, &total_strain(frame, &shapes)),
        };
        Self { position: frame.position, value: [0, 1, 2].map(|c| shapes.get(c).map_or(0.0, |s| s.value)), tensor }
    }
}

pub fn probes<const C: usize>(model: &Model, field: &[[f64; C]]) -> Vec<Probe> {
    let probe = |(site, found): (&Site, &Location)| {
        let Reading { value, tensor, .. } = Reading::new(model, field, found.element, found.at);
        Probe {
            at: site.at_height(model.domain.height.unwrap_or(0.0)).into(),
            distance: found.distance,
            value: value[..model.problem.physics.components()].to_vec(),
            stress: (C > 1).then(|| six(&tensor)),
            von_mises: (C > 1).then(|| von_mises(&tensor)),
            gradient: (C == 1).then(|| tensor.column(0).into()),
        }
    };
    model.problem.probes.par_iter().zip(&model.probes).map(probe).collect()
}

pub fn picture<const C: usize>(model: &Model, field: &[[f64; C]], squared_errors: &[f64]) -> Picture {
    let of_element = |element: usize| lattice().map(move |at| Reading::new(model, field, element, at));
    let readings: Vec<Reading> = (0..squared_errors.len()).into_par_iter().flat_map_iter(of_element).collect();
    let values = readings.iter().flat_map(|r| &r.value[..model.problem.physics.components()]).copied().collect();
    let along = |factor: f64| readings.iter().flat_map(|r| [0, 1, 2].map(|a| factor * r.tensor[(a, 0)])).collect();
    let point_data = match model.problem.physics {
        Physics::Poisson => vec![("value".into(), values), ("gradient".into(), along(1.0))],
        Physics::Heat => {
            vec![("temperature".into(), values), ("heat_flux".into(), along(-model.problem.material.modulus()))]
        }
        _ => vec![
            ("displacement".into(), values),
            ("stress".into(), readings.iter().flat_map(|reading| six(&reading.tensor)).collect()),
            ("von_mises".into(), readings.iter().map(|reading| von_mises(&reading.tensor)).collect()),
        ],
    };
    let cell_data = vec![("estimate".into(), squared_errors.iter().map(|square| square.sqrt()).collect())];
    Picture { points: readings.iter().map(|reading| reading.position.into()).collect(), point_data, cell_data }
}
