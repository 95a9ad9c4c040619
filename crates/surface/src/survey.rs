//! Measures whether a surface is fit for analysis.

use rayon::prelude::*;
use serde::Serialize;
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::{BezierSurface, Net, Seams, SidePoint, bounds, on_side};

use crate::{SplineSurface, is_independent, unity_error};

/// Edges and elements are sampled at these parameters, the points of Gauss's rule.
const SAMPLES: [f64; 3] = [0.112_701_665_379, 0.499_023_437_5, 0.887_298_334_621];
/// Elements may be apart by this share of the size, which allows for files of six digits.
const WIDEST_GAP: f64 = 1e-5;

/// What was measured of a surface.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Survey {
    /// The T-junctions, if there is a T-mesh.
    pub t_junctions: Option<usize>,
    /// The crossings of their extensions.
    pub crossings: Option<usize>,
    /// Whether there is no such crossing.
    pub analysis_suitable: Option<bool>,
    /// A bound on how far the sum of the functions, without weights, is from 1 anywhere.
    pub partition_of_unity: f64,
    /// Whether the functions are linearly independent, unless that could not be decided.
    pub independent: Option<bool>,
    /// The sides of elements that have no neighbour.
    pub boundary_sides: usize,
    /// The largest distance sampled between neighbours, over the longest edge of the bounding box.
    pub gap: f64,
    /// The largest angle sampled between their normals.
    pub kink_max_degrees: f64,
    /// Why the surface is not fit.
    pub faults: Vec<String>,
}

fn normal(net: &Net, at: [f64; 2]) -> Point {
    let [_, u, v, ..] = net.jet(at);
    u.cross(&v).try_normalize(0.0).unwrap_or_default()
}

/// Whether the normal vanishes at a sample, or turns round from one to the next.
fn is_folded(net: &Net) -> bool {
    let normals: Vec<Point> = (0..9).map(|n| normal(net, [SAMPLES[n % 3], SAMPLES[n / 3]])).collect();
    let agree = |a: usize, b: usize| normals[a].norm() > 0.5 && normals[a].dot(&normals[b]) > -0.9;
    !(0..9).all(|n| agree(n, if n % 3 < 2 { n + 1 } else { n }) && agree(n, if n < 6 { n + 3 } else { n }))
}

impl Survey {
    /// Measures `surface`, whose extraction is `bezier`.
    pub fn new(surface: &SplineSurface, bezier: &BezierSurface) -> Self {
        let (seams, mut faults) = (Seams::new(bezier), Vec::new());
        let nets = seams.nets();
        let [low, high] = bounds(nets);
        let size = (high - low).max().max(f64::MIN_POSITIVE);
        let jump = |n: usize| {
            let own = SidePoint { element: n / 12, side: n / 3 % 4, t: SAMPLES[n % 3] };
            let (other, gap) = seams.across(own).filter(|_| !seams.is_collapsed(own.element, own.side))?;
            let [a, b] = [own, other].map(|at| normal(&nets[at.element], on_side(at.side, at.t)));
            Some([gap / size, a.cross(&b).norm().atan2(a.dot(&b)).to_degrees()])
        };
        let jumps = (0..12 * nets.len()).into_par_iter().filter_map(jump);
        let [gap, kink] = jumps.reduce(|| [0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);
        if gap > WIDEST_GAP {
            faults.push(format!("elements are apart by {gap:.1e} of the size"));
        }
        if let Some(n) = nets.par_iter().position_first(is_folded) {
            faults.push(format!("element {n} folds over near {}", tsolid_base::coordinates(nets[n].jet([0.5; 2])[0])));
        }
        let independent = is_independent(bezier);
        match independent {
            Some(true) => {}
            Some(false) => faults.push("the functions are linearly dependent".into()),
            None => faults.push("the functions are not shown to be linearly independent".into()),
        }
        let junctions = if let SplineSurface::TSpline(spline) = surface { Some(spline.mesh.junctions()) } else { None };
        Self {
            t_junctions: junctions.map(|counts| counts.0),
            crossings: junctions.map(|counts| counts.1),
            analysis_suitable: junctions.map(|counts| counts.1 == 0),
            partition_of_unity: unity_error(bezier),
            independent,
            boundary_sides: seams.boundary().len(),
            gap,
            kink_max_degrees: kink,
            faults,
        }
    }
}
