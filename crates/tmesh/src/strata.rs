//! Which corners, curves and regions a site of the forest lies on.

use tsolid_base::{CornerId, CurveId, LineId, RegionId, sorted_unique};

use crate::nodes::is_root_corner;
use crate::{SIDE, Site, TMesh};

/// A part of the boundary that a point can lie on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stratum {
    /// A sharp corner.
    Corner(CornerId),
    /// A sharp curve.
    Curve(CurveId),
    /// A smooth region.
    Region(RegionId),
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

    /// The root edge on which a line through `site` along `axis` of its root runs, if it may be marked.
    fn edge_along(&self, site: Site, axis: usize) -> Option<[u32; 2]> {
        let is_on_edge = self.may_be_sharp(site) && (0..3).all(|a| a == axis || site.at[a] % SIDE == 0);
        is_on_edge.then(|| [0, 1].map(|end| self.root_vertex(site, Some((axis, end)))))
    }

    /// The sharp curve on which a line through `site` along `axis` of its root runs.
    pub fn curve_along(&self, site: Site, axis: usize) -> Option<CurveId> {
        self.marks().curve(self.edge_along(site, axis)?)
    }

    /// The same for a curve that is no crease.
    pub fn line_along(&self, site: Site, axis: usize) -> Option<LineId> {
        self.marks().line(self.edge_along(site, axis)?)
    }

    /// The number of the pin at a site.
    pub fn pin_at(&self, site: Site) -> Option<u32> {
        let vertex = is_root_corner(site).then(|| self.root_vertex(site, None))?;
        self.marks().pins.binary_search_by_key(&vertex, |pin| pin.0).ok().map(|n| n as u32)
    }

    /// The sharp corner at a site.
    pub fn corner_at(&self, site: Site) -> Option<CornerId> {
        (self.may_be_sharp(site) && is_root_corner(site)).then(|| self.marks().corner(self.root_vertex(site, None)))?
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
        sorted_unique(strata)
    }
}
