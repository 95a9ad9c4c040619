//! How well a curved edge or triangle stands for its part of the surface.
//!
//! Each edge is a parabola through the point of the surface that is nearest to its middle. A *misfit* is the largest
//! of several errors, each over its limit, so that it should be at most 1.

use rayon::prelude::*;
use tsolid_base::{CurveId, PatchId};
use tsolid_mesh::{Features, Point, Surface, TriangleTree};

use crate::Sizes;

/// An edge may bulge by this share of its length, which gives a circle six edges, or always by this many tolerances.
const BULGE: (f64, f64) = (0.15, 0.08);
/// But by no more than this many tolerances.
const MOST_BULGE: f64 = 3.0;
/// The tolerances by which a curved crease and a curved triangle may miss.
const CREASE_MISS: f64 = 0.12;
const FACE_MISS: f64 = 0.3;
/// The shares of the width of a wall or a gap by which an edge may bulge and a triangle may miss.
const BULGE_IN_WIDTHS: f64 = 0.2;
const MISS_IN_WIDTHS: f64 = 0.08;
/// Fewer tolerances do not matter however thin the wall is, as it is along any knife edge.
const NEGLIGIBLE: f64 = 0.02;
/// The least mean cosine between a triangle's normal and the surface's.
const FACING: f64 = 0.7;
/// The longest edge on a flat and on a curved patch, over the root of the tolerance.
const LONGEST: [f64; 2] = [3.0, 1.8];
/// A patch is flat if it keeps within this many tolerances of a plane.
const FLAT: f64 = 0.005;

/// A chord and its parabola.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arc {
    /// From the chord's middle to the parabola's.
    pub bulge: Point,
    pub misfit: f64,
}

/// A vertex. One that has taken the place of a narrow face is *loose*: it may lie a little off its patches and curves.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub point: Point,
    pub is_loose: bool,
}

struct Patch {
    tree: TriangleTree,
    /// For each triangle of the tree.
    normals: Vec<Point>,
    /// Its normal, if it is flat.
    plane: Option<Point>,
}

pub struct Geometry<'a> {
    pub surface: &'a Surface,
    pub features: &'a Features,
    pub sizes: Sizes,
    tree: &'a TriangleTree,
    patches: Vec<Patch>,
}

impl Patch {
    fn new(surface: &Surface, members: &[usize], tolerance: f64) -> Self {
        let has_normal = |t: &usize| surface.normal(*t) != Point::zeros();
        let sound = Vec::from_iter(members.iter().copied().filter(has_normal));
        let members = if sound.is_empty() { members } else { &sound };
        let triangles = Vec::from_iter(members.iter().map(|&t| surface.triangles()[t]));
        let corners = || triangles.iter().map(|triangle| triangle.map(|v| surface.vertices()[v as usize]));
        let normal = corners().map(|[a, b, c]| (b - a).cross(&(c - a))).sum::<Point>().try_normalize(0.0);
        let origin = corners().next().unwrap_or_default()[0];
        let is_flat = |normal: &Point| corners().flatten().all(|p| (p - origin).dot(normal).abs() < FLAT * tolerance);
        Self {
            tree: TriangleTree::new(surface.vertices(), &triangles),
            normals: members.iter().map(|&t| surface.normal(t)).collect(),
            plane: normal.filter(is_flat),
        }
    }
}

impl<'a> Geometry<'a> {
    pub fn new(surface: &'a Surface, features: &'a Features, tree: &'a TriangleTree, sizes: Sizes) -> Self {
        let mut this = Self { surface, features, sizes, tree, patches: Vec::new() };
        let mut members = vec![Vec::new(); features.patch_count().max(1)];
        (0..surface.triangles().len()).for_each(|t| members[this.patch_of(t)].push(t));
        this.patches = members.par_iter().map(|members| Patch::new(surface, members, sizes.tolerance)).collect();
        this
    }

    /// The patch of a triangle of the surface.
    pub fn patch_of(&self, triangle: usize) -> PatchId {
        self.features.patches.get(triangle).copied().unwrap_or_default()
    }

    /// The nearest point of a patch, with its normal.
    pub fn on_patch(&self, patch: PatchId, point: Point) -> [Point; 2] {
        let Patch { tree, normals, .. } = &self.patches[patch];
        tree.closest(point).map_or([point, Point::zeros()], |hit| [hit.point, normals[hit.triangle as usize]])
    }

    pub fn on_curve(&self, curve: CurveId, point: Point) -> Point {
        self.features.curves[curve].nearest(point).point
    }

    /// The longest edge that a tetrahedron may have. It is split in two.
    pub fn longest(&self, is_curved: bool) -> f64 {
        (LONGEST[usize::from(is_curved)] * self.sizes.tolerance.sqrt()).min(2.0 * self.sizes.longest)
    }

    pub fn is_flat(&self, patch: PatchId) -> bool {
        self.patches[patch].plane.is_some()
    }

    fn bulge_misfit(&self, bulge: Point, length: f64) -> f64 {
        let tolerance = self.sizes.tolerance;
        bulge.norm() / (BULGE.0 * length).clamp(BULGE.1 * tolerance, MOST_BULGE * tolerance)
    }

    /// An `error` at a point of the surface, over a `share` of the width there; or 0 if that is under 1.
    fn width_misfit(&self, [point, normal]: [Point; 2], error: f64, share: f64) -> f64 {
        let across = |way: Point| {
            let hit = self.tree.ray(point + way * (0.1 * error), way, error / share)?;
            (self.surface.normal(hit.triangle as usize).dot(&normal) < -0.5).then_some(hit.distance)
        };
        let width = (error > NEGLIGIBLE * self.sizes.tolerance).then(|| across(-normal).or_else(|| across(normal)));
        width.flatten().map_or(0.0, |width| error / (share * width).max(NEGLIGIBLE * self.sizes.tolerance))
    }

    /// A crease's edge.
    pub fn crease(&self, curve: CurveId, ends: [Node; 2]) -> Arc {
        let [a, b] = ends.map(|end| if end.is_loose { self.on_curve(curve, end.point) } else { end.point });
        let bulge = self.on_curve(curve, (a + b) / 2.0) - (a + b) / 2.0;
        let quarters = [0.25, 0.75].map(|t| a.lerp(&b, t) + 0.75 * bulge);
        let miss = quarters.map(|point| (self.on_curve(curve, point) - point).norm()).into_iter().fold(0.0, f64::max);
        let misfit = self.bulge_misfit(bulge, (b - a).norm()).max(miss / (CREASE_MISS * self.sizes.tolerance));
        Arc { bulge, misfit }
    }

    fn seated<const N: usize>(&self, patch: PatchId, nodes: [Node; N]) -> [Point; N] {
        nodes.map(|node| if node.is_loose { self.on_patch(patch, node.point)[0] } else { node.point })
    }

    /// An edge on a patch.
    pub fn edge(&self, patch: PatchId, ends: [Node; 2]) -> Arc {
        let length = (ends[1].point - ends[0].point).norm();
        if self.patches[patch].plane.is_some() {
            return Arc { bulge: Point::zeros(), misfit: length / self.longest(false) };
        }
        let [a, b] = self.seated(patch, ends);
        let foot = self.on_patch(patch, (a + b) / 2.0);
        let bulge = foot[0] - (a + b) / 2.0;
        let misfit = self.bulge_misfit(bulge, length).max(length / self.longest(true));
        Arc { bulge, misfit: misfit.max(self.width_misfit(foot, bulge.norm(), BULGE_IN_WIDTHS)) }
    }

    /// The misfit of the inside of a triangle, whose edge from each corner to the next has this bulge.
    pub fn triangle(&self, patch: PatchId, corners: [Node; 3], bulges: [Point; 3]) -> f64 {
        let [a, b, c] = corners.map(|corner| corner.point);
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        let turn = |cosine: f64| (1.0 - cosine) / (1.0 - FACING);
        if let Some(plane) = self.patches[patch].plane {
            return turn(normal.dot(&plane));
        }
        let (points, mut cosine, mut misfit) = (self.seated(patch, corners), 0.0, 0.0_f64);
        for n in 0..3 {
            let [own, next, last] = [0, 1, 2].map(|step| (n + step) % 3);
            let flat = (4.0 * points[own] + points[next] + points[last]) / 6.0;
            let point = flat + (4.0 * (bulges[own] + bulges[last]) + bulges[next]) / 9.0;
            let foot = self.on_patch(patch, point);
            let miss = (foot[0] - point).norm();
            cosine += normal.dot(&foot[1]) / 3.0;
            misfit = misfit.max(miss / (FACE_MISS * self.sizes.tolerance));
            misfit = misfit.max(self.width_misfit(foot, miss, MISS_IN_WIDTHS));
        }
        misfit.max(turn(cosine))
    }
}
