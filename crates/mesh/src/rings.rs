//! The neighbours of each vertex, in order.

/// One-rings of a closed oriented triangle mesh, each anticlockwise as seen from outside.
#[derive(Clone, Debug)]
pub struct Rings(pub(crate) Vec<Vec<u32>>);

impl Rings {
    /// The rings of `count` vertices.
    pub fn new(count: usize, triangles: &[[u32; 3]]) -> Self {
        let mut links = vec![Vec::new(); count];
        for &[a, b, c] in triangles {
            for [v, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
                links[v as usize].push([from, to]);
            }
        }
        let order = |mut link: Vec<[u32; 2]>| {
            link.sort_unstable();
            let next = |v: &u32| link.binary_search_by_key(v, |edge| edge[0]).ok().map(|n| link[n][1]);
            std::iter::successors(link.first().map(|edge| edge[0]), next).take(link.len()).collect()
        };
        Self(links.into_iter().map(order).collect())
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
