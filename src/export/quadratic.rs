//! Holds the quadratic spline of `bext2` to the certificate of a build.

use tsolid_bezier::Spline;
use tsolid_export::{Document, Settings};

use super::Export;
use crate::certificate::Certificate;
use crate::stages::Run;
use crate::stages::mesh::{self, Input};
use crate::{Error, Options, Stage, is_spline_file};

/// A spline file has no mesh, so triangles within this share of the tolerance of its boundary stand in for one.
const CHORD: f64 = 0.05;

impl Export<'_> {
    /// The document, and its spline's distance from the input mesh.
    pub(super) fn certified_quadratic(
        &self,
        spline: &Spline,
        settings: &Settings,
    ) -> Result<(Document<'static>, f64), Error> {
        let is_file = is_spline_file(&self.directory.0);
        let mut options = if is_file { Options::default() } else { self.directory.read("options", Stage::Mesh)? };
        options.tolerance = self.options.tolerance.unwrap_or(options.tolerance);
        options.validate()?;
        let mut run = Run::new(&self.directory, &options, self.observer);
        let input = if is_file {
            let mut fine = Settings::default();
            fine.chord = CHORD * options.tolerance;
            Input::bare(tsolid_export::surface(spline, &fine).map_err(|error| self.explain(error))?)
        } else {
            mesh::load(&mut run)?
        };
        let (mut report, mut is_hopeless) = (run.report(), None);
        let result = tsolid_export::bext2(spline, settings, |quadratic| {
            let certificate = Certificate::measure(quadratic, &input, options.tolerance);
            certificate.fill(quadratic, &mut report);
            // Halving only leads to the cubic, so it is in vain if that fails too.
            let fails = || {
                let cubic = Certificate::measure(spline, &input, options.tolerance);
                (!cubic.holds()).then(|| cubic.fill(spline, &mut report)).is_some()
            };
            if certificate.holds() || *is_hopeless.get_or_insert_with(fails) {
                return Vec::new();
            }
            let Certificate { far, unproven, crossings, astray, .. } = certificate;
            [far, unproven, crossings, astray].iter().flatten().map(|flaw| flaw.element).collect()
        });
        let faults = report.faults.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ");
        match result {
            _ if is_hopeless == Some(true) => Err(Error::NotExported(format!(
                "the cubic spline itself is not certified: {faults}; build it again, or raise --tolerance"
            ))),
            Err(tsolid_export::Error::FellShort(reason)) if !faults.is_empty() => {
                Err(Error::NotExported(format!("{reason}: {faults}; raise --tolerance or --max-elements")))
            }
            result => Ok((result.map_err(|error| self.explain(error))?, report.hausdorff)),
        }
    }
}
