//! A solid in memory, for programs that want no files.

use tsolid_bezier::Spline;
use tsolid_certify::{Certificate, Reference};
use tsolid_mesh::Soup;
use tsolid_solver::Problem;

use crate::build::Build;
use crate::input::{inspect_soup, reasons};
use crate::observer::Silent;
use crate::{AnalysisOptions, Error, Export, ExportOptions, Format, Observer, Options, Report, Solution, analysis};

/// A certified solid T-spline, with the surface that it was built from.
///
/// It is the same spline that a [`Job`](crate::Job) stores for the same triangles and options. The work runs on the
/// current rayon thread pool, whose size changes no result. `examples/in_memory.rs` builds one and solves on it.
pub struct Solid {
    pub(crate) spline: Spline,
    pub(crate) reference: Reference,
    pub(crate) options: Options,
    report: Report,
}

/// The geometry at one point of an element.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The position, in the coordinates of the triangles.
    pub position: [f64; 3],
    /// Its derivative along each of the three parameters.
    pub tangents: [[f64; 3]; 3],
}

impl Solid {
    /// Builds the solid that some `triangles` bound. Each has three indices into the `vertices`.
    ///
    /// Triangles that bound no solid are an [`Error::Invalid`], and a result that falls short is an [`Error::NotCertified`].
    pub fn build(vertices: &[[f64; 3]], triangles: &[[u32; 3]], options: &Options) -> Result<Self, Error> {
        Self::build_observed(vertices, triangles, options, &Silent)
    }

    /// The same, with progress and warnings for `observer`.
    pub fn build_observed(
        vertices: &[[f64; 3]],
        triangles: &[[u32; 3]],
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let mut build = Build::start(options, observer)?;
        let vertices = vertices.iter().map(|&vertex| vertex.into()).collect();
        let mut found = inspect_soup(Soup { vertices, triangles: triangles.into() }, options);
        let surface = found.surface.take().ok_or_else(|| Error::Invalid(reasons(&found.problems)))?;
        let part = build.describe(surface, None, &mut found)?.1;
        build.run(&part, crate::Stage::Mesh..=crate::Stage::Fit)?;
        let report = build.report().concluded(options.strict, observer)?;
        let spline = build.results.fitted.ok_or_else(|| Error::NotCertified(report.clone().into()))?.spline;
        Ok(Self { spline, reference: part.reference, options: options.clone(), report })
    }

    /// The figures of the build. [`Accuracy::faithful`](crate::Accuracy::faithful) says whether results on the solid are the part's.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Measures the solid against its triangles again, at this `tolerance`. The report of an `Ok` is certified.
    pub fn certify(&self, tolerance: f64) -> Result<Report, Error> {
        let (criteria, mut report) =
            (Options { tolerance, ..self.options.clone() }.settings()?.criteria(), self.report.clone());
        report.fill(&self.spline, &Certificate::new(&self.spline, Some(&self.reference), criteria));
        report.accepted(self.options.strict, &Silent)
    }

    /// The geometry at three parameters from 0 to 1 of one of the [`Report::elements`], or `None` outside those ranges.
    pub fn evaluate(&self, element: usize, at: [f64; 3]) -> Option<Evaluation> {
        let is_inside = element < self.report.elements && at.iter().all(|t| (0.0..=1.0).contains(t));
        let (position, jacobian) = is_inside.then(|| self.spline.net(element).jet(at))?;
        Some(Evaluation { position: position.into(), tangents: jacobian.into() })
    }

    /// Solves a `problem`, which is the JSON text of a problem file. The solution keeps its picture of the fields.
    ///
    /// Adaptive refinement that stops above its tolerance is an [`Error::Unsolved`].
    pub fn solve(&self, problem: &str, options: &AnalysisOptions) -> Result<Solution, Error> {
        let (settings, progress) = (options.settings()?, options.progress(&Silent));
        self.report.clone().accepted(options.strict, &Silent)?;
        let solution = Problem::from_json(problem)
            .and_then(|problem| tsolid_solver::solve(&self.spline, &problem, &settings, &progress));
        analysis::reached(solution.map_err(|error| match error {
            tsolid_solver::Error::FellShort(reason) => Error::Unsolved(reason),
            refusal => Error::Invalid(refusal.to_string()),
        })?)
    }

    /// An export of the solid, to a file or to any writer.
    pub fn export(&self, format: Format, options: ExportOptions) -> Export<'_> {
        Export::of_solid(self, format, options)
    }
}
