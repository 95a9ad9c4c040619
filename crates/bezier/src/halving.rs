//! Cuts Bézier elements in two, which changes no function.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::bernstein::half;
use crate::sharing::rounded;
use crate::{Element, Row, Spline};

/// Factors are kept where they give a row to within this.
const NOISE: f64 = 1e-15;

impl Spline {
    /// The same spline with some elements halved along some axes. `cuts` has such pairs.
    ///
    /// With it comes the old number of each element.
    pub fn halved(mut self, cuts: &[(usize, usize)]) -> (Self, Vec<usize>) {
        let (mut parents, mut known) = (Vec::new(), FxHashMap::default());
        let (mut rows, mut elements, cuts) = (self.take_rows(), Vec::new(), BTreeSet::from_iter(cuts));
        for (n, element) in self.elements().iter().enumerate() {
            let mut pieces = vec![element.rows.clone()];
            for axis in (0..3).filter(|&axis| cuts.contains(&(n, axis))) {
                let mut cut = |row: u32, upper: bool| {
                    *known.entry((row, axis, upper)).or_insert_with(|| {
                        rows.push(match Row::compact(&half(&rows[row as usize].dense(), axis, upper), NOISE) {
                            Row::Dense(values) => Row::Dense(values.into_iter().map(rounded).collect()),
                            product => product,
                        });
                        rows.len() as u32 - 1
                    })
                };
                let halves = pieces.iter().flat_map(|piece| [(piece, false), (piece, true)]);
                pieces = halves.map(|(piece, upper)| piece.iter().map(|&row| cut(row, upper)).collect()).collect();
            }
            elements.extend(pieces.into_iter().map(|rows| Element::tricubic(element.functions.clone(), rows)));
            parents.resize(elements.len(), n);
        }
        // The rows that only whole elements used are left behind.
        let (mut numbers, mut used) = (vec![None; rows.len()], Vec::new());
        for row in elements.iter_mut().flat_map(|element: &mut Element| &mut element.rows) {
            *row = *numbers[*row as usize].get_or_insert_with(|| {
                used.push(std::mem::replace(&mut rows[*row as usize], Row::Dense(Vec::new())));
                used.len() as u32 - 1
            });
        }
        (self.with_elements(used, elements), parents)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_of_an_element_are_that_element() {
        let rows = (0..64).map(|n| Row::Dense((0..64).map(|m| f64::from(m == n)).collect())).collect();
        let points = (0..64).map(|n| [n & 3, n >> 2 & 3, n >> 4, 1 + n % 3].map(f64::from)).collect();
        let whole = Spline::new(points, rows, vec![Element::tricubic((0..64).collect(), (0..64).collect())]).unwrap();
        let (pieces, parents) = whole.clone().halved(&[(0, 2), (0, 0)]);
        assert_eq!((parents, pieces.boundary().len()), (vec![0; 4], 16));
        let used: BTreeSet<u32> = pieces.elements().iter().flat_map(|element| element.rows.clone()).collect();
        assert_eq!(used.len(), pieces.rows().len());
        assert!((pieces.net(2).jet([0.2, 0.3, 0.4]).0 - whole.net(0).jet([0.6, 0.3, 0.2]).0).norm() < 1e-14);
    }
}
