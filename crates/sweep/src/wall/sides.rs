//! Divides the surface of a thin part into its front, its back and the rims between them.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tsolid_mesh::{Features, Point, Surface, TriangleTree, adjacency, nearest_first};

use super::mosaic::{Mosaic, Tile};
use crate::axis::{Facet, facets, share};

/// The pieces of the mosaic. Charts of the front are numbered from the last on.
pub const BACK: usize = 0;
pub const RIM: usize = 1;
pub const FRONT: usize = 2;

/// A wall is at most this many times as thick as twice its volume over its area. A round rod has 2.
const THICKEST: f64 = 1.9;
/// The cosine of the angle within which the two sides of a wall are parallel.
const PARALLEL: f64 = 0.85;
/// The share of the area that must have a parallel side behind it, in the whole part and in each patch of a side.
const WALLED: f64 = 0.5;
const WALLED_PATCH: f64 = 0.35;
/// Where only smoothness tells the sides apart, two sets of triangles must hold this share of the area that is walled.
const IN_TWO_SIDES: f64 = 0.95;
/// So many rays are enough to refuse most parts.
const RAYS: usize = 300;
/// A ray starts this far inside, clear of its own triangle.
const CLEAR: f64 = 1e-6;
/// A vertex whose normal is this near to lying in the wall is on the equator of a rounded rim.
const ON_EQUATOR: f64 = 0.02;
/// The steep band reaches about 35° from there, so that three cells span equal angles of a rounding.
const STEEP: f64 = 0.55;

/// The triangle on the other side of the wall, if there is a wall.
fn behind(surface: &Surface, tree: &TriangleTree, facet: &Facet, thickest: f64) -> Option<usize> {
    let hit = tree.ray(facet.centre() - CLEAR * facet.normal, -facet.normal, thickest)?;
    Some(hit.triangle as usize).filter(|&other| surface.normal(other).dot(&facet.normal) < -PARALLEL)
}

/// The three pieces, if the part is a wall.
///
/// Where front and back are one smooth patch, a second mosaic has the steep band along the front's edges given to the back.
pub fn sides(surface: &Surface, features: &Features) -> Option<(Mosaic, Option<Mosaic>)> {
    let (tree, thickest) = (surface.tree(), THICKEST * 2.0 * surface.volume() / surface.area());
    let behind = |facet: &Facet| behind(surface, &tree, facet, thickest);
    let mut sum = 0.0;
    // One triangle in each equal share of the area, since a few large ones may be all of a side.
    let (all, step) = (Vec::from_iter(facets(surface, usize::MAX)), surface.area() / RAYS as f64);
    let glance = all.iter().filter_map(|&facet| {
        let before = (sum / step).floor();
        sum += facet.area;
        Some(Facet { area: (sum / step).floor() - before, ..facet }).filter(|facet| facet.area > 0.0)
    });
    (share(glance, |facet| behind(facet).is_some()) > WALLED).then_some(())?;

    let opposites: Vec<Option<usize>> = all.par_iter().map(behind).collect();
    let mut mosaic = Mosaic::new(surface);
    let patches = Patches::new(&mosaic, &all, &opposites, |tile| features.patches.get(tile.source).copied());
    let largest = patches.walled().next()?;
    let mut trimmed = None;
    if patches.opposite[largest] == largest {
        mosaic
            .tiles
            .iter_mut()
            .for_each(|tile| tile.piece = if patches.is_walled(patches.of[tile.source]) { BACK } else { RIM });
        let levels = facing(&mosaic, &all, &opposites)?;
        let lowered = Vec::from_iter(levels.iter().map(|level| level - STEEP));
        trimmed.insert(mosaic.clone()).cut(BACK, &lowered, FRONT);
        mosaic.cut(BACK, &levels, FRONT);
    } else {
        let pieces = patches.pieces(&mosaic, largest)?;
        mosaic.tiles.iter_mut().for_each(|tile| tile.piece = pieces[patches.of[tile.source]]);
    }
    (2 * mosaic.euler(BACK) == surface.euler()).then_some((mosaic, trimmed))
}

/// Connected sets of triangles, and how they face each other.
struct Patches {
    /// For each triangle, its set.
    of: Vec<usize>,
    /// For each set, its area and the part of that which has a parallel side behind it.
    areas: Vec<[f64; 2]>,
    /// For each set, the one behind its largest such triangle.
    opposite: Vec<usize>,
}

impl Patches {
    fn new<K: PartialEq>(
        mosaic: &Mosaic,
        all: &[Facet],
        opposites: &[Option<usize>],
        key: impl Fn(&Tile) -> K,
    ) -> Self {
        let (count, of) = mosaic.components(key);
        let (mut areas, mut opposite, mut largest) = (vec![[0.0; 2]; count], vec![0; count], vec![0.0; count]);
        for ((facet, other), &own) in all.iter().zip(opposites).zip(&of) {
            areas[own][0] += facet.area;
            areas[own][1] += other.map_or(0.0, |_| facet.area);
            if let Some(other) = other.filter(|_| facet.area > largest[own]) {
                (largest[own], opposite[own]) = (facet.area, of[other]);
            }
        }
        Self { of, areas, opposite }
    }

    fn is_walled(&self, patch: usize) -> bool {
        self.areas[patch][1] > WALLED_PATCH * self.areas[patch][0]
    }

    /// The largest first.
    fn walled(&self) -> impl Iterator<Item = usize> + use<> {
        let mut walled = Vec::from_iter((0..self.areas.len()).filter(|&patch| self.is_walled(patch)));
        walled.sort_by(|&a, &b| self.areas[b][1].total_cmp(&self.areas[a][1]));
        walled.into_iter()
    }

    /// The piece of each patch. The sides grow together from the `largest`, and what touches both is a rim.
    fn pieces(&self, mosaic: &Mosaic, largest: usize) -> Option<Vec<usize>> {
        let mut beside = vec![FxHashSet::default(); self.areas.len()];
        mosaic.hinges().iter().for_each(|&(_, [a, b])| _ = beside[self.of[a]].insert(self.of[b]));
        let touches =
            |pieces: &[usize], patch: usize| [FRONT, BACK].map(|side| beside[patch].iter().any(|&p| pieces[p] == side));
        let (mut pieces, walled) = (vec![RIM; self.areas.len()], Vec::from_iter(self.walled()));
        let mut next = Some((largest, true));
        // Each turn takes a patch from the rims.
        while let Some((patch, is_front)) = next {
            let [own, other] = if is_front { [FRONT, BACK] } else { [BACK, FRONT] };
            pieces[patch] = own;
            if pieces[self.opposite[patch]] == own {
                return None;
            }
            pieces[self.opposite[patch]] = other;
            let mut undecided = walled.iter().filter(|&&patch| pieces[patch] == RIM).map(|&p| (p, touches(&pieces, p)));
            next = undecided.find(|(_, [front, back])| front != back).map(|(patch, [front, _])| (patch, front));
        }
        (0..pieces.len()).all(|patch| pieces[patch] != RIM || touches(&pieces, patch) == [true; 2]).then_some(())?;
        // The layout is made on the front, so that should have every crease.
        let [front, back] = [FRONT, BACK].map(|side| pieces.iter().filter(|&&piece| piece == side).count());
        Some(
            pieces
                .iter()
                .map(|&piece| if back > front && piece != RIM { FRONT + BACK - piece } else { piece })
                .collect(),
        )
    }
}

/// For each vertex, how far it faces the way that the front does where the wall is nearest, from -1 to 1.
fn facing(mosaic: &Mosaic, all: &[Facet], opposites: &[Option<usize>]) -> Option<Vec<f64>> {
    let cores = Patches::new(mosaic, all, opposites, |tile| opposites[tile.source].is_some());
    let front = cores.walled().next()?;
    let (back, total) = (cores.opposite[front], cores.areas.iter().map(|area| area[1]).sum::<f64>());
    (back != front && cores.areas[front][1] + cores.areas[back][1] > IN_TWO_SIDES * total).then_some(())?;
    let (mut normals, mut seeds) = (vec![Point::zeros(); mosaic.vertices.len()], Vec::new());
    for tile in mosaic.piece(BACK) {
        let Facet { corners, normal, .. } = all[tile.source];
        for n in 0..3 {
            let angle = (corners[(n + 1) % 3] - corners[n]).angle(&(corners[(n + 2) % 3] - corners[n]));
            normals[tile.corners[n] as usize] += angle * normal;
        }
        let other = opposites[tile.source].filter(|_| [front, back].contains(&cores.of[tile.source]));
        seeds.extend(other.iter().flat_map(|&other| tile.corners.map(|vertex| (0.0, vertex, [tile.source, other]))));
    }
    let neighbours = adjacency(normals.len(), &Vec::from_iter(mosaic.piece(BACK).map(|tile| tile.corners)));
    let mut levels = vec![0.0; normals.len()];
    for (_, vertex, [own, other]) in nearest_first(&mosaic.vertices, &neighbours, seeds) {
        let across = (all[own].normal - all[other].normal) * if cores.of[own] == front { 0.5 } else { -0.5 };
        let level = normals[vertex as usize].try_normalize(0.0).unwrap_or_default().dot(&across);
        levels[vertex as usize] = if level.abs() > ON_EQUATOR { level } else { 0.0 };
    }
    Some(levels)
}
