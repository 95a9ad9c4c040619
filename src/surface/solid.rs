//! Solids from surfaces, stored and certified as a build's are.

use std::path::Path;

use serde::Deserialize;
use tsolid_bezier::Spline;
use tsolid_bezier::bivariate::BezierSurface;
use tsolid_mesh::Surface as Boundary;
use tsolid_optimize::relax_inside;
use tsolid_surface::nurbs::Curve;
use tsolid_surface::solid::{Filled, fill, sweep};
use tsolid_surface::unstructured::Smoothness;

use super::{SurfaceImport, SurfaceJob, explain, open};
use crate::{Error, Job, Method, Options, Report};

/// A NURBS curve as a user writes it.
#[derive(Deserialize)]
struct PathFile {
    degree: usize,
    /// Uniform and open if there are none.
    knots: Option<Vec<f64>>,
    /// `x, y, z` and perhaps a weight.
    points: Vec<Vec<f64>>,
}

fn read_path(path: &Path) -> Result<Curve, Error> {
    let PathFile { degree, knots, points } = open::json(path, "path", &open::text(path)?)?;
    let point = |(n, given): (usize, &Vec<f64>)| match given[..] {
        [x, y, z] => Ok([x, y, z, 1.0]),
        [x, y, z, w] => Ok([x, y, z, w]),
        _ => Err(Error::refused(path, format!("point {n} is not x, y, z and perhaps a weight; correct it"))),
    };
    let (count, ends) = (points.len(), degree.min(points.len()));
    let knots = knots.unwrap_or_else(|| (0..=count + ends).map(|n| (n.clamp(ends, count) - ends) as f64).collect());
    Curve::new(degree, knots, points.iter().enumerate().map(point).collect::<Result<_, _>>()?).map_err(explain(path))
}

/// The surface from `source`. A quad mesh is taken as C0, since smoother caps are not cubic or not regular.
fn cubic(source: &Path) -> Result<BezierSurface, Error> {
    open::surface(source, &SurfaceImport::default(), Smoothness::C0)?.extract().map_err(explain(source))
}

/// The spline's boundary as triangles, which take the place of a build's input mesh.
fn boundary(spline: &Spline) -> Result<Boundary, Error> {
    let remedy = "keep the surface from crossing itself, and a path from bending within the section's reach";
    tsolid_convert::stand_in(spline, tsolid_convert::Settings::default().chord, Options::default().tolerance)
        .map_err(|error| Error::NoSurface(format!("it bounds no solid ({error}); {remedy}")))
}

impl SurfaceJob {
    /// Stores the solid that the plane surface from `source` passes through along the NURBS curve in the file `path`.
    ///
    /// It has `spans` elements along the path, or else enough to follow it. The report of an `Ok` is certified.
    pub fn sweep(&self, source: &Path, path: &Path, spans: Option<usize>) -> Result<Report, Error> {
        self.check_free_of_surfaces()?;
        let (section, curve) = (cubic(source)?, read_path(path)?);
        let spline = sweep(&section, &curve, spans).map_err(explain(source))?;
        self.certify(&spline, boundary(&spline)?, Method::Sweep)
    }

    /// Stores the solid whose boundary is exactly the closed surface from `source`. The report of an `Ok` is certified.
    pub fn fill(&self, source: &Path) -> Result<Report, Error> {
        self.check_free_of_surfaces()?;
        let Filled { mut spline, boundary_points, sizes, .. } = fill(&cubic(source)?).map_err(explain(source))?;
        let boundary = boundary(&spline)?;
        relax_inside(&mut spline, boundary_points, &sizes, &boundary, Options::default().tolerance);
        self.certify(&spline, boundary, Method::Fill)
    }

    fn certify(&self, spline: &Spline, boundary: Boundary, method: Method) -> Result<Report, Error> {
        Job::new(&self.directory.0, Options::default()).certify(spline, boundary, method, self.started)
    }

    fn check_free_of_surfaces(&self) -> Result<(), Error> {
        let complaint =
            format!("{} holds a surface; choose another directory for the solid", self.directory.0.display());
        if self.directory.path("surface").exists() { Err(Error::Usage(complaint)) } else { Ok(()) }
    }
}
