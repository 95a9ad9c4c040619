//! The faces of a surface, found by growing regions on fitted primitives.

mod cone;
mod dual;
mod primitives;

use tsolid_base::sorted_unique;

use self::dual::{Dual, NONE};
use self::primitives::{ENCLOSED, Search};
use crate::Surface;
use crate::sharp::Hinge;

/// The mean normal of a cylinder that turns by 120° is this long. One that turns further is no fillet.
const FILLET_FLATNESS: f64 = 0.82;
/// A face on a scan counts as machined from this share of the area. Noise encloses smaller ones.
const SMALLEST_MACHINED: f64 = 0.005;
/// A plane counts from this share if it has no gap in its rim, as on the end of a long rod with few sides.
const SMALLEST_CAP: f64 = 0.0002;
const GAPLESS: f64 = 0.999;
/// It also has this many triangles, since a few lie on a primitive by chance.
const FEWEST_MACHINED: usize = 6;

/// The shape of a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaceKind {
    /// Flat.
    Plane,
    /// A circular cylinder.
    Cylinder,
    /// A circular cone.
    Cone,
    /// A fillet or rounding, which joins larger faces without a sharp edge.
    Blend,
    /// Any other shape.
    Free,
}

/// A surface divided into faces. No face reaches across a sharp edge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Segments {
    /// For each triangle, its face.
    pub faces: Vec<u32>,
    /// For each face, its shape.
    pub kinds: Vec<FaceKind>,
}

fn primitives<'a>(dual: &'a Dual) -> Search<'a> {
    let mut search = Search::planes(dual);
    search.add_cones();
    search.add_cuts();
    search
}

impl Segments {
    /// Divides `surface`, in time nearly linear in its triangles.
    pub fn new(surface: &Surface) -> Self {
        let dual = Dual::new(surface, &surface.hinges());
        let Search { mut labels, mut faces, .. } = primitives(&dual);
        for &seed in &dual.seeds {
            if labels[seed as usize] == NONE {
                faces.push((FaceKind::Free, dual.grow(&mut labels, seed, faces.len() as u32, |_| true)));
            }
        }
        let areas: Vec<f64> = faces.iter().map(|face| dual.area(&face.1)).collect();
        let joins_larger = |region: &[u32]| {
            let smooth = dual.rim(&labels, region).filter(|link| !link.is_sharp);
            let beside = sorted_unique(smooth.map(|link| labels[link.to as usize] as usize));
            beside.len() > 1 && beside.iter().map(|&face| areas[face]).sum::<f64>() > dual.area(region)
        };
        let kind = |(kind, region): &(FaceKind, Vec<u32>)| match kind {
            FaceKind::Free if joins_larger(region) => FaceKind::Blend,
            FaceKind::Cylinder if dual.mean_normal(region).norm() > FILLET_FLATNESS && joins_larger(region) => {
                FaceKind::Blend
            }
            _ => *kind,
        };
        Self { kinds: faces.iter().map(kind).collect(), faces: labels }
    }
}

/// The rims of the sizeable planes, cylinders and cones that sharp edges enclose, with their gaps closed.
pub(crate) fn machined_rims(surface: &Surface, hinges: &[Hinge]) -> Vec<[u32; 2]> {
    let dual = Dual::new(surface, hinges);
    let Search { labels, faces, .. } = primitives(&dual);
    let is_machined = |(kind, region): &(FaceKind, Vec<u32>)| {
        let (share, sharp) = (dual.area(region) / dual.total_area, || dual.sharp_share(&labels, region));
        let is_cap = || *kind == FaceKind::Plane && share > SMALLEST_CAP && sharp() > GAPLESS;
        region.len() >= FEWEST_MACHINED && (is_cap() || (share > SMALLEST_MACHINED && sharp() > ENCLOSED))
    };
    let machined: Vec<bool> = faces.iter().map(is_machined).collect();
    let is_rim = |hinge: &&Hinge| {
        let [a, b] = hinge.sides.map(|t| labels[t as usize] as usize);
        a != b && [a, b].iter().any(|&face| machined.get(face) == Some(&true))
    };
    hinges.iter().filter(is_rim).map(|hinge| hinge.ends).collect()
}
