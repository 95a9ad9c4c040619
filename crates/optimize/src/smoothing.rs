//! The rounds that untangle and smooth a control mesh.

use rayon::prelude::*;
use tsolid_mesh::Point;
use tsolid_tmesh::{ControlMesh, SIDE, Site, Stratum, TMesh};

use crate::basis::Basis;
use crate::relaxation::{Relaxation, Round};
use crate::{Proceed, Quality, Target};

/// The control mesh only prepares for the spline, so its skew counts little.
const SMOOTHING: Round = Round { goal: 0.5, skew_weight: 0.5, regularisation: 0.0, steps: 25 };
/// Flat faces cannot follow the surface more closely than this share of their size.
pub const CHORD_SHARE: f64 = 0.15;
/// Smoothing ends when a round changes the distortion by less than this share, if no scaled Jacobian is below the next.
const CONVERGED: f64 = 0.0015;
const UNTANGLED: f64 = 0.12;
/// A fitted mesh whose scaled Jacobians are all above this is left as it is.
const WELL_SHAPED: f64 = 0.3;

/// How long to smooth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Long enough to tell a good block structure from a bad one.
    Trial,
    /// After a trial, until little changes.
    Finish,
}

/// Untangles and smooths a control mesh while its boundary slides on the surface.
///
/// `proceed` is told the share of the work done before each round, and ends the work by returning false.
pub fn smooth(mesh: &mut ControlMesh, target: &Target, effort: Effort, proceed: Proceed) -> Quality {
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
    let mut before = relaxation.quality();
    // Smoothing fits flat faces to the surface, which would take the nodes off it.
    mesh.is_fitted &= before.jacobian() > WELL_SHAPED || target.is_tetrahedral;
    if mesh.is_fitted {
        return Quality { distances: vec![0.0; before.distances.len()], ..before };
    }
    for _ in (0..rounds).take_while(|&round| round == 0 || proceed(round as f64 / rounds as f64)) {
        relaxation.round(target, SMOOTHING);
        let after = relaxation.quality();
        let change = before.distortion / after.distortion - 1.0;
        if change.abs() < CONVERGED && after.distance() > 0.97 * before.distance() && after.jacobian() > UNTANGLED {
            break;
        }
        before = after;
    }
    let moved = &relaxation.positions;
    for (node, (position, masters)) in mesh.positions_mut().iter_mut().zip(&masters).enumerate() {
        let mean = || masters.iter().map(|&master| moved[master as usize]).sum::<Point>() / masters.len() as f64;
        *position = if masters.is_empty() { moved[node] } else { mean() };
    }
    relaxation.quality()
}

pub(crate) fn strata(tmesh: &TMesh, sites: &[Site]) -> Vec<Vec<Stratum>> {
    sites.par_iter().map(|&site| tmesh.strata(site)).collect()
}
