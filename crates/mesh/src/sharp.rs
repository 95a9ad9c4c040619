//! Which edges are creases, and which are only the facets of a coarse smooth mesh.

use rayon::prelude::*;
use tsolid_base::{DisjointSets, sorted_unique};

use crate::segments::machined_rims;
use crate::soup::CHUNK;
use crate::topology::{Edges, ends};
use crate::triangle::nearest_fraction;
use crate::{Point, Surface, adjacency};

/// The least dihedral angle of a crease, in degrees. A twelve-sided cylinder stays below it.
pub(crate) const CREASE_DEGREES: f64 = 35.0;
/// A crease stands out if the other edges of its triangles bend by less than this share of it.
const CONTRAST: f64 = 0.3;
/// Machined parts score nearly 1, and scans and coarse smooth meshes below a half.
const MACHINED: f64 = 0.62;
/// A vertex this near a given segment, over the solid's size, is on it. Five printed digits suffice.
const ON_SEGMENT: f64 = 1e-4;

/// An edge with the triangles to its left and right.
#[derive(Clone, Copy)]
pub(crate) struct Hinge {
    /// The lower vertex first.
    pub ends: [u32; 2],
    pub sides: [u32; 2],
}

impl Surface {
    /// Every edge, in the order of its ends.
    pub(crate) fn hinges(&self) -> Vec<Hinge> {
        let hinge = |(g, h): (usize, usize)| {
            let [a, b] = ends(self.triangles(), g);
            let (left, right) = if a < b { (g, h) } else { (h, g) };
            Hinge { ends: [a.min(b), a.max(b)], sides: [left as u32 / 3, right as u32 / 3] }
        };
        Edges::new(self.triangles()).twins().map(hinge).collect()
    }

    /// The number of patches into which the `smooth` edges join the triangles, and the patch of each.
    pub(crate) fn patches<'a>(&self, smooth: impl Iterator<Item = &'a Hinge>) -> (usize, Vec<usize>) {
        DisjointSets::joining(self.triangles().len(), smooth.map(|hinge| hinge.sides.map(|t| t as usize))).labels()
    }

    pub(crate) fn length(&self, hinge: &Hinge) -> f64 {
        (self.vertices()[hinge.ends[0] as usize] - self.vertices()[hinge.ends[1] as usize]).norm()
    }

    /// Unit normals. A triangle without one takes that of its neighbour across its longest edge.
    pub(crate) fn completed_normals(&self, hinges: &[Hinge]) -> Vec<Point> {
        let mut normals: Vec<Point> =
            (0..self.triangles().len()).into_par_iter().with_min_len(CHUNK).map(|t| self.normal(t)).collect();
        let lacks_normal = |hinge: &&Hinge| hinge.sides.iter().any(|&t| normals[t as usize] == Point::zeros());
        let mut degenerate: Vec<&Hinge> = hinges.par_iter().with_min_len(CHUNK).filter(lacks_normal).collect();
        degenerate.sort_by(|a, b| self.length(b).total_cmp(&self.length(a)));
        for hinge in degenerate.iter().cycle().take(3 * degenerate.len()) {
            let [a, b] = hinge.sides.map(|t| t as usize);
            for (ours, theirs) in [(a, b), (b, a)] {
                if normals[ours] == Point::zeros() {
                    normals[ours] = normals[theirs];
                }
            }
        }
        normals
    }

    pub(crate) fn dihedral_degrees(&self, hinges: &[Hinge]) -> Vec<f64> {
        let normals = self.completed_normals(hinges);
        let angle = |hinge: &Hinge| normals[hinge.sides[0] as usize].angle(&normals[hinge.sides[1] as usize]);
        hinges.par_iter().with_min_len(CHUNK).map(|hinge| angle(hinge).to_degrees()).collect()
    }

    /// The edges across which the normal turns by more than `degrees`.
    pub fn sharp_edges(&self, degrees: f64) -> Vec<[u32; 2]> {
        let hinges = self.hinges();
        let angles = hinges.iter().zip(self.dihedral_degrees(&hinges));
        angles.filter(|(_, angle)| *angle > degrees).map(|(hinge, _)| hinge.ends).collect()
    }

    /// The edges that make up `segments`, or else a segment that is not made up of edges.
    pub fn edges_along(&self, segments: &[[Point; 2]]) -> Result<Vec<[u32; 2]>, [Point; 2]> {
        let (x, reach, mut edges) = (self.vertices(), ON_SEGMENT * self.frame().size, Vec::new());
        let (tree, neighbours) = (self.tree(), adjacency(x.len(), self.triangles()));
        for &[from, to] in segments {
            let left = |v: u32| (x[v as usize] - to).norm();
            let is_on =
                |v: &u32| (from.lerp(&to, nearest_fraction(from, to, x[*v as usize])) - x[*v as usize]).norm() <= reach;
            let nearest = tree.closest(from).into_iter().flat_map(|hit| self.triangles()[hit.triangle as usize]);
            let start = nearest.into_iter().find(|&v| (x[v as usize] - from).norm() <= reach);
            // Each step comes nearer to the end.
            let step =
                |&v: &u32| neighbours[v as usize].iter().copied().filter(is_on).find(|&next| left(next) < left(v));
            let path: Vec<u32> = std::iter::successors(start, step).collect();
            if path.last().is_none_or(|&last| left(last) > reach) {
                return Err([from, to]);
            }
            edges.extend(path.windows(2).map(|pair| [pair[0].min(pair[1]), pair[0].max(pair[1])]));
        }
        Ok(sorted_unique(edges))
    }

    /// The sharp edges if they are mostly true creases, which stand out from their sides and divide the surface.
    /// Otherwise most are noise or facets, and only the rims of machined faces are creases.
    pub fn creases(&self) -> Vec<[u32; 2]> {
        let hinges = self.hinges();
        let angles = self.dihedral_degrees(&hinges);
        if angles.iter().all(|&angle| angle <= CREASE_DEGREES) {
            return Vec::new();
        }
        let (sharp, soft): (Vec<_>, Vec<_>) = hinges.iter().zip(angles).partition(|edge| edge.1 > CREASE_DEGREES);
        let (_, patches) = self.patches(soft.iter().map(|edge| edge.0));
        let mut bends = vec![0.0_f64; patches.len()];
        for (hinge, angle) in soft {
            hinge.sides.iter().for_each(|&t| bends[t as usize] = bends[t as usize].max(angle));
        }
        let score = |&(hinge, angle): &(&Hinge, f64)| {
            let [a, b] = hinge.sides.map(|t| t as usize);
            0.5 * f64::from(patches[a] != patches[b]) + 0.5 * f64::from(bends[a].max(bends[b]) < CONTRAST * angle)
        };
        let is_machined = sharp.iter().map(|edge| self.length(edge.0) * (score(edge) - MACHINED)).sum::<f64>() > 0.0;
        if is_machined { sharp.iter().map(|edge| edge.0.ends).collect() } else { machined_rims(self, &hinges) }
    }
}
