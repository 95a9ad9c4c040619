//! The rounds that fit a spline to the surface.

use rayon::prelude::*;
use tsolid_bezier::{Face, Spline, Verdict};
use tsolid_extraction::TSpline;
use tsolid_mesh::Point;

use crate::basis::Basis;
use crate::guides::Guide;
use crate::penalties::PenaltyWeights;
use crate::relaxation::{Relaxation, Round};
use crate::smoothing::strata;
use crate::{Proceed, Quality, Target};

const FITTING: Round = Round { goal: 0.52, skew_weight: 12.0, regularisation: 0.0, steps: 20 };
/// The penalty on skew swamps everything else in a fold. So inverted elements are first untangled without it,
/// with a regularised determinant.
const UNTANGLING: Round = Round { skew_weight: 0.0, regularisation: 0.3, ..FITTING };
/// The folds of split tetrahedra are in tiny elements, whose distortion counts for nothing beside the pull of the surface.
/// So they keep the penalty on skew and are pulled less, in at most so many local searches.
const OPENING: Round = Round { regularisation: 0.1, ..FITTING };
const OPENING_WEIGHTS: PenaltyWeights = PenaltyWeights { damping: 1.0, firmness: [0.1; 2] };
const MOST_OPENINGS: usize = 5;
/// The regularisation shrinks by this factor in each of at most so many rounds.
const REGULARISATION_DECAY: f32 = 0.4;
const MOST_UNTANGLING_ROUNDS: usize = 5;
/// A collapsed corner opens slowly, and a short descent over many elements hardly attends to it.
const UNFOLDING: Round = Round { steps: 60, ..FITTING };
/// So when no more elements than this are folded and the surface is met, only they are worked on.
const FEW_FOLDS: usize = 16;
/// Round so few elements that miss the surface, all those within so many tolerances are worked on.
const FEW_MISSES: usize = 4;
const MISS_REACH: f64 = 3.0;
/// An element that fails the proof counts as having this scaled Jacobian, if its samples show no lower one.
const UNPROVEN: f64 = 0.01;
/// Once a smaller share of the elements is strained, the others are left alone.
const FEW: f64 = 0.03;
/// Rounds in each phase of a fit. It takes some for the boundary to come to rest, however well it meets the tolerance.
const ROUNDS: usize = 4;
const LEAST_ROUNDS: usize = 3;
/// Phases that work only around the strained elements.
const MOST_PHASES: usize = 6;
/// Elements with a lower scaled Jacobian are sampled closely.
const CLOSELY_SAMPLED: f64 = 0.35;
/// An element is strained beyond this share of the tolerance, or below this scaled Jacobian.
const STRAINED: (f64, f64) = (0.82, 0.3);
/// The same limits for a fit that is good enough to measure. Further rounds would as soon spoil it as improve it.
const SETTLED: (f64, f64) = (0.88, 0.2);
/// Cells that cannot be square have lower limits on the scaled Jacobian, but no lower than these.
const LEAST_JACOBIANS: [f64; 2] = [0.135, 0.125];
/// Each round pulls this much harder where the surface is still missed.
const EMPHASIS_GROWTH: f32 = 2.2;
/// High penalty weights would keep folds from opening, so they come last.
/// Sliding leaves a curved surface, outward if it is convex.
const FINAL_WEIGHTS: PenaltyWeights = PenaltyWeights { damping: 25.0, firmness: [1.5, 8.0] };
const FINISHING: Round = Round { steps: 12, ..FITTING };
const FINISHING_ROUNDS: usize = 4;
/// The volume is corrected while it is off by more than this many tolerances.
const VOLUME_AIM: f64 = 0.07;
/// A larger inset, over the local tolerance, would hide a missing feature by spoiling the rest.
const MOST_INSET: f32 = 0.15;

pub(crate) type Tricubic = Relaxation<4, 64, 4>;

/// What a fit starts from.
#[derive(Clone, Copy, Debug)]
pub enum Start<'a> {
    /// The nodes of a control mesh, all of which must move.
    ControlMesh,
    /// A spline that fits but for some elements.
    Spline {
        /// The proof failed on these, or the certificate found another fault.
        suspects: &'a [usize],
        /// These have just been made by refinement.
        refined: &'a [usize],
    },
}

/// Moves the control points of `tspline` until its boundary meets the surface and its elements are as square as they can be.
///
/// The places that are missed stay emphasised in `target`.
pub fn fit(tspline: &mut TSpline, start: Start, target: &mut Target, proceed: Proceed) -> Quality {
    let tolerance = target.tolerance;
    let (sizes, boundary) = (tspline.nominal_sizes(), tspline.boundary());
    let guide = |face: &Face| {
        let span = tspline.spans[face.element];
        Guide::new(&tspline.tmesh, span.root, span.low, span.high, face.side)
    };
    let basis = Basis::tricubic(&tspline.spline, &sizes, &boundary, boundary.iter().map(guide).collect());
    let extents = tspline.spans.iter().map(|span| (span.root, [0, 1, 2].map(|a| span.high[a] - span.low[a])));
    let basis = basis.in_columns(&tspline.tmesh, extents);
    let strata = strata(&tspline.tmesh, &tspline.sites());
    let mut whole = Tricubic::new(basis, tspline.spline.positions(), &strata, target, tolerance, 0.8 * tolerance);
    let mut pending = Vec::new();
    match start {
        Start::ControlMesh if target.is_tetrahedral => {
            open_folds(&mut whole, target, &|| proceed(0.0));
            if whole.quality().jacobian() <= 0.0 {
                return proven(&whole, &mut tspline.spline);
            }
            checked_round(&mut whole, target, FITTING);
        }
        Start::ControlMesh => rounds(&mut whole, true, target, &|| proceed(0.0)),
        Start::Spline { suspects, refined } => {
            whole.sample_closely(suspects.iter().copied());
            pending = [suspects, refined].concat();
        }
    }
    let quality = repair(&mut whole, &mut tspline.spline, pending, target, proceed);
    if quality.jacobian() <= UNPROVEN || quality.distance() > tolerance || !proceed(1.0) {
        return quality;
    }
    finish(&mut whole, target);
    match proven(&whole, &mut tspline.spline) {
        quality if is_settled(&quality, target) => quality,
        _ => repair(&mut whole, &mut tspline.spline, Vec::new(), target, proceed),
    }
}

/// Untangles a spline that lies on the surface already, round its few folds alone.
fn open_folds(whole: &mut Tricubic, target: &mut Target, proceed: &dyn Fn() -> bool) {
    for _ in (0..MOST_OPENINGS).take_while(|_| proceed()) {
        let quality = whole.quality();
        let folds = Vec::from_iter((0..quality.jacobians.len()).filter(|&e| quality.jacobians[e] <= UNPROVEN));
        if folds.is_empty() {
            break;
        }
        whole.sample_closely(folds.iter().copied());
        whole.locally(&folds, target, |part, target| _ = untangle(part, target, proceed));
    }
}

/// Works round the strained elements, and at first round the `pending` ones too, for as long as that helps.
fn repair(
    whole: &mut Tricubic,
    spline: &mut Spline,
    mut pending: Vec<usize>,
    target: &mut Target,
    proceed: Proceed,
) -> Quality {
    let (tolerance, mut before) = (target.tolerance, None::<Quality>);
    for phase in 0..MOST_PHASES {
        let quality = proven(whole, spline);
        let mut seeds: Vec<usize> = strained(&quality, target).chain(std::mem::take(&mut pending)).collect();
        seeds.extend(round_lone_misses(spline, &quality, tolerance));
        let is_over = |before: Quality| is_settled(&quality, target) || !gains(&before, &quality, tolerance);
        if seeds.is_empty() || before.is_some_and(is_over) {
            return quality;
        }
        let folds: Vec<usize> = (0..quality.jacobians.len()).filter(|&e| quality.jacobians[e] <= UNPROVEN).collect();
        let are_alone = (1..=FEW_FOLDS).contains(&folds.len()) && quality.distance() < tolerance;
        before = Some(quality);
        let proceed = || proceed((phase + 1) as f64 / (MOST_PHASES + 1) as f64);
        if are_alone {
            whole.sample_closely(folds.iter().copied());
            whole.locally(&folds, target, |part, target| unfold(part, target, &proceed));
            // What was folded has yet to be made square.
            before = before.filter(|_| whole.quality().jacobian() <= 0.0);
        } else {
            whole.locally(&seeds, target, |part, target| rounds(part, false, target, &proceed));
        }
    }
    proven(whole, spline)
}

/// Raises the penalty weights, and insets the surface until the boundary encloses the solid's volume.
///
/// What the elements cannot follow, such as a rounded edge or the facets of a bore, errs more to one side than the other.
fn finish(whole: &mut Tricubic, target: &mut Target) {
    for round in 0..FINISHING_ROUNDS {
        if round > 0 {
            let [volume, per_inset] = whole.volume(target);
            let excess = volume - target.sampled.volume;
            let inset = (target.inset + (excess / per_inset) as f32).clamp(-MOST_INSET, MOST_INSET);
            let is_met = excess.abs() < VOLUME_AIM * target.tolerance * target.sampled.volume;
            if is_met || inset == target.inset || per_inset == 0.0 {
                break;
            }
            target.inset = inset;
        }
        whole.pair_up(target, FINAL_WEIGHTS);
        checked_round(whole, target, FINISHING);
    }
}

/// Moves `spline` to where the fit has come, and tries the proof on its elements, whose samples may hide a fold.
fn proven(whole: &Tricubic, spline: &mut Spline) -> Quality {
    spline.set_positions(whole.positions.iter().copied());
    let mut quality = whole.quality();
    quality.jacobians.par_iter_mut().enumerate().with_max_len(256).for_each(|(element, jacobian)| {
        if *jacobian > UNPROVEN && spline.net(element).prove() != Verdict::Positive {
            *jacobian = UNPROVEN;
        }
    });
    quality
}

fn strained<'a>(quality: &'a Quality, target: &Target) -> impl Iterator<Item = usize> + use<'a> {
    let (tolerance, least) = (target.tolerance, (STRAINED.1 * target.squareness()).max(LEAST_JACOBIANS[0]));
    (0..quality.jacobians.len())
        .filter(move |&e| quality.distances[e] > STRAINED.0 * tolerance || quality.jacobians[e] < least)
}

/// The elements round the last few misses. Small elements cannot reach into a crevice unless their neighbours follow.
fn round_lone_misses(spline: &Spline, quality: &Quality, tolerance: f64) -> Vec<usize> {
    let centre = |element: usize| spline.net(element).patch(0).at([0.5; 2]);
    let misses = (0..quality.distances.len()).filter(|&e| quality.distances[e] > SETTLED.0 * tolerance);
    let places = Vec::from_iter(misses.take(FEW_MISSES + 1).map(centre));
    let is_near = |&element: &usize| {
        let own = centre(element);
        places.iter().any(|place| (own - place).norm() < MISS_REACH * tolerance)
    };
    let count = if (1..=FEW_MISSES).contains(&places.len()) { quality.distances.len() } else { 0 };
    (0..count).into_par_iter().filter(is_near).collect()
}

fn is_settled(quality: &Quality, target: &Target) -> bool {
    quality.distance() < SETTLED.0 * target.tolerance
        && quality.jacobian() > (SETTLED.1 * target.squareness()).max(LEAST_JACOBIANS[1])
}

/// Whether the last phase did enough to deserve another.
fn gains(before: &Quality, after: &Quality, tolerance: f64) -> bool {
    let excess = |quality: &Quality| quality.distances.iter().map(|d| (d / tolerance - 0.9).max(0.0)).sum::<f64>();
    let nears = excess(after) > 0.0 && excess(after) < 0.7 * excess(before) && after.distance() < 2.5 * tolerance;
    let may_unfold = after.jacobian() <= if after.distance() < tolerance { UNPROVEN } else { 0.0 };
    nears || may_unfold || (before.jacobian() + 0.02..STRAINED.1).contains(&after.jacobian())
}

/// One round, after which the poor elements are sampled closely.
pub(crate) fn checked_round(relaxation: &mut Tricubic, target: &Target, round: Round) -> Quality {
    relaxation.round(target, round);
    let quality = relaxation.quality();
    relaxation.sample_closely(
        (0..quality.jacobians.len()).filter(|&e| quality.jacobians[e] < CLOSELY_SAMPLED * target.squareness()),
    );
    quality
}

fn untangle(relaxation: &mut Tricubic, target: &Target, proceed: &dyn Fn() -> bool) -> Quality {
    let mut round = if target.is_tetrahedral { OPENING } else { UNTANGLING };
    let checked_round = |relaxation: &mut Tricubic, target: &Target, round: Round| {
        if target.is_tetrahedral {
            relaxation.pair_up(target, OPENING_WEIGHTS);
        }
        checked_round(relaxation, target, round)
    };
    let mut quality = checked_round(relaxation, target, round);
    for _ in (1..MOST_UNTANGLING_ROUNDS).take_while(|_| proceed()) {
        if quality.jacobian() > 0.0 {
            break;
        }
        round.regularisation *= REGULARISATION_DECAY;
        quality = checked_round(relaxation, target, round);
    }
    quality
}

fn unfold(relaxation: &mut Tricubic, target: &Target, proceed: &dyn Fn() -> bool) {
    if relaxation.quality().jacobian() <= 0.0 {
        untangle(relaxation, target, proceed);
    }
    for _ in (0..ROUNDS).take_while(|_| proceed()) {
        if checked_round(relaxation, target, UNFOLDING).jacobian() > 0.0 {
            break;
        }
    }
}

fn rounds(relaxation: &mut Tricubic, is_whole: bool, target: &mut Target, proceed: &dyn Fn() -> bool) {
    for round in (0..ROUNDS).take_while(|_| proceed()) {
        let is_tangled = is_whole && round == 0 && relaxation.quality().jacobian() < 0.0;
        let quality =
            if is_tangled { untangle(relaxation, target, proceed) } else { checked_round(relaxation, target, FITTING) };
        if round + 1 >= LEAST_ROUNDS && is_settled(&quality, target) {
            break;
        }
        // Pulling harder on a skewed element only folds it, unless very little is missing.
        let can_give = |(face, _): &(&Face, _)| {
            let is_close = quality.distances[face.element] < 1.25 * target.tolerance;
            quality.jacobians[face.element] > target.squareness() * if is_close { 0.12 } else { 0.25 }
        };
        let faces = relaxation.basis.boundary.iter().zip(&relaxation.pairs.pairings).filter(can_give);
        let missed: Vec<Point> = faces.flat_map(|(_, pairing)| &pairing.strained).copied().collect();
        target.emphasise(missed, EMPHASIS_GROWTH);
        let are_few = || (strained(&quality, target).count() as f64) < FEW * quality.jacobians.len() as f64;
        if is_whole && round + 1 >= LEAST_ROUNDS && are_few() {
            break;
        }
    }
}
