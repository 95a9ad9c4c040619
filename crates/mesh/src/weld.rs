//! Merges vertices that stand for the same point.

use crate::{Frame, Soup};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// Width of the cells in which neighbours are sought, in tolerances. Most vertices are then well inside one.
const CELL: f64 = 8.0;

/// Merges vertices at exactly the same position and returns how many went.
pub(crate) fn weld_exact(soup: &mut Soup) -> usize {
    let mut first_at = FxHashMap::default();
    // Adding zero turns -0.0 into 0.0. Bytes hash well even when the low bits of every coordinate are zero.
    let key = |v: usize| <[f64; 3]>::from(soup.vertices[v]).map(|x| (x + 0.0).to_le_bytes());
    let merged: Vec<u32> = (0..soup.vertices.len()).map(|v| *first_at.entry(key(v)).or_insert(v as u32)).collect();
    soup.renumber(&merged);
    soup.drop_unused()
}

/// Merges those of the `boundary` vertices that are closer than `tolerance` times the mesh's size, and returns how
/// many went. Merges do not chain, so no vertex moves further than that.
pub(crate) fn weld_cracks(soup: &mut Soup, boundary: &[bool], tolerance: f64) -> usize {
    let frame = Frame::around(&soup.vertices);
    let scaled = |v: u32| frame.to_unit(soup.vertices[v as usize]) / tolerance;
    let mut merged: Vec<u32> = (0..soup.vertices.len() as u32).collect();
    // The vertices kept in a cell form a list. Cells that share a hash share a list, which does no harm.
    let (mut last, mut earlier) = (FxHashMap::<u32, u32>::default(), vec![None; merged.len()]);
    let key = |cell: [i64; 3]| FxBuildHasher.hash_one(cell) as u32;
    for v in (0..merged.len() as u32).filter(|&v| boundary[v as usize]) {
        let p = scaled(v);
        let cell = |shift: f64| [0, 1, 2].map(|axis| ((p[axis] + shift) / CELL + 0.5).floor() as i64);
        let (low, high) = (cell(-1.0), cell(1.0));
        let nearest = (0..8)
            .filter(|octant| (0..3).all(|axis| octant >> axis & 1 == 0 || low[axis] < high[axis]))
            .map(|octant| last.get(&key([0, 1, 2].map(|axis| low[axis] + (octant >> axis & 1)))).copied())
            .flat_map(|head| std::iter::successors(head, |&w| earlier[w as usize]))
            .map(|w| ((scaled(w) - p).norm_squared(), w))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match nearest {
            Some((squared, w)) if squared <= 1.0 => merged[v as usize] = w,
            _ => earlier[v as usize] = last.insert(key(cell(0.0)), v),
        }
    }
    soup.renumber(&merged);
    soup.drop_unused()
}
