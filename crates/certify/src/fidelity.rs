//! How true a boundary is to its solid: in volume, at its walls and gaps, and in its bores.

use std::collections::BTreeMap;

use rayon::prelude::*;
use tsolid_bezier::{Face, Patch};
use tsolid_mesh::{Gauge, Soup, Surface, TriangleTree, Widths};

use crate::Flaw;
use crate::tessellation::Piece;

/// The share of the area that the wall error leaves out.
const LEFT_OUT: f64 = 0.01;
/// Samples give that share only roughly, so fewer are left out, by this many standard deviations of their number.
const CONFIDENCE: f64 = 3.0;
/// The triangles that start a search for the nearest point keep within this share of the tolerance, in a few steps.
const ROUGH: f64 = 0.05;
const MOST_STEPS: u32 = 6;
/// Refinement aims below this share of a limit, so that one pass is usually enough.
const AIM: f64 = 0.8;
/// And it leaves this share of the area beyond that aim.
const UNMENDED: f64 = 0.4 * LEFT_OUT;

/// The largest errors of a faithful solid.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Over the solid's volume, either way.
    pub volume: f64,
    /// Over the local width.
    pub wall: f64,
    /// Over the bore's diameter.
    pub bore: f64,
}

impl Limits {
    /// Those that go with a `tolerance`, which is a share of the solid's size.
    pub fn new(tolerance: f64) -> Self {
        Self { volume: tolerance / 2.0, wall: 10.0 * tolerance, bore: 2.0 * tolerance }
    }
}

/// The distance from a point of the surface to the boundary, beside a width there.
#[derive(Clone, Copy, Debug)]
pub struct Deviation {
    /// In the surface's units.
    pub distance: f64,
    /// That of the wall or the gap, or the diameter of the bore.
    pub width: f64,
    /// The point, and the element that is nearest to it.
    pub flaw: Flaw,
}

impl Deviation {
    /// The distance over the width.
    pub fn error(&self) -> f64 {
        self.distance / self.width
    }
}

/// The errors that the distance alone does not show.
#[derive(Clone, Debug)]
pub struct Fidelity {
    /// The excess of the enclosed volume, over that of the solid.
    pub volume_error: f64,
    /// The worst first.
    walls: Vec<Deviation>,
    /// For each bore, the deviations of its wall, the worst first. The worst bore comes first.
    bores: Vec<Vec<Deviation>>,
}

/// Finds the nearest points of a boundary.
struct Boundary<'a> {
    pieces: Vec<Piece<'a>>,
    /// The first triangle of each piece.
    starts: Vec<u32>,
    tree: TriangleTree,
}

impl<'a> Boundary<'a> {
    fn new(patches: &'a [(Face, Patch)], deviation: f64) -> Self {
        let pieces: Vec<Piece> = patches.par_iter().map(|patch| Piece::new(patch, deviation, 1..=MOST_STEPS)).collect();
        let (mut soup, mut starts) = (Soup::default(), Vec::new());
        for piece in &pieces {
            starts.push(soup.triangles.len() as u32);
            piece.cut(0.0, &mut soup);
        }
        Self { pieces, starts, tree: TriangleTree::new(&soup.vertices, &soup.triangles) }
    }

    fn deviation(&self, &Gauge { point, normal, .. }: &Gauge, width: f64) -> Deviation {
        // On a thin curved wall the nearest triangle may belong to the other side, which must not stand in for this one.
        let hit = self.tree.closest_facing(point, normal, -0.5, f64::INFINITY).or_else(|| self.tree.closest(point));
        let Some(hit) = hit else {
            return Deviation { distance: f64::INFINITY, width, flaw: Flaw { element: 0, place: point } };
        };
        let number = self.starts.partition_point(|&start| start <= hit.triangle) - 1;
        let Piece { patch, element, deviation, .. } = self.pieces[number];
        let start = self.pieces[number].parameters(hit.triangle - self.starts[number], hit.barycentric);
        let at = patch.nearer(patch.nearer(start, point), point);
        let (offset, [s, t]) = (point - patch.at(at), patch.tangents(at));
        let height = s.cross(&t).try_normalize(0.0).map_or(offset.norm(), |own| offset.dot(&own).abs());
        // The triangles may have chosen the face beside the nearest one, but by no more than they stray.
        let beside = ((offset.norm_squared() - height * height).max(0.0).sqrt() - deviation).max(0.0);
        let distance = height.hypot(beside).max(hit.distance - deviation).min((point - patch.at(start)).norm());
        Deviation { distance, width, flaw: Flaw { element, place: point } }
    }

    /// The worst first.
    fn deviations(&self, gauges: &[Gauge], width: Option<f64>) -> Vec<Deviation> {
        let measure = |gauge: &Gauge| self.deviation(gauge, width.unwrap_or(gauge.width));
        let mut found: Vec<Deviation> = gauges.par_iter().with_min_len(64).map(measure).collect();
        found.sort_by(|a, b| b.error().total_cmp(&a.error()));
        found
    }
}

/// The mean deviation of a bore's `wall`, at its worst place.
fn mean(wall: &[Deviation]) -> Option<Deviation> {
    let distance = wall.iter().map(|deviation| deviation.distance).sum::<f64>() / wall.len() as f64;
    Some(Deviation { distance, ..*wall.first()? })
}

fn error(deviation: Option<Deviation>) -> f64 {
    deviation.map_or(0.0, |deviation| deviation.error())
}

impl Fidelity {
    /// Measures a boundary against `surface`, which has these `widths` and should be met within the distance `allowed`.
    pub fn measure(patches: &[(Face, Patch)], surface: &Surface, widths: &Widths, allowed: f64) -> Self {
        let (boundary, apex) = (Boundary::new(patches, ROUGH * allowed), surface.frame().centre);
        let cones: Vec<f64> = patches.par_iter().map(|(_, patch)| patch.cone_volume(apex)).collect();
        let mut bores: Vec<_> =
            widths.bores.iter().map(|bore| boundary.deviations(&bore.wall, Some(bore.diameter))).collect();
        bores.sort_by(|a, b| error(mean(b)).total_cmp(&error(mean(a))));
        let volume_error = cones.iter().sum::<f64>() / surface.volume() - 1.0;
        Self { volume_error, walls: boundary.deviations(&widths.walls, None), bores }
    }

    /// The deviation that gives the wall error: only a hundredth of the area has a larger one for its width.
    pub fn wall(&self) -> Option<Deviation> {
        let beyond = LEFT_OUT * self.walls.len() as f64;
        self.walls.get((beyond - CONFIDENCE * beyond.sqrt()) as usize).copied()
    }

    /// The mean deviation of the worst bore, if there is a bore.
    pub fn bore(&self) -> Option<Deviation> {
        mean(self.bores.first()?)
    }

    /// The errors of the volume, the walls and the bores, each over its limit.
    pub fn excess(&self, limits: Limits) -> [f64; 3] {
        [self.volume_error.abs() / limits.volume, error(self.wall()) / limits.wall, error(self.bore()) / limits.bore]
    }

    /// The places that should be met more closely, to bring the walls and the bores within their `limits`.
    pub fn misses(&self, limits: Limits) -> Vec<Flaw> {
        let mut by_element = BTreeMap::<usize, Vec<Flaw>>::new();
        let is_beyond = error(self.wall()) > limits.wall;
        let missed = self.walls.iter().take_while(|deviation| is_beyond && deviation.error() > AIM * limits.wall);
        missed.for_each(|deviation| by_element.entry(deviation.flaw.element).or_default().push(deviation.flaw));
        let mut groups: Vec<Vec<Flaw>> = by_element.into_values().collect();
        groups.sort_by_key(Vec::len);
        // The elements with the least missed area stay as they are.
        let mut spare = UNMENDED * self.walls.len() as f64;
        groups.retain(|group| {
            spare -= group.len() as f64;
            spare < 0.0
        });
        let bores = self.bores.iter().filter(|wall| error(mean(wall)) > limits.bore);
        let in_bores = bores.flatten().filter(|deviation| deviation.error() > AIM * limits.bore);
        groups.into_iter().flatten().chain(in_bores.map(|deviation| deviation.flaw)).collect()
    }
}
