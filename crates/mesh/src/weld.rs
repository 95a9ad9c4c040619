//! Merges vertices that stand for the same point.

use crate::topology::Edges;
use crate::{Frame, Soup};
use rustc_hash::FxHashMap;

/// Merges vertices at exactly the same position and returns how many went.
pub(crate) fn weld_exact(soup: &mut Soup) -> usize {
    let mut first_at = FxHashMap::default();
    // Adding zero turns -0.0 into 0.0. Bytes hash well even when the low bits of every coordinate are zero.
    let key = |v: usize| <[f64; 3]>::from(soup.vertices[v]).map(|x| (x + 0.0).to_le_bytes());
    let merged: Vec<u32> = (0..soup.vertices.len()).map(|v| *first_at.entry(key(v)).or_insert(v as u32)).collect();
    soup.renumber(&merged);
    soup.drop_unused()
}

/// Merges boundary vertices closer than `tolerance` times the mesh's size and returns how many went,
/// or `None` if there is no boundary. Merges do not chain, so no vertex moves further than that.
pub(crate) fn weld_cracks(soup: &mut Soup, tolerance: f64) -> Option<usize> {
    let mut boundary: Vec<u32> = Edges::new(&soup.triangles).with_degree(|n| n == 1).flatten().collect();
    if boundary.is_empty() {
        return None;
    }
    boundary.sort_unstable();
    boundary.dedup();
    let frame = Frame::around(&soup.vertices);
    let scaled = |v: u32| frame.to_unit(soup.vertices[v as usize]) / tolerance;
    let mut merged: Vec<u32> = (0..soup.vertices.len() as u32).collect();
    // Cells are twice the tolerance wide, so a neighbour lies in one of the eight nearest.
    let mut kept: FxHashMap<[i64; 3], Vec<u32>> = FxHashMap::default();
    for v in boundary {
        let p = scaled(v);
        let cell = |shift: [f64; 3]| [0, 1, 2].map(|axis| ((p[axis] + shift[axis]) / 2.0).floor() as i64);
        let nearest = (0..8)
            .filter_map(|octant| kept.get(&cell([1, 2, 4].map(|bit| if octant & bit == 0 { -1.0 } else { 1.0 }))))
            .flatten()
            .map(|&w| ((scaled(w) - p).norm_squared(), w))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match nearest {
            Some((squared, w)) if squared <= 1.0 => merged[v as usize] = w,
            _ => kept.entry(cell([0.0; 3])).or_default().push(v),
        }
    }
    soup.renumber(&merged);
    Some(soup.drop_unused())
}
