//! The elements in small groups of neighbours, each of which one thread evaluates within its cache.
//!
//! The groups do not depend on the number of threads, and their sums are added in order.

use std::ops::Range;

use rayon::prelude::*;

use crate::basis::{Basis, Term, renumber};
use crate::distortion::Density;
use crate::lanes::{Quad, WIDTH};

/// Few elements go into smaller parts, or one thread would wait while the other ends the last.
const FEWEST_PARTS: usize = 10;

/// An element of a part.
pub struct Member {
    pub element: usize,
    pub is_plain: bool,
    /// In the part's terms.
    pub terms: Range<u32>,
    /// In the basis's boundary.
    pub faces: Range<u32>,
}

impl Member {
    /// Its own among `all` the terms of its part.
    #[inline(always)]
    pub fn terms<'a>(&self, all: &'a [Term]) -> &'a [Term] {
        &all[self.terms.start as usize..self.terms.end as usize]
    }
}

/// Elements of one density, with their control points numbered anew.
pub struct Part {
    pub density: Density,
    pub members: Vec<Member>,
    pub terms: Vec<Term>,
    /// The basis's number for each control point.
    pub functions: Vec<u32>,
    /// The latest gradient by them, short of the weights.
    pub gradient: Vec<Quad>,
    /// For each member, the latest energy, least determinant and least scaled Jacobian.
    pub findings: Vec<Quad>,
}

/// Groups the elements, which are close together in this `order`, so that each part takes some tens of microseconds.
pub fn parts<const V: usize>(basis: &Basis<V>, order: &[u32], densities: &[Density]) -> Vec<Part> {
    let of = |density| order.iter().map(|&e| e as usize).filter(|&e| densities[e] == density).collect::<Vec<_>>();
    let (usual, close) = (of(Density::Usual), of(Density::Close));
    // Each close part is followed by its share of the others, so that halves of the list are equal work.
    let length = (usual.len() / FEWEST_PARTS / WIDTH).clamp(1, if V == 1 { 16 } else { 4 }) * WIDTH;
    let lists = [usual.chunks(length), close.chunks(WIDTH)];
    let placed = lists.into_iter().flat_map(|list| {
        let count = list.len() as f64;
        list.enumerate().map(move |(n, elements)| ((n as f64 + 0.5) / count, elements))
    });
    let mut groups: Vec<(f64, &[usize])> = placed.collect();
    groups.sort_by(|a, b| a.0.total_cmp(&b.0));
    let faces = |e: usize| basis.boundary.partition_point(|face| face.element < e) as u32;
    let part = |numbers: &mut Vec<u32>, &(_, elements): &(f64, &[usize])| {
        let mut terms = Vec::new();
        let member = |&element: &usize| {
            let (start, is_plain) = (terms.len() as u32, basis.elements[element].is_plain);
            terms.extend(&basis.elements[element].terms);
            Member { element, is_plain, terms: start..terms.len() as u32, faces: faces(element)..faces(element + 1) }
        };
        let members: Vec<Member> = elements.iter().map(member).collect();
        let functions = renumber(terms.iter_mut(), numbers);
        let (gradient, findings) = (vec![[0.0; 4]; functions.len()], vec![[0.0; 4]; members.len()]);
        Part { density: densities[elements[0]], members, terms, functions, gradient, findings }
    };
    let batches = groups.par_iter().with_min_len(groups.len() / 16 + 1);
    batches.map_init(|| vec![u32::MAX; basis.weights.len()], part).collect()
}
