//! An order of points in which every aligned run of a power of two lies close together.

use crate::lanes::Single;

/// Shorter runs are not worth a second thread.
const PARALLEL: usize = 4096;

/// The numbers of the `points` in that order. Runs of `finest` stay as they fall.
pub fn spatial_order(points: impl Iterator<Item = Single>, finest: usize) -> Vec<u32> {
    let mut items: Vec<(Single, u32)> = points.zip(0..).collect();
    arrange(&mut items, finest);
    items.into_iter().map(|item| item.1).collect()
}

fn arrange(items: &mut [(Single, u32)], finest: usize) {
    if items.len() <= finest {
        return;
    }
    let widen = |(low, high): (Single, Single), (p, _): &(Single, u32)| (low.inf(p), high.sup(p));
    let (low, high) = items.iter().fold((items[0].0, items[0].0), widen);
    let (axis, middle) = ((high - low).imax(), items.len().next_power_of_two() / 2);
    items.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (lower, upper) = items.split_at_mut(middle);
    if middle >= PARALLEL {
        rayon::join(|| arrange(lower, finest), || arrange(upper, finest));
    } else {
        arrange(lower, finest);
        arrange(upper, finest);
    }
}
