//! Watertight triangles on the boundary.
//!
//! Each face has its own grid, with a power of two of steps each way. A point on the rim of one is a vertex of every
//! face that it touches, so neither T-junctions nor unequal grids leave cracks.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tsolid_bezier::{Patch, Point};
use tsolid_mesh::{Soup, nearest_fraction};

use crate::Error;
use crate::atlas::{Atlas, Site};

/// The most steps along a face's side.
const MOST_STEPS: usize = 1024;
/// Each round halves the steps of some faces.
const MOST_ROUNDS: usize = 24;

/// A point of a patch, by its coordinates there and its position.
type Sample = ([f64; 2], Point);

/// The shared vertices that touch a face, with their coordinates there.
type Rim = Vec<([f64; 2], u32)>;

/// The triangles of one face. Its first vertices are those of its rim.
struct Piece {
    vertices: Vec<Sample>,
    triangles: Vec<[usize; 3]>,
}

fn grid([m, n]: [usize; 2]) -> impl Iterator<Item = [f64; 2]> {
    (0..(m + 1) * (n + 1)).map(move |k| [(k % (m + 1)) as f64 / m as f64, (k / (m + 1)) as f64 / n as f64])
}

fn is_on_rim(at: &[f64; 2]) -> bool {
    at.iter().any(|&t| t == 0.0 || t == 1.0)
}

fn segment_distance(a: Point, b: Point, p: Point) -> f64 {
    (a.lerp(&b, nearest_fraction(a, b, p)) - p).norm()
}

fn triangle_distance([a, b, c]: [Point; 3], p: Point) -> f64 {
    let (normal, edges) = ((b - a).cross(&(c - a)), [(a, b), (b, c), (c, a)]);
    if edges.iter().all(|(from, to)| (to - from).cross(&(p - from)).dot(&normal) > 0.0) {
        return (p - a).dot(&normal).abs() / normal.norm();
    }
    edges.iter().map(|&(from, to)| segment_distance(from, to, p)).fold(f64::INFINITY, f64::min)
}

impl Piece {
    fn new(patch: &Patch, steps: [usize; 2], rim: Vec<Sample>) -> Self {
        let ([m, n], shared) = (steps, rim.len());
        let mut piece = Self { vertices: rim, triangles: Vec::new() };
        piece.vertices.extend(grid(steps).filter(|at| !is_on_rim(at)).map(|at| (at, patch.at(at))));
        for (i, j) in (0..n).flat_map(|j| (0..m).map(move |i| (i, j))) {
            let within = |v: usize, k: usize| piece.vertices[v].0[k] * steps[k] as f64 - [i, j][k] as f64;
            let corners = [(i, j), (i + 1, j), (i, j + 1), (i + 1, j + 1)];
            let inner = corners.into_iter().filter(|(i, j)| (1..m).contains(i) && (1..n).contains(j));
            let mut ring: Vec<usize> = inner.map(|(i, j)| shared + i - 1 + (m - 1) * (j - 1)).collect();
            if ring.len() < 4 {
                ring.extend((0..shared).filter(|&v| (0..2).all(|k| (0.0..=1.0).contains(&within(v, k)))));
            }
            let angle = |v: usize| (within(v, 1) - 0.5).atan2(within(v, 0) - 0.5);
            ring.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
            if let [a, b, c, d] = ring[..] {
                let length = |a: usize, b: usize| (piece.vertices[a].1 - piece.vertices[b].1).norm();
                let is_shorter = length(a, c) <= length(b, d);
                piece.triangles.extend(if is_shorter { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] });
            } else {
                let (centre, at) = (piece.vertices.len(), [(i as f64 + 0.5) / m as f64, (j as f64 + 0.5) / n as f64]);
                piece.vertices.push((at, patch.at(at)));
                piece.triangles.extend((0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()], centre]));
            }
        }
        piece
    }

    /// The largest distance from the patch to a triangle, at the quarters of its edges and three points inside.
    fn error(&self, patch: &Patch) -> f64 {
        let mut most = 0.0_f64;
        for [a, b, c] in self.triangles.iter().map(|triangle| triangle.map(|v| self.vertices[v])) {
            for (i, j) in (0..4).flat_map(|i| (0..4).map(move |j| (i, j))).filter(|(i, j)| (1..=4).contains(&(i + j))) {
                let (s, t) = (f64::from(i) / 4.0, f64::from(j) / 4.0);
                let at = [0, 1].map(|k| a.0[k] + s * (b.0[k] - a.0[k]) + t * (c.0[k] - a.0[k]));
                most = most.max(triangle_distance([a.1, b.1, c.1], patch.at(at)));
            }
        }
        most
    }
}

/// Doubles the steps along the lines that sag most, or, if it is the twist that makes the `error`, along the longer.
fn finer(patch: &Patch, mut steps: [usize; 2], error: f64) -> [usize; 2] {
    let [s, t] = [0, 1].map(|k| {
        let measure = |(sag, length): (f64, f64), from: [f64; 2]| {
            let along = |share: f64| patch.at([0, 1].map(|a| from[a] + f64::from(a == k) * share / steps[k] as f64));
            let (a, b) = (along(0.0), along(1.0));
            let sags = [0.25, 0.5, 0.75].map(|share| segment_distance(a, b, along(share)));
            (sags.into_iter().fold(sag, f64::max), length.max((b - a).norm()))
        };
        grid(steps).filter(|from| from[k] < 1.0).fold((0.0, 0.0), measure)
    });
    steps[usize::from(if s.0.max(t.0) > error / 3.0 { t.0 > s.0 } else { t.1 > s.1 })] *= 2;
    steps
}

/// The vertices on the rims of all grids, and each face's rim.
fn rims(atlas: &Atlas, patches: &[Patch], steps: &[[usize; 2]]) -> (Vec<Point>, Vec<Rim>) {
    let (mut known, mut vertices, mut rims) = (FxHashSet::default(), Vec::new(), vec![Vec::new(); patches.len()]);
    for (number, &face) in atlas.boundary.iter().enumerate() {
        for (at, site) in grid(steps[number]).filter(is_on_rim).map(|at| (at, Site::on_face(face, at))) {
            if known.contains(&site.key()) {
                continue;
            }
            for image in atlas.images(site) {
                known.insert(image.key());
                atlas.on_boundary(image).for_each(|(other, at)| rims[other].push((at, vertices.len() as u32)));
            }
            vertices.push(patches[number].at(at));
        }
    }
    (vertices, rims)
}

/// Outward triangles on which no sample is further than `allowed` from the boundary, and the largest distance found.
pub fn tessellate(atlas: &Atlas, allowed: f64, most: usize) -> Result<(Soup, f64), Error> {
    let patches: Vec<Patch> = atlas.boundary.iter().map(|face| atlas.nets[face.element].patch(face.side)).collect();
    let mut steps = vec![[1; 2]; patches.len()];
    // A piece is measured again only if its grid or its rim has changed, and then it has more vertices.
    let mut measured = vec![(0, 0.0); patches.len()];
    for _ in 0..MOST_ROUNDS {
        let count: usize = steps.iter().map(|[m, n]| 2 * m * n).sum();
        if count > most || steps.as_flattened().iter().any(|&n| n > MOST_STEPS) {
            break;
        }
        let (vertices, rims) = rims(atlas, &patches, &steps);
        let examine = |(face, (steps, (size, error))): (usize, (&mut [usize; 2], &mut (usize, f64)))| {
            let rim = rims[face].iter().map(|&(at, vertex)| (at, vertices[vertex as usize])).collect();
            let piece = Piece::new(&patches[face], *steps, rim);
            if *size != piece.vertices.len() || *error > allowed {
                (*size, *error) = (piece.vertices.len(), piece.error(&patches[face]));
            }
            if *error > allowed {
                *steps = finer(&patches[face], *steps, *error);
            }
            piece
        };
        let pieces: Vec<Piece> = steps.par_iter_mut().zip(&mut measured).enumerate().map(examine).collect();
        let error = measured.iter().map(|found| found.1).fold(0.0, f64::max);
        if error > allowed {
            continue;
        }
        let mut soup = Soup { vertices, triangles: Vec::new() };
        for (piece, rim) in pieces.iter().zip(&rims) {
            let first = soup.vertices.len();
            let number = |v: usize| rim.get(v).map_or_else(|| (first + v - rim.len()) as u32, |shared| shared.1);
            soup.triangles.extend(piece.triangles.iter().map(|triangle| triangle.map(number)));
            soup.vertices.extend(piece.vertices[rim.len()..].iter().map(|sample| sample.1));
        }
        if soup.triangles.len() > most {
            break;
        }
        return Ok((soup, error));
    }
    Err(Error::FellShort(format!("{most} triangles do not keep the chord error; raise --chord or --max-elements")))
}
