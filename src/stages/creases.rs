//! Lays the sharp features on the root cells, and measures afterwards which of them the spline has kept.

use tsolid_extraction::TSpline;
use tsolid_features::KeptCurve;
use tsolid_features::creases::{creased_roots, pad};
use tsolid_mesh::{Curve, Point, nearest_fraction};
use tsolid_optimize::{Guide, Target, pillow};
use tsolid_polycube::{Error, Polycube};
use tsolid_tmesh::{ControlMesh, TMesh};

use super::features::explain;
use super::mesh::Input;
use crate::{Creases, LostCrease};

/// The straight pieces that stand for a creased element edge when it is measured.
const PIECES: usize = 8;

/// The root cells, with the features marked on them if the polycube is meant to keep those.
pub fn roots(polycube: &Polycube, input: &Input, tolerance: f64) -> Result<ControlMesh, Error> {
    match polycube.keeps_creases && !input.features.curves.is_empty() {
        true => creased_roots(polycube, &input.unit, &input.features, tolerance),
        false => ControlMesh::roots(polycube),
    }
}

/// The mesh with its pillow layer, with a further one round the patches that need it, and with the user's features marked.
pub fn layered(mesh: &ControlMesh, input: &Input) -> Result<ControlMesh, String> {
    let pillowed = if mesh.tmesh().roots().is_pillowed() { Ok(mesh.clone()) } else { pillow(mesh) };
    let mesh = pillowed.and_then(|mesh| pad(mesh, &input.features)).map_err(|error| error.to_string())?;
    if input.kept.is_empty() {
        return Ok(mesh);
    }
    let marks = input.kept.mark(&mesh).map_err(|error| explain(&error, Some(&input.frame)))?;
    Ok(mesh.marked(marks))
}

/// The surface as a mesh with the marks of `tmesh` must meet it.
pub fn target(tmesh: &TMesh, input: &Input, tolerance: f64) -> Target {
    let lines = input.kept.curves.iter().map(KeptCurve::path).collect();
    input.target(tolerance).marked(&input.unit, &input.features, lines, tmesh.marks())
}

/// A curve is kept if the spline has a crease within the tolerance of all of it.
pub fn measure(tspline: &TSpline, input: &Input, tolerance: f64) -> Creases {
    let curves = &input.features.curves;
    let mut pieces: Vec<Vec<[Point; 2]>> = vec![Vec::new(); curves.len()];
    for face in tspline.boundary() {
        let span = tspline.spans[face.element];
        for (curve, along) in Guide::new(&tspline.tmesh, span.root, span.low, span.high, face.side).creases() {
            let patch = tspline.spline.net(face.element).patch(face.side);
            let piece = |n: usize| [n, n + 1].map(|n| patch.at(along(n as f64 / PIECES as f64)));
            pieces.get_mut(curve as usize).into_iter().for_each(|pieces| pieces.extend((0..PIECES).map(piece)));
        }
    }
    let gap = |point: Point, &[a, b]: &[Point; 2]| (a.lerp(&b, nearest_fraction(a, b, point)) - point).norm();
    let is_lost = |(curve, pieces): &(&Curve, &Vec<[Point; 2]>)| {
        !curve.samples(tolerance).all(|foot| pieces.iter().any(|piece| gap(foot.point, piece) <= tolerance))
    };
    let describe = |(curve, _): (&Curve, _)| LostCrease {
        place: input
            .frame
            .to_input(curve.samples(curve.length()).next().map_or(curve.points[0], |middle| middle.point))
            .into(),
        length: curve.length() * input.frame.size,
    };
    let mut lost: Vec<LostCrease> = curves.iter().zip(&pieces).filter(is_lost).map(describe).collect();
    lost.sort_by(|a, b| b.length.total_cmp(&a.length));
    let length: f64 = lost.iter().map(|crease| crease.length / input.frame.size).sum();
    let length_kept = if curves.is_empty() { 1.0 } else { (1.0 - length / input.features.length()).max(0.0) };
    Creases { found: curves.len(), length_kept, lost }
}
