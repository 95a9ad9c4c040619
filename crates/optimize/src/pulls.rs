//! Pairs points of the boundary with points of the surface, both ways, and turns the pairs into penalties.
//!
//! A penalty acts along the line between the two points only, so the boundary slides freely on the surface.

use std::collections::BTreeMap;

use pulp::Simd;
use rayon::prelude::*;
use tsolid_mesh::{Hit, Point, TriangleTree};

use crate::distortion::bernstein_values;
use crate::guides::Guide;
use crate::lanes::{Lanes, Sixteen, WIDTH, accumulate, dot, load, scaled, splat, totals};
use crate::target::{Spot, Target};

/// Distances within this share of the tolerance cost little.
pub const SLACK: f32 = 0.65;
/// How much they still cost, beside those beyond it.
pub const CENTRING: f32 = 0.15;
/// Pairs further apart than this many tolerances pull no harder, since they are the least likely to be right.
const FAR: f64 = 3.0;
/// A closest point whose normal has a smaller cosine belongs to the other side of a wall or a gap.
const OPPOSITE: f64 = -0.5;
/// The point sought in its place has at least this cosine.
const FACING: f64 = 0.1;
/// The penalty on a face that is a tolerance off, where the distortion of its element is about 1.
const STRENGTH: f64 = 2.0;
/// The cost of sliding, beside that of leaving the surface, for flat and for curved faces. Pairs hold only nearby.
const DAMPING: [f32; 2] = [0.005, 0.01];
/// The same at a tip, which is a point and not a plane, so that a face which slides loses it.
const TIP_DAMPING: f32 = 0.15;
/// A place beyond this share of the tolerance is nearly missed.
const STRAINED: f64 = 0.8;
/// The most samples of the surface that pull on one bin of a face.
const MOST_RIVALS: usize = 4;
/// The share of its tolerance by which each wall of a narrow gap stays clear of the gap's middle.
const CLEARANCE: f64 = 0.15;

/// How much harder a sharp curve pulls than the surface.
const CREASE_WEIGHT: f32 = 3.0;

/// A boundary face of `N`×`N` points.
#[derive(Clone)]
pub struct FaceNet<const N: usize> {
    /// Each is a position and a weight.
    pub points: [[(Point, f64); N]; N],
    pub guide: Guide,
}

impl<const N: usize> FaceNet<N> {
    /// The rational basis at `[s, t]`, by `t` and then `s`.
    fn basis(&self, [s, t]: [f64; 2]) -> [[f64; N]; N] {
        let (s, t) = (bernstein_values::<N>(s), bernstein_values::<N>(t));
        let products: [[f64; N]; N] =
            std::array::from_fn(|j| std::array::from_fn(|i| s[i] * t[j] * self.points[j][i].1));
        let scale = 1.0 / products.as_flattened().iter().sum::<f64>();
        products.map(|line| line.map(|x| x * scale))
    }

    fn at(&self, at: [f64; 2]) -> Point {
        self.basis(at).as_flattened().iter().zip(self.points.as_flattened()).map(|(b, p)| p.0 * *b).sum()
    }

    fn size(&self) -> f64 {
        let corner = |i: usize, j: usize| self.points[j * (N - 1)][i * (N - 1)].0;
        (corner(1, 1) - corner(0, 0)).norm().max((corner(1, 0) - corner(0, 1)).norm())
    }
}

/// A point of a face and its partner on the surface.
#[derive(Clone, Copy)]
struct Pair {
    at: [f64; 2],
    from: Point,
    to: Spot,
    /// The cosine between the two normals.
    agreement: f64,
    /// The distance to the closest point, whichever way it faces.
    miss: f64,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The face chose the surface point.
    Forward,
    /// The surface point chose the face.
    Backward,
    /// The face's edge chose a point of its sharp curve, whose "normal" points across the curve.
    Crease,
}

impl Pair {
    fn distance(&self) -> f64 {
        (self.from - self.to.point).norm()
    }
}

/// Up to sixteen penalties on one face. Lengths are in tolerances, and positive outside the surface.
pub struct Pulls<const N: usize> {
    basis: [[Sixteen; N]; N],
    targets: [Sixteen; 3],
    /// Unit vectors over the tolerance.
    pub directions: [Sixteen; 3],
    pub weights: Sixteen,
    /// The outer end of the band that costs little.
    ceilings: Sixteen,
    /// The weights of the squared distance along the surface.
    pub damping: Sixteen,
    /// One over the squared tolerance.
    pub inverse_square: f32,
}

impl<const N: usize> Pulls<N> {
    fn new(face: &FaceNet<N>, pairs: impl Iterator<Item = Pair>, target: &Target, tolerance: f64) -> Self {
        let zeros = [Sixteen::default(); 3];
        let mut pulls = Self {
            basis: [[Sixteen::default(); N]; N],
            targets: zeros,
            directions: zeros,
            weights: Sixteen::default(),
            ceilings: Sixteen::default(),
            inverse_square: (1.0 / (tolerance * tolerance)) as f32,
            damping: Sixteen::default(),
        };
        for (lane, pair) in pairs.take(WIDTH).enumerate() {
            let offset = pair.from - pair.to.point;
            // Close by, the line between the points is mostly noise.
            let line = offset * 1.0_f64.copysign(offset.dot(&pair.to.normal)) + pair.to.normal * (0.1 * tolerance);
            let (direction, firmness) =
                if pair.kind == Kind::Crease { (pair.to.normal, CREASE_WEIGHT) } else { (line.normalize(), 1.0) };
            for (slot, value) in pulls.basis.as_flattened_mut().iter_mut().zip(face.basis(pair.at).as_flattened()) {
                slot.0[lane] = *value as f32;
            }
            for c in 0..3 {
                pulls.targets[c].0[lane] = pair.to.point[c] as f32;
                pulls.directions[c].0[lane] = (direction[c] / tolerance) as f32;
            }
            let weight = ((FAR * tolerance / pair.distance()).min(1.0) * STRENGTH) as f32 / (N * N) as f32;
            let emphasis = target.emphasis(pair.to.point);
            pulls.weights.0[lane] = weight * emphasis * firmness;
            let is_tip = pair.kind == Kind::Backward && pair.miss > f64::from(SLACK) * tolerance;
            let damping = if is_tip { TIP_DAMPING * emphasis } else { DAMPING[usize::from(N > 2)] * emphasis.sqrt() };
            pulls.damping.0[lane] = weight * damping;
            let gap = if pair.kind != Kind::Crease && target.confines(pair.from) {
                Some(0.0)
            } else {
                (pair.agreement > 0.7).then(|| target.gap(&pair.to)).flatten()
            };
            let room = gap.map(|gap| ((0.35 * gap - CLEARANCE * target.tolerance) / tolerance) as f32);
            pulls.ceilings.0[lane] = room.map_or(SLACK, |room| room.min(SLACK));
        }
        pulls
    }

    /// The penalty for the face's `N²` points, relative to `origin`. Its derivatives by them are added to `gradient`.
    #[inline(always)]
    pub fn evaluate<S: Simd>(
        &self,
        simd: S,
        origin: [f32; 4],
        points: &[[f32; 3]; 16],
        gradient: &mut [[f32; 3]; 16],
    ) -> f32 {
        let (zero, directions) = (Lanes::splat(simd, 0.0), load(simd, &self.directions));
        let mut offset = splat(simd, [origin[0], origin[1], origin[2]]);
        accumulate(&mut offset, &load(simd, &self.targets), Lanes::splat(simd, -1.0));
        for n in 0..N * N {
            accumulate(&mut offset, &splat(simd, points[n]), Lanes(self.basis[n / N][n % N].0, simd));
        }
        let distance = dot(&offset, &directions);
        let outside = (distance - Lanes(self.ceilings.0, simd)).max(zero) + (distance + SLACK).min(zero);
        let (weights, damping) = (Lanes(self.weights.0, simd), Lanes(self.damping.0, simd));
        let mut force = scaled(&directions, ((distance * CENTRING + outside) * weights - distance * damping) * 2.0);
        accumulate(&mut force, &offset, damping * (2.0 * self.inverse_square));
        for n in 0..N * N {
            let total = totals(&scaled(&force, Lanes(self.basis[n / N][n % N].0, simd)));
            gradient[n] = [gradient[n][0] + total[0], gradient[n][1] + total[1], gradient[n][2] + total[2]];
        }
        ((distance * distance * CENTRING + outside * outside) * weights
            + (dot(&offset, &offset) * self.inverse_square - distance * distance) * damping)
            .total()
    }
}

/// The penalties on one face, and the largest distance among its pairs.
pub struct Pairing<const N: usize> {
    pub pulls: Vec<Pulls<N>>,
    pub distance: f64,
    /// The places on the surface that are missed, or nearly.
    pub strained: Vec<Point>,
    /// The samples of the surface that were paired with this face.
    pub spots: Vec<u32>,
}

/// The closest point of `tree` that faces the same way as `normal`. It is not sought much beyond the very closest.
fn partner(tree: &TriangleTree, normals: &[Point], point: Point, normal: Point, reach: f64) -> Option<(Hit, f64)> {
    let closest = tree.closest(point)?;
    if normals[closest.triangle as usize].dot(&normal) >= OPPOSITE {
        return Some((closest, closest.distance));
    }
    Some((tree.closest_facing(point, normal, FACING, closest.distance + reach).unwrap_or(closest), closest.distance))
}

/// Keeps the worst pair of a bin. Near the tolerance its rivals stay too, or each round would trade one for another.
fn keep_worst<const N: usize>(pairs: &mut Vec<Pair>, tolerance: f64) {
    pairs.sort_by(|a, b| b.miss.total_cmp(&a.miss));
    let is_close = N > 2 && pairs.first().is_some_and(|worst| worst.miss < 1.5 * tolerance);
    let rivals = pairs.iter().filter(|pair| is_close && pair.miss > 0.5 * tolerance).count();
    pairs.truncate(rivals.clamp(1, MOST_RIVALS));
}

/// The pairs of a face's edges with their curves, and of its pins. The face beyond each edge pulls in another direction.
fn crease_pairs<'a, const N: usize>(face: &'a FaceNet<N>, target: &'a Target) -> impl Iterator<Item = Pair> + 'a {
    let samples = face
        .guide
        .curves(target)
        .flat_map(|(curve, along)| (0..=N).map(move |n| (curve, n, along(n as f64 / N as f64))));
    let pins = face.guide.pins(target).flat_map(move |(at, point)| {
        let (from, region) = (face.at(at), face.guide.region);
        let to = move |axis: usize| Spot { point, normal: Point::ith(axis, 1.0), region };
        (0..3).map(move |axis| Pair {
            at,
            from,
            to: to(axis),
            agreement: 0.0,
            miss: (from - point).norm(),
            kind: Kind::Crease,
        })
    });
    let on_curves = samples.map(move |(curve, n, at)| {
        let from = face.at(at);
        let foot = curve.nearest(from);
        let side = match curve.patches.map(|patch| target.region_of(patch) == face.guide.region) {
            [true, true] => n % 2,
            [_, is_right] => usize::from(is_right),
        };
        let across = curve.tangent(foot.segment).cross(&curve.normals[foot.segment][side]);
        let to = Spot { point: foot.point, normal: across, region: face.guide.region };
        Pair { at, from, to, agreement: 0.0, miss: (from - foot.point).norm(), kind: Kind::Crease }
    });
    on_curves.chain(pins)
}

/// Pairs each face with its own region of the surface.
pub fn pair_up<const N: usize>(
    faces: &[FaceNet<N>],
    target: &Target,
    spots: &[Spot],
    tolerance: f64,
) -> Vec<Pairing<N>> {
    let mut regions: BTreeMap<u32, (Vec<usize>, Vec<u32>)> = BTreeMap::new();
    faces.iter().enumerate().for_each(|(n, face)| regions.entry(face.guide.region).or_default().0.push(n));
    for (n, spot) in (0..).zip(spots) {
        regions.entry(spot.region).and_modify(|region| region.1.push(n));
    }
    let in_region = |(&region, (members, numbers)): (&u32, &(Vec<usize>, Vec<u32>))| {
        let faces: Vec<FaceNet<N>> = members.iter().map(|&n| faces[n].clone()).collect();
        let spots: Vec<(u32, Spot)> = numbers.iter().map(|&n| (n, spots[n as usize])).collect();
        members.clone().into_iter().zip(pair_region(&faces, target, region, &spots, tolerance))
    };
    let mut pairings: Vec<(usize, Pairing<N>)> = regions.par_iter().flat_map_iter(in_region).collect();
    pairings.sort_by_key(|pairing| pairing.0);
    pairings.into_iter().map(|pairing| pairing.1).collect()
}

/// Pairs each face with the surface in `N`×`N` bins, keeping the worst pairs of each bin in each direction.
fn pair_region<const N: usize>(
    faces: &[FaceNet<N>],
    target: &Target,
    region: u32,
    spots: &[(u32, Spot)],
    tolerance: f64,
) -> Vec<Pairing<N>> {
    let bin_corner = |n: usize| [n % (N + 1), n / (N + 1)].map(|i| i as f64 / N as f64);
    let grid: Vec<Point> =
        faces.par_iter().flat_map_iter(|face| (0..(N + 1) * (N + 1)).map(|n| face.at(bin_corner(n)))).collect();
    let halves = |bin: usize| {
        let first = (bin / (N * N) * (N + 1) * (N + 1) + bin / N % N * (N + 1) + bin % N) as u32;
        let far = first + N as u32 + 2;
        [[first, first + 1, far], [first, far, far - 1]]
    };
    let triangles: Vec<[u32; 3]> = (0..faces.len() * N * N).flat_map(halves).collect();
    let normal = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|v| grid[v as usize]);
        (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default()
    };
    let normals: Vec<Point> = triangles.par_iter().map(normal).collect();
    let in_bin =
        |bin: usize, [s, t]: [f64; 2]| [((bin % N) as f64 + s) / N as f64, ((bin / N % N) as f64 + t) / N as f64];
    let reach = 2.0 * tolerance + faces.iter().map(FaceNet::size).sum::<f64>() / faces.len() as f64 * 0.5;

    let tree = TriangleTree::new(&grid, &triangles);
    let from_surface = |(number, spot): &(u32, Spot)| {
        let (hit, miss) = partner(&tree, &normals, spot.point, spot.normal, reach)?;
        let (bin, [_, b, c]) = (hit.triangle as usize / 2, hit.barycentric);
        let at = in_bin(bin, if hit.triangle % 2 == 0 { [b + c, c] } else { [b, b + c] });
        let agreement = normals[hit.triangle as usize].dot(&spot.normal);
        // The triangles cut across tips, where the face itself is closer.
        let from = faces[bin / (N * N)].at(at);
        let miss = miss.min((from - spot.point).norm());
        Some((*number, bin, Pair { at, from, to: *spot, agreement, miss, kind: Kind::Backward }))
    };
    let mut backward: Vec<Vec<Pair>> = vec![Vec::new(); faces.len() * N * N];
    let mut owned = vec![Vec::new(); faces.len()];
    for (spot, bin, pair) in spots.par_iter().filter_map(from_surface).collect::<Vec<_>>() {
        owned[bin / (N * N)].push(spot);
        if pair.miss > 0.2 * tolerance {
            backward[bin].push(pair);
        }
    }
    backward.par_iter_mut().for_each(|pairs| keep_worst::<N>(pairs, tolerance));

    let surface = target.region(region);
    let pairing = |(number, (face, spots)): (usize, (&FaceNet<N>, Vec<u32>))| {
        let from_boundary = |bin: usize| {
            let normal = (normals[2 * bin] + normals[2 * bin + 1]).try_normalize(0.0).unwrap_or_default();
            let pair = |offset: [f64; 2]| {
                let (at, from) = (in_bin(bin, offset), face.at(in_bin(bin, offset)));
                let (hit, miss) = partner(&surface.tree, &surface.normals, from, normal, reach)?;
                let to = Spot { point: hit.point, normal: surface.normals[hit.triangle as usize], region };
                Some(Pair { at, from, to, agreement: normal.dot(&to.normal), miss, kind: Kind::Forward })
            };
            // Only where the centre comes near the tolerance can the rest of the bin exceed it.
            let centre = pair([0.5; 2])?;
            let is_tight = N > 2 && centre.miss > 0.35 * tolerance && centre.miss < 1.2 * tolerance;
            let others =
                [[0.1, 0.1], [0.9, 0.1], [0.1, 0.9], [0.9, 0.9]].into_iter().filter(|_| is_tight).filter_map(pair);
            Some(others.fold(centre, |worst, pair| if pair.miss > worst.miss { pair } else { worst }))
        };
        let bins = number * N * N..(number + 1) * N * N;
        let mut pairs: Vec<Pair> = bins.clone().filter_map(from_boundary).collect();
        pairs.extend(backward[bins].iter().flatten().copied().chain(crease_pairs(face, target)));
        let pulls =
            pairs.chunks(WIDTH).map(|pairs| Pulls::new(face, pairs.iter().copied(), target, tolerance)).collect();
        let strained = pairs.iter().filter(|pair| pair.miss > STRAINED * tolerance).map(|pair| pair.to.point).collect();
        Pairing { pulls, strained, spots, distance: pairs.iter().map(|pair| pair.miss).fold(0.0, f64::max) }
    };
    faces.par_iter().zip(owned).enumerate().map(pairing).collect()
}
