//! Holes and reliefs: the faces that inner loops of host faces enclose. They are cut out, and the loops get lids.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tsolid_base::{bounds, sorted_unique};

use super::faces::{COPLANAR, Faces};
use super::flips::flip_edges;
use super::soundness::{Draft, sound_surface};
use super::width::caliper_width;
use super::{Detail, DetailKind, Pass};
use crate::fill::taut_patch;
use crate::topology::{ends, next};
use crate::triangle::{area_vector, unit_normal};
use crate::{Point, Soup, TriangleTree, triangulate, winding_number};

/// The mean cosine between an inner loop's normal and its host's. The end of a bore has 0, and a countersink 0.5 or more.
const FACING: f64 = 0.3;
/// The lid of a relief must continue its host, to this mean cosine, or else the relief is a face in its own right.
const TANGENT: f64 = 0.94;
/// A relief that is shallower than this share of the size is the unevenness of a flat face.
const SHALLOWEST: f64 = 10.0 * COPLANAR;
/// A host this many times the length across may itself be a step or a countersink of the hole.
const SMALL_HOST: f64 = 2.0;
/// A detail that changes more than this share of its body's volume is a part of the design, however thin.
const LARGEST: f64 = 0.1;
/// No detail has more faces, and the search for one ends there.
const MOST_FACES: usize = 20_000;
/// The steps of ear clipping that one lid may take, which are enough for some thousands of corners.
const LID_STEPS: usize = 50_000_000;
/// A ball that touches a wall is this much smaller in the test of whether it fits, so that rounding cannot decide.
const CLEARANCE: f64 = 0.999;

/// An inner loop of a face.
struct Mouth {
    /// Anticlockwise seen from outside, as the lid runs.
    rim: Vec<u32>,
    normal: Point,
    width: f64,
    bounds: (Point, Point),
}

/// Faces that are joined to the rest of the surface only along some `mouths`, the first of which they were found from.
struct Enclosure {
    faces: Vec<usize>,
    mouths: Vec<usize>,
}

struct Found {
    detail: Detail,
    enclosure: Enclosure,
    lids: Vec<[u32; 3]>,
    rims: Vec<u32>,
}

struct Search<'a> {
    faces: &'a Faces<'a>,
    below: f64,
    /// For each loop, if it is an inner one.
    mouths: Vec<Option<Mouth>>,
    /// For each loop, those that run along its other side.
    opposite: Vec<Vec<usize>>,
    /// The box round each face.
    boxes: Vec<(Point, Point)>,
}

fn mouth(faces: &Faces, half_edges: &[usize]) -> Option<Mouth> {
    let rim = Vec::from_iter(half_edges.iter().rev().map(|&h| faces.ends(h)[1]));
    let outline = Vec::from_iter(rim.iter().map(|&v| faces.point(v)));
    let area: Point = outline.windows(2).map(|pair| area_vector(&[outline[0], pair[0], pair[1]])).sum();
    let normal = area.try_normalize(0.0)?;
    let facing: f64 = half_edges.iter().map(|&h| faces.length(h) * (faces.normals[h / 3].dot(&normal) - FACING)).sum();
    let is_inner = facing > 0.0 && sorted_unique(rim.clone()).len() == rim.len();
    is_inner.then(|| Mouth { normal, width: caliper_width(&outline, normal), bounds: bounds(&outline), rim })
}

impl<'a> Search<'a> {
    fn new(faces: &'a Faces<'a>, below: f64) -> Self {
        let across = |own: &[usize]| sorted_unique(own.iter().filter_map(|&h| faces.loop_at[faces.twins[h]]));
        Self {
            mouths: faces.loops.iter().map(|own| mouth(faces, &own.half_edges)).collect(),
            opposite: faces.loops.iter().map(|own| across(&own.half_edges)).collect(),
            boxes: faces.triangles.iter().map(|own| bounds(own.iter().flat_map(|&t| faces.corners(t)))).collect(),
            faces,
            below,
        }
    }

    /// The faces beyond the loop `start`, up to the loops that `end` them, if it `admits` all and none is a host.
    fn enclosure(
        &self,
        start: usize,
        ends: impl Fn(usize) -> bool,
        admits: impl Fn(usize) -> bool,
    ) -> Option<Enclosure> {
        let face_of = |own: usize| self.faces.loops[own].face;
        let (mut faces, mut mouths) = (Vec::new(), vec![start]);
        let (mut inside, mut hosts) = (FxHashSet::default(), FxHashSet::from_iter([face_of(start)]));
        // Each face and each mouth adds its loops once.
        let mut pending = std::collections::VecDeque::from([start]);
        while let Some(own) = pending.pop_front() {
            for &other in &self.opposite[own] {
                let face = face_of(other);
                if inside.contains(&face) || mouths.contains(&other) {
                    continue;
                } else if ends(other) {
                    hosts.insert(face);
                    mouths.push(other);
                    pending.push_back(other);
                } else if hosts.contains(&face) || !admits(face) || faces.len() == MOST_FACES {
                    return None;
                } else {
                    inside.insert(face);
                    faces.push(face);
                    pending.extend(&self.faces.loops_of[face]);
                }
            }
        }
        Some(Enclosure { faces, mouths })
    }

    /// Triangles that close the loop `own` as its host would.
    fn lid(&self, own: usize) -> Option<Vec<[u32; 3]>> {
        let (faces, Mouth { rim, normal, .. }) = (self.faces, self.mouths[own].as_ref()?);
        let outline = Vec::from_iter(rim.iter().map(|&v| faces.point(v)));
        let numbered = |triangle: [usize; 3]| triangle.map(|corner| rim[corner]);
        if outline.iter().all(|p| (p - outline[0]).dot(normal).abs() <= 2.0 * COPLANAR * faces.size) {
            let mut lid = Vec::from_iter(triangulate(&outline, &mut { LID_STEPS })?.into_iter().map(numbered));
            flip_edges(faces.surface.vertices(), &mut lid, *normal);
            return Some(lid);
        }
        let apexes = faces.loops[own].half_edges.iter().rev().map(|&h| faces.segment(next(h))[1]);
        let points = Vec::from_iter(outline.iter().copied().chain(apexes).map(|p| (p - outline[0]) / faces.size));
        Some(taut_patch(&points)?.into_iter().map(numbered).collect())
    }

    fn triangles(&self, enclosure: &Enclosure) -> Vec<usize> {
        enclosure.faces.iter().flat_map(|&face| &self.faces.triangles[face]).copied().collect()
    }

    /// The closed surface round what the part gains, with its normals outward. They point inward round what it loses.
    fn gain(&self, enclosure: &Enclosure, lids: &[[u32; 3]]) -> Vec<[u32; 3]> {
        let walls = self.triangles(enclosure).into_iter().map(|t| self.faces.surface.triangles()[t]);
        walls.map(|[a, b, c]| [a, c, b]).chain(lids.iter().copied()).collect()
    }

    /// The `enclosure` with its lids, as a hole as wide as its widest mouth, unless it has no volume.
    fn closed(&self, enclosure: Enclosure) -> Option<Found> {
        let lids = enclosure.mouths.iter().map(|&own| self.lid(own)).collect::<Option<Vec<_>>>()?.concat();
        let mouths = Vec::from_iter(enclosure.mouths.iter().filter_map(|&own| self.mouths[own].as_ref()));
        let (low, high) = mouths.first()?.bounds;
        let place = (low + high) / 2.0;
        let corners = |triangle: &[u32; 3]| triangle.map(|v| self.faces.point(v));
        let cone = |corners: [Point; 3]| area_vector(&corners).dot(&(corners[0] - place)) / 3.0;
        let volume_change: f64 = self.gain(&enclosure, &lids).iter().map(corners).map(cone).sum();
        let area: f64 = lids.iter().map(|triangle| area_vector(&corners(triangle)).norm()).sum();
        let size = mouths.iter().map(|mouth| mouth.width).fold(0.0, f64::max);
        let rims = mouths.iter().flat_map(|mouth| &mouth.rim).copied().collect();
        let detail = Detail { kind: DetailKind::Hole, place: place.into(), size, volume_change };
        (volume_change.abs() > COPLANAR * self.faces.size * area).then_some(Found { detail, enclosure, lids, rims })
    }

    /// The engraving or embossing within the loop `start`, if it is shallow.
    fn relief(&self, start: usize) -> Option<Found> {
        let (faces, (low, high)) = (self.faces, self.mouths[start].as_ref()?.bounds);
        let (low, high) = (low.add_scalar(-self.below), high.add_scalar(self.below));
        let is_near = |face: usize| low <= self.boxes[face].0 && self.boxes[face].1 <= high;
        let mut found = self.closed(self.enclosure(start, |_| false, is_near)?)?;
        let lid = TriangleTree::new(faces.surface.vertices(), &found.lids);
        let corners = self.triangles(&found.enclosure).into_iter().flat_map(|t| faces.corners(t));
        let depth = corners.filter_map(|p| lid.closest(p)).map(|hit| hit.distance).fold(0.0, f64::max);
        found.detail.size = depth;
        found.detail.kind =
            if found.detail.volume_change > 0.0 { DetailKind::Engraving } else { DetailKind::Embossing };
        let is_shallow = SHALLOWEST * faces.size < depth && depth < self.below;
        (is_shallow && self.continues_host(start, &found.lids)).then_some(found)
    }

    fn continues_host(&self, own: usize, lid: &[[u32; 3]]) -> bool {
        let faces = self.faces;
        let normal = |h: usize| unit_normal(&lid[h / 3].map(|v| faces.point(v)));
        let normals = rustc_hash::FxHashMap::from_iter((0..3 * lid.len()).map(|h| (ends(lid, h), normal(h))));
        let cosine = |h: usize| normals.get(&faces.ends(faces.twins[h])).map_or(0.0, |n| n.dot(&faces.normals[h / 3]));
        faces.loops[own].half_edges.iter().map(|&h| faces.length(h) * (cosine(h) - TANGENT)).sum::<f64>() > 0.0
    }

    /// The hole that has the loop `start` as a mouth, if it is narrow at every mouth and inside.
    fn hole(&self, start: usize) -> Option<Found> {
        let is_narrow = |own: usize| self.mouths[own].as_ref().is_some_and(|mouth| mouth.width < self.below);
        let is_in_large = |own: usize| {
            let (low, high) = self.boxes[self.faces.loops[own].face];
            (high - low).max() > SMALL_HOST * self.below
        };
        let ending_in_small = |may: bool| {
            let ends = |own: usize| is_narrow(own) && (may || is_in_large(own));
            let found = self.closed(self.enclosure(start, ends, |_| true)?)?;
            (found.detail.volume_change > 0.0 && !self.holds_ball(&found)).then_some(found)
        };
        is_narrow(start).then(|| ending_in_small(false).or_else(|| ending_in_small(true)))?
    }

    /// Whether a ball as wide as the length fits against the middle of some triangle of a hole.
    fn holds_ball(&self, Found { enclosure, lids, .. }: &Found) -> bool {
        let (faces, radius) = (self.faces, self.below / 2.0);
        let tree = TriangleTree::new(faces.surface.vertices(), &self.gain(enclosure, lids));
        let centre = |t: usize| faces.corners(t).iter().sum::<Point>() / 3.0 + faces.normals[t] * radius;
        let fits = |centre: Point| tree.nearest(centre, CLEARANCE * radius, |_| true).is_none();
        // From the wall of a narrow hole, the centre may lie beyond the other wall.
        let is_within = |t: &usize| {
            let start = centre(*t) - faces.normals[*t] * (CLEARANCE * radius);
            tree.ray(start, faces.normals[*t], f64::INFINITY).is_some_and(|hit| hit.distance > radius)
        };
        self.triangles(enclosure).into_iter().filter(is_within).map(centre).any(fits)
    }

    /// What lies within the loop `start`. A dimple that is both narrow and shallow is named for its smaller measure.
    fn detail(&self, start: usize) -> Option<Found> {
        [self.relief(start), self.hole(start)]
            .into_iter()
            .flatten()
            .min_by(|a, b| a.detail.size.total_cmp(&b.detail.size))
    }

    /// Every detail that is not a part of a larger one.
    fn details(&self) -> Vec<Found> {
        let mut all: Vec<Found> = (0..self.mouths.len()).into_par_iter().filter_map(|own| self.detail(own)).collect();
        all.sort_by_key(|found| std::cmp::Reverse(found.enclosure.faces.len()));
        let (mut is_cut, mut is_host) = (vec![false; self.boxes.len()], vec![false; self.boxes.len()]);
        all.retain(|Found { enclosure: Enclosure { faces, mouths }, .. }| {
            let hosts = || mouths.iter().map(|&own| self.faces.loops[own].face);
            let is_apart = !faces.iter().any(|&face| is_cut[face] || is_host[face]) && !hosts().any(|own| is_cut[own]);
            if is_apart {
                faces.iter().for_each(|&face| is_cut[face] = true);
                hosts().for_each(|face| is_host[face] = true);
            }
            is_apart
        });
        all
    }

    /// Parts the details that may go from those that are large for their body, or have another shell inside them.
    fn dispensable(&self, all: Vec<Found>) -> (Vec<Found>, Vec<Found>) {
        let surface = self.faces.surface;
        let shell_of = crate::topology::components(surface.vertices().len(), surface.triangles()).1;
        let shells = Vec::from_iter(surface.shells().iter().map(|shell| (shell.vertices()[0], shell.volume().abs())));
        all.into_iter().partition(|found| {
            let (own, gain) = (shell_of[found.rims[0] as usize], self.gain(&found.enclosure, &found.lids));
            let (low, high) = bounds(gain.as_flattened().iter().map(|&v| self.faces.point(v)));
            let holds = |p: Point| low <= p && p <= high && winding_number(surface.vertices(), &gain, p).abs() > 0.5;
            found.detail.volume_change.abs() <= LARGEST * shells[own].1
                && !shells.iter().enumerate().any(|(shell, &(p, _))| shell != own && holds(p))
        })
    }
}

/// Leaves out the narrow holes and the shallow reliefs whose outlines lie within one of the `faces`.
pub fn without_enclosed(faces: &Faces, below: f64) -> Pass {
    let (search, surface) = (Search::new(faces, below), faces.surface);
    let (found, needed) = search.dispensable(search.details());
    let draft = |goes: &[bool]| {
        let going = || found.iter().zip(goes).filter(|(_, goes)| **goes).map(|(found, _)| found);
        let cut = FxHashSet::from_iter(going().flat_map(|found| &found.enclosure.faces));
        let left = surface.triangles().iter().zip(&faces.of).filter(|(_, face)| !cut.contains(face));
        let mut triangles = Vec::from_iter(left.map(|(&triangle, _)| triangle));
        let unchanged = triangles.len();
        triangles.extend(going().flat_map(|found| &found.lids));
        Ok(Draft { soup: Soup { vertices: surface.vertices().to_vec(), triangles }, unchanged })
    };
    let rims = Vec::from_iter(found.iter().map(|found| &found.rims[..]));
    let outcome = sound_surface(surface.vertices().len(), &rims, draft);
    let mut pass = Pass::new(outcome, found.iter().map(|found| found.detail));
    pass.stayed.extend(needed.iter().map(|found| found.detail));
    pass
}
