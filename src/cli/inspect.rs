//! `tsolid inspect`.

use std::path::PathBuf;

use serde_json::json;
use tsolid::{Error, Options};
use tsolid_mesh::{Inspection, Problem};

use super::output::{is_json, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// An OBJ, PLY, STL, OFF or hexahedral VTK file; - for standard input
    mesh: PathBuf,
    /// Close the holes of an open mesh first
    #[arg(long)]
    fill_holes: bool,
    /// Draw the vertices, edges and triangles at fault in this VTK file
    #[arg(long, value_name = "FILE.vtu")]
    defects: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let describe = |problem: &Problem| json!({"kind": problem.kind, "count": problem.count, "place": problem.place, "message": problem.to_string()});
    let mut options = Options::default();
    options.fill_holes = arguments.fill_holes;
    let (found, problems, verdict) = match tsolid::inspect_as(&arguments.mesh, &options) {
        Ok(found) => {
            arguments.defects.iter().try_for_each(|path| tsolid::draw_defects(&found, path))?;
            let problems = found.problems.iter().map(describe).collect();
            let verdict = tsolid::refusal(&arguments.mesh, &found);
            (found, problems, verdict)
        }
        Err(error @ Error::Refused { .. }) if is_json() => {
            (Inspection::default(), vec![json!({"kind": "unreadable", "message": error.to_string()})], Some(error))
        }
        Err(error) => return Err(error),
    };
    let Inspection { vertices, triangles, components, genus, volume, repairs, .. } = &found;
    if is_json() {
        let fields = json!({
            "format": "tsolid-inspection", "version": 1, "solid": verdict.is_none(), "vertices": vertices, "triangles": triangles,
            "components": components, "genus": genus, "volume": volume, "problems": problems, "repairs": repairs,
        });
        print(&format!("{fields:#}"));
    } else {
        let mut lines = vec![
            format!("solid       {}", if verdict.is_none() { "yes" } else { "no" }),
            format!("vertices    {vertices}\ntriangles   {triangles}\ncomponents  {components}"),
        ];
        lines.extend(genus.map(|genus| format!("genus       {genus}")));
        lines.extend(volume.map(|volume| format!("volume      {}", volume as f32)));
        lines.extend(repairs.iter().map(|repair| format!("repaired    {repair}")));
        print(&lines.join("\n"));
    }
    verdict.map_or(Ok(()), Err)
}
