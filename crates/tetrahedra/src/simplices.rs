//! Edges, triangles or tetrahedra, kept by the vertices that they have. It knows nothing of positions.

/// Each corner of a tetrahedron, followed by the others in a positive order.
pub const CORNERS: [[usize; 4]; 4] = [[0, 1, 2, 3], [1, 0, 3, 2], [2, 3, 0, 1], [3, 2, 1, 0]];
/// Its edges, of which the first three are also those of a triangle.
pub const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]];

/// `K` vertices in a positive order, with what is known of them.
#[derive(Clone, Copy, Debug)]
pub struct Simplex<const K: usize, Label> {
    pub vertices: [u32; K],
    pub label: Label,
}

impl<const K: usize, Label> Simplex<K, Label> {
    #[inline]
    pub fn has(&self, vertex: u32) -> bool {
        self.vertices.iter().fold(false, |found, &own| found | (own == vertex))
    }

    /// The place of one of its vertices.
    #[inline]
    pub fn place_of(&self, vertex: u32) -> usize {
        self.vertices.iter().position(|&own| own == vertex).unwrap_or(0)
    }
}

/// Some simplices, and those that take their place. The new ones have the labels of their parents.
pub struct Change<const K: usize, Label> {
    pub removed: Vec<Simplex<K, Label>>,
    pub added: Vec<Simplex<K, Label>>,
}

/// Each simplex is stored with each of its vertices.
#[derive(Clone)]
pub struct Simplices<const K: usize, Label> {
    stars: Vec<Vec<Simplex<K, Label>>>,
    count: usize,
}

impl<const K: usize, Label: Copy> Simplices<K, Label> {
    pub fn new() -> Self {
        Self { stars: Vec::new(), count: 0 }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// Those round a vertex.
    #[inline]
    pub fn star(&self, vertex: u32) -> &[Simplex<K, Label>] {
        self.stars.get(vertex as usize).map_or(&[], Vec::as_slice)
    }

    /// Those that have all the vertices of a `face`.
    #[inline]
    pub fn holding<'a>(&'a self, face: &'a [u32]) -> impl Iterator<Item = &'a Simplex<K, Label>> {
        self.star(face[0]).iter().filter(|simplex| face[1..].iter().all(|&vertex| simplex.has(vertex)))
    }

    pub fn holds(&self, face: &[u32]) -> bool {
        self.holding(face).next().is_some()
    }

    /// Each one once.
    pub fn all(&self) -> impl Iterator<Item = &Simplex<K, Label>> {
        (0..).zip(&self.stars).flat_map(|(vertex, star)| star.iter().filter(move |own| own.vertices[0] == vertex))
    }

    pub fn insert(&mut self, simplex: Simplex<K, Label>) {
        for vertex in simplex.vertices.map(|vertex| vertex as usize) {
            self.stars.resize_with(self.stars.len().max(vertex + 1), Vec::new);
            self.stars[vertex].push(simplex);
        }
        self.count += 1;
    }

    fn remove(&mut self, vertices: [u32; K]) {
        for vertex in vertices {
            let star = &mut self.stars[vertex as usize];
            if let Some(place) = star.iter().position(|simplex| simplex.vertices == vertices) {
                star.swap_remove(place);
            }
            if star.is_empty() {
                *star = Vec::new();
            }
        }
        self.count -= 1;
    }

    /// Takes out the first list, and puts in the second.
    pub fn replace(&mut self, old: &[Simplex<K, Label>], new: &[Simplex<K, Label>]) {
        // In this order no star is freed that is needed again.
        new.iter().for_each(|&simplex| self.insert(simplex));
        old.iter().for_each(|simplex| self.remove(simplex.vertices));
    }

    /// The change that fills the cavity round a `face` anew, with simplices that all have the `apex`.
    ///
    /// For a vertex that is a collapse, or a move if the apex is new. For an edge or a triangle it is a swap, or a split.
    pub fn restarred(&self, face: &[u32], apex: u32) -> Change<K, Label> {
        let removed = Vec::from_iter(self.holding(face).copied());
        let mut added = Vec::with_capacity(face.len() * removed.len());
        for simplex in removed.iter().filter(|simplex| !simplex.has(apex)) {
            let child = |&old: &u32| simplex.vertices.map(|vertex| if vertex == old { apex } else { vertex });
            added.extend(face.iter().map(|old| Simplex { vertices: child(old), label: simplex.label }));
        }
        Change { removed, added }
    }

    /// Whether the new simplices meet those that stay only on the border of the cavity: the link condition.
    pub fn keeps_topology(&self, face: &[u32], apex: u32, Change { removed, added }: &Change<K, Label>) -> bool {
        let staying = self.star(apex).iter().filter(|simplex| !face.iter().all(|&vertex| simplex.has(vertex)));
        staying.into_iter().all(|old| {
            added.iter().all(|new| {
                let shared = || new.vertices.iter().filter(|&&vertex| old.has(vertex));
                shared().count() < 2 || removed.iter().any(|gone| shared().all(|&vertex| gone.has(vertex)))
            })
        })
    }
}
