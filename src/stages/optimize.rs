//! Pillows the T-mesh, then untangles and smooths it.

use serde_json::json;
use tsolid_optimize::{Effort, smooth};
use tsolid_tmesh::ControlMesh;

use super::mesh::Input;
use super::trial::untangle;
use super::{Run, creases};
use crate::{Error, Stage, pictures};

pub fn run(run: &mut Run, input: &Input, mesh: &ControlMesh) -> Result<ControlMesh, Error> {
    run.begin(Stage::Optimize)?;
    let tried = run.untangled.take().filter(|tried| tried.roots.positions() == mesh.positions());
    let (mut mesh, is_untangled) = match tried {
        Some(tried) => (tried.mesh, true),
        None => (creases::layered(mesh, input).map_err(|error| Error::stopped(Stage::Optimize, error))?, false),
    };
    let target = creases::target(mesh.tmesh(), input, run.options.tolerance);
    if !is_untangled {
        untangle(&mut mesh, input, &target, &|share| run.proceed("untangling", share));
    }
    let standing = smooth(&mut mesh, &target, Effort::Finish, &|share| run.proceed("smoothing", share));
    let (singular, census) = rayon::join(|| mesh.tmesh().roots().singular_edges(), || mesh.tmesh().census());
    run.directory.draw("singular", &pictures::singular_graph(&mesh, &singular, &input.frame))?;
    let summary =
        json!({"nodes": census, "singular_edges": singular.len(), "jacobian_min_corner": standing.jacobian()});
    let line = format!("{} cells, scaled Jacobian at least {:.2}", standing.jacobians.len(), standing.jacobian());
    let picture = || {
        let mut picture = pictures::control_mesh(&mesh, &input.frame);
        picture.cell_data("jacobian_min_corner", standing.jacobians);
        picture
    };
    run.finish(&mesh, summary, picture, &line)?;
    Ok(mesh)
}
