//! The repairs that leave the shape as it is.

use crate::topology::Edges;
use crate::triangle::unit_normal;
use crate::weld::{weld_cracks, weld_exact};
use crate::{Point, Soup};
use rustc_hash::FxHashMap;

/// Crack widths over the mesh's size, tried in turn while a boundary remains, so that a small feature survives
/// beside a smaller crack. The widest is the last digit of a coordinate printed with six.
const CRACK_WIDTHS: [f64; 3] = [1e-9, 1e-7, 1e-5];

/// Welds vertices and drops what bounds nothing. Returns a sentence for each kind of repair made.
pub(crate) fn clean(soup: &mut Soup) -> Vec<String> {
    let unused = soup.drop_unused();
    let coincident = weld_exact(soup);
    let triangles = soup.triangles.len();
    let mut duplicates = drop_redundant(soup);
    let mut cracked = 0;
    for width in CRACK_WIDTHS {
        let Some(welded) = weld_cracks(soup, width) else { break };
        if welded > 0 {
            cracked += welded;
            duplicates += drop_redundant(soup);
        }
    }
    let degenerate = triangles - soup.triangles.len() - duplicates;
    [
        ("dropped", unused, "unused vertex", "unused vertices"),
        ("welded", coincident, "duplicate vertex", "duplicate vertices"),
        ("welded", cracked, "vertex across a rounding crack", "vertices across rounding cracks"),
        ("dropped", degenerate, "degenerate triangle", "degenerate triangles"),
        ("dropped", duplicates, "duplicate triangle", "duplicate triangles"),
    ]
    .into_iter()
    .filter(|&(_, count, ..)| count > 0)
    .map(|(verb, count, one, many)| format!("{verb} {count} {}", if count == 1 { one } else { many }))
    .collect()
}

/// Drops degenerate and repeated triangles, keeping those that close the surface. Returns the number of repeated ones.
fn drop_redundant(soup: &mut Soup) -> usize {
    soup.triangles.retain(|&[a, b, c]| a != b && b != c && c != a);
    let before = soup.triangles.len();
    let two_sided = keep_first_copies(&mut soup.triangles);
    let mut duplicates = before - soup.triangles.len();

    // A flat or two-sided triangle stays if an edge needs it as its second, as where it closes a T-junction.
    let is_flat = |t: usize| unit_normal(&soup.corners(t)) == Point::zeros();
    let suspects: Vec<usize> = (0..soup.triangles.len()).filter(|&t| two_sided[t] || is_flat(t)).collect();
    if !suspects.is_empty() {
        let degrees = Edges::new(&soup.triangles).degrees();
        let mut keep = vec![true; soup.triangles.len()];
        for t in suspects.into_iter().filter(|t| !degrees[3 * t..3 * t + 3].contains(&2)) {
            keep[t] = false;
            duplicates += usize::from(two_sided[t]);
        }
        let mut keep = keep.into_iter();
        soup.triangles.retain(|_| keep.next() == Some(true));
    }
    soup.drop_unused();
    duplicates
}

/// Keeps one triangle on each set of three vertices. Returns which of those had a copy wound the other way.
fn keep_first_copies(triangles: &mut Vec<[u32; 3]>) -> Vec<bool> {
    let mut first_on = FxHashMap::default();
    let mut two_sided = Vec::with_capacity(triangles.len());
    triangles.retain(|&[a, b, c]| {
        let mut key = [a, b, c];
        key.sort_unstable();
        let winding = (a < b) ^ (b < c) ^ (c < a);
        let (first, first_winding) = *first_on.entry(key).or_insert((two_sided.len(), winding));
        let is_first = first == two_sided.len();
        if is_first {
            two_sided.push(false);
        }
        two_sided[first] |= winding != first_winding;
        is_first
    });
    two_sided
}
