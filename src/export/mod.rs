//! Writes a spline in the format of another program.

mod options;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use tsolid_bezier::Spline;
use tsolid_bezier::bivariate::BezierSurface;
use tsolid_certify::Reference;
use tsolid_convert::{Figures, Patches, Settings, Triangulation, certified_quadratic, stand_in};
use tsolid_io::{Document, abaqus, extraction, gismo, gmsh, iges, obj, stl, vtk, write_atomically};
use tsolid_pipeline::Part;

pub use self::options::{ExportOptions, Format, Hanging};
use crate::directory::{Directory, History, failed, is_same_file, names};
use crate::observer::Silent;
use crate::verdict::no_fidelity;
use crate::{Error, Observer, Options, Report, Solid, Stage, import, is_spline_file, surface};

/// A spline file has no mesh, so triangles within this share of the tolerance of its boundary stand in for one.
const CHORD: f64 = 0.05;

/// A document, and the distance from the input mesh if its spline was certified again.
type Prepared<'a> = Result<(Document<'a>, Option<f64>), Error>;

/// Where a spline comes from.
enum Origin<'a> {
    /// A directory, or another program's file.
    Stored(Directory),
    Memory(&'a Solid),
}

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

/// An export of one spline. It runs on the current rayon thread pool, whose size changes no result.
///
/// Nothing is written unless all the work before that has succeeded.
pub struct Export<'a> {
    origin: Origin<'a>,
    format: Format,
    options: ExportOptions,
    observer: &'a dyn Observer,
}

impl<'a> Export<'a> {
    /// An export of `spline.json` in `directory`, or of the BEXT or IGA file of that name.
    pub fn new(directory: impl Into<PathBuf>, format: Format, options: ExportOptions) -> Self {
        Self { origin: Origin::Stored(Directory::new(directory)), format, options, observer: &Silent }
    }

    pub(crate) fn of_solid(solid: &'a Solid, format: Format, options: ExportOptions) -> Self {
        Self { origin: Origin::Memory(solid), format, options, observer: &Silent }
    }

    /// Sends warnings to `observer`.
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Writes the file at `path`, whole or not at all.
    pub fn to_file(&self, path: &Path) -> Result<Exported, Error> {
        if let Origin::Stored(source) = &self.origin {
            if is_same_file(&source.0, path) {
                return Err(Error::Usage(format!("{} is the input; choose another name", path.display())));
            }
            if names::all().iter().any(|name| is_same_file(&source.0.join(name), path)) {
                return Err(Error::Usage(format!("{} is a file of the build; choose another name", path.display())));
            }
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
        let (stored, bezier);
        let strict = self.options.strict;
        let (document, hausdorff) = match &self.origin {
            Origin::Memory(solid) => {
                solid.report().clone().accepted(strict, self.observer)?;
                self.prepare(&solid.spline, &settings)?
            }
            Origin::Stored(source) if strict && (is_spline_file(&source.0) || surface::holds_surface(&source.0)) => {
                return Err(no_fidelity());
            }
            Origin::Stored(source) if surface::holds_surface(&source.0) => {
                bezier = surface::load(&source.0)?.1;
                self.prepare_surface(&bezier, &settings)?
            }
            Origin::Stored(source) => {
                stored = self.load(source)?;
                self.prepare(&stored, &settings)?
            }
        };
        document.warnings.iter().for_each(|warning| self.observer.warning(warning));
        write(&document).map_err(failed("write", name))?;
        Ok(Exported { format: self.format, figures: document.figures, hausdorff })
    }

    fn load(&self, source: &Directory) -> Result<Spline, Error> {
        if is_spline_file(&source.0) {
            return Ok(import::open(&source.0, self.observer)?.spline);
        }
        let spline = source.read("spline", Stage::Fit)?;
        Report::recall(source, self.options.strict, self.observer).map(|()| spline)
    }

    fn prepare<'s>(&self, spline: &'s Spline, settings: &Settings) -> Prepared<'s> {
        let document = match self.format {
            Format::Bext => Ok(extraction::bext(spline)),
            Format::Iga => Ok(extraction::iga(spline)),
            Format::Bext2 => return self.prepare_quadratic(spline, settings),
            Format::Gismo => gismo::export(spline, settings),
            Format::Vtu => vtk::export(spline, settings),
            Format::Abaqus => abaqus::export(spline, settings),
            Format::Gmsh => gmsh::export(spline, settings),
            Format::Stl => Triangulation::of_boundary(spline, settings).map(stl::export),
            Format::Obj => Triangulation::of_boundary(spline, settings).map(obj::export),
            Format::Iges => {
                Patches::of_boundary(spline).and_then(|own| iges::export("The boundary of a solid T-spline", own))
            }
        };
        Ok((document.map_err(|error| self.explain(error))?, None))
    }

    fn prepare_quadratic(&self, spline: &Spline, settings: &Settings) -> Prepared<'static> {
        let mut options = match &self.origin {
            Origin::Memory(solid) => solid.options.clone(),
            Origin::Stored(source) if is_spline_file(&source.0) => Options::default(),
            Origin::Stored(source) => source.read("options", Stage::Mesh)?,
        };
        options.tolerance = self.options.tolerance.unwrap_or(options.tolerance);
        let (tolerance, explain) = (options.settings()?.tolerance, |error| self.explain(error));
        let reference = match &self.origin {
            Origin::Memory(solid) => &solid.reference,
            Origin::Stored(source) if is_spline_file(&source.0) => {
                &Reference::new(stand_in(spline, CHORD * tolerance, tolerance).map_err(explain)?)
            }
            Origin::Stored(source) => &Part::new(History::default().load(source, Stage::Mesh)?).reference,
        };
        let (quadratic, certificate) = certified_quadratic(spline, settings, reference, tolerance).map_err(explain)?;
        let mut report = Report::empty(&options, &History::default());
        report.fill(&quadratic.elevated, &certificate);
        Ok((extraction::bext2(quadratic), Some(report.accepted(self.options.strict, self.observer)?.hausdorff)))
    }

    fn prepare_surface<'s>(&self, bezier: &'s BezierSurface, settings: &Settings) -> Prepared<'s> {
        const OTHER: &str = "a surface is exported as iga, iges, obj or stl; for VTK, take surface.vtu";
        let document = match self.format {
            Format::Iga => Ok(extraction::iga_of_surface(bezier)),
            Format::Iges => iges::export("A T-spline surface", Patches::of_surface(bezier)),
            Format::Obj => Triangulation::of_surface(bezier, settings).map(obj::export),
            Format::Stl => Triangulation::of_surface(bezier, settings).map(stl::export),
            _ => Err(tsolid_convert::Error::Settings(OTHER.into())),
        };
        Ok((document.map_err(|error| self.explain(error))?, None))
    }

    fn explain(&self, error: tsolid_convert::Error) -> Error {
        match (error, &self.origin) {
            (tsolid_convert::Error::Spline(reason), Origin::Stored(source)) => {
                Error::refused(if is_spline_file(&source.0) { source.0.clone() } else { source.path("spline") }, reason)
            }
            (tsolid_convert::Error::Settings(complaint), _) => Error::Usage(complaint),
            (other, _) => Error::NotExported(other.to_string()),
        }
    }
}
