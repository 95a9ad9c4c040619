//! Turns a report into warnings and errors.

use tsolid_base::coordinates;
use tsolid_certify::SMOOTH_DEGREES;

use crate::directory::Directory;
use crate::{Creases, ElementSize, Error, Observer, Report, Stage, Status};

impl Report {
    /// The report if it is certified. One that is not faithful is an error if `strict`, and else gets a warning.
    pub(crate) fn accepted(self, strict: bool, observer: &dyn Observer) -> Result<Self, Error> {
        if let Some(ignored) = self.simplification() {
            observer.warning(&format!(
                "the verdict is against the simplified part, without {ignored}; report.json lists them"
            ));
        }
        match self.infidelity() {
            _ if self.status != Status::Certified => return Err(Error::NotCertified(Box::new(self))),
            Some(_) if strict => return Err(Error::NotFaithful(Box::new(self))),
            Some(warning) => observer.warning(&warning),
            None => {}
        }
        Ok(self)
    }

    /// The same for a new solid, whose lost creases and kinks get their warnings first.
    pub(crate) fn concluded(self, strict: bool, observer: &dyn Observer) -> Result<Self, Error> {
        let Creases { found, length_kept, lost, .. } = &self.creases;
        if let Some(longest) = lost.first() {
            let (count, percent, place) = (lost.len(), 100.0 * (1.0 - length_kept), coordinates(longest.place));
            observer.warning(&format!(
                "{count} of {found} sharp curves ({percent:.1}% of their length) are rounded within the tolerance, \
                 the longest near {place}; report.json lists them"
            ));
        }
        if let Some(degrees) = self.kink_at_creases_degrees.filter(|&degrees| degrees > SMOOTH_DEGREES) {
            observer.warning(&format!(
                "edges that end on a crease keep kinks of up to {degrees:.2e}°, since --g1 leaves the points on \
                 creases alone; with --sharp-angle off the whole boundary is G1"
            ));
        }
        if let Some(ElementSize { limit, longest }) = self.element_size.filter(|size| size.longest > size.limit) {
            observer.warning(&format!(
                "element edges are up to {longest:.3e} long, which is more than --element-size {limit}; \
                 raise --max-elements or --time-limit"
            ));
        }
        self.accepted(strict, observer)
    }

    /// Repeats the verdict on the spline in `directory` for whoever goes on to use it. If `strict`, it must be faithful.
    pub(crate) fn recall(directory: &Directory, strict: bool, observer: &dyn Observer) -> Result<(), Error> {
        match directory.read("report", Stage::Fit).and_then(|report: Self| report.accepted(strict, observer)) {
            Err(error) if strict => return Err(error),
            Err(_) => observer.warning("this spline is not certified; `tsolid check` says why"),
            Ok(_) => {}
        }
        Ok(())
    }
}

/// The refusal of a strict analysis or export whose spline was not built from a mesh.
pub(crate) fn no_fidelity() -> Error {
    Error::Usage("--strict needs the directory of a solid, whose mesh it can be faithful to; leave the flag out".into())
}
