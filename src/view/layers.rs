//! Finds and reads the stages that a directory can show.

use std::path::PathBuf;

use rayon::prelude::*;
use tsolid_io::vtk::Grid;
use tsolid_skeleton::Skeleton;
use tsolid_view::{Fault, Layer, PictureOptions, Scene, grids};

use crate::directory::names::is_foreign;
use crate::directory::{Directory, StageFile, failed};
use crate::{Error, Stage};

/// The name of each file that can be shown, and its title.
const STAGES: [(&str, &str); 13] = [
    ("mesh", "Input"),
    ("field", "Field"),
    ("skeleton", "Skeleton"),
    ("polycube", "Blocks"),
    ("tmesh", "T-mesh"),
    ("singular", "Singular graph"),
    ("optimize", "Smoothed"),
    ("extract", "Element corners"),
    ("fit", "Fitted T-mesh"),
    ("bezier", "Bézier elements"),
    ("surface", "Surface"),
    ("solution", "Solution"),
    ("defects", "Defects"),
];

/// The skeleton is shown from the file that the user may edit.
fn path(directory: &Directory, name: &str) -> PathBuf {
    if name == "skeleton" { directory.path(name) } else { directory.0.join(format!("{name}.vtu")) }
}

pub fn present(directory: &Directory) -> Vec<&'static str> {
    let is_ours = |path: PathBuf| path.is_file() && !is_foreign(&path);
    STAGES.iter().map(|stage| stage.0).filter(|name| is_ours(path(directory, name))).collect()
}

pub fn nothing(directory: &Directory) -> Error {
    let reason = "there is no stage to show; give the directory that `tsolid build` or `tsolid surface` wrote".into();
    Error::Refused { path: directory.0.clone(), reason }
}

/// The stage of a picture: the one named, else the one that failed, else the last that may have the colouring.
pub fn choose(directory: &Directory, options: &PictureOptions, scene: &Scene) -> Result<&'static str, Error> {
    let present = present(directory);
    let find = |wanted: &str| present.iter().copied().find(|&name| name == wanted);
    if let Some(wanted) = &options.stage {
        let complaint = || format!("there is no stage {wanted:?} here; choose from: {}", present.join(", "));
        return find(wanted).ok_or_else(|| Error::Usage(complaint()));
    }
    let implied = match options.colour.as_deref() {
        Some("jacobian" | "distance") => find("bezier").or_else(|| find("optimize")),
        Some("zebra") => find("bezier").or_else(|| find("surface")),
        Some("stress") => find("solution"),
        _ => find("defects").or_else(|| scene.faults.iter().find_map(|fault| fault.place.and(find(&fault.layer)))),
    };
    implied.or(present.last().copied()).ok_or_else(|| nothing(directory))
}

fn damaged(directory: &Directory, name: &str, cause: impl std::fmt::Display) -> Error {
    let reason = format!("the file is damaged ({cause}); run the command that wrote it again");
    Error::Refused { path: path(directory, name), reason }
}

fn grid(directory: &Directory, name: &str) -> Result<Grid, Error> {
    if name == "skeleton" {
        let staged: StageFile<Skeleton> = directory.read(name, Stage::Skeleton)?;
        return Ok(grids::skeleton(&staged.result));
    }
    let path = path(directory, name);
    let bytes = std::fs::read(&path).map_err(failed("read", &path))?;
    Grid::parse_vtu(&bytes).map_err(|error| damaged(directory, name, error))
}

/// A layer, if the stage has something to show, and for defects the place of the first.
fn read(directory: &Directory, name: &str, input: Option<&Layer>) -> Result<Option<(Layer, Option<Fault>)>, Error> {
    let (grid, is_refusal) = (grid(directory, name)?, name == "defects");
    let title = STAGES.iter().find(|stage| stage.0 == name).map_or(name, |stage| stage.1);
    // The other files, if there are any, are of another mesh than the one refused.
    let layer = Layer::new(name, title, &grid, input.filter(|_| !is_refusal));
    let layer = layer.map_err(|cause| damaged(directory, name, cause))?;
    let fault = grid.points().first().filter(|_| is_refusal).map(|&place| {
        let near = tsolid_base::coordinates(place);
        let text = format!("the last mesh was refused for a defect near {near}; `tsolid inspect` lists them all");
        Fault { text, layer: name.into(), place: Some(place), element: None }
    });
    let is_blank = layer.is_empty() || (name == "field" && !layer.has_colourings());
    Ok((!is_blank).then_some((layer, fault)))
}

/// Adds the input and the wanted stages to `scene`. What becomes of a damaged file is up to `on_damage`.
pub fn add(
    directory: &Directory,
    scene: &mut Scene,
    is_wanted: impl Fn(&str) -> bool,
    on_damage: impl Fn(Error) -> Result<(), Error>,
) -> Result<(), Error> {
    let wanted = present(directory).into_iter().filter(|&name| name == "mesh" || is_wanted(name));
    let (first, later): (Vec<&str>, Vec<&str>) = wanted.partition(|&name| name == "mesh");
    // The input comes first, since it gives the others their frame.
    for names in [first, later] {
        let found: Vec<_> = names.par_iter().map(|name| read(directory, name, scene.layers.first())).collect();
        for result in found {
            if let Some((layer, fault)) = result.or_else(|error| on_damage(error).map(|()| None))? {
                scene.layers.push(layer);
                scene.faults.splice(0..0, fault);
            }
        }
    }
    Ok(())
}
