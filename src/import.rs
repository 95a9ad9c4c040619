//! Opens and judges a spline that another program wrote.

use std::path::Path;

use serde::Serialize;
use tsolid_bezier::Spline;
use tsolid_certify::{Certificate, Reference, hausdorff};
use tsolid_io::extraction::{Imported, Source};

use crate::input::{inspect, reasons, unreadable};
use crate::{Accuracy, Error, Fault, Observer, Options, Status};

/// Whether `path` stands for a BEXT or IGA file, and not for the directory of a build.
pub fn is_spline_file(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_named_so = path == Path::new("-") || ["bext", "bext2", "bxt", "iga"].iter().any(|known| extension == *known);
    !path.is_dir() && (path.exists() || is_named_so)
}

/// Reads a BEXT or IGA file, and warns of what is unusual in it.
pub fn open(path: &Path, observer: &dyn Observer) -> Result<Imported, Error> {
    let text = tsolid_io::read_text(path, tsolid_io::extraction::MOST_BYTES);
    let imported =
        text.and_then(|text| tsolid_io::extraction::parse(&text)).map_err(|error| unreadable(path, error))?;
    let Source { mirrored, partition_of_unity, sums_to_one, .. } = imported.source;
    if mirrored > 0 {
        let all = imported.spline.elements().len();
        observer.warning(&format!("{mirrored} of {all} elements are left-handed; their first parameter is reversed"));
    }
    if !sums_to_one {
        observer.warning(&format!(
            "the functions miss a sum of 1 by up to {partition_of_unity:.1e}, more than the printed digits explain; \
             they are divided by their weighted sum"
        ));
    }
    Ok(imported)
}

/// Reads a file for analysis. Elements that do not join would give a wrong answer, and are refused.
pub fn open_solid(path: &Path, observer: &dyn Observer) -> Result<Spline, Error> {
    let spline = open(path, observer)?.spline;
    let certificate = Certificate::new(&spline, None, Options::default().settings()?.criteria());
    if let Some(fault) = certificate.seam_faults.first() {
        return Err(Error::refused(path, format!("{fault}; mend the spline, or export it again with more digits")));
    }
    for fault in certificate.faults {
        observer.warning(&format!("this spline is not certified: {fault}; do not trust gradients or stress there"));
    }
    Ok(spline)
}

/// What was measured of a spline in another program's file.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FileReport {
    /// Certified if there is no fault.
    pub status: Status,
    /// The format, the degree and the partition of unity.
    #[serde(flatten)]
    pub source: Source,
    /// The number of Bézier elements.
    pub elements: usize,
    /// The number of control points.
    pub control_points: usize,
    /// The least scaled Jacobian at the 2×2×2 Gauss points of all elements.
    pub jacobian_min_gauss: f64,
    /// Their mean.
    pub jacobian_mean: f64,
    /// The elements whose det J is zero on their border, and proven positive but for their outermost hundredth.
    pub degenerate: usize,
    /// The largest distance between faces that meet or nearly do, over the size of the mesh, or else of the control points.
    pub gap: f64,
    /// The two-sided distance to the mesh over its longest bounding-box edge, if a mesh was given.
    pub hausdorff: Option<f64>,
    /// The tolerance that it was held to.
    pub tolerance: Option<f64>,
    /// The errors of volume, walls and bores against that mesh.
    #[serde(flatten)]
    pub accuracy: Option<Accuracy>,
    /// Why the spline is not certified.
    pub faults: Vec<Fault>,
}

/// Measures the spline in the BEXT or IGA file at `path`, and its distance to `mesh` against the tolerance in `options`.
///
/// A spline that falls short is no error here: the report has the verdict.
pub fn check_file(
    path: &Path,
    mesh: Option<&Path>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<FileReport, Error> {
    let (criteria, Imported { spline, source, .. }) = (options.settings()?.criteria(), open(path, observer)?);
    let reference = |mesh: &Path| {
        let found = inspect(mesh)?;
        found.surface.map(Reference::new).ok_or_else(|| Error::refused(mesh, reasons(&found.problems)))
    };
    let certificate = Certificate::new(&spline, mesh.map(reference).transpose()?.as_ref(), criteria);
    let accuracy = Some(certificate.accuracy.clone()).filter(|accuracy| accuracy.size.is_some());
    Ok(FileReport {
        status: Status::of(&certificate),
        source,
        elements: spline.elements().len(),
        control_points: spline.points().len(),
        jacobian_min_gauss: certificate.jacobian_min(),
        jacobian_mean: certificate.jacobian_mean,
        degenerate: certificate.degenerate,
        gap: certificate.gap,
        hausdorff: accuracy.as_ref().map(hausdorff),
        tolerance: accuracy.as_ref().map(|_| options.tolerance),
        accuracy,
        faults: certificate.faults,
    })
}
