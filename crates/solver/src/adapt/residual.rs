//! A residual estimator of the error in the energy norm on a solid.

use nalgebra::Matrix3;
use rayon::prelude::*;
use tsolid_base::quadrature::GAUSS;
use tsolid_bezier::{Point, SubFace};

use crate::Error;
use crate::physics::Acting;
use crate::physics::results::Field;
use crate::physics::solid::model::Model;
use crate::space::lattice::{Lattice, Sample, VOLUME};

/// The weights of the residuals inside and on faces. They make the estimate about equal to the error of smooth
/// manufactured solutions, so it has the error's size but is no bound on it.
const INTERIOR: f64 = 0.05;
const FACE: f64 = 0.1;

/// Entry `[i][j]` is the slope at Gauss point `i` of the Lagrange polynomial of Gauss point `j`.
fn differentiation() -> [[f64; 5]; 5] {
    let t = GAUSS.map(|point| point.0);
    let product = |i: usize| (0..5).filter(|&k| k != i).map(|k| t[i] - t[k]).product::<f64>();
    let entry = |i: usize, j: usize| match i == j {
        true => (0..5).filter(|&k| k != i).map(|k| 1.0 / (t[i] - t[k])).sum(),
        false => product(i) / (product(j) * (t[i] - t[j])),
    };
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

/// The cell's thickness across parameter `axis`.
fn depth(sample: &Sample, axis: usize) -> f64 {
    sample.inverse.row(axis).norm().recip()
}

struct Estimator<'a, const C: usize> {
    model: &'a Model<'a>,
    field: &'a Field<C>,
}

impl<const C: usize> Estimator<'_, C> {
    /// The cell's weighted residual of the equation, and twice its energy.
    fn interior(&self, cell: usize, slopes: &[[f64; 5]; 5]) -> Result<(f64, f64), Error> {
        let (problem, points) = (self.model.problem, self.model.evaluate(&self.field.coefficients, cell, &VOLUME));
        let fluxes: Vec<Matrix3<f64>> = points.iter().map(|(_, jet)| problem.material.flux(&jet.1)).collect();
        let (mut squared, mut energy) = (0.0, 0.0);
        for (q, (sample, (value, gradient))) in points.iter().enumerate() {
            let mut residual = problem.source.value(sample.position, Point::zeros())?;
            residual += value * self.field.eigenvalue.unwrap_or(0.0);
            for (axis, stride) in [1, 5, 25].into_iter().enumerate() {
                let i = q / stride % 5;
                let along: Matrix3<f64> = (0..5).map(|j| fluxes[q - i * stride + j * stride] * slopes[i][j]).sum();
                residual += along * sample.inverse.row(axis).transpose();
            }
            // The thinnest direction limits how much error a residual can cause.
            squared += 3.0 / sample.inverse.norm_squared() * residual.norm_squared() * sample.volume;
            energy += fluxes[q].dot(gradient) * sample.volume;
        }
        Ok((INTERIOR * squared, energy))
    }

    /// The weighted jump of the normal flux, for each of the two cells.
    fn contact(&self, pair: &[SubFace; 2]) -> [f64; 2] {
        let [ours, theirs] =
            pair.map(|w| self.model.evaluate(&self.field.coefficients, w.face.element, &Lattice::sub_face(&w)));
        let is_transposed = (pair[0].axes[0] < pair[0].axes[1]) != (pair[1].axes[0] < pair[1].axes[1]);
        let mut sums = [0.0; 2];
        for (n, (sample, jet)) in ours.iter().enumerate() {
            let (other, other_jet) = &theirs[if is_transposed { n / 5 + n % 5 * 5 } else { n }];
            let (normal, area) = sample.facet(pair[0].face.side);
            let jump = (self.model.problem.material.flux(&(jet.1 - other_jet.1)) * normal).norm_squared() * area;
            for (k, sample) in [sample, other].into_iter().enumerate() {
                sums[k] += 0.25 * FACE * depth(sample, pair[k].face.side / 2) * jump;
            }
        }
        sums
    }

    /// The weighted residual of the natural condition, in the components that are not prescribed.
    fn boundary(&self, acting: &Acting) -> Result<f64, Error> {
        let (face, mut sum) = (acting.face, 0.0);
        let lattice = Lattice::sub_face(&SubFace::whole(face));
        for (sample, (value, gradient)) in self.model.evaluate(&self.field.coefficients, face.element, &lattice) {
            let (normal, area) = sample.facet(face.side);
            let (load, film) = acting.natural(sample.position, normal)?;
            let residual = load - value * film - self.model.problem.material.flux(&gradient) * normal;
            let free = (0..C).filter(|c| acting.prescribed_components() >> c & 1 == 0).map(|c| residual[c].powi(2));
            sum += FACE * depth(&sample, face.side / 2) * free.sum::<f64>() * area;
        }
        Ok(sum)
    }

    /// For each cell, its squared error over the field's squared energy norm.
    fn shares(&self) -> Result<Vec<f64>, Error> {
        let (Model { mesh, boundary, problem, .. }, slopes) = (self.model, differentiation());
        let cells: Vec<_> = (0..mesh.cells.len()).into_par_iter().map(|cell| self.interior(cell, &slopes)).collect();
        let (mut squares, energies): (Vec<f64>, Vec<f64>) = cells.into_iter().collect::<Result<_, _>>()?;
        let jumps: Vec<[f64; 2]> = mesh.contacts.par_iter().map(|pair| self.contact(pair)).collect();
        for (sub_face, jump) in mesh.contacts.as_flattened().iter().zip(jumps.as_flattened()) {
            squares[sub_face.face.element] += jump;
        }
        for (acting, square) in boundary.iter().zip(boundary.par_iter().map(|a| self.boundary(a)).collect::<Vec<_>>()) {
            squares[acting.face.element] += square?;
        }
        // A constant solution has no energy, and its rounding must not count as an error.
        let largest = self.field.coefficients.as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let modulus = problem.material.modulus();
        let energy = energies.iter().sum::<f64>().max(1e-12 * modulus * largest * largest * mesh.size);
        Ok(squares.into_iter().map(|square| if square > 0.0 { square / (modulus * energy) } else { 0.0 }).collect())
    }
}

/// For each cell, its squared relative error: the largest over the fields that strain the solid.
pub fn squared_errors<const C: usize>(model: &Model, fields: &[Field<C>]) -> Result<Vec<f64>, Error> {
    let mut largest = vec![0.0_f64; model.mesh.cells.len()];
    for field in fields.iter().filter(|field| field.eigenvalue != Some(0.0)) {
        largest.iter_mut().zip(Estimator { model, field }.shares()?).for_each(|(most, share)| *most = most.max(share));
    }
    Ok(largest)
}
