//! Reads the mesh and makes sure that it bounds a solid.

use std::path::Path;

use serde_json::json;
use tsolid_formats::{ReadError, read_mesh};
use tsolid_mesh::{Frame, Inspection, Problem, Surface};

use super::{Run, Stored};
use crate::{Error, Stage, pictures};

/// The solid, as given and in the frame that the stages work in: centred, with a longest edge of 1.
pub struct Input {
    pub surface: Surface,
    pub frame: Frame,
    pub unit: Surface,
}

impl Input {
    fn new(surface: Surface) -> Self {
        let frame = surface.frame();
        Self { unit: surface.mapped(|p| frame.to_unit(p)), frame, surface }
    }
}

impl Stored for Surface {
    fn is_consistent(&self) -> bool {
        self.volume() > 0.0
    }
}

/// Reads the mesh in the file at `path`, repairs what is safe and says whether it is a solid.
pub fn inspect(path: &Path) -> Result<Inspection, Error> {
    match read_mesh(path) {
        Ok(soup) => Ok(tsolid_mesh::inspect(soup)),
        Err(ReadError::Io { path, error }) => Err(Error::Io { action: "read", path, error }),
        Err(refusal) => Err(Error::Refused { path: path.into(), reason: refusal.to_string() }),
    }
}

/// The error for an inspected mesh that is not a solid.
pub fn refusal(path: &Path, found: &Inspection) -> Option<Error> {
    found.surface.is_none().then(|| refuse(path, &found.problems))
}

fn refuse(path: &Path, problems: &[Problem]) -> Error {
    Error::Refused {
        path: path.into(),
        reason: problems.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"),
    }
}

pub fn run(run: &mut Run, path: &Path) -> Result<Input, Error> {
    // A refused mesh leaves the directory as it was.
    let began = std::time::Instant::now();
    let found = inspect(path)?;
    let surface = found.surface.ok_or_else(|| refuse(path, &found.problems))?;
    found.repairs.iter().for_each(|repair| run.observer.warning(repair));
    run.begin(Stage::Mesh)?;
    run.stage.1 = began;
    let input = Input::new(surface);
    let (triangles, genus) = (found.triangles, input.surface.genus());
    let summary = json!({"triangles": triangles, "components": found.components, "genus": genus, "frame": input.frame, "repairs": found.repairs});
    run.finish(
        &input.surface,
        summary,
        &pictures::surface(&input.unit, &input.frame),
        &format!("{triangles} triangles, genus {genus}"),
    )?;
    Ok(input)
}

pub fn load(run: &mut Run) -> Result<Input, Error> {
    run.load(Stage::Mesh).map(Input::new)
}
