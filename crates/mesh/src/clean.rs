//! The repairs that leave the shape as it is.

use rayon::prelude::*;

use crate::soup::CHUNK;
use crate::topology::{Edges, sorted_by_vertex};
use crate::triangle::unit_normal;
use crate::weld::{weld_cracks, weld_exact};
use crate::{Point, Soup};

/// Crack widths over the mesh's size, tried in turn while a boundary remains, so that a small feature survives
/// beside a smaller crack. The widest is the last digit of a coordinate printed with six.
const CRACK_WIDTHS: [f64; 3] = [1e-9, 1e-7, 1e-5];

/// Welds vertices and drops what bounds nothing. Returns a sentence for each kind of repair made,
/// and the edges of the result.
pub(crate) fn clean(soup: &mut Soup) -> (Vec<String>, Edges) {
    let unused = soup.drop_unused();
    let coincident = weld_exact(soup);
    let triangles = soup.triangles.len();
    let mut duplicates = drop_redundant(soup);
    let mut cracked = 0;
    let mut edges = None;
    for width in CRACK_WIDTHS {
        let mut boundary = vec![false; soup.vertices.len()];
        let open = edges.get_or_insert_with(|| Edges::new(&soup.triangles)).with_degree(|n| n == 1);
        open.flatten().for_each(|v| boundary[v as usize] = true);
        if !boundary.contains(&true) {
            break;
        }
        let welded = weld_cracks(soup, &boundary, width);
        if welded > 0 {
            edges = None;
            cracked += welded;
            duplicates += drop_redundant(soup);
        }
    }
    let degenerate = triangles - soup.triangles.len() - duplicates;
    let repairs = [
        ("dropped", unused, "unused vertex", "unused vertices"),
        ("welded", coincident, "duplicate vertex", "duplicate vertices"),
        ("welded", cracked, "vertex across a rounding crack", "vertices across rounding cracks"),
        ("dropped", degenerate, "degenerate triangle", "degenerate triangles"),
        ("dropped", duplicates, "duplicate triangle", "duplicate triangles"),
    ];
    let made = repairs.into_iter().filter(|&(_, count, ..)| count > 0);
    let sentences = made.map(|(verb, count, one, many)| format!("{verb} {}", counted(count, one, many)));
    (sentences.collect(), edges.unwrap_or_else(|| Edges::new(&soup.triangles)))
}

/// A number with its noun.
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Drops degenerate and repeated triangles, keeping those that close the surface. Returns the number of repeated ones.
fn drop_redundant(soup: &mut Soup) -> usize {
    soup.triangles.retain(|&[a, b, c]| a != b && b != c && c != a);
    let before = soup.triangles.len();
    let two_sided = keep_first_copies(&mut soup.triangles);
    let mut duplicates = before - soup.triangles.len();

    // A flat or two-sided triangle stays if an edge needs it as its second, as where it closes a T-junction.
    let is_flat = |t: usize| unit_normal(&soup.corners(t)) == Point::zeros();
    let suspects: Vec<usize> =
        (0..soup.triangles.len()).into_par_iter().with_min_len(CHUNK).filter(|&t| two_sided[t] || is_flat(t)).collect();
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
    let keyed = |t: usize| {
        let mut key = triangles[t];
        key.sort_unstable();
        (key, t)
    };
    let winding = |t: usize| {
        let [a, b, c] = triangles[t];
        (a < b) ^ (b < c) ^ (c < a)
    };
    let mut two_sided = vec![None; triangles.len()];
    for copies in sorted_by_vertex(triangles.len(), keyed, |(key, _)| key[0]).chunk_by(|a, b| a.0 == b.0) {
        let first = copies[0].1;
        two_sided[first] = Some(copies[1..].iter().any(|&(_, t)| winding(t) != winding(first)));
    }
    let mut is_first = two_sided.iter().map(Option::is_some);
    triangles.retain(|_| is_first.next() == Some(true));
    two_sided.into_iter().flatten().collect()
}
