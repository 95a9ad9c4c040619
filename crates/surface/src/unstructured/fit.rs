//! The spline on a mesh that interpolates a given surface at its Greville points.

use rustc_hash::FxHashMap;
use tsolid_bezier::Point;
use tsolid_bezier::bivariate::BezierSurface;

use super::basis::Dof;
use super::extraction::{Extracted, extract};
use super::lattice::{CORNERS, Square};
use super::{Smoothness, Space, Stored, Unstructured};
use crate::Error;

/// The eigenvalues of the collocation lie between about 1/16 and 1, so this step shrinks every error by a tenth.
const RELAXATION: f64 = 1.6;
const MOST_SWEEPS: usize = 400;
/// The sweeps end when the residual is this share of the coordinates.
const SETTLED: f64 = 1e-14;

/// A face and parameters in it.
pub type Site = (u32, [f64; 2]);
/// The element of each cell.
type Numbers = FxHashMap<Square, usize>;

impl Square {
    /// The site at some parameters of this square.
    pub fn site(self, at: [f64; 2]) -> Site {
        (self.face, [0, 1].map(|a| (f64::from(self.at[a]) + at[a]) / f64::from(1 << self.level)))
    }
}

impl Unstructured {
    /// Interpolates `target` in the design space, or its mean where faces disagree. `points` only serve messages.
    ///
    /// No face may have an extraordinary point and another or a boundary vertex.
    pub(crate) fn interpolating(
        points: Vec<[f64; 3]>,
        faces: Vec<[u32; 4]>,
        smoothness: Smoothness,
        target: impl Fn(Site) -> Point,
    ) -> Result<Self, Error> {
        let stored = Stored { smoothness, space: Space::Design, points, faces, rim: Vec::new(), split: Vec::new() };
        let mut surface = Self::try_from(stored)?;
        let (quads, Extracted { bezier, cells, dofs }) = (&surface.quads, extract(&surface)?);
        let elements: Numbers = cells.into_iter().zip(0..).collect();
        let (mut numbers, mut rows, mut targets) = (FxHashMap::default(), Vec::new(), Vec::new());
        for dof in dofs {
            let Dof::Node(node) = dof else { continue };
            let greville = |(cell, offset): (Square, [i32; 2])| {
                (cell, [0, 1].map(|axis| greville(quads.open_ends(cell, axis), offset[axis])))
            };
            let sites: Vec<_> = quads.around(node, false).into_iter().map(greville).collect();
            numbers.insert(node, rows.len());
            rows.push(values(&bezier, &elements, sites[0]));
            targets.push(sites.iter().map(|&(cell, at)| target((cell.face, at))).sum::<Point>() / sites.len() as f64);
        }
        let solution = solve(&rows, &targets);
        let point = |node| <[f64; 3]>::from(solution[numbers[&node]]);
        for (face, vertices) in (0..).zip(&quads.faces) {
            for (&vertex, corner) in vertices.iter().zip(CORNERS) {
                surface.points[vertex as usize] = point(quads.node(Square::whole(face), corner));
            }
        }
        surface.rim = quads.rim().into_iter().map(point).collect();
        Ok(surface)
    }
}

fn greville(is_open: [bool; 2], offset: i32) -> f64 {
    match (offset, is_open) {
        (0, [true, _]) => 1.0 / 3.0,
        (1, [_, true]) => 2.0 / 3.0,
        _ => offset.clamp(0, 1).into(),
    }
}

/// The functions at a Greville point. In a face that has been quartered, that is a corner.
fn values(bezier: &BezierSurface, elements: &Numbers, (cell, at): (Square, [f64; 2])) -> Vec<(usize, f64)> {
    let quarter = || &elements[&Square { level: 1, at: at.map(|x| x as i32), ..cell }];
    let element = *elements.get(&cell).unwrap_or_else(quarter);
    let pairs = bezier.elements()[element].functions.iter().zip(bezier.basis(element, at));
    pairs.map(|(&function, jet)| (function as usize, jet[0])).filter(|pair| pair.1 != 0.0).collect()
}

/// Richardson's iteration, which moves each control point by the error at its own site.
fn solve(rows: &[Vec<(usize, f64)>], targets: &[Point]) -> Vec<Point> {
    let largest = |points: &[Point]| points.iter().map(|point| point.amax()).fold(0.0, f64::max);
    let (mut points, enough) = (targets.to_vec(), SETTLED * largest(targets));
    for _ in 0..MOST_SWEEPS {
        let error =
            |(row, &target): (&Vec<(usize, f64)>, &Point)| row.iter().fold(target, |e, &(n, x)| e - points[n] * x);
        let errors: Vec<Point> = rows.iter().zip(targets).map(error).collect();
        if largest(&errors) <= enough {
            break;
        }
        points.iter_mut().zip(errors).for_each(|(point, error)| *point += error * RELAXATION);
    }
    points
}
