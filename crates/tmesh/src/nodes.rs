//! The nodes of a T-mesh, numbered and classified (Wang et al. 2012, figure 2).

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tsolid_base::intern;

use crate::{Cell, SIDE, Site, TMesh};

/// What a node's neighbourhood is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// As in a structured grid.
    Regular,
    /// One singular line runs straight through it.
    PartialExtraordinary,
    /// Singular lines end, turn or meet there.
    Extraordinary,
    /// It hangs in the middle of a larger cell's edge.
    EdgeJunction,
    /// It hangs in the middle of a larger cell's face.
    FaceJunction,
}

/// How many nodes of each kind there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Census {
    /// Regular nodes.
    pub regular: usize,
    /// Partial extraordinary nodes.
    pub partial_extraordinary: usize,
    /// Extraordinary nodes on the boundary.
    pub extraordinary_boundary: usize,
    /// Extraordinary nodes inside.
    pub extraordinary_interior: usize,
    /// T-junctions on edges.
    pub edge_junctions: usize,
    /// T-junctions on faces.
    pub face_junctions: usize,
}

/// The corners of all leaves, numbered in the order that the leaves first use them.
#[derive(Clone, Debug)]
pub struct Nodes {
    leaves: Vec<(Cell, [u32; 8])>,
    sites: Vec<Site>,
    numbers: FxHashMap<Site, u32>,
}

impl Nodes {
    /// Every leaf with its corner nodes.
    pub fn leaves(&self) -> &[(Cell, [u32; 8])] {
        &self.leaves
    }

    /// The canonical site of every node.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// The node at a canonical site.
    pub fn at(&self, site: Site) -> Option<u32> {
        self.numbers.get(&site).copied()
    }
}

pub(crate) fn is_root_corner(site: Site) -> bool {
    site.at.iter().all(|x| x % SIDE == 0)
}

impl TMesh {
    /// Numbers the nodes.
    pub fn nodes(&self) -> Nodes {
        let corners = |leaf: Cell| (leaf, std::array::from_fn(|corner| self.canonical(leaf.corner(corner))));
        let named: Vec<(Cell, [Site; 8])> = self.leaves().into_par_iter().map(corners).collect();
        let (mut sites, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |site: Site| intern(&mut numbers, &mut sites, site, || site);
        let leaves = named.into_iter().map(|(leaf, corners)| (leaf, corners.map(&mut number))).collect();
        Nodes { leaves, sites, numbers }
    }

    /// The two or four nodes that a T-junction hangs between, or none. By the balance they do not hang themselves.
    pub fn masters(&self, site: Site) -> Vec<Site> {
        if is_root_corner(site) {
            return Vec::new();
        }
        for octant in self.octants(site) {
            let (leaf, at) = (self.leaf_in(&octant), octant.reach([0; 3]).at);
            if at.iter().any(|x| x % leaf.size() != 0) {
                let is_master = |corner: &Site| (0..3).all(|a| (corner.at[a] - at[a]).abs() < leaf.size());
                let corners = (0..8).map(|corner| leaf.corner(corner));
                return corners.filter(is_master).map(|corner| self.canonical(corner)).collect();
            }
        }
        Vec::new()
    }

    /// Whether the edges at a vertex of the roots have as many cells as inside a grid, or on its side.
    fn is_as_in_a_grid(&self, vertex: u32) -> bool {
        let mut ends = self.roots().adjacent(vertex);
        ends.sort_unstable();
        let edges = |valence: usize| ends.chunk_by(|a, b| a == b).filter(|cells| cells.len() == valence).count();
        matches!((ends.len() / 3, edges(4), edges(2)), (8, 6, 0) | (4, 1, 4))
    }

    /// The kind of the node at `site`.
    pub fn node_kind(&self, site: Site) -> NodeKind {
        if is_root_corner(site) && self.is_as_in_a_grid(self.root_vertex(site, None)) {
            return NodeKind::Regular;
        }
        match self.masters(site).len() {
            0 => self.star(site).kind(),
            2 => NodeKind::EdgeJunction,
            _ => NodeKind::FaceJunction,
        }
    }

    /// Counts the nodes by kind.
    pub fn census(&self) -> Census {
        let (mut census, nodes) = (Census::default(), self.nodes());
        let kinds: Vec<NodeKind> = nodes.sites().par_iter().map(|&site| self.node_kind(site)).collect();
        for (&site, kind) in nodes.sites().iter().zip(kinds) {
            *match kind {
                NodeKind::Regular => &mut census.regular,
                NodeKind::PartialExtraordinary => &mut census.partial_extraordinary,
                NodeKind::Extraordinary if self.star(site).touches_boundary() => &mut census.extraordinary_boundary,
                NodeKind::Extraordinary => &mut census.extraordinary_interior,
                NodeKind::EdgeJunction => &mut census.edge_junctions,
                NodeKind::FaceJunction => &mut census.face_junctions,
            } += 1;
        }
        census
    }
}
