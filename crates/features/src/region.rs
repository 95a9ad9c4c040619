//! The disc that a closed curve encloses, and its removal or extrusion (Liu 2015, figure 4.10).

use rustc_hash::FxHashMap;
use tsolid_base::DisjointSets;
use tsolid_mesh::{Point, Soup, Surface, triangle_edges};

use crate::{Fault, KeptCurve};

/// The cut stays this share of an edge from its ends, so that it leaves no needles.
const MARGIN: f64 = 0.05;

pub struct Region {
    is_inside: Vec<bool>,
    /// For each vertex near the curve, its distance from it.
    distances: Vec<Option<f64>>,
}

impl Region {
    /// The smaller disc that `curve` cuts off a surface with no edge over `spacing`. The curve is turned to have it on its left.
    pub fn enclosed(surface: &Surface, curve: &mut KeptCurve, spacing: f64) -> Result<Self, Fault> {
        let (path, x) = (curve.path(), surface.vertices());
        let (low, high) = path.bounds();
        let mut normals = vec![Point::zeros(); x.len()];
        for (t, triangle) in surface.triangles().iter().enumerate() {
            triangle.iter().for_each(|&v| normals[v as usize] += surface.normal(t));
        }
        let signed = |v: usize| {
            let foot = ((low - x[v]).sup(&(x[v] - high)).max() < 2.0 * spacing).then(|| path.nearest(x[v]))?;
            let (offset, normal) = (x[v] - foot.point, path.normals[foot.segment][0]);
            let tangent = path.at(foot.along + 0.1 * spacing).point - path.at(foot.along - 0.1 * spacing).point;
            let is_near = offset.norm() < 1.5 * spacing && normal.dot(&normals[v].normalize()) > -0.5;
            is_near.then(|| offset.norm().copysign(offset.dot(&normal.cross(&tangent))))
        };
        let signed: Vec<Option<f64>> = (0..x.len()).map(signed).collect();
        let is_cut = |[a, b]: [usize; 2]| signed[a].zip(signed[b]).is_some_and(|(a, b)| (a > 0.0) != (b > 0.0));
        let edges = |triangle: [u32; 3]| triangle_edges(triangle).map(|edge| edge.map(|v| v as usize));
        let uncut = surface.triangles().iter().copied().flat_map(edges).filter(|&edge| !is_cut(edge));
        let (count, parts) = DisjointSets::joining(x.len(), uncut).labels();

        // For each part: six times its Euler characteristic, its area, and by how many cut edges it lies on the left.
        let mut tallies = vec![(0_i64, 0.0, 0_i64); count];
        parts.iter().for_each(|&part| tallies[part].0 += 6);
        for &triangle in surface.triangles() {
            let ([a, b, c], own) = (triangle.map(|v| x[v as usize]), triangle.map(|v| parts[v as usize]));
            tallies[own[0]].0 += 6 * i64::from(own == [own[0]; 3]);
            tallies[own[0]].1 += (b - a).cross(&(c - a)).norm();
            for [a, b] in edges(triangle) {
                tallies[parts[a]].0 -= 3 * i64::from(parts[a] == parts[b]);
                tallies[parts[a]].2 += i64::from(parts[a] != parts[b]) * if signed[a] > Some(0.0) { 1 } else { -1 };
            }
        }
        let longest = tallies.iter().map(|tally| tally.2.abs()).max().unwrap_or(0);
        let discs = (0..count).filter(|&part| tallies[part].0 == 6 && 2 * tallies[part].2.abs() > longest);
        let no_disc = ("encloses no disc", Some(curve.points[0]), "give a curve round a handle as open curves");
        let disc = discs.min_by(|&a, &b| tallies[a].1.total_cmp(&tallies[b].1)).ok_or(no_disc)?;
        if tallies[disc].2 < 0 {
            curve.reverse();
        }
        let distances = signed.into_iter().map(|distance| distance.map(f64::abs)).collect();
        Ok(Self { is_inside: parts.into_iter().map(|part| part == disc).collect(), distances })
    }

    /// The mean normal.
    pub fn normal(&self, surface: &Surface) -> Point {
        let inside = surface.triangles().iter().filter(|triangle| triangle.iter().any(|&v| self.is_inside[v as usize]));
        let corners = inside.map(|triangle| triangle.map(|v| surface.vertices()[v as usize]));
        corners.map(|[a, b, c]| (b - a).cross(&(c - a))).sum::<Point>().normalize()
    }

    /// The surface with the region moved by `offset` and a wall round it, and the segments of the wall's two rims.
    pub fn displaced(&self, surface: &Surface, offset: Point) -> (Soup, Vec<[Point; 2]>) {
        let x = surface.vertices();
        let moved = x.iter().zip(&self.is_inside).map(|(point, &is_inside)| point + offset * f64::from(is_inside));
        let (mut soup, mut rims) = (Soup { vertices: moved.collect(), triangles: Vec::new() }, Vec::new());
        // Where the cut crosses an edge there are two new vertices: the one that stays, and then the one that moves.
        let mut crossings: FxHashMap<[u32; 2], u32> = FxHashMap::default();
        for &triangle in surface.triangles() {
            let sides = triangle.map(|v| self.is_inside[v as usize]);
            let Some(lone) = (0..3).find(|&n| sides[n] != sides[(n + 1) % 3] && sides[n] != sides[(n + 2) % 3]) else {
                soup.triangles.push(triangle);
                continue;
            };
            let [a, b, c] = [0, 1, 2].map(|n| triangle[(lone + n) % 3]);
            let [p, q] = [b, c].map(|other| {
                *crossings.entry([a.min(other), a.max(other)]).or_insert_with(|| {
                    let [near, far] = [a, other].map(|v| self.distances[v as usize].unwrap_or(0.0) + f64::MIN_POSITIVE);
                    let point =
                        x[a as usize].lerp(&x[other as usize], (near / (near + far)).clamp(MARGIN, 1.0 - MARGIN));
                    soup.vertices.extend([point, point + offset]);
                    soup.vertices.len() as u32 - 2
                })
            });
            let [[p, q], [r, s]] =
                [sides[lone], !sides[lone]].map(|is_inside| [p, q].map(|v| v + u32::from(is_inside)));
            soup.triangles.extend([[a, p, q], [r, b, c], [r, c, s], [q, p, r], [q, r, s]]);
            rims.extend([[p, q], [r, s]].map(|rim| rim.map(|v| soup.vertices[v as usize])));
        }
        (soup, rims)
    }
}
