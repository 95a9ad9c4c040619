//! What the sharp features ask of each boundary face and each control point.

use nalgebra::Matrix3;
use tsolid_mesh::Point;
use tsolid_tmesh::{Site, Stratum, TMesh};

use crate::Target;

/// Planes whose normals are nearer to dependent than this meet too obliquely to fix a line or a point.
const OBLIQUE: f64 = 1e-3;

/// Where a boundary face belongs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guide {
    pub(crate) region: u32,
    /// The curves along its edges at `s` = 0 and 1, and at `t` = 0 and 1.
    curves: [Option<u32>; 4],
}

impl Guide {
    /// The guide for a side of the box from `low` to `high` in `root`.
    pub fn new(tmesh: &TMesh, root: u32, low: [i32; 3], high: [i32; 3], side: usize) -> Self {
        let (axis, end) = (side / 2, side % 2);
        let axes = [(axis + 2 - end) % 3, (axis + 1 + end) % 3];
        let curve = |edge: usize| {
            let mut at = low;
            at[axis] = [low, high][end][axis];
            at[axes[edge / 2]] = [low, high][edge % 2][axes[edge / 2]];
            tmesh.curve_along(Site { cell: root, at }, axes[1 - edge / 2])
        };
        Self { region: tmesh.marks().region(root, side), curves: std::array::from_fn(curve) }
    }

    /// Each sharp curve along an edge of the face, with the map from 0..1 along that edge to the face's parameters.
    pub fn creases(self) -> impl Iterator<Item = (u32, impl Fn(f64) -> [f64; 2])> {
        let along = |edge: usize| move |t: f64| if edge < 2 { [(edge % 2) as f64, t] } else { [t, (edge % 2) as f64] };
        (0..4).filter_map(move |edge| Some((self.curves[edge]?, along(edge))))
    }
}

/// Moves a control point onto its corner or its flat regions, and returns the projection onto the ways it may still move.
///
/// A region's shape depends on its own control points alone, so it then stays exactly flat.
pub fn confine(position: &mut Point, strata: &[Stratum], target: &Target) -> Matrix3<f64> {
    let (mut normals, mut offsets) = (Matrix3::zeros(), Point::zeros());
    for &stratum in strata {
        match stratum {
            Stratum::Corner(corner) => {
                *position = target.features.corners.get(corner as usize).copied().unwrap_or(*position);
                return Matrix3::zeros();
            }
            Stratum::Region(region) => {
                if let Some(plane) = target.region(region).plane {
                    normals += plane.normal * plane.normal.transpose();
                    offsets += plane.normal * plane.normal.dot(&(plane.point - *position));
                }
            }
            Stratum::Curve(_) => {}
        }
    }
    if normals == Matrix3::zeros() {
        return Matrix3::identity();
    }
    let inverse = normals.pseudo_inverse(OBLIQUE).unwrap_or_default();
    *position += inverse * offsets;
    Matrix3::identity() - inverse * normals
}
