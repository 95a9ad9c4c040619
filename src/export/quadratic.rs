//! Holds the quadratic spline of `bext2` to the certificate of a build.

use tsolid_bezier::Spline;
use tsolid_export::{Document, Settings};

use super::{Export, stand_in};
use crate::certificate::Certificate;
use crate::report::listed;
use crate::stages::Run;
use crate::stages::mesh::{self, Input};
use crate::{Error, Options, Stage, is_spline_file};

/// A spline file has no mesh, so triangles within this share of the tolerance of its boundary stand in for one.
const CHORD: f64 = 0.05;
/// A quadratic spline that is not faithful may have errors this many times those of the cubic one.
const LESS_TRUE: f64 = 1.25;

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
            Input::bare(
                stand_in(spline, CHORD * options.tolerance, options.tolerance).map_err(|error| self.explain(error))?,
            )
        } else {
            mesh::load(&mut run)?
        };
        let (mut report, mut is_hopeless) = (run.report(), false);
        let cubic = std::cell::LazyCell::new(|| Certificate::measure(spline, &input, options.tolerance));
        let result = tsolid_export::bext2(spline, settings, |quadratic| {
            let certificate = Certificate::measure(quadratic, &input, options.tolerance);
            certificate.fill(quadratic, &mut report);
            let is_true = || certificate.excess() <= 1.0 || certificate.excess() <= LESS_TRUE * cubic.excess();
            if certificate.holds() && is_true() {
                return Vec::new();
            }
            // Halving only leads to the cubic, so it is in vain if that fails too.
            if !cubic.holds() {
                cubic.fill(spline, &mut report);
                is_hopeless = true;
                return Vec::new();
            }
            let mut flawed = certificate.flawed_elements();
            flawed.extend(certificate.misses().iter().filter(|_| !is_true()).map(|miss| miss.element));
            // A wrong volume has no place.
            if flawed.is_empty() { (0..quadratic.elements().len()).collect() } else { flawed }
        });
        let faults = listed(&report.faults);
        match result {
            _ if is_hopeless => Err(Error::NotExported(format!(
                "the cubic spline itself is not certified: {faults}; build it again, or raise --tolerance"
            ))),
            Err(tsolid_export::Error::FellShort(reason)) if !faults.is_empty() => {
                Err(Error::NotExported(format!("{reason}: {faults}; raise --tolerance or --max-elements")))
            }
            result => {
                let document = result.map_err(|error| self.explain(error))?;
                Ok((document, report.accepted(self.options.strict, self.observer)?.hausdorff))
            }
        }
    }
}
