//! The surface to be fitted, with its creases and the places where it is weighted more.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_base::{PatchId, RegionId};
use tsolid_mesh::{Curve, Features, Frame, Point, Surface, Widths};
use tsolid_tmesh::Marks;

use crate::fineness::Fineness;
use crate::lanes::Single;
use crate::samples::{Cubes, Region, Sample, Sampled, SurfacePoint};
use crate::search::{Hit, NO_HINT};

/// Emphasis is kept on cubes this many tolerances wide.
const EMPHASIS_CUBE: f32 = 1.5;
/// A harder pull would gain little distance for much skew.
const MOST_EMPHASIS: f32 = 1000.0;
/// The same for the local tolerance, where it would also draw the rest of a face off the surface.
const MOST_CENTRING: f32 = 4.0;
/// The corners of split tetrahedra have about this share of the scaled Jacobian that those of a grid can have.
const TETRAHEDRAL_SQUARENESS: f64 = 0.4;
/// Samples that one thread sifts at a time.
const SIFTED: usize = 1 << 16;

/// Factors on the two parts of the penalties, where earlier rounds have fallen short.
#[derive(Clone, Copy)]
pub(crate) struct LocalWeights {
    /// On the part that starts near the tolerance.
    pub emphasis: f32,
    /// On the part that holds the boundary on the surface, for the points that the surface chose.
    pub centring: f32,
}

impl LocalWeights {
    const USUAL: Self = Self { emphasis: 1.0, centring: 1.0 };
}

/// A surface and the distance within which it should be met.
pub struct Target {
    pub(crate) sampled: Arc<Sampled>,
    pub(crate) fineness: Arc<Fineness>,
    /// The parts of the surface between the sharp curves that are kept. Empty if none is.
    regions: Vec<Region>,
    pub(crate) features: Features,
    pub(crate) lines: Vec<Curve>,
    pub(crate) pins: Vec<Point>,
    patch_regions: Vec<RegionId>,
    pub(crate) tolerance: f64,
    /// Whether the mesh is one of split tetrahedra, which lies on the surface from the start.
    pub(crate) is_tetrahedral: bool,
    /// The share of the local tolerance by which the boundary is drawn to the inside of the surface, to keep the volume.
    pub(crate) inset: f32,
    /// Points that a closer measurement found to be missed.
    missed_points: Vec<SurfacePoint>,
    /// By cubes of space.
    local_weights: FxHashMap<[i32; 3], LocalWeights>,
    /// The cubes in which the boundary must stay inside the surface.
    confined: FxHashSet<[i32; 3]>,
}

impl Target {
    /// Prepares `surface` for a mesh without creases.
    pub fn new(surface: &Surface, tolerance: f64) -> Self {
        Self::plain(Arc::new(Sampled::new(surface, tolerance)), tolerance)
    }

    /// The same with a finer tolerance where the `widths` are small. They were measured in the input's `frame`.
    pub fn following(self, widths: &Widths, frame: &Frame) -> Self {
        Self { fineness: Arc::new(Fineness::new(widths, frame, self.sampled.area)), ..self }
    }

    fn plain(sampled: Arc<Sampled>, tolerance: f64) -> Self {
        Self {
            sampled,
            fineness: Arc::default(),
            regions: Vec::new(),
            features: Features::default(),
            lines: Vec::new(),
            pins: Vec::new(),
            patch_regions: Vec::new(),
            tolerance,
            is_tetrahedral: false,
            inset: 0.0,
            missed_points: Vec::new(),
            local_weights: FxHashMap::default(),
            confined: FxHashSet::default(),
        }
    }

    /// A fresh target on the same `surface`, for a mesh on which `marks` stand for its `features` and for other `lines`.
    pub fn marked(&self, surface: &Surface, features: &Features, lines: Vec<Curve>, marks: &Marks) -> Self {
        let mut target = Self {
            features: if marks.regions.is_empty() { Features::default() } else { features.clone() },
            lines,
            is_tetrahedral: marks.is_tetrahedral,
            pins: marks.pins.iter().map(|pin| pin.1).collect(),
            patch_regions: marks.regions.clone(),
            fineness: Arc::clone(&self.fineness),
            ..Self::plain(Arc::clone(&self.sampled), self.tolerance)
        };
        let mut members = vec![Vec::new(); marks.regions.len()];
        for triangle in (0..surface.triangles().len() as u32).take_while(|_| !marks.regions.is_empty()) {
            members[target.label(triangle)].push(triangle);
        }
        target.regions = members.par_iter().map(|members| Region::new(surface, members, self.tolerance)).collect();
        target
    }

    /// The factor on the scaled Jacobians that a fit aims at.
    pub(crate) fn squareness(&self) -> f64 {
        if self.is_tetrahedral { TETRAHEDRAL_SQUARENESS } else { 1.0 }
    }

    /// A region, or the whole surface if it has none.
    pub(crate) fn region(&self, region: RegionId) -> &Region {
        self.regions.get(region.index()).unwrap_or(&self.sampled.whole)
    }

    pub(crate) fn region_of(&self, patch: PatchId) -> RegionId {
        self.patch_regions.get(patch.index()).copied().unwrap_or_default()
    }

    /// The region of a triangle of the surface.
    fn label(&self, triangle: u32) -> RegionId {
        let region = self.features.patches.get(triangle as usize).map(|&patch| self.region_of(patch));
        region.filter(|&region| region.index() < self.patch_regions.len()).unwrap_or_default()
    }

    /// Adds the surface point nearest to `point` to those that later fits must meet.
    pub fn add_missed_point(&mut self, point: Point) {
        let Region { tree, normals, triangles, .. } = &self.sampled.whole;
        let Some(Hit { triangle, point, .. }) = tree.closest(point.cast(), NO_HINT, 0.0) else { return };
        let (normal, region) = (normals[triangle as usize], self.label(triangles[triangle as usize]));
        self.missed_points.push(SurfacePoint { point, normal, region, fineness: self.fineness.at(point) });
    }

    /// Makes the surface pull `factor` times harder around `places` from now on, where it is missed by nearly the tolerance.
    pub fn emphasise(&mut self, places: impl IntoIterator<Item = Point>, factor: f32) {
        self.scale_weights(places, LocalWeights { emphasis: factor, centring: 1.0 });
    }

    /// The same where it is missed by the local tolerance.
    pub fn tighten(&mut self, places: impl IntoIterator<Item = Point>, factor: f32) {
        self.scale_weights(places, LocalWeights { emphasis: 1.0, centring: factor });
    }

    fn scale_weights(&mut self, places: impl IntoIterator<Item = Point>, factors: LocalWeights) {
        for cube in self.cubes_around(places) {
            let LocalWeights { emphasis, centring } = self.local_weights.entry(cube).or_insert(LocalWeights::USUAL);
            *emphasis = (*emphasis * factors.emphasis).min(MOST_EMPHASIS);
            *centring = (*centring * factors.centring).min(MOST_CENTRING);
        }
    }

    /// Keeps the boundary inside the surface around `places` from now on, where it cannot meet the far side of a gap.
    pub fn confine(&mut self, places: impl IntoIterator<Item = Point>) {
        let cubes = self.cubes_around(places);
        self.confined.extend(cubes);
    }

    pub(crate) fn confines(&self, place: Single) -> bool {
        !self.confined.is_empty() && self.confined.contains(&self.cubes().holding(place))
    }

    fn cubes(&self) -> Cubes {
        Cubes(EMPHASIS_CUBE * self.tolerance as f32)
    }

    fn cubes_around(&self, places: impl IntoIterator<Item = Point>) -> FxHashSet<[i32; 3]> {
        places.into_iter().flat_map(|place| self.cubes().around(place.cast())).collect()
    }

    pub(crate) fn local_weights(&self, place: Single) -> LocalWeights {
        let known = (!self.local_weights.is_empty()).then(|| self.local_weights.get(&self.cubes().holding(place)));
        known.flatten().copied().unwrap_or(LocalWeights::USUAL)
    }

    /// The missed points, and one sample for each cube of side `spacing` and each way that the surface faces in it.
    pub(crate) fn samples(&self, spacing: f64) -> Vec<SurfacePoint> {
        let located = |&Sample { point, triangle, normals }: &Sample| {
            let normal = normals[usize::from(self.regions.is_empty())];
            SurfacePoint { point, normal, region: self.label(triangle), fineness: 1.0 }
        };
        let firsts = || Cubes(spacing as f32).firsts();
        let sift = |samples: &[Sample]| samples.iter().map(located).filter(firsts()).collect();
        let sifted: Vec<Vec<SurfacePoint>> = self.sampled.samples.par_chunks(SIFTED).map(sift).collect();
        let with_fineness = |sample: SurfacePoint| SurfacePoint { fineness: self.fineness.at(sample.point), ..sample };
        let kept = sifted.into_iter().flatten().filter(firsts()).map(with_fineness);
        kept.chain(self.missed_points.iter().copied()).collect()
    }
}
