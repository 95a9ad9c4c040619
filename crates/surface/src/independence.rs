//! Decides whether a surface's functions are linearly independent.
//!
//! A sum of functions that vanishes does so on each element, which forces some of its coefficients to zero. Those
//! functions are set aside, and the neighbours tried again. What is left at the end is eliminated as a whole.

use std::collections::{BTreeMap, VecDeque};

use tsolid_bezier::bivariate::BezierSurface;

/// A row of length 1 that elimination leaves shorter than this is a sum of the others.
const DEPENDENT: f64 = 1e-9;
/// A smaller coefficient is rounding.
const NOISE: f64 = 1e-14;
/// An element with more functions than this is left to the elimination.
const MOST_FUNCTIONS: usize = 256;
/// The substitutions that the elimination may make for each element.
const MOST_STEPS: usize = 20_000;

/// For each row, whether it is outside the span of the others.
fn essential(mut rows: Vec<Vec<f64>>) -> Vec<bool> {
    let (count, width) = (rows.len(), rows.first().map_or(0, Vec::len));
    // Each row carries the sum of the given rows that it stands for.
    for (n, row) in rows.iter_mut().enumerate() {
        let largest = row.iter().fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most));
        row.iter_mut().for_each(|x| *x /= largest);
        row.extend((0..count).map(|m| f64::from(m == n)));
    }
    while !rows.is_empty() {
        let entries = (0..rows.len()).flat_map(|n| rows[n][..width].iter().zip(0..).map(move |(x, c)| (x.abs(), n, c)));
        let (size, n, column) = entries.fold((0.0, 0, 0), |best, own| if own.0 > best.0 { own } else { best });
        if size <= DEPENDENT {
            break;
        }
        let pivot = rows.swap_remove(n);
        for row in rows.iter_mut().filter(|row| row[column] != 0.0) {
            let factor = row[column] / pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(x, p)| *x -= factor * p);
        }
    }
    (0..count).map(|n| rows.iter().all(|row| row[width + n].abs() <= DEPENDENT)).collect()
}

/// For each function, whether single elements leave it open that it is part of a vanishing sum.
fn unproven(bezier: &BezierSurface) -> Vec<bool> {
    let (count, supports) = (bezier.elements().len(), bezier.supports());
    // A control point that no element uses has no function.
    let mut is_open: Vec<bool> = supports.iter().map(|support| !support.is_empty()).collect();
    let (mut queue, mut is_queued) = ((0..count).collect::<VecDeque<_>>(), vec![true; count]);
    while let Some(element) = queue.pop_front() {
        let open = bezier.rows(element).filter(|(n, _)| is_open[*n as usize]);
        let (functions, rows): (Vec<_>, Vec<_>) = open.map(|(n, row)| (n as usize, row.to_vec())).unzip();
        if rows.len() > MOST_FUNCTIONS {
            continue;
        }
        for (n, _) in functions.into_iter().zip(essential(rows)).filter(|pair| pair.1) {
            is_open[n] = false;
            queue.extend(supports[n].iter().filter(|&&other| !std::mem::replace(&mut is_queued[other], true)));
        }
        is_queued[element] = false;
    }
    is_open
}

/// The functions whose coefficients in a vanishing sum can be chosen freely, or `None` if that takes too long to find.
///
/// Each Bernstein coefficient gives an equation, which is solved for its largest unknown.
pub(crate) fn dependent(bezier: &BezierSurface) -> Option<Vec<bool>> {
    let is_open = unproven(bezier);
    // Each rule gives one unknown in those that were free when it was made, so they are applied in that order.
    let (mut rules, mut rule_of): (Vec<Vec<(usize, f64)>>, _) = (Vec::new(), vec![usize::MAX; is_open.len()]);
    let mut steps = MOST_STEPS * (bezier.elements().len() + 1000);
    for (n, element) in bezier.elements().iter().enumerate() {
        let open: Vec<_> = bezier.rows(n).filter(|(function, _)| is_open[*function as usize]).collect();
        for column in (0..element.columns()).filter(|_| !open.is_empty()) {
            let size = open.iter().map(|(_, row)| row[column].abs()).fold(f64::MIN_POSITIVE, f64::max);
            let terms = open.iter().map(|&(function, row)| (function as usize, row[column] / size));
            let mut sum: BTreeMap<_, _> = terms.map(|(unknown, x)| ((rule_of[unknown], unknown), x)).collect();
            while let Some(first) = sum.first_entry().filter(|first| first.key().0 != usize::MAX) {
                let ((rule, _), factor) = first.remove_entry();
                for &(unknown, x) in rules[rule].iter().filter(|_| factor.abs() > NOISE) {
                    *sum.entry((rule_of[unknown], unknown)).or_default() += factor * x;
                    steps = steps.checked_sub(1)?;
                }
            }
            let largest = sum.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            if let Some((&(_, pivot), &scale)) = largest.filter(|term| term.1.abs() > DEPENDENT) {
                let others = sum.iter().filter(|(key, x)| key.1 != pivot && x.abs() > NOISE);
                rule_of[pivot] = rules.len();
                rules.push(others.map(|(key, x)| (key.1, -x / scale)).collect());
            }
        }
    }
    Some(is_open.into_iter().zip(rule_of).map(|(is_open, rule)| is_open && rule == usize::MAX).collect())
}

/// `None` if that takes too long to decide.
pub fn is_independent(bezier: &BezierSurface) -> Option<bool> {
    dependent(bezier).map(|free| !free.contains(&true))
}

/// The most by which the functions, without weights, miss a sum of 1 in any Bernstein coefficient.
pub fn unity_error(bezier: &BezierSurface) -> f64 {
    let error = |(n, element): (usize, &tsolid_bezier::bivariate::Element)| {
        let mut sums = vec![-1.0; element.columns()];
        bezier.rows(n).for_each(|(_, row)| sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x));
        sums.into_iter().map(f64::abs).fold(0.0, f64::max)
    };
    bezier.elements().iter().enumerate().map(error).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use tsolid_bezier::bivariate::Builder;

    use super::*;

    /// A ring of bilinear elements, each with two functions that are equal on it.
    fn ring(count: u32) -> BezierSurface {
        let mut builder = Builder::default();
        (0..count).for_each(|n| builder.push([1, 1], [n, (n + 1) % count].map(|function| (function, [0.5; 4]))));
        builder.finish(vec![[0.0, 0.0, 0.0, 1.0]; count as usize]).unwrap()
    }

    /// No element decides anything, and alternating signs cancel only round a ring of even length.
    #[test]
    fn a_dependence_that_no_element_shows_is_found() {
        assert_eq!([8, 9].map(|count| is_independent(&ring(count))), [Some(false), Some(true)]);
    }
}
