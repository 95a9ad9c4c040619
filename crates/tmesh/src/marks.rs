//! Which root vertices, edges and faces stand for the corners, curves and patches of the surface.

use serde::{Deserialize, Serialize};
use tsolid_mesh::Point;
use tsolid_polycube::Complex;

use crate::{SIDE, Site, TMesh};

/// The sharp features on the boundary of the roots. Each list is sorted by its keys.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Marks {
    /// A vertex and its corner.
    pub corners: Vec<(u32, u32)>,
    /// An edge, in the direction of its curve, and that curve.
    pub edges: Vec<([u32; 2], u32)>,
    /// A root with one of its sides, and its region. Any other boundary face is in region 0.
    pub faces: Vec<((u32, usize), u32)>,
    /// For each patch of the surface, its region: patches count as one where the curve between them is not kept.
    pub regions: Vec<u32>,
    /// An edge that must lie on a curve that is no crease, and that curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<([u32; 2], u32)>,
    /// A vertex at which the surface must pass through a point, and that point.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<(u32, Point)>,
}

fn look_up<K: Ord + Copy>(list: &[(K, u32)], key: K) -> Option<u32> {
    list.binary_search_by_key(&key, |entry| entry.0).ok().map(|n| list[n].1)
}

impl Marks {
    /// The corner at a vertex.
    pub fn corner(&self, vertex: u32) -> Option<u32> {
        look_up(&self.corners, vertex)
    }

    /// The curve that runs from the first vertex to the second.
    pub fn curve_from(&self, edge: [u32; 2]) -> Option<u32> {
        look_up(&self.edges, edge)
    }

    /// The curve along an edge, in either direction.
    pub fn curve(&self, [a, b]: [u32; 2]) -> Option<u32> {
        self.curve_from([a, b]).or_else(|| self.curve_from([b, a]))
    }

    /// The region of a boundary face.
    pub fn region(&self, root: u32, side: usize) -> u32 {
        look_up(&self.faces, (root, side)).unwrap_or(0)
    }

    /// The vertices that are marked, or that end a marked edge.
    pub(crate) fn vertices(&self) -> impl Iterator<Item = u32> {
        let ends = self.edges.iter().chain(&self.lines).flat_map(|mark| mark.0);
        ends.chain(self.corners.iter().map(|mark| mark.0)).chain(self.pins.iter().map(|pin| pin.0))
    }

    /// Whether every marked vertex and face is one of `roots`.
    pub(crate) fn lie_on(&self, roots: &Complex) -> bool {
        self.vertices().all(|vertex| (vertex as usize) < roots.vertex_count())
            && self.faces.iter().all(|&((root, side), _)| (root as usize) < roots.cells().len() && side < 6)
    }

    pub(crate) fn sort(&mut self) {
        self.corners.sort_unstable();
        self.edges.sort_unstable();
        self.faces.sort_unstable();
        self.lines.sort_unstable();
        self.pins.sort_by_key(|pin| pin.0);
    }
}

/// A part of the boundary that a point can lie on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stratum {
    /// A sharp corner.
    Corner(u32),
    /// A sharp curve.
    Curve(u32),
    /// A smooth region.
    Region(u32),
}

impl TMesh {
    /// The vertex of a root that is nearest to a site in it, with `along` taken as 0 or as [`SIDE`].
    pub(crate) fn root_vertex(&self, site: Site, along: Option<(usize, usize)>) -> u32 {
        let end =
            |a: usize| along.filter(|along| along.0 == a).map_or(usize::from(site.at[a] == SIDE), |along| along.1);
        self.roots().cell(site.cell)[end(0) | end(1) << 1 | end(2) << 2]
    }

    /// A quick test that every site on a marked edge or vertex passes, and few others.
    pub fn may_be_sharp(&self, site: Site) -> bool {
        self.is_marked.get(self.root_vertex(site, None) as usize) == Some(&true)
    }

    /// What `marked` has for the root edge on which a line through `site` along `axis` of its root runs.
    fn mark_along(&self, marked: &[([u32; 2], u32)], site: Site, axis: usize) -> Option<u32> {
        let is_on_edge = self.may_be_sharp(site) && (0..3).all(|a| a == axis || site.at[a] % SIDE == 0);
        let [a, b] = is_on_edge.then(|| [0, 1].map(|end| self.root_vertex(site, Some((axis, end)))))?;
        look_up(marked, [a, b]).or_else(|| look_up(marked, [b, a]))
    }

    /// The sharp curve on which a line through `site` along `axis` of its root runs.
    pub fn curve_along(&self, site: Site, axis: usize) -> Option<u32> {
        self.mark_along(&self.marks().edges, site, axis)
    }

    /// The same for a curve that is no crease.
    pub fn line_along(&self, site: Site, axis: usize) -> Option<u32> {
        self.mark_along(&self.marks().lines, site, axis)
    }

    /// The number of the pin at a site.
    pub fn pin_at(&self, site: Site) -> Option<u32> {
        let vertex = site.at.iter().all(|x| x % SIDE == 0).then(|| self.root_vertex(site, None))?;
        self.marks().pins.binary_search_by_key(&vertex, |pin| pin.0).ok().map(|n| n as u32)
    }

    /// The sharp corner at a site.
    pub fn corner_at(&self, site: Site) -> Option<u32> {
        (self.may_be_sharp(site) && site.at.iter().all(|x| x % SIDE == 0))
            .then(|| self.marks().corner(self.root_vertex(site, None)))?
    }

    /// Everything that a point lies on, in order. An inner point lies on nothing.
    pub fn strata(&self, site: Site) -> Vec<Stratum> {
        let mut strata: Vec<Stratum> = self.corner_at(site).map(Stratum::Corner).into_iter().collect();
        for image in self.images(site) {
            if self.may_be_sharp(image) {
                strata.extend((0..3).filter_map(|axis| self.curve_along(image, axis)).map(Stratum::Curve));
            }
            let sides = self.boundary_sides(image.cell, image.at, image.at);
            strata.extend(sides.map(|side| Stratum::Region(self.marks().region(image.cell, side))));
        }
        strata.sort_unstable();
        strata.dedup();
        strata
    }
}
