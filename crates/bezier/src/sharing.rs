//! Makes a spline's table of rows small, by turning each element to the way in which its rows are known already.
//!
//! The parameter cube has 24 rotations. A singular edge or a T-junction occurs in all of them, and needs only one.

use std::sync::LazyLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Element, Row, Spline};

/// Rows are shared when they agree to this many binary places.
pub const SHARED_BITS: i32 = 44;
/// Dense rows keep fifteen decimal places, which is about what their sums are good to.
const DECIMAL: f64 = 1e15;

/// For each new axis, the old one and whether it is reversed.
type Rotation = [(usize, bool); 3];

/// The identity comes first. Each has the old number of every coefficient.
static ROTATIONS: LazyLock<Vec<(Rotation, [u8; 64])>> = LazyLock::new(|| {
    let orders = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [1, 0, 2], [0, 2, 1], [2, 1, 0]];
    let proper = (0..48_usize).filter(|n| (n % 8).count_ones() % 2 == u32::from(n / 8 >= 3));
    let with_sources = |n: usize| {
        let rotation = [0, 1, 2].map(|a| (orders[n / 8][a], n >> a & 1 == 1));
        let part = |m: usize, a: usize| ((m >> (2 * a) & 3) ^ (3 * usize::from(rotation[a].1))) << (2 * rotation[a].0);
        (rotation, std::array::from_fn(|m| (part(m, 0) + part(m, 1) + part(m, 2)) as u8))
    };
    proper.map(with_sources).collect()
});

/// A word that is the same for nearly all coefficients that may be shared.
#[inline]
pub fn shared_word(coefficient: f64) -> u64 {
    // Adding the second term rounds to the shared places. The first keeps common values off the ties.
    (coefficient + 0.37 / (1_u64 << SHARED_BITS) as f64 + (1 << (52 - SHARED_BITS)) as f64).to_bits()
}

fn scrambled(word: u64) -> u64 {
    let word = (word ^ word >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (word ^ word >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) | 1
}

/// A hash that all rotations of a row have in common, and a number for each that is equal only if they are.
fn classify(row: &Row, keys: &[[u64; 64]]) -> (u64, [u8; 24]) {
    let (words, mut hashes) = (row.dense().map(|x| scrambled(shared_word(x))), [0_u64; 24]);
    tsolid_base::vectorised(
        #[inline(always)]
        || {
            for (hash, keys) in hashes.iter_mut().zip(keys) {
                for n in 0..64 {
                    *hash = hash.wrapping_add(words[n].wrapping_mul(keys[n]));
                }
            }
        },
    );
    let ranks = hashes.map(|own| hashes.iter().filter(|&&other| other < own).count() as u8);
    (hashes.into_iter().fold(u64::MAX, u64::min), ranks)
}

fn rounded(coefficient: f64) -> f64 {
    (coefficient * DECIMAL).round() / DECIMAL
}

fn turned(row: &Row, (rotation, sources): &(Rotation, [u8; 64])) -> Row {
    let factor = |own: &[f64], is_reversed: bool| (0..4).map(|i| own[if is_reversed { 3 - i } else { i }]).collect();
    match row {
        Row::Dense(values) => Row::Dense(sources.iter().map(|&n| rounded(values[usize::from(n)])).collect()),
        Row::Product(factors) => Row::Product(rotation.map(|(axis, is_reversed)| factor(&factors[axis], is_reversed))),
    }
}

impl Spline {
    /// The same functions on the same elements to within rounding, with the elements' axes turned so that few rows differ.
    ///
    /// Coefficients must be no larger than about 1 in size.
    pub fn with_fewest_rows(&self) -> Self {
        let key = |(_, sources): &(_, [u8; 64])| {
            let mut keys = [0; 64];
            (0..64).for_each(|n| keys[usize::from(sources[n])] = scrambled(n as u64 + 1));
            keys
        };
        let (keys, mut numbers): (Vec<_>, _) = (ROTATIONS.iter().map(key).collect(), FxHashMap::default());
        let classes: Vec<_> = self.rows().par_iter().map(|row| classify(row, &keys)).collect();
        let number = |((hash, variants), row): ((u64, [u8; 24]), &Row)| {
            let next = numbers.len();
            (*numbers.entry(hash).or_insert(next), variants, if matches!(row, Row::Dense(_)) { 6_u32 } else { 1 })
        };
        // Each row's class, its variant in each rotation, and about how long it is.
        let classes: Vec<_> = classes.into_iter().zip(self.rows()).map(number).collect();

        // A second sweep lets the early elements turn to the rows that later ones brought.
        let (mut uses, mut turns) = (vec![[0_u32; 32]; numbers.len()], vec![None::<usize>; self.elements().len()]);
        for _ in 0..2 {
            for (element, turn) in self.elements().iter().zip(&mut turns) {
                let rows = || element.rows.iter().map(|&row| &classes[row as usize]);
                turn.iter().for_each(|&turn| rows().for_each(|row| uses[row.0][usize::from(row.1[turn])] -= 1));
                let is_known = |turn: usize| rows().all(|row| uses[row.0][usize::from(row.1[turn])] > 0);
                let cheapest = || {
                    let mut costs = [0; 24];
                    for (class, variants, length) in rows() {
                        let is_new = |n: usize| uses[*class][usize::from(variants[n] % 32)] == 0;
                        (0..24).for_each(|n| costs[n] += length * u32::from(is_new(n)));
                    }
                    (0..24).min_by_key(|&n| costs[n]).unwrap_or(0)
                };
                let best =
                    *turn.insert(Some(turn.unwrap_or(0)).filter(|&turn| is_known(turn)).unwrap_or_else(cheapest));
                rows().for_each(|row| uses[row.0][usize::from(row.1[best])] += 1);
            }
        }

        let (mut places, mut sources) = (uses, Vec::new());
        places.fill([u32::MAX; 32]);
        let element = |(element, turn): (&Element, Option<usize>)| {
            let place = |&row: &u32| {
                let ((class, variants, _), turn) = (classes[row as usize], turn.unwrap_or(0));
                let place = &mut places[class][usize::from(variants[turn])];
                if *place == u32::MAX {
                    *place = sources.len() as u32;
                    sources.push((row as usize, turn));
                }
                *place
            };
            Element::tricubic(element.functions.clone(), element.rows.iter().map(place).collect())
        };
        let elements = self.elements().iter().zip(turns).map(element).collect();
        let rows = sources.par_iter().map(|&(row, turn)| turned(&self.rows()[row], &ROTATIONS[turn])).collect();
        self.with_elements(rows, elements)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One irregular element in each of its rotations.
    #[test]
    fn turned_copies_of_an_element_come_to_share_their_rows() {
        let blurred =
            |n: usize| (0..64).map(move |m| f64::from(m == n) * 0.9 + ((64 * n + m) as f64).sin().abs() / 640.0);
        let base: Vec<Row> = (0..64).map(|n| Row::Dense(blurred(n).collect())).collect();
        let rows = ROTATIONS.iter().flat_map(|rotation| base.iter().map(|row| turned(row, rotation))).collect();
        let points = (0..64).map(|n| [n & 3, n >> 2 & 3, n >> 4, 1].map(f64::from)).collect();
        let elements = (0..24).map(|e| Element::tricubic((0..64).collect(), (64 * e..64 * e + 64).collect())).collect();
        let spline = Spline::new(points, rows, elements).unwrap();
        let small = spline.with_fewest_rows();
        assert_eq!(small.rows().len(), 64);
        for e in 0..24 {
            let [(x, jacobian), (y, theirs)] = [&spline, &small].map(|spline| spline.net(e).jet([0.5; 3]));
            assert!((x - y).norm() < 1e-13 && (jacobian.determinant() - theirs.determinant()).abs() < 1e-11);
            assert!(jacobian.determinant() > 0.0);
        }
    }

    #[test]
    fn a_product_turns_as_its_coefficients_do() {
        let row = Row::Product([vec![0.5, 0.25, 0.0, 0.125], vec![1.0, 0.5, 0.25, 0.0], vec![0.0, 0.75, 1.0, 0.5]]);
        for rotation in ROTATIONS.iter() {
            assert_eq!(turned(&row, rotation).dense(), turned(&Row::Dense(row.dense().to_vec()), rotation).dense());
        }
    }
}
