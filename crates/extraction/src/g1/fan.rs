//! The quadrants of the boundary round a vertex, and a function's derivatives there.

use std::collections::BTreeMap;

use tsolid_tmesh::{Octant, Site, Stratum, TMesh};

use crate::Span;

/// A corner of the boundary, and of the cell beneath it.
#[derive(Clone, Copy)]
pub struct Quadrant {
    /// The vertex, in this quadrant's root.
    pub site: Site,
    /// The root's axes along the first spoke, along the second, and into the solid.
    pub axes: [usize; 3],
    /// Whether each of those runs up its axis, as 1 or -1.
    pub signs: [i32; 3],
}

impl Quadrant {
    fn new(octant: &Octant, axes: [usize; 3]) -> Self {
        let (site, far) = (octant.reach([0; 3]), octant.reach([1; 3]));
        Self { site, axes, signs: axes.map(|a| far.at[a] - site.at[a]) }
    }

    fn reach(&self, lengths: [i32; 3]) -> Site {
        let mut site = self.site;
        (0..3).for_each(|n| site.at[self.axes[n]] += self.signs[n] * lengths[n]);
        site
    }

    /// The box with these `lengths` along the two spokes and into the solid.
    pub fn span(&self, lengths: [i32; 3]) -> Span {
        let (near, far) = (self.site.at, self.reach(lengths).at);
        let [low, high] = [i32::min, i32::max].map(|pick| [0, 1, 2].map(|a| pick(near[a], far[a])));
        Span { root: self.site.cell, low, high }
    }
}

/// The quadrants round a boundary vertex, in order. Quadrant `i` lies between spokes `i` and `i + 1`.
#[derive(Clone)]
pub struct Fan {
    pub quadrants: Vec<Quadrant>,
}

impl Fan {
    /// There is none on a crease, nor where the boundary is not covered by one layer of cells.
    pub fn new(tmesh: &TMesh, site: Site) -> Option<Self> {
        if tmesh.strata(site).iter().any(|stratum| !matches!(stratum, Stratum::Region(_))) {
            return None;
        }
        let star = tmesh.star(site);
        let with_axes = |(octant, spokes): &(Octant, [usize; 3])| {
            let Site { cell, at } = octant.reach([0; 3]);
            let [side] = tmesh.boundary_sides(cell, at, at).collect::<Vec<_>>()[..] else { return None };
            Some((*octant, *spokes, [1, 2, 0].map(|n| (side / 2 + n) % 3)))
        };
        let mut left: Vec<_> = star.octants().iter().map(with_axes).collect::<Option<_>>()?;
        let [first, _, inward] = left.first().map(|(_, spokes, axes)| axes.map(|a| spokes[a]))?;
        let (mut quadrants, mut spoke) = (Vec::new(), first);
        while let Some(n) = left.iter().position(|(_, own, axes)| own[axes[2]] == inward && own.contains(&spoke)) {
            let (octant, spokes, [u, v, w]) = left.swap_remove(n);
            let axes = if spokes[u] == spoke { [u, v, w] } else { [v, u, w] };
            quadrants.push(Quadrant::new(&octant, axes));
            spoke = spokes[axes[1]];
        }
        (left.is_empty() && spoke == first && quadrants.len() >= 3).then_some(Self { quadrants })
    }

    pub fn valence(&self) -> usize {
        self.quadrants.len()
    }

    /// The point at `distance` along a spoke.
    pub fn along(&self, tmesh: &TMesh, spoke: usize, distance: i32) -> Site {
        tmesh.canonical(self.quadrants[spoke].reach([distance, 0, 0]))
    }
}

/// A function at a vertex: its derivative along each spoke, and its mixed derivative in each quadrant.
pub struct Jet {
    pub value: f64,
    pub slopes: Vec<f64>,
    pub twists: Vec<f64>,
}

/// A jet for each blending function.
pub type Jets = BTreeMap<u32, Jet>;

impl Jet {
    pub fn zero(valence: usize) -> Self {
        Self { value: 0.0, slopes: vec![0.0; valence], twists: vec![0.0; valence] }
    }

    /// The Bernstein coefficients 00, 10, 01 and 11 of a patch with these `lengths` in a quadrant.
    pub fn corner(&self, quadrant: usize, lengths: [i32; 2]) -> [f64; 4] {
        let [a, b] = lengths.map(|length| f64::from(length) / 3.0);
        let (u, v) = (a * self.slopes[quadrant], b * self.slopes[(quadrant + 1) % self.slopes.len()]);
        [0.0, u, v, u + v + a * b * self.twists[quadrant]].map(|step| self.value + step)
    }

    /// The largest of those coefficients on squares of this `length`.
    pub fn size(&self, length: i32) -> f64 {
        (0..self.slopes.len()).flat_map(|i| self.corner(i, [length; 2])).fold(0.0, |most, x| x.abs().max(most))
    }
}
