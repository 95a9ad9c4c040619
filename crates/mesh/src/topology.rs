//! Connectivity, which knows nothing of positions.
//!
//! Corner `3t + i` is vertex `i` of triangle `t`. The half-edge of the same number runs from it to the next corner.

use rayon::prelude::*;
use tsolid_base::DisjointSets;

use crate::soup::CHUNK;

pub(crate) fn next(corner: usize) -> usize {
    if corner % 3 == 2 { corner - 2 } else { corner + 1 }
}

/// The vertices that `half_edge` runs from and to.
pub(crate) fn ends(triangles: &[[u32; 3]], half_edge: usize) -> [u32; 2] {
    [half_edge, next(half_edge)].map(|corner| triangles.as_flattened()[corner])
}

/// The number of connected components, and the component of each vertex, numbered in order of appearance.
pub(crate) fn components(vertices: usize, triangles: &[[u32; 3]]) -> (usize, Vec<usize>) {
    let pairs = triangles.iter().flat_map(|&[a, b, c]| [[a as usize, b as usize], [a as usize, c as usize]]);
    DisjointSets::joining(vertices, pairs).labels()
}

/// The `count` values of `item` in ascending order, which must begin with the order of their `vertex`.
///
/// Few share a vertex, so dealing them out by it leaves almost nothing to compare.
pub(crate) fn sorted_by_vertex<T: Copy + Default + Ord + Send>(
    count: usize,
    item: impl Fn(usize) -> T,
    vertex: impl Fn(&T) -> u32 + Sync,
) -> Vec<T> {
    let mut slots = Vec::new();
    for v in (0..count).map(|i| vertex(&item(i)) as usize) {
        if v >= slots.len() {
            slots.resize(v + 1, 0);
        }
        slots[v] += 1;
    }
    let mut total = 0;
    slots.iter_mut().for_each(|slot| total += std::mem::replace(slot, total));
    let mut sorted: Vec<T> = (0..count).into_par_iter().with_min_len(CHUNK).map(|_| T::default()).collect();
    for item in (0..count).map(item) {
        let slot = &mut slots[vertex(&item) as usize];
        sorted[*slot] = item;
        *slot += 1;
    }
    sorted.par_chunk_by_mut(|a, b| vertex(a) == vertex(b)).for_each(<[T]>::sort_unstable);
    sorted
}

/// Half-edges, grouped by the pair of vertices they join.
pub(crate) struct Edges(Vec<([u32; 2], usize)>);

impl Edges {
    pub(crate) fn new(triangles: &[[u32; 3]]) -> Self {
        let keyed = |half_edge| {
            let [a, b] = ends(triangles, half_edge);
            ([a.min(b), a.max(b)], half_edge)
        };
        Self(sorted_by_vertex(3 * triangles.len(), keyed, |&([low, _], _)| low))
    }

    fn groups(&self) -> impl Iterator<Item = &[([u32; 2], usize)]> {
        self.0.chunk_by(|a, b| a.0 == b.0)
    }

    /// The ends of the edges whose number of triangles satisfies `wanted`.
    pub(crate) fn with_degree(&self, wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = [u32; 2]> {
        self.groups().filter(move |group| wanted(group.len())).map(|group| group[0].0)
    }

    /// The half-edges that are alone on their edge.
    pub(crate) fn open(&self) -> impl Iterator<Item = usize> {
        self.groups().filter(|group| group.len() == 1).map(|group| group[0].1)
    }

    /// For each half-edge, the number of triangles on its edge.
    pub(crate) fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.0.len()];
        for group in self.groups() {
            group.iter().for_each(|&(_, half_edge)| degrees[half_edge] = group.len());
        }
        degrees
    }

    /// The two half-edges of each edge that has exactly two.
    pub(crate) fn twins(&self) -> impl Iterator<Item = (usize, usize)> {
        self.groups().filter(|group| group.len() == 2).map(|group| (group[0].1, group[1].1))
    }

    /// The ends of the edges that both of their triangles run along in the same direction, even after `flips`.
    pub(crate) fn miswound(&self, triangles: &[[u32; 3]], flips: &[bool]) -> impl Iterator<Item = [u32; 2]> {
        let clash =
            |&(g, h): &(usize, usize)| (ends(triangles, g) == ends(triangles, h)) == (flips[g / 3] == flips[h / 3]);
        self.twins().filter(clash).map(|(g, _)| ends(triangles, g))
    }

    /// The corners, in sets that are joined across edges round their vertex.
    pub(crate) fn fans(&self, triangles: &[[u32; 3]]) -> DisjointSets {
        let vertex = triangles.as_flattened();
        let mut fans = DisjointSets::new(vertex.len());
        for pair in self.0.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let (g, h) = (pair[0].1, pair[1].1);
            let (start, end) = if vertex[g] == vertex[h] { (h, next(h)) } else { (next(h), h) };
            fans.join(g, start);
            fans.join(next(g), end);
        }
        fans
    }

    /// The vertices whose triangles form more than one fan.
    pub(crate) fn pinched(&self, vertices: usize, triangles: &[[u32; 3]]) -> Vec<usize> {
        let (vertex, mut fans) = (triangles.as_flattened(), self.fans(triangles));
        let mut count = vec![0usize; vertices];
        for corner in (0..vertex.len()).filter(|&corner| fans.root(corner) == corner) {
            count[vertex[corner] as usize] += 1;
        }
        (0..vertices).filter(|&v| count[v] > 1).collect()
    }

    /// The triangles to reverse so that neighbours are wound alike, if the surface is orientable.
    pub(crate) fn flips(&self, triangles: &[[u32; 3]]) -> Vec<bool> {
        let (mut flips, mut seen) = (vec![false; triangles.len()], vec![false; triangles.len()]);
        if self.miswound(triangles, &flips).next().is_none() {
            return flips;
        }
        // An open edge is its own twin, which leads nowhere new.
        let mut twin: Vec<usize> = (0..self.0.len()).collect();
        for (g, h) in self.twins() {
            (twin[g], twin[h]) = (h, g);
        }
        let mut pending = Vec::new();
        for seed in 0..triangles.len() {
            if !std::mem::replace(&mut seen[seed], true) {
                pending.push(seed);
            }
            while let Some(t) = pending.pop() {
                for (g, h) in (3 * t..3 * t + 3).map(|g| (g, twin[g])) {
                    if !std::mem::replace(&mut seen[h / 3], true) {
                        flips[h / 3] = flips[t] ^ (ends(triangles, g) == ends(triangles, h));
                        pending.push(h / 3);
                    }
                }
            }
        }
        flips
    }
}
