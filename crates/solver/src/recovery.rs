//! From coefficients to what an engineer reads: values, stresses, energy and errors.

use nalgebra::Matrix3;
use rayon::prelude::*;
use tsolid_bezier::Point;

use crate::galerkin::Field;
use crate::lattice::{Jet, Lattice, VOLUME};
use crate::mesh::Cell;
use crate::model::Model;
use crate::probe::locate;
use crate::{Error, Errors, Peak, Physics, Picture, Probe};

pub fn six(stress: &Matrix3<f64>) -> [f64; 6] {
    [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|at| stress[at])
}

pub fn von_mises(stress: &Matrix3<f64>) -> f64 {
    1.5_f64.sqrt() * (stress - Matrix3::identity() * (stress.trace() / 3.0)).norm()
}

/// The energy, and the errors if the exact solution is known.
pub fn integrals<const C: usize>(model: &Model, field: &[[f64; C]]) -> Result<(f64, Option<Errors>), Error> {
    let of_cell = |cell: usize| {
        let mut sums = nalgebra::Vector5::zeros();
        for (sample, (value, gradient)) in model.evaluate(field, cell, &VOLUME) {
            let mut exact = Jet::default();
            for (c, expression) in (0..C).filter_map(|c| Some((c, model.problem.exact.as_ref()?.0[c].as_ref()?))) {
                let (value, gradient) = expression.jet(sample.position)?;
                exact.0[c] = value;
                exact.1.set_row(c, &gradient.transpose());
            }
            let energy = 0.5 * model.problem.material.flux(&gradient).dot(&gradient);
            let (l2, h1) = ((value - exact.0).norm_squared(), (gradient - exact.1).norm_squared());
            sums +=
                nalgebra::Vector5::new(energy, l2, exact.0.norm_squared(), h1, exact.1.norm_squared()) * sample.volume;
        }
        Ok(sums)
    };
    let cells: Vec<Result<_, Error>> = (0..model.mesh.cells.len()).into_par_iter().map(of_cell).collect();
    let sums = cells.into_iter().sum::<Result<nalgebra::Vector5<f64>, _>>()?;
    let relative = |n: usize| if sums[n + 1] > 0.0 { sums[n] / sums[n + 1] } else { sums[n] }.sqrt();
    Ok((sums[0], model.problem.exact.as_ref().map(|_| Errors { l2: relative(1), h1: relative(3) })))
}

pub fn probes<const C: usize>(model: &Model, fields: &[Field<C>]) -> Vec<Probe> {
    let bounds: Vec<_> = model.mesh.cells.par_iter().map(Cell::bounds).collect();
    let probe = |at: Point| {
        let found = locate(model.mesh, &bounds, at);
        let jet = |field: &Field<C>| model.evaluate(&field.coefficients, found.cell, &Lattice::point(found.at))[0].1;
        let jets: Vec<Jet> = fields.iter().map(jet).collect();
        let stress = (model.problem.physics == Physics::Elasticity).then(|| model.problem.material.flux(&jets[0].1));
        Probe {
            at: at.into(),
            distance: found.distance,
            value: jets.iter().flat_map(|jet| jet.0.iter().take(C).copied()).collect(),
            stress: stress.as_ref().map(six),
            von_mises: stress.as_ref().map(von_mises),
            gradient: (C == 1).then(|| jets[0].1.row(0).transpose().into()),
        }
    };
    model.problem.probes.par_iter().map(|site| probe(site.at_height(0.0))).collect()
}

pub fn picture<const C: usize>(model: &Model, fields: &[Field<C>], squared_errors: &[f64]) -> Picture {
    let (lattice, cells) = (Lattice::new([&[0.0, 1.0, 2.0, 3.0].map(|i| (i / 3.0, 1.0)); 3]), &model.mesh.cells);
    let samples = (0..cells.len()).into_par_iter().flat_map_iter(|cell| lattice.samples(model.mesh, cell));
    let (material, mut point_data) = (model.problem.material, Vec::new());
    for (n, field) in fields.iter().enumerate() {
        let points =
            (0..cells.len()).into_par_iter().flat_map_iter(|cell| model.evaluate(&field.coefficients, cell, &lattice));
        let jets: Vec<Jet> = points.map(|point| point.1).collect();
        let values = jets.iter().flat_map(|jet| jet.0.iter().take(C).copied()).collect();
        let along = |factor: f64| jets.iter().flat_map(|jet| [0, 1, 2].map(|a| factor * jet.1[(0, a)])).collect();
        point_data.extend(match model.problem.physics {
            Physics::Elasticity | Physics::Shell => vec![
                ("displacement".into(), values),
                ("stress".into(), jets.iter().flat_map(|jet| six(&material.flux(&jet.1))).collect()),
                ("von_mises".into(), jets.iter().map(|jet| von_mises(&material.flux(&jet.1))).collect()),
            ],
            Physics::Poisson => vec![("value".into(), values), ("gradient".into(), along(1.0))],
            Physics::Heat => vec![("temperature".into(), values), ("heat_flux".into(), along(-material.modulus()))],
            Physics::Modes => vec![(format!("mode_{}", n + 1), values)],
        });
    }
    let cell_data = vec![
        ("estimate".into(), squared_errors.iter().map(|square| square.sqrt()).collect()),
        ("level".into(), cells.iter().map(|cell| f64::from(cell.level)).collect()),
    ];
    Picture { points: samples.map(|sample| sample.position.into()).collect(), point_data, cell_data }
}

impl Picture {
    /// The largest magnitude of the first of the named arrays that exists.
    pub(crate) fn peak(&self, names: &[&str]) -> Option<Peak> {
        let (_, values) = self.point_data.iter().find(|(name, _)| names.contains(&&name[..]))?;
        let norms =
            values.chunks(values.len() / self.points.len()).map(|x| x.iter().map(|x| x * x).sum::<f64>().sqrt());
        norms.zip(&self.points).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(value, &at)| Peak { value, at })
    }
}
