//! Merges vertices that stand for the same point.

use crate::{Frame, Point, Soup};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// Width of the cells in which neighbours are sought, in tolerances. Most vertices are then well inside one.
const CELL: f64 = 16.0;

/// Merges vertices at exactly the same position and returns how many went.
pub(crate) fn weld_exact(soup: &mut Soup) -> usize {
    // Adding zero turns -0.0 into 0.0.
    let key = |(v, p): (usize, &Point)| (p.data.0[0].map(|x| (x + 0.0).to_bits()), v as u32);
    let mut keys: Vec<([u64; 3], u32)> = soup.vertices.par_iter().enumerate().map(key).collect();
    keys.par_sort_unstable();
    let mut merged = vec![0; keys.len()];
    for copies in keys.chunk_by(|a, b| a.0 == b.0) {
        copies.iter().for_each(|&(_, v)| merged[v as usize] = copies[0].1);
    }
    soup.renumber(&merged);
    soup.drop_unused()
}

/// Merges those of the `boundary` vertices that are closer than `tolerance` times the mesh's size, and returns how
/// many went. Merges do not chain, so no vertex moves further than that.
pub(crate) fn weld_cracks(soup: &mut Soup, boundary: &[bool], tolerance: f64) -> usize {
    let frame = Frame::around(&soup.vertices);
    let scale = 1.0 / (frame.size * tolerance);
    let scaled = |v: u32| (soup.vertices[v as usize] - frame.centre) * scale;
    let boundary = (0..).zip(boundary).filter(|(_, open)| **open).map(|(v, _)| v);
    let crowded = crowded(boundary.flat_map(|v| cells_near(scaled(v)).map(move |key| (v, key))).collect());
    let mut merged: Vec<u32> = (0..soup.vertices.len() as u32).collect();
    // The vertices kept in a cell form a list. Cells that share a key share a list, which does no harm.
    let (mut last, mut earlier) = (FxHashMap::<u32, u32>::default(), vec![None; merged.len()]);
    for v in crowded {
        let p = scaled(v);
        let nearest = cells_near(p)
            .flat_map(|key| std::iter::successors(last.get(&key).copied(), |&w| earlier[w as usize]))
            .map(|w| ((scaled(w) - p).norm_squared(), w))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match nearest {
            Some((squared, w)) if squared <= 1.0 => merged[v as usize] = w,
            _ => earlier[v as usize] = last.insert(key(cell(p, 0.0)), v),
        }
    }
    soup.renumber(&merged);
    soup.drop_unused()
}

/// Of vertices listed with each cell that they visit, those that may share one.
///
/// Counting in tight loops lets the reads overlap, so it is much quicker than a search for neighbours.
fn crowded(visits: Vec<(u32, u32)>) -> Vec<u32> {
    let mut counts = vec![0u8; (4 * visits.len()).next_power_of_two()];
    let mask = counts.len() - 1;
    for &(_, key) in &visits {
        let count = &mut counts[key as usize & mask];
        *count = count.saturating_add(1);
    }
    let shared: Vec<bool> = visits.iter().map(|&(_, key)| counts[key as usize & mask] > 1).collect();
    let mut crowded: Vec<u32> = visits.iter().zip(shared).filter(|(_, shared)| *shared).map(|(&(v, _), _)| v).collect();
    crowded.dedup();
    crowded
}

/// The cell of `p`, in tolerances from the centre, after a `shift` along each axis.
#[inline]
fn cell(p: Point, shift: f64) -> [i64; 3] {
    // The offset makes truncation round down, and keeps the centre, where faces often lie, off the walls.
    let along = |x: f64| ((x + shift) / CELL + (f64::from(u32::MAX) + 0.5)) as i64;
    [along(p.x), along(p.y), along(p.z)]
}

fn key([x, y, z]: [i64; 3]) -> u32 {
    FxBuildHasher.hash_one((x, y, z)) as u32
}

/// The keys of the cells within one tolerance of `p`.
#[inline]
fn cells_near(p: Point) -> impl Iterator<Item = u32> {
    let (low, high) = (cell(p, -1.0), cell(p, 1.0));
    let straddled = (0..3).fold(0, |axes, axis| axes | i64::from(low[axis] < high[axis]) << axis);
    // Counts down through the subsets of the straddled axes.
    let steps = std::iter::successors(Some(straddled), move |&step| (step > 0).then_some((step - 1) & straddled));
    steps.map(move |step| key([low[0] + (step & 1), low[1] + (step >> 1 & 1), low[2] + (step >> 2)]))
}
