//! What the sharp features ask of each boundary face and each control point.

use nalgebra::Matrix3;
use tsolid_base::{CurveId, LineId, RegionId};
use tsolid_mesh::{Curve, Point};
use tsolid_tmesh::{Site, Stratum, TMesh};

use crate::Target;

/// Planes whose normals are nearer to dependent than this meet too obliquely to fix a line or a point.
const OBLIQUE: f64 = 1e-3;
/// A point of split tetrahedra is not moved further than this many tolerances to reach its planes.
const FARTHEST_PLANE: f64 = 0.5;

/// Where a boundary face belongs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guide {
    pub(crate) region: RegionId,
    /// The curves along its edges at `s` = 0 and 1, and at `t` = 0 and 1.
    curves: [Option<CurveId>; 4],
    /// The same for curves that are no creases.
    lines: [Option<LineId>; 4],
    /// The pin at each corner `s + 2t`.
    pins: [Option<u32>; 4],
}

/// Each of `curves`, with the map from 0..1 along its edge to the face's parameters.
fn along_edges<T: Copy>(curves: [Option<T>; 4]) -> impl Iterator<Item = (T, impl Fn(f64) -> [f64; 2])> {
    let along = |edge: usize| move |t: f64| if edge < 2 { [(edge % 2) as f64, t] } else { [t, (edge % 2) as f64] };
    (0..4).filter_map(move |edge| Some((curves[edge]?, along(edge))))
}

impl Guide {
    /// The guide for a side of the box from `low` to `high` in `root`.
    pub fn new(tmesh: &TMesh, root: u32, low: [i32; 3], high: [i32; 3], side: usize) -> Self {
        let (axis, end) = (side / 2, side % 2);
        let axes = [(axis + 2 - end) % 3, (axis + 1 + end) % 3];
        let corner = |corner: usize| {
            let mut at = [low, high][end];
            (0..2).for_each(|n| at[axes[n]] = [low, high][corner >> n & 1][axes[n]]);
            Site { cell: root, at }
        };
        let edges = [(0, 1), (1, 1), (0, 0), (2, 0)].map(|(start, along)| (corner(start), axes[along]));
        Self {
            region: tmesh.marks().region(root, side),
            curves: edges.map(|(site, axis)| tmesh.curve_along(site, axis)),
            lines: edges.map(|(site, axis)| tmesh.line_along(site, axis)),
            pins: std::array::from_fn(|n| tmesh.pin_at(corner(n))),
        }
    }

    /// Each sharp curve along an edge of the face, with the map from 0..1 along that edge to the face's parameters.
    pub fn creases(self) -> impl Iterator<Item = (CurveId, impl Fn(f64) -> [f64; 2])> {
        along_edges(self.curves)
    }

    /// The same for every curve that an edge must follow.
    pub(crate) fn curves(self, target: &Target) -> impl Iterator<Item = (&Curve, impl Fn(f64) -> [f64; 2])> {
        let sharp = self.curves.map(|curve| target.features.curves.get(curve?.index()));
        along_edges(sharp).chain(along_edges(self.lines.map(|line| target.lines.get(line?.index()))))
    }

    /// The parameters of each corner that is pinned, and its point.
    pub(crate) fn pins(self, target: &Target) -> impl Iterator<Item = ([f64; 2], Point)> {
        (0..4).filter_map(move |n| Some(([(n % 2) as f64, (n / 2) as f64], *target.pins.get(self.pins[n]? as usize)?)))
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
                *position = target.features.corners.get(corner.index()).copied().unwrap_or(*position);
                return Matrix3::zeros();
            }
            Stratum::Region(region) => {
                if let Some([point, normal]) = target.region(region).plane {
                    normals += normal * normal.transpose();
                    offsets += normal * normal.dot(&(point - *position));
                }
            }
            Stratum::Curve(_) => {}
        }
    }
    if normals == Matrix3::zeros() {
        return Matrix3::identity();
    }
    let inverse = normals.pseudo_inverse(OBLIQUE).unwrap_or_default();
    // Where a narrow face is left out, the planes beside it may meet far away.
    if target.is_tetrahedral && (inverse * offsets).norm() > FARTHEST_PLANE * target.tolerance {
        return Matrix3::identity();
    }
    *position += inverse * offsets;
    Matrix3::identity() - inverse * normals
}
