//! Chooses the four places on a loop that become the corners of the rectangle.

use std::f64::consts::FRAC_PI_2;

use super::outline::Kink;
use super::region::Region;

/// The sharpest convex kinks that are considered.
const MOST_KINKS: usize = 10;
/// The smooth places that are considered, for a loop with few kinks.
const SMOOTH_PLACES: usize = 12;
/// Unequal opposite sides count this much beside the corners' angles, in squared right angles.
const BALANCE: f64 = 1.0;

/// Sets of four ascending arc lengths, the most like a rectangle first.
pub(super) fn choices(region: &Region) -> Vec<[f64; 4]> {
    let outline = &region.outline;
    let mut places: Vec<_> = outline.kinks.iter().copied().filter(|kink| kink.turn > 0.0).collect();
    places.sort_by(|a, b| b.turn.total_cmp(&a.turn));
    places.truncate(MOST_KINKS);
    places.sort_by(|a, b| a.at.total_cmp(&b.at));

    let starts: Vec<_> = if places.is_empty() { vec![0.0] } else { places.iter().map(|kink| kink.at).collect() };
    let mut smooth = if places.is_empty() { vec![0.0] } else { Vec::new() };
    for (n, &start) in starts.iter().enumerate() {
        let width = starts.get(n + 1).unwrap_or(&(starts[0] + outline.length)) - start;
        let pieces = 2 * (width / outline.length * SMOOTH_PLACES as f64 / 2.0).round() as usize;
        smooth.extend((1..pieces).map(|k| (start + width * k as f64 / pieces as f64) % outline.length));
    }
    // A corner beside a kink would leave a sliver between them.
    let margin = outline.length / (8 * SMOOTH_PLACES) as f64;
    let is_clear = |&at: &f64| outline.kinks_between([at - margin, at + margin]).is_empty();
    places.extend(smooth.into_iter().filter(is_clear).map(|at| Kink { at, turn: 0.0 }));
    places.sort_by(|a, b| a.at.total_cmp(&b.at));

    let cost = |corners: &[Kink; 4]| {
        // A kink should turn by a right angle as a corner, and by nothing otherwise.
        let angles = corners.iter().map(|corner| 1.0 - 2.0 * corner.turn / FRAC_PI_2).sum::<f64>();
        let side = |n: usize| (corners[(n + 1) % 4].at - corners[n].at).rem_euclid(outline.length);
        let unequal = |a: f64, b: f64| ((a - b) / (a + b)).powi(2);
        let oblong = unequal(side(0) + side(2), side(1) + side(3));
        angles + BALANCE * (unequal(side(0), side(2)) + unequal(side(1), side(3)) + oblong / 4.0)
    };
    let mut sets = Vec::new();
    for (d, c, b) in (0..places.len()).flat_map(|d| (0..d).flat_map(move |c| (0..c).map(move |b| (d, c, b)))) {
        sets.extend((0..b).map(|a| [a, b, c, d].map(|n| places[n])).map(|set| (cost(&set), set.map(|kink| kink.at))));
    }
    sets.sort_by(|a, b| a.0.total_cmp(&b.0));
    region.seam.into_iter().chain(sets.into_iter().map(|set| set.1)).collect()
}
