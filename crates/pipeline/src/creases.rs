//! Lays the sharp features on the root cells, and measures afterwards which of them the spline has kept.

use serde::{Deserialize, Serialize};
use tsolid_base::{CurveId, sorted_unique};
use tsolid_extraction::TSpline;
use tsolid_features::KeptCurve;
use tsolid_features::creases::{creased_roots, has_flat_cells, pad};
use tsolid_mesh::{Curve, Point, nearest_fraction};
use tsolid_optimize::{Guide, Target, pillow};
use tsolid_polycube::{Error, Polycube};
use tsolid_tmesh::{ControlMesh, TMesh};

use crate::Part;

/// The straight pieces that stand for a creased element edge when it is measured.
const PIECES: usize = 8;

/// A sharp curve of the mesh that the spline has rounded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LostCrease {
    /// Its middle, in the mesh's coordinates.
    pub place: [f64; 3],
    /// Its length, in the mesh's units.
    pub length: f64,
}

/// What became of the mesh's sharp curves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Creases {
    /// How many there are.
    pub found: usize,
    /// The share of their length that is kept; 1 if there are none.
    pub length_kept: f64,
    /// Those that are not kept whole, the longest first.
    pub lost: Vec<LostCrease>,
}

/// The root cells, with the features marked on them if the polycube is meant to keep those.
pub fn roots(polycube: &Polycube, part: &Part, tolerance: f64) -> Result<ControlMesh, Error> {
    let mut mesh = match &polycube.marks {
        Some(marks) => ControlMesh::roots(polycube).map(|mesh| mesh.marked(marks.clone())),
        None if polycube.keeps_creases && !part.features.curves.is_empty() => {
            creased_roots(polycube, &part.unit, &part.features, tolerance)
        }
        None => ControlMesh::roots(polycube),
    }?;
    mesh.is_fitted = polycube.is_fitted;
    Ok(mesh)
}

/// The mesh with a pillow layer if it needs one, with a further one round the patches that need it, and with the user's features marked.
pub fn layered(mesh: &ControlMesh, part: &Part) -> Result<ControlMesh, String> {
    if mesh.tmesh().marks().is_tetrahedral {
        return Ok(mesh.clone());
    }
    let is_needed = !mesh.tmesh().roots().is_pillowed() && has_flat_cells(mesh, &part.features);
    let pillowed = if is_needed { pillow(mesh) } else { Ok(mesh.clone()) };
    let mesh = pillowed.and_then(|mesh| pad(mesh, &part.features)).map_err(|error| error.to_string())?;
    if part.kept.is_empty() {
        return Ok(mesh);
    }
    let marks = part.kept.mark(&mesh).map_err(|error| error.explained(Some(&part.frame)))?;
    Ok(mesh.marked(marks))
}

/// The surface as a mesh with the marks of `tmesh` must meet it.
pub fn target(tmesh: &TMesh, part: &Part, tolerance: f64) -> Target {
    let lines = part.kept.curves.iter().map(KeptCurve::path).collect();
    part.target(tolerance).marked(&part.unit, &part.features, lines, tmesh.marks())
}

/// The straight pieces along the creased edges of the elements, each with its element and its curve.
fn pieces(tspline: &TSpline) -> Vec<(usize, CurveId, [Point; 2])> {
    let mut pieces = Vec::new();
    for face in tspline.boundary() {
        let span = tspline.spans[face.element];
        for (curve, along) in Guide::new(&tspline.tmesh, span.root, span.low, span.high, face.side).creases() {
            let patch = tspline.spline.net(face.element).patch(face.side);
            let piece = |n: usize| [n, n + 1].map(|n| patch.at(along(n as f64 / PIECES as f64)));
            pieces.extend((0..PIECES).map(|n| (face.element, curve, piece(n))));
        }
    }
    pieces
}

/// The share of the creases' length that is over a `distance` from its curve, and the elements that it lies on.
pub fn astray(tspline: &TSpline, part: &Part, distance: f64) -> (f64, Vec<usize>) {
    let (mut whole, mut off, mut elements) = (f64::MIN_POSITIVE, 0.0, Vec::new());
    for (element, curve, [a, b]) in pieces(tspline) {
        whole += (b - a).norm();
        if part.features.curves.get(curve.index()).is_some_and(|curve| (curve.nearest(a).point - a).norm() > distance) {
            off += (b - a).norm();
            elements.push(element);
        }
    }
    (off / whole, sorted_unique(elements))
}

/// A curve is kept if the spline has a crease within the tolerance of all of it.
pub fn measure(tspline: &TSpline, part: &Part, tolerance: f64) -> Creases {
    let (curves, all) = (&part.features.curves, pieces(tspline));
    let mut pieces: Vec<Vec<[Point; 2]>> = vec![Vec::new(); curves.len()];
    for (_, curve, piece) in all {
        pieces.get_mut(curve.index()).into_iter().for_each(|pieces| pieces.push(piece));
    }
    let gap = |point: Point, &[a, b]: &[Point; 2]| (a.lerp(&b, nearest_fraction(a, b, point)) - point).norm();
    let is_lost = |(curve, pieces): &(&Curve, &Vec<[Point; 2]>)| {
        !curve.samples(tolerance).all(|foot| pieces.iter().any(|piece| gap(foot.point, piece) <= tolerance))
    };
    let describe = |(curve, _): (&Curve, _)| {
        let middle = curve.samples(curve.length()).next().map_or(curve.points[0], |middle| middle.point);
        LostCrease { place: part.frame.to_input(middle).into(), length: curve.length() * part.frame.size }
    };
    let mut lost: Vec<LostCrease> = curves.iter().zip(&pieces).filter(is_lost).map(describe).collect();
    lost.sort_by(|a, b| b.length.total_cmp(&a.length));
    let length: f64 = lost.iter().map(|crease| crease.length / part.frame.size).sum();
    let length_kept = if curves.is_empty() { 1.0 } else { (1.0 - length / part.features.length()).max(0.0) };
    Creases { found: curves.len(), length_kept, lost }
}
