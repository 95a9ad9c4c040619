//! The pipeline's one loop: fit, measure, refine and extract again, until the spline is certified.

use tsolid_extraction::TSpline;
use tsolid_measure::{Flaw, WITHIN};
use tsolid_optimize::{Standing, Start, fit};

use super::measured::Measured;
use super::mesh::Input;
use super::{Run, creases};
use crate::certificate::Certificate;
use crate::{Error, Fault, Report, Stage, pictures};

/// Each pass refines by at most one level.
const MOST_PASSES: usize = 12;
/// Nearly every fit that succeeds does so within this many.
const SHORT_PASSES: usize = 5;
/// An element whose sampled scaled Jacobian is lower needs more freedom than it has.
const JACOBIAN_FLOOR: f64 = 0.05;
/// Fine cells slide off a lone spot, so faces beyond this share of the tolerance are refined with those that miss.
const NEAR_MISS: f64 = 0.8;

/// How long to go on with a fit that is not getting better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    /// The blocks keep creases, and all those that round them are still waiting.
    Creased,
    /// Another block structure is waiting, which is expected to need this many elements.
    Short(usize),
    Full,
}

/// How far a fit is from done: 0 when every sample is in order, and far more for a tangle than for a distance.
fn shortfall(standing: &Standing, tolerance: f64) -> f64 {
    (standing.distance() / tolerance - 1.0).max(0.0)
        + if standing.jacobian() > 0.0 { 0.0 } else { 10.0 - standing.jacobian() }
}

/// The certified spline, or else the best one seen, and the reason for stopping if it is not certified.
fn fit_and_refine(
    run: &Run,
    input: &Input,
    mut tspline: TSpline,
    patience: Patience,
) -> Result<(Measured, &'static str), Error> {
    let tolerance = run.options.tolerance;
    let mut target = creases::target(&tspline.tmesh, input, tolerance);
    let mut best: Option<(f64, TSpline)> = None;
    // The elements that a certificate found fault with, which get a second fit before they are refined.
    let mut suspects = Vec::new();
    let (mut stalled, mut reason) = (0, "refining does not close the gap; raise --tolerance or try another --method");
    for pass in 0..MOST_PASSES {
        let count = tspline.spans.len();
        let task = format!("pass {}, {} elements", pass + 1, count);
        let start = if pass == 0 { Start::ControlMesh } else { Start::Spline(&suspects) };
        let standing = fit(&mut tspline, start, &mut target, &|share| run.proceed(&task, share));
        let shortfall = shortfall(&standing, tolerance);
        let least = best.as_ref().map_or(f64::INFINITY, |best| best.0);
        stalled = if shortfall <= 0.8 * least || shortfall < 0.05 { 0 } else { stalled + 1 };
        if shortfall <= least {
            best = Some((shortfall, tspline.clone()));
        }

        let is_short =
            |e: &usize| standing.distances[*e] > WITHIN * tolerance || standing.jacobians[*e] < JACOBIAN_FLOOR;
        let mut short: Vec<usize> = (0..count).filter(is_short).collect();
        let was_second_fit = !std::mem::take(&mut suspects).is_empty();
        if short.is_empty() {
            let measured = Measured::new(&tspline, input, run.options);
            let Certificate { far, unproven, crossings, astray, .. } = &measured.certificate;
            if measured.certificate.is_fitted() {
                // The one fault that may be left is a kink, which lies in the functions.
                return Ok((measured, "no fit removes a kink; try another --method, or build without --g1"));
            }
            let place = |flaw: &Flaw| input.frame.to_unit(flaw.place);
            far.iter().for_each(|flaw| target.add_witness(place(flaw)));
            target.confine(crossings.iter().map(place));
            target.emphasise(far.iter().chain(crossings).chain(astray).map(place), 3.0);
            *(if was_second_fit { &mut short } else { &mut suspects }) =
                measured.elements_of(far.iter().chain(unproven).chain(crossings).chain(astray));
        }

        if run.is_out_of_time() {
            reason = "the time limit was reached; raise --time-limit";
            break;
        }
        // A rival's expected cost leaves out the cuts for G1, so this one's must too.
        let cost = if run.options.g1 { tspline.tmesh.leaves().len() } else { count };
        let is_doubtful = pass + 1 >= SHORT_PASSES || stalled >= 2 || standing.jacobian() <= 0.0;
        let gives_up = match patience {
            Patience::Creased => !short.is_empty() && is_doubtful,
            Patience::Short(rival) => !short.is_empty() && (is_doubtful || (pass > 0 && cost > rival)),
            Patience::Full => stalled >= 4,
        };
        // No result is worse than a folded one, so it is not worth measuring while so many others wait.
        let folds = standing.jacobians.iter().filter(|&&jacobian| jacobian <= 0.0).count();
        if gives_up && patience == Patience::Creased && folds > 0 {
            return Err(Error::stopped(Stage::Fit, format!("{folds} of {count} elements stay folded")));
        }
        if gives_up || pass + 1 == MOST_PASSES {
            break;
        }
        if !short.is_empty() {
            short.extend((0..count).filter(|&e| standing.distances[e] > NEAR_MISS * tolerance));
            let finer = tspline.finer_tmesh(&short);
            // Every leaf is at least one element, and counting leaves is cheap.
            let fits = |count: usize| count <= run.options.max_elements;
            let finer = fits(finer.leaves().len()).then(|| tspline.carried_to(finer)).transpose();
            match finer.map_err(|error| Error::stopped(Stage::Fit, error))?.filter(|finer| fits(finer.spans.len())) {
                Some(finer) => tspline = finer,
                None => {
                    reason = "refining there would pass the element limit; raise --max-elements";
                    break;
                }
            }
        }
    }
    Ok((Measured::new(&best.map_or(tspline, |best| best.1), input, run.options), reason))
}

pub fn run(run: &mut Run, input: &Input, tspline: TSpline, patience: Patience) -> Result<Report, Error> {
    run.begin(Stage::Fit)?;
    let (Measured { control, spline, certificate, creases, .. }, limit) =
        fit_and_refine(run, input, tspline, patience)?;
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
