//! Gaussian elimination without pivoting, for sparse matrices whose pattern is symmetric and whose diagonal dominates.
//!
//! The two factors then share one pattern, which the elimination tree gives (Davis 2006, chapter 4). A general sparse LU
//! orders the columns for any row exchange, and fills in several times as much.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// A smaller pivot is what rounding leaves of zero.
const LEAST_PIVOT: f64 = 1e-14;
const ROOT: usize = usize::MAX;

/// The entries beside a diagonal of ones, as each row's columns and values.
pub type Rows = Vec<Vec<(usize, f64)>>;

/// The rows in an order that keeps the factors sparse, and the place of each in it.
fn order(rows: &Rows) -> Option<(Vec<usize>, Vec<usize>)> {
    let (count, mut starts, mut columns) = (rows.len(), vec![0], Vec::new());
    for row in rows {
        let start = columns.len();
        columns.extend(row.iter().map(|entry| entry.0));
        columns[start..].sort_unstable();
        starts.push(columns.len());
    }
    let pattern = SymbolicSparseColMatRef::new_checked(count, count, &starts, None, &columns);
    let mut scratch = MemBuffer::try_new(amd::order_scratch::<usize>(count, columns.len())).ok()?;
    let (mut order, mut places) = (vec![0; count], vec![0; count]);
    amd::order(&mut order, &mut places, pattern, amd::Control::default(), MemStack::new(&mut scratch)).ok()?;
    Some((order, places))
}

/// The solution for `C` right-hand sides, unless the matrix is singular.
pub fn solve<const C: usize>(rows: &Rows, right: &[[f64; C]]) -> Option<Vec<[f64; C]>> {
    let ((order, places), count) = (order(rows)?, rows.len());
    // For each pivot, the later places with the entries of L below it and of U to its right. Both have unit diagonals.
    let mut factors: Vec<Vec<(usize, [f64; 2])>> = vec![Vec::new(); count];
    let (mut parents, mut visits, mut pivots) = (vec![ROOT; count], vec![ROOT; count], vec![1.0; count]);
    let (mut work, mut reached) = (vec![[0.0; 2]; count], Vec::new());
    let mut x: Vec<[f64; C]> = order.iter().map(|&row| right[row]).collect();
    for (k, &row) in order.iter().enumerate() {
        visits[k] = k;
        for &(column, value) in rows[row].iter().filter(|entry| places[entry.0] < k) {
            let mirror = rows[column].iter().find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1);
            let (mut place, start) = (places[column], reached.len());
            work[place] = [value, mirror];
            // Each turn marks a place.
            while std::mem::replace(&mut visits[place], k) != k {
                reached.push(place);
                parents[place] = parents[place].min(k);
                place = parents[place];
            }
            reached[start..].reverse();
        }
        // Children come off before their parents.
        while let Some(i) = reached.pop() {
            let [left, above] = std::mem::take(&mut work[i]);
            for &(j, [lower, upper]) in &factors[i] {
                work[j] = [work[j][0] - left * upper, work[j][1] - above * lower];
            }
            let [lower, upper] = [left / pivots[i], above / pivots[i]];
            pivots[k] -= lower * above;
            x[k] = std::array::from_fn(|c| x[k][c] - lower * x[i][c]);
            factors[i].push((k, [lower, upper]));
        }
        (pivots[k] > LEAST_PIVOT).then_some(())?;
    }
    for k in (0..count).rev() {
        let later = |c: usize| factors[k].iter().map(|&(j, [_, upper])| upper * x[j][c]).sum::<f64>();
        x[k] = std::array::from_fn(|c| x[k][c] / pivots[k] - later(c));
    }
    Some(places.into_iter().map(|place| x[place]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Unequal weights on a grid that wraps round, which add up to `total` in each row.
    fn torus(total: f64) -> Rows {
        let row = |n: usize| {
            let weights = [1, 12, 119, 108].map(|step| ((n + step) % 120, 1.1 + ((n * step) as f64).sin()));
            let sum: f64 = weights.iter().map(|entry| entry.1).sum();
            weights.map(|(column, weight)| (column, -total * weight / sum)).to_vec()
        };
        (0..120).map(row).collect()
    }

    #[test]
    fn a_known_solution_is_recovered() {
        let (rows, exact) = (torus(0.99), |n: usize| [(n as f64).cos(), n as f64]);
        let product = |n: usize, c: usize| exact(n)[c] + rows[n].iter().map(|&(m, a)| a * exact(m)[c]).sum::<f64>();
        let found = solve(&rows, &(0..120).map(|n| [product(n, 0), product(n, 1)]).collect::<Vec<_>>()).unwrap();
        assert!((0..240).all(|n| (found[n / 2][n % 2] - exact(n / 2)[n % 2]).abs() < 1e-10));
    }

    #[test]
    fn a_surface_with_nothing_fixed_is_singular() {
        assert_eq!(solve(&vec![vec![(1, -1.0)], vec![(0, -1.0)]], &[[1.0]; 2]), None);
    }
}
