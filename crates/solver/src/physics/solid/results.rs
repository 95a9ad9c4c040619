//! Reads a solution on a solid: at probes, at the points of a picture, and as integrals.

use nalgebra::{Matrix3, Vector5};
use rayon::prelude::*;
use tsolid_bezier::Point;

use crate::physics::results::{Field, Reading, arrays, probe};
use crate::physics::solid::model::Model;
use crate::space::lattice::{Jet, Lattice, VOLUME};
use crate::space::mesh::AnalysisCell;
use crate::space::probe::locate;
use crate::{Error, Picture, Probe};

pub fn integrals<const C: usize>(model: &Model, field: &[[f64; C]]) -> Result<Vector5<f64>, Error> {
    let of_cell = |cell: usize| {
        let mut sums = Vector5::zeros();
        for (sample, (value, gradient)) in model.evaluate(field, cell, &VOLUME) {
            let mut exact = Jet::default();
            for (c, expression) in (0..C).filter_map(|c| Some((c, model.problem.exact.as_ref()?.0[c].as_ref()?))) {
                let (value, gradient) = expression.jet(sample.position)?;
                exact.0[c] = value;
                exact.1.set_row(c, &gradient.transpose());
            }
            let energy = 0.5 * model.problem.material.flux(&gradient).dot(&gradient);
            let (l2, h1) = ((value - exact.0).norm_squared(), (gradient - exact.1).norm_squared());
            sums += Vector5::new(energy, l2, exact.0.norm_squared(), h1, exact.1.norm_squared()) * sample.volume;
        }
        Ok(sums)
    };
    let cells: Vec<Result<_, Error>> = (0..model.mesh.cells.len()).into_par_iter().map(of_cell).collect();
    cells.into_iter().sum()
}

fn read<const C: usize>(model: &Model, field: &Field<C>, cell: usize, lattice: &Lattice) -> Vec<Reading> {
    let tensor = |gradient| if C == 1 { Matrix3::transpose(&gradient) } else { model.problem.material.flux(&gradient) };
    let points = model.evaluate(&field.coefficients, cell, lattice).into_iter();
    points.map(|(_, (value, gradient))| Reading { value, tensor: tensor(gradient) }).collect()
}

pub fn probes<const C: usize>(model: &Model, fields: &[Field<C>]) -> Vec<Probe> {
    let bounds: Vec<_> = model.mesh.cells.par_iter().map(AnalysisCell::bounds).collect();
    let at = |at: Point| {
        let found = locate(model.mesh, &bounds, at);
        let readings = fields.iter().flat_map(|field| read(model, field, found.element, &Lattice::point(found.at)));
        probe(model.problem.physics, at, found.distance, &Vec::from_iter(readings))
    };
    model.problem.probes.par_iter().map(|site| at(site.at_height(0.0))).collect()
}

pub fn picture<const C: usize>(model: &Model, fields: &[Field<C>]) -> Picture {
    let (lattice, cells) = (Lattice::new([&[0.0, 1.0, 2.0, 3.0].map(|i| (i / 3.0, 1.0)); 3]), &model.mesh.cells);
    let samples = (0..cells.len()).into_par_iter().flat_map_iter(|cell| lattice.samples(model.mesh, cell));
    let of_field = |(n, field): (usize, &Field<C>)| {
        let readings = (0..cells.len()).into_par_iter().flat_map_iter(|cell| read(model, field, cell, &lattice));
        arrays(model.problem, n, &readings.collect::<Vec<_>>())
    };
    Picture {
        points: samples.map(|sample| sample.position.into()).collect(),
        point_data: fields.iter().enumerate().flat_map(of_field).collect(),
        cell_data: vec![("level".into(), cells.iter().map(|cell| f64::from(cell.level)).collect())],
    }
}
