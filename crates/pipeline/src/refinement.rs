//! The pipeline's one loop: fit, measure, refine and extract again, until the spline is certified and faithful.

use rayon::prelude::*;
use tsolid_bezier::{Face, Spline};
use tsolid_certify::{Certificate, Flaw, WITHIN};
use tsolid_extraction::TSpline;
use tsolid_mesh::Frame;
use tsolid_optimize::{Start, Target, fit};
use tsolid_tmesh::ControlMesh;

use crate::budget::Budget;
use crate::score::{Score, shortfall};
use crate::{Context, Creases, Error, Part, creases};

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
/// A certified solid with creases is refined until it has so many more elements than its rival, which may yet fail.
const CREASED_LEAD: usize = 3000;
/// The elements that refining may add to split tetrahedra while another candidate waits.
const MOST_CUTS: usize = 5000;
/// Creases should be within this share of the tolerance from their curves, but for this share of their length.
const TRUE_CREASE: (f64, f64) = (0.18, 0.04);
/// So many passes serve that, and end at so many elements. More of them gain little for much time.
const MOST_CREASE_PASSES: usize = 2;
const COARSE: usize = 1500;

/// Why refining ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The spline stopped getting better.
    Stalled,
    /// Every element is in order, so any fault that is left lies in the blending functions.
    Functions,
    /// The time was up.
    Time,
    /// There would have been too many elements.
    Elements,
}

/// A spline in the mesh's own coordinates, exactly as it would be stored, and its measurements.
pub struct Fitted {
    /// Its control mesh, in the unit frame.
    pub control: ControlMesh,
    /// The spline.
    pub spline: Spline,
    /// The verdict.
    pub certificate: Certificate,
    /// What became of the sharp curves.
    pub creases: Creases,
    /// Why it was not refined further.
    pub limit: Limit,
}

impl Fitted {
    fn new(Context { part, settings, .. }: Context, tspline: &TSpline) -> Self {
        let mut spline = tspline.spline.with_fewest_rows();
        spline.set_positions(tspline.spline.positions().into_iter().map(|p| part.frame.to_input(p)));
        let (certificate, (control, creases)) = rayon::join(
            || Certificate::new(&spline, Some(&part.reference), settings.criteria()),
            || (tspline.control_mesh(), creases::measure(tspline, part, settings.tolerance)),
        );
        Self { control, spline, certificate, creases, limit: Limit::Functions }
    }
}

/// How long to go on with a fit that is not getting better. Each number is the elements that a rival is expected to need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoppingRule {
    /// The blocks keep creases, and all those that round them are still waiting. So may be another that keeps them.
    Creased(Option<usize>),
    /// Another block structure is waiting.
    Rival(usize),
    /// Nothing else is left.
    Alone,
}

impl StoppingRule {
    /// Whether the rival is likely to be faithful sooner than `tspline`, with its `misses` and its `excess` error.
    fn prefers_rival(self, tspline: &TSpline, misses: &[Flaw], excess: f64) -> bool {
        let (Self::Creased(Some(rival)) | Self::Rival(rival)) = self else { return false };
        let finer = tspline.finer_tmesh(&Vec::from_iter(misses.iter().map(|miss| miss.element))).leaves().len() as f64;
        let growth = finer / tspline.tmesh.leaves().len() as f64;
        // Each level about halves the error.
        growth > WIDESPREAD && finer * growth.powf(excess.log2().ceil() - 1.0) > CHEAPER * rival as f64
    }
}

/// The places that keep the walls and the bores from being faithful, without the rest of a certificate.
fn misses_of(tspline: &TSpline, part: &Part, tolerance: f64) -> Vec<Flaw> {
    let Frame { centre, size } = part.frame;
    let patch = |face: Face| (face, tspline.spline.net(face.element).patch(face.side).placed(size, centre));
    let patches: Vec<_> = tspline.boundary().into_par_iter().map(patch).collect();
    part.reference.misses(&patches, tolerance)
}

/// The elements with a longer edge than the user allows.
fn too_long(context: Context, tspline: &TSpline) -> Vec<usize> {
    let count = context.settings.element_size.map_or(0, |_| tspline.spans.len());
    (0..count).into_par_iter().filter(|&e| tspline.spline.net(e).longest_edge() > context.longest_edge()).collect()
}

/// Makes later fits attend to the faults of a `certificate`.
fn attend(target: &mut Target, Certificate { far, crossings, astray, .. }: &Certificate, frame: &Frame) {
    let place = |flaw: &Flaw| frame.to_unit(flaw.place);
    far.iter().for_each(|flaw| target.add_missed_point(place(flaw)));
    target.confine(crossings.iter().map(place));
    target.emphasise(far.iter().chain(crossings).chain(astray).map(place), EMPHASIS);
}

/// The spline with these `elements` refined, and its elements that are new; or none if it would have too many.
fn refine(context: Context, tspline: &TSpline, elements: &[usize]) -> Result<Option<(TSpline, Vec<usize>)>, Error> {
    let (finer, most) = (tspline.finer_tmesh(elements), context.settings.max_elements);
    // Every leaf is at least one element, and counting leaves is cheap.
    let finer = (finer.leaves().len() <= most).then(|| tspline.carried_to(finer)).transpose();
    let finer = finer.map_err(|error| context.failed(error))?.filter(|finer| finer.spans.len() <= most);
    Ok(finer.map(|finer| {
        let leaf = |spline: &TSpline, e: usize| spline.tmesh.leaf_at(finer.spans[e].root, finer.spans[e].low);
        let new = (0..finer.spans.len()).filter(|&e| leaf(&finer, e) != leaf(tspline, e)).collect();
        (finer, new)
    }))
}

/// Refines a faithful spline of few elements where its creases cut across their curves, as they do at the ends of an arc.
fn with_true_creases(
    context: Context,
    mut fitted: Fitted,
    mut tspline: TSpline,
    target: &mut Target,
) -> Result<Fitted, Error> {
    let astray = |own: &TSpline| creases::astray(own, context.part, TRUE_CREASE.0 * context.settings.tolerance);
    let proceed = |share| context.proceed("following the creases", share);
    for _ in 0..MOST_CREASE_PASSES {
        let Some((share, elements)) = (tspline.spans.len() <= COARSE).then(|| astray(&tspline)) else { break };
        if share <= TRUE_CREASE.1 || !proceed(0.0) {
            break;
        }
        let Some((mut finer, refined)) =
            refine(context, &tspline, &elements)?.filter(|own| own.0.spans.len() <= COARSE)
        else {
            break;
        };
        fit(&mut finer, Start::Spline { suspects: &[], refined: &refined }, target, &proceed);
        let next = Fitted::new(context, &finer);
        // A coarse mesh's facets keep any smooth crease as far off.
        let gains = astray(&finer).0 < FRUITLESS * share && too_long(context, &finer).is_empty();
        if !gains
            || Score::new(&next.certificate, &next.creases) > Score::GOOD
            || next.certificate.jacobian_min() < 0.5 * fitted.certificate.jacobian_min()
        {
            break;
        }
        (fitted, tspline) = (next, finer);
    }
    Ok(fitted)
}

/// The best of the passes so far, and whether they still gain.
#[derive(Default)]
struct Progress {
    /// The spline whose samples fell least short, with that shortfall.
    nearest: Option<(f64, TSpline)>,
    /// The passes since that last fell well.
    stalled: usize,
    /// The best of the splines whose elements were all in order.
    best: Option<Fitted>,
    /// The passes since its error last fell well.
    fruitless: usize,
}

impl Progress {
    fn note_samples(&mut self, tspline: &TSpline, shortfall: f64) {
        let least = self.nearest.as_ref().map_or(f64::INFINITY, |nearest| nearest.0);
        self.stalled = if shortfall <= 0.8 * least || shortfall < 0.05 { 0 } else { self.stalled + 1 };
        if shortfall <= least {
            self.nearest = Some((shortfall, tspline.clone()));
        }
    }

    fn note_fitted(&mut self, fitted: Fitted) {
        let (best, excess) = (self.best.as_ref(), fitted.certificate.excess());
        let gains = best.is_none_or(|best| excess < FRUITLESS * best.certificate.excess());
        self.fruitless = if gains { 0 } else { self.fruitless + 1 };
        let score = |own: &Fitted| Score::new(&own.certificate, &own.creases);
        if best.is_none_or(|best| score(&fitted) < score(best)) {
            self.best = Some(fitted);
        }
    }
}

/// The faithful spline, or else the best one seen.
pub fn fit_and_refine(
    context: Context,
    mut tspline: TSpline,
    rule: StoppingRule,
    budget: &mut Budget,
) -> Result<Fitted, Error> {
    let (part, tolerance) = (context.part, context.settings.tolerance);
    let (mut target, mut progress) = (creases::target(&tspline.tmesh, part, tolerance), Progress::default());
    // The elements that a certificate found fault with get a second fit before they are refined.
    let (mut suspects, mut refined, mut limit) = (Vec::new(), Vec::new(), Limit::Stalled);
    for pass in 0..MOST_PASSES {
        let count = tspline.spans.len();
        let task = format!("pass {}, {} elements", pass + 1, count);
        let start =
            if pass == 0 { Start::ControlMesh } else { Start::Spline { suspects: &suspects, refined: &refined } };
        let quality = fit(&mut tspline, start, &mut target, &|share| context.proceed(&task, share));
        let was_second_fit = !std::mem::take(&mut suspects).is_empty();
        refined.clear();
        budget.spend_on_fit(if was_second_fit { 0 } else { count });
        progress.note_samples(&tspline, shortfall(quality.distance(), quality.jacobian(), tolerance));

        let is_short = |e: &usize| quality.distances[*e] > WITHIN * tolerance || quality.jacobians[*e] < JACOBIAN_FLOOR;
        let (mut short, mut misses) = (Vec::from_iter((0..count).filter(is_short)), None);
        let long = too_long(context, &tspline);
        if short.is_empty() && long.is_empty() {
            let fitted = Fitted::new(context, &tspline);
            let (certificate, flawed) = (&fitted.certificate, fitted.certificate.flawed_elements());
            if !flawed.is_empty() {
                attend(&mut target, certificate, &part.frame);
                *(if was_second_fit { &mut short } else { &mut suspects }) = flawed;
                misses = was_second_fit.then(|| certificate.misses());
            } else if certificate.excess() <= 1.0 {
                return with_true_creases(context, fitted, tspline, &mut target);
            } else {
                let (misses, excess) = (misses.insert(certificate.misses()), certificate.excess());
                if certificate.holds() {
                    budget.note_certified();
                }
                progress.note_fitted(fitted);
                let is_futile = misses.is_empty() || progress.fruitless >= MOST_FRUITLESS;
                if is_futile || rule.prefers_rival(&tspline, misses, excess) {
                    break;
                }
            }
        }

        if context.monitor.is_out_of_time() {
            limit = Limit::Time;
            break;
        }
        // A rival's expected cost leaves out the cuts for G1, so this one's must too.
        let cost = if context.settings.g1 { tspline.tmesh.leaves().len() } else { count };
        let folds = quality.jacobians.iter().filter(|&&jacobian| jacobian <= 0.0).count();
        let is_doubtful = pass + 1 >= SHORT_PASSES || progress.stalled >= 2 || folds > 0;
        let gives_up = match rule {
            StoppingRule::Rival(rival) if progress.best.is_some() => progress.stalled >= 2 || cost > rival,
            StoppingRule::Creased(Some(rival)) if progress.best.is_some() => {
                progress.stalled >= 2 || cost > rival + CREASED_LEAD
            }
            _ if progress.best.is_some() => progress.stalled >= 2,
            // No result is worse than a folded one, so it is not worth measuring while so many others wait.
            StoppingRule::Creased(_) if folds > 0 => return Err(Error::Inverted(folds, count)),
            StoppingRule::Creased(_) => !short.is_empty() && is_doubtful,
            StoppingRule::Rival(rival) => !short.is_empty() && (is_doubtful || (pass > 0 && cost > rival)),
            StoppingRule::Alone => progress.stalled >= 4,
        };
        if gives_up || pass + 1 == MOST_PASSES {
            break;
        }
        if !suspects.is_empty() {
            continue;
        }
        let misses = misses.or_else(|| (folds == 0).then(|| misses_of(&tspline, part, tolerance))).unwrap_or_default();
        let places = misses.iter().map(|miss| part.frame.to_unit(miss.place));
        places.clone().for_each(|place| target.add_missed_point(place));
        target.tighten(places, EMPHASIS);
        short.extend((0..count).filter(|&e| quality.distances[e] > NEAR_MISS * tolerance));
        let all = Vec::from_iter(short.iter().chain(&long).copied().chain(misses.iter().map(|miss| miss.element)));
        let mut finer = refine(context, &tspline, &all)?;
        if finer.is_none() && progress.best.is_none() && !misses.is_empty() {
            // There may still be room for a certified solid.
            finer = refine(context, &tspline, &short)?;
        }
        // Among split tetrahedra each refined cell cuts hundreds of elements, so another mesh is soon the cheaper.
        let is_sprawling = |finer: &TSpline| finer.spans.len() > finer.tmesh.roots().cells().len() + MOST_CUTS;
        if rule != StoppingRule::Alone
            && tspline.tmesh.marks().is_tetrahedral
            && finer.as_ref().is_some_and(|own| is_sprawling(&own.0))
        {
            break;
        }
        let Some(finer) = finer.filter(|(finer, _)| budget.allows_fit(finer.spans.len())) else {
            limit = Limit::Elements;
            break;
        };
        (tspline, refined) = finer;
    }
    let nearest = || Fitted::new(context, &progress.nearest.map_or(tspline, |nearest| nearest.1));
    Ok(Fitted { limit, ..progress.best.unwrap_or_else(nearest) })
}
