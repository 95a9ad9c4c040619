//! The pipeline's one loop: fit, measure, refine and extract again, until the spline is certified and faithful.

use rayon::prelude::*;
use tsolid_bezier::Face;
use tsolid_extraction::TSpline;
use tsolid_measure::{Flaw, Limits, WITHIN};
use tsolid_mesh::Frame;
use tsolid_optimize::{Standing, Start, Target, fit};

use super::measured::Measured;
use super::mesh::Input;
use super::{Run, creases};
use crate::certificate::Certificate;
use crate::{Error, Stage};

/// Each pass refines by at most one level.
const MOST_PASSES: usize = 12;
/// Nearly every fit that succeeds does so within this many.
const SHORT_PASSES: usize = 5;
/// An element whose sampled scaled Jacobian is lower needs more freedom than it has.
const JACOBIAN_FLOOR: f64 = 0.05;
/// Fine cells slide off a lone spot, so faces beyond this share of the tolerance are refined with those that miss.
const NEAR_MISS: f64 = 0.8;
/// How much harder the surface pulls where a measurement has found fault.
const EMPHASIS: f32 = 3.0;
/// Refining for fidelity ends after this many passes in a row that leave more than this share of the error.
const MOST_FRUITLESS: usize = 2;
const FRUITLESS: f64 = 0.9;
/// A refinement that multiplies the cells by more is not local, and smaller roots would do as well without T-junctions.
const WIDESPREAD: f64 = 1.8;
/// It is left to a rival that is expected to need this many times fewer cells.
const CHEAPER: f64 = 1.5;

/// How long to go on with a fit that is not getting better. Each number is the elements that a rival is expected to need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    /// The blocks keep creases, and all those that round them are still waiting. So may be another that keeps them.
    Creased(Option<usize>),
    /// Another block structure is waiting.
    Short(usize),
    Full,
}

impl Patience {
    /// Whether the rival is likely to be faithful sooner than `tspline`, with its `misses` and its `excess` error.
    fn prefers_rival(self, tspline: &TSpline, misses: &[Flaw], excess: f64) -> bool {
        let (Self::Creased(Some(rival)) | Self::Short(rival)) = self else { return false };
        let finer = tspline.finer_tmesh(&Vec::from_iter(misses.iter().map(|miss| miss.element))).leaves().len() as f64;
        let growth = finer / tspline.tmesh.leaves().len() as f64;
        // Each level about halves the error.
        growth > WIDESPREAD && finer * growth.powf(excess.log2().ceil() - 1.0) > CHEAPER * rival as f64
    }
}

/// How far a fit is from done: 0 when every sample is in order, and far more for a tangle than for a distance.
fn shortfall(standing: &Standing, tolerance: f64) -> f64 {
    (standing.distance() / tolerance - 1.0).max(0.0)
        + if standing.jacobian() > 0.0 { 0.0 } else { 10.0 - standing.jacobian() }
}

/// The places that keep the walls and the bores from being faithful, without the rest of a certificate.
fn misses_of(tspline: &TSpline, input: &Input, tolerance: f64) -> Vec<Flaw> {
    let Frame { centre, size } = input.frame;
    let patch = |face: Face| (face, tspline.spline.net(face.element).patch(face.side).placed(size, centre));
    let patches: Vec<_> = tspline.boundary().into_par_iter().map(patch).collect();
    input.fidelity(&patches, tolerance).misses(Limits::new(tolerance))
}

/// Makes later fits attend to the faults of a `certificate`.
fn attend(target: &mut Target, Certificate { far, crossings, astray, .. }: &Certificate, frame: &Frame) {
    let place = |flaw: &Flaw| frame.to_unit(flaw.place);
    far.iter().for_each(|flaw| target.add_witness(place(flaw)));
    target.confine(crossings.iter().map(place));
    target.emphasise(far.iter().chain(crossings).chain(astray).map(place), EMPHASIS);
}

/// The spline with these `elements` refined, and its elements that are new; or none if it would have more than `most`.
fn refine(tspline: &TSpline, elements: &[usize], most: usize) -> Result<Option<(TSpline, Vec<usize>)>, Error> {
    let finer = tspline.finer_tmesh(elements);
    // Every leaf is at least one element, and counting leaves is cheap.
    let finer = (finer.leaves().len() <= most).then(|| tspline.carried_to(finer)).transpose();
    let finer = finer.map_err(|error| Error::stopped(Stage::Fit, error))?.filter(|finer| finer.spans.len() <= most);
    Ok(finer.map(|finer| {
        let leaf = |spline: &TSpline, e: usize| spline.tmesh.leaf_at(finer.spans[e].root, finer.spans[e].low);
        let new = (0..finer.spans.len()).filter(|&e| leaf(&finer, e) != leaf(tspline, e)).collect();
        (finer, new)
    }))
}

/// The truest of the splines whose elements were all in order.
#[derive(Default)]
struct Fitted {
    best: Option<Measured>,
    /// The passes since its error last fell well.
    fruitless: usize,
}

impl Fitted {
    fn offer(&mut self, measured: Measured) {
        let rank = |measured: &Measured| (!measured.certificate.holds(), measured.certificate.excess());
        let (new, old) = (rank(&measured), self.best.as_ref().map(rank));
        self.fruitless = if old.is_none_or(|old| new.1 < FRUITLESS * old.1) { 0 } else { self.fruitless + 1 };
        if old.is_none_or(|old| new < old) {
            self.best = Some(measured);
        }
    }
}

/// The faithful spline, or else the best one seen, and the reason for stopping if it is not certified.
pub fn fit_and_refine(
    run: &mut Run,
    input: &Input,
    mut tspline: TSpline,
    patience: Patience,
) -> Result<(Measured, &'static str), Error> {
    let (options, tolerance) = (run.options, run.options.tolerance);
    let mut target = creases::target(&tspline.tmesh, input, tolerance);
    let (mut nearest, mut fitted): (Option<(f64, TSpline)>, _) = (None, Fitted::default());
    // The elements that a certificate found fault with get a second fit before they are refined.
    let (mut suspects, mut refined) = (Vec::new(), Vec::new());
    let (mut stalled, mut reason) = (0, "refining does not close the gap; raise --tolerance or try another --method");
    for pass in 0..MOST_PASSES {
        let count = tspline.spans.len();
        let task = format!("pass {}, {} elements", pass + 1, count);
        let start =
            if pass == 0 { Start::ControlMesh } else { Start::Spline { suspects: &suspects, refined: &refined } };
        let standing = fit(&mut tspline, start, &mut target, &|share| run.proceed(&task, share));
        let was_second_fit = !std::mem::take(&mut suspects).is_empty();
        refined.clear();
        run.spent_on_fidelity.iter_mut().filter(|_| !was_second_fit).for_each(|spent| *spent += count);
        let shortfall = shortfall(&standing, tolerance);
        let least = nearest.as_ref().map_or(f64::INFINITY, |nearest| nearest.0);
        stalled = if shortfall <= 0.8 * least || shortfall < 0.05 { 0 } else { stalled + 1 };
        if shortfall <= least {
            nearest = Some((shortfall, tspline.clone()));
        }

        let is_short =
            |e: &usize| standing.distances[*e] > WITHIN * tolerance || standing.jacobians[*e] < JACOBIAN_FLOOR;
        let (mut short, mut misses) = (Vec::from_iter((0..count).filter(is_short)), None);
        if short.is_empty() {
            let measured = Measured::new(&tspline, input, options);
            let (certificate, excess) = (&measured.certificate, measured.certificate.excess());
            if !certificate.is_fitted() {
                attend(&mut target, certificate, &input.frame);
                *(if was_second_fit { &mut short } else { &mut suspects }) = certificate.flawed_elements();
                misses = was_second_fit.then(|| certificate.misses());
            } else if excess <= 1.0 {
                // The one fault that may be left is a kink, which lies in the functions.
                return Ok((measured, "no fit removes a kink; try another --method, or build without --g1"));
            } else {
                let misses = misses.insert(certificate.misses());
                run.spent_on_fidelity = run.spent_on_fidelity.or(certificate.holds().then_some(0));
                fitted.offer(measured);
                if misses.is_empty()
                    || fitted.fruitless >= MOST_FRUITLESS
                    || patience.prefers_rival(&tspline, misses, excess)
                {
                    break;
                }
            }
        }

        if run.is_out_of_time() {
            reason = "the time limit was reached; raise --time-limit";
            break;
        }
        // A rival's expected cost leaves out the cuts for G1, so this one's must too.
        let cost = if options.g1 { tspline.tmesh.leaves().len() } else { count };
        let folds = standing.jacobians.iter().filter(|&&jacobian| jacobian <= 0.0).count();
        let is_doubtful = pass + 1 >= SHORT_PASSES || stalled >= 2 || folds > 0;
        let gives_up = match patience {
            _ if fitted.best.is_some() => stalled >= 2,
            // No result is worse than a folded one, so it is not worth measuring while so many others wait.
            Patience::Creased(_) if folds > 0 => {
                return Err(Error::stopped(Stage::Fit, format!("{folds} of {count} elements stay folded")));
            }
            Patience::Creased(_) => !short.is_empty() && is_doubtful,
            Patience::Short(rival) => !short.is_empty() && (is_doubtful || (pass > 0 && cost > rival)),
            Patience::Full => stalled >= 4,
        };
        if gives_up || pass + 1 == MOST_PASSES {
            break;
        }
        if !suspects.is_empty() {
            continue;
        }
        let misses = misses.or_else(|| (folds == 0).then(|| misses_of(&tspline, input, tolerance))).unwrap_or_default();
        let places = misses.iter().map(|miss| input.frame.to_unit(miss.place));
        places.clone().for_each(|place| target.add_witness(place));
        target.tighten(places, EMPHASIS);
        short.extend((0..count).filter(|&e| standing.distances[e] > NEAR_MISS * tolerance));
        let all = Vec::from_iter(short.iter().copied().chain(misses.iter().map(|miss| miss.element)));
        let mut finer = refine(&tspline, &all, options.max_elements)?;
        if finer.is_none() && fitted.best.is_none() && !misses.is_empty() {
            // There may still be room for a certified solid.
            finer = refine(&tspline, &short, options.max_elements)?;
        }
        match finer.filter(|(finer, _)| !run.exceeds_budget(finer.spans.len())) {
            Some(finer) => (tspline, refined) = finer,
            None => {
                reason = "refining there would pass the element limit; raise --max-elements";
                break;
            }
        }
    }
    let measured = || Measured::new(&nearest.map_or(tspline, |nearest| nearest.1), input, options);
    Ok((fitted.best.unwrap_or_else(measured), reason))
}
