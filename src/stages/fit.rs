//! The last stage: fits and refines the spline, and writes it with its certificate.

use tsolid_extraction::TSpline;

use super::Run;
use super::measured::Measured;
use super::mesh::Input;
pub use super::refinement::Patience;
use super::refinement::fit_and_refine;
use crate::{Error, Fault, Report, Stage, pictures};

pub fn run(run: &mut Run, input: &Input, tspline: TSpline, patience: Patience) -> Result<Report, Error> {
    run.begin(Stage::Fit)?;
    let (Measured { control, spline, certificate, creases }, limit) = fit_and_refine(run, input, tspline, patience)?;
    let (drawn, (written, census)) = rayon::join(
        || run.directory.draw("bezier", &certificate.picture(&spline)),
        || (run.directory.write("spline", &spline), control.tmesh().census()),
    );
    drawn.and(written)?;

    let line = format!("{} Bézier elements", spline.elements().len());
    run.finish(&control, census, || pictures::control_mesh(&control, &input.frame), &line)?;
    let mut report = Report { nodes: census, creases, ..run.report() };
    certificate.fill(&spline, &mut report);
    report.faults.extend((!certificate.holds()).then(|| Fault::general(limit)));
    Ok(report)
}
