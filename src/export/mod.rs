//! Writes the spline of a directory in the format of another program.

mod options;
mod quadratic;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use tsolid_bezier::Spline;
use tsolid_bezier::sheet::Sheet;
use tsolid_export::{Document, Figures, Settings};
use tsolid_formats::write_atomically;
use tsolid_mesh::Surface;

pub use self::options::{ExportOptions, Format, Hanging};
use crate::directory::{Directory, failed, names};
use crate::job::Silent;
use crate::report::no_fidelity;
use crate::{Error, Observer, Report, Stage, import, is_spline_file, surface};

/// What an export wrote.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Exported {
    /// The file's format.
    #[serde(rename = "file_format")]
    pub format: Format,
    /// What it holds.
    #[serde(flatten)]
    pub figures: Figures,
    /// The distance of a spline that was certified again from the input mesh, over that mesh's longest edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hausdorff: Option<f64>,
}

/// An export of one directory's spline. It runs on the current rayon thread pool, whose size changes no result.
///
/// Nothing is written unless all the work before that has succeeded.
pub struct Export<'a> {
    directory: Directory,
    format: Format,
    options: ExportOptions,
    observer: &'a dyn Observer,
}

impl<'a> Export<'a> {
    /// An export of `spline.json` in `directory`, or of the BEXT or IGA file of that name.
    pub fn new(directory: impl Into<PathBuf>, format: Format, options: ExportOptions) -> Self {
        Self { directory: Directory::new(directory), format, options, observer: &Silent }
    }

    /// Sends warnings to `observer`.
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Writes the file at `path`, whole or not at all.
    pub fn to_file(&self, path: &Path) -> Result<Exported, Error> {
        let is_target = |own: PathBuf| own.canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|p| p == own));
        if is_target(self.directory.0.clone()) {
            return Err(Error::Usage(format!("{} is the input; choose another name", path.display())));
        }
        if names::all().iter().any(|name| is_target(self.directory.0.join(name))) {
            return Err(Error::Usage(format!("{} is a file of the build; choose another name", path.display())));
        }
        self.deliver(path, |document| write_atomically(path, |out| document.write(out)))
    }

    /// Writes the file to `out`.
    pub fn to_writer(&self, out: impl Write) -> Result<Exported, Error> {
        let mut out = BufWriter::new(out);
        self.deliver("the output".as_ref(), |document| document.write(&mut out).and_then(|()| out.flush()))
    }

    fn deliver(&self, name: &Path, write: impl FnOnce(&Document) -> io::Result<()>) -> Result<Exported, Error> {
        let settings = self.options.settings(self.format)?;
        if self.options.strict && (is_spline_file(&self.directory.0) || surface::holds_surface(&self.directory.0)) {
            return Err(no_fidelity());
        }
        let (spline, sheet);
        let (document, hausdorff) = if surface::holds_surface(&self.directory.0) {
            sheet = surface::load(&self.directory.0)?.1;
            (self.prepare_surface(&sheet, &settings)?, None)
        } else {
            spline = self.load()?;
            self.prepare(&spline, &settings)?
        };
        document.warnings.iter().for_each(|warning| self.observer.warning(warning));
        write(&document).map_err(failed("write", name))?;
        Ok(Exported { format: self.format, figures: document.figures, hausdorff })
    }

    fn load(&self) -> Result<Spline, Error> {
        if is_spline_file(&self.directory.0) {
            return Ok(import::open(&self.directory.0, self.observer)?.spline);
        }
        let spline = self.directory.read("spline", Stage::Fit)?;
        Report::recall(&self.directory, self.options.strict, self.observer)?;
        Ok(spline)
    }

    fn prepare<'s>(&self, spline: &'s Spline, settings: &Settings) -> Result<(Document<'s>, Option<f64>), Error> {
        let document = match self.format {
            Format::Bext => Ok(tsolid_export::bext(spline)),
            Format::Iga => Ok(tsolid_export::iga(spline)),
            Format::Bext2 => {
                let (document, hausdorff) = self.certified_quadratic(spline, settings)?;
                return Ok((document, Some(hausdorff)));
            }
            Format::Gismo => tsolid_export::gismo(spline, settings),
            Format::Vtu => tsolid_export::vtu(spline, settings),
            Format::Abaqus => tsolid_export::abaqus(spline, settings),
            Format::Gmsh => tsolid_export::gmsh(spline, settings),
            Format::Stl => tsolid_export::stl(spline, settings),
            Format::Obj => tsolid_export::obj(spline, settings),
            Format::Iges => tsolid_export::iges(spline),
        };
        Ok((document.map_err(|error| self.explain(error))?, None))
    }

    fn prepare_surface<'s>(&self, sheet: &'s Sheet, settings: &Settings) -> Result<Document<'s>, Error> {
        let document = match self.format {
            Format::Iga => Ok(tsolid_export::sheet::iga(sheet)),
            Format::Iges => tsolid_export::sheet::iges(sheet),
            Format::Obj => tsolid_export::sheet::obj(sheet, settings),
            Format::Stl => tsolid_export::sheet::stl(sheet, settings),
            _ => {
                return Err(Error::Usage(
                    "a surface is exported as iga, iges, obj or stl; for VTK, take surface.vtu".into(),
                ));
            }
        };
        document.map_err(|error| self.explain(error))
    }

    fn explain(&self, error: tsolid_export::Error) -> Error {
        match error {
            tsolid_export::Error::Spline(reason) if is_spline_file(&self.directory.0) => {
                Error::Refused { path: self.directory.0.clone(), reason }
            }
            tsolid_export::Error::Spline(reason) => Error::Refused { path: self.directory.path("spline"), reason },
            tsolid_export::Error::Settings(complaint) => Error::Usage(complaint),
            other => Error::NotExported(other.to_string()),
        }
    }
}

/// Triangles that stand in for the mesh of a spline that has none. They keep within `chord` of it, and closer if the
/// solid is so slender that their volume would be off by a good part of the `tolerance`.
pub(crate) fn stand_in(spline: &Spline, chord: f64, tolerance: f64) -> Result<Surface, tsolid_export::Error> {
    let within = |chord: f64| {
        let mut settings = Settings::default();
        settings.chord = chord;
        tsolid_export::surface(spline, &settings)
    };
    let rough = within(chord)?;
    let needed = 0.5 * tolerance * rough.volume() / (rough.area() * rough.frame().size);
    // If those are too many, the certificate tells how far off the rough ones are.
    Ok(if needed < chord { within(needed).unwrap_or(rough) } else { rough })
}
