//! Bézier extraction: each leaf's cubic rows, and then the smoothing of each ring.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use tsolid_bezier::bivariate::{BezierSurface, Builder};

use super::basis::{Basis, Dof};
use super::capping::Cap;
use super::lattice::{Square, from_side};
use super::{Smoothness, Unstructured, dpatch};
use crate::Error;

/// A Bézier extraction, and where its parts come from.
pub struct Extracted {
    pub bezier: BezierSurface,
    /// The cell of each element, whose parameters it has.
    pub cells: Vec<Square>,
    /// What each function belongs to.
    pub dofs: Vec<Dof>,
}

/// An element's degree, and the row of each function.
type Piece = (usize, Vec<(u32, Vec<f64>)>);

pub fn extract(surface: &Unstructured) -> Result<Extracted, Error> {
    let (quads, leaves) = (&surface.quads, surface.hierarchy.leaves(&surface.quads));
    let (mut basis, mut builder, mut cells) = (Basis::new(surface, &leaves), Builder::default(), Vec::new());
    let (mut caps, mut waiting) = (FxHashMap::default(), FxHashMap::default());
    for leaf in leaves {
        let corner = quads.extraordinary_corner(leaf).filter(|_| surface.smoothness != Smoothness::C0);
        let Some((_, vertex)) = corner else {
            builder.push([3; 2], basis.rows(leaf));
            cells.push(leaf);
            continue;
        };
        let parts =
            if surface.smoothness == Smoothness::C1 { (0..4).map(|n| leaf.child(n)).collect() } else { vec![leaf] };
        if !waiting.contains_key(&parts[0]) {
            waiting.extend(smooth_ring(surface, &mut basis, &mut caps, vertex, leaf.level));
        }
        for cell in parts {
            let (degree, rows) = waiting.remove(&cell).expect("a ring is split whole");
            builder.push([degree; 2], rows);
            cells.push(cell);
        }
    }
    let points = super::control::points(surface, &basis.dofs)?;
    Ok(Extracted { bezier: builder.finish(points)?, cells, dofs: basis.dofs })
}

/// The elements around an extraordinary point.
fn smooth_ring(
    surface: &Unstructured,
    basis: &mut Basis,
    caps: &mut FxHashMap<usize, Cap>,
    vertex: u32,
    level: u32,
) -> BTreeMap<Square, Piece> {
    let ring: Vec<_> = surface.quads.ring(vertex, level).collect();
    let rows: Vec<_> = ring.iter().map(|&(cell, _)| basis.rows(cell)).collect();
    let halvings = if surface.space == super::Space::Analysis { level - surface.hierarchy.first } else { 0 };
    let mut pieces = BTreeMap::<Square, Piece>::new();
    for function in rows.iter().flat_map(BTreeMap::keys).copied().collect::<BTreeSet<_>>() {
        let net = |n: usize| {
            let row = rows[n].get(&function).unwrap_or(&[0.0; 16]);
            std::array::from_fn(|at| row[turned(ring[n].1, 3, at)])
        };
        let nets: Vec<[f64; 16]> = (0..ring.len()).map(net).collect();
        let mut add = |cell: Square, corner: u32, degree: usize, net: &[f64]| {
            let row = (0..net.len()).map(|at| net[turned(4 - corner, degree, at)]).collect();
            pieces.entry(cell).or_insert((degree, Vec::new())).1.push((function, row));
        };
        if surface.smoothness == Smoothness::G1 {
            let cap = caps.entry(ring.len()).or_insert_with(|| Cap::new(ring.len()));
            ring.iter().zip(cap.smooth(&nets)).for_each(|(&(cell, corner), net)| add(cell, corner, cap.degree, &net));
        } else {
            for (&(cell, corner), quarters) in ring.iter().zip(dpatch::smooth(&nets, halvings)) {
                (0..4).for_each(|n| add(cell.child((corner as usize + n) % 4), corner, 3, &quarters[n]));
            }
        }
    }
    pieces
}

/// The number of the coefficient that is number `at` when counted from `corner`.
fn turned(corner: u32, degree: usize, at: usize) -> usize {
    let [i, j] = from_side(corner, degree as i32, [at % (degree + 1), at / (degree + 1)].map(|x| x as i32));
    i as usize + (degree + 1) * j as usize
}
