//! Reads a solution on a surface: at probes, at the points of a picture, and as integrals.

use nalgebra::Vector5;
use rayon::prelude::*;
use tsolid_bezier::Point;

use super::{Model, total_strain};
use crate::linear::Proceed;
use crate::physics::each_element;
use crate::physics::results::{Reading, arrays, probe};
use crate::space::domain::lattice;
use crate::{Error, Picture, Probe};

pub fn integrals<const C: usize>(model: &Model, field: &[[f64; C]], proceed: Proceed) -> Result<Vector5<f64>, Error> {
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
    each_element(model.domain.boxes.len(), proceed, integrate, |_, own| sums += own)?;
    Ok(sums)
}

/// A position, and the solution there.
fn read<const C: usize>(model: &Model, field: &[[f64; C]], element: usize, at: [f64; 2]) -> ([f64; 3], Reading) {
    let sample = model.domain.point(element, at);
    let (frame, shapes) = (&sample.frame, model.domain.evaluate(field, element, &sample));
    let tensor = match C {
        1 => frame.in_space(shapes[0].gradient) * Point::x().transpose(),
        _ => model.law.stress(frame, &total_strain(frame, &shapes)),
    };
    let value = Point::from_fn(|c, _| shapes.get(c).map_or(0.0, |shape| shape.value));
    (frame.position.into(), Reading { value, tensor })
}

pub fn probes<const C: usize>(model: &Model, field: &[[f64; C]]) -> Vec<Probe> {
    let at = |n: usize| {
        let (at, found) = (model.problem.probes[n].at_height(model.domain.height.unwrap_or(0.0)), model.probes[n]);
        probe(model.problem.physics, at, found.distance, &[read(model, field, found.element, found.at).1])
    };
    (0..model.probes.len()).into_par_iter().map(at).collect()
}

pub fn picture<const C: usize>(model: &Model, field: &[[f64; C]]) -> Picture {
    let of_element = |element: usize| lattice().map(move |at| read(model, field, element, at));
    let (points, readings): (_, Vec<_>) =
        (0..model.domain.boxes.len()).into_par_iter().flat_map_iter(of_element).unzip();
    Picture { points, point_data: arrays(model.problem, 0, &readings), cell_data: Vec::new() }
}
