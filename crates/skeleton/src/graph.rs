//! The skeleton as it is stored, and as a user may supply it.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tsolid_base::{DisjointSets, intern};
use tsolid_mesh::{Point, Surface};

use crate::Error;
use crate::probe::Probe;

/// A graph inside a solid.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Skeleton {
    /// Its points.
    pub nodes: Vec<Point>,
    /// Paths through them, which meet where they share a node. A path of one node stands for a body without limbs.
    pub branches: Vec<Vec<u32>>,
}

impl Skeleton {
    /// The graph of segments that meet where their ends are in exactly one place.
    pub fn from_segments(segments: &[[Point; 2]]) -> Self {
        let (mut nodes, mut numbers) = (Vec::new(), FxHashMap::default());
        let key = |point: Point| [0, 1, 2].map(|a| (point[a] + 0.0).to_bits());
        let mut number = |point: Point| intern(&mut numbers, &mut nodes, key(point), || point);
        let branches = segments.iter().map(|segment| segment.map(&mut number).to_vec()).collect();
        Self { nodes, branches }
    }

    /// The same graph with its nodes moved.
    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        Self { nodes: self.nodes.iter().copied().map(map).collect(), branches: self.branches.clone() }
    }

    pub(crate) fn append(&mut self, other: Self) {
        let first = self.nodes.len() as u32;
        self.branches.extend(other.branches.iter().map(|branch| branch.iter().map(|node| node + first).collect()));
        self.nodes.extend(other.nodes);
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        let pairs = self.branches.iter().flat_map(|branch| branch.windows(2));
        pairs.map(|pair| [pair[0] as usize, pair[1] as usize]).filter(|[a, b]| a != b)
    }

    /// How many segments meet at each node.
    pub fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.nodes.len()];
        self.edges().flatten().for_each(|node| degrees[node] += 1);
        degrees
    }

    /// The numbers of independent loops and of connected parts. Nodes on no branch do not count.
    pub fn topology(&self) -> (usize, usize) {
        let mut is_unused = vec![true; self.nodes.len()];
        self.branches.iter().flatten().for_each(|&node| is_unused[node as usize] = false);
        let count = DisjointSets::joining(self.nodes.len(), self.edges()).labels().0;
        (self.edges().count() + count - self.nodes.len(), count - is_unused.iter().filter(|&&unused| unused).count())
    }

    pub(crate) fn check_topology(&self, surface: &Surface) -> Result<(), Error> {
        let ((loops, parts), genus, bodies) = (self.topology(), surface.genus(), surface.components());
        if (loops, parts) == (genus, bodies) { Ok(()) } else { Err(Error::Topology { loops, parts, genus, bodies }) }
    }

    /// Checks that the graph is well formed, has the topology of the solid and lies inside it.
    pub fn check(&self, surface: &Surface) -> Result<(), Error> {
        if self.nodes.len() > Self::LARGEST || self.branches.iter().map(Vec::len).sum::<usize>() > 2 * Self::LARGEST {
            return Err(Error::Graph("the skeleton has more than 20,000 nodes"));
        }
        if self.branches.iter().flatten().any(|&node| node as usize >= self.nodes.len()) {
            return Err(Error::Graph("a branch names a node that does not exist"));
        }
        self.check_topology(surface)?;
        let probe = Probe::new(surface);
        let mut nodes = self.branches.iter().flatten().map(|&node| self.nodes[node as usize]);
        let outside = nodes.find(|&node| !(node.sum().is_finite() && probe.contains(node)));
        let crossing = || self.edges().find_map(|[a, b]| probe.between(self.nodes[a], self.nodes[b]));
        outside.or_else(crossing).map_or(Ok(()), |place| Err(Error::Outside(place)))
    }

    /// The flow gives a few hundred.
    const LARGEST: usize = 20_000;
}
