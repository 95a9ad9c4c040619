//! Transformation matrices (124).

use super::sections::{Entry, File};
use super::{Fault, malformed};

/// The longest chain of entities that each refer to the next. Only a cycle comes near it.
pub(super) const MOST_DEPTH: usize = 32;

/// `points` moved by the matrix of `entry`, then by that matrix's own, and so on.
pub(super) fn placed(file: &File, entry: &Entry, points: &[[f64; 4]]) -> Result<Vec<[f64; 4]>, Fault> {
    let (mut points, mut owner) = (points.to_vec(), entry);
    for _ in 0..MOST_DEPTH {
        file.spend(points.len(), entry)?;
        if owner.matrix == 0 {
            return Ok(points);
        }
        owner = file.entry(owner.matrix, owner.line)?;
        if owner.kind != 124 {
            return Err(owner.unsupported("transformation"));
        }
        let rows: [f64; 12] = file.parameters(owner)?.array()?;
        for point in &mut points {
            let [x, y, z] = [0, 4, 8].map(|row| rows[row + 3] + (0..3).map(|c| rows[row + c] * point[c]).sum::<f64>());
            *point = [x, y, z, point[3]];
        }
    }
    Err(malformed(entry.line, format!("the matrices of entity {} refer to each other in a cycle", entry.number)).into())
}
