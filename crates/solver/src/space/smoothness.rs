//! Whether a surface and its basis are smooth enough for a Kirchhoff-Love shell.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tsolid_base::coordinates;
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{SidePoint, on_side};

use crate::Error;
use crate::space::domain::Domain;

/// The jump that is allowed in the unit normal, and in a gradient over the largest there. Files of six digits pass.
const JUMP: f64 = 1e-3;
/// Where each side is examined: away from likely hanging vertices, and from corners, which may be degenerate.
const EXAMINED: [f64; 3] = [0.17, 0.53, 0.86];

/// Refuses a surface on which an edge would act as a hinge.
pub fn check_smooth(domain: &Domain) -> Result<(), Error> {
    let of_element = |element: usize| {
        if domain.net(element).degree().contains(&1) {
            let at = coordinates(domain.net(element).jet([0.5; 2])[0]);
            return Some(format!("the element at {at} has degree 1, so it cannot bend; raise the degree to 2 or more"));
        }
        let sides = (0..4).filter(|&side| !domain.seams.is_collapsed(element, side));
        sides.flat_map(|side| EXAMINED.map(|t| SidePoint { element, side, t })).find_map(|point| hinge(domain, point))
    };
    let fault = (0..domain.boxes.len()).into_par_iter().find_map_first(of_element);
    fault.map_or(Ok(()), |fault| Err(Error::Spline(format!("a shell needs a C1 surface, but {fault}"))))
}

fn hinge(domain: &Domain, point: SidePoint) -> Option<String> {
    let pair = [point, domain.seams.across(point)?.0];
    let samples = pair.map(|SidePoint { element, side, t }| domain.point(element, on_side(side, t)));
    let (mut jumps, mut largest) = (FxHashMap::<u32, Point>::default(), 0.0_f64);
    for ((point, sample), sign) in pair.iter().zip(&samples).zip([1.0, -1.0]) {
        for (&function, jet) in domain.functions(point.element).iter().zip(&sample.jets) {
            let gradient = sample.frame.in_space(sample.frame.shape(jet).gradient);
            *jumps.entry(function).or_default() += gradient * sign;
            largest = largest.max(gradient.norm());
        }
    }
    let jump = jumps.values().map(Point::norm).fold(0.0, f64::max) / largest;
    let [ours, theirs] = samples.map(|sample| sample.frame);
    let cause = match ours.normal.angle(&theirs.normal) {
        kink if kink > JUMP => format!("its normal turns by {:.2} degrees", kink.to_degrees()),
        _ if jump > JUMP => format!("the slope of a basis function jumps by {:.1}%", 100.0 * jump),
        _ => return None,
    };
    Some(format!(
        "this one is only C0 at {}, where {cause}; use a G1 or C1 basis at extraordinary points, \
         and no crease or knot that is repeated as often as the degree",
        coordinates(ours.position)
    ))
}
