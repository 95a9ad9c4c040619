//! Fits the nominal lengths of the elements to the solid, so that their distortion does not push on its surface.
//!
//! A column is a row of roots, face to face, that runs from boundary to boundary or closes on itself. If its cells
//! together want to be longer than the solid is there, as across a thin wall, they press the surface outward. So the
//! nominal lengths along each column are scaled to add up to its present length, and cells become flat or long.

use tsolid_base::DisjointSets;
use tsolid_polycube::Complex;

/// The power of its present length that a column follows. The little that is left keeps it from drifting.
const FOLLOWING: f64 = 0.9;
/// The least and the most that a column is scaled by, so that a collapsed one opens again.
const SCALES: [f64; 2] = [0.02, 10.0];

/// The column that an element lies in along one axis, and the share of its cross section that the element has.
#[derive(Clone, Copy)]
pub struct Column {
    pub number: u32,
    pub section: f32,
}

/// For each root, its column along each axis.
pub fn root_columns(roots: &Complex) -> Vec<[u32; 3]> {
    let count = roots.cells().len();
    let mut columns = DisjointSets::new(3 * count);
    for (cell, side) in (0..count as u32).flat_map(|cell| (0..6).map(move |side| (cell, side))) {
        let Some(other) = roots.neighbour(cell, side) else { continue };
        let theirs = (0..6).find(|&theirs| roots.neighbour(other, theirs) == Some(cell)).unwrap_or(side);
        columns.join(3 * cell as usize + side / 2, 3 * other as usize + theirs / 2);
    }
    columns.labels().1.as_chunks::<3>().0.iter().map(|labels| labels.map(|label| label as u32)).collect()
}

/// The factor for each column, from the columns, the nominal lengths and the present lengths of every element.
pub fn column_scales(elements: impl Iterator<Item = ([Column; 3], [f32; 3], [f32; 3])>) -> Vec<f32> {
    let mut sums: Vec<[f64; 2]> = Vec::new();
    for (columns, nominal, present) in elements {
        for (a, Column { number, section }) in columns.into_iter().enumerate() {
            sums.resize(sums.len().max(number as usize + 1), [0.0; 2]);
            sums[number as usize][0] += f64::from(section * present[a]);
            sums[number as usize][1] += f64::from(section * nominal[a]);
        }
    }
    sums.into_iter()
        .map(|[present, nominal]| (present / nominal).powf(FOLLOWING).clamp(SCALES[0], SCALES[1]) as f32)
        .collect()
}
