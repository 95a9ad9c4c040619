//! Reads the mesh and makes sure that it bounds a solid.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::json;
use tsolid_formats::vtk::CellKind;
use tsolid_formats::{ReadError, read_mesh, read_segments};
use tsolid_mesh::{Features, Frame, Inspection, Problem, Surface};

use super::{Run, Stored};
use crate::{Error, Options, SharpAngle, Stage, pictures};

/// The solid, as given and in the frame that the stages work in: centred, with a longest edge of 1.
pub struct Input {
    pub surface: Surface,
    pub frame: Frame,
    pub unit: Surface,
    /// The edges that should become creases.
    pub sharp: Vec<[u32; 2]>,
    /// Those edges as curves on the unit surface.
    pub features: Features,
}

#[derive(Clone, Serialize, Deserialize)]
struct Solid {
    #[serde(flatten)]
    surface: Surface,
    sharp: Vec<[u32; 2]>,
}

impl Input {
    fn new(Solid { surface, sharp }: Solid) -> Self {
        let frame = surface.frame();
        let unit = surface.mapped(|p| frame.to_unit(p));
        Self { features: Features::new(&unit, &sharp), unit, frame, surface, sharp }
    }
}

impl Stored for Solid {
    fn is_consistent(&self) -> bool {
        self.surface.volume() > 0.0
    }
}

/// The edges that become creases.
fn sharp_edges(surface: &Surface, options: &Options) -> Result<Vec<[u32; 2]>, Error> {
    let Some(path) = &options.creases else {
        return Ok(match options.sharp_angle {
            SharpAngle::Auto => surface.creases(),
            SharpAngle::Off => Vec::new(),
            SharpAngle::Degrees(degrees) => surface.sharp_edges(degrees),
        });
    };
    let segments = read_segments(path).map_err(|error| unreadable(path, error))?;
    surface.edges_along(&segments).map_err(|[from, to]| {
        let [from, to] = [from, to].map(|p| format!("({}, {}, {})", p.x as f32, p.y as f32, p.z as f32));
        let reason =
            format!("the line from {from} to {to} does not run along edges of the mesh; join the mesh's own vertices");
        Error::Refused { path: path.clone(), reason }
    })
}

fn unreadable(path: &Path, error: ReadError) -> Error {
    match error {
        ReadError::Io { path, error } => Error::Io { action: "read", path, error },
        refusal => Error::Refused { path: path.into(), reason: refusal.to_string() },
    }
}

/// Reads the mesh in the file at `path`, repairs what is safe and says whether it is a solid.
pub fn inspect(path: &Path) -> Result<Inspection, Error> {
    read_mesh(path).map(tsolid_mesh::inspect).map_err(|error| unreadable(path, error))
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
    let solid = Solid { sharp: sharp_edges(&surface, run.options)?, surface };
    run.begin(Stage::Mesh)?;
    run.stage.1 = began;
    let input = Input::new(solid.clone());
    let (triangles, genus) = (found.triangles, input.surface.genus());
    let Features { corners, curves, .. } = &input.features;
    let summary = json!({
        "triangles": triangles, "components": found.components, "genus": genus, "frame": input.frame, "repairs": found.repairs,
        "corners": corners.len(), "curves": curves.len(), "patches": input.features.patch_count(),
    });
    let mut picture = pictures::surface(&input.unit, &input.frame);
    input.sharp.iter().for_each(|edge| _ = picture.cell(CellKind::PolyLine, edge));
    let line = format!("{triangles} triangles, genus {genus}, {} sharp curves", curves.len());
    run.finish(&solid, summary, &picture, &line)?;
    Ok(input)
}

pub fn load(run: &mut Run) -> Result<Input, Error> {
    run.load(Stage::Mesh).map(Input::new)
}
