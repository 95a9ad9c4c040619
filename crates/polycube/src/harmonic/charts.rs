//! Lays tubes and caps flat by harmonic maps, which convex weights and straight sides keep free of folds.

use rustc_hash::FxHashMap;
use tsolid_base::arc_lengths;
use tsolid_field::Laplacian;

use super::cutting::CutMesh;
use super::levels::Rim;
use crate::Error;
use crate::map::Chart;

/// How far round its rim each vertex is, in turns from the middle of the first path, by chord length along each path.
///
/// The first path takes `first_share` of the turn, or else its share of the length.
pub fn turns(mesh: &CutMesh, rim: &Rim, first_share: Option<f64>) -> Vec<f64> {
    let closed = rim.vertices.iter().chain(rim.vertices.first());
    let lengths = arc_lengths(&closed.map(|&v| mesh.position(v)).collect::<Vec<_>>());
    let (first, total) = (lengths[rim.second_path], lengths[rim.vertices.len()]);
    let share = first_share.unwrap_or(first / total);
    let turn = |length: f64| {
        if length < first { share * length / first } else { share + (1.0 - share) * (length - first) / (total - first) }
    };
    lengths[..rim.vertices.len()].iter().map(|&length| turn(length) - 0.5 * share).collect()
}

/// Maps the tube between two rims to a cylinder of period 1 and height 1, with the rims at the given turns.
pub fn tube_chart(mesh: &CutMesh, rims: [&Rim; 2], turns: [&[f64]; 2]) -> Result<Chart, Error> {
    let region = mesh.region(rims[0].closing_edge())?;
    // The seam runs through triangles from one closing edge to the other. The turn count jumps on the edges it crosses.
    let entries: FxHashMap<usize, [u32; 2]> = region.iter().copied().collect();
    let [first, last] = rims[1].closing_edge();
    let mut edge = [last, first];
    let mut seam = FxHashMap::default();
    for _ in 0..=region.len() {
        seam.extend([(edge, 1.0), ([edge[1], edge[0]], -1.0)]);
        if edge == rims[0].closing_edge() {
            break;
        }
        edge =
            *entries.get(&mesh.left_of([edge[1], edge[0]])?).ok_or(Error::Layout("a tube does not join its rims"))?;
    }
    let mut fixed = vec![None; mesh.vertices.len()];
    for end in 0..2 {
        rims[end].vertices.iter().zip(turns[end]).for_each(|(&v, &turn)| fixed[v as usize] = Some([turn, end as f64]));
    }
    flatten(mesh, &region, &fixed, &seam)
}

/// Maps the disc beyond a cap's rim to the convex polygon on which its vertices lie at `places`.
pub fn cap_chart(mesh: &CutMesh, rim: &Rim, places: impl Iterator<Item = [f64; 2]>) -> Result<Chart, Error> {
    let [from, to] = rim.closing_edge();
    let mut fixed = vec![None; mesh.vertices.len()];
    rim.vertices.iter().zip(places).for_each(|(&v, place)| fixed[v as usize] = Some(place));
    flatten(mesh, &mesh.region([to, from])?, &fixed, &FxHashMap::default())
}

fn flatten(
    mesh: &CutMesh,
    region: &[(usize, [u32; 2])],
    fixed: &[Option<[f64; 2]>],
    seam: &FxHashMap<[u32; 2], f64>,
) -> Result<Chart, Error> {
    let triangles: Vec<[u32; 3]> = region.iter().map(|&(index, _)| mesh.triangles[index]).collect();
    let jump = |from: u32, to: u32| seam.get(&[from, to]).copied().unwrap_or(0.0);
    let flat = Laplacian::new(&mesh.vertices, &triangles).solve(fixed, |from, to| [jump(from, to), 0.0])?;
    let coordinates =
        triangles.iter().map(|t| t.map(|v| [flat[v as usize][0] + jump(t[0], v), flat[v as usize][1]])).collect();
    Ok(Chart { periodic: !seam.is_empty(), triangles, coordinates })
}
