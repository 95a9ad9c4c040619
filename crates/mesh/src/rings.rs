//! The neighbours of each vertex, in order.

use rayon::prelude::*;

use crate::soup::CHUNK;
use crate::topology::{next, sorted_by_vertex};

/// One-rings of a closed oriented triangle mesh, each anticlockwise as seen from outside.
#[derive(Clone, Debug)]
pub struct Rings(pub(crate) Vec<Vec<u32>>);

impl Rings {
    /// The rings of `count` vertices.
    pub fn new(count: usize, triangles: &[[u32; 3]]) -> Self {
        // Each corner's vertex, and the edge opposite it.
        let link = |corner: usize| [corner, next(corner), next(next(corner))].map(|n| triangles.as_flattened()[n]);
        let links = sorted_by_vertex(3 * triangles.len(), link, |link| link[0]);
        let mut around = vec![&links[..0]; count];
        links.chunk_by(|a, b| a[0] == b[0]).for_each(|own| around[own[0][0] as usize] = own);
        let order = |own: &[[u32; 3]]| {
            let after = |v: &u32| own.binary_search_by_key(v, |link| link[1]).ok().map(|n| own[n][2]);
            let mut ring = Vec::with_capacity(own.len());
            ring.extend(std::iter::successors(own.first().map(|link| link[1]), after).take(own.len()));
            ring
        };
        Self(around.into_par_iter().with_min_len(CHUNK).map(order).collect())
    }

    /// The neighbours of `vertex`.
    pub fn of(&self, vertex: u32) -> &[u32] {
        &self.0[vertex as usize]
    }

    /// The third vertex of the triangle on the left of the edge `from`→`to`.
    pub fn left_of(&self, from: u32, to: u32) -> Option<u32> {
        let ring = self.of(from);
        ring.iter().position(|&v| v == to).map(|n| ring[(n + 1) % ring.len()])
    }
}
