//! The discrete Laplace equation with mean-value weights (Floater 2003).
//!
//! The paper's cotangent weights go negative on obtuse triangles, which gives false extrema and folded maps. Mean-value
//! weights are always positive and still reproduce linear functions on a plane.

use tsolid_mesh::Point;

use crate::{Error, elimination};

/// Bounds on tan(angle / 2), which keep the system regular on degenerate triangles.
const HALF_ANGLE_TANGENTS: (f64, f64) = (1e-4, 1e4);

/// Each vertex as a convex combination of its neighbours.
#[derive(Clone, Debug)]
pub struct Laplacian {
    weights: Vec<Vec<(u32, f64)>>,
}

impl Laplacian {
    /// The operator on `triangles`, which need not use every vertex or be closed.
    pub fn new(vertices: &[Point], triangles: &[[u32; 3]]) -> Self {
        let mut weights: Vec<Vec<(u32, f64)>> = vec![Vec::new(); vertices.len()];
        for &[a, b, c] in triangles {
            for [v, p, q] in [[a, b, c], [b, c, a], [c, a, b]] {
                let edges = [p, q].map(|to| vertices[to as usize] - vertices[v as usize]);
                let tangent =
                    (0.5 * edges[0].angle(&edges[1])).tan().clamp(HALF_ANGLE_TANGENTS.0, HALF_ANGLE_TANGENTS.1);
                let row = &mut weights[v as usize];
                for (to, edge) in [p, q].into_iter().zip(edges) {
                    let weight = tangent / edge.norm().max(1e-14);
                    match row.iter_mut().find(|entry| entry.0 == to) {
                        Some(entry) => entry.1 += weight,
                        None => row.push((to, weight)),
                    }
                }
            }
        }
        for row in &mut weights {
            let total: f64 = row.iter().map(|entry| entry.1).sum();
            row.iter_mut().for_each(|entry| entry.1 /= total);
        }
        Self { weights }
    }

    /// Extends the `fixed` values harmonically.
    ///
    /// `jump(from, to)` is added to the value at `to` as seen from `from`, which lets a function wind round a tube.
    pub fn solve<const C: usize>(
        &self,
        fixed: &[Option<[f64; C]>],
        jump: impl Fn(u32, u32) -> [f64; C],
    ) -> Result<Vec<[f64; C]>, Error> {
        let free = Vec::from_iter((0..fixed.len()).filter(|&v| fixed[v].is_none() && !self.weights[v].is_empty()));
        let mut values: Vec<[f64; C]> = fixed.iter().map(|value| value.unwrap_or([0.0; C])).collect();
        if free.is_empty() {
            return Ok(values);
        }
        let mut unknown = vec![0; fixed.len()];
        free.iter().enumerate().for_each(|(n, &v)| unknown[v] = n);
        let (mut rows, mut right) = (vec![Vec::new(); free.len()], vec![[0.0; C]; free.len()]);
        for (n, &v) in free.iter().enumerate() {
            for &(to, weight) in &self.weights[v] {
                let offset = jump(v as u32, to);
                (0..C).for_each(|c| right[n][c] += weight * (values[to as usize][c] + offset[c]));
                if fixed[to as usize].is_none() {
                    rows[n].push((unknown[to as usize], -weight));
                }
            }
        }
        let solution = elimination::solve(&rows, &right).ok_or(Error::Singular)?;
        free.iter().zip(solution).for_each(|(&v, value)| values[v] = value);
        if values.as_flattened().iter().all(|x| x.is_finite()) { Ok(values) } else { Err(Error::Singular) }
    }
}
