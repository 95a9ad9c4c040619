//! C1 around an extraordinary point by splitting and smoothing (Zuo et al. 2023, §4).
//!
//! Each face of the ring is cut in four. In the quarters at the point, the coefficients 11 are made equal, and 21 and
//! 12 are made values of one linear function at fixed directions. Every function is then linear in every other up to
//! terms of higher order, so its gradient on the surface is continuous although the parametrisation is singular.

use std::f64::consts::TAU;

use super::lattice::CORNERS;
use super::masks::quarter;

/// The quarters of one function's cubic nets around a point, in the order of their corners.
///
/// The nets go anticlockwise, with their origin at the point. Halving a D-patch halves the tangent of the angle between
/// 21 and its spoke, so a space that is to contain one `halvings` levels coarser must do so too.
pub fn smooth(nets: &[[f64; 16]], halvings: u32) -> Vec<[[f64; 16]; 4]> {
    let mut pieces: Vec<_> = nets.iter().map(|net| CORNERS.map(|half| quarter(net, half))).collect();
    let (count, sector) = (nets.len(), TAU / nets.len() as f64);
    // Before any halving, 21 lies two steps along its own spoke and one along the next.
    let angle = (sector.sin() / (2.0 + sector.cos()) / f64::from(1 << halvings)).atan();
    let directions = |n: usize| [(6, n as f64 * sector + angle), (9, (n + 1) as f64 * sector - angle)];
    // The orthogonal projection on the constant and the first Fourier mode, which is idempotent.
    let centre = pieces.iter().map(|[net, ..]| net[5] + net[6] + net[9]).sum::<f64>() / (3 * count) as f64;
    let moment = |wave: fn(f64) -> f64| {
        let terms = (0..count).flat_map(|n| directions(n).map(|(at, angle)| pieces[n][0][at] * wave(angle)));
        terms.sum::<f64>() / count as f64
    };
    let (x, y) = (moment(f64::cos), moment(f64::sin));
    for (n, [net, ..]) in pieces.iter_mut().enumerate() {
        [0, 1, 4, 5].into_iter().for_each(|at| net[at] = centre);
        directions(n).into_iter().for_each(|(at, angle)| net[at] = centre + x * angle.cos() + y * angle.sin());
    }
    // Coefficients on edges are again the means of those beside them.
    for [net, right, _, above] in &mut pieces {
        (net[7], net[13]) = (net[6].midpoint(right[5]), net[9].midpoint(above[5]));
        (right[4], above[1]) = (net[7], net[13]);
    }
    for n in 0..count {
        let before = (n + count - 1) % count;
        let [near, far] = [(6, 9), (7, 13)].map(|(own, other)| pieces[n][0][own].midpoint(pieces[before][0][other]));
        (pieces[n][0][2], pieces[n][0][3], pieces[n][1][0]) = (near, far, far);
        (pieces[before][0][8], pieces[before][0][12], pieces[before][3][0]) = (near, far, far);
    }
    pieces
}
