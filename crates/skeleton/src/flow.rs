//! Mean curvature flow, stopped wherever the surface has become a curve (Tagliasacchi et al. 2012).

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Mat, Side};
use tsolid_mesh::{Point, Shrinking, Surface};

use crate::Error;

/// Each step is this much longer than the last, as the parts that are still thick move more slowly.
const GROWTH: f64 = 1.35;
/// A ball of unit diameter vanishes at 1/16.
const LONGEST_STEP: f64 = 0.25;
/// Edges shorter than this share of the spacing are collapsed.
const SHORTEST: f64 = 0.7;
/// Keeps the system positive definite on degenerate triangles.
const LEAST_WEIGHT: f64 = 1e-3;

/// One implicit step: `(M + time L) x' = M x`, with lumped masses and cotangent weights.
fn step(mesh: &mut Shrinking, time: f64, least_mass: f64) -> Option<()> {
    let count = mesh.points.len();
    let mut masses = vec![least_mass; count];
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|v| mesh.points[v as usize]);
        triangle.iter().for_each(|&v| masses[v as usize] += (b - a).cross(&(c - a)).norm() / 6.0);
    }
    let mut right = Mat::from_fn(count, 3, |v, c| masses[v] * mesh.points[v][c]);
    let mut entries = Vec::new();
    for [a, b] in mesh.edges() {
        let weight = time * (0.5 * mesh.cotangents(a, b, mesh.wings(a, b)?)).max(LEAST_WEIGHT);
        for [v, other] in [[a, b], [b, a]].map(|edge| edge.map(|v| v as usize)) {
            if mesh.pinned[v] {
                continue;
            }
            masses[v] += weight;
            if mesh.pinned[other] {
                (0..3).for_each(|c| right[(v, c)] += weight * mesh.points[other][c]);
            } else if v > other {
                entries.push(Triplet::new(v, other, -weight));
            }
        }
    }
    entries.extend(masses.iter().enumerate().map(|(v, &diagonal)| Triplet::new(v, v, diagonal)));
    let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(count, count, &entries).ok()?;
    let moved = matrix.sp_cholesky(Side::Lower).ok()?.solve(&right);
    mesh.points = (0..count).map(|v| Point::from_fn(|c, _| moved[(v, c)])).collect();
    mesh.points.iter().all(|point| point.sum().is_finite()).then_some(())
}

/// The vertices and triangles of one `shell` when it has no thickness left, resolved to about `spacing`.
pub fn contract(shell: &Surface, spacing: f64) -> Result<(Vec<Point>, Vec<[u32; 3]>), Error> {
    let mut mesh = Shrinking::new(&shell.bisected(2.0 * spacing));
    let times = std::iter::successors(Some(0.25 * spacing * spacing), |time| Some(time * GROWTH));
    for time in times.take_while(|&time| time < LONGEST_STEP).take(100) {
        mesh.remesh(SHORTEST * spacing);
        mesh.compact();
        if mesh.points.len() <= 4 || !mesh.pinned.contains(&false) {
            break;
        }
        step(&mut mesh, time, 1e-4 * spacing * spacing).ok_or(Error::Flow)?;
    }
    let triangles = mesh.triangles();
    Ok((mesh.points, triangles))
}
