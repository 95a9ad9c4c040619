//! A change of basis after which every support fixes whole coefficients.
//!
//! A support at a point, or on a side where the functions are dependent, leaves some sums of its functions free. Each
//! such sum takes the place of one of them, its *leader*. The others, its *followers*, stay as they are and are fixed.

use std::collections::BTreeMap;

use faer::Mat;

use crate::linear::clique;
use crate::space::constraints::Terms;

/// For each follower and component, its coefficient in the sum of each of its leaders.
#[derive(Default)]
pub struct Ties(pub BTreeMap<(u32, usize), Terms>);

impl Ties {
    fn of<'a>(&'a self, functions: &'a [u32]) -> impl Iterator<Item = (usize, usize, u32, f64)> + 'a {
        functions.iter().enumerate().flat_map(move |(a, &function)| {
            let rules = self.0.range((function, 0)..(function, 3));
            rules.flat_map(move |(&(_, c), terms)| terms.iter().map(move |&(leader, x)| (a, c, leader, x)))
        })
    }

    /// An element's functions in the new basis, in increasing order.
    pub fn extended(&self, functions: &[u32]) -> Vec<u32> {
        clique(functions.iter().copied().chain(self.of(functions).map(|tie| tie.2)))
    }

    /// Rewrites a table with a column for each component of each of the `functions` for the extended ones.
    pub fn table<const C: usize>(&self, functions: &[u32], table: Mat<f64>) -> Mat<f64> {
        if self.of(functions).next().is_none() {
            return table;
        }
        let all = self.extended(functions);
        let mut wider = Mat::zeros(table.nrows(), C * all.len());
        let kept = functions.iter().enumerate().flat_map(|(a, &own)| (0..C).map(move |c| (a, c, own, 1.0)));
        for (a, c, target, x) in kept.chain(self.of(functions)) {
            let column = wider.col_as_slice_mut(C * all.partition_point(|&other| other < target) + c);
            column.iter_mut().zip(table.col_as_slice(C * a + c)).for_each(|(sum, entry)| *sum += x * entry);
        }
        wider
    }

    /// Turns a load on the surface's own basis into one on the new.
    pub fn gather<const C: usize>(&self, load: &mut [[f64; C]]) {
        for (&(follower, c), terms) in &self.0 {
            terms.iter().for_each(|&(leader, x)| load[leader as usize][c] += x * load[follower as usize][c]);
        }
    }

    /// Turns coefficients in the new basis into those in the surface's own.
    pub fn scatter<const C: usize>(&self, field: &mut [[f64; C]]) {
        for (&(follower, c), terms) in &self.0 {
            terms.iter().for_each(|&(leader, x)| field[follower as usize][c] += x * field[leader as usize][c]);
        }
    }
}
