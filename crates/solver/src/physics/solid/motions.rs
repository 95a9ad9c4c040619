//! The rigid motions of a solid.

use nalgebra::Matrix6;
use tsolid_bezier::SubFace;

use super::model::Model;
use crate::Error;
use crate::linear::Vector;
use crate::physics::{Motion, rigid, unrestrained};
use crate::space::lattice::Lattice;

/// The translations and rotations of the whole solid, whatever holds it, or for a scalar the constant.
pub fn modes<const C: usize>(model: &Model) -> Vec<Vector<C>> {
    let fields = model.linear_fields(&vec![0; model.mesh.cells.len()]);
    let mode = |n: usize| fields.iter().map(|&(_, own)| std::array::from_fn(|c| rigid::<C>(own, c)[n])).collect();
    (0..if C == 3 { 6 } else { 1 }).map(mode).collect()
}

pub fn free_motions<const C: usize>(model: &Model) -> Result<Vec<Motion<C>>, Error> {
    let bodies = model.mesh.groups(|_| 0, 1);
    let fields = model.linear_fields(&bodies);
    let mut restraints = vec![Matrix6::zeros(); bodies.iter().max().map_or(0, |last| last + 1)];
    for (&(body, fields), fixed) in fields.iter().zip(&model.fixed) {
        for motion in (0..C).filter(|c| fixed >> c & 1 == 1).map(|c| rigid::<C>(fields, c)) {
            restraints[body as usize] += motion * motion.transpose();
        }
    }
    for acting in model.boundary.iter().filter(|acting| acting.conditions.iter().any(|c| c.1.convection.is_some())) {
        let lattice = Lattice::sub_face(&SubFace::whole(acting.face));
        for sample in lattice.samples(model.mesh, acting.face.element) {
            let film = acting.natural(sample.position, sample.facet(acting.face.side).0)?.1;
            restraints[bodies[acting.face.element]][(0, 0)] += f64::from(film > 0.0);
        }
    }
    let place = |body: usize| {
        let [low, high] = model.mesh.cells[bodies.iter().position(|&b| b == body).unwrap_or(0)].bounds();
        model.mesh.centre + (low + high) / 2.0
    };
    Ok(unrestrained(&fields, restraints, place))
}
