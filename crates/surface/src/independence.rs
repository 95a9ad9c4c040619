//! Decides whether a sheet's functions are linearly independent.
//!
//! A sum of functions that vanishes does so on each element, which forces some of its coefficients to zero. Those
//! functions are set aside, and the neighbours tried again. What is left at the end is eliminated as a whole.

use std::collections::VecDeque;

use tsolid_bezier::sheet::Sheet;

/// A row of length 1 that elimination leaves shorter than this is a sum of the others.
const DEPENDENT: f64 = 1e-9;
/// The most entries of a matrix that is eliminated as a whole.
const MOST_ENTRIES: usize = 4_000_000;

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
        let entries = rows
            .iter()
            .enumerate()
            .flat_map(|(n, row)| row[..width].iter().enumerate().map(move |(c, x)| (x.abs(), n, c)));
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

/// The elements of each function.
fn supports(sheet: &Sheet) -> Vec<Vec<usize>> {
    let mut supports = vec![Vec::new(); sheet.points().len()];
    (0..sheet.elements().len())
        .for_each(|element| sheet.rows(element).for_each(|(n, _)| supports[n as usize].push(element)));
    supports
}

/// For each function, whether single elements leave it open that it is part of a vanishing sum.
pub(crate) fn unproven(sheet: &Sheet) -> Vec<bool> {
    let (count, supports) = (sheet.elements().len(), supports(sheet));
    // A control point that no element uses has no function.
    let mut is_open: Vec<bool> = supports.iter().map(|support| !support.is_empty()).collect();
    let (mut queue, mut is_queued) = ((0..count).collect::<VecDeque<_>>(), vec![true; count]);
    while let Some(element) = queue.pop_front() {
        let open = sheet.rows(element).filter(|(n, _)| is_open[*n as usize]);
        let (functions, rows): (Vec<_>, Vec<_>) = open.map(|(n, row)| (n as usize, row.to_vec())).unzip();
        if rows.len() * rows.len() > MOST_ENTRIES {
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

/// `None` if too many functions are left to decide.
pub fn is_independent(sheet: &Sheet) -> Option<bool> {
    let (mut is_open, supports, mut is_queued) =
        (unproven(sheet), supports(sheet), vec![false; sheet.elements().len()]);
    for start in 0..is_open.len() {
        let (mut group, mut elements, mut next) = (Vec::new(), Vec::new(), vec![start]);
        while let Some(n) = next.pop() {
            if std::mem::take(&mut is_open[n]) {
                group.push(n as u32);
                for &element in supports[n].iter().filter(|&&element| !std::mem::replace(&mut is_queued[element], true))
                {
                    elements.push(element);
                    next.extend(sheet.rows(element).map(|(n, _)| n as usize));
                }
            }
        }
        let width: usize = elements.iter().map(|&element| sheet.elements()[element].columns()).sum();
        if group.len() * (width + group.len()) > MOST_ENTRIES {
            return None;
        }
        let part = |n: u32, element: usize| match sheet.rows(element).find(|own| own.0 == n) {
            Some((_, row)) => row.to_vec(),
            None => vec![0.0; sheet.elements()[element].columns()],
        };
        if essential(group.iter().map(|&n| elements.iter().flat_map(|&element| part(n, element)).collect()).collect())
            .contains(&false)
        {
            return Some(false);
        }
    }
    Some(true)
}

/// The most by which the functions, without weights, miss a sum of 1 in any Bernstein coefficient.
pub fn unity_error(sheet: &Sheet) -> f64 {
    let error = |(n, element): (usize, &tsolid_bezier::sheet::Element)| {
        let mut sums = vec![-1.0; element.columns()];
        sheet.rows(n).for_each(|(_, row)| sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x));
        sums.into_iter().map(f64::abs).fold(0.0, f64::max)
    };
    sheet.elements().iter().enumerate().map(error).fold(0.0, f64::max)
}
