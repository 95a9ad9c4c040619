//! The neighbourhood of a node, and the rays that find its knot intervals (Wang et al. 2012, §6).

use crate::{Cell, NodeKind, SIDE, Site, TMesh};

/// A corner of space at a point: three directions that lead into one root.
#[derive(Clone, Copy, Debug)]
pub struct Octant {
    site: Site,
    directions: [[i32; 3]; 3],
}

impl Octant {
    /// The point this far along each of the three directions.
    #[inline]
    pub fn reach(&self, offset: [i32; 3]) -> Site {
        let ([u, v, w], from) = (self.directions, self.site.at);
        let at = |c: usize| from[c] + offset[0] * u[c] + offset[1] * v[c] + offset[2] * w[c];
        Site { cell: self.site.cell, at: [at(0), at(1), at(2)] }
    }

    fn along(&self, axis: usize, distance: i32) -> Site {
        self.reach([0, 1, 2].map(|a| if a == axis { distance } else { 0 }))
    }

    fn unit_cube(&self) -> [i32; 3] {
        let far = self.reach([1; 3]).at;
        [0, 1, 2].map(|c| far[c].min(self.site.at[c]))
    }

    /// The cell of `level` that the octant opens into.
    pub fn cell(&self, level: u8) -> Cell {
        Cell::holding(self.site.cell, level, self.unit_cube())
    }

    /// The side of a cell that direction `axis` leaves it by.
    fn exit(&self, axis: usize) -> usize {
        let c = self.directions[axis].iter().position(|&d| d != 0).unwrap_or(0);
        2 * c + usize::from(self.directions[axis][c] > 0)
    }
}

/// An edge direction at a node.
#[derive(Clone, Copy, Debug)]
struct Spoke {
    /// The point one unit along it, which names it in every root.
    tip: Site,
    /// The distance to the first face or edge of the T-mesh that it meets.
    length: i32,
    /// The octants around it, as a set.
    octants: u64,
    /// One of them, and its axis there.
    seen_from: (usize, usize),
}

/// The octants and spokes around a point.
#[derive(Clone, Debug)]
pub struct Star {
    octants: Vec<(Octant, [usize; 3])>,
    spokes: Vec<Spoke>,
}

impl TMesh {
    /// The octants around a point, in every root that holds it.
    pub fn octants(&self, site: Site) -> impl Iterator<Item = Octant> + '_ {
        self.images(site).flat_map(|site| {
            // The octants that stay in the root, as a set, with a bit of the number for each reversed axis.
            let open =
                |a: usize, ahead: u8| (ahead * u8::from(site.at[a] < SIDE)) | (!ahead * u8::from(site.at[a] > 0));
            let mut left = open(0, 0x55) & open(1, 0x33) & open(2, 0x0f);
            std::iter::from_fn(move || {
                let corner = (left != 0).then(|| left.trailing_zeros() as i32)?;
                let sign = |a: usize| 1 - 2 * (corner >> a & 1);
                left &= left - 1;
                Some(Octant { site, directions: [[sign(0), 0, 0], [0, sign(1), 0], [0, 0, sign(2)]] })
            })
        })
    }

    /// The leaf that an octant opens into.
    pub fn leaf_in(&self, octant: &Octant) -> Cell {
        self.leaf_at(octant.site.cell, octant.unit_cube())
    }

    /// Carries an octant `distance` along one of its directions, into the next root if that ends at a root's face.
    ///
    /// The distance must not pass that face. There is no result at the solid's boundary.
    pub fn advance(&self, octant: &Octant, axis: usize, distance: i32) -> Option<Octant> {
        let moved = Octant { site: octant.along(axis, distance), ..*octant };
        let side = moved.exit(axis);
        if moved.site.at[side / 2] != SIDE * (side % 2) as i32 {
            return Some(moved);
        }
        let next = self.roots().neighbour(moved.site.cell, side)?;
        let in_next = |site: Site| self.images(site).find(|image| image.cell == next);
        let site = in_next(moved.site)?;
        let mut directions = [[0; 3]; 3];
        for a in (0..3).filter(|&a| a != axis) {
            let tip = in_next(moved.along(a, 1))?;
            directions[a] = [0, 1, 2].map(|c| tip.at[c] - site.at[c]);
        }
        let normal = (0..3).find(|&c| directions.iter().all(|d| d[c] == 0))?;
        directions[axis][normal] = if site.at[normal] == 0 { 1 } else { -1 };
        Some(Octant { site, directions })
    }

    /// The neighbourhood of a point.
    pub fn star(&self, site: Site) -> Star {
        let mut star = Star { octants: Vec::with_capacity(8), spokes: Vec::with_capacity(6) };
        for (n, octant) in self.octants(site).enumerate() {
            let leaf = self.leaf_in(&octant);
            let spokes = [0, 1, 2].map(|axis| {
                let (tip, side) = (self.canonical(octant.along(axis, 1)), octant.exit(axis));
                let length = (leaf.low[side / 2] + leaf.size() * (side % 2) as i32 - octant.site.at[side / 2]).abs();
                let index = star.spokes.iter().position(|spoke| spoke.tip == tip).unwrap_or_else(|| {
                    star.spokes.push(Spoke { tip, length, octants: 0, seen_from: (n, axis) });
                    star.spokes.len() - 1
                });
                let spoke = &mut star.spokes[index];
                spoke.length = spoke.length.min(length);
                spoke.octants |= 1 << n;
                index
            });
            star.octants.push((octant, spokes));
        }
        star
    }

    /// The first two knot intervals along each spoke.
    ///
    /// Where a ray cannot go straight on, at a singular edge or the boundary, its first interval is repeated.
    pub fn shoot_rays(&self, star: &Star) -> Vec<[i32; 2]> {
        let shoot = |spoke: &Spoke| {
            let (octant, axis) = (&star.octants[spoke.seen_from.0].0, spoke.seen_from.1);
            let hit = self.star(octant.along(axis, spoke.length));
            let behind = self.canonical(octant.along(axis, spoke.length - 1));
            let ahead = hit.spokes.iter().position(|back| back.tip == behind).and_then(|back| hit.opposite(back));
            [spoke.length, ahead.map_or(spoke.length, |ahead| hit.spokes[ahead].length)]
        };
        star.spokes.iter().map(shoot).collect()
    }
}

impl Star {
    /// Each octant, with the spoke along each of its directions.
    pub fn octants(&self) -> &[(Octant, [usize; 3])] {
        &self.octants
    }

    /// The point one unit along a spoke.
    pub fn tip(&self, spoke: usize) -> Site {
        self.spokes[spoke].tip
    }

    /// The spoke that continues `spoke` through the node: the only one that shares no cell with it.
    pub fn opposite(&self, spoke: usize) -> Option<usize> {
        let mut apart =
            (0..self.spokes.len()).filter(|&other| self.spokes[other].octants & self.spokes[spoke].octants == 0);
        apart.next().filter(|_| apart.next().is_none())
    }

    /// Whether a spoke runs along the solid's boundary, where it has one more face around it than cells.
    pub fn is_on_boundary(&self, spoke: usize) -> bool {
        let octants = self.spokes[spoke].octants;
        self.spokes.iter().filter(|other| other.octants & octants != 0).count() as u32 > octants.count_ones() + 1
    }

    /// Whether the point itself is on the boundary.
    pub fn touches_boundary(&self) -> bool {
        (0..self.spokes.len()).any(|spoke| self.is_on_boundary(spoke))
    }

    /// The kind of a node that does not hang, from the singular edges that meet there.
    pub(crate) fn kind(&self) -> NodeKind {
        let is_singular =
            |&spoke: &usize| self.spokes[spoke].octants.count_ones() != if self.is_on_boundary(spoke) { 2 } else { 4 };
        match (0..self.spokes.len()).filter(is_singular).collect::<Vec<_>>()[..] {
            [] => NodeKind::Regular,
            [one, other] if self.opposite(one) == Some(other) => NodeKind::PartialExtraordinary,
            _ => NodeKind::Extraordinary,
        }
    }
}
