//! The polycube stage: has the methods propose block structures, and ranks them by a short trial.

use rayon::prelude::*;
use serde_json::json;
use tsolid_optimize::{Effort, Target, pillow, smooth};
use tsolid_polycube::{Polycube, harmonic_polycube};
use tsolid_tmesh::{ControlMesh, knob};

use super::field::Fields;
use super::mesh::Input;
use super::{Run, Stored};
use crate::{Candidate, Error, Method, Stage, pictures};

impl Stored for Polycube {
    fn is_consistent(&self) -> bool {
        Polycube::is_consistent(self)
    }
}

pub struct Ranked {
    pub polycube: Polycube,
    pub cost: f64,
}

fn cell_size(input: &Input, tolerance: f64) -> f64 {
    let thickness = 3.0 * input.unit.volume() / input.unit.area();
    knob("K", 1.5) * (tolerance * thickness).sqrt()
}

pub fn run(run: &mut Run, input: &Input, fields: Option<&Fields>) -> Result<Vec<Ranked>, Error> {
    run.begin(Stage::Polycube)?;
    let tolerance = run.options.tolerance;
    let target = Target::new(&input.unit, tolerance);
    let size = cell_size(input, tolerance);
    let mut proposals: Vec<(String, Polycube)> = Vec::new();
    if run.options.method != Method::Voxel {
        let fields = fields.unwrap();
        proposals.extend(
            fields
                .fields
                .par_iter()
                .enumerate()
                .filter_map(|(n, field)| {
                    Some((
                        format!("field {n}"),
                        harmonic_polycube(&fields.surface, field, size)
                            .map_err(|e| eprintln!("field {n}: {e}"))
                            .ok()?,
                    ))
                })
                .collect::<Vec<_>>(),
        );
    } else {
        let size = (size * knob("VK", 0.7)).max(2.0 * tolerance);
        let t = std::time::Instant::now();
        let voxels = tsolid_polycube::Voxels::new(&input.unit, size, &|| true)
            .map_err(|e| Error::stopped(Stage::Polycube, e))?;
        let t1 = t.elapsed();
        proposals.push(("voxel".into(), voxels.polycube(size).map_err(|e| Error::stopped(Stage::Polycube, e))?));
        if knob("LOG", 0.0) > 0.0 {
            eprintln!("size {size:.3} {t1:.2?} {:.2?}", t.elapsed());
        }
    }
    let mut ranked: Vec<Ranked> = proposals
        .into_par_iter()
        .filter_map(|(n, polycube)| {
            let t = std::time::Instant::now();
            let size = polycube.cell_size;
            let mut mesh = pillow(&ControlMesh::from_polycube(&polycube, &input.unit, 1e9).ok()?).ok()?;
            let s = smooth(&mut mesh, &target, Effort::Trial, &|_| true);
            let cells = s.jacobians.len() as f64;
            let poor = s.jacobians.iter().filter(|&&j| j < 0.2).count() as f64;
            let miss: f64 = s.distances.iter().map(|d| (d / size - 0.25).max(0.0) * 4.0).sum();
            let cost = cells + 50.0 * poor + 50.0 * miss;
            if knob("LOG", 0.0) > 0.0 {
                eprintln!(
                    "{n}: cells {cells} J {:.2} poor {poor} miss {miss:.1} dist {:.3} E {:.2} cost {cost:.0} {:.2?}",
                    s.jacobian(),
                    s.distance(),
                    s.distortion,
                    t.elapsed()
                );
            }
            Some(Ranked { polycube, cost })
        })
        .collect();
    ranked.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let best = &ranked.first().ok_or(Error::stopped(Stage::Polycube, "none"))?.polycube;
    run.history.method = Some(run.options.method);
    let _: Option<Candidate> = None;
    run.finish(
        best,
        json!({}),
        &pictures::polycube(best, &input.frame),
        &format!("{} blocks", best.blocks.cells().len()),
    )?;
    Ok(ranked)
}
