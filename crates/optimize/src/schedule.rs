//! The sequences of rounds that smooth a control mesh and fit a spline.

use std::ops::Range;

use rayon::prelude::*;
use tsolid_bezier::{Face, Spline, Verdict};
use tsolid_extraction::TSpline;
use tsolid_mesh::Point;
use tsolid_tmesh::{ControlMesh, SIDE, Site, Stratum, TMesh};

use crate::basis::Basis;
use crate::guides::Guide;
use crate::relaxation::{Relaxation, Round};
use crate::{Standing, Target};

/// The control mesh only prepares for the spline, so its skew counts little.
const SMOOTHING: Round = Round { goal: 0.5, skew_weight: 0.5, regularisation: 0.0, steps: 25 };
const FITTING: Round = Round { goal: 0.52, skew_weight: 12.0, regularisation: 0.0, steps: 20 };
/// The cheapest way out of a fold's skew is to shrink two tangents through zero, which hides the fold between the samples
/// behind a barrier. So folds are first smoothed with a soft barrier and no regard for skew.
const MELTING: Round = Round { skew_weight: 0.0, regularisation: 0.3, ..FITTING };
/// A collapsed corner opens slowly, and a short descent over many elements hardly attends to it.
const UNFOLDING: Round = Round { steps: 60, ..FITTING };
/// So when no more elements than this are folded and the surface is met, only they are worked on.
const FEW_FOLDS: usize = 16;
/// The proof is tried on the elements within this range of scaled Jacobians. Those that fail it count as its start.
const DOUBTED: Range<f64> = 0.01..0.5;
/// Flat faces cannot follow the surface more closely than this share of their size.
pub const CHORD_SHARE: f64 = 0.15;
/// Smoothing ends when a round changes the distortion by less than this share, if no scaled Jacobian is below the next.
const CALM: f64 = 0.0015;
const UNTANGLED: f64 = 0.12;
/// Once a smaller share of the elements is strained, the others are left alone.
const FEW: f64 = 0.03;
/// Rounds in each phase of a fit.
const ROUNDS: usize = 4;
/// Phases that work only around the strained elements.
const MOST_PHASES: usize = 6;
/// Elements with a lower scaled Jacobian are sampled closely.
const WATCHED: f64 = 0.35;
/// An element is strained beyond this share of the tolerance, or below this scaled Jacobian.
const STRAINED: (f64, f64) = (0.82, 0.3);
/// The same limits for a fit that is good enough to measure. Further rounds would as soon spoil it as improve it.
const SETTLED: (f64, f64) = (0.88, 0.2);
/// Each round pulls this much harder where the surface is still missed.
const EMPHASIS_GROWTH: f32 = 2.2;

/// How long to smooth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Long enough to tell a good block structure from a bad one.
    Trial,
    /// After a trial, until little changes.
    Finish,
}

/// Untangles and smooths a control mesh while its boundary slides on the surface.
///
/// `proceed` is told the share of the work done before each round, and ends the work by returning false.
pub fn smooth(
    mesh: &mut ControlMesh,
    target: &Target,
    effort: Effort,
    proceed: &(dyn Fn(f64) -> bool + Sync),
) -> Standing {
    let masters = |&site| mesh.tmesh().masters(site).into_iter().filter_map(|master| mesh.nodes().at(master)).collect();
    let masters: Vec<Vec<u32>> = mesh.nodes().sites().par_iter().map(masters).collect();

    let roots = mesh.tmesh().roots().cells().len() as u32;
    let longest = |root: u32| mesh.tmesh().nominal_size(root, [SIDE; 3]).into_iter().fold(0.0, f64::max);
    let size = (0..roots).map(longest).sum::<f64>() / f64::from(roots);
    let tolerance = size * CHORD_SHARE;
    let basis = Basis::trilinear(mesh, &masters);
    let strata = strata(mesh.tmesh(), mesh.nodes().sites());
    let mut relaxation =
        Relaxation::<2, 8, 1>::new(basis, mesh.positions().to_vec(), &strata, target, tolerance, size / 3.0);
    let rounds = if effort == Effort::Trial { 8 } else { 12 };
    let mut before = relaxation.standing();
    for _ in (0..rounds).take_while(|&round| round == 0 || proceed(round as f64 / rounds as f64)) {
        relaxation.round(target, SMOOTHING);
        let after = relaxation.standing();
        let is_calm =
            (before.distortion / after.distortion - 1.0).abs() < CALM && after.distance() > 0.97 * before.distance();
        if is_calm && after.jacobian() > UNTANGLED {
            break;
        }
        before = after;
    }
    let moved = &relaxation.positions;
    for (node, (position, masters)) in mesh.positions_mut().iter_mut().zip(&masters).enumerate() {
        let mean = || masters.iter().map(|&master| moved[master as usize]).sum::<Point>() / masters.len() as f64;
        *position = if masters.is_empty() { moved[node] } else { mean() };
    }
    relaxation.standing()
}

fn strata(tmesh: &TMesh, sites: &[Site]) -> Vec<Vec<Stratum>> {
    sites.par_iter().map(|&site| tmesh.strata(site)).collect()
}

pub(crate) type Tricubic = Relaxation<4, 64, 4>;

/// What a fit starts from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Start<'a> {
    /// The nodes of a control mesh, all of which must move.
    ControlMesh,
    /// A spline that fits in most places. The proof failed on these elements.
    Spline(&'a [usize]),
}

/// Moves the control points of `tspline` until its boundary meets the surface and its elements are as square as they can be.
///
/// The places that are missed stay emphasised in `target`.
pub fn fit(
    tspline: &mut TSpline,
    start: Start,
    target: &mut Target,
    proceed: &(dyn Fn(f64) -> bool + Sync),
) -> Standing {
    let tolerance = target.tolerance;
    let (sizes, boundary) = (tspline.nominal_sizes(), tspline.boundary());
    let guide = |face: &Face| {
        let span = tspline.spans[face.element];
        Guide::new(&tspline.tmesh, span.root, span.low, span.high, face.side)
    };
    let basis = Basis::tricubic(&tspline.spline, &sizes, &boundary, boundary.iter().map(guide).collect());
    let strata = strata(&tspline.tmesh, &tspline.sites());
    let mut whole = Tricubic::new(basis, tspline.spline.positions(), &strata, target, tolerance, 0.8 * tolerance);
    let mut suspects: &[usize] = &[];
    match start {
        Start::ControlMesh => rounds(&mut whole, true, target, &|| proceed(0.0)),
        Start::Spline(unproven) => suspects = unproven,
    }
    whole.watch(suspects.iter().copied());
    let mut before: Option<Standing> = None;
    for phase in 0..MOST_PHASES {
        let standing = proven(&whole, &mut tspline.spline);
        let seeds: Vec<usize> =
            strained(&standing, tolerance).chain(std::mem::take(&mut suspects).iter().copied()).collect();
        let is_over = |before: Standing| is_settled(&standing, tolerance) || !gains(&before, &standing, tolerance);
        if seeds.is_empty() || before.is_some_and(is_over) {
            return standing;
        }
        let folds: Vec<usize> = (0..sizes.len()).filter(|&e| standing.jacobians[e] <= DOUBTED.start).collect();
        let are_alone = (1..=FEW_FOLDS).contains(&folds.len()) && standing.distance() < tolerance;
        before = Some(standing);
        let proceed = || proceed((phase + 1) as f64 / (MOST_PHASES + 1) as f64);
        if are_alone {
            whole.watch(folds.iter().copied());
            whole.locally(&folds, target, |part, target| unfold(part, target, &proceed));
            // What was folded has yet to be made square.
            before = before.filter(|_| whole.standing().jacobian() <= 0.0);
        } else {
            whole.locally(&seeds, target, |part, target| rounds(part, false, target, &proceed));
        }
    }
    proven(&whole, &mut tspline.spline)
}

/// Moves `spline` to where the fit has come, and tries the proof on the skewed elements, whose samples may hide a fold.
fn proven(whole: &Tricubic, spline: &mut Spline) -> Standing {
    spline.set_positions(whole.positions.iter().copied());
    let mut standing = whole.standing();
    standing.jacobians.par_iter_mut().enumerate().with_max_len(256).for_each(|(element, jacobian)| {
        if DOUBTED.contains(jacobian) && spline.net(element).prove() != Verdict::Positive {
            *jacobian = DOUBTED.start;
        }
    });
    standing
}

fn strained(standing: &Standing, tolerance: f64) -> impl Iterator<Item = usize> {
    (0..standing.jacobians.len())
        .filter(move |&e| standing.distances[e] > STRAINED.0 * tolerance || standing.jacobians[e] < STRAINED.1)
}

fn is_settled(standing: &Standing, tolerance: f64) -> bool {
    standing.distance() < SETTLED.0 * tolerance && standing.jacobian() > SETTLED.1
}

/// Whether the last phase did enough to deserve another.
fn gains(before: &Standing, after: &Standing, tolerance: f64) -> bool {
    let excess = |standing: &Standing| standing.distances.iter().map(|d| (d / tolerance - 0.9).max(0.0)).sum::<f64>();
    let nears = excess(after) > 0.0 && excess(after) < 0.7 * excess(before) && after.distance() < 2.5 * tolerance;
    let may_unfold = after.jacobian() <= if after.distance() < tolerance { DOUBTED.start } else { 0.0 };
    nears || may_unfold || (before.jacobian() + 0.02..STRAINED.1).contains(&after.jacobian())
}

pub(crate) fn watched_round(relaxation: &mut Tricubic, target: &Target, round: Round) -> Standing {
    relaxation.round(target, round);
    let standing = relaxation.standing();
    relaxation.watch((0..standing.jacobians.len()).filter(|&e| standing.jacobians[e] < WATCHED));
    standing
}

fn unfold(relaxation: &mut Tricubic, target: &Target, proceed: &dyn Fn() -> bool) {
    watched_round(relaxation, target, Round { steps: UNFOLDING.steps / 2, ..MELTING });
    for _ in (0..ROUNDS).take_while(|_| proceed()) {
        if watched_round(relaxation, target, UNFOLDING).jacobian() > 0.0 {
            break;
        }
    }
}

fn rounds(relaxation: &mut Tricubic, is_whole: bool, target: &mut Target, proceed: &dyn Fn() -> bool) {
    for round in (0..ROUNDS).take_while(|_| proceed()) {
        let melts = is_whole && round == 0 && relaxation.standing().jacobian() < 0.0;
        let standing = watched_round(relaxation, target, if melts { MELTING } else { FITTING });
        if round > 0 && is_settled(&standing, target.tolerance) {
            break;
        }
        // Pulling harder on a skewed element only folds it, unless very little is missing.
        let can_give = |(face, _): &(&Face, _)| {
            let is_close = standing.distances[face.element] < 1.25 * target.tolerance;
            standing.jacobians[face.element] > if is_close { 0.12 } else { 0.25 }
        };
        let faces = relaxation.basis.boundary.iter().zip(relaxation.pairings()).filter(can_give);
        let missed: Vec<Point> = faces.flat_map(|(_, pairing)| &pairing.strained).copied().collect();
        target.emphasise(missed, EMPHASIS_GROWTH);
        if is_whole
            && round > 0
            && (strained(&standing, target.tolerance).count() as f64) < FEW * standing.jacobians.len() as f64
        {
            break;
        }
    }
}
