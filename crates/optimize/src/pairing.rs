//! Pairs points of the boundary with points of the surface, both ways.
//!
//! Each face is cut into `N`×`N` bins, and keeps the worst pairs of each bin in each direction. Little moves between two
//! rounds, so every search starts where it ended before.

use std::collections::BTreeMap;

use rayon::prelude::*;
use tsolid_base::RegionId;

use crate::face::{FaceNet, Grid};
use crate::guides::Guide;
use crate::lanes::Single;
use crate::order::spatial_order;
use crate::penalties::{Kind, Pair, Pairing, PenaltyWeights};
use crate::samples::SurfacePoint;
use crate::search::{Hit, NO_HINT, Tree};
use crate::target::Target;

/// A closest point whose normal has a smaller cosine belongs to the other side of a wall or a gap.
const OPPOSITE: f32 = -0.5;
/// The point sought in its place has at least this cosine.
const FACING: f32 = 0.1;
/// The most samples of the surface that pull on one bin of a face.
const MOST_PER_BIN: usize = 4;
/// A sample within this share of the local tolerance does not pull, and leaves the fit to the faces' own points.
const MET: f32 = 0.3;
/// A point that is the closest in its neighbourhood will do within this share.
const ENOUGH: f32 = 0.2;

/// The faces on one region of the surface.
struct Group {
    /// In a spatial order, which is that of the tree's triangles.
    faces: Vec<u32>,
    tree: Tree,
    /// How far beyond the closest point one that faces the right way is sought.
    reach: f32,
}

/// A sample of the surface, and its foot point on the boundary.
#[derive(Clone, Copy)]
struct FootPoint {
    sample: SurfacePoint,
    group: u32,
    /// In the group's tree.
    triangle: u32,
    /// Counted over all faces.
    bin: u32,
    at: [f32; 2],
    agreement: f32,
    miss: f32,
}

/// The pairs between some faces and their regions of the surface.
pub struct Pairs<const N: usize> {
    /// For each face.
    pub pairings: Vec<Pairing<N>>,
    pub tolerance: f32,
    groups: Vec<Group>,
    /// For each face, its group.
    memberships: Vec<u32>,
    feet: Vec<FootPoint>,
}

/// The closest point of `tree` that faces the same way as `normal`, and the distance to the very closest.
fn partner(tree: &Tree, point: Single, normal: Single, hint: u32, enough: f32, reach: f32) -> Option<(Hit, f32)> {
    let closest = tree.closest(point, hint, enough)?;
    if closest.normal.dot(&normal) >= OPPOSITE {
        return Some((closest, closest.distance));
    }
    Some((tree.closest_facing(point, normal, FACING, closest.distance + reach).unwrap_or(closest), closest.distance))
}

/// The parameters of a face at `[s, t]` of one of its bins.
fn in_bin<const N: usize>(bin: usize, [s, t]: [f32; 2]) -> [f32; 2] {
    [((bin % N) as f32 + s) / N as f32, ((bin / N % N) as f32 + t) / N as f32]
}

/// The corners of a bin, anticlockwise.
fn outline<const N: usize>(grid: &Grid, bin: usize) -> [Single; 4] {
    let (i, j) = (bin % N, bin / N % N);
    [grid[j][i], grid[j][i + 1], grid[j + 1][i + 1], grid[j + 1][i]]
}

impl<const N: usize> Pairs<N> {
    /// No pairs yet, between `faces` with these `guides` and the `samples` on their regions.
    pub fn new(
        faces: &[FaceNet<N>],
        guides: &[Guide],
        samples: Vec<SurfacePoint>,
        tolerance: f32,
        target: &Target,
    ) -> Self {
        // Blocks that were made on the surface have each face in its place, and others stand in for the narrow regions.
        let key = |region: RegionId| if target.is_tetrahedral { RegionId(0) } else { region };
        let mut members: BTreeMap<RegionId, Vec<u32>> = BTreeMap::new();
        (0..).zip(guides).for_each(|(n, guide)| members.entry(key(guide.region)).or_default().push(n));
        let regions: Vec<RegionId> = members.keys().copied().collect();
        let group_of = |region: RegionId| regions.binary_search(&key(region)).ok().map(|group| group as u32);
        let group = |members: Vec<u32>| {
            let order = spatial_order(members.iter().map(|&n| faces[n as usize].at([0.5; 2])), 1);
            Group { faces: order.into_iter().map(|n| members[n as usize]).collect(), tree: Tree::default(), reach: 0.0 }
        };
        let foot = |sample: SurfacePoint| {
            let group = group_of(sample.region)?;
            Some(FootPoint { sample, group, triangle: NO_HINT, bin: u32::MAX, at: [0.0; 2], agreement: 0.0, miss: 0.0 })
        };
        Self {
            pairings: guides.iter().map(|_| Pairing::new(tolerance)).collect(),
            tolerance,
            groups: members.into_values().map(group).collect(),
            memberships: guides.iter().filter_map(|guide| group_of(guide.region)).collect(),
            feet: samples.into_iter().filter_map(foot).collect(),
        }
    }

    /// The samples of the surface that chose a face for which `is_wanted` holds.
    pub fn samples_on(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<SurfacePoint> {
        let has_wanted = |foot: &&FootPoint| foot.bin != u32::MAX && is_wanted(foot.bin as usize / (N * N));
        self.feet.iter().filter(has_wanted).map(|foot| foot.sample).collect()
    }

    /// Pairs the faces, where they are now, with the surface.
    pub fn update(&mut self, faces: &[FaceNet<N>], guides: &[Guide], target: &Target, penalty_weights: PenaltyWeights) {
        let grids: Vec<Grid> = faces.par_iter().with_min_len(64).map(FaceNet::grid).collect();
        let tolerance = self.tolerance;
        self.groups.par_iter_mut().for_each(|Group { faces, tree, reach }| {
            let size = |grid: &Grid| (grid[N][N] - grid[0][0]).norm().max((grid[N][0] - grid[0][N]).norm());
            *reach = 2.0 * tolerance
                + 0.5 * faces.iter().map(|&n| size(&grids[n as usize])).sum::<f32>() / faces.len() as f32;
            tree.refill(faces.len() * 2 * N * N, |t| {
                let [a, b, c, d] = outline::<N>(&grids[faces[t / (2 * N * N)] as usize], t / 2);
                if t % 2 == 0 { [a, b, c] } else { [a, c, d] }
            });
        });
        let groups = &self.groups;
        let feet = self.feet.par_iter_mut().with_min_len(256).with_max_len(2048);
        feet.for_each(|foot| foot.renew(groups, faces, tolerance));

        // The foot points that pull, as a list for each face.
        let (mut heads, mut nexts) = (vec![u32::MAX; faces.len()], Vec::new());
        let pulls = |foot: &FootPoint| foot.miss > MET * tolerance * if N > 2 { foot.sample.fineness } else { 1.0 };
        for (n, foot) in self.feet.iter().enumerate().filter(|(_, foot)| pulls(foot)) {
            let next = std::mem::replace(&mut heads[foot.bin as usize / (N * N)], nexts.len() as u32);
            nexts.push((n, next as usize));
        }
        let (feet, memberships) = (&self.feet, &self.memberships);
        self.pairings.par_iter_mut().enumerate().with_min_len(16).with_max_len(128).for_each(|(n, pairing)| {
            let (face, guide, reach) = (&faces[n], guides[n], groups[memberships[n] as usize].reach);
            pairing.reset(face, penalty_weights);
            add_forward_pairs(pairing, face, &grids[n], (target, guide.region), tolerance, reach);
            let own = std::iter::successors(nexts.get(heads[n] as usize), |link| nexts.get(link.1));
            let worst = worst_feet::<N>(own.map(|link| &feet[link.0]), tolerance);
            worst.for_each(|foot| pairing.add(face, foot.pair(), target));
            crease_pairs(face, guide, target).for_each(|pair| pairing.add(face, pair, target));
        });
    }
}

impl FootPoint {
    fn renew<const N: usize>(&mut self, groups: &[Group], faces: &[FaceNet<N>], tolerance: f32) {
        let (group, SurfacePoint { point, normal, fineness, .. }) = (&groups[self.group as usize], self.sample);
        let local = fineness * tolerance;
        let Some((hit, miss)) = partner(&group.tree, point, normal, self.triangle, ENOUGH * local, group.reach) else {
            (self.bin, self.miss) = (u32::MAX, 0.0);
            return;
        };
        let (triangle, [b, c]) = (hit.triangle as usize, hit.at);
        let (face, bin) = (group.faces[triangle / (2 * N * N)] as usize, triangle / 2 % (N * N));
        self.at = in_bin::<N>(bin, if triangle % 2 == 0 { [b + c, c] } else { [b, b + c] });
        (self.triangle, self.bin, self.agreement) =
            (hit.triangle, (face * N * N + bin) as u32, hit.normal.dot(&normal));
        // The triangles cut across tips, where the face itself is closer.
        self.miss = if miss > MET * local { miss.min((faces[face].at(self.at) - point).norm()) } else { miss };
    }

    fn pair(&self) -> Pair {
        let Self { sample, at, agreement, miss, .. } = *self;
        Pair { at, to: sample.point, normal: sample.normal, agreement, miss, kind: Kind::Backward }
    }
}

/// The worst foot point on each bin. Near the tolerance the next worst stay too, or each round would trade them.
fn worst_feet<'a, const N: usize>(
    feet: impl Iterator<Item = &'a FootPoint>,
    tolerance: f32,
) -> impl Iterator<Item = &'a FootPoint> {
    let mut bins = [[[None::<&FootPoint>; MOST_PER_BIN]; N]; N];
    for foot in feet {
        let mut entering = Some(foot);
        let places = if N > 2 && foot.miss > 0.5 * tolerance { MOST_PER_BIN } else { 1 };
        for place in &mut bins.as_flattened_mut()[foot.bin as usize % (N * N)][..places] {
            if entering.is_some_and(|entering| place.is_none_or(|present| entering.miss > present.miss)) {
                std::mem::swap(place, &mut entering);
            }
        }
    }
    bins.into_iter().flatten().flat_map(move |ranked| {
        let is_close = ranked[0].is_some_and(|worst| worst.miss < 1.5 * tolerance);
        let stays = move |&(n, foot): &(usize, &FootPoint)| n == 0 || (is_close && foot.miss > 0.5 * tolerance);
        ranked.into_iter().map_while(|foot| foot).enumerate().filter(stays).map(|entry| entry.1)
    })
}

/// Pairs the worst point found in each bin of a face with its region of the surface.
fn add_forward_pairs<const N: usize>(
    pairing: &mut Pairing<N>,
    face: &FaceNet<N>,
    grid: &Grid,
    (target, region): (&Target, RegionId),
    tolerance: f32,
    reach: f32,
) {
    let (surface, mut hint) = (target.region(region), NO_HINT);
    let enough = ENOUGH * tolerance * target.fineness.at(grid[N / 2][N / 2]);
    for bin in 0..N * N {
        let [a, b, c, d] = outline::<N>(grid, bin);
        let normal = (c - a).cross(&(d - b)).try_normalize(0.0).unwrap_or_default();
        let pair = |offset: [f32; 2], hint: u32| {
            let at = in_bin::<N>(bin, offset);
            let (hit, miss) = partner(&surface.tree, face.at(at), normal, hint, enough, reach)?;
            let theirs = surface.normals[hit.triangle as usize];
            let kind = Kind::Forward { is_flat: surface.flats[hit.triangle as usize] };
            Some((Pair { at, to: hit.point, normal: theirs, agreement: normal.dot(&theirs), miss, kind }, hit.triangle))
        };
        let own = &mut pairing.hints[bin / N][bin % N];
        let Some((centre, triangle)) = pair([0.5; 2], if *own == NO_HINT { hint } else { *own }) else { continue };
        (*own, hint) = (triangle, triangle);
        // Only where the centre comes near the tolerance can the rest of the bin exceed it.
        let is_tight = N > 2 && centre.miss > 0.45 * tolerance && centre.miss < 1.2 * tolerance;
        let others = [[0.1, 0.1], [0.9, 0.1], [0.1, 0.9], [0.9, 0.9]].into_iter().take(if is_tight { 4 } else { 0 });
        let others = others.filter_map(|offset| pair(offset, hint));
        let worst = others.fold(centre, |worst, (pair, _)| if pair.miss > worst.miss { pair } else { worst });
        pairing.add(face, worst, target);
    }
}

/// The pairs of a face's edges with their curves, and of its pins. The face beyond each edge pulls in another direction.
fn crease_pairs<const N: usize>(face: &FaceNet<N>, guide: Guide, target: &Target) -> impl Iterator<Item = Pair> {
    let pair = move |at: [f32; 2], to: Single, normal: Single| {
        let miss = (face.at(at) - to).norm();
        Pair { at, to, normal, agreement: 0.0, miss, kind: Kind::Crease }
    };
    let samples =
        guide.curves(target).flat_map(|(curve, along)| (0..=N).map(move |n| (curve, n, along(n as f64 / N as f64))));
    let pins = guide.pins(target).flat_map(move |(at, point)| {
        (0..3).map(move |axis| pair(at.map(|x| x as f32), point.cast(), Single::ith(axis, 1.0)))
    });
    let on_curves = samples.map(move |(curve, n, at)| {
        let at = at.map(|x| x as f32);
        let foot = curve.nearest(face.at(at).cast());
        let side = match curve.patches.map(|patch| target.region_of(patch) == guide.region) {
            [true, true] => n % 2,
            [_, is_right] => usize::from(is_right),
        };
        pair(at, foot.point.cast(), curve.tangent(foot.segment).cross(&curve.normals[foot.segment][side]).cast())
    });
    on_curves.chain(pins)
}
