//! Surface T-splines in a directory: `surface.json`, and `surface.vtu` to look at.

mod faces;
mod open;
mod solid;

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;
use tsolid_bezier::bivariate::BezierSurface;
use tsolid_solver::{Problem, Progress, Settings, Solution, analyse_surface, solve_surface};
use tsolid_surface::unstructured::Smoothness;
use tsolid_surface::{Refinement, Scheme, Selection, SplineSurface, Survey};
use tsolid_view::grids;

pub use self::faces::UntrimmedFace;
pub use self::open::SurfaceImport;
pub(crate) use self::open::{holds_surface, load};
use crate::Error;
use crate::analysis::{blame, read_problem};
use crate::directory::names::{SOLUTION, SURFACE};
use crate::directory::{Directory, Transaction};

/// The size of a surface, and what else was measured of it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SurfaceReport {
    /// `tspline`, `unstructured` or `extracted`.
    pub kind: &'static str,
    /// The blending functions of a T-spline over a rectangle.
    pub scheme: Option<Scheme>,
    /// The lowest and the highest degree.
    pub degree: [usize; 2],
    /// The number of Bézier elements.
    pub elements: usize,
    /// The number of control points.
    pub control_points: usize,
    /// The extraordinary points of a surface on a quad mesh.
    pub extraordinary_points: Option<usize>,
    /// How far a merged surface is from its patches, over their size.
    pub deviation: Option<f64>,
    /// What a check found.
    #[serde(flatten)]
    pub survey: Option<Survey>,
    /// The time taken.
    pub seconds: f64,
}

impl SurfaceReport {
    fn new(surface: &SplineSurface, bezier: &BezierSurface, survey: Option<Survey>, started: Instant) -> Self {
        let (kind, scheme, extraordinary_points) = match surface {
            SplineSurface::TSpline(spline) => ("tspline", Some(spline.scheme()), None),
            SplineSurface::Unstructured(own) => ("unstructured", None, Some(own.extraordinary_points())),
            SplineSurface::Extracted(_) => ("extracted", None, None),
        };
        let degrees = bezier.elements().iter().flat_map(|element| element.degree);
        Self {
            kind,
            scheme,
            degree: [degrees.clone().min(), degrees.max()].map(Option::unwrap_or_default),
            elements: bezier.elements().len(),
            control_points: bezier.points().len(),
            extraordinary_points,
            deviation: None,
            survey,
            seconds: (started.elapsed().as_secs_f64() * 1e3).round() / 1e3,
        }
    }
}

/// The error for what went wrong with the surface from `source`.
fn explain(source: &Path) -> impl Fn(tsolid_surface::Error) -> Error {
    move |error| match error {
        tsolid_surface::Error::Invalid(reason) => Error::refused(source, reason),
        other => Error::NoSurface(other.to_string()),
    }
}

/// Measures the surface in a directory or a file. One that is not fit is no error here: the survey has its faults.
pub fn check_surface(source: &Path) -> Result<SurfaceReport, Error> {
    let started = Instant::now();
    let (surface, bezier) = load(source)?;
    Ok(SurfaceReport::new(&surface, &bezier, Some(Survey::new(&surface, &bezier)), started))
}

/// Solves the `problem` on the surface in a directory or a file.
pub(crate) fn solve(source: &Path, problem: &Path, settings: &Settings, progress: Progress) -> Result<Solution, Error> {
    let task = read_problem(problem, Problem::from_surface_json)?;
    analyse_surface(open::read(source)?, &task, settings, progress)
        .map_err(|error| blame(error, [problem, source, source]))
}

/// Work whose result goes to one directory. It runs on the current rayon thread pool, whose size changes no result.
///
/// A `source` is the directory of a surface, or any file that [`import`](Self::import) takes.
pub struct SurfaceJob {
    directory: Directory,
    started: Instant,
}

impl SurfaceJob {
    /// Work for `directory`.
    pub fn new(directory: impl Into<PathBuf>) -> Self {
        Self { directory: Directory::new(directory), started: Instant::now() }
    }

    /// Stores the surface in a JSON, quad mesh, IGES, TSM or IGA file.
    pub fn import(&self, source: &Path, options: &SurfaceImport) -> Result<SurfaceReport, Error> {
        self.store(&open::surface(source, options, Smoothness::G1)?, source)
    }

    /// Stores the surface from `source` with the selected elements refined.
    pub fn refine(&self, source: &Path, selection: &Selection, how: &Refinement) -> Result<SurfaceReport, Error> {
        let surface = open::read(source)?;
        self.store(&surface.refined(selection, how).map_err(explain(source))?, source)
    }

    /// Like [`refine`](Self::refine), but at each level solves the `problem` and selects where its error is largest.
    pub fn refine_by_estimate(&self, source: &Path, problem: &Path, how: &Refinement) -> Result<SurfaceReport, Error> {
        let (task, mut surface) = (read_problem(problem, Problem::from_surface_json)?, open::read(source)?);
        for _ in 0..if how.raises_degree { 1 } else { how.levels } {
            let solved =
                solve_surface(&surface.extract().map_err(explain(source))?, &task, &Settings::default(), &|_, _| true);
            let marked = solved.map_err(|error| blame(error, [problem, source, source]))?.marked(0.0);
            let worst = Selection::Elements((0..marked.len()).filter(|&element| marked[element]).collect());
            surface = surface.refined(&worst, how).map_err(explain(source))?;
        }
        self.store(&surface, source)
    }

    fn store(&self, surface: &SplineSurface, source: &Path) -> Result<SurfaceReport, Error> {
        if ["mesh", "spline"].iter().any(|name| self.directory.path(name).exists()) {
            let name = self.directory.0.display();
            return Err(Error::Usage(format!("{name} holds a solid; choose another directory")));
        }
        let bezier = surface.extract().map_err(explain(source))?;
        let transaction = Transaction::begin(&self.directory, SURFACE)?;
        let (written, drawn) = rayon::join(
            || transaction.work.write("surface", surface),
            || transaction.work.draw("surface", &grids::surface_elements(&bezier)),
        );
        written.and(drawn)?;
        transaction.commit(&[SURFACE, SOLUTION].concat())?;
        Ok(SurfaceReport::new(surface, &bezier, None, self.started))
    }
}
