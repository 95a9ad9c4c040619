//! A new branch for a closed curve: a short column of cubes that stands on those beneath its region (Liu 2015, §4.3.2).

use tsolid_base::sorted_unique;
use tsolid_mesh::{Curve, Point, TriangleTree};
use tsolid_polycube::Skin;

use crate::draft::{Draft, NO_ROOM};
use crate::lines::{spread, strain};
use crate::{Fault, KeptCurve};

/// Rectangles are tried from this many of the vertices nearest to the curve, with at most this many faces a side.
const STARTS: usize = 150;
const WIDEST: usize = 16;
/// The width of the rings on both sides of a smooth curve, over the spacing of its vertices, and at most over its length.
const RING_WIDTH: [f64; 2] = [0.6, 0.06];
/// A pocket's wall costs a layer round the whole solid for each of its own.
const MOST_LAYERS: [f64; 2] = [2.0, 50.0];

/// The faces of a rectangle, and its outline, which is anticlockwise and repeats its first vertex.
struct Rectangle {
    faces: Vec<usize>,
    outline: Vec<u32>,
}

/// The rectangle of `counts` faces to the left of `first`, if the skin is a plain grid there.
fn rectangle(skin: &Skin, first: [u32; 2], [wide, high]: [usize; 2]) -> Option<Rectangle> {
    let rows = skin.rectangle(first, [wide, high])?;
    let sides = (0..wide).map(|i| [i, 0]).chain((0..high).map(|j| [wide, j]));
    let round = sides.clone().chain(sides.map(|[i, j]| [wide - i, high - j])).chain([[0, 0]]);
    Some(Rectangle { faces: skin.faces_of(&rows).collect(), outline: round.map(|[i, j]| rows[j][i]).collect() })
}

/// The rectangle whose outline moves least to lie on the curve, and the arc length at which that starts.
fn nearest_rectangle(draft: &Draft, path: &Curve) -> Option<(Rectangle, f64)> {
    let skin = &draft.skin;
    let mut starts: Vec<_> = skin.vertices().map(|v| (v, path.nearest(draft.at(v)))).collect();
    starts.sort_by(|a, b| (draft.at(a.0) - a.1.point).norm().total_cmp(&(draft.at(b.0) - b.1.point).norm()));
    let mut best: Option<(f64, Rectangle, f64)> = None;
    for &(from, foot) in starts.iter().take(STARTS) {
        for (to, wide) in skin.neighbours[from as usize].iter().flat_map(|&to| (1..=WIDEST).map(move |wide| (to, wide)))
        {
            for found in (1..=WIDEST).map_while(|high| rectangle(skin, [from, to], [wide, high])) {
                let girth: f64 =
                    found.outline.windows(2).map(|pair| (draft.at(pair[1]) - draft.at(pair[0])).norm()).sum();
                let is_taken = |&face: &usize| !skin.outlines[face].iter().all(|&v| draft.is_free(v));
                if found.faces.iter().any(is_taken) || (found.faces.len() > 1 && girth > 1.6 * path.length()) {
                    break;
                }
                let stops = spread(&found.outline, &draft.points, path, [foot.along, foot.along + path.length()]);
                // Four corners alone would lie on any curve, however much longer.
                let cost = strain(&stops, &draft.points) + ((path.length() - girth) / 8.0).powi(2);
                if best.as_ref().is_none_or(|best| cost < best.0) {
                    best = Some((cost, found, foot.along));
                }
            }
        }
    }
    best.map(|(_, rectangle, start)| (rectangle, start))
}

/// Adds the branch, and gives the rings of its vertices their targets.
///
/// A smooth curve is the middle ring of a branch of two layers: a closed parameter line, with the extraordinary points to either side.
pub fn add_branch(draft: &mut Draft, curve: &KeptCurve, tree: &TriangleTree) -> Result<(), Fault> {
    let path = curve.path();
    let (rectangle, start) =
        nearest_rectangle(draft, &path).ok_or(("has no cubes to stand on", Some(curve.points[0]), NO_ROOM))?;
    let stops = spread(&rectangle.outline, &draft.points, &path, [start, start + path.length()]);
    let spacing = path.length() / (stops.len() - 1) as f64;
    let is_pocket = curve.relief.dot(&path.normals.iter().map(|normals| normals[0]).sum::<Point>()) < 0.0;
    let layers = match curve.is_smooth() {
        true => 2,
        false => (curve.relief.norm() / spacing).round().clamp(1.0, MOST_LAYERS[usize::from(!is_pocket)]) as usize,
    };
    let place = |point: Point, layer: usize| {
        if !curve.is_smooth() {
            return point + curve.relief * if is_pocket { layers - layer } else { layer } as f64 / layers as f64;
        }
        let (foot, width) = (path.nearest(point), (RING_WIDTH[0] * spacing).min(RING_WIDTH[1] * path.length()));
        let chord = path.at(foot.along + spacing).point - path.at(foot.along - spacing).point;
        let inward = path.normals[foot.segment][0].cross(&chord).try_normalize(0.0).unwrap_or_default();
        tree.closest(point + inward * (width * (layer as f64 - 1.0))).map_or(point, |hit| hit.point)
    };
    let mut rings = vec![rectangle.outline];
    let mut top = Vec::from_iter(rectangle.faces.iter().map(|&face| [0, 1].map(|n| draft.skin.outlines[face][n])));
    for layer in 0..layers {
        let mut faces: Vec<usize> = top.iter().map(|&edge| draft.skin.sides(edge)[0]).collect();
        if is_pocket {
            // The pocket's floor and walls stay, and everything else rises.
            let is_wall =
                |face: &usize| draft.skin.outlines[*face].iter().all(|v| rings.iter().any(|ring| ring.contains(v)));
            let is_new_wall =
                |face: &usize| is_wall(face) && !draft.skin.outlines[*face].iter().all(|v| rings[layer].contains(v));
            faces = (0..draft.skin.faces.len()).filter(|face| !faces.contains(face) && !is_new_wall(face)).collect();
        }
        let twins = draft.cover(&faces)?;
        top.iter_mut().filter(|_| !is_pocket).for_each(|edge| *edge = edge.map(|v| twins[&v]));
        rings.push(rings[layer].iter().map(|v| twins.get(v).copied().unwrap_or(*v)).collect());
    }
    // The region's own vertices start where it will be, so that they are projected onto it and not onto its wall.
    let inner = sorted_unique(top.iter().flat_map(|&edge| draft.skin.left_of(edge)));
    inner.into_iter().for_each(|v| draft.points[v as usize] += curve.relief);
    for (layer, ring) in rings.iter().enumerate() {
        draft.targets.extend(ring.iter().zip(&stops).map(|(&v, stop)| (v, place(stop.place, layer))));
    }
    Ok(())
}
