//! Union-find.

/// Disjoint sets of numbers below 2³², each named by its lowest member.
pub struct DisjointSets(Vec<u32>);

impl DisjointSets {
    /// The numbers below `count`, each alone.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The numbers below `count`, with the two of each pair in one set.
    pub fn joining(count: usize, pairs: impl IntoIterator<Item = [usize; 2]>) -> Self {
        let mut sets = Self::new(count);
        pairs.into_iter().for_each(|[a, b]| sets.join(a, b));
        sets
    }

    /// The name of the set that holds `member`.
    #[inline]
    pub fn root(&mut self, mut member: usize) -> usize {
        // Parents have lower numbers than their children, so the walk ends.
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    /// Unites two members' sets.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// The number of sets, and the set of each member, numbered in order of appearance.
    pub fn labels(mut self) -> (usize, Vec<usize>) {
        let (mut count, mut labels) = (0, vec![0; self.0.len()]);
        for member in 0..labels.len() {
            let root = self.root(member);
            labels[member] = if root == member { count } else { labels[root] };
            count += usize::from(root == member);
        }
        (count, labels)
    }
}
