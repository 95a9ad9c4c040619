//! Untangles and smooths the inside of a spline whose boundary is given.

use nalgebra::Matrix3;
use tsolid_bezier::Spline;
use tsolid_mesh::Surface;

use crate::basis::Basis;
use crate::fitting::{Tricubic, checked_round};
use crate::relaxation::Round;
use crate::target::Target;

const ROUND: Round = Round { goal: 0.5, skew_weight: 4.0, regularisation: 0.0, steps: 40 };
const MOST_ROUNDS: usize = 40;
/// Smoothing ends when a round changes the distortion by less than this share, if no scaled Jacobian is below the next.
const CONVERGED: f64 = 0.002;
const UNTANGLED: f64 = 0.1;

/// Moves all but the first `fixed` control points of a spline, whose elements should have `sizes` in this proportion.
///
/// `boundary` is the spline's own, within the `tolerance`, and pulls on nothing.
pub fn relax_inside(spline: &mut Spline, fixed: usize, sizes: &[[f64; 3]], boundary: &Surface, tolerance: f64) {
    let (frame, mut unit, given) = (boundary.frame(), spline.clone(), spline.positions());
    let surface = boundary.mapped(|point| frame.to_unit(point));
    let scale = (surface.volume() / sizes.iter().map(|[a, b, c]| a * b * c).sum::<f64>()).cbrt();
    let sizes: Vec<_> = sizes.iter().map(|size| size.map(|length| scale * length)).collect();
    unit.set_positions(given.iter().map(|&point| frame.to_unit(point)));
    let target = &Target::new(&surface, tolerance);
    let freedoms = (0..spline.points().len()).map(|n| Matrix3::identity() * f64::from(n >= fixed)).collect();
    let basis = Basis::tricubic(&unit, &sizes, &[], Vec::new());
    let mut relaxation = Tricubic::paired(basis, unit.positions(), freedoms, Vec::new(), 1.0, target);
    relaxation.examine();
    let mut before = f64::INFINITY;
    for _ in 0..MOST_ROUNDS {
        let quality = checked_round(&mut relaxation, target, ROUND);
        let change = std::mem::replace(&mut before, quality.distortion) / quality.distortion - 1.0;
        if change.abs() < CONVERGED && quality.jacobian() > UNTANGLED {
            break;
        }
    }
    // The boundary's points must not pass through the other frame, which would round them.
    let inner = relaxation.positions[fixed..].iter().map(|&point| frame.to_input(point));
    spline.set_positions(given[..fixed].iter().copied().chain(inner));
}
