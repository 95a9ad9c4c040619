//! Converts the faces of an IGES file.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;
use tsolid_io::iges::Unread;
use tsolid_surface::untrim::{self, Face, Untrimmed};
use tsolid_surface::{SplineSurface, merge};

use super::{SurfaceJob, SurfaceReport, explain, open};
use crate::Error;
use crate::directory::Transaction;
use crate::directory::names::{SOLUTION, SURFACE};

/// What became of one face.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct UntrimmedFace {
    /// Its entity in the file.
    pub name: String,
    /// Where its surface is, if it was converted.
    pub directory: Option<PathBuf>,
    /// Otherwise, why it was not.
    pub reason: Option<String>,
    /// The method that converted it.
    pub method: Option<untrim::Method>,
    /// The corners of the NURBS patch that were trimmed off.
    pub corners_cut: Option<usize>,
    /// The number of control points.
    pub control_points: Option<usize>,
    /// The largest distance from the NURBS surface, over the shortest edge of the element (Liu 2015, equation 5.17).
    pub error: Option<f64>,
    /// The same for the distance between the boundary and the trimming curve.
    pub trim_error: Option<f64>,
}

impl SurfaceJob {
    /// Stores the untrimmed patches of an IGES file as one watertight surface.
    pub fn merge(&self, source: &Path, options: &merge::Options) -> Result<SurfaceReport, Error> {
        if !(options.gap >= 0.0 && options.gap < 1.0 && options.tolerance > 0.0 && options.tolerance < 1.0) {
            let complaint = "--gap and --tolerance are shares of the model's size, above 0 and below 1";
            return Err(Error::Usage(complaint.into()));
        }
        let faces = open::faces(source, &open::text(source)?)?;
        let patches: Vec<_> = faces.iter().map(|face| open::patch(source, face)).collect::<Result<_, _>>()?;
        let merged = merge::merge(&patches, options).map_err(explain(source))?;
        let report = self.store(&SplineSurface::Unstructured(merged.surface), source)?;
        Ok(SurfaceReport { deviation: Some(merged.deviation), ..report })
    }

    /// Stores each face of an IGES file as an untrimmed T-spline, in `face-1`, `face-2` and so on, or a single one here.
    ///
    /// A face that cannot be converted is no error here: its entry has the reason, and any earlier surface of it is removed.
    pub fn untrim(&self, source: &Path, options: &untrim::Options) -> Result<Vec<UntrimmedFace>, Error> {
        if !(options.tolerance > 0.0 && options.tolerance < 1.0) {
            return Err(Error::Usage("--tolerance is a share of an element's edge, above 0 and below 1".into()));
        }
        let faces = open::faces(source, &open::text(source)?)?;
        let convert = |(n, face): (usize, &Result<Face, Unread>)| {
            let own = self.directory.0.join(format!("face-{}", n + 1));
            let directory = if faces.len() == 1 { self.directory.0.clone() } else { own };
            let job = Self::new(&directory);
            let (name, result) = match face {
                Ok(face) => (face.name.clone(), untrim::untrim(face, options).map_err(|error| error.to_string())),
                Err(unread) => (unread.name.clone(), Err(unread.reason.clone())),
            };
            match result {
                Ok(Untrimmed { spline, method, corners_cut, error, trim_error, .. }) => Ok(UntrimmedFace {
                    control_points: Some(job.store(&SplineSurface::TSpline(spline), source)?.control_points),
                    name,
                    directory: Some(directory),
                    reason: None,
                    method: Some(method),
                    corners_cut: Some(corners_cut),
                    error: Some(error),
                    trim_error: Some(trim_error),
                }),
                Err(reason) => {
                    // Among many faces, one from an earlier file would pass for this one.
                    if faces.len() > 1 && job.directory.path("surface").exists() {
                        Transaction::begin(&job.directory, SURFACE)?.commit(&[SURFACE, SOLUTION].concat())?;
                    }
                    let reason = Some(reason.trim_start_matches(&format!("{name}: ")).into());
                    Ok(UntrimmedFace { reason, name, ..UntrimmedFace::default() })
                }
            }
        };
        faces.par_iter().enumerate().map(convert).collect::<Vec<_>>().into_iter().collect()
    }
}
