//! Cuts the blocks into root cells and grows the octrees.

use tsolid_polycube::Polycube;
use tsolid_tmesh::ControlMesh;

use super::mesh::Input;
use super::{Run, Stored, creases, range};
use crate::{Error, Stage, pictures};

impl Stored for ControlMesh {
    fn is_in_range(&self) -> bool {
        range::tmesh(self.tmesh()) && range::points(self.positions())
    }
}

pub fn run(run: &mut Run, input: &Input, polycube: &Polycube) -> Result<ControlMesh, Error> {
    run.begin(Stage::Tmesh)?;
    if polycube.cell_count() > run.options.max_elements as f64 {
        return Err(Error::stopped(
            Stage::Tmesh,
            format!("the blocks need {} cells; raise --max-elements", polycube.cell_count()),
        ));
    }
    let mesh = match (polycube.keeps_creases, &run.untangled) {
        (true, Some(tried)) => Ok(tried.roots.clone()),
        (true, None) => creases::roots(polycube, input, run.options.tolerance),
        (false, _) => ControlMesh::from_polycube(polycube, &input.unit, run.options.tolerance),
    };
    let mesh = mesh.map_err(|error| Error::stopped(Stage::Tmesh, error))?;
    let census = mesh.tmesh().census();
    let line =
        format!("{} cells, {} T-junctions", mesh.nodes().leaves().len(), census.edge_junctions + census.face_junctions);
    run.finish(&mesh, census, || pictures::control_mesh(&mesh, &input.frame), &line)?;
    Ok(mesh)
}
