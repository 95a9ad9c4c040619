//! The sequences of rounds that smooth a control mesh and fit a spline.

use rayon::prelude::*;
use tsolid_bezier::{Face, Spline};
use tsolid_mesh::Point;
use tsolid_tmesh::{ControlMesh, SIDE, knob};

use crate::basis::Basis;
use crate::relaxation::Relaxation;
use crate::{Standing, Target};

/// How long to smooth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Long enough to tell a good block structure from a bad one.
    Trial,
    /// Until little changes.
    Full,
}

fn log(tag: &str, round: usize, s: &Standing, tolerance: f64) {
    if knob("LOG", 0.0) > 1.0 {
        eprintln!(
            "  {tag} {round}: J {:.3} inv {} dist {:.2} over {} E {:.3}",
            s.jacobian(),
            s.jacobians.iter().filter(|&&j| j <= 0.0).count(),
            s.distance() / tolerance,
            s.distances.iter().filter(|&&d| d > tolerance).count(),
            s.distortion
        );
    }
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
    // Flat faces cannot follow the surface more closely than a fraction of their size.
    let roots = mesh.tmesh().roots().cells().len() as u32;
    let longest = |root: u32| mesh.tmesh().nominal_size(root, [SIDE; 3]).into_iter().fold(0.0, f64::max);
    let size = (0..roots).map(longest).sum::<f64>() / f64::from(roots);
    let tolerance = size * knob("LINTOL", 0.15);
    let basis = Basis::trilinear(mesh, &masters);
    let mut relaxation = Relaxation::<2, 8, 1>::new(basis, mesh.positions().to_vec(), target, tolerance, size / 3.0);
    let rounds = if effort == Effort::Trial { knob("TRIAL", 8.0) } else { knob("LROUNDS", 20.0) } as usize;

    for round in (0..rounds).take_while(|&round| round == 0 || proceed(round as f64 / rounds as f64)) {
        relaxation.round(target, knob("LGOAL", 0.5) as f32, knob("LSKEW", 0.5) as f32, knob("LSTEPS", 25.0) as usize);
        log("smooth", round, &relaxation.standing(), target.tolerance);
    }
    let moved = &relaxation.positions;
    for (node, (position, masters)) in mesh.positions_mut().iter_mut().zip(&masters).enumerate() {
        let mean = || masters.iter().map(|&master| moved[master as usize]).sum::<Point>() / masters.len() as f64;
        *position = if masters.is_empty() { moved[node] } else { mean() };
    }
    relaxation.standing()
}

type Tricubic = Relaxation<4, 64, 4>;

/// What a fit starts from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Start<'a> {
    /// The nodes of a control mesh, all of which must move.
    ControlMesh,
    /// A spline that fits in most places. The proof failed on these elements.
    Spline(&'a [usize]),
}

/// Moves the control points of `spline` until its boundary meets the surface and its elements are as square as they can be.
///
/// `sizes` are the lengths that each element's edges should have. The places that are missed stay emphasised in `target`.
pub fn fit(
    spline: &mut Spline,
    sizes: &[[f64; 3]],
    boundary: &[Face],
    start: Start,
    target: &mut Target,
    proceed: &(dyn Fn(f64) -> bool + Sync),
) -> Standing {
    let tolerance = target.tolerance;
    let mut whole =
        Tricubic::new(Basis::tricubic(spline, sizes, boundary), spline.positions(), target, tolerance, 0.8 * tolerance);
    let mut suspects: &[usize] = &[];
    match start {
        Start::ControlMesh => rounds(&mut whole, target, knob("ROUNDS", 4.0) as usize, &|| proceed(0.0)),
        Start::Spline(unproven) => suspects = unproven,
    }
    whole.watch(suspects.iter().copied());
    let phases = knob("PHASES", 6.0) as usize;
    let mut before: Option<(f64, f64)> = None;
    for phase in 0..phases {
        let standing = whole.standing();
        let excess: f64 = standing.distances.iter().map(|d| (d / tolerance - 0.9).max(0.0)).sum();
        let jacobian = standing.jacobian();
        let gains = before.is_none_or(|(old_excess, old_jacobian)| {
            let nears = excess > 0.0
                && excess < knob("GAIN", 0.7) * old_excess
                && standing.distance() < knob("HOPELESS", 2.5) * tolerance;
            nears || jacobian < 0.0 || (jacobian < knob("SEEDJ", 0.3) && jacobian > old_jacobian + 0.02)
        });
        let is_strained =
            |e: &usize| standing.distances[*e] > 0.82 * tolerance || standing.jacobians[*e] < knob("SEEDJ", 0.3);
        let seeds: Vec<usize> =
            (0..sizes.len()).filter(is_strained).chain(std::mem::take(&mut suspects).iter().copied()).collect();
        if !gains || seeds.is_empty() {
            break;
        }
        before = Some((excess, jacobian));
        let proceed = || proceed((phase + 1) as f64 / (phases + 1) as f64);
        whole.locally(&seeds, target, |part, target| rounds(part, target, knob("LOCAL", 4.0) as usize, &proceed));
    }
    spline.set_positions(whole.positions.iter().copied());
    whole.standing()
}

fn rounds(relaxation: &mut Tricubic, target: &mut Target, count: usize, proceed: &dyn Fn() -> bool) {
    for round in (0..count).take_while(|_| proceed()) {
        relaxation.round(target, knob("GOAL", 0.45) as f32, knob("SKEW", 4.0) as f32, knob("STEPS", 20.0) as usize);
        let standing = relaxation.standing();
        log(&format!("fit {}", standing.jacobians.len()), round, &standing, target.tolerance);
        relaxation.watch((0..standing.jacobians.len()).filter(|&e| standing.jacobians[e] < knob("WATCH", 0.35)));
        if round > 0 && standing.distance() < 0.88 * target.tolerance && standing.jacobian() > 0.25 {
            break;
        }
        // Pulling harder on a skewed element only folds it, unless very little is missing.
        let can_give = |(face, _): &(&Face, _)| {
            standing.jacobians[face.element]
                > if standing.distances[face.element] < 1.25 * target.tolerance {
                    knob("GIVE2", 0.12)
                } else {
                    knob("GIVE", 0.25)
                }
        };
        let strained = relaxation
            .basis
            .boundary
            .iter()
            .zip(&relaxation.pairings)
            .filter(can_give)
            .flat_map(|(_, pairing)| &pairing.strained);
        let strained: Vec<Point> = strained.copied().collect();
        target.emphasise(strained, knob("GROW", 1.8) as f32);
    }
}
