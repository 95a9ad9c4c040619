//! Opens a surface in any format, which the content decides.

use std::path::Path;

use tsolid_bezier::bivariate::BezierSurface;
use tsolid_io::{iges, json};
use tsolid_surface::unstructured::{Smoothness, Space, Unstructured};
use tsolid_surface::untrim::Face;
use tsolid_surface::{SplineSurface, TSpline, nurbs};

use super::explain;
use crate::Error;
use crate::directory::names::HEAD;
use crate::directory::{Directory, read_up_to, recover};
use crate::input::unreadable;

/// A surface of a million elements takes less.
const MOST_BYTES: u64 = 2 << 30;

/// What a file leaves open. A setting that its format has no use for is an error.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SurfaceImport {
    /// From 2 to 5: by default 3 for a grid of quads, and a NURBS surface's own.
    pub degree: Option<usize>,
    /// Which face of an IGES file, from 1, if it has several.
    pub face: Option<usize>,
    /// At the extraordinary points of a quad mesh; by default G1. With it, a grid too is taken as such a mesh.
    pub smoothness: Option<Smoothness>,
    /// The functions of a C1 surface; by default those for analysis.
    pub space: Option<Space>,
}

/// Whether `path` is the directory of a surface, or a file that holds one rather than a solid.
pub fn holds_surface(path: &Path) -> bool {
    let directory = Directory::new(path);
    if path.is_dir() {
        return recover(&directory).is_ok() && directory.path("surface").exists() && !directory.path("mesh").exists();
    }
    let is_surface = |head: Vec<u8>| tsolid_io::extraction::is_surface(&tsolid_io::to_text(&head));
    // A pipe can be read only once.
    path.is_file() && read_up_to(path, 64 * HEAD).is_ok_and(is_surface)
}

pub fn text(path: &Path) -> Result<String, Error> {
    tsolid_io::read_text(path, MOST_BYTES).map_err(|error| unreadable(path, error))
}

/// Parses a file of the format `tsolid-NAME`. People write these, so `format` and `version` may be left out.
pub fn json<T: serde::de::DeserializeOwned>(path: &Path, name: &str, text: &str) -> Result<T, Error> {
    let reason = |error: json::Error| match error {
        json::Error::Malformed(_) => format!("{error}; see docs/surfaces.md for the format"),
        json::Error::Format(..) => format!("{error}; give a {name}"),
        json::Error::Version(_) => error.to_string(),
    };
    json::parse_written(name, text).map_err(|error| Error::refused(path, reason(error)))
}

/// Whether the first line has the letter of IGES's start section in column 73.
fn is_iges(text: &str) -> bool {
    text.lines().next().is_some_and(|line| line.chars().nth(72) == Some('S') && line.trim_end().ends_with('1'))
}

pub fn faces(path: &Path, text: &str) -> Result<Vec<Result<Face, iges::Unread>>, Error> {
    match iges::parse(text).map_err(|error| unreadable(path, error))? {
        none if none.is_empty() => Err(Error::refused(path, "the file has no NURBS surface; export its faces as such")),
        faces => Ok(faces),
    }
}

fn nurbs(path: &Path, text: &str, options: &SurfaceImport) -> Result<SplineSurface, Error> {
    let faces = faces(path, text)?;
    let chosen = options.face.or((faces.len() == 1).then_some(1)).and_then(|number| faces.get(number.checked_sub(1)?));
    let Some(face) = chosen else {
        let remedy = "choose one with --face, or use `tsolid surface untrim` or `merge`";
        return Err(Error::Usage(format!("{} has the faces 1 to {}; {remedy}", path.display(), faces.len())));
    };
    TSpline::from_nurbs(&patch(path, face)?, options.degree).map(SplineSurface::TSpline).map_err(explain(path))
}

/// The surface of a face that is not trimmed, or only to a rectangle of its parameters.
pub fn patch(path: &Path, face: &Result<Face, iges::Unread>) -> Result<nurbs::NurbsSurface, Error> {
    let face = face.as_ref().map_err(|unread| Error::refused(path, format!("{}: {}", unread.name, unread.reason)))?;
    face.patch().ok_or_else(|| Error::refused(path, format!("{} is trimmed; use `tsolid surface untrim`", face.name)))
}

fn quads(path: &Path, bytes: &[u8], options: &SurfaceImport, usual: Smoothness) -> Result<SplineSurface, Error> {
    let unknown = "this is not JSON, IGES, TSM, IGA or a quad mesh in OBJ, OFF or PLY; export one of those";
    let mesh = tsolid_io::parse_quads(bytes).map_err(|error| match error {
        tsolid_io::ReadError::UnknownFormat => Error::refused(path, unknown),
        other => unreadable(path, other),
    })?;
    let grid = TSpline::from_grid(&mesh.points, &mesh.faces, options.degree.unwrap_or(3));
    let surface = match (grid, options.smoothness.unwrap_or(usual)) {
        (_, smoothness) if options.space.is_some() && smoothness != Smoothness::C1 => {
            return Err(Error::Usage("--space goes with --smooth c1".into()));
        }
        (Some(spline), _) if options.smoothness.is_none() => spline.map(SplineSurface::TSpline),
        _ if options.degree.is_some_and(|degree| degree != 3) => {
            return Err(Error::Usage("only a rectangular grid without --smooth takes a degree other than 3".into()));
        }
        (_, smoothness) => {
            Unstructured::new(mesh.points, mesh.faces, smoothness, options.space.unwrap_or(Space::Analysis))
                .map(SplineSurface::Unstructured)
        }
    };
    surface.map_err(explain(path))
}

/// The surface in a directory or a file. A quad mesh gets the `usual` smoothness unless the options name one.
pub fn surface(source: &Path, options: &SurfaceImport, usual: Smoothness) -> Result<SplineSurface, Error> {
    let stored = Directory::new(source);
    let path = if source.is_dir() { &recover(&stored).map(|()| stored.path("surface"))? } else { source };
    if source.is_dir() && !path.exists() {
        return Err(Error::refused(path, "the file is missing; run `tsolid surface import` to write it"));
    }
    let refuse = |error| unreadable(path, error);
    let bytes = tsolid_io::read_bytes(path, MOST_BYTES).map_err(refuse)?;
    let text = tsolid_io::to_text(&bytes);
    let only = |flags: &[&str]| {
        let given = [
            ("degree", options.degree.is_some()),
            ("face", options.face.is_some()),
            ("smooth", options.smoothness.is_some()),
            ("space", options.space.is_some()),
        ];
        match given.iter().find(|(flag, is_given)| *is_given && !flags.contains(flag)) {
            Some((flag, _)) => Err(Error::Usage(format!("--{flag} does not concern {}; leave it out", path.display()))),
            None => Ok(()),
        }
    };
    match text.trim_start() {
        _ if is_iges(&text) => only(&["degree", "face"]).and_then(|()| nurbs(path, &text, options)),
        start if start.starts_with('{') || source.is_dir() => only(&[]).and_then(|()| json(path, "surface", &text)),
        start if start.starts_with("#TS") => only(&[]).and_then(|()| tsolid_io::tsm::parse(&text).map_err(refuse)),
        _ if tsolid_io::extraction::is_surface(&text) => {
            only(&[])?;
            tsolid_io::extraction::parse_surface(&text).map(SplineSurface::Extracted).map_err(refuse)
        }
        _ => only(&["degree", "smooth", "space"]).and_then(|()| quads(path, &bytes, options, usual)),
    }
}

/// The surface in a directory or a file, as `import` takes it with no options.
pub fn read(source: &Path) -> Result<SplineSurface, Error> {
    surface(source, &SurfaceImport::default(), Smoothness::G1)
}

/// The surface in a directory or a file, and its Bézier elements.
pub fn load(source: &Path) -> Result<(SplineSurface, BezierSurface), Error> {
    let surface = read(source)?;
    let bezier = surface.extract().map_err(explain(source))?;
    Ok((surface, bezier))
}
