//! The one scale on which candidates and splines are ranked.

use tsolid_certify::{Certificate, hausdorff};

use crate::Creases;

/// Creases count in a result's favour only above this Jacobian.
const USABLE_JACOBIAN: f64 = 0.1;
/// An inverted element is as bad as a distance of this many tolerances more.
const INVERTED: f64 = 10.0;

/// What extraordinary points cost in elements, by the root of their number: the first ones spoil the most smoothness.
const POINTS: f64 = 600.0;
/// So many elements are analysed in no time, and each of them counts for only this much.
const FEW_ELEMENTS: (f64, f64) = (1000.0, 0.25);

/// What a solid with so many `elements` and extraordinary `points` costs, in elements.
pub fn cost(elements: f64, points: usize) -> f64 {
    elements - (1.0 - FEW_ELEMENTS.1) * elements.min(FEW_ELEMENTS.0) + POINTS * (points as f64).sqrt()
}

/// The elements with which a solid with so many extraordinary `points` reaches a `total` cost.
pub fn elements_for(total: f64, points: usize) -> f64 {
    let left = total - cost(0.0, points);
    (left / FEW_ELEMENTS.1).min(left + (1.0 - FEW_ELEMENTS.1) * FEW_ELEMENTS.0)
}

/// Lower is better. What is proven comes first, and a figure decides within each grade.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Score {
    /// Less its quality: the worst scaled Jacobian, and the share of the creases that it keeps.
    Faithful(f64),
    /// With the largest of the errors of volume, walls and bores, over its limit.
    Certified(f64),
    /// Every element is in order, but the whole is not. The figure is the same.
    Fitted(f64),
    /// Some elements are not in order, by this [`shortfall`].
    Unfitted(f64),
    /// Only blocks so far, which are expected to cost this many elements.
    Predicted(f64),
}

/// How far a fit is from done: 0 when its distance and its worst Jacobian are in order.
pub fn shortfall(distance: f64, jacobian: f64, tolerance: f64) -> f64 {
    (distance / tolerance - 1.0).max(0.0) + if jacobian > 0.0 { 0.0 } else { INVERTED - jacobian }
}

impl Score {
    /// A faithful result that scores worse is kept only if one more candidate does no better.
    pub const GOOD: Self = Self::Faithful(-0.15);

    pub fn new(certificate: &Certificate, creases: &Creases) -> Self {
        let jacobian = certificate.jacobian_min();
        if certificate.accuracy.faithful {
            let has_creases = creases.found > 0 && jacobian >= USABLE_JACOBIAN;
            Self::Faithful(-(jacobian + if has_creases { creases.length_kept } else { 0.0 }))
        } else if certificate.holds() {
            Self::Certified(certificate.excess())
        } else if certificate.flawed_elements().is_empty() {
            Self::Fitted(certificate.excess())
        } else {
            Self::Unfitted(shortfall(hausdorff(&certificate.accuracy), jacobian, certificate.tolerance))
        }
    }
}
