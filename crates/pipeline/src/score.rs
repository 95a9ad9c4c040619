//! The one scale on which candidates and splines are ranked.

use tsolid_certify::{Certificate, hausdorff};

use crate::Creases;

/// Creases count in a result's favour only above this Jacobian.
const USABLE_JACOBIAN: f64 = 0.1;

/// Lower is better. What is proven comes first, and a figure decides within each grade.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Score {
    /// Less its quality: the worst scaled Jacobian, and the share of the creases that it keeps.
    Faithful(f64),
    /// With the largest of the errors of volume, walls and bores, over its limit.
    Certified(f64),
    /// Not certified. The figure is the distance, plus the size of the part if an element is inverted.
    Failed(f64),
    /// Only blocks so far, which are expected to cost this many elements.
    Predicted(f64),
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
        } else {
            Self::Failed(hausdorff(&certificate.accuracy) + if jacobian > 0.0 { 0.0 } else { 1.0 })
        }
    }
}
