//! Reads a mesh file, and says whether it is a solid.

use std::path::Path;

use tsolid_io::{Model, ReadError, read_model};
use tsolid_mesh::{Inspection, Problem, Repairs, Soup, inspect_with};
use tsolid_polycube::{Polycube, hexahedral_polycube};
use tsolid_view::grids;

use crate::directory::{failed, label, read_up_to, write};
use crate::{Error, Options};

pub fn unreadable(path: &Path, error: ReadError) -> Error {
    match error {
        ReadError::Io { path, error } => Error::Io { action: "read", path, error },
        refusal => Error::refused(path, refusal),
    }
}

/// The content of a small file that a person may have written.
pub fn read_text(path: &Path) -> Result<String, Error> {
    const LARGEST: u64 = 16 << 20;
    let bytes = read_up_to(path, LARGEST + 1).map_err(failed("read", path))?;
    if bytes.len() as u64 > LARGEST {
        return Err(Error::refused(path, "the file is over 16 MiB; is it the right one?"));
    }
    Ok(tsolid_io::to_text(&bytes))
}

/// The verdict on the surface in a file, and its cells if it is a hexahedral mesh.
pub fn read(path: &Path, options: &Options) -> Result<(Inspection, Option<Polycube>), Error> {
    let (soup, blocks) = match read_model(path).map_err(|error| unreadable(path, error))? {
        Model::Triangles(soup) => (soup, None),
        Model::Hexahedra(mesh) => {
            let refuse = |error| Error::refused(path, format!("{error}; export a conforming mesh of whole hexahedra"));
            let blocks = hexahedral_polycube(&mesh.vertices, &mesh.cells).map_err(refuse)?;
            (blocks.boundary_triangles(), Some(blocks))
        }
    };
    Ok((inspect_soup(soup, options), blocks))
}

pub fn inspect_soup(soup: Soup, options: &Options) -> Inspection {
    let mut repairs = Repairs::default();
    repairs.fill_holes = options.fill_holes;
    inspect_with(soup, &repairs)
}

/// Reads the mesh in the file at `path`, repairs what is safe and says whether it is a solid.
///
/// The path `-` is standard input. Of a hexahedral mesh, the boundary is inspected.
pub fn inspect(path: &Path) -> Result<Inspection, Error> {
    inspect_as(path, &Options::default())
}

/// Like [`inspect`], with the repairs that `options` ask for.
pub fn inspect_as(path: &Path, options: &Options) -> Result<Inspection, Error> {
    Ok(read(path, options)?.0)
}

/// The error for an inspected mesh that is not a solid.
pub fn refusal(path: &Path, found: &Inspection) -> Option<Error> {
    found.surface.is_none().then(|| Error::refused(path, reasons(&found.problems)))
}

pub fn reasons(problems: &[Problem]) -> String {
    problems.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

/// Draws the vertices, edges and triangles at fault in the VTK file `path`. The cell data `problem` counts from 0.
pub fn draw_defects(found: &Inspection, path: &Path) -> Result<(), Error> {
    write(path, |out| grids::defects(&found.problems).write_labelled_vtu(&label("defects"), out))
}
